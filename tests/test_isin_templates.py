"""Our answers at OTC ISIN level against the DSB's templates, in both layouts."""

import csv
import json

import pytest
from returns.result import Success

from tests.building import problems, record
from tests.templates import FLAT, TODAY, request_templates
from tests.test_core_templates import (
    accepted,
    by_path,
    distinct_mutants,
    explored,
    listed_by_template,
    listed_by_us,
    sampler,
    template_of,
)
from upi_gen import catalog, to_json
from upi_gen.codes import otc_isin
from upi_gen.products import PRODUCTS

pytestmark = pytest.mark.conformance

NAMES = [name for name, entry in PRODUCTS.items() if entry.header[3] != "UPI"]
IDENTIFIER = {"ISIN": "EZ0000000000", "Status": "New", "LastUpdateDateTime": "2024-01-29T09:00:00"}
INDEX, PROPRIETARY = "UnderlyingInstrumentIndex", "UnderlyingInstrumentIndexProp"
SINGLE_NAMES = {"UnderlyingInstrumentISIN", "UnderlyingInstrumentLEI"}

every_product = pytest.mark.parametrize("name", NAMES)


def template(dsb, name):
    return template_of(dsb, FLAT if PRODUCTS[name].without else TODAY, PRODUCTS[name].header)


def as_json(wire):
    """With floats for decimals, as the validator takes them."""
    return json.loads(json.dumps(wire, default=float))


def documented_refusals(request, credit_indices):
    """The rules of Cross-asset rules §2 that a template cannot express, and our rulings.

    The sampler's proprietary indices are all multi-asset, so they may be of any class.
    """
    attributes = request["Attributes"]
    if "Category" in attributes:
        return
    is_flat = "UnderlyingAssetClass" not in attributes
    blocks = attributes.get("UnderlyingAssetClass", {"Credit": attributes})
    for block in blocks.values():
        if block.get("NotionalCurrency", "") == block.get("OtherNotionalCurrency"):
            yield "identical_currencies"
        if "SettlementCurrency" in block and attributes.get("DeliveryType", "Cash") != "Cash":
            yield "delivery_must_be_cash"
        if "OtherLegReferenceRate" in block and rates_of(block) == rates_of(block, "OtherLeg"):
            yield "identical_legs"
        start = block.get("TermofContract", block).get("EffectiveDate")
        yield from ["expiry_not_after_effective"] * bool(
            start and start >= attributes["ExpiryDate"]
        )
    if "OptionExerciseStyle" in attributes and "OptionType" not in attributes:
        yield "missing_field"
    if "Credit" in blocks:
        credit = blocks["Credit"] | blocks["Credit"].get("Underlying", {})
        yield from credit_refusals(credit, credit_indices, is_flat)
    commodities = blocks.get("Commodities", {})
    prices = commodities.get("Underlying", {}).get("ReferenceRate", ())
    if "OtherReferenceRate" in prices and "OtherBaseProduct" not in commodities:
        yield "not_applicable"
    if is_flat:
        yield from flat_refusals(attributes)


def rates_of(block, leg=""):
    """A leg's rates, with its term in days or in months."""
    value, unit = (block[f"{leg}ReferenceRateTerm{each}"] for each in ("Value", "Unit"))
    size, unit = {"WEEK": (7, "DAYS"), "YEAR": (12, "MNTH")}.get(unit, (1, unit))
    return set(block[f"{leg}ReferenceRate"]), value * size, unit if value else None


def credit_refusals(stated, credit_indices, is_flat):
    published = [name for name in stated.get(INDEX, ()) if name in credit_indices]
    count = len(published) + len(stated.get(PROPRIETARY, ()))
    if stated.get("DebtSeniority") == "":
        yield "not_in_list"
    elif "DebtSeniority" in stated and not SINGLE_NAMES & stated.keys():
        yield "not_applicable"
    term = {f"{INDEX}TermValue", f"{INDEX}TermUnit"} & stated.keys()
    if len(term) == 1:
        yield "missing_field"
    elif count and not term:
        yield "index_needs"
    elif term and not count and INDEX not in stated:
        yield "not_applicable"
    elif term and not count and stated[f"{INDEX}TermValue"]:
        yield "index_term_not_zero"
    for number in map(stated.get, ["UnderlyingCreditIndexSeries", "UnderlyingCreditIndexVersion"]):
        if number is not None and not count:
            yield "not_applicable"
        elif number is None and count == 1 and (published or not is_flat):
            yield "index_needs"
        elif number == 0 and count == 1 and published:
            yield "zero_series"


