"""A blotter as a sheet: its headings, found under any title rows, and the rows below them."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from attrs import frozen

from upi_gen.blotters.headings import Renames, column_named, near_fields
from upi_gen.files import FileError
from upi_gen.files.rows import Row
from upi_gen.problems import quote

EXCEL_ROWS = 1_048_576
ROWS_TO_SEARCH = 100
"""How many filled rows the headings are looked for in."""


@frozen
class Sheet:
    name: str
    headings: list[str]
    rows: Iterator[Row]
    """Each has a cell for every heading. Any cells after those have no heading."""
    delimiter: str = ""
    """What stands between the cells, if the sheet is text."""


def heading_row(rows: Iterable[Row], renames: Renames | None) -> tuple[int, int]:
    """How many fields the row that names most of them names, and that row's index."""
    counts = [
        len({column_named(cell, renames) for cell in cells if cell} - {None})
        for _, cells, _ in rows
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def sheet_of(name: str, rows: Iterator[Row], renames: Renames | None, delimiter: str = "") -> Sheet:
    """Find the headings among a file's filled rows."""
    top = list(islice(rows, ROWS_TO_SEARCH))
    known, index = heading_row(top, renames)
    if not known:
        raise FileError(f"{name}: {_no_headings(top)}")
    number, headings, fault = top[index]
    if fault:
        raise FileError(f"{name}:{number}: the headings cannot be read: {fault}")
    if not delimiter:
        # A workbook's cells cannot slip sideways, so those with no heading are columns too.
        width = max(len(cells) for _, cells, _ in top[index:])
        headings = headings + [""] * (width - len(headings))
    return Sheet(
        name, headings, _body(chain(top[index + 1 :], rows), headings, delimiter), delimiter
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
        if cells != headings:  # Exports that were joined end to end repeat their headings.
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
        f"none of its first {ROWS_TO_SEARCH} rows has the DSB's field names as headings.{hint}"
        " `upi-gen template` writes a file that has, and --map renames your own"
    )
