"""The term of a contract, stated as a tenor or worked out as the DSB's tenor calculator does."""

from calendar import monthrange
from datetime import date
from typing import TypeVar

from upi_gen.codes import TermUnit
from upi_gen.otc_isin.values import EffectiveDate, RateSet
from upi_gen.problems import Problem, problem
from upi_gen.rules.terms import reduce_term
from upi_gen.values import Term

Stated = TypeVar("Stated", Term | EffectiveDate, Term | EffectiveDate | None)

_MOST_UNITS = 999
_HALF_A_MONTH = 15


def term_between(effective: date, expiry: date) -> Term:
    """The term in its largest exact unit or, if that takes over 999, rounded in a larger one.

    >>> term_between(date(2019, 7, 11), date(2019, 10, 24))
    Term(value=15, unit=<TermUnit.WEEK: 'WEEK'>)
    """
    days = (expiry - effective).days
    months = (expiry.year - effective.year) * 12 + expiry.month - effective.month
    nearest_month = _nearest_month(effective, expiry, months)
    ladder = [
        Term(days, TermUnit.DAYS),
        Term((days + 3) // 7, TermUnit.WEEK),
        Term(nearest_month, TermUnit.MNTH),
        Term((nearest_month + 6) // 12, TermUnit.YEAR),
    ]
    same_day = expiry.day == effective.day
    exact = [True, days % 7 == 0, same_day, same_day and months % 12 == 0]
    largest_exact = max(rung for rung, fits in enumerate(exact) if fits)
    return next((term for term in ladder[largest_exact:] if term.value <= _MOST_UNITS), ladder[-1])


def check_effective_date(stated: Term | EffectiveDate | None, expiry: date) -> Problem | None:
    """An effective date is before the expiry date, by no more than 999 years."""
    if not isinstance(stated, EffectiveDate):
        return None
    if expiry <= stated.day:
        return problem("expiry_not_after_effective", effective=stated.day, expiry=expiry)
    if term_between(stated.day, expiry).value > _MOST_UNITS:
        return problem("term_too_long", effective=stated.day, expiry=expiry, most=_MOST_UNITS)
    return None


def check_calculated_term(stated: Term | EffectiveDate | None, expiry: date) -> Problem | None:
    """A term that the calculator rounds to whole years of months is reduced, and gets a notice."""
    if not isinstance(stated, EffectiveDate) or expiry <= stated.day:
        return None
    term = term_between(stated.day, expiry)
    if reduce_term(term) == term:
        return None
    what = f"That a calculated term of contract of {term.value} {term.unit} is reduced"
    return problem("inferred", what=what)


def check_one_term(
    tenor: Term | None, effective: EffectiveDate | None, leg: RateSet | None
) -> Problem | None:
    """The term of contract is a tenor or an effective date, and a reference rate needs it."""
    if tenor and effective:
        return problem("term_stated_twice")
    return problem("no_term_of_contract") if leg and not (tenor or effective) else None


def check_term_is_stated(tenor: Term | None, effective: EffectiveDate | None) -> Problem | None:
    """The term of contract is a tenor or an effective date, and not both."""
    if tenor and effective:
        return problem("term_stated_twice")
    return None if tenor or effective else problem("term_not_stated")


def term_from_dates(stated: Stated, expiry: date) -> tuple[Stated, date]:
    """State the term of contract as a tenor, when it was given by its effective date."""
    return term_between(stated.day, expiry) if isinstance(stated, EffectiveDate) else stated, expiry


def tenor_for_effective_date(
    tenor: Term | None, effective: EffectiveDate | None, expiry: date
) -> tuple[Term | None, None, date]:
    """Put the term of contract in the place of an effective date."""
    return term_between(effective.day, expiry) if effective else tenor, None, expiry


def _nearest_month(effective: date, expiry: date, months: int) -> int:
    remainder = expiry.day - effective.day
    if remainder < 0:
        months -= 1
        remainder += 31 if expiry.month == 1 else monthrange(expiry.year, expiry.month - 1)[1]
    return months + (remainder >= _HALF_A_MONTH)
