"""The columns of a set of trades: how each is read, and what one row states under them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from upi_gen.codes.market import Topic
from upi_gen.codes.market.headings import FIELDS
from upi_gen.problems import problem, quote
from upi_gen.rules.identifiers import OTC_PREFIX
from upi_gen.trades.cells import content
from upi_gen.trades.headings import (
    A_SLIP,
    BASKET,
    PRODUCT,
    SINGLE,
    UNDERLYING,
    Column,
    Meaning,
    Renames,
    heading_key,
    meaning_of,
    meanings_of,
    near_fields,
    spread_lists,
)
from upi_gen.trades.market.facts import Findings, Statement
from upi_gen.trades.market.patterns import FEATURE, shown_by, telling_words
from upi_gen.trades.market.rates import names_a_rate
from upi_gen.trades.market.terms import schedule_of
from upi_gen.trades.market.words import answer_in, code_words, without_level
from upi_gen.trades.profiles import Profile, cell_key
from upi_gen.trades.trade import Cell

_HINT = "Product Hint"
_OF_A_PRODUCT = ("words", "hint", "label")
_GAPS = re.compile(r"_|(?<=[a-z])(?=[A-Z])")
_A_TIME = re.compile(r"(?i)T ?\+ ?[0-9]|spot|[0-9]{1,2} ?[a-z]{0,2}$|.*[0-9].*[0-9].*[0-9]")


class Stated(NamedTuple):
    """One trade's cells, by what they mean."""

    direct: dict[Column, Cell]
    """Those under the DSB's own names."""
    statements: list[Statement]
    carried: dict[str, Cell]
    """Its own UPI, and what it says of that UPI's record."""
    own: dict[str, str]
    """The firm's own cells that a default tests, by `heading_key`."""
    problems: Findings


def with_profile(renames: Renames | None, profile: Profile | None) -> Renames:
    """A column that only has values in the profile is one that may name the product."""
    renamed = {**(renames or {}), **(profile.columns if profile else {})}
    valued = profile.values if profile else ()
    return {key: _HINT for key in valued if not meaning_of(key)} | renamed


@lru_cache(maxsize=4096)
def _unless_a_time(text: str) -> str:
    return "" if _A_TIME.match(content(text)) else text


def _if_filled(text: str) -> str:
    return "filled" if text[-1:].isdecimal() or content(text) else ""


def _steps(text: str) -> str:
    says_so = text[:1].isalpha() and answer_in(content(text)) == "yes"
    return "unknown" if says_so else schedule_of(text)


def _if_a_rate(text: str) -> str:
    is_a_level = text[:1].isdecimal() and not any(map(str.isalpha, text))
    return text if not is_a_level and names_a_rate(content(text)) else ""


def _feature(likely: str, text: str) -> str:
    """What a cell could only mean, or else the value that it spells of its `likely` field."""
    if not text[:1].isalpha() or not (text := text.strip())[1:]:
        return ""
    if means := shown_by("feature", text):
        return "=".join(means[0])
    values = code_words(likely).meanings(text) if likely else ()
    return f"{likely}={values[0]}" if len(values) == 1 else ""


def _if_so(words: str, text: str) -> str:
    return words if answer_in(content(text)) == "yes" else ""


_GISTS: Mapping[str, Callable[[str], str]] = {
    "filled": _if_filled,
    "steps": _steps,
    "remark": telling_words,
    "flag": without_level,
    "delivery": _unless_a_time,
}
"""All that matters of a cell of these kinds. Rows that agree in that are read alike."""


