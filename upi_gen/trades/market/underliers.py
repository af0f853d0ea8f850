"""The underlier of an equity or a credit trade: one name, an index or a basket."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.codes.market.underliers import USUAL_NAMES
from upi_gen.hints import squash
from upi_gen.products.lists import CREDIT_INDICES, EQUITY_INDICES
from upi_gen.trades.cells import Words
from upi_gen.trades.market.currencies import read_currency
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.market.patterns import shown_by
from upi_gen.trades.market.securities import ID, SOURCE, id_sources, read_security, source_of
from upi_gen.trades.market.terms import read_index_term, state_term
from upi_gen.wire.kinds import Codes

_TERM = "ReferenceRateTerm"
_LONGEST_NAME = 200
_GAP = r"(?<![a-z0-9])"
_DETAILS = (
    (_TERM, re.compile(rf"(?i){_GAP}([0-9]{{1,2}}) ?Y(?:rs?|ears?)?\b")),
    (
        "UnderlyingCreditIndexVersion",
        re.compile(r"(?i)(?<![a-z])V(?:er|ersion)?[ .]?([0-9]{1,2})\b"),
    ),
    (
        "UnderlyingCreditIndexSeries",
        re.compile(rf"(?i){_GAP}(?:S|Ser|Series)[ .]?([0-9]{{1,3}})\b"),
    ),
    ("UnderlyingCreditIndexSeries", re.compile(r"(?<![0-9])([0-9]{1,2})\W*$")),
)
_FILLER = re.compile(r"(?i)\b(CDSI|Corp$|Markit|Dow Jones|DJ|[0-9]{2}/[0-9]{2})\b")
_RUN_TOGETHER = re.compile(r"(?=S[0-9]+V[0-9])")


class IndexName(NamedTuple):
    name: str
    details: tuple[tuple[str, str], ...]


@cache
def _names(kind: Codes) -> Words:
    words = Words(kind.values, [], loose=True)
    for spelling, name in USUAL_NAMES[kind.name].items():
        words.add(spelling, name)
    return words


def _index(kind: Codes, text: str) -> str | None:
    names = _names(kind)
    found = names.meanings(text) or names.meanings(squash(text).removesuffix("index"))
    return found[0] if len(found) == 1 and found[0] != "OTHER" else None


@lru_cache(maxsize=1024)
def credit_index_named(text: str) -> IndexName | None:
    """A listed index, with any term, series and version that stand in the same cell.

    >>> credit_index_named("iTraxx Main S44 V1").name
    'ITRAXX EUROPE'
    >>> credit_index_named("CDX.NA.IG.45").details
    (('UnderlyingCreditIndexSeries', '45'),)
    """
    if len(text) > _LONGEST_NAME:
        return None
    details: dict[str, str] = {}
    rest = _RUN_TOGETHER.sub(" ", text)
    for field, pattern in _DETAILS:
        if _index(CREDIT_INDICES, rest):
            break
        if field not in details and (found := pattern.search(rest := _FILLER.sub("", rest))):
            details[field] = f"{int(found[1])} YEAR" if field == _TERM else str(int(found[1]))
            rest = f"{rest[: found.start()]} {rest[found.end() :]}"
    name = _index(CREDIT_INDICES, rest.strip(" ."))
    return IndexName(name, tuple(details.items())) if name else None


def equity_index_named(text: str) -> str | None:
    return _index(EQUITY_INDICES, text)


def read_forms(facts: Facts) -> None:
    """What the forms of the underlier's names and IDs hint at."""
    has_goods = any(not cell.own for cell in facts.cells("Commodity"))
    for cell in facts.cells("Underlier", leg=1):
        means = shown_by("underlier", cell.as_written)
        if not (has_goods and ("AssetClass", "Equity") in means):  # A price may look like a ticker.
            facts.learn(means, cell, hinted=True)
        parts = cell.text.split(";")
        if parts[1:] and not cell.own and all(len(part.split()) == 1 for part in parts):
            facts.state("basket", "", cell, hinted=True)


def read_equity(facts: Facts) -> None:
    read_currency(facts)
    isin = id_sources(facts).get("ISIN")
    if isin and isin.text.upper() in EQUITY_INDEX_ISINS.values():
        facts.state("index", "", isin)
    names = [] if "single-name" in facts else facts.cells("Underlier", leg=1)
    for cell, name in ((each, equity_index_named(each.text)) for each in names):
        if name is None:
            continue
        facts.state("index", "", cell)
        mapped = EQUITY_INDEX_ISINS.get(name)
        if isin and mapped and mapped != isin.text.upper():
            facts.disagree(*sorted((cell, isin), key=lambda each: not each.own))
        elif not isin:
            facts.spent.update(each.position for each in (cell, *facts.cells("Underlier Source")))
            facts.known.setdefault("Underlier", cell)
            facts.ids = {"ISIN" if mapped else "EQIDX": cell.saying(mapped or name)}
            facts.state(ID, mapped or name, cell)
            facts.state(SOURCE, next(iter(facts.ids)), cell)
            return
    if "basket" not in facts:
        read_security(facts)


def read_credit(facts: Facts) -> None:
    read_currency(facts)
    for cell in facts.cells("Underlier", leg=1):
        # The product's own word may be the start of the index's name.
        texts = (cell.text, *(f"{each.text} {cell.text}" for each in facts.cells("Product")))
        if index := next(filter(None, map(credit_index_named, texts)), None):
            facts.spent.add(cell.position)
            facts.state("index", "", cell)
            facts.state(ID, index.name, cell)
            for field, text in index.details:
                (state_term if field == _TERM else Facts.state)(facts, field, text, cell)
            family = facts.known.get("Index Family")
            if family and not index.name.upper().startswith(family.text):
                facts.disagree(cell, family)
    if ID in facts and not source_of(facts[ID]):
        facts.learn(shown_by("credit index", facts[ID]), facts.known[ID])
    elif "basket" not in facts:
        if "index" in facts and not id_sources(facts).keys() & {"PROP", "UPI"}:
            facts.ids.clear()  # An index has an ISIN too, which the DSB does not take.
            for cell in facts.cells("Underlier", leg=1)[-1:]:
                facts.unread[ID] = facts.known["Underlier"] = cell
        else:
            read_security(facts, by_entity=True)
    if "index" in facts:
        units = facts.cells("Index Tenor Unit")
        read_index_term(facts, _TERM, facts.cells("Index Tenor") or facts.cells("Tenor"), units)
