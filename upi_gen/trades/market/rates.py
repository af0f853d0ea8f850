"""The legs of a rates trade: which float, on what, for what term, and how they settle."""

import re
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from upi_gen.codes import TermUnit
from upi_gen.codes.market.headings import ANSWERS
from upi_gen.hints import squash
from upi_gen.pipeline.rate_names import RateName, currency_of, members, rate_named
from upi_gen.problems import problem
from upi_gen.products.lists import FLOATING_RATES, INFLATION_RATES
from upi_gen.trades.market.currencies import (
    FIRST,
    OTHER,
    leg_currencies,
    onshore,
    pair_of,
    state_currency,
)
from upi_gen.trades.market.facts import SECOND, Facts
from upi_gen.trades.market.patterns import shown_by
from upi_gen.trades.market.securities import id_sources, read_security
from upi_gen.trades.market.terms import read_index_term, state_term, term_named
from upi_gen.trades.trade import Cell

_SLOTS = (
    ("", "UnderlierID", "ReferenceRateTerm"),
    (SECOND, "OtherUnderlierID", "OtherLegReferenceRateTerm"),
)
_INDEX = ("Float Index", "Underlier")
_FROM_TO = re.compile(r"(?i)\b([0-9]{1,2})M? ?x ?([0-9]{1,2})M?\b")
_BY_METHOD = {"compounding": "compounding", "averaging": "overnight"}
_FIXED_RATE = re.compile(r"(?i)(fix(ed)?\b.*)?[-+0-9.,% ]*")
_TWO_RATES = re.compile(r"(?i)\s+(?:vs?\.?|versus|against)\s+|\s*/\s*(?!N\b)")


class _Leg(NamedTuple):
    number: int
    cell: Cell
    rate: RateName | None


def names_a_rate(text: str) -> bool:
    return bool(_rates_in(text))


def is_fixed(cell: Cell) -> bool:
    """Whether a leg has a fixed rate in the place of an index."""
    return bool(_FIXED_RATE.fullmatch(cell.text)) and not cell.own


def is_a_swap_rate(name: str) -> bool:
    return name in FLOATING_RATES and _kind_of(name) == "swap"


def _kind_of(rate: str) -> str:
    return "inflation" if rate in INFLATION_RATES else shown_by("rate", rate)[0][1]


def read_rates(facts: Facts) -> None:
    legs = _floating_legs(facts)
    if id_sources(facts):
        read_security(facts)
    if "debt" in facts:
        legs = []
    currencies = _read_currencies(facts, legs)
    if not currencies[1] and _has_inflation_second(facts, legs):
        legs.reverse()
    # The DSB's own names say which leg is the other one. Elsewhere, the floating legs close up.
    is_other = [(leg.number, leg.cell.own) for leg in legs] == [(2, True)]
    for leg, slot in zip_longest([None, *legs] if is_other else legs, _SLOTS):
        if leg:
            codes = [cell.text for cell in currencies if cell]
            _read_rate(facts, leg, slot, codes[::-1] if slot[0] else codes, any_leg=len(legs) == 1)
        _read_terms(facts, leg, slot, legs)
    _read_shape(facts, legs)
    _read_settlement(facts, currencies)
    steps = {cell.text: cell for cell in facts.cells("Notional Steps")}
    if len(steps) > 1 and "cross-currency" not in facts:
        steps.pop("unknown", None)  # Public reports round one leg's amounts, which may level them.
    for text, cell in steps.items():
        facts.known.setdefault("Steps", cell.saying(text if len(steps) == 1 else "Custom"))


def _has_inflation_second(facts: Facts, legs: list[_Leg]) -> bool:
    """The DSB takes an inflation index only as the first of two unlike legs."""
    kinds = [
        leg.rate and all(each in INFLATION_RATES for each in could_be(leg.rate)) for leg in legs
    ]
    terms = [*facts.statements("Index Tenor"), *facts.statements("Reset Frequency")]
    is_numbered = all(topic.leg and not cell.own for topic, cell in terms)
    return kinds == [False, True] and is_numbered and not any(leg.cell.own for leg in legs)


def _rates_in(text: str) -> list[RateName]:
    if rate := rate_named(text):
        return [rate]
    texts = _TWO_RATES.split(text, maxsplit=2)
    parts = list(map(rate_named, texts))
    if (named := next(filter(None, parts), None)) and named.term:  # One name with two tenors.
        terms = (term_named(each) if each[:1].isdecimal() else None for each in texts)
        pairs = zip(parts, terms, strict=True)
        parts = [part or (named._replace(term=term) if term else None) for part, term in pairs]
    return list(filter(None, parts)) if len(parts) == 2 and all(parts) else []


