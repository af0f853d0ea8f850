"""From all that a trade states to its facts, and its product."""

from collections.abc import Callable, Mapping, Sequence

from upi_gen.codes.market import Topic
from upi_gen.codes.market.headings import FIELDS
from upi_gen.codes.market.underliers import OFFSHORE
from upi_gen.pipeline.catalog import name_meant
from upi_gen.problems import problem, quote
from upi_gen.products import PRODUCTS
from upi_gen.trades.headings import PRODUCT
from upi_gen.trades.market import commodities, currencies, rates, underliers
from upi_gen.trades.market.facts import NOWHERE, SECOND, Facts, Statement
from upi_gen.trades.market.labels import LABEL, hold_labels
from upi_gen.trades.market.patterns import FEATURE, REMARK, shown_by, telling_words
from upi_gen.trades.market.products import HEADER, choose, hold_against, settle, traits_of
from upi_gen.trades.market.securities import ID, SOURCE, id_sources
from upi_gen.trades.market.words import (
    is_taxonomy,
    learn,
    read_codes,
    read_words,
    refuse_words,
    said_by,
)
from upi_gen.trades.trade import Cell

NAMED = "named"
"""The trait of a trade that gives its product's whole name."""
BY_TERMS = "by-terms"
"""That of an option whose swap is stated by its terms, and not by its UPI."""

_ASSET, _INSTRUMENT = HEADER
_READERS: Mapping[str, Callable[[Facts], None]] = {
    "Rates": rates.read_rates,
    "Foreign_Exchange": currencies.read_fx,
    "Credit": underliers.read_credit,
    "Equity": underliers.read_equity,
    "Commodities": commodities.read_commodities,
}
_OF_AN_OPTION = (
    *("swaption", "vanilla", "path-dependent", "barrier", "digital", "deliverable", "DeliveryType"),
    *("OptionType", "OptionExerciseStyle", "ValuationMethodorTrigger", "Averaging", "Barrier"),
)


def gather(
    statements: Sequence[Statement],
    assumed: Mapping[str, Cell],
    named: Cell | None = None,
    *,
    of_its_swap: bool = False,
    asset: str = "",
) -> Facts:
    """The facts of a trade, or of the swap under it. `asset` is that of a trade that names none."""
    facts = _gather(statements, assumed, named, of_its_swap, asset)
    labels = [cell for topic, cell in statements if topic.field == LABEL]
    if labels and facts.problems:
        rest = [each for each in statements if each.topic.field != LABEL]
        plain = _gather(rest, assumed, named, of_its_swap, asset)
        if PRODUCT in plain and len(plain.problems) < len(facts.problems):
            for cell in labels:
                plain.notices[problem("label_contradicts", value=quote(cell.text))] = (cell,)
            return plain
    return facts


def _gather(
    statements: Sequence[Statement],
    assumed: Mapping[str, Cell],
    named: Cell | None,
    of_its_swap: bool,
    asset: str,
) -> Facts:
    facts = Facts(statements)
    for name, cell in assumed.items():
        field = FIELDS.get(name.removesuffix(SECOND))
        if field and field.kind in ("text", "words"):
            facts.add(Statement(Topic(name.removesuffix(SECOND), 2 * name.endswith(SECOND)), cell))
        else:
            facts.known[name] = cell
    named = _read_product(facts, named)
    for topic, cell in statements:
        facts.learn(topic.means, cell._replace(own=False))
    read_codes(facts)
    for cell in facts.cells(FEATURE) if NAMED not in facts else ():
        name, _, value = cell.text.partition("=")
        facts.state(name, value, cell, hinted=True)
    if of_its_swap:
        named = None
        _leave_the_option(facts, assumed)
    underliers.read_forms(facts)
    facts.infer()
    if _ASSET not in facts or _ASSET in facts.hinted:
        _find_asset(facts, asset)
        facts.infer()
    if read := _READERS.get(facts[_ASSET]):
        read(facts)
    facts.infer()
    hold_labels(facts)
    if named:
        hold_against(facts, named)
        settle(facts, named.text, named)
    elif choice := choose(facts):
        settle(facts, choice.product, facts.known[_INSTRUMENT])
    if PRODUCT in facts:
        _finish(facts, named)
    return facts


def _read_product(facts: Facts, named: Cell | None) -> Cell | None:
    """Learn the words for the product. Gives the cell that has its whole name, if one has."""
    # The DSB's own cells have been read already, if together they name a product.
    whole = {cell.position for cell in facts.cells(*HEADER, PRODUCT) if named and cell.own}
    for cell in facts.cells(PRODUCT, "Product Hint"):
        if not is_taxonomy(cell.text) and (name := name_meant(cell.text)):
            facts.spent.add(cell.position)
            if named and PRODUCTS[name].header[:3] != PRODUCTS[named.text].header[:3]:
                facts.disagree(named, cell)
            named = named or cell.saying(name)
    if named:
        for field, value in zip(HEADER, PRODUCTS[named.text].header, strict=False):
            facts.state(field, value, named)
        for trait in (NAMED, *traits_of(named.text)):
            facts.state(trait, "", named, hinted=True)
    whole |= facts.spent
    unknown = read_words(facts, *HEADER, PRODUCT, but=whole)
    for cell in [each for each in unknown if not named and _is_commodity(each.text)]:
        unknown.remove(cell)  # To a commodity desk, the product is the oil or the metal.
        facts.add(Statement(Topic("Commodity"), cell._replace(own=False)))
    unsure = read_words(facts, "Product Hint", LABEL, but=whole)
    unsure = [each for each in unsure if each not in facts.cells(LABEL) or not facts.cells(PRODUCT)]
    texts = [*facts.cells("Remark"), *unknown, *unsure]
    for cell in facts.cells("Commodity"):  # ISDA's taxonomy has a base and a sub product too.
        if facts[_ASSET] in ("", "Commodities", "Other") and commodities.leaves_under(cell.text):
            continue
        if means := said_by(cell.text):
            learn(facts, means, cell._replace(own=False))
        else:
            texts.append(cell)
    if words := telling_words("; ".join(cell.text for cell in texts)):
        facts.learn(shown_by(REMARK, words), NOWHERE, hinted=True)
    is_settled = bool(named) or any(is_taxonomy(cell.text) for cell in facts.cells(PRODUCT))
    for cell in unknown if unknown or _INSTRUMENT in facts or named else unsure[:1]:
        refuse_words(facts, cell, settled=is_settled)
    return named