class Columns:
    def __init__(
        self, headings: Sequence[str], renames: Renames | None, profile: Profile | None
    ) -> None:
        self.headings = [" ".join(heading.split()) for heading in headings]
        self.renames = with_profile(renames, profile)
        self.meanings = {
            at: each for at, each in enumerate(meanings_of(headings, self.renames)) if each
        }
        self.direct = {at: column for at, (column, _) in self.meanings.items() if column}
        self.topics = {at: topic for at, (_, topic) in self.meanings.items() if topic}
        keys = list(map(heading_key, headings))
        tables = profile.values if profile else {}
        self.values = {
            at: table
            for at, key in enumerate(keys)
            if (table := tables.get(key) or tables.get(heading_key(self.renames.get(key, ""))))
        }
        tested = {key for default in (profile.defaults if profile else ()) for key in default.when}
        self.tested = {at: key for at, key in enumerate(keys) if key in tested}
        self.gists = {
            at: _GISTS[FIELDS[topic.field].kind]
            for at, topic in self.topics.items()
            if FIELDS[topic.field].kind in _GISTS and at not in {*self.direct, *self.values}
        }
        # A heading that a map names is one that its owner has looked at.
        self.near_misses = {
            at: near
            for at, heading in enumerate(self.headings)
            if at not in self.meanings and keys[at] not in self.renames
            if (near := near_fields(heading, A_SLIP))
        }
        # An unknown heading, or a cell under it, may still mention what would change the UPI.
        for at, heading in enumerate(self.headings):
            if at in self.meanings or keys[at] in self.renames:
                continue
            if words := telling_words(spaced := _GAPS.sub(" ", heading)):
                self.topics[at], self.gists[at] = Topic("Remark"), partial(_if_so, words)
            elif (leg := meaning_of(f"{spaced} Index").topic) and leg.field == "Float Index":
                self.topics[at], self.gists[at] = leg, _if_a_rate
            elif (likely := dict(shown_by("heading", spaced)).get("Likely Field", "")) != "none":
                self.topics[at], self.gists[at] = Topic(FEATURE), partial(_feature, likely)
        self.carries = bool(self.values) or self.has("UPI", "ISIN")
        """Whether a row may carry a UPI or an OTC ISIN."""
        self.read = sorted({*self.meanings, *self.topics, *self.values})
        self.lists = [each for each in spread_lists(headings) if self.direct.keys() >= {*each}]

        self.names_products = (
            any(FIELDS[each.field].kind in _OF_A_PRODUCT for each in self.topics.values())
            or any(each.name == "Level" for each in self.direct.values())
            or any(PRODUCT in each.values for each in (profile.defaults if profile else ()))
            or bool(self.values)
        )

    def has(self, *fields: str) -> bool:
        return any(topic.field in fields for topic in self.topics.values())

    def stated(self, row: Sequence[str]) -> Stated:
        own = {key: content(row[at]) for at, key in self.tested.items()}
        stated = Stated({}, [], {}, own, {})
        row = self._with_lists_joined(row) if self.lists else row
        for at in self.read:
            if row[at] and (text := content(row[at])):
                for (column, topic), cell in self._cells(at, text):
                    if column:
                        _put(column, cell, stated)
                    if topic:
                        _say(topic, cell, stated)
        return stated

    def _with_lists_joined(self, row: Sequence[str]) -> list[str]:
        joined = list(row)
        for first, *others in self.lists:
            joined[first] = "|".join(filter(None, (content(row[at]) for at in (first, *others))))
            for at in others:
                joined[at] = ""
        return joined

    def _cells(self, at: int, text: str) -> Iterator[tuple[Meaning, Cell]]:
        meaning, heading = (
            self.meanings.get(at) or Meaning(None, self.topics.get(at)),
            self.headings[at],
        )
        meant = self.values[at].get(cell_key(text), text) if at in self.values else text
        if isinstance(meant, str):
            cells = [(meaning, self.gists[at](meant) if at in self.gists else meant)]
        else:
            cells = [(meaning_of(field), value) for field, value in meant.items()]
        for each, value in cells:
            if value:
                is_own = each.column is not None and each.column.name != UNDERLYING
                yield each, Cell(at, heading, value, is_own, "" if value is text else text)


def _put(column: Column, cell: Cell, stated: Stated) -> None:
    first = stated.direct.setdefault(column, cell)
    if first is not cell and first.text.casefold() != cell.text.casefold():
        other = {"other": quote(cell.text), "heading": quote(cell.heading)}
        path, value = f"/Attributes/{column}", quote(first.text)
        stated.problems[problem("conflicting_cells", path, hint=None, value=value, **other)] = (
            first,
        )


def _say(topic: Topic, cell: Cell, stated: Stated) -> None:
    if FIELDS[topic.field].kind == "carried":
        stated.carried.setdefault(topic.field, cell)
    elif topic.field == "ISIN" and cell.text.startswith(OTC_PREFIX) and not cell.own:
        stated.carried.setdefault("OTC ISIN", cell)
    elif topic.field == "Underlier" and cell.text.casefold() in (SINGLE, BASKET):
        if cell.text.casefold() == BASKET:
            stated.statements.append(Statement(Topic(_HINT), cell._replace(own=False)))
    else:
        stated.statements.append(Statement(topic, cell))
