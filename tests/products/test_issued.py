"""Records that the DSB really issued come out again from their requests."""

from collections import Counter

import cattrs
import pytest

from tests.support.equivalents import in_smaller_units, mirrored
from tests.support.mutations import dropped, nodes
from tests.support.requests import LEI, Underliers, record, request, resolution, underlier
from tests.support.samples import with_identifier
from upi_gen import InMemoryReference, configure_converter, request_from_record, to_json
from upi_gen.pipeline.catalog import product_of

pytestmark = pytest.mark.conformance

NOT_DERIVED = ("CFI", "UnderlyingRecord")
"""Optional arrays that the DSB adds to a record."""


@pytest.fixture(scope="module")
def underliers(issued):
    return Underliers(issued)


@pytest.fixture(scope="module")
def records(issued):
    """All but the credit swaptions, whose underliers are not public."""
    return [each for each in issued if each["Header"]["AssetClass"] != "Credit"]


def compared(wire):
    """A record's attributes and derived values, less the names of ISINs and LEIs."""
    derived = {key: value for key, value in wire["Derived"].items() if key not in NOT_DERIVED}
    for keys, holder in nodes(wire["Attributes"]):
        if isinstance(holder, dict) and any(key.endswith(("ISIN", "LEI")) for key in holder):
            derived = dropped(derived, (*keys, "UnderlierName"))
    return wire["Header"], wire["Attributes"], derived


def test_every_record_comes_out_again_from_its_request(records, underliers):
    assert len(records) > 4000
    for each in records:
        assert compared(record(request_from_record(each), underliers)) == compared(each)


@pytest.mark.parametrize(
    "restate", [lambda stated, _: in_smaller_units(stated), mirrored], ids=["terms", "mirrored"]
)
def test_every_record_comes_out_again_from_an_equivalent_request(records, underliers, restate):
    restated = Counter()
    for each in records:
        stated = request_from_record(each)
        if (equivalent := restate(stated, underliers)) != stated:
            assert compared(record(equivalent, underliers)) == compared(each)
            restated[each["Header"]["AssetClass"], each["Header"]["UseCase"]] += 1
    assert len(restated) > 10


def test_the_name_of_an_isin_or_lei_comes_out_when_the_reference_data_has_it(records):
    named = [each for each in records if "UnderlyingInstrumentISIN" in each["Attributes"]]
    assert named
    for each in named:
        names = {each["Attributes"]["UnderlyingInstrumentISIN"]: each["Derived"]["UnderlierName"]}
        derived = record(request_from_record(each), InMemoryReference(names=names))["Derived"]
        assert derived["UnderlierName"] == each["Derived"]["UnderlierName"]


def test_no_issued_record_is_said_to_rest_on_an_inference(records, underliers):
    answers = (resolution(request_from_record(each), underliers) for each in records)
    codes = {notice.code for answer in answers for notice in answer.notices}
    assert codes == {"retired_input", "index_not_checked"}


def test_each_request_finds_its_own_record_whole(issued, records):
    reference = InMemoryReference(issued)
    for each in records:
        answer = resolution(request_from_record(each), reference)
        assert (answer.status, to_json(answer.record)) == ("found", each)


def swap_named(short_name):
    """A request for a credit swap that a swaption's record would call by this name."""
    _, issuer, kind, *rank = short_name.split()
    if kind == "Idx":
        index = underlier("CRIDX", "ITRAXX EUROPE") | {
            "UnderlyingInstrumentIndexTermValue": 5,
            "UnderlyingInstrumentIndexTermUnit": "YEAR",
            "UnderlyingCreditIndexSeries": 40,
            "UnderlyingCreditIndexVersion": 1,
        }
        issuer_type = {"Corp": "Corporate"}[issuer]
        return request(
            "Credit.Swap.Index",
            Underlying=index,
            UnderlyingIssuerType=issuer_type,
            DeliveryType="CASH",
        )
    product, contract = {
        "Corp": ("Corporate", "StandardEuropeanCorporate"),
        "Sov": ("Sovereign", "StandardWesternEuropeanSovereign"),
    }[issuer]
    return request(
        f"Credit.Swap.{product}",
        Underlying=underlier("LEI", LEI),
        DebtSeniority={"Sr": "SNDB", "Mz": "MZZD"}[rank[0]],
        ContractSpecification=contract,
        DeliveryType="CASH",
    )


def test_credit_swaptions_come_out_again_given_underliers_that_match_their_names(issued):
    swaptions = [each for each in issued if each["Header"]["AssetClass"] == "Credit"]
    assert {each["Header"]["UseCase"] for each in swaptions} == {
        "Index_Swaption",
        "Single_Name_Swaption",
    }
    for each in swaptions:
        swap = record(swap_named(each["Derived"]["UnderlierName"]))
        swap = with_identifier(swap, each["Attributes"]["UnderlyingInstrumentUPI"])
        answer = resolution(request_from_record(each), InMemoryReference([swap]), strict=True)
        assert (answer.status, answer.notices) == ("derived", ())
        assert compared(to_json(answer.record)) == compared(each)


def test_every_record_is_structured_with_nothing_lost(issued):
    converter = cattrs.Converter()
    configure_converter(converter)
    for each in issued:
        assert to_json(converter.structure(each, product_of(each).record)) == each
