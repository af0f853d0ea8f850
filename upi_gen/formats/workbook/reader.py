"""Reading a workbook: its sheets, and each one's rows as they stream by."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from string import digits
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import MOST_COLUMNS, Row, too_many_columns
from upi_gen.formats.workbook import EXCEL_ROWS
from upi_gen.formats.workbook.addresses import Range, column_of, range_named
from upi_gen.formats.workbook.numbers import (
    FIRST_CUSTOM_FORMAT,
    GENERAL,
    NumberFormat,
    date_cell,
    number_cell,
    truth_cell,
)
from upi_gen.formats.workbook.package import MAIN_PART, Link, Package
from upi_gen.formats.workbook.text import unescaped
from upi_gen.formats.xml.reader import Element, local_name
from upi_gen.problems import quote
from upi_gen.trades.cells import either

MOST_CELLS = 50_000_000
"""Empty ones count, up to the last that is filled or formatted in each row."""

_MOST_STRINGS = 10_000_000
_USUAL_PARTS = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
"""Some programs write these and no link to them."""


class Tab(NamedTuple):
    """One sheet of cells. A chart with a tab of its own is none."""

    name: str
    visible: bool
    part: str


@contextmanager
def open_workbook(stream: IO[bytes], name: str) -> Iterator["Workbook"]:
    """Whatever is wrong with the file, now or as it is read, raises a `FileError` with `name`."""
    with ExitStack() as stack:
        file = stream
        if not stream.seekable():
            file = stack.enter_context(TemporaryFile())
            shutil.copyfileobj(stream, file)
        file.seek(0)
        yield Workbook(Package(file, name))


class Workbook:
    def __init__(self, package: Package) -> None:
        self.name = package.name
        self.sheets: list[Tab] = []
        self._package = package
        self._from_1904 = False
        main = dict(package.links().values()).get("officeDocument", MAIN_PART)
        links = package.links(main)
        parts = [*_USUAL_PARTS.items(), *links.values()]
        self._parts = {kind: part for kind, part in parts if part in package}
        for element in package.elements(main, "sheet", "workbookPr"):
            stated = {key.rpartition("}")[2]: value for key, value in element.items()}
            if local_name(element) == "workbookPr":
                self._from_1904 |= stated.get("date1904") in ("1", "true")
                continue
            # A sheet whose link is lost is listed, so that it is not passed over in silence.
            link = links.get(stated.get("id", ""), Link("worksheet", stated.get("name", "")))
            if link.kind == "worksheet":
                is_visible = stated.get("state", "visible") == "visible"
                self.sheets.append(Tab(unescaped(stated.get("name", "")), is_visible, link.part))
        if not self.sheets:
            raise FileError(f"{self.name}: it has no sheet of cells")

    def sheet_named(self, wanted: str) -> Tab:
        """By its name, in any case, or else by its number."""
        for sheet in self.sheets:
            if sheet.name.strip().casefold() == wanted.strip().casefold():
                return sheet
        if wanted.isdecimal() and len(wanted) < 6 and 0 < int(wanted) <= len(self.sheets):
            return self.sheets[int(wanted) - 1]
        names = either(sheet.name for sheet in self.sheets)
        raise FileError(f"{self.name}: it has no sheet {quote(wanted)}. Choose {names}")

    def rows(self, sheet: Tab) -> Iterator[Row]:
        """The filled rows, hidden ones too, each as far as its last filled cell.

        Numbers, dates and truth values are `Typed`. An error such as #N/A is its text. A formula
        is its saved result or, if it was never calculated, its own text: neither is an empty cell.
        """
        number = seen = 0
        for row in self._package.elements(sheet.part, "row", most=EXCEL_ROWS):
            try:
                number = int(float(row.get("r") or number + 1))
                cells, width = self._cells(row)
            except (ValueError, LookupError, OverflowError):
                place = f"row {number} of {quote(sheet.name)}"
                raise self._package.damaged(f"a cell in or after {place} is damaged") from None
            seen += width
            if number > EXCEL_ROWS or seen > MOST_CELLS:
                limit = f"{EXCEL_ROWS:,} rows or {MOST_CELLS:,} cells"
                raise FileError(f"{self.name}: the sheet is past the limit of {limit}")
            if any(map(str.strip, cells)):
                if len(cells) > MOST_COLUMNS:
                    raise FileError(f"{self.name}:{number}: {too_many_columns(len(cells))}")
                yield number, cells, ""

    def merged(self, sheet: Tab) -> list[Range]:
        """The ranges of merged cells. They come after the rows, so this is a pass of its own."""
        if not self._package.mentions(sheet.part, "mergeCell"):
            return []
        found = self._package.elements(sheet.part, "mergeCell")
        return [cells for each in found if (cells := range_named(each.get("ref", "")))]

    def _cells(self, row: Element) -> tuple[list[str], int]:
        """A row's cells, and how far its empty ones reach. This loop is most of the reading."""
        namespace = row.tag.removesuffix("row")
        cell_tag, value_tag, formula_tag = f"{namespace}c", f"{namespace}v", f"{namespace}f"
        inline_tag = f"{namespace}is"
        strings = self._strings
        cells: list[str] = []
        column, kind = -1, None
        for element in row.iter(cell_tag, value_tag, formula_tag, inline_tag):
            tag = element.tag
            if tag == cell_tag:
                place, kind, cell = element.get("r"), element.get("t"), element
                column = column_of(place.rstrip(digits)) if place else column + 1
                continue
            if column < 0:
                raise ValueError(tag)
            if tag == formula_tag:
                text = f"={element.text or '(a shared formula)'}"
            elif tag == inline_tag:
                text = _text_of(element)
            elif not (saved := element.text):
                if kind != "str":  # An empty text is a result, where an empty number is none.
                    continue
                text = ""
            elif kind == "s":
                if (index := int(saved)) < 0:
                    raise IndexError(index)
                text = strings[index]
            else:
                text = self._value(saved, kind, cell.get("s"))
            if (gap := column - len(cells)) < 0:
                cells[column] = text
            elif text:
                if gap:
                    cells += [""] * gap
                cells.append(text)
        width = max(len(cells), column + 1)
        while cells and not cells[-1]:
            cells.pop()
        return cells, width

    def _value(self, saved: str, kind: str | None, style: str | None) -> str:
        number_format = self._formats[style or "0"]
        if kind is None or kind == "n":
            return number_cell(saved, number_format, from_1904=self._from_1904)
        if kind == "d":
            return date_cell(saved, number_format)
        return truth_cell(saved, number_format) if kind == "b" else unescaped(saved)

    @cached_property
    def _strings(self) -> list[str]:
        if not (part := self._parts.get("sharedStrings")):
            return []
        return list(map(_text_of, self._package.elements(part, "si", most=_MOST_STRINGS)))

    @cached_property
    def _formats(self) -> dict[str, NumberFormat]:
        """The number format of each style, by the style's index as cells state it."""
        codes: dict[str, str] = {}
        ids: list[str] = []
        part = self._parts.get("styles")
        for each in self._package.elements(part, "xf", "numFmt") if part else ():
            # Named styles and conditional formats have elements of the same names.
            section = "" if each.getparent() is None else local_name(each.getparent())
            if section == "numFmts":
                codes[each.get("numFmtId")] = unescaped(each.get("formatCode", ""))
            elif section == "cellXfs":
                ids.append(each.get("numFmtId", ""))
        built_in = {str(number): number for number in range(FIRST_CUSTOM_FORMAT)}
        formats = (codes.get(each) or built_in.get(each, GENERAL) for each in ids)
        return {"0": GENERAL} | {str(index): each for index, each in enumerate(formats)}


def _text_of(string: Element) -> str:
    """Plain text, or the runs of rich text, without the phonetic guide that Japanese may have."""
    if len(string) == 1 and (only := string[0]).tag.endswith("t"):
        return unescaped(only.text or "")
    runs = (run for run in string.iter("{*}t") if local_name(run.getparent()) != "rPh")
    return "".join(unescaped(run.text or "") for run in runs)
