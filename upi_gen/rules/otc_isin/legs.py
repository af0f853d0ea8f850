"""Which of two legs comes first (§3.2).

The document's eleven cases are one rule, `_in_order`. The functions that rows name differ only in
how a layout holds its legs.
"""

from collections.abc import Container
from typing import TypeVar, cast

from upi_gen.codes import OptionType, TermUnit
from upi_gen.otc_isin.values import LegPrices, PricedCommodity, RateSet
from upi_gen.problems import Problem, problem
from upi_gen.rules.currencies import OptionalType, flip
from upi_gen.rules.legs import check_case_twins, order_legs
from upi_gen.rules.otc_isin.lists import reduce_shared_term, sort_underliers
from upi_gen.values import Commodity, CommodityLeg, RateLeg

_UNITS = (TermUnit.DAYS, TermUnit.WEEK, TermUnit.MNTH, TermUnit.YEAR)

_Piece = str | RateSet | PricedCommodity | None
_First = tuple[str, RateSet | None, PricedCommodity | None]
_Second = tuple[str | None, RateSet | None, PricedCommodity | None]
_Single = TypeVar("_Single", RateLeg, CommodityLeg)
_Leg = TypeVar("_Leg", bound=tuple[_Piece, ...])
_OtherLeg = TypeVar("_OtherLeg", bound=tuple[_Piece, ...])


def order_whole_legs(
    currency: str,
    rates: RateSet | None,
    commodity: PricedCommodity | None,
    other_currency: str | None,
    other_rates: RateSet | None,
    other_commodity: PricedCommodity | None,
) -> tuple[*_First, *_Second]:
    """Order two legs by currency, else by rate, else by commodity, and move each one whole."""
    leg, other = _in_order(
        (currency, rates, commodity), (other_currency, other_rates, other_commodity)
    )
    return *leg, *other


def order_option_legs(
    currency: str,
    rates: RateSet | None,
    commodity: PricedCommodity | None,
    other_currency: str | None,
    other_rates: RateSet | None,
    other_commodity: PricedCommodity | None,
    option_type: OptionalType,
) -> tuple[*_First, *_Second, OptionalType]:
    """Order two legs by currency, rate or commodity. If the currencies move, flip the option."""
    legs: tuple[*_First, *_Second] = order_whole_legs(
        currency, rates, commodity, other_currency, other_rates, other_commodity
    )
    return *legs, option_type if legs[0] == currency else flip(option_type)


def order_contract_legs(leg: _Single, other: _Single) -> tuple[_Single, _Single]:
    """Order two legs: rates by name, term unit and term value; commodities by tree, then price."""
    if isinstance(leg, CommodityLeg):
        return order_legs(leg, other)
    first, second = RateSet((leg.rate,), leg.term), RateSet((other.rate,), other.term)
    return (other, leg) if _rank(second) < _rank(first) else (leg, other)


def order_contract_inflation_legs(
    leg: RateLeg, other: RateLeg, inflation_rates: Container[str]
) -> tuple[RateLeg, RateLeg]:
    """Order two inflation legs by name and term. Against a floating rate, inflation is first."""
    return order_contract_legs(leg, other) if other.rate in inflation_rates else (leg, other)


def order_rates_legs(
    currency: str, rates: RateSet, other_currency: str | None, other_rates: RateSet | None
) -> tuple[str, RateSet, str | None, RateSet | None]:
    """Order two rates legs by currency, else by rate, term unit and term value."""
    leg, other = _in_order((currency, rates), (other_currency, other_rates))
    return *leg, *other


def order_commodity_legs(
    currency: str,
    commodity: Commodity,
    other_currency: str | None,
    other_commodity: Commodity | None,
    prices: LegPrices | None,
) -> tuple[str, Commodity, str | None, Commodity | None, LegPrices | None]:
    """Order two commodity legs by currency, else by place in the tree and reference price."""
    first, second = (prices.prices, prices.other_prices) if prices else (None, None)
    other = PricedCommodity(other_commodity, second) if other_commodity else None
    (currency, leg), (other_currency, other) = _in_order(
        (currency, PricedCommodity(commodity, first)), (other_currency, other)
    )
    if other is None:
        return currency, commodity, other_currency, None, prices
    prices = LegPrices(leg.prices, other.prices) if leg.prices else None
    return currency, leg.commodity, other_currency, other.commodity, prices


