"""Which listed rate a name is, or is short for."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from upi_gen.codes.market import RateFamily
from upi_gen.codes.market.rates import RATE_FAMILIES
from upi_gen.hints import MOST_SUGGESTIONS, nearest, squash
from upi_gen.products.lists import ALL_RATES, CURRENCIES

_TENOR = re.compile(
    r"(?<![0-9.])(?:0*([0-9]{1,3})[ -]?([DWMY])(?:ays?|ks?|eeks?|n?ths?|onths?|rs?|ears?)?|\bO/?N)"
    r"(?![a-z])",
    re.IGNORECASE,
)
_SPREAD = re.compile(r"(?i)(\s*\+|\s-)\s*[0-9.,]+\s*(bps?|%)?$")
_UNITS = {"D": "DAYS", "W": "WEEK", "M": "MNTH", "Y": "YEAR"}
_BETWEEN = " -_.()/"
_LONGEST_NAME = 200


class RateName(NamedTuple):
    """What a cell says of a rate. It has a listed name, or the families that it is short for."""

    name: str
    listed: bool
    term: str = ""
    families: tuple[RateFamily, ...] = ()

    def family_in(self, *currencies: str) -> RateFamily | None:
        """The family in the first of these currencies that has one, or else the only family."""
        fitting = (each for code in currencies for each in self.families if each.currency == code)
        return next(fitting, self.families[0] if len(self.families) == 1 else None)


@lru_cache(maxsize=4096)
def rate_named(text: str) -> RateName | None:
    """A listed rate or a short name, either with a tenor beside it.

    >>> rate_named("USD-LIBOR-3M")
    RateName(name='USD-LIBOR', listed=True, term='3 MNTH', families=())
    >>> rate_named("6M Euribor").families[0].rate
    'EUR-EURIBOR'
    """
    if len(text) > _LONGEST_NAME:
        return None
    for name, term in _readings(_SPREAD.sub("", text)):
        if listed := _listed(name):
            return RateName(listed, True, term)
        if families := _families(name):
            return RateName(name, False, term, families)
    return None


@cache
def members(family: RateFamily) -> tuple[str, ...]:
    """The listed rates that a short name could mean."""
    fits = re.compile(family.members, re.IGNORECASE).search
    is_anchored = family.members.startswith("^")
    return tuple(
        rate
        for rate in ALL_RATES.values
        if fits(rate) and (is_anchored or rate.startswith(family.currency[:2]))
    )


@cache
def currency_of(rate: str) -> str:
    """The currency that a listed rate's name starts with, if it does."""
    if rate[:3] in CURRENCIES or any(each.currency == rate[:3] for each in RATE_FAMILIES):
        return rate[:3]
    return next((each.currency for each in RATE_FAMILIES if rate in members(each)), "")


def suggestions(
    text: str, currencies: list[str], holding: Callable[[str], int] | None, *, on_a_swap: bool
) -> tuple[str, ...]:
    """The listed rates that a text most likely means.

    >>> suggestions("ESTR", ["EUR"], None, on_a_swap=True)[0]
    'EUR-EuroSTR-OIS Compound'
    """
    named = rate_named(text)
    if named and named.listed:
        return (named.name,)
    if len(text) > _LONGEST_NAME:
        return ()
    if twins := [each for each in nearest(text, ALL_RATES.values) if squash(each) == squash(text)]:
        return tuple(twins)
    words = (rate_named(word) for word in _words(text))
    families = (each.family_in(*currencies) for each in ([named] if named else words) if each)
    if family := next(filter(None, families), None):
        kin = members(family)
        usual = family.on_a_swap if on_a_swap else family.rate
        ranked = sorted(kin, key=lambda rate: (-holding(rate) if holding else 0, len(rate)))
        first = (usual,) if named else nearest(text, kin)[:1]
        first = tuple(rate for rate in kin if _words(rate) == _words(text)) + first
        return tuple(dict.fromkeys([*first, *ranked]))[:MOST_SUGGESTIONS]
    local = tuple(rate for rate in ALL_RATES.values if rate[:3] in currencies)
    return nearest(text, local) if local else ()


def _words(text: str) -> list[str]:
    return sorted(re.findall(r"[^\W_]+", text.casefold()))


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """The name and the tenor. A name may itself look as if it had one."""
    yield text, ""
    for found in _TENOR.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        name = (before.rstrip(_BETWEEN) + after if after.strip(_BETWEEN) else before).strip(
            " -_.(/"
        )
        term = f"{found[1]} {_UNITS[found[2].upper()]}" if found[1] else "1 DAYS"
        yield name, term
        if found[0].startswith("0"):  # A ticker pads its tenor, and is listed with one zero.
            yield f"{name}0", term


def _listed(name: str) -> str | None:
    twins = _by_folded().get(" ".join(name.casefold().split()), ())
    return name if name in ALL_RATES else twins[0] if len(twins) == 1 else None


@cache
def _by_folded() -> dict[str, list[str]]:
    rates: dict[str, list[str]] = {}
    for rate in ALL_RATES.values:
        rates.setdefault(rate.casefold(), []).append(rate)
    return rates


def _families(name: str) -> tuple[RateFamily, ...]:
    key = squash(name).removesuffix("index")
    return tuple(
        family
        for family in RATE_FAMILIES
        for code in [family.currency.casefold()]
        if {key, key.removeprefix(code), key.removesuffix(code)}.intersection(family.names)
    )
