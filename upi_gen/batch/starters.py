"""Starter blotters: every column that some products take, and an example row for each."""

from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

from attrs import Factory, define

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.sheets import EXCEL_ROWS
from upi_gen.pipeline.catalog import example
from upi_gen.trades.form.flattening import flatten
from upi_gen.trades.form.nodes import Box, Fork, form_of, nodes
from upi_gen.wire.kinds import Codes, Fixed, Kind, ListOf
from upi_gen.wire.product import Product
from upi_gen.wire.shape import allowed

_LONGEST_TIP = 255
_WIDEST = 44


@define
class _Choices:
    """What one column may hold."""

    values: dict[str, None] = Factory(dict)
    is_open: bool = False
    """It may also hold what is not listed, such as an ISIN, or several values."""


def write_csv(products: Sequence[Product], stream: BinaryIO, delimiter: str = ",") -> None:
    headings = list(_columns(products))
    lines = map(CsvLines(delimiter).line, [headings, *_rows(products, headings)])
    stream.write("".join(f"{line}\r\n" for line in lines).encode())


def write_workbook(products: Sequence[Product], stream: BinaryIO) -> None:
    """The drop-downs draw on a hidden sheet, since Excel takes only a short list in place."""
    from upi_gen.formats.workbook.writer import HEADING_STYLE, new_workbook

    columns = _columns(products)
    rows = list(_rows(products, list(columns)))
    with new_workbook(stream) as book:
        page, lists = book.add_worksheet("Trades"), book.add_worksheet("Lists")
        lists.hide()
        # As text, a cell keeps its leading zeros and all of its digits.
        as_text = book.add_format({"num_format": "@"})
        first = 0
        for column, (heading, choices) in enumerate(columns.items()):
            width = max(map(len, [heading, *(row[column] for row in rows)]))
            page.set_column(column, column, min(width, _WIDEST) + 4, as_text)
            lists.write_column(first, 0, list(choices.values))
            rule = _validation(heading, choices, first)
            page.data_validation(1, column, EXCEL_ROWS - 1, column, rule)
            first += len(choices.values)
        page.write_row(0, 0, list(columns), book.add_format(HEADING_STYLE))
        for number, row in enumerate(rows, 1):
            page.write_row(number, 0, row, as_text)
        page.freeze_panes(1, 0)


def _columns(products: Sequence[Product]) -> dict[str, _Choices]:
    columns: dict[str, _Choices] = {}
    for product in products:
        for field, value in product.header_json.items():
            columns.setdefault(field, _Choices()).values[value] = None
        for node in nodes(form_of(product).attributes):
            if isinstance(node, Fork) and node.chooser:
                choices = columns.setdefault(str(node.chooser[0]), _Choices())
                choices.values |= dict.fromkeys(node.branches)
            elif isinstance(node, Box):
                _offer(columns.setdefault(str(node.columns[0]), _Choices()), node.kind)
    return columns


def _offer(choices: _Choices, kind: Kind) -> None:
    listed = kind.item if isinstance(kind, ListOf) else kind
    choices.values |= dict.fromkeys(each for each in allowed(listed) if isinstance(each, str))
    choices.is_open |= not isinstance(kind, Codes | Fixed)


def _rows(products: Sequence[Product], headings: list[str]) -> Iterator[list[str]]:
    for cells in (flatten(example(product)) for product in products):
        yield [cells.get(heading, "") for heading in headings]


def _validation(heading: str, choices: _Choices, first: int) -> dict[str, Any]:
    entry = GLOSSARY.get(heading.rpartition(".")[2])
    tip = {"input_message": entry.description[:_LONGEST_TIP] if entry else heading}
    if not choices.values:
        return {"validate": "any", **tip}
    return {
        "validate": "list",
        "source": f"=Lists!$A${first + 1}:$A${first + len(choices.values)}",
        "error_type": "warning",
        "show_error": not choices.is_open,
        **tip,
    }
