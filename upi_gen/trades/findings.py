"""Where a trade's problems stand among its cells, and which of them are questions."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from attrs import evolve

from upi_gen.codes.market.headings import FIELDS
from upi_gen.codes.market.rates import RATE_FAMILIES
from upi_gen.hints import MOST_SUGGESTIONS
from upi_gen.problems import Problem, problem, quote
from upi_gen.products.lists import INFLATION_RATES
from upi_gen.trades.cells import either
from upi_gen.trades.columns import Columns
from upi_gen.trades.form.rows import columns_at
from upi_gen.trades.headings import PRODUCT, UNIT, VALUE, Column
from upi_gen.trades.market.assumptions import choices_of
from upi_gen.trades.market.commodities import LEVELS
from upi_gen.trades.market.facts import SECOND, Findings
from upi_gen.trades.market.placing import Slot, fact_filling, slot_of
from upi_gen.trades.questions import Question, about_cell, about_field
from upi_gen.trades.requests import Reading
from upi_gen.trades.trade import Cell

NOT_UNDERSTOOD = (
    *("not_in_list", "unknown_source", "ambiguous_source", "ambiguous_value", "unreadable_cell"),
    *("no_mapping", "unknown_words", "unknown_product", "no_product"),
)


class Spot(NamedTuple):
    """Where a finding stands in its row."""

    heading: str
    positions: tuple[int, ...]


def gaps_of(
    reading: Reading, holding: Callable[[str], int] | None
) -> Iterator[tuple[Problem, tuple[Cell, ...]]]:
    """A problem for each value that was only worked through, and that no profile allows.

    A short name's hint leads with its usual meaning, and then with what a library is `holding`.
    """
    for name, cell, reason, _, allowed, question, unread in reading.assumed:
        if allowed:
            continue
        hint = f"Usually {quote(cell.text)}. {reason}" if cell.text else reason
        slot = slot_of(reading.product, name) if reading.product else None
        paths = list(_paths_of(slot, cell, reading))
        if slot and slot.kind and unread and paths:
            others = sorted(question.choices[1:], key=lambda each: -holding(each) if holding else 0)
            hint = f"Did you mean {either([cell.text, *others][:MOST_SUGGESTIONS])}?"
            yield (
                evolve(slot.kind.fault(unread.text, paths[0][0], slot.label), hint=hint),
                (unread,),
            )
        elif paths or FIELDS[name.removesuffix(SECOND)].fills:
            for path, field in paths or [(f"/Attributes/{name}", name)]:
                # A place in the tree is a code for each level, and a level's cell takes its own.
                if levels := [at for at, each in enumerate(LEVELS) if field.endswith(each)]:
                    code = cell.text.split()[levels[-1] :][:1]
                    hint = f"Usually {quote(code[0])}. {reason}" if code else hint
                yield problem("missing_field", f"/{field}", hint=hint).at(path), ()
        else:
            path = "/Attributes/OptionType" if name.startswith("Option") else "/Header/UseCase"
            yield problem("open_question", path, hint=hint, question=question.text), ()


def _paths_of(slot: Slot | None, assumed: Cell, reading: Reading) -> Iterator[tuple[str, str]]:
    """The places in the request that an assumption filled, each with its field."""
    for path, columns in reading.filling.places.items():
        cells = filter(None, map(reading.filling.cells.get, columns))
        is_its_own = slot is not None and slot.column in columns
        is_tree = slot is None and any(cell.position == assumed.position for cell in cells)
        if is_its_own or (is_tree and columns[0].name.endswith(LEVELS)):
            yield path.removesuffix("/"), columns[0].name
            if path.endswith(VALUE):
                yield path.removesuffix(VALUE) + UNIT, columns[0].name.removesuffix(VALUE) + UNIT


def questions_of(problems: Findings, reading: Reading) -> tuple[Findings, list[Question]]:
    """The problems that a profile could settle, as questions."""
    kept: Findings = {}
    questions = []
    for found, cells in problems.items():
        columns = columns_at(reading.filling, found.path)
        filled = cells or tuple(filter(None, map(reading.filling.cells.get, columns)))
        if found.code == "missing_field" and (name := _field_at(found, reading)):
            if name.endswith(LEVELS):
                found = _with_the_tree(found, name)
                name = "Commodity Class" + SECOND * name.startswith("Other")
            elif name.endswith("UnderlierID") and reading.facts["AssetClass"] == "Rates":
                found = _with_usual_rates(found, reading)
            is_asked = any(each.name == name and not each.allowed for each in reading.assumed)
            # With no underlier at all, a question about its term would be about nothing.
            is_early = (
                name.endswith("RateTerm")
                and "UnderlierID" not in reading.facts.unread | reading.facts.known
            )
            if not is_asked and not is_early:
                choices = choices_of(name, reading.facts)
                questions.append(about_field(name, reading.facts)._replace(choices=choices))
        elif found.code in NOT_UNDERSTOOD and filled and filled[-1].position >= 0:
            questions.append(about_cell(filled[-1 if cells else 0], found, reading.facts))
        elif found.code == "no_product":
            questions.append(Question("which product are trades that name none?", field=PRODUCT))
        kept[found] = cells
    return kept, questions


def _field_at(found: Problem, reading: Reading) -> str:
    """The fact that a missing field stands for. The unit of a term goes with its value."""
    places = reading.filling.places
    columns = places.get(found.path) or places.get(f"{found.path}/") or ()
    names = [str(column).replace(f"Term{UNIT}", f"Term{VALUE}") for column in columns]
    facts = [fact_filling(name) for name in names]
    currencies = [name for name in facts if name.endswith("Currency")]
    return next(iter(currencies or facts), "")


def _with_usual_rates(found: Problem, reading: Reading) -> Problem:
    """The start of a list of 700 rates would help no one."""
    if "debt" in reading.facts or "swaption" in reading.facts:
        return found
    currency, is_inflation = reading.facts["NotionalCurrency"], "inflation" in reading.facts
    rates = dict.fromkeys(
        each.on_a_swap for each in RATE_FAMILIES if currency in (each.currency, "")
    )
    usual = [rate for rate in rates if (rate in INFLATION_RATES) == is_inflation][:MOST_SUGGESTIONS]
    return evolve(found, hint=f"Give its rate, such as {either(usual)}") if usual else found


def _with_the_tree(found: Problem, name: str) -> Problem:
    if not name.endswith(LEVELS[0]):
        return found
    levels = ", ".join(name.removesuffix(LEVELS[0]) + level for level in LEVELS)
    hint = f"Give its place in the tree: {levels}. The lowest alone will do, such as Gold or BRNT"
    return evolve(found, hint=hint)


def spot_of(found: Problem, cells: tuple[Cell, ...], reading: Reading, sheet: Columns) -> Spot:
    """The cells that a finding points to: the filled ones, or else the one that is to be filled."""
    columns = columns_at(reading.filling, found.path)
    if found.path.startswith("/Header") and not cells:
        columns = [
            Column("", name)
            for name in (*found.path.split("/")[2:], PRODUCT, "UseCase", "AssetClass")
        ]
    filled = cells or filter(None, map(reading.filling.cells.get, columns))
    if stated := [cell for cell in filled if cell.position >= 0]:
        return Spot(stated[0].heading, tuple(cell.position for cell in stated))
    if not columns:
        return Spot("", ())
    if found.code in ("missing_field", "no_product") or not reading.filling.cells.keys() & set(
        columns
    ):
        for position in _to_fill(columns, sheet):
            return Spot(sheet.headings[position], (position,))
    return Spot(str(columns[0]), ())


def _to_fill(columns: list[Column], sheet: Columns) -> Iterator[int]:
    yield from (at for each in columns for at, column in sheet.direct.items() if column == each)
    names = [fact_filling(column.name.replace(f"Term{UNIT}", f"Term{VALUE}")) for column in columns]
    for name in filter(FIELDS.__contains__, names):
        for field in (name, *FIELDS[name].stated_as):
            for at, topic in sheet.topics.items():
                if topic.field + SECOND * (topic.leg == 2) == field:
                    yield at
