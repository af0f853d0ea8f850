"""The pieces of a record's names, and of its ISO 20022 fields."""

import re
from datetime import date

from upi_gen.otc_isin.values import LegPrices, Names, RateSet
from upi_gen.rules.names import words
from upi_gen.values import (
    CommodityIndex,
    CreditIndex,
    Debt,
    LegalEntity,
    ProprietaryCreditIndex,
    ProprietaryIndex,
    RateLeg,
    Security,
    Term,
)

_LONGEST_ISO_NAME = 25
_ISINS, _LEIS, _INDICES = "Multiple ISINs", "Multiple LEIs", "Multiple Indices"

_Index = CreditIndex | ProprietaryCreditIndex | ProprietaryIndex | CommodityIndex


def compact_date(day: date | str) -> str:
    """A date as a name has it.

    >>> compact_date(date(2017, 6, 30))
    '20170630'
    """
    return str(day).replace("-", "")


def sole_rate(leg: RateSet | None) -> str | None:
    """A leg's rate, if it has exactly one."""
    return leg.rates[0] if leg and len(leg.rates) == 1 else None


def sole_index(indices: Names | None, proprietary: Names | None) -> str | None:
    """A published index, if it is the only index."""
    return indices[0] if indices and len(indices) == 1 and not proprietary else None


def shorten_name(name: str) -> str:
    """A name without its currency prefix, cut to the 25 characters that ISO 20022 allows.

    >>> shorten_name("USD-SOFR ICE Compounded Index 2D Lag")
    'SOFR ICE Compounded Index'
    """
    return re.sub("^[A-Z]{3}-", "", name)[:_LONGEST_ISO_NAME].rstrip()


def no_text() -> str:
    """What a record holds in a required field that does not apply."""
    return ""


def name_of_term(term: Term | None) -> str:
    """A term as a full name has it, such as 5 YEAR."""
    return f"{term.value} {term.unit}" if term else ""


def name_of_leg(leg: RateLeg | RateSet) -> str:
    """A leg's rate, and then its term."""
    return f"{leg.rate if isinstance(leg, RateLeg) else rate_of_set(leg)} {name_of_term(leg.term)}"


def name_of_leg_if_any(leg: RateSet | None) -> str | None:
    """The same, for a leg that may be absent."""
    return name_of_leg(leg) if leg else None


def rate_of_set(leg: RateSet) -> str:
    """A leg's one rate, or the words for several."""
    return _one_or(_INDICES, leg.rates)


def rate_of_set_if_any(leg: RateSet | None) -> str | None:
    """The same, for a leg that may be absent."""
    return rate_of_set(leg) if leg else None


def code_of(underlier: Security | LegalEntity | Debt | _Index) -> str:
    """An underlier's ISIN or LEI, or the name of an index."""
    match underlier:
        case Security(code) | LegalEntity(code):
            return code
        case Debt(obligor):
            return code_of(obligor)
    return underlier.name


def index_of(underlier: object) -> str | None:
    """The name of an index, or of a list of them. An index that is given by ISIN has none."""
    if isinstance(underlier, tuple):
        return _one_or(_INDICES, underlier)
    return underlier.name if isinstance(underlier, _Index) else None


def index_among(indices: Names | None, proprietary: Names | None) -> str | None:
    """The one index of either kind, or the words for several."""
    return _one_or(_INDICES, (indices or ()) + (proprietary or ())) or None


def lone_index(
    prices: Names | LegPrices | None, indices: Names | None, proprietary: Names | None
) -> str | None:
    """An index, if it is the only commodity underlier."""
    names = (indices or ()) + (proprietary or ())
    return names[0] if len(names) == 1 and not prices else None


def several_isins(isins: Names | None) -> str | None:
    """The words for a list of ISINs, if it has more than one."""
    return _ISINS if len(isins or ()) > 1 else None


def name_of_isins(isins: Names) -> str:
    """The one ISIN, or the words for several."""
    return _one_or(_ISINS, isins)


def name_of_basket(isins: Names | None, proprietary: Names | None) -> str:
    """The kinds of underlier in a basket."""
    return words(_ISINS if isins else None, _INDICES if proprietary else None)


def name_of_equity_lists(isins: Names | None, proprietary: Names | None) -> str:
    """Each list's one underlier, or its words for several."""
    return name_of_credit_lists(isins, None, None, proprietary)


def name_of_credit_lists(
    isins: Names | None, leis: Names | None, indices: Names | None, proprietary: Names | None
) -> str:
    """Each list's one underlier, or its words for several."""
    return words(_one_or(_ISINS, isins), _one_or(_LEIS, leis), index_among(indices, proprietary))


def _one_or(several: str, names: Names | None) -> str:
    return several if len(names or ()) > 1 else "".join(names or ())
