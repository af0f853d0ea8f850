"""Mistakes that the DSB's own service has shipped, each across all products that it can touch."""

from functools import cache

import pytest
from stdnum.isin import calc_check_digit

from tests.support.equivalents import in_smaller_units, mirrored, terms
from tests.support.mutations import nodes, pointer, replaced
from tests.support.requests import SOFR, leg, problems, record, rejection
from tests.support.samples import Sampler
from upi_gen import request_from_record
from upi_gen.pipeline.catalog import load
from upi_gen.products import PRODUCTS, lists

SAMPLER = Sampler()
REFERENCE = SAMPLER.reference
NAMES = [name for name, entry in PRODUCTS.items() if entry.header[3] == "UPI"]


def _draws(name):
    is_plain_contract = name not in NAMES and not name.startswith("Other.")
    return 8 if is_plain_contract else 60 if "Non_" in name else 20


@cache
def requests(name):
    SAMPLER.rng.seed(name)
    return [SAMPLER.valid(load(name), retired=True) for _ in range(_draws(name))]


def test_what_is_derived_comes_from_the_normal_form_and_not_from_the_request():
    reordered = set()
    for name in NAMES:
        for stated in requests(name)[:30]:
            wire = record(stated, REFERENCE)
            assert record(request_from_record(wire), REFERENCE) == wire
            if (mirror := mirrored(stated, REFERENCE)) != stated:
                assert record(in_smaller_units(mirror), REFERENCE) == wire
                reordered.add(name)
    # All of FX, the rates and commodity swaps with two currencies or two legs, and cross-asset.
    assert len(reordered) >= 17 + 12 + 2 + 4


@pytest.mark.parametrize(
    ("term", "reduced"), [((-14, "DAYS"), (-2, "WEEK")), ((-36, "MNTH"), (-3, "YEAR"))]
)
def test_a_negative_term_is_reduced_wherever_a_term_can_stand(term, reduced):
    places = set()
    for name in PRODUCTS:
        for stated in requests(name):
            for value_keys, unit_keys, _, _ in terms(stated):
                if (name, value_keys) in places:
                    continue
                negative = replaced(replaced(stated, value_keys, term[0]), unit_keys, term[1])
                if not problems(negative, REFERENCE):
                    places.add((name, value_keys))
                    recorded = [each[2:] for each in terms(record(negative, REFERENCE))]
                    assert reduced in recorded, negative
                    assert term not in recorded, negative
    with_terms = {name for name in PRODUCTS if any(any(terms(each)) for each in requests(name))}
    assert {name for name, _ in places} == with_terms
    assert len(with_terms) == 30 + 7 + 26


def test_an_fx_option_without_an_option_type_has_its_pair_swapped_all_the_same():
    swapped = set()
    for name in NAMES:
        for stated in requests(name):
            attributes = stated["Attributes"]
            pair = attributes.get("UnderlyingAssetClass", {}).get("Foreign_Exchange", attributes)
            is_pair = pair.get("UnderlierIDSource") == "CCY"
            if is_pair and load(name).shape.member("OptionType") and "OptionType" not in attributes:
                wire = record(stated, REFERENCE)
                assert "OptionType" not in wire["Attributes"]
                assert record(mirrored(stated, REFERENCE), REFERENCE) == wire
                swapped.add(name)
    assert swapped == {
        "Foreign_Exchange.Option.Non_Standard",
        "Other.Option.Non_Standard",
        "Other.Other.Non_Standard",
    }


@pytest.mark.parametrize("instrument", ["Swap", "Option", "Other"])
def test_a_cross_asset_product_takes_one_rate_with_two_currencies_out_of_order(instrument):
    rates = {"NotionalCurrency": "USD", "OtherNotionalCurrency": "EUR", "Underlying": leg(SOFR)}
    stated = SAMPLER.stating(
        load(f"Other.{instrument}.Non_Standard"), UnderlyingAssetClass={"Rates": rates}
    )
    assert record(stated)["Attributes"]["UnderlyingAssetClass"]["Rates"] == {
        "NotionalCurrency": "EUR",
        "OtherNotionalCurrency": "USD",
        "UnderlierCharacteristic": "Single",
        "ReferenceRate": SOFR,
        "ReferenceRateTermValue": 3,
        "ReferenceRateTermUnit": "MNTH",
    }


