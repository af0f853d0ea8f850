from datetime import date
from decimal import Decimal

import pytest

from upi_gen.wire.faults import Faults
from upi_gen.wire.kinds import Codes, Date, ListOf, Number

MONETARY = Number(-(10**18 - 1), 10**18 - 1, digits=18, places=13)
POSITIVE = Number(0, 1000, nonzero=True)
DAY = Date("1970-01-01", "2500-12-31")
LETTERS = ListOf(Codes("letters", "ABC"))


def faults(kind, value):
    found = Faults(strict=False)
    found.check(kind, value, "/X", "X")
    return [(each.code, each.path) for each in found.problems]


@pytest.mark.parametrize(
    "text",
    ["12345.1234567890123", "-999999999999999999", "0.0000000000001", "1.50000000000000000000"],
)
def test_a_decimal_within_its_precision_keeps_every_digit(text):
    assert format(Decimal(MONETARY.write(MONETARY.read(Decimal(text)))), "f") == text


def test_a_float_is_read_as_the_digits_that_were_typed():
    assert MONETARY.read(0.1) == Decimal("0.1")


@pytest.mark.parametrize(
    ("kind", "value", "code"),
    [
        (MONETARY, Decimal("123456.1234567890123"), "too_many_digits"),
        (MONETARY, Decimal("0.00000000000001"), "too_many_digits"),
        (MONETARY, Decimal("1E-999999999"), "too_many_digits"),
        (MONETARY, Decimal("1E+999999999"), "above_maximum"),
        (MONETARY, -(10**18), "below_minimum"),
        (MONETARY, "1.5", "wrong_type"),
        (MONETARY, True, "wrong_type"),
        (MONETARY, float("nan"), "wrong_type"),
        (MONETARY, Decimal("sNaN"), "wrong_type"),
        (POSITIVE, Decimal("0.0"), "zero_not_allowed"),
        (DAY, "2031-02-29", "not_a_date"),
        (DAY, "20310228", "not_a_date"),
        (DAY, "2031-02-28\n", "not_a_date"),
        (DAY, "1969-12-31", "date_too_early"),
        (DAY, "2501-01-01", "date_too_late"),
        (DAY, 20310228, "wrong_type"),
        (LETTERS, "A", "wrong_type"),
        (LETTERS, [], "empty_list"),
        (LETTERS, ["A", "B", "A"], "repeated_item"),
    ],
)
def test_a_value_outside_its_kind_is_refused_with_the_reason(kind, value, code):
    assert faults(kind, value) == [(code, "/X")]


def test_the_first_and_last_days_are_dates():
    assert DAY.read("1970-01-01") == date(1970, 1, 1)
    assert DAY.write(DAY.read("2500-12-31")) == "2500-12-31"


def test_every_bad_item_of_a_list_is_named_by_its_index():
    assert faults(LETTERS, ["Z", "A", []]) == [("not_in_list", "/X/0"), ("wrong_type", "/X/2")]
