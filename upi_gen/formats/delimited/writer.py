"""Writing CSV."""

import re
from collections.abc import Callable, Sequence

_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")
_HARMLESS = re.compile(r"[ \u00a0]*[+-](?:[.,]?[0-9][0-9.,' \u00a0]*(?:[eE][+-]?[0-9]+)?%?)? *")
"""A plain number, or a lone sign."""


class CsvLines:
    """Rows of CSV that no spreadsheet will take for formulas.

    >>> CsvLines().line(["=1+1", "-3", "a,b", "007"])
    '\\'=1+1,-3,"a,b",007'
    """

    def __init__(self, delimiter: str = ",", show: Callable[[str], str] | None = None) -> None:
        """`show` makes each cell fit for a terminal."""
        self.delimiter = delimiter
        self.show = show
        self._may_have_formula = re.compile(rf"{re.escape(delimiter)}[\s=+@-]").search
        self._needs_quotes = re.compile(rf'["\r\n{delimiter}]').search

    def line(self, cells: Sequence[str]) -> str:
        """One row, with no line end."""
        gap = self.delimiter
        text = gap.join(map(self.show, cells) if self.show else cells)
        quoted = '"' in text or "\n" in text or "\r" in text or text.count(gap) >= len(cells)
        if quoted or self._may_have_formula(gap + text):
            return gap.join([cell and self._cell(cell) for cell in cells])
        return text

    def _cell(self, text: str) -> str:
        if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
            text = f"'{text}"
        text = self.show(text) if self.show else text
        return '"{}"'.format(text.replace('"', '""')) if self._needs_quotes(text) else text