def flat_refusals(stated):
    if not {*SINGLE_NAMES, INDEX, PROPRIETARY, "ReferenceRate", "BaseProduct"} & stated.keys():
        yield "no_underlier"
    priced = {"ReferenceRateCommodities", PROPRIETARY} & stated.keys()
    if "BaseProduct" in stated and not priced and "OTHER" not in stated.get(INDEX, ()):
        yield "no_commodity_underlier"
    if "OtherBaseProduct" in stated and "BaseProduct" not in stated:
        yield "missing_field"


def test_every_template_of_the_level_is_a_product(dsb):
    templates = request_templates(dsb, FLAT) + request_templates(dsb, TODAY)
    own = {each for each in templates if each.header["Level"] != "UPI"}
    assert {template(dsb, name) for name in NAMES} == own
    assert len(own) == 8


@every_product
def test_what_a_template_admits_is_accepted_unless_a_documented_rule_refuses_it(dsb, name):
    listed = dsb / "templates" / TODAY / "codesets" / "CreditIndex.json"
    credit_indices = json.loads(listed.read_text(encoding="utf-8"))["enum"]
    for request, result in explored(template(dsb, name))[0]:
        found = [] if isinstance(result, Success) else result.failure().problems
        expected = set(documented_refusals(request, credit_indices))
        assert {each.code for each in found} == expected, request


@every_product
def test_valid_requests_reach_every_branch_but_a_blank_seniority(dsb, name):
    _, out_of_reach = explored(template(dsb, name))
    assert [branch for branch in out_of_reach if branch[-2:] != ("DebtSeniority", ("is", ""))] == []


@every_product
def test_each_record_follows_its_template_once_it_has_an_isin(dsb, name):
    (recorded,) = template(dsb, name).records
    for _, answer in accepted(template(dsb, name)):
        wire = as_json(to_json(answer.record))
        assert answer.record.attributes.product.name == name
        assert "ISIN" not in wire
        assert recorded.errors(wire | {"ISIN": IDENTIFIER}) == []
        assert str(wire["TemplateVersion"]) == str(recorded.version)


@every_product
def test_a_mutation_that_the_template_refuses_is_refused(dsb, name):
    own, kinds = template(dsb, name), set()
    for kind, path, request in distinct_mutants(own):
        if not own.admits(request) and problems(request, sampler().reference) == []:
            raise AssertionError((kind, path, request))
        kinds.add(kind)
    assert kinds >= {"added", "dropped", "retyped", "misspelt key", "misspelt value"}


@every_product
def test_whatever_we_accept_the_template_admits(dsb, name):
    """But for the names that today's lists have and the flat template's own lists lack."""
    own, product = template(dsb, name), catalog.load(name)
    theirs = by_path(listed_by_template(own.schema["properties"]["Attributes"]))
    sampler().rng.seed(name)
    for _ in range(40):
        request = sampler().valid(product)
        lists = {key: value for key, value in request["Attributes"].items() if type(value) is list}
        newer = any(set(lists[key]) - theirs[f"/{key}"] for key in lists if theirs[f"/{key}"])
        assert newer or own.errors(request) == []


@every_product
def test_our_fields_and_their_code_lists_are_the_templates(dsb, name):
    theirs = by_path(listed_by_template(template(dsb, name).schema["properties"]["Attributes"]))
    ours = by_path(listed_by_us(catalog.load(name).shape))
    if PRODUCTS[name].without:
        theirs["/DebtSeniority"].remove("")
        for field in (INDEX, "ReferenceRateCommodities", "OtherReferenceRateCommodities"):
            assert ours.pop(f"/{field}") >= theirs.pop(f"/{field}")
    assert ours == theirs


def test_each_place_of_settlement_has_its_own_code_of_the_record_template(dsb):
    (recorded,) = template(dsb, "Other.Swap.Non_Standard.InstRefDataReporting").records
    codes = recorded.schema["properties"]["Derived"]["properties"]["ISOPlaceofSettlement"]["enum"]
    assert sorted(otc_isin.ISO_PLACES.values()) == sorted(codes)


def test_each_published_rate_has_the_iso_name_of_the_annex(dsb):
    with (dsb / "tables" / "iso-names.csv").open(encoding="utf-8") as file:
        rates = [row for row in csv.DictReader(file) if row["list"] in ("rates", "inflation")]
    request = catalog.example("Other.Swap.Non_Standard.InstRefDataReporting")
    for row in rates:
        request["Attributes"]["UnderlyingAssetClass"]["Rates"]["ReferenceRate"] = [row["name"]]
        assert record(request)["Derived"]["ISOReferenceRate"] == row["iso_name"]
    assert len(rates) == 496
