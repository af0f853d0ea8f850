"""A workbook as a blotter: the sheet that has the headings, and what its merged cells mean."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO

from attrs import evolve

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.sheets import ROWS_TO_SEARCH, Sheet, heading_row, sheet_of
from upi_gen.formats.workbook.addresses import Range
from upi_gen.formats.workbook.reader import Tab, Workbook, open_workbook
from upi_gen.problems import quote
from upi_gen.trades.cells import content, either
from upi_gen.trades.headings import Renames, column_named


@contextmanager
def read_workbook(
    stream: IO[bytes],
    name: str,
    *,
    renames: Renames | None,
    sheet: str | None,
    warn: Callable[[str], None],
) -> Iterator[Sheet]:
    """The sheet of that name, or else the first visible one that has a blotter's headings."""
    with open_workbook(stream, name) as book:
        tab, *others = _blotters(book, renames) if sheet is None else [book.sheet_named(sheet)]
        if others:
            names = either(each.name for each in others)
            warn(f"{name}: only {quote(tab.name)} was read. For {names}, pass --sheet")
        found = sheet_of(name, book.rows(tab), renames, warn)
        if merged := book.merged(tab):
            found = evolve(found, rows=_unmerged(found, merged, renames))
        yield found


def _blotters(book: Workbook, renames: Renames | None) -> list[Tab]:
    """The visible sheets that have headings or, if none has, the first."""
    visible = [tab for tab in book.sheets if tab.visible]
    if not visible:
        raise FileError(f"{book.name}: it has no visible sheet; name one with --sheet")
    tops = ((tab, islice(book.rows(tab), ROWS_TO_SEARCH)) for tab in visible)
    return [tab for tab, top in tops if heading_row(top, renames)[0] > 1] or visible[:1]


def _unmerged(sheet: Sheet, merged: list[Range], renames: Renames | None) -> Iterator[Row]:
    """Refuse the rows that a field's merged cell reaches down into.

    They may be trades that share its value, or more legs of one trade. Either way it is not empty.
    """
    fields = {at for at, heading in enumerate(sheet.headings) if column_named(heading, renames)}
    starting: dict[int, list[Range]] = {}
    for each in merged:
        if each.left in fields:
            starting.setdefault(each.top, []).append(each)
    deepest = Range(0, 0, 0, 0)
    for number, cells, fault in sheet.rows:
        if number <= deepest.bottom:
            fault = f"the cells {deepest} are merged. Unmerge them, and fill in each row"
        for each in starting.get(number, ()):
            if each.bottom > deepest.bottom and content(cells[each.left]):
                deepest = each
        yield number, cells, fault