@pytest.mark.parametrize("prefix", ["ZZ", "XC"])
def test_a_well_formed_isin_with_an_unknown_prefix_is_refused_wherever_an_isin_can_stand(prefix):
    isin = f"{prefix}000000001{calc_check_digit(f'{prefix}000000001')}"
    places = {}
    for name in NAMES:
        for stated in requests(name):
            for keys, holder in nodes(stated):
                if (
                    isinstance(holder, dict)
                    and holder.get("UnderlierIDSource") in lists.SECURITY_SOURCES
                ):
                    places[name, (*keys, "UnderlierID")] = replaced(
                        stated, keys, holder | {"UnderlierIDSource": "ISIN", "UnderlierID": isin}
                    )
    for (_, keys), stated in places.items():
        assert problems(stated, REFERENCE) == [("invalid_isin", pointer(keys))]
    # Rates, credit, equity on one name or on an index, and cross-asset.
    assert len({name for name, _ in places}) == 3 + 9 + 14 + 10 + 4


def at_isin_level(instrument, layout=""):
    return f"Other.{instrument}.Non_Standard.InstRefDataReporting{layout}"


@pytest.mark.parametrize("layout", ["", ".Flat"])
@pytest.mark.parametrize("instrument", ["Swap", "Option", "Other"])
def test_an_otc_isin_takes_one_rate_with_two_currencies_out_of_order(instrument, layout):
    taken = 0
    for stated in requests(at_isin_level(instrument, layout)):
        keys = ("Attributes",) if layout else ("Attributes", "UnderlyingAssetClass", "Rates")
        given = dict(nodes(stated)).get(keys, {})
        rates = {key: value for key, value in given.items() if not key.startswith("OtherLeg")}
        if "ReferenceRate" in rates:
            currencies = {"NotionalCurrency": "USD", "OtherNotionalCurrency": "EUR"}
            recorded = dict(nodes(record(replaced(stated, keys, rates | currencies), REFERENCE)))
            assert [recorded[*keys, name] for name in currencies] == ["EUR", "USD"]
            assert not any("OtherLegReferenceRate" in path for path in recorded)
            taken += 1
    assert taken


@pytest.mark.parametrize(
    "name", [at_isin_level("Option"), at_isin_level("Other"), at_isin_level("Other", ".Flat")]
)
def test_an_otc_isin_without_an_option_type_has_its_pair_swapped_all_the_same(name):
    pair = {"NotionalCurrency": "USD", "OtherNotionalCurrency": "EUR"}
    untyped = dict.fromkeys(["OptionType", "OptionExerciseStyle"])
    if name.endswith("Flat"):
        stated = SAMPLER.stating(load(name), **pair, **untyped)
    else:
        stated = SAMPLER.stating(
            load(name), UnderlyingAssetClass={"Foreign_Exchange": pair}, **untyped
        )
    recorded = {keys[-1]: value for keys, value in nodes(record(stated, REFERENCE)) if keys}
    assert [recorded.get(field) for field in [*pair, "OptionType"]] == ["EUR", "USD", None]


def test_an_isin_with_an_unknown_prefix_is_refused_in_every_list_of_an_otc_isin():
    isin = f"ZZ000000001{calc_check_digit('ZZ000000001')}"
    places = {
        (name, keys): replaced(stated, keys, [*listed, isin] if isinstance(listed, list) else isin)
        for name in PRODUCTS.keys() - NAMES
        for stated in requests(name)
        for keys, listed in nodes(stated)
        if keys[-1:] == ("UnderlyingInstrumentISIN",)
    }
    for (_, keys), stated in places.items():
        found = problems(stated, REFERENCE)
        codes = [code for code, path in found if path.startswith(pointer(keys))]
        assert codes in (["invalid_isin"], ["pattern_mismatch"])
    assert len({name for name, _ in places}) > 50


def test_every_value_of_the_long_code_lists_is_kept_exactly():
    """They hold commas, quotes, double spaces, and twins that differ only in case."""
    for name, codes, recorded in [
        ("Rates.Swap.Fixed_Float", lists.FLOATING_RATES, "ReferenceRate"),
        ("Rates.Swap.Inflation_Swap", lists.INFLATION_RATES, "ReferenceRate"),
        ("Commodities.Swap.Swap", lists.COMMODITY_PRICES, "ReferenceRate"),
    ]:
        for value in codes.values:
            wire = record(replaced(requests(name)[0], ("Attributes", "UnderlierID"), value))
            assert wire["Attributes"][recorded] == wire["Derived"]["UnderlierName"] == value


@pytest.mark.parametrize("near", ["Butter Future CME", "butter future  cme", "Butter Future  CME "])
def test_a_near_twin_of_a_code_is_refused_and_the_code_is_offered(near):
    stated = replaced(requests("Commodities.Swap.Swap")[0], ("Attributes", "UnderlierID"), near)
    (found,) = rejection(stated).problems
    assert (found.code, found.hint) == ("not_in_list", 'Did you mean "Butter Future  CME"?')
