"""The places of cells, as Excel writes them: B2, and B2:C5."""

import re
from functools import cache
from string import ascii_uppercase
from typing import NamedTuple

_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})")


class Range(NamedTuple):
    """Columns count from 0, as positions in a row do. Rows count from 1, as Excel's do."""

    left: int
    top: int
    right: int
    bottom: int

    def __str__(self) -> str:
        return f"{letters_of(self.left)}{self.top}:{letters_of(self.right)}{self.bottom}"

    def fixed(self) -> str:
        """As a formula names it.

        >>> Range(0, 2, 27, 5).fixed()
        '$A$2:$AB$5'
        """
        return f"${letters_of(self.left)}${self.top}:${letters_of(self.right)}${self.bottom}"


def range_named(text: str) -> Range | None:
    match = _RANGE.fullmatch(text.replace("$", "").upper())
    if not match:
        return None
    return Range(column_of(match[1]), int(match[2]), column_of(match[3]), int(match[4]))


@cache
def letters_of(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + ascii_uppercase[last]


@cache
def column_of(letters: str) -> int:
    """
    >>> column_of("A"), column_of("XFD")
    (0, 16383)
    """
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    before = column_of(letters[:-1]) + 1 if letters[1:] else 0
    return before * 26 + ascii_uppercase.index(letters[-1].upper())
