"""One sheet of a workbook that is being written (§18.3)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import IO

from attrs import frozen

from upi_gen.formats import FileError
from upi_gen.formats.workbook import EXCEL_COLUMNS, EXCEL_ROWS, LONGEST_CELL
from upi_gen.formats.workbook.addresses import Range, letters_of
from upi_gen.formats.workbook.numbers import GENERAL, TEXT, NumberFormat, meaning_of, serial
from upi_gen.formats.workbook.styles import Role, Styles, counted
from upi_gen.formats.workbook.text import escaped
from upi_gen.trades.cells import Typed

Cell = str | int
"""Text, a `Typed` value or a count."""

_NO_FILLS: Mapping[int, str] = MappingProxyType({})
_HEADING_FILL = "#D9E1F2"
_WIDEST = 60
_MARGIN = 2
_FILTER_BUTTON = 2
_LONGEST_TIP = 255


@frozen(kw_only=True)
class Setup:
    frozen_rows: int = 0
    frozen_columns: int = 0
    filtered: bool = False
    """Whether the first row has filter buttons."""
    hidden: bool = False
    as_text: bool = False
    """Whether what is typed in later stays text, with its leading zeros and all of its digits."""
    widths: Sequence[int] = ()
    """In characters, from the first column. Any other column is as wide as what it holds."""


class Page:
    """Rows go to disk as they are added. Text stays text: nothing becomes a formula or a link."""

    def __init__(self, name: str, setup: Setup, styles: Styles, spool: IO[bytes]) -> None:
        self.name = name
        self.setup = setup
        self.rows = 0
        """How many have been added, which is also the number of the last."""
        self._styles = styles
        self._spool = spool
        self._text_format: NumberFormat = TEXT if setup.as_text else GENERAL
        self._letters: list[str] = []
        self._widths: list[int] = []
        self._guides: list[str] = []

    def add_headings(self, headings: Sequence[str]) -> None:
        self._add(headings, dict.fromkeys(range(len(headings)), _HEADING_FILL), "heading")
        for column, heading in enumerate(headings):
            self._widths[column] = max(self._widths[column], len(heading) + _FILTER_BUTTON)

    def add_row(self, cells: Sequence[Cell], fills: Mapping[int, str] = _NO_FILLS) -> None:
        """`fills` has a colour such as #FFC7CE for some positions, whose cells may be empty."""
        self._add(cells, fills, "cell")

    def guide(self, column: int, tip: str, choices: str = "", *, warns: bool = False) -> None:
        """Give the cells under a heading a tip, and a drop-down from another page's `reference`.

        With `warns`, Excel queries a value that is not among the choices.
        """
        kind = ' type="list" errorStyle="warning"' if choices else ""
        source = f"<formula1>{escaped(choices)}</formula1>" if choices else ""
        self._guides.append(
            f'<dataValidation{kind} allowBlank="1" showInputMessage="1"'
            f' showErrorMessage="{warns:d}" prompt="{escaped(tip[:_LONGEST_TIP])}"'
            f' sqref="{Range(column, 2, column, EXCEL_ROWS)}">{source}</dataValidation>'
        )

    def reference(self, cells: Range) -> str:
        """Some of its cells, as a formula on another page names them."""
        is_word = self.name.isascii() and self.name.isalpha() and len(self.name) > 2
        name = self.name if is_word else "'{}'".format(self.name.replace("'", "''"))
        return f"{name}!{cells.fixed()}"

    @property
    def extent(self) -> Range:
        return Range(0, 1, max(len(self._widths) - 1, 0), max(self.rows, 1))

    @property
    def size(self) -> int:
        """Of its rows, in bytes."""
        return self._spool.tell()

    def xml(self, *, selected: bool) -> Iterator[bytes]:
        """What a `worksheet` holds, in the order that Excel demands."""
        view = (
            f'<sheetView tabSelected="{selected:d}" workbookViewId="0">{self._pane()}</sheetView>'
        )
        yield f'<dimension ref="{self.extent}"/><sheetViews>{view}</sheetViews>'.encode()
        yield f'<sheetFormatPr defaultRowHeight="15"/>{self._columns()}<sheetData>'.encode()
        self._spool.seek(0)
        yield from iter(partial(self._spool.read, 1 << 20), b"")
        yield b"</sheetData>"
        if self.setup.filtered:
            yield f'<autoFilter ref="{self.extent}"/>'.encode()
        yield counted("dataValidations", self._guides).encode()
        ignored = f'<ignoredError sqref="{self.extent}" numberStoredAsText="1"/>'
        yield f"<ignoredErrors>{ignored}</ignoredErrors>".encode()

    def _add(self, cells: Sequence[Cell], fills: Mapping[int, str], role: Role) -> None:
        """This loop is most of the writing."""
        self.rows += 1
        if len(cells) > len(self._widths) or self.rows > EXCEL_ROWS:
            self._grow(len(cells))
        number, letters, widths, styles = str(self.rows), self._letters, self._widths, self._styles
        parts = [f'<row r="{number}">']
        for column, cell in enumerate(cells):
            if type(cell) is str:
                if not cell and column not in fills:
                    continue
                number_format, width, content = self._text_format, len(cell), _text(cell)
            else:
                number_format, width, content = _value(cell)
            if width > widths[column]:
                if width > LONGEST_CELL:
                    raise self._past_limits(column)
                widths[column] = width
            fill = fills.get(column, "")
            style = styles[number_format, fill, "count" if type(cell) is int else role]
            parts.append(f'<c r="{letters[column]}{number}" s="{style}"{content}')
        parts.append("</row>")
        self._spool.write("".join(parts).encode())

    def _grow(self, columns: int) -> None:
        if columns > EXCEL_COLUMNS or self.rows > EXCEL_ROWS:
            raise self._past_limits(max(columns - 1, 0))
        self._letters = list(map(letters_of, range(columns)))
        self._widths += [0] * (columns - len(self._widths))

    def _past_limits(self, column: int) -> FileError:
        return FileError(
            f"cell {letters_of(column)}{self.rows} is past Excel's limits of {LONGEST_CELL:,}"
            f" characters, {EXCEL_COLUMNS:,} columns and {EXCEL_ROWS:,} rows; write CSV instead"
        )

    def _pane(self) -> str:
        rows, columns = self.setup.frozen_rows, self.setup.frozen_columns
        if not rows and not columns:
            return ""
        active = "bottomRight" if rows and columns else "bottomLeft" if rows else "topRight"
        corner = f"{letters_of(columns)}{rows + 1}"
        return (
            f'<pane xSplit="{columns}" ySplit="{rows}" topLeftCell="{corner}"'
            f' activePane="{active}" state="frozen"/><selection pane="{active}"/>'
        )

    def _columns(self) -> str:
        given = self.setup.widths
        widths = [*given, *(min(each, _WIDEST) + _MARGIN for each in self._widths[len(given) :])]
        style = self._styles[self._text_format, "", "cell"]
        columns = "".join(
            f'<col min="{at}" max="{at}" width="{width + 1}" style="{style}" customWidth="1"/>'
            for at, width in enumerate(widths, 1)
        )
        return f"<cols>{columns}</cols>" if columns else ""


def _text(cell: str) -> str:
    """The end of a cell's element, from its type on."""
    if not cell:
        return "/>"
    space = "" if cell.isalnum() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{space}>{escaped(cell) if space else cell}</t></is></c>'


def _value(cell: Cell) -> tuple[NumberFormat, int, str]:
    """A cell's format, the width that it needs, and the end of its element."""
    if isinstance(cell, int):
        return GENERAL, len(str(cell)), f"><v>{cell:d}</v></c>"
    if not isinstance(cell, Typed):
        return GENERAL, len(cell), _text(f"{cell}")
    value, number_format, width = cell.value, cell.number_format, len(cell)
    if isinstance(value, str):
        return number_format, width, _text(value)
    if isinstance(value, bool):
        return number_format, width, f' t="b"><v>{value:d}</v></c>'
    # A number that does not fit shows as ####, so there is room for what its format may add.
    if meaning_of(number_format) == "date":
        width = max(width, len(str(number_format))) + 8 * ("mmmm" in str(number_format)) + 3
    elif number_format != GENERAL:
        width += width // 3 + 5
    return number_format, width, f"><v>{serial(value)!r}</v></c>"
