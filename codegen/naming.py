"""Python's names for the things in the tables."""

import keyword
import re
from functools import cache

from codegen.tables import Row


@cache
def snake(text: str) -> str:
    """Words as one lower-case name.

    >>> snake("Basis Swap (Float - Float)"), snake("OtherLeg")
    ('basis_swap_float_float', 'otherleg')
    """
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def constant(text: str) -> str:
    return snake(text).upper()


def identifier(row: Row, column: str, name: str = "") -> str:
    """A cell that becomes a Python name."""
    name = name or row.required(column)
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        row.fail(column, f"{name!r} cannot be a name: use letters, digits and underscores")
    return name


def prose(row: Row, column: str) -> str:
    """A cell that is set as it stands in a comment, a docstring or an f-string."""
    if not row[column].isprintable() or re.search(r'["\\]', row[column]):
        row.fail(column, "this cannot hold a double quote, a backslash or a line break")
    return row[column]
