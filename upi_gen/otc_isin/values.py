"""The value types that a contract has and a UPI does not."""

from datetime import date
from decimal import Decimal

from attrs import frozen

from upi_gen.values import Commodity, Term

__all__ = [
    "BasisPoints",
    "EffectiveDate",
    "LegPrices",
    "MonetaryValue",
    "NoPrice",
    "Percentage",
    "PricedCommodity",
    "RateSet",
    "Strike",
    "Yield",
]

Names = tuple[str, ...]
"""The codes or names in one list of underliers."""


@frozen
class EffectiveDate:
    """The day on which a contract starts. A record holds the term from then to expiry."""

    day: date
    expiry_adjusted: bool | None = None
    method: str | None = None


@frozen
class RateSet:
    """The floating or inflation rates of one leg, with the tenor that they share."""

    rates: Names
    term: Term


@frozen
class PricedCommodity:
    """One leg's place in the commodity tree, with its reference prices if it has any."""

    commodity: Commodity
    prices: Names | None = None


@frozen
class LegPrices:
    """The commodity reference prices of the first leg, and of the second if it has any."""

    prices: Names
    other_prices: Names | None = None


@frozen
class MonetaryValue:
    """A strike price in a currency. A non-standard equity option may leave the currency out."""

    price: Decimal
    currency: str | None = None


@frozen
class Percentage:
    """A strike price in percent."""

    price: Decimal


@frozen
class Yield:
    """A strike price as a yield."""

    price: Decimal


@frozen
class BasisPoints:
    """A strike price in basis points."""

    price: Decimal


@frozen
class NoPrice:
    """A strike price that is still pending."""

    currency: str | None = None


@frozen
class Strike:
    """The strike price of a standard equity option, such as 100 of the type Percentage."""

    type: str
    price: Decimal
