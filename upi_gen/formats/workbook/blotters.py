"""A workbook as a blotter: the sheet that has the headings, and what its merged cells mean."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO

from attrs import evolve

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.sheets import ROWS_TO_SEARCH, Search, Sheet, heading_row, sheet_of
from upi_gen.formats.workbook.addresses import Range
from upi_gen.formats.workbook.reader import Tab, Workbook, open_workbook
from upi_gen.problems import quote
from upi_gen.trades.cells import content, either
from upi_gen.trades.headings import Renames, meaning_of

TO_REQUEST = "To request"
"""Our own sheet of products, which are no trades when a checked workbook is checked again."""
_OURS = (TO_REQUEST, "Summary")
_OUR_HEADINGS = (["Trades", "AssetClass"], ["Product", "Trades"])
_FEW = 2


@contextmanager
def read_workbook(
    stream: IO[bytes], name: str, search: Search, *, sheet: str | None, every: bool
) -> Iterator[list[Sheet]]:
    """The sheet of that name, or `every` visible one that has trades, or else the first."""
    with open_workbook(stream, name) as book:
        tabs = _blotters(book, search) if sheet is None else [book.sheet_named(sheet)]
        if tabs[1:] and not every:
            names, first = either(each.name for each in tabs[1:]), quote(tabs[0].name)
            search.warn(f"{name}: only {first} was read. For {names}, pass --sheet or --all-sheets")
        passed = [tab.name for tab in book.sheets if tab not in tabs and tab.name not in _OURS]
        if passed and every:
            search.warn(
                f"{name}: no trades were read from {either(passed)}: a sheet is passed over if it"
                " is hidden, or has no headings that we know"
            )
        yield [_sheet(book, tab, search, titled=every) for tab in (tabs if every else tabs[:1])]


def _sheet(book: Workbook, tab: Tab, search: Search, *, titled: bool) -> Sheet:
    name = f"{book.name}[{tab.name}]" if titled else book.name
    found = evolve(sheet_of(name, book.rows(tab), search), title=tab.name if titled else "")
    merged = book.merged(tab)
    return evolve(found, rows=_unmerged(found, merged, search.renames)) if merged else found


def _blotters(book: Workbook, search: Search) -> list[Tab]:
    """The visible sheets that have headings or, if none has, the first.

    One with the DSB's own names leads, since a cover sheet may have two of the market's.
    """
    visible = [tab for tab in book.sheets if tab.visible]
    if not visible:
        raise FileError(f"{book.name}: it has no visible sheet; name one with --sheet")
    found = {}
    for tab in visible:
        top = list(islice(book.rows(tab), ROWS_TO_SEARCH))
        known, index = heading_row(top, search._replace(lenient=False))
        if known > 1 and not (tab.name in _OURS and top[0][1][:2] in _OUR_HEADINGS):
            meanings = [meaning_of(cell, search.renames) for cell in top[index][1]]
            found[tab] = known > _FEW or sum(each.column is not None for each in meanings) > 1
    return [tab for tab in found if found[tab]] or list(found) or visible[:1]


def _unmerged(sheet: Sheet, merged: list[Range], renames: Renames | None) -> Iterator[Row]:
    """Refuse the rows that a field's merged cell reaches down into.

    They may be trades that share its value, or more legs of one trade. Either way it is not empty.
    """
    fields = {at for at, heading in enumerate(sheet.headings) if meaning_of(heading, renames)}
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
