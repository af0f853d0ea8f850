"""A blotter as a sheet: its headings, found under any title rows, and the rows below them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from attrs import frozen

from upi_gen.codes import IdSource
from upi_gen.codes.spellings import FIELDS
from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import Row
from upi_gen.problems import quote
from upi_gen.trades.headings import Meaning, Renames, meaning_of, near_fields
from upi_gen.trades.market.words import said_by

ROWS_TO_SEARCH = 100
"""How many filled rows the headings are looked for in."""

_FEWEST_CELLS = 3
"""A row with fewer is a label and its value, and neither a trade nor a table's headings."""


@frozen
class Sheet:
    name: str
    headings: list[str]
    rows: Iterator[Row]
    """Each has a cell for every heading. Any cells after those have no heading."""
    delimiter: str = ""
    """What stands between the cells, if the sheet is text."""
    mark: str = ":"
    """What stands between its name and a row's number, in a trade's source."""
    identity: int | None = None
    """The column that names each trade in its source, such as a report's UTI."""
    title: str = ""
    """Its name in its workbook, if the output is to keep that."""


class Search(NamedTuple):
    """How a sheet's headings are looked for."""

    renames: Renames | None
    warn: Callable[[str], None]
    lenient: bool = False
    """If no heading is known, the first of the widest rows will do."""


def heading_row(rows: Iterable[Row], search: Search) -> tuple[int, int]:
    """How many fields the row that names most of them names, and that row's index.

    A trade may say Index, Swap or Basket, which are headings too, so such words count for less.
    """
    top = [cells for _, cells, _ in rows]
    named = [_fields(cells, search.renames) for cells in top]
    counts = [(_count(each, cells), len(each)) for each, cells in zip(named, top, strict=True)]
    widths = [sum(map(bool, cells)) for cells in top]
    if search.lenient and top and max(counts)[0] < 2:
        return max(widths), widths.index(max(widths))
    best = max(counts, default=(0, 0))
    return (best[1], counts.index(best)) if best[0] else (0, 0)


def sheet_of(name: str, rows: Iterator[Row], search: Search, delimiter: str = "") -> Sheet:
    """Find the headings among a file's filled rows."""
    renames, warn, _ = search
    top = list(islice(rows, ROWS_TO_SEARCH))
    known, index = heading_row(top, search)
    if not known:
        raise FileError(f"{name}: {_no_headings(top)}")
    number, headings, fault = top[index]
    if fault:
        raise FileError(f"{name}:{number}: the headings cannot be read: {fault}")
    # Headings that stand right above these are labels for them, with no trades of their own.
    for earlier, cells, _ in top[: max(index - 1, 0)]:
        if _count(_fields(cells, renames), cells) >= _FEWEST_CELLS:
            raise _two_tables(name, earlier, number)
    if wide := [at for at, cells, _ in top[:index] if sum(map(bool, cells)) >= _FEWEST_CELLS]:
        warn(
            f"{name}: the headings are in row {number}, so row {wide[0]} and any others above"
            " them were left out. Move any that are trades below the headings"
        )
    if not delimiter:
        # A workbook's cells cannot slip sideways, so those with no heading are columns too.
        width = max(len(cells) for _, cells, _ in top[index:])
        headings = headings + [""] * (width - len(headings))
    below = _one_table(name, top[index], chain(top[index + 1 :], rows), renames)
    return Sheet(name, headings, _body(below, headings, delimiter), delimiter)


def _fields(cells: list[str], renames: Renames | None) -> dict[int, Meaning]:
    named = ((at, meaning_of(cell, renames)) for at, cell in enumerate(cells) if cell)
    return {at: meaning for at, meaning in named if meaning}


def _count(named: dict[int, Meaning], cells: list[str]) -> int:
    """The different fields that are named by words which no trade would have in a cell."""
    return len({each for at, each in named.items() if not _is_a_value(cells[at])})


def _is_a_value(text: str) -> bool:
    return bool(said_by(text)) or text in (*IdSource, "UPI", "LEI", "CCY")


def _one_table(name: str, head: Row, rows: Iterator[Row], renames: Renames | None) -> Iterator[Row]:
    """Exports that were joined end to end repeat their headings, which must then be the same."""
    first, headings, _ = head
    fields = _fields(headings, renames)
    # To look up every cell of every row would be slow, so one cell must be spelt as a known one.
    spellings = {
        each for each in (*FIELDS, *(headings[at] for at in fields)) if not _is_a_value(each)
    }
    for row in rows:
        if not spellings.isdisjoint(row[1]):
            named = _fields(row[1], renames)
            if named == fields:
                continue
            if _count(named, row[1]) >= min(_FEWEST_CELLS, max(len(fields), 2)):
                raise _two_tables(name, first, row[0])
        yield row


def _two_tables(name: str, first: int, second: int) -> FileError:
    return FileError(
        f"{name}: rows {first} and {second} are both headings, as of two tables."
        " Give each table a file or a sheet of its own"
    )


def _body(rows: Iterator[Row], headings: list[str], delimiter: str) -> Iterator[Row]:
    width = len(headings)
    # Empty headings at the end of a line of text come from delimiters to spare.
    named = max(at for at, heading in enumerate(headings, 1) if heading.strip())
    for number, cells, fault in rows:
        if len(cells) != width:
            while len(cells) > width and not cells[-1].strip():
                cells.pop()
            if len(cells) > width and delimiter and not fault:
                fault = (
                    f"it has {len(cells):,} cells under {named:,} headings."
                    f" Put quotes around any value that holds {quote(delimiter)}"
                )
            cells += [""] * (width - len(cells))
        yield number, cells, fault


def _no_headings(top: list[Row]) -> str:
    if not top:
        return "there is nothing in it"
    _, cells, fault = top[0]
    if fault:
        return f"its first row cannot be read: {fault}"
    guesses = ((cell, near) for cell in cells[:ROWS_TO_SEARCH] for near in near_fields(cell))
    hint = next((f" Is {quote(cell)} meant to be {near}?" for cell, near in guesses), "")
    return (
        f"none of its first {ROWS_TO_SEARCH} rows has the market's words or the DSB's field"
        f" names as headings.{hint}"
        " `upi-gen template` writes a file that has. `upi-gen profile` drafts a profile that"
        " renames your own, as --map does too"
    )
