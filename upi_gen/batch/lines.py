"""Batches of answers as CSV or as JSON lines."""

from collections import Counter

from attrs import evolve

from upi_gen.batch.checker import Batch, Checker, Rows, sources
from upi_gen.batch.columns import Layout
from upi_gen.batch.requests import JsonLines, joined, line_of
from upi_gen.batch.results import Checked, result_of
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.pipeline.answers import Answer, Resolver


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
        self.check = Checker(resolver, _line)
        self.requests = JsonLines(resolver)

    def __call__(self, batch: Batch) -> tuple[bytes, Counter[str]]:
        if not isinstance(batch, Rows):
            return self.requests(batch)
        lines, statuses = self.check(batch)
        return joined(lines, sources(batch)), statuses


class TableWork:
    """Turns a batch into each answer with its source, and with what normalization changed."""

    def __init__(self, resolver: Resolver) -> None:
        self.check = Checker(evolve(resolver, explain=True), _answer)

    def __call__(self, batch: Batch) -> list[tuple[str, Answer]]:
        return list(zip(sources(batch), self.check(batch)[0], strict=True))


def _line(checked: Checked) -> bytes:
    return line_of(checked.answer)[1]


def _answer(checked: Checked) -> Answer:
    return checked.answer
