"""The library against every product, and against the records that the DSB issued."""

import json
import random
from collections import Counter

import pytest

from tests.support.commands import answers, run
from tests.support.equivalents import in_smaller_units, mirrored
from tests.support.libraries import Shelf, code, flat, notices, resolved, write_csv
from tests.support.mutations import nodes
from tests.support.requests import record, resolution
from tests.support.samples import Sampler, draws, with_identifier
from upi_gen import request_from_record
from upi_gen.library import audit
from upi_gen.library.fields import fields_of
from upi_gen.library.imports.verdicts import attribute_faults
from upi_gen.library.templates import template_of
from upi_gen.pipeline.catalog import product_of, products


@pytest.fixture(scope="module")
def sampler():
    return Sampler(seed=4)


@pytest.fixture(scope="module")
def records(sampler):
    """Some of each UPI product, retired inputs among them, and the swaps under the options."""
    every = [product for product in products() if product.header.level == "UPI"]
    requests = (sampler.valid(product, retired=True) for product in every for _ in range(draws(6)))
    derived = (record(each, sampler.reference) for each in requests)
    made = [
        with_identifier(each, code(n)) for n, each in enumerate(derived) if "Identifier" not in each
    ]
    return {each["Identifier"]["UPI"]: each for each in [*sampler.swaps, *made]}


def test_every_product_comes_back_from_one_flattened_export(shelf, records):
    shelf.load(write_csv(shelf.folder / "export", map(flat, records.values())))
    assert shelf.findings == []
    assert json.dumps(shelf.held(), sort_keys=True) == json.dumps(records, sort_keys=True)


def test_an_export_that_imports_also_resolves_to_its_own_upis(shelf, records):
    export = write_csv(shelf.folder / "export.csv", map(flat, records.values()))
    shelf.load(export)
    given = answers(run("resolve", export, "--library", shelf.path, "--format", "jsonl"))
    wrong = [
        (own["Header"], answer["problems"], own["Attributes"])
        for answer, own in zip(given, records.values(), strict=True)
        if answer["status"] != "found" or answer["record"]["Attributes"] != own["Attributes"]
    ]
    assert wrong == []


def test_every_product_is_found_and_passes_its_audit(shelf, records):
    shelf.add(records.values())
    for each in records.values():
        assert resolution(request_from_record(each), shelf.library).status == "found"
    assert audit(shelf.library).differences == []


def test_the_names_learnt_are_exactly_those_that_the_records_were_derived_from(
    shelf, records, sampler
):
    shelf.add(records.values())
    values = {value for each in records.values() for value in fields_of(each).values()}
    learnt = {value: shelf.library.name(value) for value in values if isinstance(value, str)}
    expected = {each: name for each, name in sampler.names.items() if each in values}
    assert len(expected) > 20
    assert {each: name for each, name in learnt.items() if each in sampler.names} == expected
    assert not any(
        name and each not in expected and "Issuer" in name for each, name in learnt.items()
    )


def holders(value):
    return [each for _, each in nodes(value) if isinstance(each, dict)]


def test_the_quick_check_admits_sound_records_and_none_that_the_thorough_one_faults(records):
    rng = random.Random(4)
    pool = [
        item for each in records.values() for h in holders(each["Attributes"]) for item in h.items()
    ]
    verdicts = Counter()
    for sound in records.values():
        template = template_of(product_of(sound))
        assert template.fit(fields_of(sound)) is not None
        for _ in range(4):
            spoilt = json.loads(json.dumps(sound))
            holder = rng.choice(list(holders(spoilt["Attributes"])))
            own, (key, value) = rng.choice(list(holder)), rng.choice(pool)
            change = rng.choice(
                [{key: value}, {own: value}, {own: rng.choice([None, True, []])}, {}]
            )
            holder.update(change) if change else holder.pop(own)
            admitted = template.fit(fields_of(spoilt)) is not None
            assert not (admitted and attribute_faults(spoilt)), spoilt
            verdicts[admitted] += 1
    assert min(verdicts[True], verdicts[False]) > 50


@pytest.fixture(scope="module")
def full(dsb, tmp_path_factory):
    shelf = Shelf(tmp_path_factory.mktemp("issued"))
    with shelf.library:
        shelf.load(dsb / "issued" / "records.jsonl")
        yield shelf


def is_credit_swaption(record):
    return record["Header"]["AssetClass"] == "Credit"


@pytest.mark.conformance
def test_the_issued_records_import_whole_with_no_fault(full, issued):
    assert full.findings == []
    assert full.held() == {each["Identifier"]["UPI"]: each for each in issued}


@pytest.mark.conformance
def test_the_dsbs_own_export_gives_the_same_records(shelf, full, dsb):
    assert shelf.load(dsb / "issued" / "flattened-export.csv") == {"files": 1, "new": 40}
    assert shelf.held() == {upi: full.library.record(upi).json for upi in shelf.held()}


@pytest.mark.conformance
def test_each_issued_record_is_found_from_an_equivalent_request(full, issued):
    requests = [
        request
        if is_credit_swaption(request)
        else in_smaller_units(mirrored(request, full.library))
        for request in map(request_from_record, issued)
    ]
    assert sum(a != request_from_record(b) for a, b in zip(requests, issued, strict=True)) > 500
    for answer, each in zip(resolved(full.path, requests), issued, strict=True):
        assert (answer["status"], answer["record"]) == ("found", each)
        assert ("underlier_not_checked" in notices(answer)) == is_credit_swaption(each)


@pytest.mark.conformance
def test_the_audit_agrees_with_every_issued_record_that_has_its_underlier(full, issued):
    result = audit(full.library)
    lacking = sum(map(is_credit_swaption, issued))
    tally = sum(result.products.values(), Counter())
    assert tally == {"agree": len(issued) - lacking, "unchecked": lacking}
    assert {each.kind for each in result.differences} == {"unchecked"}