def _leave_the_option(facts: Facts, assumed: Mapping[str, Cell]) -> None:
    for name in _OF_AN_OPTION:
        if name not in assumed:
            facts.known.pop(name, None)
    facts.known[_INSTRUMENT] = facts.known.get(_INSTRUMENT, NOWHERE).saying("Swap")
    facts.known.pop(NAMED, None)
    if delivery := facts.known.get("Swap Delivery"):
        facts.known["DeliveryType"] = delivery


def _find_asset(facts: Facts, fallback: str) -> None:
    """The asset class of the underlier. A funding rate beside it does not count."""
    tests: list[tuple[str, Callable[[str], object]]] = [
        ("Credit", underliers.credit_index_named),
        ("Equity", lambda text: "single-name" not in facts and underliers.equity_index_named(text)),
        ("Commodities", lambda text: commodities.usual_price(text) or _is_commodity(text)),
        ("Rates", rates.names_a_rate),
    ]
    goods = [cell for cell in facts.cells("Commodity") if cell.position not in facts.spent]
    names = [*facts.cells("Underlier"), *goods, *facts.cells("Commodity Class")]
    ids = id_sources(facts)
    for cell in names:
        for asset, names_one in tests:
            if names_one(cell.text):
                return facts.state(_ASSET, asset, cell._replace(own=False))
    indices = facts.cells("Float Index")
    pairs = [
        cell for cell in (*facts.cells("Ccy Pair"), *names) if currencies.pair_named(cell.text)
    ]
    legs = {cell.text.upper(): cell for cell in facts.cells("Ccy", "Call Ccy", "Put Ccy")}
    if fallback and (not pairs or indices or fallback in ("Rates", "Other")):
        facts.known[_ASSET] = NOWHERE.saying(fallback)
        facts.hinted.add(_ASSET)
        if indices and not names and not ids:
            facts.state("float-leg", "", indices[0])
    elif "LEI" in ids:
        facts.state(_ASSET, "Credit", ids["LEI"], hinted=True)
    elif "ISIN" in ids:
        facts.learn(shown_by("isin", ids["ISIN"].text), ids["ISIN"], hinted=True)
        facts.infer()
    elif any(not cell.own for cell in goods):
        facts.state(_ASSET, "Commodities", goods[0], hinted=True)
    elif _has_rate_legs(facts, names):
        facts.state(_ASSET, "Rates", [*indices, NOWHERE][0], hinted=True)
    elif pairs or (len(legs) > 1 and not names):
        facts.state(_ASSET, "Foreign_Exchange", [*pairs, *legs.values()][0], hinted=True)
    elif facts.known.keys() & {"cap-floor", "swaption"} and not names:
        facts.state(_ASSET, "Rates", facts.known[_INSTRUMENT], hinted=True)
    elif facts.known.keys() & {"variance", "volatility"}:
        facts.state(_ASSET, "Equity", NOWHERE, hinted=True)
    return None


def _has_rate_legs(facts: Facts, names: list[Cell]) -> bool:
    """An index that we do not know is a rate if it stands against a fixed leg."""
    is_fixed = "fixed-leg" in facts or bool(facts.cells("Fixed Rate", "Leg Type"))
    is_fixed |= any(rates.is_fixed(cell) for cell in names)
    if names:
        return is_fixed and "named-index" in facts and not facts.cells("Float Index")
    return bool(facts.cells("Float Index", "Fixed Rate")) and "total-return" not in facts


def _is_commodity(text: str) -> bool:
    return text.upper() != "OTHER" and bool(
        commodities.listed_price(text) or commodities.leaves_under(text)
    )


def _finish(facts: Facts, named: Cell | None) -> None:
    sources = (cell.text.upper() for cell in facts.cells("Underlier Source"))
    if (
        "swaption" in facts
        and "exotic" not in facts
        and "UPI" not in (*id_sources(facts), *sources)
    ):
        has_terms = facts.cells("Float Index", "Commodity") or facts.ids or ID in facts
        if has_terms or not named or any(not each.own for each in facts.cells("Underlier")):
            facts.known[BY_TERMS] = facts.known["swaption"]
            for field in (ID, SOURCE):
                facts.known.pop(field, None)
                facts.unread.pop(field, None)
    elif ID in facts and "basket" not in facts:
        facts.known.setdefault("Underlying", NOWHERE.saying("Single"))
    cell = facts.known.get("offshore")
    if cell and facts.known[PRODUCT].position == cell.position and "PlaceofSettlement" in facts:
        code = next(each for each in OFFSHORE if each in cell.as_written.upper())
        currency, place = OFFSHORE[code]
        details = {"offshore": code, "currency": currency, "place": place}
        facts.notices[problem("offshore_product", hint=None, product=facts[PRODUCT], **details)] = (
            cell,
        )
