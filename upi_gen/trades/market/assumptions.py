"""Filling what a trade leaves open: from a firm's defaults, and then the market's conventions.

A convention is worked through even where no profile allows it. It is then a question with a
suggestion, and whatever else the trade lacks shows in the same run.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

from upi_gen.codes.market import Convention
from upi_gen.codes.market.conventions import CONVENTIONS
from upi_gen.codes.market.headings import FIELDS
from upi_gen.hints import nearest
from upi_gen.pipeline.catalog import load
from upi_gen.trades.headings import PRODUCT
from upi_gen.trades.market.facts import SECOND, Facts
from upi_gen.trades.market.gathering import BY_TERMS, NAMED
from upi_gen.trades.market.placing import Cells, place, slot_of
from upi_gen.trades.market.rates import is_a_swap_rate
from upi_gen.trades.market.terms import reduced, term_named
from upi_gen.trades.profiles import Default, Profile, cell_key
from upi_gen.trades.questions import Question, about_field
from upi_gen.trades.trade import Cell
from upi_gen.wire.kinds import Codes

_MOST_CHOICES = 30
_OF_THE_SWAP = ("UnderlierID", "OtherUnderlierID", "UnderlierIDSource")


class Assumed(NamedTuple):
    name: str
    cell: Cell
    reason: str
    source: str
    allowed: bool
    """The profile says to assume it. Otherwise it is only the suggestion for its question."""
    question: Question
    unread: Cell | None
    """The short name that it stands for."""


def assume(
    gather: Callable[[Mapping[str, Cell]], Facts],
    direct: Cells,
    own: Mapping[str, str],
    profile: Profile | None,
    *,
    with_conventions: bool,
) -> tuple[Facts, list[Assumed]]:
    """The facts once each open field is filled. `own` has the cells that defaults may test."""
    facts = gather({})
    made: list[Assumed] = []
    cells: dict[str, Cell] = {}
    for name in _order(profile, with_conventions):
        if not _is_open(name, facts, direct):
            continue
        usual = next(_conventions(name, facts), None) if with_conventions else None
        # Where a convention would change the product, a default may name the product instead.
        names = [name, PRODUCT] if usual and _is_flag(name) else [name]
        rule = next((each for each in _defaults(profile, names, facts, own)), None)
        if not rule and not usual:
            continue
        question = _question(name, facts, usual)
        if rule:
            name, default = rule
            how = default.values[name], default.reason, default.source, True
        elif usual:
            allowed = usual.settled and bool(profile and profile.conventions)
            how = question.suggestion, usual.reason, usual.source, allowed
        cell = Cell(-2 - len(made), name, how[0])
        made.append(Assumed(name, cell, *how[1:], question, facts.unread.get(name)))
        if cell.text:
            cells[name] = cell
            facts = gather(cells)
    return facts, made


@lru_cache(maxsize=16)
def _order(profile: Profile | None, with_conventions: bool) -> list[str]:
    """A field comes after those that its conventions depend on, as the table of fields has them."""
    names = dict.fromkeys(CONVENTIONS if with_conventions else ())
    for default in profile.defaults if profile else ():
        names |= dict.fromkeys(default.values)
    ranks = {name: rank for rank, name in enumerate(FIELDS)}
    return sorted(names, key=lambda name: (ranks.get(name.removesuffix(SECOND), len(ranks)), name))


def _is_flag(name: str) -> bool:
    return name in FIELDS and FIELDS[name].kind == "flag"


def _is_open(name: str, facts: Facts, direct: Cells) -> bool:
    """Whether the trade is silent on a field that its product could use."""
    if name in facts and (name not in facts.hinted or name != "AssetClass" or PRODUCT in facts):
        return False
    field = FIELDS.get(name.removesuffix(SECOND))
    if PRODUCT not in facts:
        is_unknown = any(found.code != "no_product" for found in facts.problems)
        return field is not None and field.kind == "words" and not is_unknown
    if field and field.kind == "text" and name.startswith("Commodity"):
        name = "Other" * name.endswith(SECOND) + "BaseProduct"
        return slot_of(load(facts[PRODUCT]), name) is not None and not _is_taken(
            name, facts, direct
        )
    if field and not field.fills:
        return not facts.cells(name.removesuffix(SECOND)) and not (
            _is_flag(name) and NAMED in facts
        )
    if BY_TERMS in facts and name in _OF_THE_SWAP:
        return False
    return slot_of(load(facts[PRODUCT]), name) is not None and not _is_taken(name, facts, direct)


def _is_taken(name: str, facts: Facts, direct: Cells) -> bool:
    """Whether a cell under the DSB's own name stands there, whatever it says."""
    product, bare = load(facts[PRODUCT]), Facts()
    bare.spent = facts.spent
    slot = slot_of(product, name)
    return bool(slot and direct and not slot.rivals.isdisjoint(place(bare, product, direct)))


