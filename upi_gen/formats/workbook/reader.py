"""Reading an XLSX workbook row by row.

openpyxl is the slower reader, but it streams, and it shows error cells and number formats. A cell
that says #N/A must not pass for an empty one, nor 5% for 0.05.
"""

import io
import re
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime, time
from decimal import Decimal
from itertools import islice, repeat
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from attrs import evolve
from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import MOST_COLUMNS, Row, too_many_columns
from upi_gen.formats.sheets import (
    EXCEL_ROWS,
    ROWS_TO_SEARCH,
    Sheet,
    heading_row,
    sheet_of,
)
from upi_gen.problems import quote
from upi_gen.trades.cells import Typed, content, either
from upi_gen.trades.headings import Renames, column_named

MOST_UNPACKED_BYTES = 250_000_000
MOST_CELLS = 50_000_000
"""Empty ones count, up to the last that is formatted in each row."""

_LONGEST_STRETCH = 10_000_000
_CHUNK = 1_000_000
_PARSED = re.compile(r"sheets/[^/]*$|sharedStrings|styles|workbook|Content_Types|docProps", re.I)
_UNCALCULATED = re.compile(rb"f>\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>)")
"""A formula's end, and then an empty value or none."""
_MERGED = re.compile(rb"mergeCell ref=.([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})[\"']")


class _Survey(NamedTuple):
    """What openpyxl does not tell of a part that it streams."""

    uncalculated: bool
    """Whether it may have a formula with no saved result."""
    merged: set[bytes]
    """Its ranges of merged cells, such as B2:B5."""


@contextmanager
def read_workbook(
    stream: io.BufferedReader,
    name: str,
    *,
    renames: Renames | None,
    sheet: str | None,
    warn: Callable[[str], None],
) -> Iterator[Sheet]:
    """The sheet of that name, or else the first visible one that has a blotter's headings."""
    with ExitStack() as stack:
        file: IO[bytes] = stream
        if not stream.seekable():
            file = stack.enter_context(TemporaryFile())
            shutil.copyfileobj(stream, file)
        with _reading(name):
            surveys = _survey(file, name)
            uncalculated = any(each.uncalculated for each in surveys.values())
            books = [
                stack.enter_context(closing(_load(file, results=results)))
                for results in ([True, False] if uncalculated else [True])
            ]

        def rows(title: str) -> Iterator[Row]:
            return _rows([book[title] for book in books], name)

        pages = books[0].worksheets
        if sheet is not None:
            title = _named(sheet, [page.title for page in pages], name)
        else:
            titles = [page.title for page in pages if page.sheet_state == "visible"]
            known = {
                each: heading_row(islice(rows(each), ROWS_TO_SEARCH), renames)[0] for each in titles
            }
            if not titles:
                raise FileError(f"{name}: it has no visible sheet; name one with --sheet")
            title, *others = [each for each in titles if known[each] > 1] or titles[:1]
            if others:
                warn(f"{name}: only {quote(title)} was read. For {either(others)}, pass --sheet")
        found = sheet_of(name, rows(title), renames, warn)
        survey = surveys.get(books[0][title]._worksheet_path)
        if survey and survey.merged:
            found = evolve(found, rows=_unmerged(found, survey.merged, renames))
        yield found


