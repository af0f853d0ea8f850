"""A trade's cells against a record's attributes, in whichever order of legs fits them best."""

from collections.abc import Iterator, Mapping
from itertools import product as combinations
from typing import Any, NamedTuple

from attrs import Factory, define

from upi_gen.codes import IdSource, OptionType
from upi_gen.codes.market.headings import FIELDS
from upi_gen.pipeline.conversion import to_json
from upi_gen.pipeline.normalize import normalize
from upi_gen.pipeline.rate_names import rate_named
from upi_gen.pipeline.validate import validate
from upi_gen.reference import Reference
from upi_gen.rules.currencies import flip
from upi_gen.trades.cells import UnreadableError, words_of
from upi_gen.trades.form.filling import Filling
from upi_gen.trades.form.flattening import filled, text_of
from upi_gen.trades.form.nodes import Box, Fork, Form, form_of
from upi_gen.trades.form.rows import fill, in_blocks
from upi_gen.trades.headings import SOURCE, UNIT, VALUE, Column
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.market.placing import Cells, fact_filling
from upi_gen.trades.market.rates import could_be
from upi_gen.trades.market.securities import source_of
from upi_gen.trades.market.terms import reduced, term_named
from upi_gen.trades.market.words import code_words
from upi_gen.trades.notation import Notation
from upi_gen.trades.trade import Cell
from upi_gen.wire.kinds import Codes, Fixed, Text
from upi_gen.wire.product import Product

_TYPE = "OptionType"
_OTHER = ("OtherLeg", "Other")


class Difference(NamedTuple):
    """One field of the record, with the trade's value and the record's."""

    field: str
    trade: object
    record: object
    position: int = -1
    """That of the trade's cell."""
    terms: tuple[str, str] | None = None
    """For half of a term, the trade's whole term and the record's."""


@define
class Comparison:
    compared: list[str] = Factory(list)
    differences: list[Difference] = Factory(list)
    positions: set[int] = Factory(set)
    """Those of the cells that were compared."""

    def note(
        self,
        field: str,
        cell: Cell,
        trade: object,
        record: object,
        fits: bool,
        terms: tuple[str, str] | None = None,
    ) -> None:
        self.compared.append(field)
        self.positions.add(cell.position)
        if not fits:
            plain = str(trade) if isinstance(trade, str) else trade
            self.differences.append(Difference(field, plain, record, cell.position, terms))

    def extend(self, other: "Comparison", under: str = "") -> None:
        self.positions |= other.positions
        prefix = under and f"{under}/"
        new = [each for each in other.compared if prefix + each not in self.compared]
        self.compared.extend(prefix + each for each in dict.fromkeys(new))
        self.differences.extend(
            each._replace(field=prefix + each.field)
            for each in other.differences
            if each.field in new
        )


class _Leaf(NamedTuple):
    """One value of the record, and the columns where a trade would state it."""

    field: str
    columns: tuple[Column, ...]
    node: Box | Fork
    value: Any


class _Turn(NamedTuple):
    """One of the ways in which the same product can be written."""

    block: str
    currencies: bool
    legs: bool
    flips: bool


def compare_attributes(
    product: Product,
    request: Mapping[str, Any],
    cells: Cells,
    facts: Facts,
    reference: Reference,
    written: Notation,
) -> Comparison:
    form = form_of(product)
    try:
        leaves = [
            _Leaf(
                _field(node), node.columns if isinstance(node, Box) else node.chooser, node, value
            )
            for node, value in filled(form.attributes, request["Attributes"])
        ]
    except (LookupError, TypeError, AttributeError):  # A record that does not fit its template.
        return Comparison()
    cells = in_blocks(cells, form, product.header.asset_class)
    judge = _Judge(cells, facts, reference, written, product.header.asset_class)
    best = judge(leaves, flipped=False)
    normal = _normal(product, leaves, False, reference) if best.differences else None
    flipped = False
    for block in dict.fromkeys(leaf.columns[0].block for leaf in leaves) if normal else ():
        start = leaves, flipped
        for turn in (_Turn(block, *each) for each in combinations((False, True), repeat=3)):
            turned, flips = _turned(start[0], turn, form), start[1] != turn.flips
            found = judge(turned, flipped=flips)
            is_better = len(found.differences) < len(best.differences)
            if is_better and _normal(product, turned, flips, reference) == normal:
                best, leaves, flipped = found, turned, flips
    # Normalizing may do more than turn legs: it moves an index that has an ISIN to another list.
    if normal and best.differences and _normal_of(product, cells, reference, written) == normal:
        settled = {cell.position for cell in cells.values()}
        best.differences = [each for each in best.differences if each.position not in settled]
    return best


def _field(node: Box | Fork) -> str:
    column = (node.columns if isinstance(node, Box) else node.chooser)[-1]
    return f"{column.block}/{column.name}" if column.block else column.name


def _turned(leaves: list[_Leaf], turn: _Turn, form: Form) -> list[_Leaf]:
    """Each value of one leg, or each currency, in the place of its twin."""

    def twin(column: Column) -> Column:
        names = [each + column.name for each in _OTHER]
        names += [column.name.removeprefix(each) for each in _OTHER if column.name.startswith(each)]
        twins = (Column(column.block, name) for name in names)
        return next(filter(form.attributes.columns.__contains__, twins), column)

    return [
        leaf._replace(columns=tuple(map(twin, leaf.columns)))
        if leaf.columns[0].block == turn.block
        and (turn.currencies if leaf.field.endswith("Currency") else turn.legs)
        else leaf
        for leaf in leaves
    ]


