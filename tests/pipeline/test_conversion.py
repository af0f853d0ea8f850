"""The cattrs hooks never coerce, and name the DSB's paths."""

import cattrs
import pytest
from attrs import frozen

from tests.support.mutations import dropped, replaced
from tests.support.requests import BASKET, SCHEDULE, SOFR, leg, placed, record, request
from upi_gen import WireError, configure_converter, to_json
from upi_gen.codes import DeliveryType, NotionalSchedule, TermUnit
from upi_gen.products.rates.swap import fixed_fixed, fixed_float, non_standard
from upi_gen.values import RateLeg, Term

CONVERTER = cattrs.Converter()
configure_converter(CONVERTER)

WIRE = request("Rates.Swap.Fixed_Float", leg(SOFR), SCHEDULE, NotionalCurrency="USD")
TYPED = fixed_float.Request(
    notional_currency="USD",
    leg=RateLeg(SOFR, Term(3, TermUnit.MNTH)),
    notional_schedule=NotionalSchedule.CONSTANT,
    delivery_type=DeliveryType.PHYS,
)


def faults(wire, cls):
    with pytest.raises(WireError) as raised:
        CONVERTER.structure(wire, cls)
    return placed(raised.value.rejection.problems)


def test_a_request_inside_a_callers_own_class_is_in_the_dsbs_form():
    @frozen
    class Trade:
        reference: str
        product: fixed_float.Request

    wire = {"reference": "T1", "product": WIRE}
    assert CONVERTER.structure(wire, Trade) == Trade("T1", TYPED)
    assert CONVERTER.unstructure(Trade("T1", TYPED)) == wire


@pytest.mark.parametrize("value", [None, True, 3.0, 3.9, "3"])
def test_nothing_is_coerced_to_an_integer(value):
    wire = replaced(WIRE, ("Attributes", "ReferenceRateTermValue"), value)
    assert faults(wire, fixed_float.Request) == [
        ("not_an_integer", "/Attributes/ReferenceRateTermValue")
    ]


def test_a_request_for_another_product_is_not_of_the_class():
    assert faults(WIRE, fixed_fixed.Request) == [("wrong_class", "/Header")]


def test_what_to_json_returns_is_the_callers_to_change():
    to_json(TYPED)["Header"]["UseCase"] = "Basis"
    assert to_json(TYPED) == WIRE


def test_to_json_refuses_what_is_neither_a_request_nor_a_record():
    with pytest.raises(TypeError, match="not dict"):
        to_json(WIRE)


ON_A_BASKET = request(
    "Rates.Swap.Non_Standard", SCHEDULE, NotionalCurrency="USD", Underlying=BASKET
)
CHARACTERISTIC = ("Attributes", "Underlying", "UnderlierCharacteristic")


@pytest.mark.parametrize(
    ("keys", "value", "code"),
    [
        (("TemplateVersion",), None, "wrong_type"),
        (("TemplateVersion",), True, "wrong_type"),
        (("Attributes", "Colour"), "red", "unknown_field"),
        (("Attributes", "Underlying", "Colour"), "red", "unknown_field"),
        (("Attributes", "DeliveryType"), "Cash", "not_in_list"),
    ],
)
def test_a_record_with_a_stray_value_is_refused(keys, value, code):
    wire = replaced(record(ON_A_BASKET), keys, value)
    assert faults(wire, non_standard.Record) == [(code, "/" + "/".join(keys))]


@pytest.mark.parametrize("keys", [("TemplateVersion",), ("Derived", "ShortName")])
def test_a_record_that_lacks_a_field_is_refused(keys):
    wire = dropped(record(ON_A_BASKET), keys)
    assert faults(wire, non_standard.Record) == [("missing_field", "/" + "/".join(keys))]


def test_a_record_of_one_rate_that_calls_it_a_basket_is_refused():
    wire = record(replaced(ON_A_BASKET, ("Attributes", "Underlying"), leg(SOFR)))
    assert faults(replaced(wire, CHARACTERISTIC, "Basket"), non_standard.Record)
