"""Which field a column's heading names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple
from unicodedata import normalize

from upi_gen.codes.market import Topic
from upi_gen.codes.market.headings import FIELDS as MARKET_FIELDS
from upi_gen.codes.market.headings import HEADING_WORDS, HEADINGS
from upi_gen.codes.spellings import FIELDS
from upi_gen.hints import squash
from upi_gen.products import PRODUCTS

PRODUCT = "Product"
"""The heading for a product's whole name, or for its `UseCase` alone."""

UNDERLYING = "Underlying"
"""To the DSB it says single or basket, and to the market what the trade is on."""

ASSET_TYPE, CHARACTERISTIC = "UnderlyingAssetType", "UnderlierCharacteristic"
SINGLE, BASKET = "single", "basket"

VALUE, UNIT, SOURCE = "Value", "Unit", "Source"
"""How the DSB's names end for the two halves of a term, and for the source of an ID."""

_SECTIONS = ("header", "attributes")
"""A flattened export puts these before a field's name."""
_RECORD_SECTIONS = ("derived", "identifier")
"""And these before what is no part of a request."""
_ITEM = re.compile(r"(attributes.{1,200})[_./ \[]([0-9]{1,3})\]?")
"""The heading of one item of an exported list: the list's path, and the item's place."""
_DATE = "date"
_LEGS = ("1", "2")
_OF_A_SWAP = ("Float Index", "Index Tenor", "Reset Frequency", "Ccy", "NotionalSchedule")
_DEEPEST_PATH = 4
_MOST_BETWEEN = 2
"""How many known columns may part a heading from the one that it must come after."""
_NEAR_ENOUGH = 0.8
A_SLIP = 0.85
"""Short of this likeness, a heading is likely another word: an action type is no option type."""
_LONGEST_HEADING = 200


class Column(NamedTuple):
    """A field, in one asset class of a cross-asset product or with no `block`."""

    block: str
    name: str

    def __str__(self) -> str:
        return f"{self.block}.{self.name}" if self.block else self.name


class Meaning(NamedTuple):
    """How a column is read: as one of the DSB's fields, as a fact of the market's, or as both."""

    column: Column | None = None
    topic: Topic | None = None

    def __bool__(self) -> bool:
        return bool(self.column or self.topic)

    def __str__(self) -> str:
        if (self.column and self.column.name != UNDERLYING) or not self.topic:
            return str(self.column or "")
        return self.topic.field + " 2" * (self.topic.leg == 2)


Renames = Mapping[str, str]
"""A firm's own headings, by `heading_key`, each with ours. With none, it is left unread."""


def meaning_of(heading: str, renames: Renames | None = None) -> Meaning:
    """What a heading names, whatever its case, spaces and punctuation.

    >>> meaning_of("rates.notional currency").column
    Column(block='Rates', name='NotionalCurrency')
    >>> meaning_of("Rec Leg Floating Index").topic[:2]
    ('Float Index', 2)
    """
    return _meaning((renames or {}).get(heading_key(heading), heading)[:_LONGEST_HEADING])


def meanings_of(headings: Sequence[str], renames: Renames | None = None) -> list[Meaning]:
    """The same for a row of headings, where a bare Version is an index's only after its series."""
    meanings = [meaning_of(heading, renames) for heading in headings]
    for at, (column, topic) in enumerate(meanings):
        run = takewhile(bool, reversed(meanings[max(at - _MOST_BETWEEN - 1, 0) : at]))
        before = [each.topic.field for each in run if each.topic]
        is_mapped = heading_key(headings[at]) in (renames or {})
        if topic and topic.after and not is_mapped and topic.after not in before:
            meanings[at] = Meaning(column)
    return meanings


def spread_lists(headings: Sequence[str]) -> list[list[int]]:
    """The columns of each list that an export has spread out, an item in each.

    >>> spread_lists(["Attributes_ReferenceRate_0", "Leg 1", "Attributes_ReferenceRate_1"])
    [[0, 2]]
    """
    lists: dict[str, dict[int, int]] = {}
    for at, heading in enumerate(headings):
        if item := _ITEM.fullmatch(heading.strip().casefold()):
            lists.setdefault(item[1], {})[at] = int(item[2])
    return [sorted(own, key=own.__getitem__) for own in lists.values() if 0 in own.values()]


def heading_key(heading: str) -> str:
    """A firm's heading in any case and spacing. Its marks stay: Rate % is not Rate #."""
    return "".join(
        normalize("NFKC", heading[:_LONGEST_HEADING]).casefold().replace("_", " ").split()
    )


