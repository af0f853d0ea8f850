"""A commodity trade's prices, and their places in the tree."""

import re
from collections import Counter
from functools import cache, lru_cache
from itertools import product, takewhile

from upi_gen.codes.commodity_tree import LEAVES
from upi_gen.codes.labels import LABELS
from upi_gen.codes.market.underliers import USUAL_NAMES
from upi_gen.problems import problem
from upi_gen.products.lists import COMMODITY_PRICES
from upi_gen.trades.cells import Words, words_of
from upi_gen.trades.market.currencies import read_currency
from upi_gen.trades.market.facts import SECOND, Facts
from upi_gen.trades.market.patterns import shown_by
from upi_gen.trades.market.securities import source_of
from upi_gen.trades.trade import Cell

Path = tuple[str, ...]
LEVELS = ("BaseProduct", "SubProduct", "AdditionalSubProduct")
_NAMES = LABELS["Commodity"]
_PREFIX = re.compile(r"^[A-Z]{4}-(?=.*-)")


@cache
def _tree_words() -> Words:
    words = Words(_NAMES, ["Commodity"], loose=True)
    for code, name in _NAMES.items():
        words.add(name, code)
        words.add(f"{name}[{code}]", code)
    return words


@lru_cache(maxsize=1024)
def leaves_under(text: str, level: int | None = None) -> tuple[Path, ...]:
    """The leaves that a code, a name or a run of codes could be at.

    >>> leaves_under("Gold"), len(leaves_under("NRGY NGAS"))
    ((('METL', 'PRME', 'GOLD'),), 5)
    """
    if (codes := _tree_words().meanings(text)) and level is not None:
        return tuple(leaf for leaf in LEAVES if leaf[level:] and leaf[level] in codes)
    if codes:
        return tuple(leaf for leaf in LEAVES if not set(codes).isdisjoint(leaf))
    path = tuple(re.split(r"[\s/:.]+", text.upper()))
    return tuple(leaf for leaf in LEAVES if leaf[: len(path)] == path)


def listed_price(text: str) -> str | None:
    meanings = words_of(COMMODITY_PRICES).meanings(text)
    return meanings[0] if len(meanings) == 1 else None


def usual_price(text: str) -> str | None:
    """The listed price of a benchmark, whatever the order of the words in its name.

    >>> usual_price("WTI NYMEX")
    'OIL-WTI-NYMEX'
    """
    bag = _bag(text)
    return _usual_prices().get(bag) or _prices_by_words().get(_words(text)) or _by_its_names(bag)


@lru_cache(maxsize=1024)
def _by_its_names(bag: frozenset[str]) -> str | None:
    """The one benchmark that these words name, where the rest are from its other names."""
    fitting = [
        price
        for price, names in _names_by_price().items()
        if any(name <= bag for name in names) and not bag.difference(*names)
    ]
    return fitting[0] if len(fitting) == 1 else None


@cache
def _names_by_price() -> dict[str, list[frozenset[str]]]:
    names: dict[str, list[frozenset[str]]] = {}
    for name, price in USUAL_NAMES[COMMODITY_PRICES.name].items():
        names.setdefault(price, []).append(_bag(name))
    return names


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def _bag(text: str) -> frozenset[str]:
    return frozenset(_words(text))


@cache
def _prices_by_words() -> dict[tuple[str, ...], str]:
    """Confirmations space and punctuate a listed name in their own ways."""
    counts = Counter(map(_words, COMMODITY_PRICES.values))
    return {_words(each): each for each in COMMODITY_PRICES.values if counts[_words(each)] == 1}


@cache
def _usual_prices() -> dict[frozenset[str], str]:
    bare = {
        _PREFIX.sub("", price): price for price in COMMODITY_PRICES.values if _PREFIX.match(price)
    }
    names = bare | USUAL_NAMES[COMMODITY_PRICES.name]
    return {_bag(name): price for name, price in names.items()}


def class_of(price: str) -> str:
    return next((text for _, text in shown_by("price", price)), "")


@cache
def _prices_of(place: str) -> tuple[str, ...]:
    return tuple(price for price in COMMODITY_PRICES.values if class_of(price) == place)


def read_commodities(facts: Facts) -> None:
    read_currency(facts)
    for leg, (suffix, prefix) in enumerate((("", ""), (SECOND, "Other")), 1):
        names = facts.cells("Underlier", "Float Index", leg=leg)
        places = facts.cells("Commodity", "Commodity Class", leg=leg)
        # A bare commodity under the underlier's heading names no price.
        bare = [cell for cell in names if not listed_price(cell.text) and leaves_under(cell.text)]
        prices = [cell for cell in names if cell not in bare or usual_price(cell.text)]
        fallback = [cell for cell in places if not cell.own and usual_price(cell.text)]
        facts.spent.update(cell.position for cell in bare)
        facts.known.update(("Underlier" + suffix, cell) for cell in bare[:1])
        prices = _with_its_market(facts, names, places) or prices
        _read_price(facts, prices or fallback, f"{prefix}UnderlierID", suffix)
        if leg == 2 and prices:
            facts.state("basis", "", prices[0], hinted=True)
        if leg == 1 and "basis" not in facts and facts.cells("Underlier", leg=2):
            places = [
                cell for cell in places if cell.own or cell.position < 0 or _fits(facts, cell)
            ]
        _read_place(facts, [*places, *bare], prefix, suffix)


