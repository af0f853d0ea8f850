"""A trade's currencies: its legs', its pair, the one that an option is on, and its settlement."""

import re
from functools import lru_cache

from upi_gen.codes.market.headings import ANSWERS
from upi_gen.codes.market.underliers import OFFSHORE
from upi_gen.hints import squash
from upi_gen.products.lists import CURRENCIES
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.trade import Cell

FIRST, OTHER = "NotionalCurrency", "OtherNotionalCurrency"
_SIDE, _TYPE = "Option Ccy", "OptionType"
_PAIR = re.compile(r"([A-Z]{3})[ /.:_-]{0,3}([A-Z]{3})(?: CURNCY|=X?)?")


def currency_named(text: str) -> str | None:
    """The code that a cell is, which may be that of an offshore currency."""
    code = text.upper()
    return code if code in CURRENCIES or code in OFFSHORE else None


@lru_cache(maxsize=4096)
def pair_named(text: str) -> tuple[str, str] | None:
    """Two currencies in one cell.

    >>> pair_named("eur/usd"), pair_named("USDCNH"), pair_named("EUR-IRS")
    (('EUR', 'USD'), ('USD', 'CNH'), None)
    """
    found = _PAIR.fullmatch(text.upper())
    return (found[1], found[2]) if found and all(map(currency_named, found.groups())) else None


def pair_of(facts: Facts) -> tuple[Cell, Cell] | None:
    """The two halves of the trade's pair. Any other cell that has one must have the same."""
    cells = sorted(facts.cells("Ccy Pair", "Underlier", "Ccy"), key=lambda cell: not cell.own)
    pairs = [(cell, pair) for cell in cells if (pair := pair_named(cell.text))]
    if not pairs:
        return None
    (first, halves), *others = pairs
    facts.spent.update(cell.position for cell, _ in pairs)
    for cell, pair in others:
        if set(pair) != set(halves):
            facts.disagree(first, cell)
    return first.saying(halves[0]), first.saying(halves[1])


def leg_currencies(facts: Facts, *fields: str) -> list[Cell | None]:
    """Each leg's currency, in capitals if it is one."""
    legs: list[Cell | None] = []
    for leg in (1, 2):
        cells = [cell for cell in facts.cells(*fields, leg=leg) if not pair_named(cell.text)]
        codes = [cell.saying(code) for cell in cells if (code := currency_named(cell.text))]
        numbered = [each.cell.position for each in facts.statements(fields[0]) if each.topic.leg]
        # Beside the legs' own columns, a bare Ccy is only that of the notional.
        codes = [cell for cell in codes if cell.own or cell.position in numbered] or codes
        facts.spent.update(cell.position for cell in codes)
        for cell in codes[1:]:
            if cell.text != codes[0].text:
                facts.disagree(codes[0], cell)
        unknown = [cell for cell in cells if cell in facts.cells(fields[0])]
        legs.append(next(iter(codes or unknown), None))
    if fields[0] == "Ccy" and not legs[0]:
        # With no other, the currency that an option is on is the trade's.
        taken = legs[1] and legs[1].text
        named = ((cell, currency_named(cell.text)) for cell in facts.cells(_SIDE))
        legs[0] = next((cell.saying(code) for cell, code in named if code and code != taken), None)
    return legs


def state_currency(facts: Facts, name: str, cell: Cell | None, *, with_place: bool = False) -> None:
    if cell is None:
        return
    currency, place = OFFSHORE.get(cell.text, (cell.text, ""))
    facts.state(name, currency, cell)
    if place:
        facts.state("offshore", "", cell)
        if with_place:
            facts.state("PlaceofSettlement", place, cell)


def onshore(code: str) -> str:
    return OFFSHORE[code][0] if code in OFFSHORE else code


def read_currency(facts: Facts) -> None:
    """For a product that has one currency at most."""
    state_currency(facts, FIRST, leg_currencies(facts, "Ccy")[0])


def read_fx(facts: Facts) -> None:
    one, two = leg_currencies(facts, "Underlier")
    is_pair = one and two and currency_named(one.text) and currency_named(two.text)
    pair = (one, two) if one and two and is_pair else pair_of(facts)
    legs = leg_currencies(facts, "Ccy", *(() if is_pair else ("Underlier",)))
    call, put = (next(iter(facts.cells(name)), None) for name in ("Call Ccy", "Put Ccy"))
    call, put = (cell and cell.saying(cell.text.upper()) for cell in (call, put))
    stated = [cell for cell in (*legs, call, put) if cell]
    if pair is None:
        distinct = list({cell.text: cell for cell in reversed(stated)}.values())[::-1]
        halves = legs if all(legs) or len(distinct) < 2 else list(distinct[:2])
        if not any(halves):
            unknown = (each for each in facts.cells("Ccy Pair", "Underlier", leg=1))
            facts.unread.update((FIRST, cell) for cell in list(unknown)[:1])
    else:
        halves = list(pair)
    first, other = halves
    for cell in stated if first and other else ():
        if first and other and onshore(cell.text) not in (onshore(first.text), onshore(other.text)):
            facts.disagree(first, cell)
    state_currency(facts, FIRST, first, with_place=True)
    state_currency(facts, OTHER, other, with_place=True)
    for cell in stated:
        if cell.text in OFFSHORE:
            facts.state("offshore", "", cell)
            facts.state("PlaceofSettlement", OFFSHORE[cell.text][1], cell)
    settled = {cell.text: cell for cell in leg_currencies(facts, "Settlement Ccy") if cell}
    if len(settled) == 1:
        state_currency(facts, "SettlementCurrency", *settled.values(), with_place=True)
    for cell in facts.cells("Fixing Date")[:1]:
        facts.state("Fixing Date", "", cell)
    if first and other and facts["InstrumentType"] == "Option":
        _read_side(facts, call, put, first if first.own and other.own else None)


def _read_side(facts: Facts, call: Cell | None, put: Cell | None, own: Cell | None) -> None:
    """The DSB's call or put is on its first currency, so put the option's currency first."""
    if (named := call or put) and _TYPE not in facts:
        facts.state(_TYPE, "CALL" if call else "PUTO", named)
    pair = [facts[FIRST], facts[OTHER]]
    sides = [(cell, _side_named(cell.text, pair)) for cell in facts.cells(_SIDE)]
    for cell, kind in ((call, "CALL"), (put, "PUTO")):
        if cell and onshore(cell.text) in pair:
            at = pair.index(onshore(cell.text))
            sides.append((cell, pair[at if facts[_TYPE] == kind else 1 - at]))
    for cell, side in sides or ([(own, pair[0])] if own else []):
        if side in pair:
            facts.state(_SIDE, side, cell)
        else:
            facts.disagree(facts.known[FIRST]._replace(own=False), cell)
    if facts[_SIDE] == pair[1]:
        facts.known[FIRST], facts.known[OTHER] = facts.known[OTHER], facts.known[FIRST]


def _side_named(text: str, pair: list[str]) -> str:
    word = ANSWERS.get(squash(text))
    return {"first": pair[0], "second": pair[1]}.get(word or "", onshore(text.upper()))