def _unmerged(sheet: Sheet, merged: set[bytes], renames: Renames | None) -> Iterator[Row]:
    """Refuse the rows that a field's merged cell reaches down into.

    They may be trades that share its value, or more legs of one trade. Either way it is not empty.
    """
    fields = {at for at, heading in enumerate(sheet.headings) if column_named(heading, renames)}
    starting: dict[int, list[tuple[int, int, str]]] = {}
    for cells_named in map(bytes.decode, merged):
        left, top, _, bottom = range_boundaries(cells_named)
        if left and top and bottom and left - 1 in fields:
            starting.setdefault(top, []).append((bottom, left - 1, cells_named))
    deepest = (0, 0, "")
    for number, cells, fault in sheet.rows:
        if number <= deepest[0]:
            fault = f"the cells {deepest[2]} are merged. Unmerge them, and fill in each row"
        if number in starting:
            deepest = max(
                [deepest, *(each for each in starting[number] if content(cells[each[1]]))]
            )
        yield number, cells, fault


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """A damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, each its own way."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except FileError:
        raise
    except Exception as error:
        cause = quote(str(error) or type(error).__name__)
        raise FileError(f"{name}: this is not a readable XLSX workbook: {cause}") from None


def _load(file: IO[bytes], *, results: bool) -> Any:
    return load_workbook(file, read_only=True, data_only=results, keep_links=False)


def _survey(file: IO[bytes], name: str) -> dict[str, _Survey]:
    """Hold a workbook to the limits, and survey each part that openpyxl will parse."""
    with ZipFile(file) as archive:
        # zipfile unpacks no more than the size that an entry declares.
        size = sum(part.file_size for part in archive.infolist())
        if size > MOST_UNPACKED_BYTES:
            raise FileError(
                f"{name}: it unpacks to {size / 1e6:,.0f} MB, and the limit is"
                f" {MOST_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet as CSV, which has no limit"
            )
        parts = filter(_PARSED.search, archive.namelist())
        return {part: _scan(archive, part, name) for part in parts}


def _scan(archive: ZipFile, part: str, name: str) -> _Survey:
    """openpyxl holds one row or one string at a time, and anything else whole."""
    uncalculated, stretch, rows, tail = False, 0, 0, b""
    merged: set[bytes] = set()
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            rows += chunk.count(b"row>")
            stretch = 0 if b"row>" in chunk or b"si>" in chunk else stretch + len(chunk)
            if stretch > _LONGEST_STRETCH or rows > 2 * EXCEL_ROWS:
                limit = f"{EXCEL_ROWS:,} rows, and {_LONGEST_STRETCH / 1e6:.0f} MB for each"
                raise FileError(f"{name}: its part {quote(part)} is past the limit of {limit}")
            chunk = tail + chunk
            if b"<!DOCTYPE" in chunk:
                raise FileError(f"{name}: it has a DOCTYPE, which no spreadsheet writes")
            uncalculated = uncalculated or (b"f>" in chunk and bool(_UNCALCULATED.search(chunk)))
            merged.update(_MERGED.findall(chunk))
            if len(merged) > EXCEL_ROWS:
                raise FileError(f"{name}: it has more than {EXCEL_ROWS:,} ranges of merged cells")
            tail = chunk[-200:]
    return _Survey(uncalculated, merged)


def _named(wanted: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    if wanted.isdecimal() and len(wanted) < 6 and 0 < int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise FileError(f"{name}: it has no sheet {quote(wanted)}. Choose {either(titles)}")


def _rows(pages: list[Any], name: str) -> Iterator[Row]:
    """The filled rows of a sheet, from its results and, if there is a second page, its formulas."""
    for page in pages:
        page.reset_dimensions()  # Some programs declare a range that leaves rows out.
    formulas = pages[1].iter_rows() if pages[1:] else repeat(())
    rows = enumerate(zip(pages[0].iter_rows(), formulas, strict=False), 1)
    seen = 0
    while True:
        # A block at a time, so that warnings are silenced only while openpyxl runs.
        with _reading(name):
            block = []
            for number, (row, written) in rows:
                seen += len(row)
                if number > EXCEL_ROWS or seen > MOST_CELLS:
                    limit = f"{EXCEL_ROWS:,} rows or {MOST_CELLS:,} cells"
                    raise FileError(f"{name}: the sheet is past the limit of {limit}")
                if cells := _cells(row, written):
                    if len(cells) > MOST_COLUMNS:
                        raise FileError(f"{name}:{number}: {too_many_columns(len(cells))}")
                    block.append((number, cells, ""))
                if len(block) == ROWS_TO_SEARCH:
                    break
        if not block:
            return
        yield from block


def _cells(row: tuple[Any, ...], written: tuple[Any, ...]) -> list[str]:
    cells = ["" if cell.value is None else _text(cell) for cell in row]
    for at, cell in enumerate(written):
        # An empty text is a result. No result at all shows as the formula, which no field takes.
        if cell.data_type == "f" and row[at].value is None and row[at].data_type == "n":
            cells[at] = str(getattr(cell.value, "text", cell.value))
    while cells and not cells[-1]:
        cells.pop()
    return cells if "".join(cells).strip() else []


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return str(unescape(value)) if "_x" in value else value
    typed = Typed(_shown(value, cell.number_format))
    typed.value, typed.number_format = value, cell.number_format
    return typed


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if not isinstance(value, int | float):
        return str(value)
    # Excel keeps fifteen digits. Any more are an accident of binary arithmetic.
    number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return f"{number.scaleb(2):f}%"
    return f"{number:f}".zfill(len(number_format) if set(number_format) == {"0"} else 0)
