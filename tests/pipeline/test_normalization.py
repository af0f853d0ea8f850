"""Our rulings on the one form that a product has."""

import pytest

from tests.support.requests import (
    BASKET,
    CALL,
    SCHEDULE,
    SOFR,
    SONIA,
    cross_asset_option,
    leg,
    notices,
    other_leg,
    pair,
    record,
    request,
    underlier,
)
from upi_gen import explain, validate

GAS = {"NRGY": {"NGAS": {"AdditionalSubProduct": "GASP"}}}
WHEAT = {"AGRI": {"GROS": {"AdditionalSubProduct": "FWHT"}}}


def swap(product, *parts, **attributes):
    return request(
        f"Rates.Swap.{product}", SCHEDULE, {"NotionalCurrency": "USD"}, *parts, **attributes
    )


def legs_of(stated):
    """The rate, term value and term unit of each leg of the record."""
    attributes = record(stated)["Attributes"]
    names = [f"ReferenceRate{part}" for part in ("", "TermValue", "TermUnit")]
    return [tuple(attributes[prefix + name] for name in names) for prefix in ("", "OtherLeg")]


@pytest.mark.parametrize(
    ("term", "reduced"),
    [
        ((14, "DAYS"), (2, "WEEK")),
        ((-7, "DAYS"), (-1, "WEEK")),
        ((-24, "MNTH"), (-2, "YEAR")),
        ((0, "YEAR"), (0, "DAYS")),
        ((30, "DAYS"), (30, "DAYS")),
        ((365, "DAYS"), (365, "DAYS")),
        ((52, "WEEK"), (52, "WEEK")),
        ((-18, "MNTH"), (-18, "MNTH")),
    ],
)
def test_days_become_weeks_months_become_years_and_zero_is_in_days(term, reduced):
    recorded = record(swap("Non_Standard", Underlying=leg(SOFR, *term)))["Attributes"]["Underlying"]
    assert (recorded["ReferenceRateTermValue"], recorded["ReferenceRateTermUnit"]) == reduced


def test_rates_are_ordered_by_code_point_so_capitals_come_first():
    # Rules v5 §5.4 has these two in this order.
    stated = swap("Basis", leg("EUR-EuroSTR-COMPOUND"), other_leg("EUR-EURIBOR-Reuters"))
    assert (
        record(stated)["Derived"]["UnderlierName"] == "EUR-EURIBOR-Reuters vs EUR-EuroSTR-COMPOUND"
    )
    assert notices(stated) == []


def test_the_order_of_two_rates_that_differ_only_in_case_is_said_to_be_inferred():
    stated = swap("Basis", leg("EUR-EONIA-Average"), other_leg("EUR-EONIA-AVERAGE"))
    assert [rate for rate, _, _ in legs_of(stated)] == ["EUR-EONIA-AVERAGE", "EUR-EONIA-Average"]
    assert notices(stated) == [("inferred", "/Attributes/OtherLegUnderlierID")]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((1, "WEEK"), (15, "DAYS")),
        ((-2, "MNTH"), (1, "DAYS")),
        ((-1, "YEAR"), (-1, "WEEK")),
        ((1, "MNTH"), (31, "DAYS")),
        ((1, "YEAR"), (53, "WEEK")),
    ],
)
def test_equal_rates_are_ordered_by_signed_length(first, second):
    stated = swap("Basis", leg(SOFR, *second), other_leg(SOFR, *first))
    assert legs_of(stated) == [(SOFR, *first), (SOFR, *second)]


def test_terms_are_reduced_before_they_are_ordered():
    stated = swap("Basis", leg(SOFR, 12, "MNTH"), other_leg(SOFR, 362, "DAYS"))
    assert legs_of(stated) == [(SOFR, 362, "DAYS"), (SOFR, 1, "YEAR")]


@pytest.mark.parametrize("terms", [[(1, "MNTH"), (30, "DAYS")], [(30, "DAYS"), (1, "MNTH")]])
def test_equal_rates_of_equal_length_stay_as_stated(terms):
    stated = swap("Basis", leg(SOFR, *terms[0]), other_leg(SOFR, *terms[1]))
    assert legs_of(stated) == [(SOFR, *term) for term in terms]


def test_each_leg_moves_with_its_currency_whatever_the_order_of_the_rates():
    stated = swap(
        "Cross_Currency_Basis", leg(SONIA), other_leg(SOFR, 6), OtherNotionalCurrency="EUR"
    )
    assert record(stated)["Attributes"]["NotionalCurrency"] == "EUR"
    assert legs_of(stated) == [(SOFR, 6, "MNTH"), (SONIA, 3, "MNTH")]


def test_a_basket_moves_with_its_currency_too():
    legs = {"Underlying": leg(SOFR), "OtherLegUnderlying": BASKET}
    derived = record(swap("Non_Standard", legs, OtherNotionalCurrency="GBP"))["Derived"]
    assert derived["UnderlierName"] == f"Basket vs {SOFR}"
    assert derived["ShortName"] == "NA/Rts Swaps Oth GBP USD"


