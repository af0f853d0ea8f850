"""Dates, decimals and lists in one cell."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from upi_gen.products import lists
from upi_gen.trades.cells import Typed, UnreadableError, words_of
from upi_gen.trades.notation import Notation, read_date, read_number, split_list

UNSETTLED = Notation()


def refusal(read, text, notation=UNSETTLED):
    with pytest.raises(UnreadableError) as raised:
        read(text, notation)
    return raised.value.problem


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15", "2027/3/15", "20270315", "2027-03-15 00:00:00", "2027-03-15T17:30:00Z"),
        *("15/03/2027", "3/15/2027", "15.03.2027", "3/15/27", "3/15/2027 12:00:00 AM"),
        *("15-Mar-27", "15MAR2027", "15th March 2027", "March 15, 2027", "2027-Mar-15", "46461"),
    ],
)
def test_the_usual_spellings_of_a_date_are_read(text):
    assert read_date(text, UNSETTLED) == date(2027, 3, 15)


def test_a_date_in_either_order_is_refused_unless_an_option_settles_it():
    found = refusal(read_date, "01/02/2027")
    assert 'day-first or month-first: "2027-02-01" or "2027-01-02"' in found.message
    assert read_date("01/02/2027", Notation("day-first")) == date(2027, 2, 1)
    assert read_date("01/02/2027", Notation("month-first")) == date(2027, 1, 2)
    assert read_date("02/02/2027", UNSETTLED) == date(2027, 2, 2)


def test_a_date_against_the_stated_order_is_refused():
    assert (
        "not a month-first date"
        in refusal(read_date, "15/03/2027", Notation("month-first")).message
    )


@pytest.mark.parametrize("text", ["2027-02-30", "Mar-27", "15-Ju-27", "15-Mar-75", "2027", "soon"])
def test_what_is_no_one_day_is_refused(text):
    assert refusal(read_date, text).code == "unreadable_cell"


@given(st.dates(date(1970, 1, 1), date(2500, 12, 31)), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_a_date_is_never_read_as_another(day, spelling):
    if day.day > 12 or day.day == day.month:
        assert read_date(day.strftime(spelling), UNSETTLED) == day
    else:
        assert refusal(read_date, day.strftime(spelling)).code == "ambiguous_date"


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", "1.5"),
        ("10.00", "10"),
        ("0,125", "0.125"),
        ("1.234", "1.234"),
        ("1.234,56", "1234.56"),
        ("1,234.56", "1234.56"),
        ("1 234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("1,000,000", "1000000"),
        ("\u22122,5", "-2.5"),
        ("1.5E+03", "1500"),
        ("12345,6789012345678", "12345.6789012345678"),
    ],
)
def test_a_number_is_read_with_either_mark_and_every_digit(text, number):
    assert str(read_number(text, UNSETTLED)) == number


def test_a_mark_that_could_be_for_thousands_is_refused_unless_an_option_settles_it():
    assert '"1234" or "1.234"' in refusal(read_number, "1,234").message
    assert refusal(read_number, "1.234", Notation(semicolons=True)).code == "ambiguous_number"
    assert read_number("1,234", Notation(decimal="comma")) == Decimal("1.234")
    assert read_number("1.234", Notation(decimal="comma")) == 1234
    assert read_number("1,234", Notation(decimal="point")) == 1234


def test_a_workbooks_own_number_is_the_same_under_any_option():
    assert read_number(Typed("1.234"), Notation(decimal="comma")) == Decimal("1.234")
    assert Typed("1.234") != "1.234"


@pytest.mark.parametrize("text", ["5%", "1,23,4", "1.2.3", ".", "e5", "NaN", "Infinity", "1_000"])
def test_what_is_no_number_is_refused(text):
    assert refusal(read_number, text).code == "unreadable_cell"


@pytest.mark.parametrize("gap", [";", "; ", "|", "\n", ", "])
def test_several_values_may_share_a_cell(gap):
    rates = ["USD-SOFR-OIS Compound", "EUR-EURIBOR"]
    assert split_list(gap.join(rates), words_of(lists.ALL_RATES)) == rates


def test_a_listed_name_keeps_its_own_semicolons_and_commas():
    prices = lists.COMMODITY_PRICES
    odd = [name for name in prices.values if ";" in name or "," in name]
    assert len(odd) > 5
    assert split_list("; ".join(odd), words_of(prices)) == odd
