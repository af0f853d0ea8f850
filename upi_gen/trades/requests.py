"""From a row of cells to a request, and from a problem's path back to the cells."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from upi_gen.problems import Problem, pointer, problem, quote
from upi_gen.reference import Json
from upi_gen.trades.cells import content, either
from upi_gen.trades.form.filling import Cell, Filling
from upi_gen.trades.form.nodes import Form, form_of
from upi_gen.trades.headings import Column, Renames, column_named, heading_key, near_fields
from upi_gen.trades.naming import NAMING_FIELDS, product_stated, without_blocks
from upi_gen.trades.notation import Notation
from upi_gen.wire.product import Header, Product

_NAMING = tuple(Column("", name) for name in NAMING_FIELDS)
_WHOLE = ("", "/Attributes")
_HEADER_PLACES = {f"/Header/{column.name}": (column,) for column in _NAMING}


class Reading(NamedTuple):
    """What a row asks for. If its filling has problems, that is only what could be read."""

    product: Product | None
    request: Json | None
    filling: Filling


class Spot(NamedTuple):
    """Where a path of a request stands in its row."""

    heading: str
    positions: tuple[int, ...]


class RowReader:
    """Reads the rows under one set of headings.

    >>> reader = RowReader(["Trade", "Product", "Underlier ID", "Delivery type"])
    >>> reader.read(["T1", "Equity.Swap.Portfolio_Swap_Single_Name", "us4592001014", "cash"]
    ... ).request["Attributes"]
    {'UnderlierIDSource': 'ISIN', 'UnderlierID': 'US4592001014', 'DeliveryType': 'CASH'}
    """

    def __init__(
        self,
        headings: Sequence[str],
        *,
        renames: Renames | None = None,
        product: Header | None = None,
        notation: Notation | None = None,
    ) -> None:
        self.headings = [" ".join(heading.split()) for heading in headings]
        self.product = product
        self.notation = notation or Notation()
        named = [column_named(heading, renames) for heading in headings]
        self.columns = {position: column for position, column in enumerate(named) if column}
        self.naming = [at for at, column in self.columns.items() if column in _NAMING]
        self.near_misses: dict[int, Problem] = {}
        for position, heading in enumerate(self.headings):
            # A heading that a map names is one that its owner has looked at.
            settled = named[position] or (renames and heading_key(heading) in renames)
            if not settled and (near := near_fields(heading)):
                hint = f"Did you mean {either(near)}?"
                found = problem("misspelt_heading", hint=hint, heading=quote(heading))
                self.near_misses[position] = found.at(pointer("/Attributes", heading))

    def read(self, row: Sequence[str]) -> Reading:
        filling = Filling({}, self.notation)
        filling.places |= _HEADER_PLACES
        cells = filling.cells = self._cells(row, filling)
        product = self._named(cells)
        filling.notices += [each for at, each in self.near_misses.items() if content(row[at])]
        if isinstance(product, Problem):
            filling.problems.append(product)
            return Reading(None, None, filling)
        if not any(column.block for column in cells):
            product = without_blocks(product)
        form = form_of(product)
        filling.cells = _placed(cells, form, product.header.asset_class)
        attributes = filling.section(form.attributes, "/Attributes")
        for column, cell in cells.items():
            if cell.position not in filling.used and column not in _NAMING:
                _account_for(column, cell, product, filling)
        request = {"Header": product.header_json, "Attributes": attributes}
        return Reading(product, request, filling)

    def positions_for(self, row: Sequence[str]) -> tuple[list[int], list[int]]:
        """For rows that name their product as this one does: the cells whose text can change the
        reading, and those of which it matters only whether they are filled."""
        product = self._named(self._cells(row, Filling({}, self.notation)))
        layouts = () if isinstance(product, Problem) else (product, without_blocks(product))
        names = {column.name for each in layouts for column in form_of(each).attributes.columns}
        names |= set(NAMING_FIELDS)
        names |= {each.name for each, count in Counter(self.columns.values()).items() if count > 1}
        read = [at for at, column in self.columns.items() if column.name in names]
        return read, [at for at in (*self.columns, *self.near_misses) if at not in read]

    def locate(self, reading: Reading, path: str) -> Spot:
        """The cells that a path points to: the filled ones, or else those that are to be filled."""
        for position, found in self.near_misses.items():
            if found.path == path:
                return Spot("", (position,))
        # An item of a list stands in the list's cell, and the request as a whole in none.
        path = re.sub(r"/[0-9]+$", "", path)
        places = list(_places_at(reading.filling.places, path)) if path not in _WHOLE else []
        if not places:
            return Spot("", ())
        cells = reading.filling.cells
        filled = [cells[column].position for each in places for column in each if column in cells]
        empty = [at for each in places for at, column in self.columns.items() if column in each]
        positions = filled or empty[:1]
        heading = self.headings[positions[0]] if positions else str(places[0][0])
        return Spot(heading, tuple(positions))

    def _named(self, cells: dict[Column, Cell]) -> Product | Problem:
        texts = tuple(cells[each].text if each in cells else "" for each in _NAMING)
        return product_stated(texts, self.product)

    def _cells(self, row: Sequence[str], filling: Filling) -> dict[Column, Cell]:
        cells: dict[Column, Cell] = {}
        for position, column in self.columns.items():
            if row[position] and (text := content(row[position])):
                cell = Cell(position, self.headings[position], text)
                first = cells.setdefault(column, cell)
                if first is not cell and first.text.casefold() != text.casefold():
                    path = f"/Attributes/{column}"
                    filling.places[path] = (column,)
                    other = {"other": quote(text), "heading": quote(cell.heading)}
                    value = quote(first.text)
                    found = problem("conflicting_cells", path, hint=None, value=value, **other)
                    filling.problems.append(found)
        return cells


def _placed(cells: dict[Column, Cell], form: Form, asset_class: str) -> dict[Column, Cell]:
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


def _account_for(column: Column, cell: Cell, product: Product, filling: Filling) -> None:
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
