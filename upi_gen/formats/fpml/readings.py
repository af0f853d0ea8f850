"""What a path alone cannot say: the ways to read a value, and the functions that paths call."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from upi_gen.codes import NotionalSchedule
from upi_gen.formats.xml.reader import Element
from upi_gen.trades.market.securities import source_of

Elements = list[Element]

_WHOLE_TERM = "T"
_DAYS = {"D": 1, "W": 7, "M": 365.25 / 12, "Y": 365.25}
_ADJUSTMENT = 10
"""Days by which business day rules may stretch one period."""
_WAYS = {
    frozenset(): NotionalSchedule.CONSTANT,
    frozenset([True]): NotionalSchedule.ACCRETING,
    frozenset([False]): NotionalSchedule.AMORTIZING,
}


def text_of(element: Element) -> str:
    return "" if element is None else " ".join((element.text or "").split())


def _at(element: Element, path: str) -> str:
    return text_of(element.find(path))


def _term(periods: Elements) -> str:
    """Such as `6M`. A rate that is interpolated has two, and the firm must say which counts."""
    terms = (_at(each, "periodMultiplier") + _at(each, "period") for each in periods)
    return " and ".join(dict.fromkeys(each for each in terms if not each.endswith(_WHOLE_TERM)))


def _schedule(notionals: Elements) -> str:
    """Which way the legs' notionals run. One that resets to an exchange rate is left open."""
    try:
        ways = {_WAYS.get(_moves(each), NotionalSchedule.CUSTOM) for each in notionals}
    except ArithmeticError:
        return "steps that are not numbers"
    way = ways.pop() if len(ways) == 1 else NotionalSchedule.CUSTOM
    resets = notionals[0].xpath("ancestor::swap[1]//fxLinkedNotionalSchedule")
    return "" if resets and way is NotionalSchedule.CONSTANT else way.value


def _moves(notional: Element) -> frozenset[bool]:
    """For each change of a notional, whether it is a rise."""
    steps = sorted(notional.iterfind("*/step"), key=lambda step: _at(step, "stepDate"))
    amounts = [_at(notional, "*/initialValue"), *(_at(step, "stepValue") for step in steps)]
    changes = [b - a for a, b in pairwise(map(Decimal, amounts))] if steps else []
    for rule in notional.iterfind("notionalStepParameters"):
        changes.append(Decimal(_at(rule, "notionalStepAmount") or _at(rule, "notionalStepRate")))
    return frozenset(change > 0 for change in changes if change)


def _code(ids: Elements) -> str:
    """A RED code, or a firm's own, can pass for a CUSIP or a SEDOL, so it keeps its scheme."""
    text = text_of(ids[0])
    if source_of(text) not in ("CUSIP", "SEDOL"):
        return text
    return f"{text} ({_scheme_of(ids[0]).rpartition('/')[2] or 'no scheme'})"


def _lei(ids: Elements) -> str:
    """By its scheme, or else by its form, perhaps after a prefix that ends in a colon."""
    for each in ids:
        text = text_of(each).rpartition(":")[2]
        if "iso17442" in _scheme_of(each) or source_of(text) == "LEI":
            return text
    return ""


def _class(codes: Elements) -> str:
    """ESMA's codes from the top of the tree down. Each scheme's name has its layer's number."""
    return " ".join(dict.fromkeys(map(text_of, sorted(codes, key=_scheme_of))))


READINGS: Mapping[str, Callable[[Elements], str]] = {
    "term": _term,
    "schedule": _schedule,
    "code": _code,
    "lei": _lei,
    "class": _class,
}


def _scheme_of(element: Element) -> str:
    return next((value for name, value in element.items() if name.endswith("Scheme")), "")


def scheme(context: Any, word: str) -> bool:
    """Whether an element's scheme has a word, in any case. Firms spell its address many ways."""
    return word in _scheme_of(context.context_node).casefold()


def two_legs(_: object, streams: Elements) -> Elements:
    """Of more than two streams, those that show every rate and currency. If no two do, none."""
    if len(streams) <= 2:
        return streams
    floating = {_rate(each): each for each in streams if any(_rate(each)[1:])}
    shown = {currency for currency, *_ in floating}
    others = {_currency(each): each for each in streams if _currency(each) not in shown}
    legs = [*floating.values(), *others.values()]
    return legs if len(legs) <= 2 else []


def _rate(stream: Element) -> tuple[str, str, str]:
    rate = "calculationPeriodAmount/calculation/*/"
    tenor = _term(stream.findall(f"{rate}indexTenor"))
    return _currency(stream), _at(stream, f"{rate}floatingRateIndex"), tenor


def _currency(stream: Element) -> str:
    amount = "calculationPeriodAmount//"
    return _at(stream, f"{amount}varyingNotionalCurrency") or _at(stream, f"{amount}currency")


def one_currency(_: object, streams: Elements) -> bool:
    return len(set(map(_currency, streams))) == 1


def paid_yearly(_: object, streams: Elements) -> bool:
    frequencies = (_term(each.findall("paymentDates/paymentFrequency")) for each in streams)
    return all(each in ("1Y", "12M") for each in frequencies)


def paid_once(_: object, streams: Elements) -> bool:
    """Whether each stream's frequency is its whole term, by that name or by its length."""
    return all(map(_is_paid_once, streams))


def _is_paid_once(stream: Element) -> bool:
    count, period = (
        _at(stream, f"paymentDates/paymentFrequency/{each}")
        for each in ("periodMultiplier", "period")
    )
    start, end = (
        _date(_at(stream, f"calculationPeriodDates/{each}/unadjustedDate"))
        for each in ("effectiveDate", "terminationDate")
    )
    if start and end and period in _DAYS and re.fullmatch("[0-9]{1,6}", count):
        return int(count) * _DAYS[period] + _ADJUSTMENT >= (end - start).days
    length = _term(stream.findall("calculationPeriodDates/relativeTerminationDate"))
    return period == _WHOLE_TERM or (bool(length) and length == count + period)


def weekdays(_: object, starts: Elements, ends: Elements) -> float:
    """From one date to a later one. With no such dates it is not a number, so no test holds."""
    start, end = (_date(text_of(each[0])) if each else None for each in (starts, ends))
    if not start or not end or end < start:
        return float("nan")
    weeks, days = divmod((end - start).days, 7)
    return 5 * weeks + sum((start.weekday() + day) % 7 < 5 for day in range(1, days + 1))


def _date(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        return None


FUNCTIONS = (scheme, two_legs, one_currency, paid_yearly, paid_once, weekdays)