def _with_its_market(facts: Facts, names: list[Cell], places: list[Cell]) -> list[Cell]:
    """A benchmark whose name is spread over two cells, such as a metal and its exchange."""
    if any(cell.own or listed_price(cell.text) for cell in names):
        return []
    goods = [cell for cell in places if not cell.own and cell.position >= 0]
    pairs = [*product(names or goods, facts.cells("Exchange")), *product(names, goods)]
    both = (cell.saying(f"{other.text} {cell.text}") for cell, other in pairs)
    return [cell for cell in both if usual_price(cell.text)][:1]


def _fits(facts: Facts, cell: Cell) -> bool:
    """A name for a spread as a whole may be that of its other leg."""
    return bool(set(leaves_under(cell.text)) & set(leaves_under(facts["Price Class"])))


def _read_price(facts: Facts, cells: list[Cell], field: str, suffix: str) -> None:
    for cell in cells:
        if price := listed_price(cell.text):
            facts.state(field, price, cell)
            facts.spent.add(cell.position)
    known = [cell for cell in cells if listed_price(cell.text) or usual_price(cell.text)]
    for cell in ([each for each in cells if each.own] or known or cells)[:1]:
        facts.known["Underlier" + suffix] = cell
        if usual := not listed_price(cell.text) and usual_price(cell.text):
            facts.spent.add(cell.position)
            facts.state("Usual Underlier" + suffix, usual, cell)
            facts.choices[field] = _prices_of(class_of(usual)) if class_of(usual) else (usual,)
        elif source_of(cell.text) == "PROP":
            facts.state(field, cell.text, cell)
            facts.state("index", "", cell)
        if field not in facts:
            facts.unread[field] = cell
    price = listed_price(facts[field]) or facts["Usual Underlier" + suffix]
    if place := price and class_of(price):
        origin = facts.known.get(field) or facts.known["Underlier" + suffix]
        facts.state("Price Class" + suffix, place, origin.saying(price))


def _read_place(facts: Facts, cells: list[Cell], prefix: str, suffix: str) -> None:
    """Each level that the cells settle. The lowest gives those above it."""
    leaves: tuple[Path, ...] = LEAVES
    origins: dict[int, Cell] = {}
    for cell in sorted(cells, key=lambda each: each.position < 0):
        under = leaves_under(cell.text, _level(cell, prefix))
        if not under:
            if cell.own:
                return  # The form will refuse it.
            continue
        if not (both := tuple(leaf for leaf in leaves if leaf in under)):
            if all(each.own for each in (cell, *origins.values())):
                facts.spent.difference_update(each.position for each in origins.values())
                return
            facts.disagree(origins[max(origins)], cell)
            continue
        leaves = both
        facts.spent.add(cell.position)
        facts.known["Commodity" + suffix] = cell
        origins |= {at: origins.get(at, cell) for at in range(len(_shared(leaves)))}
    path = _shared(leaves)
    for at, code in enumerate(path):
        facts.state(prefix + LEVELS[at], code, origins[at])
    if len(leaves) == 1 or "basket" in facts or "index" in facts:
        facts.known.update({"Commodity Class" + suffix: origins[0]} if path else {})
    usual = tuple(facts["Price Class" + suffix].split())
    if usual[: len(path)] != path[: len(usual)]:
        price = facts.known.pop("Price Class" + suffix)
        if not _is_near(usual, path):
            names = {"usual": _NAMES[usual[-1]].lower(), "stated": _NAMES[path[-1]].lower()}
            named = facts[f"{prefix}UnderlierID"] or facts["Usual Underlier" + suffix]
            found = problem("price_in_other_class", hint=None, price=named, **names)
            facts.notices[found] = (origins[len(path) - 1], price)
    elif len(usual) <= len(path) and facts["Price Class" + suffix] != " ".join(path):
        facts.known.pop("Price Class" + suffix, None)


def _shared(leaves: tuple[Path, ...]) -> Path:
    """The levels that some leaves have in common."""
    levels = takewhile(lambda codes: len(set(codes)) == 1, zip(*leaves, strict=False))
    return tuple(codes[0] for codes in levels)


def _is_near(usual: Path, stated: Path) -> bool:
    """The tree offers more than one place for some prices: diesel is oil, and a distillate."""
    is_vague = stated[-1].startswith("OTH") or (len(stated) < 3 and usual[0] == stated[0] == "NRGY")
    return is_vague and usual[1:2] != ("ELEC",)


def _level(cell: Cell, prefix: str) -> int | None:
    """The level that the DSB's own heading names."""
    key = "".join(filter(str.isalpha, cell.heading)).casefold()
    named = (at for at in (2, 1, 0) if key.endswith(LEVELS[at].casefold()))
    return next(named, None) if cell.own else None
