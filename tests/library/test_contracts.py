"""OTC ISINs in the library: imported, found, shown with their parents, verified and audited."""

import json
from collections import Counter
from decimal import Decimal

import pytest

from tests.support.commands import answers, run
from tests.support.libraries import FORWARD, RECORDS, code, contract, flat, resolved, write_csv
from tests.support.requests import record, resolution
from tests.support.samples import Sampler, draws, with_identifier
from upi_gen import InMemoryReference, StoredRecord, parent_request, request_from_record, to_json
from upi_gen.formats.json.text import dumps, loads
from upi_gen.library import audit
from upi_gen.library.queries.summaries import underliers_of
from upi_gen.pipeline.catalog import products
from upi_gen.reference import product_key

SWAP = "Rates.Swap.Fixed_Float"
ISIN, PARENT = "EZ0000000003", code(7)


def parent_of(stored, upi=PARENT):
    return with_identifier(
        record(to_json(parent_request(request_from_record(stored)).unwrap())), upi
    )


def said(*arguments):
    return run(*arguments).stdout.decode()


def test_a_contract_is_found_with_its_isin_however_its_numbers_are_written(shelf):
    stored = contract(product=SWAP, parent=PARENT, Status="Expired")
    stored["Attributes"]["PriceMultiplier"] = 1.0
    assert shelf.add([stored]) == {"files": 1, "new": 1}
    request = request_from_record(stored)
    for multiplier in (1, Decimal("1.00")):
        request["Attributes"]["PriceMultiplier"] = multiplier
        found = resolution(request, shelf.library)
        assert (found.status, to_json(found.record)) == ("found", stored)
        assert (found.record.isin, found.record.identifier.upi) == (ISIN, PARENT)


def test_a_contract_of_an_unknown_product_or_version_is_kept(shelf):
    unknown, older = contract(1, product=SWAP), contract(2, product=SWAP) | {"TemplateVersion": 1}
    unknown["Header"]["UseCase"] = "Brand_New"
    del older["Attributes"]["TermofContractValue"], older["Attributes"]["TermofContractUnit"]
    assert shelf.add([unknown, older]) == {"files": 1, "new": 2, "faulty": 1}
    assert shelf.reported() == [("download:1", "unknown_product", True)]
    assert [each.kind for each in audit(shelf.library).differences] == ["rejected", "unchecked"]


def test_no_sandbox_code_is_made_for_a_contract(shelf):
    (answer,) = resolved(shelf.path, [request_from_record(contract(product=SWAP))], "--issue")
    assert (answer["status"], answer["parent"]["status"]) == ("derived", "issued")
    assert [each.isin for each in shelf.library.records()] == [""]


def test_show_gives_the_parent_that_a_record_names_or_else_infers_one(shelf):
    stored = contract(product=SWAP)
    shelf.add([stored, contract(1, product=SWAP, parent=FORWARD)])
    show = "show", "--library", shelf.path
    assert f"Parent (inferred) {SWAP} has no UPI in the library" in said(*show, ISIN.lower())
    shelf.add([parent_of(stored)])
    assert f"Parent (inferred) {PARENT}  {SWAP}  New" in said(*show, ISIN)
    assert f"Parent {FORWARD} is not in the library" in said(*show, "EZ0000000011")


def test_search_finds_a_contract_by_its_isin_and_by_its_parent(stocked):
    stocked.add([contract(product=SWAP, parent=FORWARD)])
    assert stocked.found(ISIN.lower()) == stocked.found(ISIN=ISIN) == [ISIN]
    assert stocked.found(UPI=FORWARD) == [ISIN, FORWARD]
    listing = said("search", f"{SWAP}.InstRefDataReporting", "--library", stocked.path)
    assert [line.split()[0] for line in listing.splitlines()] == ["ISIN", ISIN]


def test_verify_says_what_each_code_is(shelf):
    shelf.add([contract(product=SWAP)])
    codes = ISIN, "EZ0000000011", "EZ0000000004", FORWARD.lower(), "US4592001014"
    given = answers(run("verify", *codes, "--json", "--library", shelf.path))
    assert [(each["ok"], each["message"][:34]) for each in given] == [
        (True, "an OTC ISIN with a valid check dig"),
        (False, "an OTC ISIN with a valid check dig"),
        (False, "invalid: its check digit is wrong,"),
        (False, "this is a UPI in lower case, and a"),
        (False, "invalid: this is an ISIN, and neit"),
    ]


@pytest.mark.parametrize(
    ("named", "held", "kinds", "outcome"),
    [
        (PARENT, True, [], "agree"),
        (PARENT, False, ["unchecked"], "agree"),
        (FORWARD, False, ["differs"], "differ"),
        (code(8), True, ["differs"], "differ"),
    ],
)
def test_the_audit_compares_our_parent_with_the_dsbs(shelf, named, held, kinds, outcome):
    stored = contract(product=SWAP, parent=named)
    shelf.add([stored, RECORDS[FORWARD], *[parent_of(stored)] * held])
    result = audit(shelf.library)
    assert [(each.path, each.kind, each.upi) for each in result.differences] == [
        ("/ISIN/Parents/UPI", kind, ISIN) for kind in kinds
    ]
    assert result.products[f"{SWAP}.InstRefDataReporting"] == {outcome: 1}


@pytest.fixture(scope="module")
def contracts():
    """Some of each product, and the contracts under the swaptions and FX swaps."""
    sampler = Sampler(seed=4)
    every = [each for each in products() if not each.has_upi]
    requests = (sampler.valid(each) for each in every for _ in range(draws(2)))
    derived = [record(each, sampler.reference) for each in requests]
    made = [
        each | {"ISIN": contract(n)["ISIN"]} for n, each in enumerate(derived) if "ISIN" not in each
    ]
    held = [loads(dumps(each)) for each in (*sampler.contracts, *made)]
    return {each["ISIN"]["ISIN"]: each for each in held}


def test_every_product_imports_with_no_fault_is_found_and_passes_its_audit(shelf, contracts):
    shelf.add(b"\n".join(map(dumps, contracts.values())))
    assert (shelf.findings, shelf.held()) == ([], contracts)
    for each in contracts.values():
        assert resolution(request_from_record(each), shelf.library).status == "found"
    assert audit(shelf.library).differences == []


def test_a_contract_on_other_contracts_is_found_without_them(contracts):
    built_on = [each for each in contracts.values() if underliers_of(StoredRecord(each))]
    assert len(built_on) > 10
    for each in built_on:
        assert resolution(request_from_record(each), InMemoryReference([each])).status == "found"


@pytest.mark.parametrize("spread", [False, True])
def test_every_product_comes_back_from_one_flattened_export(shelf, contracts, spread):
    rows = (flat(each, spread=spread) for each in contracts.values())
    shelf.load(write_csv(shelf.folder / "export", rows))
    assert shelf.findings == []
    for isin, held in shelf.held().items():
        assert product_key(held) == product_key(contracts[isin])
    assert len(shelf.held()) == len(contracts)


@pytest.mark.conformance
def test_the_issued_contract_imports_is_found_and_passes_its_audit(shelf, dsb):
    path = dsb / "firds" / "whole-record.json"
    whole = json.loads(path.read_text(encoding="utf-8"))
    assert (shelf.load(path), shelf.findings) == ({"files": 1, "new": 1}, [])
    (answer,) = resolved(shelf.path, [request_from_record(whole)])
    assert (answer["status"], answer["record"]) == ("found", whole)
    assert sum(audit(shelf.library).products.values(), Counter()) == {"agree": 1}
