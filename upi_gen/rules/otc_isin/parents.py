"""A contract's underliers as its parent UPI has them: one as it is, several as a basket.

The source is appendix 2 of the product definition for Other : Forward : Non_Standard.
"""

from collections.abc import Callable
from typing import TypeVar, overload

from upi_gen.codes import AssetType, Seniority
from upi_gen.otc_isin.values import LegPrices, Names, RateSet
from upi_gen.problems import Problem, problem
from upi_gen.reference import Reference
from upi_gen.rules.otc_isin.scenarios import is_one_name
from upi_gen.values import (
    Basket,
    Commodity,
    CommodityIndex,
    CommodityLeg,
    CommodityPrice,
    CreditIndex,
    Debt,
    LegalEntity,
    ProprietaryCreditIndex,
    ProprietaryIndex,
    RateLeg,
    Security,
    Swap,
    Term,
    Underlying,
)

T = TypeVar("T")
_Credit = Debt | CreditIndex | ProprietaryCreditIndex | Basket


@overload
def parent_rate(leg: RateSet) -> RateLeg | Basket: ...
@overload
def parent_rate(leg: None) -> None: ...
def parent_rate(leg: RateSet | None) -> RateLeg | Basket | None:
    """One rate keeps its term. Several are a basket."""
    return _one_or_basket(_rates(leg)) if leg else None


def parent_rate_or_bond(leg: RateSet | None, isins: Names | None) -> RateLeg | Security | Basket:
    """One rate or one bond stands as it is. Several, of either kind, are a basket."""
    return _one_or_basket([*_rates(leg), *_each(Security, isins)])


def parent_bond(isins: Names) -> Security | Basket:
    """One bond stands as it is. Several are a basket."""
    return _one_or_basket(_each(Security, isins))


def parent_equity(
    isins: Names | None, proprietary: Names | None
) -> Security | ProprietaryIndex | Basket:
    """One share or index stands as it is. Several, of any kind, are a basket."""
    return _one_or_basket([*_each(Security, isins), *_each(ProprietaryIndex, proprietary)])


def check_parent_seniority(
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
) -> Problem | None:
    """A UPI on one bond or one borrower needs its seniority."""
    if is_one_name(isins, leis, indices, proprietary) and seniority is None:
        return problem("parent_lacks", what="a Debt Seniority for its one ISIN or LEI")
    return None


def parent_credit(
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
    term: Term | None,
    series: int | None,
    version: int | None,
) -> _Credit:
    """One name keeps its seniority, and one index its term, series and version."""
    if sum(len(names or ()) for names in (isins, leis, indices, proprietary)) > 1:
        return Basket()
    if isins or leis:
        assert seniority, "check_parent_seniority has passed"
        return Debt(Security(isins[0]) if isins else _each(LegalEntity, leis)[0], seniority)
    assert term, "check_index_term has passed"
    assert series is not None and version is not None, "check_credit_series has passed"
    if proprietary:
        return ProprietaryCreditIndex(proprietary[0], term, series, version)
    return CreditIndex(_each(str, indices)[0], term, series, version)


def parent_equity_underlying(
    asset_type: AssetType, isins: Names | None, proprietary: Names | None
) -> Underlying[Security | ProprietaryIndex | Basket]:
    """The equity underlier, under the contract's asset type."""
    return Underlying(asset_type, parent_equity(isins, proprietary))


def parent_credit_underlying(
    asset_type: AssetType,
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
    term: Term | None,
    series: int | None,
    version: int | None,
) -> Underlying[_Credit]:
    """The credit underlier, under the contract's asset type."""
    credit = parent_credit(seniority, isins, leis, indices, proprietary, term, series, version)
    return Underlying(asset_type, credit)


def parent_credit_or_swap(
    asset_type: AssetType,
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
    term: Term | None,
    series: int | None,
    version: int | None,
    reference: Reference,
) -> Underlying[_Credit | Swap]:
    """The same, but that one OTC ISIN stands for its own parent."""
    credit = parent_credit(seniority, isins, leis, indices, proprietary, term, series, version)
    swap = parent_swap(isins[0], reference) if isins and isinstance(credit, Debt) else None
    return Underlying(asset_type, swap if swap and swap.upi else credit)


def check_parent_swap(isin: str, reference: Reference) -> Problem | None:
    """A UPI on a swap needs that swap's UPI."""
    if parent_swap(isin, reference).upi:
        return None
    hint = f"The record of {isin} names no parent. Import the download that has its UPI"
    return problem("parent_lacks", hint=hint, what="the UPI of its underlying swap")


def parent_swap(isin: str, reference: Reference) -> Swap:
    """An underlying OTC ISIN stands for its own parent."""
    record = reference.record(isin)
    return Swap(record.parent_upi if record else "")


def parent_commodity(
    prices: Names | None, indices: Names | None, proprietary: Names | None
) -> CommodityPrice | CommodityIndex | ProprietaryIndex | Basket:
    """One price or index stands as it is. Several, of any kind, are a basket."""
    published = _each(CommodityIndex, indices)
    return _one_or_basket(
        [*_each(CommodityPrice, prices), *published, *_each(ProprietaryIndex, proprietary)]
    )


def parent_first_leg(
    commodity: Commodity, prices: LegPrices | None, indices: Names | None, proprietary: Names | None
) -> CommodityLeg:
    """The first commodity leg holds the first prices and every index."""
    underlier = parent_commodity(prices.prices if prices else None, indices, proprietary)
    return CommodityLeg(underlier, commodity)


def check_parent_second_leg(
    prices: LegPrices | None, other_commodity: Commodity | None, other_currency: str | None
) -> Problem | None:
    """A UPI with a second commodity or a second currency needs that leg's reference price."""
    if (other_commodity or other_currency) and not (prices and prices.other_prices):
        what = "an Other Reference Rate and an Other Base Product for its second commodity leg"
        return problem("parent_lacks", what=what)
    return None


def parent_second_leg(commodity: Commodity | None, prices: LegPrices | None) -> CommodityLeg | None:
    """The second commodity leg maps like the first."""
    if commodity is None or prices is None:
        return None
    return CommodityLeg(parent_commodity(prices.other_prices, None, None), commodity)


def _rates(leg: RateSet | None) -> list[RateLeg]:
    return [RateLeg(rate, leg.term) for rate in leg.rates] if leg else []


def _each(kind: Callable[[str], T], names: Names | None) -> list[T]:
    return [kind(name) for name in names or ()]


def _one_or_basket(underliers: list[T]) -> T | Basket:
    return underliers[0] if len(underliers) == 1 else Basket()
