"""Where a product's form has a place for each fact."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from upi_gen.codes.market.headings import FIELDS
from upi_gen.hints import squash
from upi_gen.trades.form.nodes import Box, Section, form_of, nodes, places
from upi_gen.trades.headings import Column, meaning_of
from upi_gen.trades.market.facts import SECOND, Facts
from upi_gen.trades.trade import Cell
from upi_gen.wire.kinds import Kind
from upi_gen.wire.product import Product

Cells = dict[Column, Cell]


class Slot(NamedTuple):
    column: Column
    rivals: frozenset[Column]
    """All the columns that fill the same place."""
    kind: Kind | None
    label: str


@cache
def slot_of(product: Product, name: str) -> Slot | None:
    form = form_of(product)
    columns = [Column("", each) for each in FIELDS[name].fills] if name in FIELDS else []
    if name not in FIELDS and name[:1].isupper() and (named := meaning_of(name).column):
        columns = [named]
    for column in columns:
        if column in form.attributes.columns or column.name in form.blocks:
            rivals = frozenset([column]).union(*(e for e in places(form.attributes) if column in e))
            sections = (node for node in nodes(form.attributes) if isinstance(node, Section))
            for member, box in (each for section in sections for each in section.members.values()):
                if isinstance(box, Box) and column in box.columns:
                    return Slot(column, rivals, box.kind, member.label)
            return Slot(column, rivals, None, name)
    return None


def place(facts: Facts, product: Product, direct: Cells, *, only_stated: bool = False) -> Cells:
    """The cells under the DSB's own names, with the facts in the places that those leave open."""
    cells = {
        column: cell
        for column, cell in direct.items()
        if cell.position not in facts.spent or not meaning_of(str(column)).topic
    }
    for name, cell in (facts.unread | facts.known).items():
        if (slot := slot_of(product, name)) is None or (only_stated and name in facts.hinted):
            continue
        rivals = slot.rivals & cells.keys()
        if all(cells[each].position == cell.position and cell.written for each in rivals):
            for each in rivals:
                del cells[each]
            cells[slot.column] = cell
    return cells


def fact_named(key: str, *, to_set: bool) -> str | None:
    """The fact that a profile means by a field's name or a heading.

    >>> fact_named("Ccy", to_set=False), fact_named("float index 2", to_set=True)
    ('NotionalCurrency', 'OtherUnderlierID')
    """
    column, topic = meaning_of(key)
    name = _facts().get(squash(key)) or (column and _filling().get(column.name))
    if not name and topic:
        name = topic.field + SECOND * (topic.leg == 2)
        to_set |= bool(column)
    if not name or name.removesuffix(SECOND) not in FIELDS:
        return name or (str(column) if column else None)
    if FIELDS[name.removesuffix(SECOND)].kind == "carried":
        return None
    is_loose = name.startswith(("Float Index", "Underlier", "Commodity", "ISIN", "LEI", "Ccy Pair"))
    if name.startswith("Commodity") and to_set:
        return "Commodity Class" + SECOND * name.endswith(SECOND)
    worked = (each for each, field in FIELDS.items() if name in field.stated_as)
    return name if (is_loose and not to_set) or name == "Ccy Pair" else next(worked, name)


@cache
def _facts() -> Mapping[str, str]:
    names = [*FIELDS, *(name + SECOND for name, field in FIELDS.items() if field.legs)]
    return {squash(name): name for name in names}


@cache
def _filling() -> Mapping[str, str]:
    return {column: name for name, field in FIELDS.items() for column in field.fills}


def fact_filling(column: str) -> str:
    return _filling().get(column, column)
