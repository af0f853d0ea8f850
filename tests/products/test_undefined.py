"""Other.Other.Undefined, whose request is a CFI category and group with their attributes."""

from itertools import product as combinations

from tests.support.blotters import answer_to
from tests.support.requests import notices, record, request
from tests.support.trades import trade
from upi_gen.pipeline.catalog import load
from upi_gen.wire.kinds import Codes
from upi_gen.wire.shape import OneOf

PRODUCT = "Other.Other.Undefined"
CREDIT_SWAP = {
    "UnderlyingAssetType": "Index Tranche",
    "ReturnorPayoutTrigger": "Credit Default",
    "UnderlyingIssuerType": "Sovereign",
    "DeliveryType": "Auction",
}


def every_value(shape):
    if isinstance(shape, Codes):
        return shape.values
    if isinstance(shape, OneOf):
        return [value for branch in shape.branches for value in every_value(branch)]
    names = [member.name for member in shape.members]
    choices = combinations(*(every_value(member.shape) for member in shape.members))
    return [dict(zip(names, choice, strict=True)) for choice in choices]


def test_the_cfi_is_that_of_the_stated_category_and_attributes():
    derived = record(request(PRODUCT, Category={"Swaps": {"Credit": CREDIT_SWAP}}))["Derived"]
    assert derived == {"ClassificationType": "SCVCSA", "ShortName": "NA/Cr Sw IdxT CDS Sov Au"}


def test_every_combination_gets_a_cfi_of_its_own():
    combinations = every_value(load(PRODUCT).shape)
    records = [record(request(PRODUCT, attributes), strict=True) for attributes in combinations]
    codes = {each["Derived"]["ClassificationType"] for each in records}
    assert len(codes) == len(combinations) > 5000
    assert max(len(each["Derived"]["ShortName"]) for each in records) <= 35
    assert all(len(code) == 6 and code.isalpha() and code.isupper() for code in codes)


def test_a_row_that_names_its_group_as_a_record_does_is_read_as_that_group():
    combinations = every_value(load(PRODUCT).shape)
    records = (record(request(PRODUCT, attributes)) for attributes in combinations[::7])
    groups = {
        (each["Attributes"]["Category"], each["Attributes"]["Group"]): each for each in records
    }
    assert ("Forwards", "Rates") in groups
    for each in groups.values():
        assert answer_to({"Product": PRODUCT} | each["Attributes"]).record == each


def test_a_rates_forward_on_options_is_not_taken_for_an_equity_forward():
    cells = "Category=Forwards|Group=Rates|UnderlyingAssetType=Options|DeliveryType=Cash"
    answer = answer_to(trade(f"Product={PRODUCT}|{cells}|ReturnorPayoutTrigger=Spreadbets"))
    assert answer.record["Derived"]["ClassificationType"] == "JROXSC"  # ISO 10962: JR, not JE.


def test_the_spelling_of_the_category_and_group_is_said_to_be_inferred():
    assert notices(request(PRODUCT, Category={"Swaps": {"Credit": CREDIT_SWAP}})) == [
        ("inferred", "/Attributes/Category"),
        ("inferred", "/Derived/ClassificationType"),
        ("inferred", "/Derived/ShortName"),
    ]