def _conventions(name: str, facts: Facts) -> Iterator[Convention]:
    return (each for each in CONVENTIONS.get(name, ()) if facts.holds(each.when))


def _defaults(
    profile: Profile | None, names: list[str], facts: Facts, own: Mapping[str, str]
) -> Iterator[tuple[str, Default]]:
    for default in profile.defaults if profile else ():
        for name in filter(default.values.__contains__, names):
            fits = all(_matches(key, each, facts, own) for key, each in default.when.items())
            if fits and not _overrides(name, default, facts):
                yield name, default


def _matches(key: str, patterns: tuple[str, ...], facts: Facts, own: Mapping[str, str]) -> bool:
    """A fact fits by its value, or by what the trade has for it. An absent one fits "" alone."""
    cells = [*filter(None, [facts.known.get(key), facts.unread.get(key)]), *facts.cells(key)[:1]]
    texts = [text for cell in cells for text in (cell.text, cell.as_written)] or [own.get(key, "")]
    if key == PRODUCT:
        texts = [facts[PRODUCT]]
    return any(
        text == pattern or (text and fnmatchcase(text, pattern)) or _same_term(text, pattern)
        for text in map(cell_key, texts)
        for pattern in patterns
    )


def _same_term(text: str, other: str) -> bool:
    terms = [term_named(each) for each in (text, other) if each[:1].isdecimal()]
    return len(terms) == 2 and all(terms) and len({reduced(each or "") for each in terms}) == 1


def _overrides(name: str, default: Default, facts: Facts) -> bool:
    """Whether a default would put another underlier in the place of one that the trade names."""
    if name not in facts.unread or default.values[name] in facts.choices.get(name, ()):
        return False
    return default.when.keys().isdisjoint([name, *FIELDS[name].stated_as])


def _question(name: str, facts: Facts, usual: Convention | None) -> Question:
    question = about_field(name, facts)._replace(choices=choices_of(name, facts))
    if usual is None:
        return question
    texts = defaultdict(str, {each: cell.text for each, cell in facts.known.items()})
    value, *others = (each.format_map(texts) for each in (usual.value, *usual.others))
    choices = others or question.choices
    if len(choices) > _MOST_CHOICES:
        choices = nearest(value, tuple(each for each in choices if each != value))
    choices = tuple(filter(None, dict.fromkeys([value, *choices])))
    return question._replace(
        suggestion=value, reason=usual.reason, choices=choices, settled=usual.settled
    )


def choices_of(name: str, facts: Facts) -> tuple[str, ...]:
    """What a short name could mean, or the values of a short list."""
    if name in facts.choices:
        # A swap rate on EURIBOR is of its family, and is not what a trade means by the name.
        return tuple(
            sorted((each for each in facts.choices[name] if not is_a_swap_rate(each)), key=len)
        )
    slot = slot_of(load(facts[PRODUCT]), name) if PRODUCT in facts else None
    values = slot.kind.values if slot and isinstance(slot.kind, Codes) else ()
    return values if len(values) <= 2 * _MOST_CHOICES and values[1:] else ()