def test_in_one_currency_a_basket_is_the_second_leg():
    stated = swap("Non_Standard", Underlying=BASKET, OtherLegUnderlying=other_leg(SOFR))
    assert record(stated)["Derived"]["UnderlierName"] == f"{SOFR} vs Basket"


def test_a_lone_leg_stays_while_two_currencies_are_sorted():
    stated = swap("Cross_Currency_Fixed_Float", leg(SOFR), OtherNotionalCurrency="EUR")
    attributes = record(stated)["Attributes"]
    assert (attributes["NotionalCurrency"], attributes["OtherNotionalCurrency"]) == ("EUR", "USD")
    assert attributes["ReferenceRate"] == SOFR


@pytest.mark.parametrize(
    ("other", "name", "short_name"),
    [
        (SONIA, f"USA-CPI-U vs {SONIA}", "NA/Swap Infl Idx Flt USD"),
        ("EUR-EXT-CPI", "EUR-EXT-CPI vs USA-CPI-U", "NA/Swap Infl Idx USD"),
    ],
)
def test_inflation_stays_ahead_of_a_floating_rate_and_the_short_name_says_flt(
    other, name, short_name
):
    term = {"OtherLegReferenceRateTermValue": 3, "OtherLegReferenceRateTermUnit": "MNTH"}
    second = {"OtherLegUnderlierType": underlier("FPML", other, "OtherLeg"), **term}
    derived = record(swap("Inflation_Basis", leg("USA-CPI-U"), second))["Derived"]
    assert (derived["UnderlierName"], derived["ShortName"]) == (name, short_name)


@pytest.mark.parametrize(
    ("basket_in", "name"), [(WHEAT, "Basket vs OTHER"), (GAS, "OTHER vs Basket")], ids=["b", "c"]
)
def test_a_commodity_basket_is_ordered_by_its_place_in_the_tree_and_is_last_in_a_tie(
    basket_in, name
):
    price_first = {
        "Underlying": {"UnderlierType": underlier("COMM", "OTHER")},
        "BaseProduct": GAS,
        "OtherUnderlying": BASKET,
        "OtherBaseProduct": basket_in,
    }
    basket_first = {
        "Underlying": BASKET,
        "BaseProduct": basket_in,
        "OtherUnderlying": underlier("COMM", "OTHER", "Other"),
        "OtherBaseProduct": GAS,
    }
    terms = {
        "NotionalCurrency": "GBP",
        "ReturnorPayoutTrigger": "Total Return",
        "DeliveryType": "CASH",
    }
    for legs in (price_first, basket_first):
        stated = request("Commodities.Swap.Non_Standard", terms, legs)
        assert record(stated)["Derived"]["UnderlierName"] == name


def fx_option(currency, other, option_type):
    product = "Foreign_Exchange.Option.Vanilla_Option"
    return request(
        product, pair(currency, other), CALL, OptionType=option_type, DeliveryType="PHYS"
    )


@pytest.mark.parametrize(
    ("stated", "recorded"), [("CALL", "PUTO"), ("PUTO", "CALL"), ("OPTL", "OPTL")]
)
def test_swapping_an_fx_pair_flips_a_call_or_put_and_leaves_a_chooser(stated, recorded):
    assert record(fx_option("USD", "EUR", stated))["Attributes"]["OptionType"] == recorded
    assert record(fx_option("EUR", "USD", stated))["Attributes"]["OptionType"] == stated


@pytest.mark.parametrize(
    ("currencies", "option_type", "noticed"),
    [
        (("USD", "EUR"), "CALL", True),
        (("USD", "EUR"), "OPTL", False),
        (("EUR", "USD"), "PUTO", False),
    ],
)
def test_a_cross_asset_option_is_not_flipped_and_says_so(currencies, option_type, noticed):
    rates = dict(zip(["NotionalCurrency", "OtherNotionalCurrency"], currencies, strict=True))
    for block in (
        {"Foreign_Exchange": pair(*currencies)},
        {"Rates": rates | {"Underlying": BASKET}},
    ):
        stated = cross_asset_option(CALL, {"OptionType": option_type}, **block)
        assert record(stated)["Attributes"]["OptionType"] == option_type
        assert notices(stated) == [("option_not_flipped", "/Attributes/OptionType")] * noticed


def test_an_explanation_has_each_rule_that_changed_something_with_what_it_changed():
    (change,) = explain(validate(fx_option("USD", "EUR", "CALL")).unwrap())
    assert (change.rule, change.source) == ("order_option_pair", "Rules v5 §4.6")
    assert change.fields == (
        ("/Attributes/UnderlierID", "USD", "EUR"),
        ("/Attributes/OtherUnderlierID", "EUR", "USD"),
        ("/Attributes/OptionType", "CALL", "PUTO"),
    )
