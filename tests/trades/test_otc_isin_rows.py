"""Blotters at OTC ISIN level."""

import json
from datetime import datetime
from decimal import Decimal

import openpyxl

from tests.support.blotters import (
    answer_to,
    as_csv,
    checked,
    only_problem,
    request_of,
    resolved,
    save,
    save_workbook,
    table,
)
from tests.support.commands import invoke

IBM, APPLE = "US4592001014", "US0378331005"
OPTION = {
    "Product": "Other.Option.Non_Standard",
    "Level": "OTC ISIN",
    "ExpiryDate": "2027-02-01",
    "PriceMultiplier": "1",
    "Equity.UnderlyingInstrumentISIN": IBM,
    "StrikePriceType": "monetary value",
    "StrikePrice": "250",
    "StrikePriceCurrency": "USD",
    "OptionType": "Call",
    "OptionExerciseStyle": "European",
    "ValuationMethodorTrigger": "Vanilla",
    "DeliveryType": "Cash",
}
RATES = {
    "Product": "Other.Swap.Non_Standard.InstRefDataReporting",
    "ExpiryDate": "2031-06-30",
    "PriceMultiplier": "1",
    "Rates.NotionalCurrency": "EUR",
    "ReferenceRate": "EUR-EURIBOR",
    "ReferenceRateTerm": "6M",
    "DeliveryType": "Cash",
}


def equity(attributes):
    return attributes["UnderlyingAssetClass"]["Equity"]


def test_several_underliers_share_a_cell_and_make_the_parent_a_basket():
    cells = OPTION | {"Equity.UnderlyingInstrumentISIN": f"{IBM}; {APPLE.lower()}"}
    assert equity(request_of(cells))["Underlying"] == {"UnderlyingInstrumentISIN": [IBM, APPLE]}
    parent = answer_to(cells).parent.record
    assert equity(parent["Attributes"])["UnderlierCharacteristic"] == "Basket"


def test_a_proprietary_index_keeps_its_letter_case():
    cells = OPTION | {"Equity.UnderlyingInstrumentIndexProp": "houseidx1"}
    assert equity(request_of(cells))["Underlying"]["UnderlyingInstrumentIndexProp"] == ["houseidx1"]


def test_a_wrong_item_marks_the_cell_of_its_list(tmp_path):
    cells = RATES | {"TermofContract": "5Y", "ReferenceRate": "EUR-EURIBOR; EUR-EURIBR"}
    (row,) = checked(save(tmp_path / "in.csv", cells))
    assert row["Problems"].startswith("ReferenceRate: ")
    assert 'Did you mean "EUR-EURIBOR"' in row["Problems"]


def test_a_row_with_no_prefix_is_in_the_flat_layout(tmp_path):
    flat = {name.removeprefix("Equity."): text for name, text in OPTION.items()}
    path = save(tmp_path / "in.csv", OPTION, flat | {"NotionalCurrency": "USD"})
    nested, former = (each["record"]["Attributes"] for each in resolved(path))
    assert "UnderlyingAssetClass" in nested
    assert "UnderlyingAssetClass" not in former
    assert checked(path)[1]["Notices"].startswith("This request has no UnderlyingAssetClass")


def test_the_term_of_contract_is_a_tenor_or_an_effective_date():
    by_tenor = answer_to(RATES | {"Term of Contract": "5Y"}).record
    assert by_tenor
    assert answer_to(RATES | {"EffectiveDate": "30-Jun-26"}).record == by_tenor
    assert "by effective date (EffectiveDate)" in only_problem(RATES).hint
    both = RATES | {"Term of Contract": "5Y", "EffectiveDate": "30-Jun-26"}
    assert only_problem(both).code == "several_branches"


def test_a_strike_may_be_pending():
    cells = OPTION | {"StrikePriceType": "No price", "StrikePrice": "", "StrikePriceCurrency": ""}
    strike = equity(request_of(cells))["StrikePriceType"]
    assert strike == {"StrikePriceType": "No Price", "StrikePrice": "PNDG"}


