"""Lengths of time and runs of notional amounts, as cells have them."""

import re
from functools import lru_cache
from itertools import pairwise

from upi_gen.codes import NotionalSchedule, TermUnit
from upi_gen.codes.market.rates import PERIODS
from upi_gen.hints import squash
from upi_gen.rules.terms import reduce_term
from upi_gen.trades.cells import UnreadableError, Words
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.notation import read_integer, split_tenor
from upi_gen.trades.trade import Cell
from upi_gen.values import Term

_UNITS = Words(map(str, TermUnit), [TermUnit.__name__], loose=True)


@lru_cache(maxsize=1024)
def term_named(text: str, multiplier: str = "") -> str | None:
    """A term as the DSB writes it.

    >>> term_named("6m"), term_named("Quarterly"), term_named("DAIL", "28.0"), term_named("EXPI")
    ('6 MNTH', '3 MNTH', '28 DAYS', None)
    """
    value, unit = split_tenor(text) or PERIODS.get(squash(text), f"1 {text}").split(" ", 1)
    units = _UNITS.meanings(unit)
    try:
        return (
            f"{read_integer(value) * read_integer(multiplier or '1')} {units[0]}" if units else None
        )
    except UnreadableError:
        return None


def reduced(term: str) -> Term:
    """What `term_named` gives, in its normal form."""
    value, unit = term.split()
    return reduce_term(Term(int(value), TermUnit(unit)))


def read_index_term(facts: Facts, field: str, values: list[Cell], units: list[Cell]) -> None:
    """Two terms that are one in their normal form do not disagree."""
    for cell in values:
        is_number = re.fullmatch(r"[-+0-9.,]+", cell.text)
        term = (
            term_named(units[0].text, cell.text) if is_number and units else term_named(cell.text)
        )
        if term is None:
            facts.known.setdefault(field, cell)
            continue
        state_term(facts, field, term, cell)
        if units and not is_number and _UNITS.meanings(units[0].text) != (term.split()[1],):
            continue  # The form will say that the two cells disagree.
        facts.spent.update(each.position for each in (cell, *units[:1]))


def state_term(facts: Facts, field: str, term: str, cell: Cell) -> None:
    known = term_named(facts[field]) if field in facts else None
    facts.state(field, facts[field] if known and reduced(known) == reduced(term) else term, cell)


@lru_cache(maxsize=1024)
def schedule_of(steps: str) -> str:
    """Which way some notional amounts run. One amount is no steps, and gives nothing.

    >>> schedule_of("100;90;80"), schedule_of("100"), schedule_of("250+;250+")
    ('Amortizing', '', 'unknown')
    """
    texts = [each for each in re.sub(r"[,+\s]", "", steps).split(";") if each]
    if len(texts) < 2:
        return ""
    if not all(re.fullmatch(r"[0-9]{1,30}(\.[0-9]*)?", each) for each in texts):
        return "unknown"
    moves = {later > earlier for earlier, later in pairwise(map(float, texts)) if later != earlier}
    if len(moves) == 2:
        return NotionalSchedule.CUSTOM.value
    # Level amounts may have been capped, or cut off after the first few.
    ways = {True: NotionalSchedule.ACCRETING.value, False: NotionalSchedule.AMORTIZING.value}
    return ways[moves.pop()] if moves else "unknown"
