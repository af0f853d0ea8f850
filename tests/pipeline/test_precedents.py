"""The DSB's record outranks our code lists, and needs no record of its underlier."""

import pytest

from tests.support.commands import answers, run
from tests.support.libraries import (
    BOND_OPTION,
    FORWARD,
    RECORDS,
    SOFR_SWAP,
    SWAPTION,
    asking,
    changed,
    write,
)
from tests.support.requests import record, resolution
from tests.support.samples import with_identifier
from upi_gen import (
    InMemoryReference,
    derive,
    normalize,
    request_from_record,
    resolve,
    to_json,
    validate,
)
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import Resolver

NEW_RATE = changed(SOFR_SWAP, ReferenceRate="USD-NEW", ReferenceRateTermUnit="YEAR")


def commodity(**changes):
    stored = with_identifier(record(catalog.example("Commodities.Swap.Swap")), FORWARD)
    return stored | {"Attributes": stored["Attributes"] | changes}


def codes(findings):
    return [each.code for each in findings]


@pytest.mark.parametrize(
    ("stored", "value"),
    [
        (NEW_RATE, "USD-NEW"),
        (changed(SOFR_SWAP, NotionalSchedule="Stepped"), "Stepped"),
        (changed(FORWARD, OtherNotionalCurrency="ZZZ"), "ZZZ"),
        (changed(BOND_OPTION, UnderlyingInstrumentISIN="ZZ0000000008"), "ZZ0000000008"),
        (commodity(ReferenceRate="NEW PRICE"), "NEW PRICE"),
        (commodity(SubProduct="NEWW"), "NEWW"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_value_that_only_the_dsbs_record_has_is_found_with_a_notice_unless_strict(stored, value):
    request, reference = request_from_record(stored), InMemoryReference([stored])
    found = resolution(request, reference)
    assert (found.status, to_json(found.record)) == ("found", stored)
    assert found.record.derived.short_name == stored["Derived"]["ShortName"]
    assert codes(found.notices) == ["value_from_library"]
    assert value in found.notices[0].message
    assert resolve(found.record.attributes, reference).unwrap().status == "found"
    assert resolve(request, reference, strict=True) == resolve(request)


def test_such_a_request_is_normalized_before_it_is_looked_up():
    stored = changed(FORWARD, NotionalCurrency="AAA")
    request = asking(FORWARD, NotionalCurrency="USD", OtherNotionalCurrency="AAA")
    assert to_json(resolution(request, InMemoryReference([stored])).record) == stored


def test_an_option_is_found_without_its_swap():
    reference = InMemoryReference([RECORDS[SWAPTION]])
    found = resolution(asking(SWAPTION), reference)
    assert (found.status, codes(found.notices)) == ("found", ["underlier_not_checked"])
    other = resolve(asking(SWAPTION, DeliveryType="OPTL"), reference).failure()
    assert codes(other.problems) == ["underlier_not_found"]


@pytest.mark.parametrize("change", [{"Colour": "Red"}, {"UnderlierIDSource": "ISIN"}])
def test_no_other_fault_is_excused(change):
    request = request_from_record(NEW_RATE)
    request["Attributes"] |= change
    assert resolve(request, InMemoryReference([NEW_RATE])) == resolve(request)


def test_a_deleted_record_is_no_precedent_even_when_it_goes_between_two_stages(shelf):
    request = request_from_record(NEW_RATE)
    shelf.add([NEW_RATE])
    valid = validate(request, shelf.library)
    shelf.add([NEW_RATE | {"Identifier": NEW_RATE["Identifier"] | {"Status": "Deleted"}}])
    assert codes(valid.bind(normalize).bind(derive).failure().problems) == ["precedent_gone"]
    assert resolve(request, shelf.library) == resolve(request)


def test_a_refused_value_that_other_products_in_the_library_have_is_said_to_be_known(shelf):
    shelf.add([NEW_RATE])
    answer = Resolver(library=shelf.library).answer
    known = answer(asking(SOFR_SWAP, ReferenceRate="USD-NEW"))
    assert (known.status, codes(known.notices)) == ("rejected", ["value_in_library"])
    for value in ("usd-new", "USD"):
        assert answer(asking(SOFR_SWAP, ReferenceRate=value)).notices == ()


def test_a_strict_run_does_not_call_the_very_product_another_one(shelf):
    shelf.add([NEW_RATE])
    answer = Resolver(library=shelf.library, strict=True).answer(request_from_record(NEW_RATE))
    assert (codes(answer.problems), answer.notices) == (["not_in_list"], ())


def test_a_blotters_row_is_found_as_a_request_is(shelf):
    shelf.add([NEW_RATE])
    blotter = write(
        shelf.folder / "trades.csv",
        "Product,NotionalCurrency,UnderlierID,ReferenceRateTerm,NotionalSchedule,DeliveryType\n"
        "Rates.Swap.Fixed_Float_OIS,USD,USD-NEW,12M,Constant,PHYS\n",
    )
    (answer,) = answers(run("resolve", blotter, "--library", shelf.path, "--format", "jsonl"))
    assert (answer["status"], answer["record"]) == ("found", NEW_RATE)