def _floating_legs(facts: Facts) -> list[_Leg]:
    """Whichever legs have an index. A listed name counts before a short one."""
    found: dict[int, list[_Leg]] = {1: [], 2: []}
    for number in found:
        for cell in facts.cells(*_INDEX, leg=number):
            if is_fixed(cell):
                is_second = number == 2 and any(map(is_fixed, facts.cells(*_INDEX, leg=1)))
                is_both = is_second and not found[1]
                facts.state("fixed-fixed" if is_both else "fixed-leg", "", cell, hinted=True)
            elif rates := _rates_in(cell.text):
                facts.spent.add(cell.position)
                for at, rate in enumerate(rates):
                    found[at + 1 if rates[1:] else number].append(_Leg(number, cell, rate))
            elif not id_sources(facts):
                found[number].append(_Leg(number, cell, None))
    legs = []
    for same in filter(None, found.values()):
        best = min(same, key=lambda leg: (not leg.cell.own, not leg.rate, not _is_listed(leg)))
        for leg in same:
            if best.rate and leg.rate and not could_be(leg.rate) & could_be(best.rate):
                facts.disagree(best.cell, leg.cell)
            elif best.rate and leg.rate and leg.rate.term and not best.rate.term:
                best = best._replace(rate=best.rate._replace(term=leg.rate.term))
        legs.append(best)
    return legs


def _is_listed(leg: _Leg) -> bool:
    return bool(leg.rate and leg.rate.listed)


@cache
def could_be(rate: RateName) -> frozenset[str]:
    return frozenset([rate.name] if rate.listed else ()).union(*map(members, rate.families))


def _read_currencies(facts: Facts, legs: list[_Leg]) -> list[Cell | None]:
    """The legs' currencies, that of the first floating leg first."""
    first, other = leg_currencies(facts, "Ccy")
    # Beside one currency, a pair may be only how a non-deliverable trade is fixed.
    wants_pair = not (first and other) and ("cross-currency" in facts or not (first or other))
    if wants_pair and (pair := pair_of(facts)):
        first, other = pair
        if legs and legs[0].rate and _is_in(legs[0].rate, other.text) != (legs[0].number == 2):
            first, other = other, first
    if first and other and onshore(first.text) != onshore(other.text):
        facts.state("cross-currency", "", other)
        if [(leg.number, leg.cell.own) for leg in legs] == [(2, False)]:
            first, other = other, first
    elif first and other:
        facts.state("one-currency", "", other)
        other = None
    elif other and not other.own and not _is_only_the_seconds(facts, legs, other.text):
        first, other = other, None
    state_currency(facts, FIRST, first)
    state_currency(facts, OTHER, other)
    return [first or facts.known.get(FIRST), other or facts.known.get(OTHER)]


def _is_only_the_seconds(facts: Facts, legs: list[_Leg], currency: str) -> bool:
    """Whether the first of two floating legs is known to be in another currency."""
    if not legs[1:]:
        return False
    return "cross-currency" in facts or bool(legs[0].rate and not _is_in(legs[0].rate, currency))


def _is_in(rate: RateName, currency: str) -> bool:
    return any(currency_of(each) == currency for each in could_be(rate))


def _read_rate(
    facts: Facts, leg: _Leg, slot: tuple[str, str, str], currencies: list[str], *, any_leg: bool
) -> None:
    (suffix, field, _), rate, cell = slot, leg.rate, leg.cell
    facts.known["Float Index" + suffix] = cell.saying(rate.name if rate else cell.text)
    family = rate.family_in(*currencies) if rate else None
    usual = ""
    if rate and rate.listed:
        facts.state(field, rate.name, cell)
    elif rate:
        facts.choices[field] = members(family) if family else could_be(rate)
        if family:
            usual = family.on_a_swap if facts["InstrumentType"] == "Swap" else family.rate
            facts.state("Usual Underlier" + suffix, usual, cell)
    if field not in facts:
        facts.unread[field] = cell
    assumed = rate_named(facts[field])
    if not (name := assumed.name if assumed and assumed.listed else usual):
        return
    kind = _kind_of(name)
    for method in facts.cells("Overnight Method", leg=leg.number) * (kind in _BY_METHOD.values()):
        kind = _BY_METHOD.get(squash(method.text), kind)
    facts.state("Rate Kind" + suffix, kind, cell)
    if own := onshore(currency_of(name)):
        facts.state("Rate Ccy" + suffix, own, cell)
        codes = list(map(onshore, currencies if any_leg else currencies[:1]))
        # An index of prices may be that of neither currency of a cross-currency swap.
        is_free = "cross-currency" in facts and (len(currencies) < 2 or name in INFLATION_RATES)
        if codes and own not in codes and not is_free:
            details = {"rate": name, "rate_currency": own, "currency": codes[0]}
            facts.notices[problem("rate_in_other_currency", hint=None, **details)] = (cell,)