def near_fields(
    heading: str, likeness: float = _NEAR_ENOUGH, *, of_the_market: bool = False
) -> list[str]:
    """The fields that a heading which names none is a near miss for.

    >>> near_fields("Setlement Currency")[0], near_fields("Delivery Date")
    ('SettlementCurrency', [])
    """
    from difflib import get_close_matches

    key = squash(heading[:_LONGEST_HEADING])
    if key.startswith(_RECORD_SECTIONS):
        return []
    prefixed = any(key.startswith(squash(block)) for block in _blocks())
    known = {
        each: str(column) for each, column in _columns().items() if prefixed or not column.block
    }
    if of_the_market:
        known |= {squash(name): name for _, names in HEADINGS for name in names}
    if key.endswith(_DATE):  # A blotter has many dates, and none of them is a misspelt type.
        known = {each: name for each, name in known.items() if _DATE in each}
    near = get_close_matches(key, known, n=2, cutoff=likeness)
    return list(dict.fromkeys(known[each] for each in near))


@lru_cache(maxsize=4096)
def _meaning(heading: str) -> Meaning:
    key = squash(heading)
    for section in _SECTIONS:
        key = key.removeprefix(section)
    column = _columns().get(key) or (_end_of_path(key) if key != squash(heading) else None)
    if column:
        return Meaning(column, None if column.block else _topics().get(_key(_words(column.name))))
    return Meaning(None, _topic(_words(heading)) or _topics().get(squash(heading)))


def _end_of_path(key: str, block: str = "", depth: int = 0) -> Column | None:
    """The field at the end of a flattened export's path, in the asset class on that path."""
    if (column := _columns().get(key.rstrip("0123456789"))) and not column.block:
        return Column(block, column.name)
    steps = {squash(name): name for name in (*FIELDS, *_blocks())} if depth < _DEEPEST_PATH else {}
    for step in sorted(filter(key.startswith, steps), key=len, reverse=True):
        inner = steps[step] if steps[step] in _blocks() else block
        if column := _end_of_path(key.removeprefix(step), inner, depth + 1):
            return column
    return None


def _words(heading: str) -> list[str]:
    words = re.findall(r"[0-9](?:st|nd)\b|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W_]+", heading)
    return [HEADING_WORDS.get(word, word) for word in map(str.casefold, words)]


def _key(words: Iterable[str]) -> str:
    return "".join(words)


def _topic(words: list[str]) -> Topic | None:
    """A leg's number stands first or last, and a swaption's headings may start with its swap."""
    if topic := _topics().get(_key(words)):
        return topic
    bare = [word for word in words if word != "leg"]
    legs = [word for word in bare[:1] + bare[1:][-1:] if word in _LEGS]
    if len(legs) == 1:
        keys = (_key(word for word in each if word != legs[0]) for each in (words, bare))
        topic = next(filter(None, map(_topics().get, keys)), None)
        if topic and MARKET_FIELDS[topic.field].legs and not topic.leg:
            return topic._replace(leg=int(legs[0]))
        is_shared = topic and (len(bare) < len(words) or topic.field == PRODUCT)
        return topic if is_shared else None
    topic = _topic(words[1:]) if words[:1] in (["swap"], ["underlying"]) else None
    return topic if topic and topic.field in _OF_A_SWAP else None


@cache
def _topics() -> dict[str, Topic]:
    """A field's own name is a heading too, where the market has no other use for it."""
    stated = (
        name for name, field in MARKET_FIELDS.items() if field.kind not in ("worked", "carried")
    )
    names = [(Topic(name), name) for name in stated]
    names += [(topic, name) for topic, spellings in HEADINGS for name in spellings]
    return {key: topic for topic, name in names for key in (squash(name), _key(_words(name)))}


@cache
def _blocks() -> tuple[str, ...]:
    """The asset classes that a cross-asset product can have a block for: all but its own."""
    classes = dict.fromkeys(entry.header[0] for entry in PRODUCTS.values())
    return tuple(name for name in classes if not any(field.startswith(name) for field in FIELDS))


@cache
def _columns() -> dict[str, Column]:
    names = {name: name for name in (PRODUCT, *FIELDS)}
    for name in FIELDS:
        # A tenor in one cell stands under the name of its value, which may then drop "Value".
        if (stem := name.removesuffix(VALUE)) + UNIT in FIELDS and stem != name:
            names |= {stem: name, stem.replace("Term", "Tenor"): name}
    columns = {squash(spelling): Column("", name) for spelling, name in names.items()}
    prefixed = {
        squash(block) + key: Column(block, column.name)
        for block in _blocks()
        for key, column in columns.items()
    }
    return prefixed | columns