def test_a_continental_file_is_refused_until_its_options_settle_it(tmp_path):
    cells = OPTION | {"ExpiryDate": "01.02.2027", "PriceMultiplier": "0,5", "StrikePrice": "1.250"}
    (path := tmp_path / "in.csv").write_text(as_csv(table([cells]), delimiter=";"), newline="")
    (answer,) = resolved(path)
    assert [each["code"] for each in answer["problems"]] == ["ambiguous_date", "ambiguous_number"]
    clean = save(tmp_path / "clean.csv", OPTION | {"PriceMultiplier": "0.5", "StrikePrice": "1250"})
    (settled,) = resolved(path, "--dates", "day-first", "--decimal", "comma")
    assert settled["record"] == resolved(clean)[0]["record"]
    assert settled["record"]["Attributes"]["ExpiryDate"] == "2027-02-01"


def test_eighteen_digits_survive(tmp_path):
    path = save(tmp_path / "in.csv", OPTION | {"StrikePrice": "12345,6789012345678"})
    answer = json.loads(invoke("resolve", path).stdout, parse_float=Decimal)
    assert "Decimal('12345.6789012345678')" in repr(answer["record"]["Attributes"])


def test_a_workbooks_own_dates_and_numbers_need_no_option(tmp_path):
    typed = OPTION | {"ExpiryDate": datetime(2027, 2, 1), "StrikePrice": 1.125}
    (answer,) = resolved(save(tmp_path / "in.xlsx", typed), "--decimal", "comma")
    assert (
        answer["record"]
        == resolved(save(tmp_path / "in.csv", OPTION | {"StrikePrice": "1.125"}))[0]["record"]
    )
    assert answer["status"] == "derived"


def test_a_bare_excel_number_for_a_date_gets_a_notice():
    answer = answer_to(OPTION | {"ExpiryDate": "46419"})
    assert answer.record["Attributes"]["ExpiryDate"] == "2027-02-01"
    assert answer.notices[0].code == "serial_date"


def test_a_cell_shown_as_a_percentage_is_not_read_as_its_fraction(tmp_path):
    rows = table([OPTION | {"StrikePriceType": "Percentage", "StrikePrice": 0.05}])
    (row,) = checked(save_workbook(tmp_path / "in.xlsx", {"Trades": rows}, {"G2": "0%"}))
    assert row["Problems"].startswith('StrikePrice: "5%" is not a number')


def test_the_parents_upi_stands_beside_the_trade(tmp_path):
    identifier = {
        "UPI": "QZXQ4R16245X",
        "Status": "New",
        "LastUpdateDateTime": "2024-01-01T00:00:00",
    }
    record = answer_to(OPTION).parent.record | {"Identifier": identifier}
    (tmp_path / "parent.records").write_text(json.dumps(record))
    invoke("import", "--library", tmp_path / "dsb.db", tmp_path / "parent.records")
    arguments = [save(tmp_path / "in.csv", OPTION), "--library", tmp_path / "dsb.db"]
    lines = invoke("resolve", *arguments, "--format", "table").stdout.splitlines()
    assert ["its", "parent", "found", "QZXQ4R16245X"] in [line.split()[:4] for line in lines]
    (row,) = checked(*arguments)
    assert (row["Status"], row["UPI"]) == ("derived", "QZXQ4R16245X")
    assert row["Notices"].startswith("Parent UPI: found")


def test_a_starter_workbook_lets_a_list_hold_several_values(tmp_path):
    invoke("template", RATES["Product"], "-o", tmp_path / "in.xlsx")
    page = openpyxl.load_workbook(tmp_path / "in.xlsx").active
    rules = page.data_validations.dataValidation
    warns = {
        page.cell(1, next(iter(rule.sqref)).min_col).value: rule.showErrorMessage for rule in rules
    }
    assert (warns["Rates.ReferenceRate"], warns["DeliveryType"]) == (False, True)
