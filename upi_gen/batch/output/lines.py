"""Batches of results as CSV or as JSON lines."""

from collections.abc import Iterator

from upi_gen.batch.checker import Batch, Checker, Rows, sources
from upi_gen.batch.output.columns import Layout
from upi_gen.batch.output.results import Answers
from upi_gen.batch.output.tally import Tally
from upi_gen.batch.requests import NO_SOURCE, JsonLines, joined
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import Resolver
from upi_gen.reference import Json
from upi_gen.trades.answers import Checked
from upi_gen.trades.trade import Placed


class CsvWork:
    """Turns a batch into its rows of CSV."""

    def __init__(self, resolver: Resolver, report: Answers, layout: Layout, csv: CsvLines) -> None:
        self.layout = layout
        self.csv = csv
        self.check = Checker(resolver, report, self._render)

    def __call__(self, batch: Batch) -> tuple[bytes, Tally]:
        results, tally = self.check(batch)
        line, gap = self.csv.line, self.csv.delimiter
        lines = self.layout.lines(batch, (product for product, _ in results))
        text = "".join(
            f"{line(cells)}{gap}{result}{gap + line(surplus) if surplus else ''}\r\n"
            for (cells, surplus), (_, result) in zip(lines, results, strict=True)
        )
        return text.encode(errors="backslashreplace"), tally

    def _render(self, checked: Checked) -> tuple[str, str]:
        result = self.check.report.result(checked)
        return result.product, self.csv.line(result.cells)


class JsonWork:
    """Turns a batch into its JSON lines."""

    def __init__(self, resolver: Resolver, report: Answers) -> None:
        self.explains = resolver.explain
        self.check = Checker(resolver, report, self._render)
        self.requests = (
            JsonLines(resolver) if report == Answers(cites_rules=resolver.explain) else None
        )

    def __call__(self, batch: Batch) -> tuple[bytes, Tally]:
        if self.requests and not isinstance(batch, Rows):
            text, statuses = self.requests(batch)
            return text, Tally(statuses)
        lines, tally = self.check(batch)
        if self.explains:
            lines = list(map(_with_places, lines, places(batch)))
        return joined(lines, sources(batch)), tally

    def _render(self, checked: Checked) -> bytes:
        return dumps(self.check.report.json(checked, NO_SOURCE))


def places(batch: Batch) -> Iterator[list[Json]]:
    """Where each trade's values stood. Like trades share an answer, so it cannot say."""
    if not isinstance(batch, Rows):
        return ([] for _ in batch)
    return (
        [
            {"heading": heading, "value": str(cell), "path": cell.path, "line": cell.line}
            for heading, cell in zip(batch.plan.headings, cells, strict=False)
            if isinstance(cell, Placed)
        ]
        for _, cells, _ in batch.rows
    )


def _with_places(line: bytes, read: list[Json]) -> bytes:
    return b'%b,"read":%b}' % (line[:-1], dumps(read)) if read else line
