"""A contract's currencies: when each began, and the FX type of a pair.

Section numbers are those of the "OTC ISIN Product Definitions".
"""

from collections.abc import Mapping
from datetime import date

from upi_gen.codes import DeliveryType
from upi_gen.otc_isin.values import MonetaryValue, NoPrice, RateSet
from upi_gen.problems import Problem, problem
from upi_gen.values import RateLeg

_Table = Mapping[str | None, str]
_MAJOR, _EMERGING, _PROBABLY_EMERGING = "major", "emerging", "probably emerging"


def check_available(stated: object, expiry: date, first_days: _Table) -> Problem | None:
    """The contract does not expire before its currency or its rate began (§8.16 to §8.18)."""
    code, names = "currency_not_available", [stated]
    match stated:
        case RateLeg(rate):
            code, names = "rate_not_available", [rate]
        case RateSet(rates):
            code, names = "rate_not_available", [*rates]
        case MonetaryValue(_, currency) | NoPrice(currency):
            names = [currency]
    for name in names:
        if isinstance(name, str) and name in first_days and expiry.isoformat() < first_days[name]:
            return problem(code, name=name, day=first_days[name])
    return None


def check_non_deliverable(delivery: DeliveryType) -> Problem | None:
    """A non-deliverable forward is settled in cash (§8.5)."""
    return None if delivery is DeliveryType.CASH else problem("not_deliverable")


def fx_type_of(currency: str, other: str, markets: _Table) -> str:
    """FXMJ for two majors, FXEM for two emerging currencies, and FXCR for any other pair.

    >>> markets = {"EUR": "major", "TRY": "emerging", "ZAR": "emerging"}
    >>> [fx_type_of("TRY", other, markets) for other in ("EUR", "ZAR", "CZK")]
    ['FXCR', 'FXEM', 'FXCR']
    """
    pair = {markets.get(currency), markets.get(other)}
    if pair == {_MAJOR}:
        return "FXMJ"
    return "FXEM" if pair <= {_EMERGING, _PROBABLY_EMERGING} else "FXCR"


def fx_type_if_unseen(currency: str, other: str, markets: _Table) -> str | None:
    """The FX type of a pair that issued ISINs do not settle."""
    pair = {markets.get(currency), markets.get(other)}
    settled = None not in pair and (pair == {_EMERGING} or _MAJOR in pair)
    return None if settled else fx_type_of(currency, other, markets)