def _read_terms(
    facts: Facts, leg: _Leg | None, slot: tuple[str, str, str], legs: list[_Leg]
) -> None:
    """A column with no leg is the first floating leg's. Any other is that of its own leg."""
    suffix, _, field = slot
    number = leg.number if leg else 0 if legs else 1 + bool(suffix)

    def cells(name: str) -> list[Cell]:
        return [
            cell
            for topic, cell in facts.statements(name)
            if (
                bool(topic.leg) == bool(suffix)
                if cell.own or not topic.leg
                else topic.leg == number
            )
        ]

    read_index_term(facts, field, cells("Index Tenor"), cells("Index Tenor Unit"))
    if leg and leg.rate and leg.rate.term:
        state_term(facts, field, leg.rate.term, leg.cell)
    stand_ins = [*cells("Float Payment Frequency"), *_own_frequency(facts, number)]
    for cell in (cells("Reset Frequency") or stand_ins)[:1]:
        multiplier = next((each.text for each in cells("Reset Multiplier")), "")
        is_bare_unit = not multiplier and cell.text.upper() in (*TermUnit, "DAIL")
        term = None if is_bare_unit else term_named(cell.text, multiplier)
        if term and not term.startswith("0"):
            facts.state("Reset Frequency" + suffix, term, cell)
    for cell in facts.cells("Tenor", "Product", "Product Hint") if "fra" in facts else ():
        if (found := _FROM_TO.search(cell.text)) and (months := int(found[2]) - int(found[1])) > 0:
            facts.state("Reset Frequency" + suffix, f"{months} MNTH", cell, hinted=True)


def _own_frequency(facts: Facts, number: int) -> list[Cell]:
    """A lone Pay Freq may be the fixed leg's. It is one leg's if each leg has its own columns."""
    paid = {topic.leg: cell for topic, cell in facts.statements("Leg Frequency") if topic.leg}
    is_by_leg = any(each.topic.leg for name in _INDEX for each in facts.statements(name))
    return [paid[number]] if is_by_leg and number and len(paid) == len(_SLOTS) else []


def _read_shape(facts: Facts, legs: list[_Leg]) -> None:
    kinds = [(ANSWERS.get(squash(cell.text)), cell) for cell in facts.cells("Leg Type")]
    fixed, floating = ([c for kind, c in kinds if kind == each] for each in ("fixed", "floating"))
    if legs:
        facts.state("float-leg", "", legs[0].cell, hinted=not legs[0].rate)
    if legs[1:]:
        facts.state("basis", "", legs[1].cell, hinted=not all(leg.rate for leg in legs))
    elif floating[1:]:
        facts.state("basis", "", floating[1])
    if fixed:
        facts.state("fixed-fixed" if fixed[1:] else "fixed-leg", "", fixed[-1])
    elif (
        not legs and facts.cells("Fixed Rate", leg=1) and (rate := facts.cells("Fixed Rate", leg=2))
    ):
        facts.state("fixed-fixed", "", rate[0], hinted=True)


def _read_settlement(facts: Facts, currencies: list[Cell | None]) -> None:
    """A leg that settles in a currency that is not the trade's own is non-deliverable."""
    own = {onshore(cell.text) for cell in currencies if cell}
    settled = [cell for cell in leg_currencies(facts, "Settlement Ccy") if cell]
    codes = {onshore(cell.text) for cell in settled}
    if not own or not settled or ("cross-currency" in facts and len(own) < 2):
        return
    facts.infer()
    foreign = [cell for cell in settled if onshore(cell.text) not in own and len(cell.text) == 3]
    # Reports often give one currency for both legs of a swap that is delivered.
    if foreign or ("restricted" in facts and settled[1:] and own - codes):
        facts.state("non-deliverable", "", (foreign or settled)[0])
    elif own == codes:
        facts.state("settles-at-home", "", settled[0])
