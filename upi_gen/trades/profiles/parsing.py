"""From a profile's TOML to a `Profile`. Every mistake is named with its place."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NoReturn

from upi_gen.codes.market.headings import FIELDS
from upi_gen.hints import did_you_mean, squash
from upi_gen.pipeline.catalog import name_meant
from upi_gen.pipeline.rate_names import rate_named
from upi_gen.problems import json_type, quote
from upi_gen.products import PRODUCTS
from upi_gen.products.lists import ALL_RATES, COMMODITY_PRICES, CREDIT_INDICES
from upi_gen.trades.cells import either, words_of
from upi_gen.trades.headings import (
    A_SLIP,
    PRODUCT,
    UNIT,
    VALUE,
    heading_key,
    meaning_of,
    near_fields,
)
from upi_gen.trades.market.commodities import LEVELS, leaves_under, usual_price
from upi_gen.trades.market.currencies import currency_named, onshore
from upi_gen.trades.market.facts import SECOND
from upi_gen.trades.market.placing import fact_named
from upi_gen.trades.market.terms import term_named
from upi_gen.trades.market.words import answer_in, code_words, said_by
from upi_gen.trades.profiles import MARKET, Default, Profile, ProfileError, cell_key

UNANSWERED = "?"
"""Stands in a draft for an answer that we cannot suggest."""

_SECTIONS = ("conventions", "columns", "values", "defaults")
_KEYS = ("when", "set", "reason")
_TERMS = ("ReferenceRateTerm", "OtherLegReferenceRateTerm", "Index Tenor", "Reset Frequency")


def parse_profile(text: str, name: str) -> Profile:
    """Read a profile that messages call `name`.

    >>> parse_profile('[[defaults]]\\nset = { Settlement = "cash" }', "a.toml").defaults[0].values
    {'DeliveryType': 'CASH'}
    """
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise ProfileError(f"{name}: it is nested too deeply to be a profile") from None
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        place = f"{name}:{line[1]}" if line else name
        curly = ". Use straight quotes" * bool(re.search("[\u201c\u201d]", text))
        raise ProfileError(f"{place}: this is not TOML: {error}{curly}") from None
    return _Parser(text, name).profile(document)


def _with_whole_places(values: dict[str, str]) -> dict[str, str]:
    """The levels of the commodity tree are assumed together."""
    for prefix, suffix in (("", ""), ("Other", SECOND)):
        levels = [values.pop(prefix + level, "") for level in LEVELS]
        if given := list(filter(None, levels)):
            path = " ".join(given)
            values["Commodity Class" + suffix] = path if leaves_under(path) else given[-1]
    return values


def _misspelt(text: str) -> str | None:
    """The listed underlier that a text is one slip away from. Any other text may be an ID."""
    from difflib import get_close_matches

    lists = ALL_RATES, CREDIT_INDICES, COMMODITY_PRICES
    if (
        any(words_of(kind).meanings(text) for kind in lists)
        or rate_named(text)
        or usual_price(text)
    ):
        return None
    names = [name for kind in lists for name in kind.values]
    return next(iter(get_close_matches(text, names, n=1, cutoff=A_SLIP)), None)


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.lines = ["" if line.lstrip().startswith("#") else line for line in text.split("\n")]
        self.start = 0
        """The index of the line that the table in hand starts on."""
        self.table = ""

    def profile(self, document: dict[str, Any]) -> Profile:
        self._only(document, _SECTIONS)
        conventions = document.get("conventions", "")
        if conventions not in ("", MARKET):
            self._fail("conventions", f'conventions must be "{MARKET}", or be left out')
        columns = dict(self._columns(self._table(document, "columns")))
        values = {}
        for heading in self._table(document, "values"):
            cells = self._table(document["values"], heading, f"values.{quote(heading)}")
            target = columns.get(heading_key(heading), heading)
            values[heading_key(heading)] = dict(self._values(cells, target))
        rules = document.get("defaults", [])
        if not isinstance(rules, list) or not all(isinstance(each, dict) for each in rules):
            self._enter("", "")
            self._fail("defaults", "start each default with [[defaults]], in two brackets")
        starts = [at for at, line in enumerate(self.lines) if re.match(r"\s*\[\[", line)]
        own = {key for key in (*columns, *values) if not meaning_of(columns.get(key, key))}
        defaults = []
        for number, rule in enumerate(rules, 1):
            self.start = starts[number - 1] if number <= len(starts) else 0
            defaults.append(self._default(rule, number, own))
        return Profile(bool(conventions), columns, values, tuple(defaults))

    def _columns(self, table: dict[str, Any]) -> Iterator[tuple[str, str]]:
        self._distinct(table, heading_key)
        for heading, field in table.items():
            is_astray = (heading, field) == ("conventions", "market")
            if self._text(heading, field) and (is_astray or not meaning_of(field)):
                self._no_field(heading, field)
            yield heading_key(heading), field

    def _values(
        self, table: dict[str, Any], heading: str
    ) -> Iterator[tuple[str, str | dict[str, str]]]:
        self._distinct(table, cell_key)
        for cell, meaning in table.items():
            if not isinstance(meaning, dict):
                word = self._text(cell, meaning)
                topic = meaning_of(heading).topic
                field = topic.field if topic else "" if meaning_of(heading) else PRODUCT
                if (word and field != "DeliveryType") or (word and not said_by(word)):
                    self._value(cell, field, word)
                yield cell_key(cell), word
                continue
            for field, value in meaning.items():
                stated = meaning_of(field) or self._no_field(cell, field)
                self._value(
                    cell, stated.topic.field if stated.topic else "", self._text(cell, value)
                )
            yield cell_key(cell), {field: self._text(cell, each) for field, each in meaning.items()}

    def _default(self, rule: dict[str, Any], number: int, own: set[str]) -> Default:
        self.table = f"default {number}"
        self._only(rule, _KEYS)
        for key in _KEYS[:2]:
            if not isinstance(rule.get(key, {}), dict):
                self._fail(key, f'{key} must be a table, such as {{ DeliveryType = "CASH" }}')
        if not rule.get("set"):
            self._fail("", "it sets nothing")
        self.table = f"default {number}, when"
        when = {}
        for key, wanted in rule.get("when", {}).items():
            texts = [
                self._text(key, each) for each in (wanted if isinstance(wanted, list) else [wanted])
            ]
            name = heading_key(key) if heading_key(key) in own else fact_named(key, to_set=False)
            name = name or self._no_field(
                key, key, "To test a column of your own, list it in [columns]"
            )
            when[name] = tuple(cell_key(self._pattern(key, name, text)) for text in texts)
        self.table = f"default {number}, set"
        values = {}
        for key, value in _with_whole_places(self._with_whole_terms(rule["set"])).items():
            name = fact_named(key, to_set=True) or self._no_field(key, key)
            values[name] = self._value(key, name, value or self._fail(key, f"{key} is empty"))
        reason = rule.get("reason", "The profile's default for such trades")
        return Default(when, values, self._text("reason", reason), f"{self.name}:{self.start + 1}")

    def _with_whole_terms(self, table: dict[str, Any]) -> dict[str, str]:
        values = {key: self._text(key, value) for key, value in table.items()}
        for key in [each for each in values if each.endswith(UNIT)]:
            if (other := key.removesuffix(UNIT) + VALUE) not in values:
                self._fail(key, f'give {other} beside {key}, or both in one, such as "3M"')
            values[other] += f" {values.pop(key)}"
        return values

    def _pattern(self, key: str, name: str, text: str) -> str:
        if name != PRODUCT:
            return (
                text
                if "*" in text
                or not text
                or name.endswith(("ID", "Index", "Index 2"))
                or name.startswith("Commodity")
                else onshore(self._value(key, name, text))
            )
        pattern = name_meant(text) or text
        if not any(fnmatchcase(each.casefold(), pattern.casefold()) for each in PRODUCTS):
            hint = (
                did_you_mean(text, PRODUCTS) or 'Give a name, or a pattern such as "Rates.Swap.*"'
            )
            self._fail(key, f"no product is {quote(text)}. {hint}")
        return pattern

    def _value(self, key: str, name: str, text: str) -> str:
        """A value in the DSB's words, if its field has a list to check it against."""
        name = name.removesuffix(SECOND)
        field, hint = FIELDS.get(name), None
        value: str | None = text
        if name in _TERMS:
            value, hint = term_named(text), 'Give one such as "3M"'
        elif name.endswith(("Currency", "Ccy")) and name != "Option Ccy":
            value = currency_named(text)
        elif name.startswith("Commodity"):
            value = text if leaves_under(text) else None
        elif name.endswith("UnderlierID") and (near := _misspelt(text)):
            value, hint = None, f"Did you mean {quote(near)}?"
        elif name == "Float Index":
            value = text if rate_named(text) else None
        elif field and field.kind in ("words", "hint"):
            value = text if name_meant(text) or said_by(text) else None
            hint = did_you_mean(text, PRODUCTS)
        elif field and field.kind == "flag":
            value = answer_in(text)
        elif field and field.kind == "number":
            value = text if text.isdecimal() else None
        elif field and field.codes:
            words = code_words(name)
            value, hint = next(iter(words.meanings(text)), None), did_you_mean(text, words.values)
            hint = hint or f"Give {either(list(words.values)[:10])}"
        if value is None:
            what = "a product that we know" if name.startswith(PRODUCT) else f"a value of {name}"
            self._fail(key, f"{quote(text)} is not {what}" + (f". {hint}" if hint else ""))
        return value

    def _text(self, key: str, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, str | int):
            self._fail(key, f"{quote(key)} must be text in quotes, not {json_type(value)}")
        if value == UNANSWERED:
            self._fail(key, f"put your answer in the place of {quote(UNANSWERED)}")
        return str(value).strip()

    def _table(self, outer: dict[str, Any], key: str, path: str = "") -> dict[str, Any]:
        self._enter(key, f"[{path or key}]")
        if not isinstance(table := outer.get(key, {}), dict):
            self._fail(key, f"{quote(key)} must be a table, with its own heading in brackets")
        return table

    def _enter(self, key: str, table: str) -> None:
        headers = (at for at, line in enumerate(self.lines) if line.lstrip().startswith("["))
        self.start = next((at for at in headers if key and key in self.lines[at]), 0)
        self.table = table

    def _only(self, table: Mapping[str, object], keys: tuple[str, ...]) -> None:
        for key in table:
            if key not in keys:
                hint = did_you_mean(key, keys) or f"It may have {either(keys)}"
                self._fail(key, f"{quote(key)} has no meaning here. {hint}")

    def _distinct(self, table: Mapping[str, object], key_of: Any) -> None:
        seen: dict[str, str] = {}
        for key, value in table.items():
            if table[first := seen.setdefault(key_of(key), key)] != value:
                self._fail(key, f"{quote(key)} is {quote(first)} again, with another meaning")

    def _no_field(self, key: str, field: str, advice: str = "") -> NoReturn:
        if squash(field) == "conventions":
            self._fail(key, "conventions must stand at the top, before any table")
        near = near_fields(field, of_the_market=True)
        hint = f"Did you mean {either(near)}?" if near else advice
        self._fail(key, f"{quote(field)} is not a field or a heading that we know. {hint}".strip())

    def _fail(self, key: str, reason: str) -> NoReturn:
        if key == "conventions" and self.table:
            reason = "conventions must stand at the top, before any table"
        after = enumerate(self.lines[self.start :], self.start)
        line = next((at for at, text in after if key and key in text), self.start) + 1
        within = f"in {self.table}: " if self.table else ""
        raise ProfileError(f"{self.name}:{line}: {within}{reason}")
