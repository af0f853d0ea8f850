"""The trades of an FpML document, wherever its message has them."""

import re
from collections.abc import Iterator
from itertools import chain

from upi_gen.codes.market.fpml import HEADINGS as TERM_HEADINGS
from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.fpml.places import Places
from upi_gen.formats.fpml.terms import PRODUCT, TRADE_ID, products_of, terms_of
from upi_gen.formats.sheets import Sheet
from upi_gen.formats.xml.reader import Document, Element, local_name

FILE, ELEMENT = "File", "FpML Element"
HEADINGS = list(dict.fromkeys([FILE, TRADE_ID, ELEMENT, PRODUCT, *TERM_HEADINGS]))

_TRADES = ("trade", "originalTrade", "resultingTrade", "oldTrade", "newTrade", "feeTrade")
_FPML_5 = "http://www.fpml.org/FpML-5/"
_EARLIER = re.compile(r"fpml\.org/[0-9]{4}/FpML-([0-9]+)-([0-9]+)")
_NO_TERMS = "No Terms"


def read_fpml(document: Document) -> Sheet:
    """A document that holds no FpML 5 raises `FileError` at once, and says what it is."""
    rows = _rows(document)
    if not document.root.namespace.startswith(_FPML_5):
        rows = chain([next(rows)], rows)
    return Sheet(document.name, HEADINGS, rows, identity=HEADINGS.index(TRADE_ID))


def _rows(document: Document) -> Iterator[Row]:
    """A message that only refers to its trade is one row, so that no file goes unanswered."""
    root = document.root
    is_fpml = root.namespace.startswith(_FPML_5) or _is_five(root.attributes.get("fpmlVersion"))
    foreign, named, count = root.namespace, (1, ""), 0
    for line, element in document.elements(*_TRADES, "tradeId"):
        namespace = element.tag.rpartition("}")[0].removeprefix("{")
        if not _is_fpml_5(element, namespace):
            foreign = namespace if _EARLIER.search(namespace) else foreign
        elif local_name(element) in _TRADES:
            count += 1
            yield from _rows_of(element, line, namespace, document.name)
        elif not named[1]:
            is_fpml, named = True, (line, " ".join((element.text or "").split()))
    if not count and not is_fpml:
        raise FileError(f"{document.name}: {_what_it_is(root.name, foreign)}")
    if not count:
        line, trade_id = named
        yield _row(line, {FILE: document.name, TRADE_ID: trade_id, ELEMENT: root.name})


def _is_fpml_5(element: Element, namespace: str) -> bool:
    """Some systems drop the namespace, and keep the version."""
    versions = (each.get("fpmlVersion") for each in element.iterancestors())
    return namespace.startswith(_FPML_5) or (not namespace and any(map(_is_five, versions)))


def _is_five(version: str | None) -> bool:
    return bool(version and version.startswith("5-"))


def _what_it_is(root: str, namespace: str) -> str:
    if version := _EARLIER.search(namespace):
        return f"this is FpML {version[1]}.{version[2]}, and only FpML 5 is read"
    where = f"in the namespace {namespace[:200]}" if namespace else "in no namespace"
    return f"this XML is neither FpML 5 nor an auth.030 report: its root is <{root[:100]}>, {where}"


def _rows_of(trade: Element, line: int, namespace: str, file: str) -> list[Row]:
    # The table's paths have no prefixes. An extension keeps its namespace, so none finds it.
    for element in trade.iter(f"{{{namespace}}}*"):
        element.tag = local_name(element)
        if not len(element) and element.text and element.text != element.text.strip():
            element.text = element.text.strip()
    places, rows = Places(trade, line), []
    for product in products_of(trade):
        is_part = product is not trade and product.getparent() is not trade
        cells = {FILE: file, ELEMENT: places.path(product)} | terms_of(product, trade, places)
        rows.append(_row(places.line(product) if is_part else line, cells))
    return rows


def _row(line: int, cells: dict[str, str]) -> Row:
    cells.setdefault(PRODUCT, _NO_TERMS)
    return line, [cells.get(heading, "") for heading in HEADINGS], ""
