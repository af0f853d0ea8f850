"""From a trade and a profile to a request."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from returns.result import Success

from upi_gen.codes.spellings import CONTRACT_FIELDS
from upi_gen.pipeline.catalog import load
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Problem, problem
from upi_gen.reference import Json, Reference
from upi_gen.trades.columns import Columns, Stated
from upi_gen.trades.form.filling import Filling
from upi_gen.trades.form.nodes import form_of
from upi_gen.trades.form.rows import account_for, fill
from upi_gen.trades.headings import PRODUCT, Column, Renames
from upi_gen.trades.market.assumptions import Assumed, assume
from upi_gen.trades.market.facts import NOWHERE, Facts, Findings
from upi_gen.trades.market.gathering import BY_TERMS, gather
from upi_gen.trades.market.placing import Cells, place, slot_of
from upi_gen.trades.market.words import is_taxonomy
from upi_gen.trades.naming import NAMING, product_stated, speaks_of_markets, without_blocks
from upi_gen.trades.notation import Notation
from upi_gen.trades.notices import is_unremarkable, misspelt_headings, remarks_on, unused_cells
from upi_gen.trades.profiles import Profile
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import Header, Product

Filled = tuple[Json, Filling]
Gather = Callable[[Mapping[str, Cell]], Facts]


class Reading(NamedTuple):
    """What a trade asks for. If it has problems, that is only what could be read."""

    product: Product | None
    request: Json | None
    filling: Filling
    facts: Facts
    assumed: list[Assumed]
    problems: Findings
    notices: Findings
    instead: Callable[[str, str], Json | None]
    """The request with another value for one assumption."""
    swap: "Reading | None" = None
    """The swap under an option, whose UPI the request still lacks."""


class RowReader:
    """Reads the trades that share one set of headings.

    >>> reader = RowReader(["Trade", "Product Type", "Ccy Pair", "Settlement"])
    >>> reader.read(["T1", "FX Fwd", "eur/usd", "Physical"]).request["Attributes"]["UnderlierID"]
    'EUR'
    """

    def __init__(
        self,
        headings: Sequence[str],
        *,
        renames: Renames | None = None,
        product: Header | None = None,
        notation: Notation | None = None,
        profile: Profile | None = None,
    ) -> None:
        self.columns = columns = Columns(headings, renames, profile)
        self.product = product
        self.notation = notation or Notation()
        self.profile = profile
        self.naming = [at for at, column in columns.direct.items() if column in NAMING]
        self.naming += [at for at in columns.values if at not in self.naming]

    def read(self, row: Sequence[str], reference: Reference | None = None) -> Reading:
        stated = self.columns.stated(row)
        named = self.named(stated)
        reading = (
            self._in_own_names(stated, named, reference) if isinstance(named, Product) else None
        )
        reading = reading or self._in_words(stated, named)
        reading.problems.update(stated.problems)
        misspelt = misspelt_headings(row, self.columns, reading.filling)
        return reading._replace(notices=misspelt | reading.notices) if misspelt else reading

    def named(self, stated: Stated) -> Product | Problem:
        """The product that the DSB's own words name, or else the one for rows that name none."""
        texts = tuple(stated.direct[each].text if each in stated.direct else "" for each in NAMING)
        found = product_stated(texts, self.product)
        is_flat = isinstance(found, Product) and not any(column.block for column in stated.direct)
        return without_blocks(found) if is_flat and isinstance(found, Product) else found

    def gathering(self, stated: Stated, named: Product | Problem) -> "partial[Facts]":
        naming = _naming(stated, named) if isinstance(named, Product) else None
        return partial(gather, stated.statements, named=naming)

    def positions_for(self, row: Sequence[str]) -> tuple[list[int], list[int]]:
        """For rows that name their product as this one does: the cells whose text can change the
        reading, and those of which it matters only whether they are filled."""
        columns, product = self.columns, self.named(self.columns.stated(row))
        unread = set(CONTRACT_FIELDS)
        if isinstance(product, Product):
            layouts = {
                product,
                product_stated(("",) * len(NAMING), product.header),
                without_blocks(product),
            }
            forms = (form_of(each) for each in layouts if isinstance(each, Product))
            unread -= {column.name for form in forms for column in form.attributes.columns}
        unread -= {
            each.name for each, count in Counter(columns.direct.values()).items() if count > 1
        }
        read = {at for at, column in columns.direct.items() if column.name not in unread}
        read |= {*columns.topics, *columns.values, *columns.tested} - columns.gists.keys()
        return sorted(read), list(columns.near_misses)

    def _in_own_names(
        self, stated: Stated, product: Product, reference: Reference | None
    ) -> Reading | None:
        """The reading, if the DSB's own names say it all. The market's are then left alone."""
        request, filling = filled = fill(product, stated.direct, self.notation)
        gathering = partial(_as_stated, stated, product)
        if speaks_of_markets(product):
            if filling.problems or not isinstance(validate(request, reference), Success):
                return None
            if self.profile or not is_unremarkable(stated.direct, product):
                gathering = partial(_from_own_names, stated, product)
        return self._read(stated, gathering, literal=filled)

    def _in_words(self, stated: Stated, named: Product | Problem) -> Reading:
        words = [cell for topic, cell in stated.statements if topic.field == PRODUCT]
        is_loose = stated.direct.keys().isdisjoint(NAMING) or any(
            is_taxonomy(each.text) for each in words if each.own
        )
        if isinstance(named, Product) and words and is_loose:
            reading = self._read(stated, self.gathering(stated, problem("no_product")))
            if reading.product:
                return reading
        gathering = self.gathering(stated, named)
        reading = self._read(stated, gathering)
        if isinstance(named, Problem) and self._stands(named, stated, reading):
            cell = stated.direct.get(Column("", named.path.rpartition("/")[2]))
            problems: Findings = {named: (cell,) if cell else ()}
            return reading._replace(product=None, request=None, problems=problems, assumed=[])
        if BY_TERMS in reading.facts:
            swap = self._read(stated._replace(direct={}), partial(gathering, of_its_swap=True))
            reading = reading._replace(swap=swap)
        return reading

    def _stands(self, found: Problem, stated: Stated, reading: Reading) -> bool:
        """Whether what is wrong with the DSB's own words for the product is the better report."""
        level = stated.direct.get(Column("", "Level"))
        if found.code == "withdrawn_product" or (level and level.text.upper() != "UPI"):
            return True
        unknown = [
            cells[0] for each, cells in reading.problems.items() if each.code == "unknown_words"
        ]
        is_vague = any(each.code == "no_product" for each in reading.problems)
        is_own = all(each.cell.own for each in stated.statements if each.topic.field == PRODUCT)
        clashes = found.code == "conflicting_cells" and any(
            each.code == found.code for each in reading.problems
        )
        return (
            clashes
            or (found.code != "no_product" and any(cell.own for cell in unknown))
            or (is_vague and is_own and found.code == "no_product")
        )

    def _read(self, stated: Stated, gathering: Gather, *, literal: Filled | None = None) -> Reading:
        """`literal` is what the DSB's own names give, for a request that stays as they have it."""
        direct, profile = stated.direct, self.profile
        facts, assumed = assume(
            gathering, direct, stated.own, profile, with_conventions=not literal
        )
        given = {each.name: each.cell for each in assumed if each.cell.text}

        def filled(facts: Facts, given: Mapping[str, Cell]) -> Filled | None:
            if PRODUCT not in facts or (literal and not given):
                return literal
            product = load(facts[PRODUCT])
            cells = _added(direct, given, product) if literal else place(facts, product, direct)
            return fill(product, cells, self.notation)

        def instead(name: str, value: str) -> Json | None:
            other = given | {name: given[name]._replace(text=value)}
            return (filled(gathering(other), other) or [None])[0]

        request, filling = filled(facts, given) or (None, Filling({}, self.notation))
        product = load(facts[PRODUCT]) if request else None
        if product:
            unused = unused_cells(
                direct, self.columns, product, facts, filling, literal=bool(literal)
            )
            for column, cell in unused:
                account_for(column, cell, product, filling)
        problems = ({} if literal else facts.problems) | dict.fromkeys(filling.problems, ())
        notices = facts.notices | remarks_on(facts, has_profile=profile is not None)
        notices |= dict.fromkeys(filling.notices, ())
        return Reading(product, request, filling, facts, assumed, problems, notices, instead)


def _naming(stated: Stated, product: Product) -> Cell:
    cells = [stated.direct[column] for column in NAMING if column in stated.direct]
    return (cells[-1] if cells else NOWHERE).saying(product.name)


def _as_stated(stated: Stated, product: Product, assumed: Mapping[str, Cell]) -> Facts:
    facts = Facts()
    facts.known = {str(column): cell for column, cell in stated.direct.items()} | dict(assumed)
    facts.known[PRODUCT] = _naming(stated, product)
    return facts


def _from_own_names(stated: Stated, product: Product, assumed: Mapping[str, Cell]) -> Facts:
    """A request that is whole stays as it is, so nothing has been restated."""
    own = [each for each in stated.statements if each.cell.own]
    facts = gather(own, assumed, _naming(stated, product))
    facts.spent.clear()
    facts.known.pop(BY_TERMS, None)
    facts.known[PRODUCT] = facts.known[PRODUCT].saying(product.name)
    return facts


def _added(direct: Cells, assumed: Mapping[str, Cell], product: Product) -> Cells:
    slots = ((slot_of(product, name), cell) for name, cell in assumed.items())
    return {slot.column: cell for slot, cell in slots if slot} | direct
