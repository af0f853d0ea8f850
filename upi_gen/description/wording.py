"""The values that a field takes, in words."""

from collections.abc import Iterable, Iterator

from upi_gen.problems import quote
from upi_gen.wire.kinds import Codes, Date, Fixed, Integer, Kind, ListOf, Number, Text

MOST_SPELT_OUT = 10
"""A longer code list is named, and shown on request."""


def either(values: Iterable[object]) -> str:
    """Alternatives, as JSON spells them.

    >>> print(either(["CASH", "PHYS", 0]))
    "CASH", "PHYS" or 0
    """
    *others, last = map(quote, values)
    return f"{', '.join(others)} or {last}" if others else last


def allowed_by(kind: Kind) -> str:
    """What today's templates take.

    >>> allowed_by(ListOf(Integer(-999, 999, nonzero=True)))
    'a list of one or more, all different, each item a whole number from -999 to 999, but not 0'
    """
    match kind:
        case Fixed():
            return quote(kind.wire)
        case Codes() if len(kind.values) > MOST_SPELT_OUT:
            return f"one of the {len(kind.values):,} values of `{kind.name}`"
        case Codes():
            return either(kind.values)
        case Integer():
            return f"a whole number {_limits(kind)}"
        case Number() if kind.digits:
            return (
                f"a number of at most {kind.digits} digits, at most {kind.places} after the point"
            )
        case Number():
            return f"a number {_limits(kind)}"
        case Date():
            return f"a date as YYYY-MM-DD, from {kind.earliest} to {kind.latest}"
        case Text():
            return f"text that matches `{kind.pattern}`" if kind.pattern else "text"
        case ListOf():
            distinct = ", all different" * kind.unique
            return f"a list of one or more{distinct}, each item {allowed_by(kind.item)}"
    raise TypeError(f"there are no words for a {type(kind).__name__}")


def retired_from(kind: Kind) -> Iterator[str]:
    """The inputs that are still read, with a notice, and that `--strict` refuses."""
    values: list[str | int] = []
    match kind:
        case ListOf():
            yield from retired_from(kind.item)
        case Codes():
            values = [*kind.retired]
        case Fixed():
            values = [kind.wire, *kind.former]
    for value in values:
        if retired := kind.retirement(value):
            yield f"{quote(value)} is retired ({retired.date}): use {retired.successor}"


def _limits(kind: Integer | Number) -> str:
    gap = kind.nonzero and kind.minimum <= 0 <= kind.maximum
    return f"from {kind.minimum} to {kind.maximum}{', but not 0' * gap}"
