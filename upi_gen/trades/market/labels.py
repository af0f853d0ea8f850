"""A stated taxonomy, held against the underliers. It counts only for what they leave open."""

from collections.abc import Iterator

from upi_gen.trades.market.commodities import class_of, leaves_under, listed_price
from upi_gen.trades.market.facts import SECOND, Facts
from upi_gen.trades.trade import Cell

LABEL = "Product Label"


def hold_labels(facts: Facts) -> None:
    for label in facts.cells(LABEL):
        for cell in _against(label, facts):
            facts.disagree(cell._replace(own=False), label)


def _against(label: Cell, facts: Facts) -> Iterator[Cell]:
    """The terms that a label contradicts, though some product would fit both."""
    said = {name for name, cell in facts.known.items() if cell.position == label.position}
    kinds = [facts.known[each] for each in ("Rate Kind", "Rate Kind 2") if each in facts]
    if "ois" in said and all(each.text in ("term", "swap") for each in kinds):
        yield from kinds[:1]
    if "tranche" in said and facts["Tranche"] == "no":
        yield facts.known["Tranche"]
    if facts["AssetClass"] == "Commodities" and (prices := dict(_classes(facts))):
        leaves = {leaf for place in prices for leaf in leaves_under(place)}
        stated = (
            each for each in facts.cells("Commodity Class") if each.position == label.position
        )
        if "index" in said or any(leaves.isdisjoint(leaves_under(each.text)) for each in stated):
            yield next(iter(prices.values()))


def _classes(facts: Facts) -> Iterator[tuple[str, Cell]]:
    """Where the tree has each leg's price."""
    for field, suffix in (("UnderlierID", ""), ("OtherUnderlierID", SECOND)):
        price = listed_price(facts[field]) or facts["Usual Underlier" + suffix]
        if (place := class_of(price)) and (cell := facts.known.get("Underlier" + suffix)):
            yield place, cell
