"""Which product some facts describe."""

from collections.abc import Iterable
from functools import cache

from upi_gen.codes.market import Choice
from upi_gen.codes.market.conventions import FAMILIES
from upi_gen.codes.market.words import CHOICES, TRAITS
from upi_gen.hints import squash
from upi_gen.pipeline.catalog import market_words
from upi_gen.problems import Problem, problem, quote
from upi_gen.products import PRODUCTS
from upi_gen.trades.cells import either
from upi_gen.trades.headings import PRODUCT
from upi_gen.trades.market.facts import Facts, is_among
from upi_gen.trades.market.words import said_by
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import HEADER_FIELDS

HEADER = HEADER_FIELDS[:2]
_NAMES = frozenset(".".join(entry.header[:3]) for entry in PRODUCTS.values())
_MOST_NAMED = 4


@cache
def fitting(name: str, value: str = "") -> frozenset[str]:
    """The products that a trait, or one value of a header, does not rule out."""
    if name in HEADER:
        return frozenset(each for each in _NAMES if each.split(".")[HEADER.index(name)] == value)
    fits = TRAITS[name].fits if name in TRAITS else ()
    return frozenset(each for each in _NAMES if not fits or is_among(each, fits))


def candidates(facts: Facts) -> frozenset[str]:
    """The products that fit the facts. A hint that fits none of them is forgotten."""
    names = _NAMES
    for name in sorted(filter(describes, facts.known), key=facts.hinted.__contains__):
        left = names & fitting(name, facts[name] if name in HEADER else "")
        if left or name not in facts.hinted:
            names = left
        else:
            del facts.known[name]
    return names


def describes(name: str) -> bool:
    """Whether a fact is about the product, as against one of its fields."""
    return name in HEADER or (name in TRAITS and bool(TRAITS[name].fits))


def choose(facts: Facts) -> Choice | None:
    """The first product that fits and whose own conditions hold. Else the facts say why not."""
    for name in facts.known.keys() & _refusals():
        found = problem("no_upi", "/Header", reason=TRAITS[name].refusal)
        facts.problems[found] = (facts.known[name],)
        return None
    names = candidates(facts)
    choices = [each for each in CHOICES if each.product in names]
    chosen = next((each for each in choices if facts.holds(each.when)), None)
    if chosen and all(name in facts for name in HEADER):
        return chosen
    is_exotic = "exotic" in facts
    plain = [
        each.product for each in choices if is_exotic or "exotic" not in traits_of(each.product)
    ]
    about = [name for name in facts.known if describes(name) and facts.known[name].heading]
    if not facts.problems:
        about = about if plain else _fewest_that_clash(about, facts)
        cells = tuple({facts.known[name].position: facts.known[name] for name in about}.values())
        facts.problems[_undecided(plain, facts) if plain else _impossible(cells)] = cells
    return None


def _fewest_that_clash(names: list[str], facts: Facts) -> list[str]:
    standard = frozenset(
        each.product for each in CHOICES if "exotic" not in traits_of(each.product)
    )
    for name in reversed(names):
        rest = [each for each in names if each != name]
        fits = (fitting(each, facts[each] if each in HEADER else "") for each in rest)
        names = names if standard.intersection(*fits) else rest
    return names


@cache
def _refusals() -> frozenset[str]:
    return frozenset(name for name, trait in TRAITS.items() if trait.refusal)


def _undecided(names: list[str], facts: Facts) -> Problem:
    likely = [each.product for each in CHOICES if each.product in names and facts.holds(each.when)]
    firsts = {name.rpartition(".")[0]: name for name in reversed(likely)}
    shown = list(dict.fromkeys(reversed(firsts.values()) if likely else names))[:_MOST_NAMED]
    hint = f"Say more, or give its whole name, such as {either(shown)}"
    is_silent = not any(map(describes, facts.known))
    return problem("no_product", "/Header", hint=None if is_silent else hint)


def _impossible(cells: Iterable[Cell]) -> Problem:
    words = ", ".join(dict.fromkeys(quote(cell.as_written) for cell in cells))
    return problem("no_such_product", "/Header", words=words)


def hold_against(facts: Facts, named: Cell) -> None:
    """Say where the other words of a trade do not fit the product that it names."""
    words = {cell.position for cell in facts.cells(PRODUCT, *HEADER)}
    for name, cell in facts.known.items():
        is_read = name in TRAITS and name not in facts.hinted and cell.position != named.position
        if is_read and (cell.position in words or not cell.own) and named.text not in fitting(name):
            facts.disagree(named, cell)


def settle(facts: Facts, name: str, origin: Cell) -> None:
    """Take a product, or in an offshore currency the one that has a place of settlement."""
    facts.known[PRODUCT] = origin.saying(name)
    choice = next((each for each in CHOICES if each.product == name), None)
    if choice and choice.offshore and (cell := facts.known.get("offshore")):
        (_, product), *others = choice.offshore
        facts.known[PRODUCT] = cell.saying(product)
        facts.learn(tuple(others), cell, hinted=True)


def offshore_twins(name: str) -> list[str]:
    """The products that stand in for this one in an offshore currency, or it for them."""
    pairs = {(each.product, each.offshore[0][1]) for each in CHOICES if each.offshore}
    return [other for pair in pairs if name in pair for other in pair if other != name]


@cache
def traits_of(name: str) -> list[str]:
    """What a product's name says of a trade."""
    when = next((each.when for each in CHOICES if each.product == name), ())
    return [clause.names[0] for clause in when]


def family_of(name: str) -> tuple[str, str]:
    """The pattern of a product's family, and what its trades are called."""
    families = (each for each in FAMILIES.items() if is_among(name, each[:1]))
    return next(families, (name, f"{name} trades" if name else "trades"))


def search(words: Iterable[str]) -> list[str]:
    """The products that have every word: in their names, or as the market would say it.

    >>> search(["credit", "TRS"])[0]
    'Credit.Swap.Total_Return_Swap'
    """
    wanted = [word for each in words for word in each.split()]
    found = set(PRODUCTS).intersection(*(_with_word(each) or _called(each) for each in wanted))
    return list(filter((found or _called(" ".join(wanted))).__contains__, PRODUCTS))


def _with_word(word: str) -> set[str]:
    """The products that have a word in their names, or a part of whose header is called so."""
    key = squash(word)
    return {
        name
        for name, entry in PRODUCTS.items()
        for field, value in zip(HEADER_FIELDS, entry.header, strict=True)
        if key in squash(name) or key in map(squash, (value, *market_words(field, value)))
    }


@cache
def _called(text: str) -> frozenset[str]:
    """The products whose choice needs these words, or else all that the words fit."""
    facts = Facts()
    facts.learn(said_by(text) or (), Cell(0, "", text))
    if not any(map(describes, facts.known)) or "Commodity Class" in facts:
        return frozenset()
    names = candidates(facts)
    needing = {name for name in names if not facts.known.keys().isdisjoint(traits_of(name))}
    return frozenset(
        name for name, entry in PRODUCTS.items() if ".".join(entry.header[:3]) in (needing or names)
    )