def _normal(product: Product, leaves: list[_Leaf], flipped: bool, reference: Reference) -> object:
    cells = {}
    for at, (field, columns, _, value) in enumerate(leaves):
        text = text_of(_flip(value) if flipped and field == _TYPE else value)
        cells[columns[0]] = Cell(at, field, text)
    return _normal_of(product, cells, reference, Notation())


def _normal_of(product: Product, cells: Cells, reference: Reference, written: Notation) -> object:
    valid = validate(fill(product, cells, written)[0], reference)
    return valid.bind(normalize).map(lambda normal: to_json(normal.request)).value_or(None)


def _flip(value: object) -> object:
    return flip(OptionType(str(value))).value if value in tuple(OptionType) else value


class _Judge:
    def __init__(
        self, cells: Cells, facts: Facts, reference: Reference, written: Notation, asset: str
    ) -> None:
        self.cells = cells
        self.facts = facts
        self.reference = reference
        self.filling = Filling({}, written)
        # Which currency of a pair a call is on is a convention, unless the trade says.
        self.has_side = asset != "Foreign_Exchange" or "Option Ccy" in facts or not facts.known

    def __call__(self, leaves: list[_Leaf], *, flipped: bool) -> Comparison:
        found = Comparison()
        by_field = {leaf.field: leaf for leaf in leaves}
        for leaf in leaves:
            cell = self._cell(leaf)
            if cell is None or leaf.field.endswith((SOURCE, UNIT)):
                continue
            if unit := by_field.get(leaf.field.removesuffix(VALUE) + UNIT):
                self._term(leaf, unit, cell, found)
            elif (value := next(self._values(leaf, cell), None)) is not None:
                if leaf.field == _TYPE:
                    if not self.has_side and OptionType.OPTL not in (value, leaf.value):
                        continue
                    value = _flip(value) if flipped else value
                found.note(leaf.field, cell, value, leaf.value, _same(value, leaf.value))
        return found

    def _cell(self, leaf: _Leaf) -> Cell | None:
        cell = next((self.cells[each] for each in leaf.columns if each in self.cells), None)
        if isinstance(leaf.node, Box) and isinstance(leaf.node.kind, Text):
            # A trade may give its underlier by several IDs, of which the record has one.
            return self.facts.ids.get(source_of(str(leaf.value)) or "") or cell
        return cell

    def _term(self, leaf: _Leaf, unit: _Leaf, cell: Cell, found: Comparison) -> None:
        other = self._cell(unit)
        term = (other and term_named(other.text, cell.text)) or term_named(cell.text)
        recorded = term_named(f"{leaf.value} {unit.value}")
        if term and recorded:
            ours, theirs = reduced(term), reduced(recorded)
            both = f"{ours.value} {ours.unit}", recorded
            found.note(leaf.field, cell, ours.value, leaf.value, ours.value == theirs.value, both)
            found.note(
                unit.field, other or cell, ours.unit, unit.value, ours.unit == theirs.unit, both
            )

    def _values(self, leaf: _Leaf, cell: Cell) -> Iterator[object]:
        """The cell as a value of the record's field, if it is one that we can be sure of."""
        node, text = leaf.node, cell.text
        name = fact_filling(leaf.columns[0].name)
        if isinstance(node, Fork):
            # A kind of underlier says nothing of whether there is a basket of them.
            yield from (
                [leaf.value] if node.branches[leaf.value] == text else node.words.meanings(text)[:1]
            )
        elif name in self.facts.choices and name not in self.facts:
            # That a rate is in its trade's currency is only a convention.
            kin = could_be(rate) if (rate := rate_named(text)) else self.facts.choices[name]
            yield leaf.value if leaf.value in kin else text
        elif isinstance(node.kind, Codes | Fixed) and isinstance(leaf.value, str):
            meanings = words_of(node.kind).meanings(text)
            if not meanings and name in FIELDS and FIELDS[name].codes:
                meanings = code_words(name).meanings(text)
            yield from [text] if text == leaf.value else meanings if len(meanings) == 1 else ()
            yield from [text] if name in self.facts and name.endswith("UnderlierID") else ()
        elif isinstance(node.kind, Text):
            yield from self._ids(leaf, cell)
        else:
            try:
                yield self.filling.value(node.kind, text, "", None)
            except UnreadableError:
                return

    def _ids(self, leaf: _Leaf, cell: Cell) -> Iterator[str]:
        """An ID of another scheme tells nothing, unless the library maps it to an ISIN."""
        text, wanted = str(cell.text), source_of(str(leaf.value))
        source = next(
            (each for each, own in self.facts.ids.items() if own == cell), source_of(text)
        )
        if text.casefold() == str(leaf.value).casefold():
            yield leaf.value
        elif source and source == wanted:
            yield text.upper()
        elif (
            wanted == IdSource.ISIN
            and source
            and (isin := self.reference.isin(source, text.upper()))
        ):
            yield isin


def _same(value: object, recorded: object) -> bool:
    if isinstance(value, list) and isinstance(recorded, list):
        return set(map(str, value)) == set(map(str, recorded))
    return value == recorded or text_of(value) == text_of(recorded)
