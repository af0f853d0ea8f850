"""A trade as every reader gives it: flat, with what it states and where each value stood."""

from collections.abc import Sequence
from typing import NamedTuple


class Placed(str):
    """A value from a document, where a heading does not say where it stood."""

    path: str
    """That of its element."""
    line: int


class Trade(NamedTuple):
    """A sheet's row, a flat JSON object, an FpML trade or a report.

    A heading is one of the DSB's field names or of the market's, or else is passed over.
    """

    headings: Sequence[str]
    cells: Sequence[str]


class Cell(NamedTuple):
    """One thing that a trade states. What is assumed has a negative position."""

    position: int
    heading: str
    text: str
    own: bool = False
    """It stands under the DSB's own name, which outranks a market heading."""
    written: str = ""
    """What the trade has there, if `text` restates it."""

    def saying(self, text: str) -> "Cell":
        if text == self.text:
            return self
        return Cell(self.position, self.heading, text, self.own, self.written or self.text)

    @property
    def as_written(self) -> str:
        return self.written or self.text
