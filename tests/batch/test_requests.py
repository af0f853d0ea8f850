"""A request that comes again gets the answer that it would have got afresh."""

import json

import pytest

from tests.support.libraries import (
    RECORDS,
    SOFR_SWAP,
    SWAPTION,
    Shelf,
    asking,
    changed,
    write,
)
from upi_gen import resolve
from upi_gen.batch import memory
from upi_gen.batch.requests import JsonLines
from upi_gen.library import Library
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import example


def answered(work, *requests):
    texts = [each if isinstance(each, str) else json.dumps(each) for each in requests]
    lines, statuses = work([(f"in:{n}", n, text) for n, text in enumerate(texts, 1)])
    found = list(map(json.loads, lines.splitlines()))
    assert sorted(statuses.elements()) == sorted(each["status"] for each in found)
    return found


def test_a_repeated_request_is_resolved_once_and_keeps_its_own_source(monkeypatch):
    calls, answer = [], Resolver.answer
    monkeypatch.setattr(Resolver, "answer", lambda *each: calls.append(1) or answer(*each))
    work, contract = JsonLines(Resolver()), example("Other.Swap.Non_Standard.InstRefDataReporting")
    answered(work, contract)
    made = len(calls)
    found = answered(work, contract, contract)
    assert len(calls) == made
    assert [(each["source"], each["parent"]["source"]) for each in found] == [
        ("in:1", "in:1"),
        ("in:2", "in:2"),
    ]


def test_broken_json_that_is_repeated_is_placed_at_each_of_its_lines():
    first, second = answered(JsonLines(Resolver()), "{oops", "{oops")
    assert "line 1," in first["problems"][0]["message"]
    assert "line 2," in second["problems"][0]["message"]


@pytest.mark.parametrize("by_another", [False, True])
def test_an_import_between_two_batches_changes_the_answer(shelf, by_another):
    with Library.open(shelf.path, create=True) as another:
        writer = another if by_another else shelf.library
        work = JsonLines(Resolver(library=shelf.library))
        assert answered(work, asking(SOFR_SWAP))[0]["status"] == "derived"
        writer.import_files(write(shelf.folder / "new", [RECORDS[SOFR_SWAP]]))
        assert answered(work, asking(SOFR_SWAP))[0]["status"] == "found"
        deleted = changed(SOFR_SWAP, Status="Deleted", LastUpdateDateTime="2030-01-01T00:00:00")
        writer.import_files(write(shelf.folder / "deleted", [deleted]))
        assert answered(work, asking(SOFR_SWAP))[0]["status"] == "derived"


def test_a_code_issued_for_one_line_mends_a_later_line_that_was_rejected_before(shelf):
    with Shelf(shelf.folder / "other").library as other:
        code = other.issue(resolve(asking(SOFR_SWAP), other).unwrap()).record.identifier.upi
    swaption = asking(SWAPTION, UnderlyingInstrumentUPI=code)
    work = JsonLines(Resolver(library=shelf.library, issue=True))
    found = answered(work, swaption, asking(SOFR_SWAP), swaption)
    assert [each["status"] for each in found] == ["rejected", "issued", "issued"]


def test_what_is_remembered_is_bounded(monkeypatch):
    monkeypatch.setattr(memory, "_MOST_BYTES", 20_000)
    work = JsonLines(Resolver())
    found = answered(work, *(asking(SOFR_SWAP, ReferenceRateTermValue=n) for n in range(1, 100)))
    assert {each["status"] for each in found} == {"derived"}
    assert 0 < len(work.memory.known) < 20