def check_rates_differ(rates: RateSet | None, other_rates: RateSet | None) -> Problem | None:
    """The two legs differ in rates or in term, once the terms are reduced."""
    first, second = (sort_underliers(reduce_shared_term(each)) for each in (rates, other_rates))
    return problem("identical_legs") if first and first == second else None


def check_rate_case_twins(rates: RateSet | None, other_rates: RateSet | None) -> Problem | None:
    """Two rates that differ only in case are ordered by code point, and get a notice."""
    if not (rates and other_rates):
        return None
    return check_case_twins(*(RateLeg(min(each.rates), each.term) for each in (rates, other_rates)))


def check_half_priced(leg: PricedCommodity | None, other: PricedCommodity | None) -> Problem | None:
    """Commodity legs of which only the first has a reference price stay, and get a notice."""
    if leg and other and leg.prices and not other.prices:
        return problem("inferred", what="That a commodity leg with no reference price stays second")
    return None


def check_lone_piece(
    currency: str | None,
    rates: RateSet | None,
    commodity: PricedCommodity | None,
    other_currency: str | None,
    other_rates: RateSet | None,
    other_commodity: PricedCommodity | None,
) -> Problem | None:
    """A rate or a commodity that stays behind while the rest of its leg moves gets a notice."""
    first = currency, sort_underliers(reduce_shared_term(rates)), sort_underliers(commodity)
    second = (
        other_currency,
        sort_underliers(reduce_shared_term(other_rates)),
        sort_underliers(other_commodity),
    )
    lone = (rates and not other_rates) or (commodity and not other_commodity)
    if lone and _in_order(first, second) != (first, second):
        return problem("inferred", what="That a lone rate or commodity stays while its leg moves")
    return None


def check_block_order(other_currency: str | None, other_leg: object) -> Problem | None:
    """An asset class with two legs or two currencies is ordered by itself, and gets a notice."""
    if other_currency is None and other_leg is None:
        return None
    return problem("inferred", what="The order of these two legs")


def check_flipped(
    currency: str | None, other: str | None, option_type: OptionType | None
) -> Problem | None:
    """A call or put that flips with its FX pair gets a notice."""
    if currency and other and other < currency and flip(option_type) != option_type:
        what = f"That swapping {currency} and {other} turns {option_type} into {flip(option_type)}"
        return problem("inferred", what=what)
    return None


def _in_order(leg: _Leg, other: _OtherLeg) -> tuple[_Leg, _OtherLeg]:
    """Choose the order by the first piece in which the legs differ, and move each leg whole.

    A leg's pieces are its currency, its rates and its commodity. One with no counterpart in the
    other leg has no say, and stays where it is.
    """
    pairs = list(zip(leg, other, strict=True))
    paired = [pair for pair in pairs if _counterparts(*pair)]
    if [_rank(first) for first, _ in paired] <= [_rank(second) for _, second in paired]:
        return leg, other
    moved = zip(*(pair[::-1] if pair in paired else pair for pair in pairs), strict=True)
    return cast(tuple[_Leg, _OtherLeg], tuple(moved))


def _counterparts(piece: _Piece, other: _Piece) -> bool:
    if isinstance(piece, PricedCommodity) and isinstance(other, PricedCommodity):
        # A record cannot hold prices for the second leg alone.
        return bool(piece.prices) == bool(other.prices)
    return piece is not None and other is not None


def _rank(piece: _Piece) -> tuple[object, ...]:
    if isinstance(piece, RateSet):
        return piece.rates, _UNITS.index(piece.term.unit), piece.term.value
    if isinstance(piece, PricedCommodity):
        place = piece.commodity
        tree = place.base_product, place.sub_product or "", place.additional_sub_product or ""
        return tree, piece.prices or ()
    return (piece,)
