"""Which fields need which underliers (§2.1 to §2.7).

The flat layout has one list of indices for every asset class. A published index is told by its
code list. A proprietary one is told by the reference data, and may be of any class without it.
"""

from collections.abc import Container

from upi_gen.codes import Seniority, TermUnit
from upi_gen.otc_isin.values import LegPrices, Names, PricedCommodity, RateSet
from upi_gen.problems import Problem, problem
from upi_gen.reference import Reference
from upi_gen.values import Commodity, Term

_CREDIT, _COMMODITIES, _MULTI_ASSET = "Credit", "Commodities", "Other"


def check_some_underlier(
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
    leg: RateSet | None,
    commodity: PricedCommodity | None,
) -> Problem | None:
    """There is at least one ISIN, LEI, index, reference rate or base product."""
    given = isins or leis or indices or proprietary or leg or commodity
    return None if given else problem("no_underlier")


def check_seniority(
    seniority: Seniority | None, isins: Names | None, leis: Names | None
) -> Problem | None:
    """A debt seniority goes with an ISIN or an LEI."""
    if seniority is None or isins or leis:
        return None
    return problem("not_applicable", what="Debt Seniority", to="an ISIN or an LEI")


def check_index_term(
    term: Term | None, indices: Names | None, proprietary: Names | None, credit: Container[str]
) -> Problem | None:
    """A term goes with an index. A credit or proprietary index needs one, and any other's is 0."""
    if proprietary or _among(credit, indices):
        return None if term else problem("index_needs", what="Underlying Instrument Index Term")
    if term is None:
        return None
    if not indices:
        return problem("not_applicable", what="Underlying Instrument Index Term", to="an index")
    return problem("index_term_not_zero") if term.value else None


def check_credit_series(
    number: int | None, indices: Names | None, proprietary: Names | None, what: str
) -> Problem | None:
    """A single credit index needs a series and a version, from 1 unless it is proprietary.

    With several they are optional, and with none they do not apply.
    """
    count = len(indices or ()) + len(proprietary or ())
    if count == 0 and number is not None:
        return problem("not_applicable", what=what, to="a credit index")
    if count == 1 and number is None:
        return problem("index_needs", what=what)
    return problem("zero_series") if count == 1 and indices and number == 0 else None


def check_mixed_series(
    number: int | None,
    indices: Names | None,
    proprietary: Names | None,
    what: str,
    credit: Container[str],
    reference: Reference,
) -> Problem | None:
    """Among indices of any asset class, the credit ones decide the series and the version."""
    perhaps = _perhaps_of(_CREDIT, proprietary, reference)
    surely = [name for name in perhaps if _CREDIT in (reference.index_classes(name) or ())]
    if number is None and perhaps and not surely:
        return None
    return check_credit_series(number, _among(credit, indices), perhaps, what)


def check_commodity_underlier(
    leg: PricedCommodity | None,
    indices: Names | None,
    proprietary: Names | None,
    commodity: Container[str],
    reference: Reference,
) -> Problem | None:
    """A base product needs the index OTHER, a proprietary index or a commodity reference price."""
    if leg is None or leg.prices or _perhaps_of(_COMMODITIES, proprietary, reference):
        return None
    return None if _among(commodity, indices) else problem("no_commodity_underlier")


def check_first_leg_priced(
    leg: PricedCommodity | None, other_leg: PricedCommodity | None
) -> Problem | None:
    """The second commodity leg has reference prices only if the first has."""
    if leg and other_leg and other_leg.prices and not leg.prices:
        what, to = "Other Reference Rate Commodities", "a first leg with Reference Rate Commodities"
        return problem("not_applicable", what=what, to=to)
    return None


def check_other_prices(prices: LegPrices | None, other: Commodity | None) -> Problem | None:
    """Reference prices for a second leg need its base product."""
    if prices and prices.other_prices and other is None:
        return problem("not_applicable", what="Other Reference Rate", to="an Other Base Product")
    return None


def default_index_term(
    term: Term | None, indices: Names | None, proprietary: Names | None
) -> tuple[Term | None, Names | None, Names | None]:
    """Give an index with no term 0 DAYS. An index that became an ISIN leaves no term behind."""
    if not (indices or proprietary):
        return None, indices, proprietary
    return term or Term(0, TermUnit.DAYS), indices, proprietary


def _among(codes: Container[str], indices: Names | None) -> Names:
    return tuple(name for name in indices or () if name in codes)


def _perhaps_of(asset_class: str, proprietary: Names | None, reference: Reference) -> Names:
    """The proprietary indices that the reference data does not list under other classes only."""
    return tuple(
        name
        for name in proprietary or ()
        if not (listed_for := reference.index_classes(name))
        or asset_class in listed_for
        or _MULTI_ASSET in listed_for
    )
