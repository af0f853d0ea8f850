"""From one row's cells to its request."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.blotters import SWAP, SWAP_ATTRIBUTES, answer_to, only_problem, request_of
from tests.support.samples import Sampler, draws
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import Resolver
from upi_gen.products import PRODUCTS
from upi_gen.trades.answers import check_row
from upi_gen.trades.cells import words_of
from upi_gen.trades.form.flattening import flatten
from upi_gen.trades.form.nodes import Box, form_of, nodes
from upi_gen.trades.headings import meaning_of
from upi_gen.trades.requests import RowReader
from upi_gen.wire.kinds import Codes
from upi_gen.wire.product import Header

IBM = "US4592001014"
LEI = "5493001KJTIIGC8Y1R12"
OPTION = {
    "Product": "Foreign_Exchange.Option.Vanilla_Option",
    "UnderlierID": "EUR",
    "OtherUnderlierID": "USD",
    "OptionType": "PUTO",
    "OptionExerciseStyle": "EURO",
    "DeliveryType": "PHYS",
}
STOCK = {
    "Product": "Equity.Swap.Price_Return_Basic_Performance_Single_Name_CFD",
    "DeliveryType": "CASH",
}
CREDIT = {"Product": "Credit.Swap.Total_Return_Swap", "DeliveryType": "CASH"}
CROSS = {"Product": "Other.Swap.Non_Standard", "DeliveryType": "Cash"}


def without(cells, *headings):
    return {heading: text for heading, text in cells.items() if heading not in headings}


@pytest.fixture(scope="module")
def sampler():
    return Sampler(seed=5)


@pytest.mark.parametrize("name", PRODUCTS)
def test_a_random_request_comes_back_from_its_row(name, sampler):
    for _ in range(draws(12)):
        request = sampler.valid(catalog.load(name), retired=True)
        assert request_of(flatten(request)) == request["Attributes"]


def test_every_column_of_every_product_has_a_heading():
    columns = {each for one in catalog.products() for each in form_of(one).attributes.columns}
    assert {column for column in columns if meaning_of(str(column)).column != column} == set()


def test_no_listed_value_is_read_as_another_in_any_letter_case():
    boxes = (each for one in catalog.products() for each in nodes(form_of(one).attributes))
    kinds = {box.kind for box in boxes if isinstance(box, Box) and isinstance(box.kind, Codes)}
    assert len(kinds) > 50
    for kind in kinds:
        for value in kind.values:
            assert words_of(kind).meanings(value) == (value,)
            assert value in words_of(kind).meanings(value.swapcase())


@pytest.mark.conformance
def test_an_issued_record_resolves_to_itself_under_its_own_headings(issued):
    flat = [each for each in issued if dict not in map(type, each["Attributes"].values())]
    plain = [each for each in flat if "UnderlyingInstrumentUPI" not in each["Attributes"]][::3]
    assert len(plain) > 500
    for record in plain:
        cells = {**record["Header"], **{k: str(v) for k, v in record["Attributes"].items()}}
        answer = answer_to(cells)
        assert answer.record, (cells, answer.problems)
        assert answer.record["Attributes"] == record["Attributes"]


@pytest.mark.parametrize(
    "naming",
    [
        {"AssetClass": "Rates", "InstrumentType": "Swap", "UseCase": "Fixed_Float", "Level": "UPI"},
        {"asset class": "interest rate", "INSTRUMENT_TYPE": "SWAP", "Product": "fixed float"},
        {"Product": "rates : swap : fixed-float"},
        {"Product": "Rates.Swap.Fixed_Float.UPI", "AssetClass": "Rates"},
        {"Header_AssetClass": "Rates", "Header.InstrumentType": "Swap", "UseCase": "Fixed_Float"},
        {"Product": "IRS", "UseCase": "Rates.Swap.Fixed_Float"},
    ],
)
def test_a_row_names_its_product_in_one_cell_or_several(naming):
    assert answer_to(without(SWAP, "Product") | naming).record["Attributes"] == SWAP_ATTRIBUTES


def test_the_files_product_is_for_rows_that_name_none():
    default = Header("Rates", "Swap", "Fixed_Float", "UPI")
    assert answer_to(without(SWAP, "Product"), product=default).status == "derived"
    assert answer_to(OPTION, product=default).record["Header"]["UseCase"] == "Vanilla_Option"
    other_class = without(SWAP, "Product") | {"AssetClass": "Credit"}
    assert only_problem(other_class, product=default).code == "no_product"


@pytest.mark.parametrize(
    ("cells", "code", "words"),
    [
        ({"Product": "Rates.Swap.Fixed_Flaot"}, "unknown_product", 'mean "Fixed_Float"'),
        ({"Product": "RatesSwapFixedFlot"}, "unknown_product", 'mean "Rates.Swap.Fixed_Float"'),
        ({"Product": "Credit.Forward.Debt"}, "withdrawn_product", "Credit.Forward.Non_Standard"),
        ({"Product": ""}, "no_product", "--product"),
        ({"AssetClass": "Credit"}, "conflicting_cells", '"Credit" under AssetClass'),
        ({"UseCase": "Basis"}, "conflicting_cells", '"Basis"'),
        ({"ReferenceRateTermValue": "6.5"}, "unreadable_cell", "whole number"),
        ({"ReferenceRateTermValue": "1.000"}, "unreadable_cell", "whole number"),
        ({"ReferenceRateTermValue": "6Y"}, "conflicting_cells", '"MNTH"'),
        ({"ReferenceRateTermValue": "1Q", "ReferenceRateTermUnit": ""}, "unreadable_cell", "WEEK"),
        ({"ReferenceRateTermValue": "1000"}, "above_maximum", "999"),
        ({"UnderlierID": "USD-SOFR OIS Compound"}, "not_in_list", 'mean "USD-SOFR-OIS Compound"'),
        ({"UnderlierID": "eur-eonia-average"}, "ambiguous_value", 'AVERAGE" or "EUR-EONIA-Average'),
        ({"NotionalCurrency": "Euro"}, "not_in_list", 'mean "EUR"'),
        ({"NotionalCurrency": "#N/A"}, "not_in_list", "#N/A"),
        ({"notional currency": "USD"}, "conflicting_cells", '"USD"'),
        ({"DeliveryType": "N/A"}, "missing_field", "DeliveryType"),
    ],
)
def test_a_wrong_or_doubtful_cell_gives_one_problem_that_says_why(cells, code, words):
    found = only_problem(SWAP | cells)
    assert found.code == code
    assert words in str(found)


def test_a_row_has_the_problems_of_its_cells_and_of_its_request_together():
    answer = answer_to(SWAP | {"ReferenceRateTermValue": "six", "DeliveryType": "Posted"})
    assert [found.code for found in answer.problems] == ["unreadable_cell", "not_in_list"]


@pytest.mark.parametrize(
    "cells",
    [
        {"NotionalCurrency": " eur\u00a0", "UnderlierID": "\u200beur\u2013euribor"},
        {"ReferenceRateTermValue": "6.0", "ReferenceRateTermUnit": "Months"},
        {"ReferenceRateTermValue": "6,00", "DeliveryType": "physical"},
        {"ReferenceRateTermValue": "6M", "ReferenceRateTermUnit": ""},
        {"ReferenceRateTermValue": "6 months"},
        {"ReferenceRateTermValue": "", "ReferenceRateTermUnit": "", "Reference Rate Tenor": "6m"},
        {"UnderlierID": "", "ReferenceRate": "EUR-EURIBOR"},
        {"ReferenceRate": "EUR-EURIBOR", "Underlier ID Source": "fpml"},
        {"NotionalCurrency": "", "Rates.NotionalCurrency": "EUR"},
        {"NotionalCurrency": '="EUR"', "notional_currency": "eur"},
        {"OptionType": "N/A", "SettlementCurrency": "-", "DebtSeniority": " "},
    ],
)
def test_a_usual_spelling_gives_the_same_record_and_no_notice(cells):
    answer = answer_to(SWAP | cells)
    assert (answer.record["Attributes"], answer.notices) == (SWAP_ATTRIBUTES, ())


def test_the_usual_words_stand_for_codes_only_in_their_own_field():
    words = {"OptionType": "Put", "OptionExerciseStyle": "European", "DeliveryType": "Physical"}
    assert request_of(OPTION | words) == request_of(OPTION)
    assert only_problem(OPTION | {"OptionType": "Elect at exercise"}).code == "not_in_list"


def test_a_code_that_stands_for_two_deliveries_is_refused():
    cells = flatten(catalog.example("Other.Other.Non_Standard")) | {"DeliveryType": "OPTL"}
    assert '"Elect at Exercise" or "Elect at Settlement"' in only_problem(cells).message


def test_fx_takes_its_pair_by_the_records_names_too():
    cells = without(OPTION, "UnderlierID", "OtherUnderlierID")
    by_record = cells | {"NotionalCurrency": "EUR", "OtherNotionalCurrency": "USD"}
    assert request_of(by_record) == request_of(OPTION)


def test_the_request_name_wins_over_the_record_name_with_a_notice():
    answer = answer_to(OPTION | {"NotionalCurrency": OPTION["OtherUnderlierID"]})
    assert answer.record["Attributes"]["NotionalCurrency"] == "EUR"
    assert [(each.code, each.path) for each in answer.notices] == [
        ("unused_cell", "/Attributes/NotionalCurrency")
    ]


def test_an_unused_cell_and_a_near_miss_get_notices_and_other_columns_none():
    extra = {"OptionType": "CALL", "Setlement Currency": "USD", "Trade Date": "x", "Notional": "5"}
    near, unused = answer_to(SWAP | extra | {"ShortName": "NA/Swap"}).notices
    assert (unused.code, unused.path) == ("unused_cell", "/Attributes/OptionType")
    assert near.code == "misspelt_heading"
    assert near.hint.startswith('Did you mean "SettlementCurrency"')


@pytest.mark.parametrize(
    ("row", "identifier", "source"),
    [
        (STOCK, IBM.lower(), "ISIN"),
        (STOCK, "BBG000BLNQ16", "FIGI"),
        (STOCK, "459200101", "CUSIP"),
        (STOCK, "2005973", "SEDOL"),
        (CREDIT, LEI, "LEI"),
        (CREDIT, IBM, "ISIN"),
        (CREDIT, "itraxx europe", "CRIDX"),
        (CREDIT, "11339-MLSREISU", "PROP"),
    ],
)
def test_a_source_may_be_left_out_where_only_one_fits(row, identifier, source):
    attributes = request_of(row | {"UnderlierID": identifier})
    underlying = attributes.get("Underlying", attributes)
    assert underlying["UnderlierIDSource"] == source
    assert underlying["UnderlierID"] == identifier.upper()


def test_a_misspelt_index_is_not_taken_for_a_proprietary_one():
    found = only_problem(CREDIT | {"UnderlierID": "ITRAXX EUROP"})
    assert found.code == "unknown_source"
    assert found.hint.startswith('Did you mean "ITRAXX EUROPE"')


def test_an_id_that_could_be_a_figi_or_an_isin_goes_by_its_heading_and_then_by_its_start():
    both = "BBGZ8YVQ7VS2"  # Its last digit is right by either rule.
    assert request_of(STOCK | {"UnderlierID": both})["UnderlierIDSource"] == "FIGI"
    assert request_of(STOCK | {"UnderlyingInstrumentISIN": both})["UnderlierIDSource"] == "ISIN"
    assert request_of(STOCK | {"UnderlierID": "KYG875721634"})["UnderlierIDSource"] == "ISIN"


def test_two_ids_under_the_dsbs_own_names_are_refused():
    two = {"UnderlyingInstrumentISIN": IBM, "UnderlyingInstrumentLEI": LEI}
    assert only_problem(CREDIT | two | {"DebtSeniority": "SNDB"}).code == "ambiguous_source"


def test_a_mistyped_isin_with_no_source_is_refused_for_its_check_digit():
    assert "check digit" in only_problem(STOCK | {"UnderlierID": "US4592001015"}).hint


def test_a_record_name_settles_the_source_and_single_values_are_filled_in():
    underlying = request_of(CREDIT | {"UnderlyingInstrumentIndexProp": "House 7"})["Underlying"]
    assert underlying == {
        "UnderlierIDSource": "PROP",
        "UnderlierID": "House 7",
        "UnderlyingInstrumentIndexTermValue": 0,
        "UnderlyingInstrumentIndexTermUnit": "DAYS",
        "UnderlyingCreditIndexSeries": 0,
        "UnderlyingCreditIndexVersion": 0,
    }


def test_the_commodity_tree_is_rebuilt_from_its_three_levels():
    cells = flatten(catalog.example("Commodities.Swap.Basis_Swap"))
    cells |= {"BaseProduct": "nrgy", "SubProduct": "OILP", "AdditionalSubProduct": "brnt"}
    cells |= {
        "OtherBaseProduct": "NRGY",
        "OtherSubProduct": "COAL",
        "OtherAdditionalSubProduct": "",
    }
    attributes = request_of(cells)
    assert attributes["BaseProduct"] == {"NRGY": {"OILP": {"AdditionalSubProduct": "BRNT"}}}
    assert attributes["OtherBaseProduct"] == {"NRGY": {"COAL": {}}}
    assert request_of(cells | {"BaseProduct": "", "SubProduct": ""}) == attributes
    assert '"GROS"' in only_problem(cells | {"SubProduct": "GROS"}).message


def test_a_basket_is_stated_and_never_assumed():
    cells = {
        "Product": "Rates.Swap.Non_Standard",
        "NotionalCurrency": "EUR",
        "NotionalSchedule": "Constant",
        "DeliveryType": "CASH",
    }
    assert request_of(cells | {"Underlying": "basket"})["Underlying"] == {"Basket": {}}
    assert request_of(cells | {"UnderlierCharacteristic": "Basket"})["Underlying"] == {"Basket": {}}
    assert '"Basket"' in only_problem(cells).hint


def test_a_basket_of_options_is_told_from_one_option_with_no_id():
    cells = flatten(catalog.example("Equity.Option.Non_Standard"))
    cells = without(cells, "UnderlierID", "UnderlierIDSource") | {"UnderlyingAssetType": "Options"}
    assert '"Options (basket)"' in only_problem(cells).hint
    basket = request_of(cells | {"UnderlyingAssetType": "Options (basket)"})
    assert basket["Underlying"] == {"UnderlyingAssetType": "Options"}


def test_a_prefix_is_needed_only_where_a_name_is_ambiguous():
    rates = {"NotionalCurrency": "EUR", "UnderlierID": "EUR-EURIBOR", "ReferenceRateTerm": "3M"}
    assert list(request_of(CROSS | rates)["UnderlyingAssetClass"]) == ["Rates"]
    equity = {"Equity.UnderlierID": IBM, "ReturnorPayoutTrigger": "Price"}
    problems = answer_to(CROSS | rates | equity).problems
    (found,) = (each for each in problems if each.code == "ambiguous_column")
    assert '"Rates.UnderlierID" or "Equity.UnderlierID"' in found.message
    both = CROSS | without(rates, "UnderlierID") | equity | {"Rates.UnderlierID": "EUR-EURIBOR"}
    assert list(request_of(both)["UnderlyingAssetClass"]) == ["Rates", "Equity"]
    assert answer_to(both).status == "derived"


def test_an_unprefixed_cell_is_never_dropped_from_a_cross_asset_row():
    rates = {"Rates.NotionalCurrency": "EUR", "Rates.Underlying": "Basket"}
    assert only_problem(CROSS | rates | {"UnderlierID": IBM}).code == "ambiguous_column"
    assert answer_to(CROSS | rates | {"NotionalCurrency": "EUR"}).status == "derived"


@given(st.sampled_from(list(PRODUCTS)), st.data())
def test_any_text_in_any_cells_gets_an_answer_whose_findings_can_be_placed(name, data):
    cells = flatten(catalog.example(name))
    headings = sorted({*cells, *map(str, form_of(catalog.load(name)).attributes.columns)})
    texts = st.text(max_size=12) | st.sampled_from(
        [*cells.values(), "", "Basket", "3M", ";", "1e9"]
    )
    cells |= data.draw(st.dictionaries(st.sampled_from(headings), texts, max_size=5))
    answer = answer_to(cells)
    assert (answer.record is None) == bool(answer.problems)
    spots = check_row(RowReader(list(cells)), Resolver(), list(cells.values())).spots
    assert spots.keys() >= {*answer.problems}
    assert {at for spot in spots.values() for at in spot.positions} <= set(range(len(cells)))


@pytest.mark.parametrize(
    ("cells", "heading", "rival"),
    [
        (SWAP, "ReferenceRate", "usd-sofr"),
        (OPTION, "NotionalCurrency", "JPY"),
        (STOCK | {"UnderlierID": "US4592001014"}, "UnderlyingInstrumentISIN", "US0378331005"),
    ],
)
def test_a_row_that_names_two_different_underliers_is_rejected_with_both(cells, heading, rival):
    answer = answer_to(cells | {heading: rival})
    (found,) = answer.problems
    assert f'"{cells["UnderlierID"]}" disagrees with "{rival}" under "{heading}"' in found.message
    assert answer.notices == ()


def test_a_description_under_the_record_name_is_no_second_underlier():
    answer = answer_to(SWAP | {"ReferenceRate": "Euribor 6M"})
    assert answer.record["Attributes"]["ReferenceRate"] == "EUR-EURIBOR"
    assert [each.code for each in answer.notices] == ["unused_cell"]


def test_a_use_case_alone_names_the_product_if_only_one_has_it():
    assert (
        request_of({"Product": "ndf", "Pair": "USD/BRL", "Settlement Ccy": "USD"})[
            "SettlementCurrency"
        ]
        == "USD"
    )
    assert only_problem({"Product": "Non_Standard", "DeliveryType": "CASH"}).code == "no_product"


def test_the_derived_columns_of_an_export_are_no_near_misses():
    assert answer_to(SWAP | {"Derived_UnderlyingAssetType": "Fixed - Floating"}).notices == ()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("IR.Swap Fixed Float", "Rates.Swap.Fixed_Float"),
        ("Other.Swap.Non_Standard.ISIN.Flat", "Other.Swap.Non_Standard.InstRefDataReporting.Flat"),
    ],
)
def test_a_cell_takes_every_name_that_the_product_option_takes(text, name):
    assert RowReader(["Product"]).read([text]).product.name == name
