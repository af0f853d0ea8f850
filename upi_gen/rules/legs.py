"""Two legs: which pairs are allowed, and which leg comes first (§2.2, §4.3, §4.4, §4.9)."""

from collections.abc import Container
from typing import TypeVar, cast

from upi_gen.problems import Problem, problem
from upi_gen.rules.currencies import OptionalCurrency
from upi_gen.rules.terms import length, reduce_terms
from upi_gen.values import Basket, CommodityLeg, CommodityPrice, RateLeg

Leg = TypeVar("Leg", bound=RateLeg | Basket | CommodityLeg)
OtherLeg = TypeVar("OtherLeg", bound=RateLeg | Basket | CommodityLeg | None)


def check_legs_differ(leg: object, other_leg: object) -> Problem | None:
    """The two legs differ in rate or in term, once the terms are reduced."""
    if isinstance(leg, RateLeg) and reduce_terms(leg) == reduce_terms(other_leg):
        return problem("identical_legs")
    return None


def check_case_twins(leg: object, other_leg: object) -> Problem | None:
    """Two names that differ only in case are ordered by code point, and get a notice."""
    name, other = _name(leg), _name(other_leg)
    if name != other and name.lower() == other.lower():
        return problem("inferred", what="The order of two rates that differ only in case")
    return None


def check_commodity_legs(leg: CommodityLeg, other_leg: CommodityLeg | None) -> Problem | None:
    """An index cannot have a second leg."""
    if other_leg is None or isinstance(leg.underlier, (CommodityPrice, Basket)):
        return None
    return problem("index_with_other_leg")


def order_legs(leg: Leg, other_leg: OtherLeg) -> tuple[Leg, OtherLeg]:
    """Order two legs: rates by name, then term; commodities by tree, then price; baskets last.

    Legs that tie, such as 1 MNTH and 30 DAYS of one rate, stay as stated.
    """
    if other_leg is not None and _rank(other_leg) < _rank(leg):
        return cast(Leg, other_leg), cast(OtherLeg, leg)
    return leg, other_leg


def order_inflation_legs(
    leg: RateLeg, other_leg: RateLeg, inflation_rates: Container[str]
) -> tuple[RateLeg, RateLeg]:
    """Order two inflation legs by name, then term. Against a floating rate, inflation is first."""
    return order_legs(leg, other_leg) if other_leg.rate in inflation_rates else (leg, other_leg)


def order_legs_by_currency(
    currency: str, leg: Leg, other_currency: OptionalCurrency, other_leg: OtherLeg
) -> tuple[str, Leg, OptionalCurrency, OtherLeg]:
    """Sort two currencies, each with its leg (a lone leg stays); with one, order the legs."""
    if other_currency is None:
        leg, other_leg = order_legs(leg, other_leg)
    elif other_currency < currency:
        if other_leg is None:
            return other_currency, leg, currency, other_leg
        return other_currency, cast(Leg, other_leg), currency, cast(OtherLeg, leg)
    return currency, leg, other_currency, other_leg


def _name(leg: object) -> str:
    if isinstance(leg, RateLeg):
        return leg.rate
    if isinstance(leg, CommodityLeg) and isinstance(leg.underlier, CommodityPrice):
        return leg.underlier.name
    return ""


def _rank(leg: RateLeg | Basket | CommodityLeg) -> tuple[str, bool, str, int]:
    if isinstance(leg, RateLeg):
        return "", False, leg.rate, length(leg.term)
    if isinstance(leg, Basket):
        return "", True, "", 0
    place = leg.commodity
    tree = f"{place.base_product}{place.sub_product or ''}{place.additional_sub_product or ''}"
    return tree, isinstance(leg.underlier, Basket), _name(leg), 0
