"""Batches of answers as CSV or as JSON lines."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from attrs import evolve

from upi_gen.answers import Answer, Resolver
from upi_gen.blotters.checking import Batch, Checker, Rows, sources
from upi_gen.blotters.layout import Layout
from upi_gen.blotters.results import Checked, result_of
from upi_gen.files.json_job import answer_lines
from upi_gen.files.json_text import dumps

_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")
_HARMLESS = re.compile(r"[ \u00a0]*[+-](?:[.,]?[0-9][0-9.,' \u00a0]*(?:[eE][+-]?[0-9]+)?%?)? *")
"""A plain number, or a lone sign."""
_SOURCE_KEY = b'{"source":'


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


class CsvWork:
    """Turns a batch into its rows of CSV."""

    def __init__(
        self, resolver: Resolver, layout: Layout, csv: CsvLines, *, cite_rules: bool
    ) -> None:
        self.layout = layout
        self.csv = csv
        self.cite_rules = cite_rules
        self.check = Checker(resolver, self._render)

    def __call__(self, batch: Batch) -> tuple[bytes, Counter[str]]:
        results, statuses = self.check(batch)
        line, gap = self.csv.line, self.csv.delimiter
        lines = self.layout.lines(batch, (product for product, _ in results))
        text = "".join(
            f"{line(cells)}{gap}{result}{gap + line(surplus) if surplus else ''}\r\n"
            for (cells, surplus), (_, result) in zip(lines, results, strict=True)
        )
        return text.encode(errors="backslashreplace"), statuses

    def _render(self, checked: Checked) -> tuple[str, str]:
        result = result_of(checked, cite_rules=self.cite_rules)
        return result.product, self.csv.line(result.cells)


class JsonWork:
    """Turns a batch into its JSON lines."""

    def __init__(self, resolver: Resolver) -> None:
        self.check = Checker(resolver, _after_source)

    def __call__(self, batch: Batch) -> tuple[bytes, Counter[str]]:
        if not isinstance(batch, Rows):
            return answer_lines(self.check.resolver, batch)
        rests, statuses = self.check(batch)
        pairs = zip(sources(batch), rests, strict=True)
        return b"".join(_SOURCE_KEY + dumps(source) + rest for source, rest in pairs), statuses


class TableWork:
    """Turns a batch into each answer with its source, and with what normalization changed."""

    def __init__(self, resolver: Resolver) -> None:
        self.check = Checker(evolve(resolver, explain=True), _answer)

    def __call__(self, batch: Batch) -> list[tuple[str, Answer]]:
        return list(zip(sources(batch), self.check(batch)[0], strict=True))


def _after_source(checked: Checked) -> bytes:
    return dumps(checked.answer.json("")).removeprefix(_SOURCE_KEY + b'""') + b"\n"


def _answer(checked: Checked) -> Answer:
    return checked.answer
