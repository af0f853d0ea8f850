"""What one product element states, under the market's headings, by the rows of `spec/fpml/`."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lxml import etree

from upi_gen.codes.market.fpml import ELEMENTS, TERMS, Term
from upi_gen.formats.fpml.places import Places
from upi_gen.formats.fpml.readings import FUNCTIONS, READINGS, text_of
from upi_gen.formats.xml.reader import Element, local_name
from upi_gen.trades.market.words import said_by

PRODUCT, TRADE_ID = "Product Type", "Trade ID"

_LABEL = "Product Label"
_STRATEGY = "strategy"
_NO_PRODUCTS = ("tradeHeader", "strategyComponentIdentifier")
_LEGS = "12"


def products_of(trade: Element) -> list[Element]:
    """A trade's product, or each part of its strategy. With neither, the trade itself."""
    product = next((each for each in trade if each.tag not in _NO_PRODUCTS), None)
    return (list(_parts(product)) if product is not None else []) or [trade]


def _parts(product: Element) -> Iterator[Element]:
    if product.tag != _STRATEGY:
        yield product
        return
    for child in product:
        if child.tag in ELEMENTS or (len(child) and child.tag not in _NO_PRODUCTS):
            yield from _parts(child)


def terms_of(product: Element, trade: Element, places: Places) -> dict[str, str]:
    terms = _Terms(product, trade, places)
    terms.read("trade", trade)
    if product is trade:
        return terms.cells
    terms.read("product", product)
    terms.label = " ".join(value or name for name, value in said_by(terms[_LABEL]) or ())
    known = ELEMENTS.get(product.tag)
    for group in known.groups if known else ():
        terms.read(group, product)
    words = known.words if known else f"{local_name(product)} element"
    return {PRODUCT: places.placed(words, product)} | terms.cells


class _Terms:
    """The first row that finds something fills its heading."""

    def __init__(self, product: Element, trade: Element, places: Places) -> None:
        self.cells: dict[str, str] = {}
        self.label = ""
        """What the stated taxonomy says, as traits and values."""
        self._variables = {"product": product, "trade": trade}
        self._places = places

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def read(self, group: str, element: Element, leg: str = _LEGS[0]) -> None:
        for term in TERMS[group]:
            heading = term.heading.replace("#", leg)
            if heading in self.cells:
                continue
            found = _compiled(term.path)(element, label=self.label, **self._variables)
            if not heading:
                for number, each in zip(_LEGS, found, strict=False):
                    self.read(term.read, each, number)
            elif found and (text := _value(term, found)):
                self.cells[heading] = self._places.placed(text, found[0])


def _value(term: Term, found: list[Element]) -> str:
    if term.read:
        return READINGS[term.read](found)
    return (term.says or "{}").replace("{}", text_of(found[0]))


@cache
def _compiled(path: str) -> Any:
    functions = {(None, function.__name__): function for function in FUNCTIONS}
    return etree.XPath(path, extensions=functions, regexp=False)
