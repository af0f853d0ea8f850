"""The checked workbook: the trades with their results, a summary, and the products to request."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from upi_gen.batch.checker import Batch, Rows
from upi_gen.batch.output.columns import Layout
from upi_gen.batch.output.results import Answers, Result
from upi_gen.batch.output.tally import Tally
from upi_gen.formats import FileError
from upi_gen.formats.json.text import loads
from upi_gen.formats.workbook import EXCEL_COLUMNS, EXCEL_ROWS, LONGEST_CELL
from upi_gen.formats.workbook.blotters import TO_REQUEST
from upi_gen.formats.workbook.page import Page, Setup
from upi_gen.formats.workbook.writer import Book
from upi_gen.trades.cells import Typed
from upi_gen.trades.form.flattening import flatten

_RED, _YELLOW, _GREEN, _BLUE = "#FFC7CE", "#FFEB9C", "#C6EFCE", "#DDEBF7"
_COLOURS = {
    "found": _GREEN,
    "derived": _BLUE,
    "issued": _YELLOW,
    "rejected": _RED,
    "agrees": _GREEN,
    "unknown": _YELLOW,
    "differs": _RED,
    "invalid": _RED,
    "deleted": _RED,
}
_IN_WORDS = {"derived": "valid, no UPI yet"}
_NO_PRODUCT = "(no product)"
_TRADES = "Trades"
_MOST_PROBLEMS = 1000


def too_many_rows() -> FileError:
    return FileError(f"a workbook holds at most {EXCEL_ROWS - 1:,} trades; write CSV instead")


@cache
def _shown(status: str) -> str:
    """A status whose number format shows it in words. A program still reads the status itself."""
    if status not in _IN_WORDS:
        return status
    cell = Typed(_IN_WORDS[status])
    cell.value, cell.number_format = status, f'General;General;General;"{cell}"'
    return cell


class CheckedWorkbook:
    def __init__(self, book: Book, report: Answers, layouts: Sequence[tuple[str, Layout]]) -> None:
        """Each layout has a page, under the name beside it."""
        self.book = book
        self.report = report
        self._pages: dict[int | None, tuple[Page, Layout]] = {}
        """By the number of a plan. JSON requests have none."""
        for title, layout in layouts:
            if len(layout.headings) > EXCEL_COLUMNS:
                raise FileError(
                    f"a workbook holds at most {EXCEL_COLUMNS:,} columns; write CSV instead"
                )
            setup = Setup(frozen_rows=1, frozen_columns=1, filtered=True)
            page = book.add_sheet(title or _TRADES, setup)
            page.add_headings(layout.headings)
            self._pages |= dict.fromkeys([*layout.places, *[None] * (not title)], (page, layout))
        self._is_one_page = len(layouts) == 1
        self._statuses: dict[str, Counter[str]] = {}
        self._problems: Counter[tuple[str, str, str]] = Counter()
        """By product, column and wording."""
        self._firsts: dict[tuple[str, str, str], str | int] = {}

    def add(self, batch: Batch, results: Sequence[Result]) -> None:
        number = batch.plan.number if isinstance(batch, Rows) else None
        page, layout = self._pages[number]
        places = {} if number is None else layout.places[number]
        lines = layout.lines(batch, (result.product for result in results))
        for line, result in zip(lines, results, strict=True):
            if page.rows >= EXCEL_ROWS:
                raise too_many_rows()
            colours = {places[at]: _YELLOW for at in result.noted if at in places}
            colours |= {places[at]: _RED for at in result.faulty if at in places}
            colours[layout.width] = _COLOURS.get(result.status, "")
            status = _shown(result.status)
            ours = (cell[:LONGEST_CELL] for cell in result.cells[1:])
            page.add_row([*line.cells, status, *ours, *line.surplus], colours)
            self._count(result, page)

    def finish(self, tally: Tally) -> None:
        self._summarize(tally)
        if wanted := [(flatten(loads(each)), count) for each, count in tally.largest("wanted")]:
            headings = list(dict.fromkeys(heading for cells, _ in wanted for heading in cells))
            page = self.book.add_sheet(TO_REQUEST, Setup(frozen_rows=1, filtered=True))
            page.add_headings([_TRADES, *headings])
            for cells, count in wanted:
                page.add_row([count, *(cells.get(heading, "") for heading in headings)])

    def _count(self, result: Result, page: Page) -> None:
        product = result.product or _NO_PRODUCT
        if product not in self._statuses:
            self._statuses[product] = Counter()
        self._statuses[product][result.status] += 1
        for column, wording in dict.fromkeys(result.problems):
            kind = product, column, wording[:LONGEST_CELL]
            if kind not in self._firsts and len(self._firsts) < _MOST_PROBLEMS:
                self._firsts[kind] = page.rows if self._is_one_page else f"{page.name}: {page.rows}"
            if kind in self._firsts:
                self._problems[kind] += 1

    def _summarize(self, tally: Tally) -> None:
        statuses = self.report.statuses
        page = self.book.add_sheet("Summary", Setup(widths=[64, 10, 22, 18, *[12] * 5]))
        names = (_IN_WORDS.get(status, status) for status in statuses)
        page.add_headings(["Product", _TRADES, *(name[0].upper() + name[1:] for name in names)])
        total: Counter[str] = sum(self._statuses.values(), Counter())
        for name, counts in [*sorted(self._statuses.items()), ("All products", total)]:
            page.add_row([name, counts.total(), *(counts[status] for status in statuses)])
        if questions := tally.largest("question")[:_MOST_PROBLEMS]:
            page.add_row([])
            page.add_headings(["Open question", _TRADES, "Suggestion"])
            for question, count in questions:
                page.add_row([question.text, count, question.suggestion])
        if self._problems:
            page.add_row([])
            page.add_headings(["Product", _TRADES, "Column", "First row", "Problem"])
        for (product, column, wording), count in self._problems.most_common():
            page.add_row([product, count, column, self._firsts[product, column, wording], wording])
