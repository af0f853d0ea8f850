"""`upi_gen/codes/market/`: the market's words, its conventions, and its names for underliers."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from codegen.market.fpml import render_fpml
from codegen.market.tables import (
    Market,
    field_names,
    flag,
    matching,
    pattern,
    spelt_once,
    squash,
    stated_once,
)
from codegen.model import Spec
from codegen.render import heading
from codegen.tables import Row, grouped, keyed

_ROWS = '''
from typing import NamedTuple
Means = tuple[tuple[str, str], ...]
"""Facts: each a field and its value, or a trait and nothing."""
class Clause(NamedTuple):
    """One of these fields or traits is given, with one of these values if any are named."""
    names: tuple[str, ...]
    values: tuple[str, ...] = ()
    negated: bool = False
When = tuple[Clause, ...]
class Field(NamedTuple):
    kind: str
    codes: tuple[str, ...]
    legs: bool
    fills: tuple[str, ...]
    stated_as: tuple[str, ...]
    ordinary: bool
class Topic(NamedTuple):
    """What a heading is about. Leg 0 is the only leg, or the first."""
    field: str
    leg: int = 0
    means: Means = ()
    after: str = ""
    """It is about this only where the column before it is about that field."""
class Trait(NamedTuple):
    fits: tuple[str, ...]
    refusal: str = ""
class Inference(NamedTuple):
    when: When
    means: Means
    compared: bool
class Choice(NamedTuple):
    product: str
    when: When
    offshore: Means
class Convention(NamedTuple):
    when: When
    value: str
    settled: bool
    others: tuple[str, ...]
    reason: str
    source: str
class Asking(NamedTuple):
    when: When
    asks: str
    by: tuple[str, ...]
class Remark(NamedTuple):
    code: str
    when: When
    at: str
class RateFamily(NamedTuple):
    currency: str
    names: tuple[str, ...]
    rate: str
    on_a_swap: str
    members: str
    """A pattern for the listed rates of the family."""
'''
_IMPORTS = """
from upi_gen.codes.market import Asking, Choice, Clause, Convention, Field, Inference, Means
from upi_gen.codes.market import RateFamily, Remark, Topic, Trait
"""
_PATTERNS_ON = (
    "rate",
    "price",
    "credit index",
    "underlier",
    "isin",
    "remark",
    "heading",
    "feature",
)
_LETTER = "[A-Z]", "one capital letter"


def render_market(folder: Path, spec: Spec) -> Iterator[tuple[str, str]]:
    market = Market(folder, spec)
    modules = {
        "headings": ("What a trade can state, and the headings that it does so under.", _headings),
        "words": ("The market's words for products, and what they say of each.", _words),
        "conventions": ("What is usual when a trade is silent, and how to ask.", _conventions),
        "rates": ("The short names of rates.", _rates),
        "underliers": ("The usual names of indices, prices and offshore currencies.", _underliers),
    }
    yield "__init__.py", heading("spec/market/", "The rows of the market's tables.") + _ROWS
    for name, (summary, render) in modules.items():
        body = "\n\n".join(render(market))
        yield f"{name}.py", f"{heading('spec/market/', summary)}{_IMPORTS}\n{body}\n"
    body = "\n\n".join(render_fpml(market))
    yield "fpml.py", f"{heading('spec/fpml/', 'Where FpML states what a trade can say.')}{body}\n"


def _headings(market: Market) -> Iterator[str]:
    columns = field_names(market.spec)
    fields = {}
    for name, row in market.fields.items():
        fills = [row.one_of("fills", columns, "field", each) for each in row.names("fills")]
        own = tuple(fills or [name] * (name in columns and row["kind"] != "words"))
        values = row["kind"], tuple(row.names("codes")), flag(row, "legs"), own
        known = market.terms.values
        sources = tuple(row.one_of("from", known, "field", each) for each in row.phrases("from"))
        fields[name] = f"Field{(*values, sources, flag(row, 'ordinary'))!r}"
    yield f"FIELDS = {_mapping(fields.items())}"
    topics: dict[Row, list[str]] = {}
    for spelling, row in spelt_once(
        market.table("headings", "field leg means headings source after"), "headings"
    ):
        topics.setdefault(row, []).append(spelling)
    entries = [f"({_topic(market, row)}, {tuple(names)!r})" for row, names in topics.items()]
    yield f"HEADINGS: tuple[tuple[Topic, tuple[str, ...]], ...] = {_tuple(entries)}"
    for name, table, column in [
        ("HEADING_WORDS", market.table("heading-words", "word spellings"), "word"),
        ("ANSWERS", market.table("answers", "answer spellings"), "answer"),
    ]:
        words = {squash(each): row.required(column) for each, row in spelt_once(table, "spellings")}
        yield f"{name} = {words | {row[column]: row[column] for row in table}!r}"


def _topic(market: Market, row: Row) -> str:
    field = row.find("field", market.fields, "field")
    if row["leg"] and not (field["legs"] and row["leg"] in ("1", "2")):
        row.fail("leg", "give 1 or 2, and only for a field that has legs")
    after = row["after"] and row.one_of("after", market.fields, "field")
    stated = [row["field"], int(row["leg"] or 0), market.terms.means(row, "means"), after]
    while not stated[-1]:
        stated.pop()
    return f"Topic({', '.join(map(repr, stated))})"


def _words(market: Market) -> Iterator[str]:
    terms = market.terms
    rows = spelt_once(market.table("words", "words means source"), "words")
    words = {squash(each): terms.means(row, "means") for each, row in rows}
    yield f"WORDS: dict[str, Means] = {words!r}"
    traits = (
        (name, f"Trait{(market.patterns_of_products(row, 'fits'), row['refusal'])!r}")
        for name, row in market.traits.items()
    )
    yield f"TRAITS = {_mapping(traits)}"
    inferences = market.table("inferences", "when means compared source")
    yield "INFERENCES = " + _tuple(
        f"Inference({terms.when(row, 'when')}, {terms.means(row, 'means')!r},"
        f" {flag(row, 'compared')})"
        for row in stated_once(inferences, "when", "means")
    )
    yield "CHOICES = " + _tuple(
        f"Choice({row.one_of('product', market.products, 'product')!r},"
        f" {terms.when(row, 'when')}, {terms.means(row, 'offshore')!r})"
        for row in stated_once(market.table("choices", "product when offshore"), "product", "when")
    )
    rows_of_editions = market.table("cfi-editions", "group position letter newer source")
    editions = {
        (
            row.one_of("group", market.spec.vocabulary.cfi_groups, "group"),
            int(matching(row, "position", "[3-6]", "a position from 3 to 6")),
            matching(row, "letter", *_LETTER),
        ): matching(row, "newer", *_LETTER)
        for row in stated_once(rows_of_editions, "group", "position", "letter")
    }
    yield f"NEWER_CFI_LETTERS = {editions!r}"


def _conventions(market: Market) -> Iterator[str]:
    terms = market.terms

    def by_field(rows: list[Row], entries: list[str]) -> str:
        stated_once(rows, "field", "when")
        rendered = dict(zip(rows, entries, strict=True))
        return _mapping(
            (own[0].one_of("field", terms.values, "field"), _tuple(map(rendered.__getitem__, own)))
            for own in grouped(rows, "field").values()
        )

    rows = market.table("conventions", "field when value settled others reason source")
    conventions = by_field(rows, [_convention(market, row) for row in rows])
    yield f"CONVENTIONS: dict[str, tuple[Convention, ...]] = {conventions}"
    rows = market.table("questions", "field when asks by")
    questions = by_field(rows, [_asking(market, row) for row in rows])
    yield f"QUESTIONS: dict[str, tuple[Asking, ...]] = {questions}"
    families = {
        market.patterns_of_products(row, "products")[0]: row.required("called")
        for row in keyed(market.table("families", "products called"), "products").values()
    }
    yield f"FAMILIES = {families!r}"
    yield "REMARKS = " + _tuple(
        f"Remark({row.one_of('notice', market.spec.vocabulary.messages, 'notice')!r},"
        f" {terms.when(row, 'when')}, {row.one_of('at', terms.values, 'field')!r})"
        for row in market.table("notices", "notice when at")
    )


def _convention(market: Market, row: Row) -> str:
    field, terms = row.one_of("field", market.terms.values, "field"), market.terms
    value = terms.template(row, "value")
    if "{" not in value and (value or row["settled"]):
        terms.value(row, "value", field, row.required("value"))
    terms.template(row, "others")
    for other in row.phrases("others"):
        if "{" not in other:
            terms.value(row, "others", field, other)
    rest = value, flag(row, "settled"), tuple(row.phrases("others")), row.required("reason")
    return f"Convention({terms.when(row, 'when')}, {', '.join(map(repr, rest))}, {row['source']!r})"


def _asking(market: Market, row: Row) -> str:
    terms = market.terms
    row.required("asks")
    by = tuple(row.one_of("by", terms.values, "field", each) for each in row.phrases("by"))
    return f"Asking({terms.when(row, 'when')}, {terms.template(row, 'asks', 'products')!r}, {by!r})"


def _rates(market: Market) -> Iterator[str]:
    listed = market.codes["all_rates"]
    offshore = [row["offshore"] for row in _offshore(market)]
    rows = market.table("rates", "currency names rate on_a_swap family")
    for same_currency in grouped(rows, "currency").values():
        list(spelt_once(same_currency, "names"))
    families = []
    for row in rows:
        currency = row.one_of("currency", [*market.codes["currencies"], *offshore], "currency")
        rate = row.one_of("rate", listed, "rate")
        on_a_swap = row.one_of("on_a_swap", listed, "rate", row["on_a_swap"] or rate)
        if not re.search(pattern(row, "family"), rate, re.IGNORECASE):
            row.fail("family", f"it does not fit {rate!r}")
        names = tuple(map(squash, row.phrases("names")))
        families.append(f"RateFamily{(currency, names, rate, on_a_swap, row['family'])!r}")
    yield f"RATE_FAMILIES = {_tuple(families)}"
    periods = spelt_once(market.table("periods", "term spellings source"), "spellings")
    term = f"[0-9]+ ({'|'.join(market.codes['TermUnit'])})", "a term such as 3 MNTH"
    terms = {squash(each): matching(row, "term", *term) for each, row in periods}
    yield f"PERIODS = {terms!r}"


def _underliers(market: Market) -> Iterator[str]:
    names: dict[str, dict[str, str]] = {}
    for of, rows in grouped(market.table("underliers", "of underlier names"), "of").items():
        listed = rows[0].find("of", market.codes, "code list")
        names[of] = {
            each: row.one_of("underlier", listed, of) for each, row in spelt_once(rows, "names")
        }
    yield f"USUAL_NAMES = {names!r}"
    patterns: dict[str, list[tuple[str, object]]] = {}
    for row in market.table("patterns", "on pattern means source"):
        entry = pattern(row, "pattern"), market.terms.means(row, "means")
        patterns.setdefault(row.one_of("on", _PATTERNS_ON, "kind of name"), []).append(entry)
    yield f"PATTERNS: dict[str, list[tuple[str, Means]]] = {patterns!r}"
    offshore = {
        row["offshore"]: (
            row.one_of("currency", market.codes["currencies"], "currency"),
            row.one_of("place", market.codes["places_of_settlement"], "place"),
        )
        for row in _offshore(market)
    }
    yield f"OFFSHORE = {offshore!r}"


def _offshore(market: Market) -> list[Row]:
    return [*keyed(market.table("offshore", "offshore currency place source"), "offshore").values()]


def _tuple(items: Iterable[str]) -> str:
    return f"({''.join(f'{each}, ' for each in items)})"


def _mapping(items: Iterable[tuple[str, str]]) -> str:
    return f"{{{', '.join(f'{key!r}: {value}' for key, value in items)}}}"
