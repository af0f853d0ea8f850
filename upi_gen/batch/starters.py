"""Starter blotters: every column that some products take, and an example row for each."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from attrs import Factory, define

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.pipeline.catalog import example
from upi_gen.trades.form.flattening import flatten
from upi_gen.trades.form.nodes import Box, Fork, form_of, nodes
from upi_gen.wire.kinds import Codes, Fixed, Kind, ListOf
from upi_gen.wire.product import Product
from upi_gen.wire.shape import allowed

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
    from upi_gen.formats.workbook.addresses import Range
    from upi_gen.formats.workbook.page import Setup
    from upi_gen.formats.workbook.writer import new_workbook

    columns = _columns(products)
    rows = list(_rows(products, list(columns)))
    widths = [min(max(map(len, cells)), _WIDEST) + 4 for cells in zip(columns, *rows, strict=True)]
    with new_workbook(stream) as book:
        page = book.add_sheet("Trades", Setup(frozen_rows=1, as_text=True, widths=widths))
        page.add_headings(list(columns))
        for row in rows:
            page.add_row(row)
        lists = book.add_sheet("Lists", Setup(hidden=True))
        for column, (heading, choices) in enumerate(columns.items()):
            first = lists.rows + 1
            for value in choices.values:
                lists.add_row([value])
            listed = lists.reference(Range(0, first, 0, lists.rows)) if choices.values else ""
            page.guide(column, _tip(heading), listed, warns=not choices.is_open)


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


def _tip(heading: str) -> str:
    entry = GLOSSARY.get(heading.rpartition(".")[2])
    return entry.description if entry else heading
