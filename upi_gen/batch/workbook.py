"""The checked workbook: the trades with their results, and a summary."""

from collections import Counter
from collections.abc import Mapping

from upi_gen.batch.columns import Layout, Line
from upi_gen.batch.results import Result
from upi_gen.formats import FileError
from upi_gen.formats.workbook import EXCEL_COLUMNS, EXCEL_ROWS, LONGEST_CELL
from upi_gen.formats.workbook.page import Setup
from upi_gen.formats.workbook.writer import Book
from upi_gen.pipeline.answers import STATUSES

_RED, _YELLOW, _GREEN = "#FFC7CE", "#FFEB9C", "#C6EFCE"
_STATUS_COLOURS = {"found": _GREEN, "issued": _YELLOW, "rejected": _RED}
_NO_PRODUCT = "(no product)"


def too_many_rows() -> FileError:
    return FileError(f"a workbook holds at most {EXCEL_ROWS - 1:,} trades; write CSV instead")


class CheckedWorkbook:
    def __init__(self, book: Book, layout: Layout) -> None:
        if len(layout.headings) > EXCEL_COLUMNS:
            raise FileError(
                f"a workbook holds at most {EXCEL_COLUMNS:,} columns; write CSV instead"
            )
        self.book = book
        self.layout = layout
        self.page = book.add_sheet("Trades", Setup(frozen_rows=1, filtered=True))
        self.page.add_headings(layout.headings)
        self._statuses: dict[str, Counter[str]] = {}
        self._problems: Counter[tuple[str, str, str]] = Counter()
        """By product, code and column."""
        self._firsts: dict[tuple[str, str, str], tuple[int, str]] = {}

    def add(self, line: Line, result: Result, places: Mapping[int, int]) -> None:
        """One trade. `places` has the output's position for each of the input's."""
        if self.page.rows >= EXCEL_ROWS:
            raise too_many_rows()
        colours = {places[at]: _YELLOW for at in result.unused if at in places}
        colours |= {places[at]: _RED for at in result.faulty if at in places}
        colours[self.layout.width] = _STATUS_COLOURS.get(result.status, "")
        ours = (cell[:LONGEST_CELL] for cell in result.cells)
        self.page.add_row([*line.cells, *ours, *line.surplus], colours)
        self._count(result)

    def finish(self) -> None:
        page = self.book.add_sheet("Summary", Setup(widths=[48, 10, 22, 28, 10, 10]))
        page.add_headings(["Product", "Trades", *map(str.title, STATUSES)])
        total: Counter[str] = sum(self._statuses.values(), Counter())
        for name, counts in [*sorted(self._statuses.items()), ("All products", total)]:
            page.add_row([name, counts.total(), *(counts[status] for status in STATUSES)])
        if self._problems:
            page.add_row([])
            page.add_headings(
                ["Product", "Trades", "Problem", "Column", "First row", "For example"]
            )
        for kind, count in self._problems.most_common():
            page.add_row([kind[0], count, *kind[1:], *self._firsts[kind]])

    def _count(self, result: Result) -> None:
        product = result.product or _NO_PRODUCT
        if product not in self._statuses:
            self._statuses[product] = Counter()
        self._statuses[product][result.status] += 1
        for (code, column), wording in {each[:2]: each[2] for each in result.problems}.items():
            self._problems[product, code, column] += 1
            self._firsts.setdefault(
                (product, code, column), (self.page.rows, wording[:LONGEST_CELL])
            )
