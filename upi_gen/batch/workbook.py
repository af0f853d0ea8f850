"""The checked workbook: the trades with their results, and a summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from upi_gen.batch.columns import Layout, Line
from upi_gen.batch.results import Result
from upi_gen.formats import FileError
from upi_gen.formats.sheets import EXCEL_ROWS
from upi_gen.formats.workbook.writer import HEADING_STYLE
from upi_gen.pipeline.answers import STATUSES
from upi_gen.trades.cells import Typed

EXCEL_COLUMNS = 16_384
_LONGEST_CELL = 32_767
_RED, _YELLOW, _GREEN = "#FFC7CE", "#FFEB9C", "#C6EFCE"
_STATUS_COLOURS = {"found": _GREEN, "issued": _YELLOW, "rejected": _RED}
_WIDEST = 60
_NO_PRODUCT = "(no product)"


def too_many_rows() -> FileError:
    return FileError(f"a workbook holds at most {EXCEL_ROWS - 1:,} trades; write CSV instead")


class CheckedWorkbook:
    def __init__(self, book: Any, layout: Layout) -> None:
        if len(layout.headings) > EXCEL_COLUMNS:
            raise FileError(
                f"a workbook holds at most {EXCEL_COLUMNS:,} columns; write CSV instead"
            )
        self.book = book
        self.layout = layout
        self.page = book.add_worksheet("Trades")
        self.row = 0
        self._heading = book.add_format(HEADING_STYLE)
        self._styles: dict[tuple[str, str], Any] = {("", ""): None}
        self._widths = [len(heading) + 2 for heading in layout.headings]
        self._statuses: dict[str, Counter[str]] = {}
        self._problems: Counter[tuple[str, str, str]] = Counter()
        """By product, code and column."""
        self._firsts: dict[tuple[str, str, str], tuple[int, str]] = {}
        for column, heading in enumerate(layout.headings):
            self._write(self.page, 0, column, heading, self._heading)

    def add(self, line: Line, result: Result, places: Mapping[int, int]) -> None:
        """One trade. `places` has the output's position for each of the input's."""
        self.row += 1
        if self.row >= EXCEL_ROWS:
            raise too_many_rows()
        colours = {places[at]: _YELLOW for at in result.unused if at in places}
        colours |= {places[at]: _RED for at in result.faulty if at in places}
        colours[self.layout.width] = _STATUS_COLOURS.get(result.status, "")
        ours = (cell[:_LONGEST_CELL] for cell in result.cells)
        cells = [*line.cells, *ours, *line.surplus]
        for column, cell in enumerate(cells):
            if cell or column in colours:
                shown_as = cell.number_format if isinstance(cell, Typed) else ""
                style = self._style(shown_as, colours.get(column, ""))
                self._write(self.page, self.row, column, cell, style)
        self._widths = [max(pair) for pair in zip(self._widths, map(len, cells), strict=False)]
        self._count(result)

    def finish(self) -> None:
        last = len(self.layout.headings) - 1
        self.page.freeze_panes(1, 0)
        self.page.autofilter(0, 0, self.row, last)
        self.page.ignore_errors(
            {"number_stored_as_text": f"A1:{xl_rowcol_to_cell(self.row, last)}"}
        )
        for column, width in enumerate(self._widths):
            self.page.set_column(column, column, min(width, _WIDEST) + 2)
        self._summarize()

    def _count(self, result: Result) -> None:
        product = result.product or _NO_PRODUCT
        self._statuses.setdefault(product, Counter())[result.status] += 1
        for (code, column), wording in {each[:2]: each[2] for each in result.problems}.items():
            self._problems[product, code, column] += 1
            self._firsts.setdefault(
                (product, code, column), (self.row + 1, wording[:_LONGEST_CELL])
            )

    def _summarize(self) -> None:
        total: Counter[str] = sum(self._statuses.values(), Counter())
        products = [
            [name, counts.total(), *(counts[status] for status in STATUSES)]
            for name, counts in [*sorted(self._statuses.items()), ("All products", total)]
        ]
        problems = [
            [kind[0], count, *kind[1:], *self._firsts[kind]]
            for kind, count in self._problems.most_common()
        ]
        page = self.book.add_worksheet("Summary")
        for column, width in enumerate([48, 10, 22, 28, 10, 10]):
            page.set_column(column, column, width)
        self._table(page, 0, ["Product", "Trades", *map(str.title, STATUSES)], products)
        headings = ["Product", "Trades", "Problem", "Column", "First row", "For example"]
        if problems:
            self._table(page, len(products) + 2, headings, problems)

    def _table(self, page: Any, top: int, headings: list[str], rows: Sequence[list[Any]]) -> None:
        for row, cells in enumerate([headings, *rows], top):
            for column, cell in enumerate(cells):
                self._write(page, row, column, cell, self._heading if row == top else None)

    def _style(self, number_format: str, colour: str) -> Any:
        if (number_format, colour) not in self._styles:
            properties = {"num_format": number_format, "bg_color": colour}
            style = self.book.add_format({name: each for name, each in properties.items() if each})
            self._styles[number_format, colour] = style
        return self._styles[number_format, colour]

    def _write(self, page: Any, row: int, column: int, cell: str | int, style: Any) -> None:
        if isinstance(cell, Typed | int):
            page.write(row, column, cell.value if isinstance(cell, Typed) else cell, style)
        elif len(cell) > _LONGEST_CELL or column >= EXCEL_COLUMNS:
            raise FileError(
                f"cell {xl_rowcol_to_cell(row, column)} is past Excel's limits of"
                f" {_LONGEST_CELL:,} characters and {EXCEL_COLUMNS:,} columns; write CSV instead"
            )
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for the markup of rich text, and not escape it.
            page.write_rich_string(row, column, cell[0], cell[1], cell[2:], *filter(None, [style]))
        elif cell:
            page.write_string(row, column, cell, style)
        else:
            page.write_blank(row, column, None, style)
