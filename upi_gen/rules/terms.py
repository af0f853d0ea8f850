"""Terms: their one form, and their order (§4.7)."""

from typing import TypeVar, cast

from upi_gen.codes import TermUnit
from upi_gen.values import CreditIndex, ProprietaryCreditIndex, RateLeg, Term, Underlying

T = TypeVar("T")

_DAYS_IN = {TermUnit.DAYS: 1, TermUnit.WEEK: 7, TermUnit.MNTH: 30, TermUnit.YEAR: 365}
_NEXT_UNIT = {TermUnit.DAYS: (7, TermUnit.WEEK), TermUnit.MNTH: (12, TermUnit.YEAR)}
_NO_TERM = Term(0, TermUnit.DAYS)


def reduce_term(term: Term) -> Term:
    """State a term in its largest exact unit.

    >>> reduce_term(Term(24, TermUnit.MNTH))
    Term(value=2, unit=<TermUnit.YEAR: 'YEAR'>)
    """
    if term.value == 0:
        return _NO_TERM
    if term.unit in _NEXT_UNIT:
        size, unit = _NEXT_UNIT[term.unit]
        if term.value % size == 0:
            return Term(term.value // size, unit)
    return term


def reduce_terms(underlier: T) -> T:
    """State a term in its largest exact unit: days as weeks, months as years, zero as 0 DAYS."""
    reduced: object = underlier
    if isinstance(underlier, RateLeg):
        if (term := reduce_term(underlier.term)) is not underlier.term:
            reduced = RateLeg(underlier.rate, term)
    elif isinstance(underlier, (CreditIndex, ProprietaryCreditIndex)):
        if (term := reduce_term(underlier.term)) is not underlier.term:
            reduced = type(underlier)(underlier.name, term, underlier.series, underlier.version)
    elif isinstance(underlier, Underlying):
        reduced = underlier.on(reduce_terms(underlier.underlier))
    return cast(T, reduced)


def length(term: Term) -> int:
    """A term in days, as the DSB counts them to order two legs (§4.4).

    >>> length(Term(-2, TermUnit.MNTH))
    -60
    """
    return term.value * _DAYS_IN[term.unit]
