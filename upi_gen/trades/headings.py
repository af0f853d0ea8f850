"""Which field a column's heading names."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from upi_gen.codes.spellings import FIELDS
from upi_gen.hints import squash
from upi_gen.products import PRODUCTS

PRODUCT = "Product"
"""The heading for a product's whole name, or for its `UseCase` alone."""

VALUE, UNIT, SOURCE = "Value", "Unit", "Source"
"""How the DSB's names end for the two halves of a term, and for the source of an ID."""

_SECTIONS = ("header", "attributes")
"""A flattened export puts these before a field's name."""
_RECORD_SECTIONS = ("derived", "identifier")
"""And these before what is no part of a request."""
_DATE = "date"
_NEAR_ENOUGH = 0.8
_LONGEST_HEADING = 200


class Column(NamedTuple):
    """A field, in one asset class of a cross-asset product or with no `block`."""

    block: str
    name: str

    def __str__(self) -> str:
        return f"{self.block}.{self.name}" if self.block else self.name


Renames = Mapping[str, Column | None]
"""A firm's own headings, by `heading_key`. One that names no column is passed through unread."""


def column_named(heading: str, renames: Renames | None = None) -> Column | None:
    """The field that a heading names, whatever its case, spaces and punctuation.

    >>> column_named("rates.notional currency")
    Column(block='Rates', name='NotionalCurrency')
    """
    if renames and heading_key(heading) in renames:
        return renames[heading_key(heading)]
    key = squash(heading[:_LONGEST_HEADING])
    for section in _SECTIONS:
        key = key.removeprefix(section)
    return _columns().get(key)


def heading_key(heading: str) -> str:
    """A firm's heading in any case and spacing. Its marks stay: Rate % is not Rate #."""
    return "".join(heading[:_LONGEST_HEADING].casefold().replace("_", " ").split())


def near_fields(heading: str) -> list[str]:
    """The fields that a heading which names none is a near miss for.

    >>> near_fields("Setlement Currency")[0], near_fields("Delivery Date")
    ('SettlementCurrency', [])
    """
    from difflib import get_close_matches

    key = squash(heading[:_LONGEST_HEADING])
    if key.startswith(_RECORD_SECTIONS):
        return []
    prefixed = any(key.startswith(squash(block)) for block in _blocks())
    known = [each for each, column in _columns().items() if prefixed or not column.block]
    if key.endswith(_DATE):  # A blotter has many dates, and none of them is a misspelt type.
        known = [each for each in known if _DATE in each]
    near = get_close_matches(key, known, n=2, cutoff=_NEAR_ENOUGH)
    return list(dict.fromkeys(str(_columns()[each]) for each in near))


@cache
def _blocks() -> tuple[str, ...]:
    """The asset classes that a cross-asset product can have a block for: all but its own."""
    classes = dict.fromkeys(entry.header[0] for entry in PRODUCTS.values())
    return tuple(name for name in classes if not any(field.startswith(name) for field in FIELDS))


@cache
def _columns() -> dict[str, Column]:
    names = {name: name for name in (PRODUCT, *FIELDS)}
    for name in FIELDS:
        # A tenor in one cell stands under the name of its value, which may then drop "Value".
        if (stem := name.removesuffix(VALUE)) + UNIT in FIELDS and stem != name:
            names |= {stem: name, stem.replace("Term", "Tenor"): name}
    columns = {squash(spelling): Column("", name) for spelling, name in names.items()}
    prefixed = {
        squash(block) + key: Column(block, column.name)
        for block in _blocks()
        for key, column in columns.items()
    }
    return prefixed | columns
