"""Lists of underliers: the codes that they may hold, and their one form (§2.1, §3.1, §3.3)."""

import re
from collections.abc import Iterable
from typing import TypeVar, cast

from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.otc_isin.values import LegPrices, Names, PricedCommodity, RateSet
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Reference
from upi_gen.rules.identifiers import (
    OTC_PREFIX,
    OTHER,
    check_isin,
    check_lei,
    isin_adds_up,
    wrong_scheme,
)
from upi_gen.rules.terms import reduce_term
from upi_gen.rules.underliers import PROPRIETARY
from upi_gen.values import Term

T = TypeVar("T")

_USER_ASSIGNED = re.compile("Q[M-Y]|X[A-Z]")
"""Prefixes that ISO 3166 leaves free. Issued OTC ISINs have indices under them."""


def check_listed_isin(isin: str) -> Problem | None:
    """An ISIN is valid. Where the field's pattern allows, it may be OTHER or an OTC ISIN."""
    if isin == OTHER:
        return None
    if isin.startswith(OTC_PREFIX):
        wrong = problem("invalid_isin", hint=f"The check digit of {quote(isin)} is wrong")
        return None if isin_adds_up(isin) else wrong
    finding = check_isin(isin)
    if finding and _USER_ASSIGNED.match(isin) and isin_adds_up(isin):
        return problem("inferred", what=f"That the DSB takes the ISIN prefix {isin[:2]}")
    return finding


def check_listed_lei(lei: str) -> Problem | None:
    """An LEI with wrong check digits gets a notice, since the DSB does not test them."""
    return None if lei == OTHER else check_lei(lei)


def check_index_is_listed(name: str, reference: Reference) -> Problem | None:
    """A proprietary index is listed for some asset class, if a list is loaded."""
    listed_for = reference.index_classes(name)
    if not listed_for and (misplaced := wrong_scheme(name, PROPRIETARY)):
        return misplaced
    if listed_for is None:
        return problem("index_not_checked", index=quote(name))
    return None if listed_for else problem("unlisted_proprietary_index", index=quote(name))


def check_list_order(underliers: object) -> Problem | None:
    """A list of several underliers is sorted, and gets a notice."""
    if any(len(names) > 1 for names in _lists(underliers)):
        return problem("inferred", what="The order of a list of underliers")
    return None


def check_joined_order(indices: Names | None, isins: Names | None) -> Problem | None:
    """An equity index that joins other ISINs is sorted among them, and gets a notice."""
    _, joined = index_names_to_isins(indices, isins)
    return None if check_list_order(isins) else check_list_order(joined)


def sort_underliers(underliers: T) -> T:
    """Sort a list of underliers and drop repeats. Each OTHER is a different underlier, and stays.

    >>> sort_underliers(("US4592001014", "OTHER", "US4592001014", "OTHER"))
    ('OTHER', 'OTHER', 'US4592001014')
    """
    ordered: object = underliers
    match underliers:
        case tuple():
            ordered = _sorted(underliers)
        case RateSet(rates, term):
            ordered = RateSet(_sorted(rates), term)
        case PricedCommodity(commodity, prices):
            ordered = PricedCommodity(commodity, sort_underliers(prices))
        case LegPrices(prices, other_prices):
            ordered = LegPrices(_sorted(prices), sort_underliers(other_prices))
    return cast(T, ordered)


def reduce_shared_term(stated: T) -> T:
    """State a term in its largest exact unit: days as weeks, months as years, zero as 0 DAYS."""
    if isinstance(stated, RateSet):
        return cast(T, RateSet(stated.rates, reduce_term(stated.term)))
    return cast(T, reduce_term(stated)) if isinstance(stated, Term) else stated


def index_names_to_isins(
    indices: Names | None, isins: Names | None
) -> tuple[Names | None, Names | None]:
    """Move each equity index whose name has an ISIN into the list of ISINs.

    >>> index_names_to_isins(("KOSPI 200",), None)
    (None, ('KRD020020016',))
    """
    named = tuple(name for name in indices or () if name not in EQUITY_INDEX_ISINS)
    mapped = tuple(EQUITY_INDEX_ISINS[name] for name in indices or () if name not in named)
    return named or None, (*(isins or ()), *mapped) or None


def _sorted(names: Names) -> Names:
    return tuple(sorted([*set(names) - {OTHER}, *[OTHER] * names.count(OTHER)]))


def _lists(underliers: object) -> Iterable[Names]:
    match underliers:
        case tuple():
            return [underliers]
        case RateSet(names) | PricedCommodity(_, tuple() as names):
            return [names]
        case LegPrices(prices, other_prices):
            return [prices, other_prices or ()]
    return []
