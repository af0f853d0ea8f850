"""From a row's cells to a product's request, and from a path of the request back to the cells."""

import re
from collections.abc import Iterator

from upi_gen.problems import problem, quote
from upi_gen.reference import Json
from upi_gen.trades.cells import either
from upi_gen.trades.form.filling import Filling
from upi_gen.trades.form.nodes import Form, form_of
from upi_gen.trades.headings import UNDERLYING, Column
from upi_gen.trades.notation import Notation
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import Product


def fill(product: Product, cells: dict[Column, Cell], written: Notation) -> tuple[Json, Filling]:
    form = form_of(product)
    filling = Filling(in_blocks(cells, form, product.header.asset_class), written)
    attributes = filling.section(form.attributes, "/Attributes")
    return {"Header": product.header_json, "Attributes": attributes}, filling


def columns_at(filling: Filling, path: str) -> list[Column]:
    """The columns that fill a path. An item of a list stands in the list's cell."""
    path = re.sub(r"/[0-9]+$", "", path)
    places = _places_at(filling.places, path) if path not in ("", "/Attributes") else ()
    return [column for columns in places for column in columns]


def in_blocks(cells: dict[Column, Cell], form: Form, asset_class: str) -> dict[Column, Cell]:
    """The cells under the columns that the form has for them, where their headings differ.

    A heading with no asset class is read in the one block that has its name: among all of them,
    or else among those that the row's other cells show to be in use.
    """
    placed = dict(cells)
    known = form.attributes.columns
    shared = {}
    for column, cell in cells.items():
        if column in known:
            continue
        if column.block == asset_class:
            placed.setdefault(Column("", column.name), cell)
        elif (inner := column._replace(name=column.name.removeprefix(UNDERLYING))) in known:
            placed.setdefault(inner, cell)  # Its path, run together, spells another field.
        elif not column.block and (blocks := form.blocks.get(column.name)):
            if len(blocks) == 1:
                placed.setdefault(Column(next(iter(blocks)), column.name), cell)
            else:
                shared[column.name] = cell
    in_use = {column.block for column in placed if column in known} if shared else ()
    for name, cell in shared.items():
        having = [block for block in form.blocks[name] if block in in_use]
        having = [block for block in having if form.blocks[name][block]] or having
        if len(having) == 1:
            placed.setdefault(Column(having[0], name), cell)
    return placed


def account_for(column: Column, cell: Cell, product: Product, filling: Filling) -> None:
    """Say that a cell was not used, unless it repeats one that was."""
    twins = (
        each
        for other, each in filling.cells.items()
        if other.name == column.name and not (other.block and column.block)
    )
    text = cell.text.casefold()
    if any(each.position in filling.used and each.text.casefold() == text for each in twins):
        return
    path = f"/Attributes/{column}"
    blocks = () if column.block else form_of(product).blocks.get(column.name, ())
    if path in filling.places:
        path = f"{path}.{cell.position + 1}"
    filling.places[path] = (column,)
    if len(blocks) > 1:
        meanings = either(Column(block, column.name) for block in blocks)
        found = problem("ambiguous_column", path, value=quote(cell.text), meanings=meanings)
        filling.problems.append(found)
    else:
        found = problem("unused_cell", path, product=product.name)
        filling.notices.append(found)


def _places_at(places: dict[str, tuple[Column, ...]], path: str) -> Iterator[tuple[Column, ...]]:
    if path in places:
        yield places[path]
    else:
        yield from (columns for place, columns in places.items() if place.startswith(f"{path}/"))
