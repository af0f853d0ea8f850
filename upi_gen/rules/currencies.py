"""Currency pairs and their settlement (§3, §4.2, §4.5, §4.6)."""

from collections.abc import Mapping
from typing import TypeVar

from upi_gen.codes import Delivery, OptionType
from upi_gen.problems import Problem, problem

OptionalCurrency = TypeVar("OptionalCurrency", str, str | None)
OptionalType = TypeVar("OptionalType", OptionType, OptionType | None)

_OPPOSITE: Mapping[OptionType | None, OptionType] = {
    OptionType.CALL: OptionType.PUTO,
    OptionType.PUTO: OptionType.CALL,
}


def check_currencies(currency: str | None, other: str | None) -> Problem | None:
    """The two currencies differ."""
    return problem("identical_currencies") if other is not None and currency == other else None


def check_offshore_pair(
    currency: str, other: str, place: str | None, offshore: Mapping[str | None, str]
) -> Problem | None:
    """The two currencies differ, but for CNY against CNY settled in Hong Kong."""
    if currency != other or currency not in offshore or place is None:
        return check_currencies(currency, other)
    if place == offshore[currency]:
        return None
    return problem("place_of_settlement", currency=currency, place=offshore[currency])


def check_cash_settled(settlement_currency: str | None, delivery: Delivery) -> Problem | None:
    """A settlement currency means cash delivery."""
    if settlement_currency is None or delivery is Delivery.CASH:
        return None
    return problem("delivery_must_be_cash")


def check_unflipped(
    currency: str | None, other: str | None, option_type: OptionType | None
) -> Problem | None:
    """A call or put keeps its type when its currencies are sorted, and gets a notice."""
    if currency and other and other < currency and option_type in _OPPOSITE:
        return problem("option_not_flipped", currency=currency, other=other, type=option_type)
    return None


def order_currencies(currency: str, other: OptionalCurrency) -> tuple[str, OptionalCurrency]:
    """Put the two currencies in alphabetical order.

    >>> order_currencies("USD", "EUR")
    ('EUR', 'USD')
    """
    return (other, currency) if other is not None and other < currency else (currency, other)


def flip(option_type: OptionalType) -> OptionalType:
    """A call on one currency is a put on the other. A chooser is a chooser on both."""
    return _OPPOSITE.get(option_type, option_type)


def order_option_pair(
    currency: str, other: str, option_type: OptionalType
) -> tuple[str, str, OptionalType]:
    """Put the pair in alphabetical order, and if that swaps it, turn a call into a put and back.

    >>> order_option_pair("GBP", "EUR", OptionType.PUTO)
    ('EUR', 'GBP', <OptionType.CALL: 'CALL'>)
    """
    if other < currency:
        return other, currency, flip(option_type)
    return currency, other, option_type
