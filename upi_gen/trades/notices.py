"""What is worth saying of a trade whose answer stands. An ordinary column draws no notice."""

from collections.abc import Iterator, Sequence

from upi_gen.codes.market.conventions import REMARKS
from upi_gen.codes.market.headings import FIELDS
from upi_gen.codes.spellings import CONTRACT_FIELDS
from upi_gen.pipeline.rate_names import currency_of, rate_named
from upi_gen.problems import pointer, problem, quote
from upi_gen.trades.cells import content, either
from upi_gen.trades.columns import Columns
from upi_gen.trades.form.filling import Filling
from upi_gen.trades.form.nodes import form_of
from upi_gen.trades.headings import Column
from upi_gen.trades.market.commodities import LEVELS
from upi_gen.trades.market.currencies import FIRST, OTHER
from upi_gen.trades.market.facts import NOWHERE, Facts, Findings
from upi_gen.trades.market.gathering import BY_TERMS
from upi_gen.trades.market.placing import Cells
from upi_gen.trades.naming import NAMING, speaks_of_markets
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import Product

_ORDINARY = {*CONTRACT_FIELDS, *(name for name, field in FIELDS.items() if field.ordinary)}
_WATCHED = {
    value
    for _, when, at in REMARKS
    for clause in when
    for value in clause.values
    if FIELDS[at].kind != "delivery"
}


def remarks_on(facts: Facts, *, has_profile: bool) -> Findings:
    found: Findings = {}
    for code, when, at in REMARKS:
        cell = facts.known.get(at, NOWHERE)
        # Under the DSB's own name and no profile, a code means what the DSB means by it.
        is_deliberate = cell.own and not has_profile and FIELDS[at].kind == "delivery"
        if cell.position >= 0 and not is_deliberate and facts.holds(when):
            found[problem(code, f"/Attributes/{at}", value=quote(cell.as_written))] = (cell,)
    return found


def is_unremarkable(direct: Cells, product: Product) -> bool:
    """Whether the DSB's own names plainly leave nothing to remark on, which spares the facts."""
    texts = {column.name: cell.text for column, cell in direct.items()}
    if LEVELS[0] in texts or not _WATCHED.isdisjoint(map(str.upper, texts.values())):
        return False
    if product.header.asset_class != "Rates":
        return True
    names = (text for name, text in texts.items() if name.endswith(("ID", "Rate", "Index")))
    currencies = {currency_of(rate.name) for rate in map(rate_named, names) if rate}
    return OTHER not in texts and currencies <= {texts.get(FIRST, "").upper(), ""}


def unused_cells(
    direct: Cells,
    sheet: Columns,
    product: Product,
    facts: Facts,
    filling: Filling,
    *,
    literal: bool,
) -> Iterator[tuple[Column, Cell]]:
    """The cells under the DSB's names that had no place. A currency or a date is ordinary."""
    is_market = speaks_of_markets(product)
    for column, cell in direct.items():
        if cell.position in filling.used or column in NAMING:
            continue
        has_place = column in form_of(product).attributes.columns
        is_ordinary = column.name in (_ORDINARY if is_market else CONTRACT_FIELDS)
        names_a_branch = any(f"/{cell.text}/" in path for path in filling.places)
        if (is_ordinary and product.has_upi and not has_place) or names_a_branch:
            continue
        topic = sheet.topics.get(cell.position)
        kind = FIELDS[topic.field].kind if topic and is_market else None
        is_used = cell.position in facts.spent or BY_TERMS in facts or "non-deliverable" in facts
        is_stray = kind in ("code", "delivery", "number") and not is_used
        if kind is None or is_stray or (literal and cell.own and kind != "hint"):
            yield column, cell


def misspelt_headings(row: Sequence[str], sheet: Columns, filling: Filling) -> Findings:
    """A near miss matters only if the trade lacks the field that it is near."""
    found: Findings = {}
    for at, near in sheet.near_misses.items():
        filled = {str(column) for column, cell in filling.cells.items() if cell.position >= 0}
        wanted = [field for field in near if field not in filled]
        if wanted and (text := content(row[at])):
            heading, hint = sheet.headings[at], f"Did you mean {either(wanted)}?"
            notice = problem("misspelt_heading", hint=hint, heading=quote(heading))
            found[notice.at(pointer("/Attributes", heading))] = (Cell(at, "", text),)
    return found
