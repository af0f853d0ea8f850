"""From a trade and a profile to a request."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from returns.result import Success

from upi_gen.codes.market.conventions import REMARKS
from upi_gen.codes.market.headings import FIELDS
from upi_gen.codes.spellings import CONTRACT_FIELDS
from upi_gen.pipeline.catalog import load
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Problem, pointer, problem, quote
from upi_gen.reference import Json, Reference
from upi_gen.trades.cells import content, either
from upi_gen.trades.columns import Columns, Stated
from upi_gen.trades.form.filling import Filling
from upi_gen.trades.form.nodes import form_of
from upi_gen.trades.form.rows import account_for, fill
from upi_gen.trades.headings import A_SLIP, PRODUCT, Column, Renames, heading_key, near_fields
from upi_gen.trades.market.assumptions import Assumed, assume
from upi_gen.trades.market.facts import NOWHERE, Facts
from upi_gen.trades.market.gathering import BY_TERMS, gather
from upi_gen.trades.market.placing import Cells, place, slot_of
from upi_gen.trades.market.words import is_taxonomy
from upi_gen.trades.naming import NAMING_FIELDS, product_stated, without_blocks
from upi_gen.trades.notation import Notation
from upi_gen.trades.profiles import Profile
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import Header, Product

NAMING = tuple(Column("", name) for name in NAMING_FIELDS)
_ORDINARY = {*CONTRACT_FIELDS, *(name for name, field in FIELDS.items() if field.ordinary)}
_CROSS_ASSET = "Other"

Findings = dict[Problem, tuple[Cell, ...]]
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
        # A heading that a map names is one that its owner has looked at.
        self._near_misses = {
            at: near
            for at, heading in enumerate(columns.headings)
            if at not in columns.meanings and heading_key(heading) not in columns.renames
            if (near := near_fields(heading, A_SLIP))
        }

    def read(self, row: Sequence[str], reference: Reference | None = None) -> Reading:
        stated = self.columns.stated(row)
        named = self.named(stated)
        if isinstance(named, Product) and not speaks_of_markets(named):
            reading = self._read(stated, partial(_as_stated, stated, named), literal=True)
        elif isinstance(named, Product) and self._is_whole(stated, named, reference):
            own = [each for each in stated.statements if each.cell.own]
            gathering = partial(
                _with_product, partial(gather, own, named=_naming(stated, named)), named
            )
            reading = self._read(stated, gathering, literal=True)
        else:
            reading = self._in_words(stated, named)
        reading.problems.update(stated.problems)
        return reading._replace(notices=self._misspelt(row, reading) | reading.notices)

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
        return sorted(read), list(self._near_misses)

    def _is_whole(self, stated: Stated, product: Product, reference: Reference | None) -> bool:
        """Whether the DSB's own names say it all. The market's headings are then left alone."""
        request, filling = fill(product, stated.direct, self.notation)
        return not filling.problems and isinstance(validate(request, reference), Success)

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
            or any(cell.own for cell in unknown)
            or (is_vague and is_own and found.code == "no_product")
        )

    def _read(self, stated: Stated, gathering: Gather, *, literal: bool = False) -> Reading:
        facts, assumed = assume(
            gathering, stated.direct, stated.own, self.profile, with_conventions=not literal
        )
        given = {each.name: each.cell for each in assumed if each.cell.text}

        def request_of(facts: Facts, given: Mapping[str, Cell]) -> tuple[Json | None, Filling]:
            if PRODUCT not in facts:
                return None, Filling({}, self.notation)
            product = load(facts[PRODUCT])
            cells = (
                _added(stated.direct, given, product)
                if literal
                else place(facts, product, stated.direct)
            )
            return fill(product, cells, self.notation)

        def instead(name: str, value: str) -> Json | None:
            other = given | {name: given[name]._replace(text=value)}
            return request_of(gathering(other), other)[0]

        request, filling = request_of(facts, given)
        product = load(facts[PRODUCT]) if request else None
        notices = facts.notices | self._remarks(facts)
        if product:
            for column, cell in stated.direct.items():
                if (
                    self._is_worth_a_word(column, cell, product, facts, literal)
                    and cell.position not in filling.used
                    and not any(f"/{cell.text}/" in path for path in filling.places)
                ):
                    account_for(column, cell, product, filling)
        problems = ({} if literal else facts.problems) | dict.fromkeys(filling.problems, ())
        notices |= dict.fromkeys(filling.notices, ())
        return Reading(product, request, filling, facts, assumed, problems, notices, instead)

    def _is_worth_a_word(
        self, column: Column, cell: Cell, product: Product, facts: Facts, literal: bool
    ) -> bool:
        """Whether to say that a cell went unused. Most trades have a currency and dates."""
        topic, is_market = self.columns.topics.get(cell.position), speaks_of_markets(product)
        if column in NAMING or (
            is_market and column.name in _ORDINARY and not _is_an_alias(column, product)
        ):
            return False
        if product.has_upi and column.name in CONTRACT_FIELDS:
            return False
        if (
            topic is None
            or not is_market
            or (literal and cell.own and FIELDS[topic.field].kind != "hint")
        ):
            return True
        is_code = FIELDS[topic.field].kind in ("code", "delivery", "number")
        is_used = cell.position in facts.spent or BY_TERMS in facts or "non-deliverable" in facts
        return is_code and not is_used

    def _remarks(self, facts: Facts) -> Findings:
        found: Findings = {}
        for code, when, at in REMARKS:
            cell = facts.known.get(at, NOWHERE)
            # Under the DSB's own names and no profile, a code means what the DSB means by it.
            is_deliberate = cell.own and not self.profile and FIELDS[at].kind == "delivery"
            if cell.position >= 0 and not is_deliberate and facts.holds(when):
                found[problem(code, f"/Attributes/{at}", value=quote(cell.as_written))] = (cell,)
        return found

    def _misspelt(self, row: Sequence[str], reading: Reading) -> Findings:
        """A near miss matters only if the trade lacks the field that it is near."""
        found: Findings = {}
        filled = {str(each) for each, cell in reading.filling.cells.items() if cell.position >= 0}
        for at, near in self._near_misses.items():
            if (wanted := [each for each in near if each not in filled]) and (
                text := content(row[at])
            ):
                heading, hint = self.columns.headings[at], f"Did you mean {either(wanted)}?"
                notice = problem("misspelt_heading", hint=hint, heading=quote(heading))
                found[notice.at(pointer("/Attributes", heading))] = (Cell(at, "", text),)
        return found


def speaks_of_markets(product: Product) -> bool:
    """Whether the market has words for a product. The others go by the DSB's names alone."""
    return product.has_upi and product.header.asset_class != _CROSS_ASSET


def _is_an_alias(column: Column, product: Product) -> bool:
    """Whether the product has the field, so that another column must have filled it."""
    return column in form_of(product).attributes.columns


def _naming(stated: Stated, product: Product) -> Cell:
    cells = [stated.direct[column] for column in NAMING if column in stated.direct]
    return (cells[-1] if cells else NOWHERE).saying(product.name)


def _as_stated(stated: Stated, product: Product, assumed: Mapping[str, Cell]) -> Facts:
    facts = Facts()
    facts.known = {str(column): cell for column, cell in stated.direct.items()} | dict(assumed)
    facts.known[PRODUCT] = _naming(stated, product)
    return facts


def _with_product(gathering: Gather, product: Product, assumed: Mapping[str, Cell]) -> Facts:
    """A request that is whole stays as it is, so nothing has been restated."""
    facts = gathering(assumed)
    facts.spent.clear()
    facts.known.pop(BY_TERMS, None)
    facts.known[PRODUCT] = facts.known[PRODUCT].saying(product.name)
    return facts


def _added(direct: Cells, assumed: Mapping[str, Cell], product: Product) -> Cells:
    slots = ((slot_of(product, name), cell) for name, cell in assumed.items())
    return {slot.column: cell for slot, cell in slots if slot} | direct
