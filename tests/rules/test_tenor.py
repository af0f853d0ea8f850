"""The term of contract, against the DSB's tenor calculator."""

import csv
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.requests import problems
from upi_gen.otc_isin.values import EffectiveDate
from upi_gen.pipeline import catalog
from upi_gen.rules.otc_isin.tenor import check_effective_date, term_between
from upi_gen.values import Term

DAYS_IN = {"DAYS": 1, "WEEK": 7, "MNTH": 30.44, "YEAR": 365.25}


def outcome(effective, expiry):
    """What the calculator prints. It has no limit on the expiry date, so this is the rule alone."""
    if len(effective) > len("YYYY-MM-DD") or len(expiry) > len("YYYY-MM-DD"):
        request = catalog.example("Other.Swap.Non_Standard.InstRefDataReporting.Flat")
        request["Attributes"] |= {"EffectiveDate": effective, "ExpiryDate": expiry}
        assert [code for code, _ in problems(request)] == ["not_a_date"]
        return "", "ERROR"
    start, end = date.fromisoformat(effective), date.fromisoformat(expiry)
    if check_effective_date(EffectiveDate(start), end):
        return "", "ERROR"
    term = term_between(start, end)
    return str(term.value), term.unit


@pytest.mark.conformance
def test_all_thirty_of_the_calculators_cases_hold(dsb):
    with (dsb / "tables" / "tenor-cases.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert len(cases) == 30
    for case in cases:
        expected = case["expected_value"], case["expected_unit"]
        assert outcome(case["effective_date"], case["expiry_date"]) == expected, case


@pytest.mark.parametrize(
    ("effective", "expiry", "value", "unit"),
    [
        ("2019-02-01", "2019-03-01", 1, "MNTH"),  # It is also four weeks.
        ("2019-07-11", "2022-04-05", 999, "DAYS"),
        ("2019-07-11", "2022-04-06", 143, "WEEK"),
        ("2011-10-29", "2092-03-15", 965, "MNTH"),  # The remainder borrows a leap February.
        ("2011-10-29", "2093-03-15", 976, "MNTH"),
        ("2000-01-01", "2100-07-01", 101, "YEAR"),  # Half a year rounds up.
        ("2000-01-01", "2100-06-01", 100, "YEAR"),
    ],
)
def test_a_term_takes_the_largest_exact_unit_that_fits(effective, expiry, value, unit):
    assert term_between(*map(date.fromisoformat, (effective, expiry))) == Term(value, unit)


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)), st.integers(1, 140_000))
def test_a_term_is_within_half_a_unit_of_the_days_that_it_stands_for(effective, days):
    term = term_between(effective, effective + timedelta(days))
    calendar_drift = 5
    assert 1 <= term.value <= 999
    assert abs(term.value * DAYS_IN[term.unit] - days) <= (
        DAYS_IN[term.unit] / 2 + calendar_drift + 16 * (term.unit == "YEAR")
    )
