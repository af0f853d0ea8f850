"""A CSV file or a sheet as a table: the heading that tells its kind, and the rows under it."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from upi_gen.formats.delimited.rows import DELIMITERS, Row, records

Rows = Iterator[tuple[int, "list[str] | RowError"]]
"""Each with its line, and one cell for each column."""

_ROWS_ABOVE_HEADING = 20
_LINE_END = re.compile("\r\n?|\n")


class RowError(ValueError):
    """Why a row cannot be imported."""


class HeadingError(ValueError):
    """Why none of a document can be."""


class Heading(NamedTuple):
    row: int
    delimiter: str
    columns: list[str]
    padded: bool
    """Spaces round its cells are the file's layout. Otherwise they belong to a value."""


def find_heading(start: str, is_known: Callable[[list[str]], object]) -> Heading | None:
    """The first row near the top that is a known heading, under any usual delimiter."""
    for delimiter in DELIMITERS:
        rows = records(io.StringIO(start, newline=""), delimiter)
        if heading := heading_among(rows, is_known):
            return heading._replace(delimiter=delimiter)
    return None


def heading_among(rows: Iterable[Row], is_known: Callable[[list[str]], object]) -> Heading | None:
    for row, cells, _ in islice(rows, _ROWS_ABOVE_HEADING):
        columns = [cell.strip() for cell in cells]
        if is_known(columns):
            return Heading(row, "", columns, columns != cells)
    return None


def sheet_rows_under(heading: Heading, rows: Iterable[Row]) -> Rows:
    """A sheet's row ends at its last filled cell, and what stands beside the table is a note."""
    width = len(heading.columns)
    for row, cells, _ in rows:
        texts = [*map(str, cells[:width]), *[""] * (width - len(cells))]
        if row > heading.row and texts != heading.columns and any(texts):
            yield row, texts


def rows_under(heading: Heading, lines: Iterator[str]) -> Rows:
    """Each filled row, with one cell for each column, and the line that it starts on."""
    width, lines_within_cells = len(heading.columns), 0
    for row, cells, fault in records(lines, heading.delimiter):
        line = row + lines_within_cells
        lines_within_cells += 0 if fault else len(_LINE_END.findall(",".join(cells)))
        cells = list(map(str.strip, cells)) if heading.padded else cells
        if row <= heading.row or cells == heading.columns:  # Joined files repeat their heading.
            continue
        # A short row may have been cut off within its last cell, so it is not made up with blanks.
        if not fault and (len(cells) < width or any(map(str.strip, cells[width:]))):
            fault = f"the heading has {width} cells, and this row {len(cells)}"
        yield line, RowError(fault) if fault else cells[:width]
