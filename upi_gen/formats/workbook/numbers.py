"""A workbook's numbers, and the formats that make dates, percentages and codes of them."""

import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import Literal

from upi_gen.trades.cells import Typed

NumberFormat = str | int
"""A format's code, or the number of a built-in one, which Excel shows in its user's locale."""
Meaning = Literal["number", "padded", "percentage", "date", "duration"]

GENERAL, DATE, TIME, DATE_AND_TIME, TEXT = 0, 14, 21, 22, 49
FIRST_CUSTOM_FORMAT = 164

# §18.8.30. Those from 27 to 36 and from 50 to 58 are East Asian, and those from 59 are Thai.
_BUILT_IN: dict[int, Meaning] = {
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "date"),
    **dict.fromkeys(range(71, 82), "date"),
    **dict.fromkeys([46, 79], "duration"),
    **dict.fromkeys([9, 10, 67, 68], "percentage"),
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general')
"""Words, padding, colours and locales: all of a code that says nothing of the number."""

_EPOCH = datetime(1899, 12, 30)
_DAY = timedelta(days=1)
_FIRST_OF_MARCH = 61
"""Excel counts a 29 February 1900, so the days before it are one nearer to the epoch."""
_DAYS_TO_1904 = 1462


@lru_cache(maxsize=1024)
def meaning_of(number_format: NumberFormat) -> Meaning:
    """
    >>> [meaning_of(each) for each in (31, "d mmm", "[h]:mm", '0 "days"', "0.0%", "00000")]
    ['date', 'date', 'duration', 'number', 'percentage', 'padded']
    """
    if isinstance(number_format, int):
        return _BUILT_IN.get(number_format, "number")
    code = _LITERAL.sub("", number_format.lower())
    first = code.partition(";")[0]
    if "[" in first:
        return "duration"
    if re.search("[dmyhs]", first) and not re.search("[0#?]", re.sub(r"s\.0+", "", first)):
        return "date"
    if "%" in code:
        return "percentage"
    return "padded" if set(number_format) == {"0"} else "number"


def number_cell(saved: str, number_format: NumberFormat, *, from_1904: bool = False) -> str:
    """A number as it is saved, as the cell that shows it. What is no number stays text."""
    try:
        value = int(saved) if saved.lstrip("-").isdecimal() else float(saved)
        if not isfinite(value):
            return saved
    except (ValueError, OverflowError):
        return saved
    meaning = meaning_of(number_format)
    if (
        meaning in ("date", "duration")
        and (moment := _moment(value, meaning, from_1904)) is not None
    ):
        return _typed(_moment_text(moment), moment, number_format)
    # Excel keeps fifteen digits. Any more are an accident of binary arithmetic.
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if meaning == "percentage":
        text = f"{Decimal(text).scaleb(2):f}%"
    elif "e" in text:
        text = f"{Decimal(text):f}"
    if meaning == "padded":
        text = text.zfill(len(str(number_format)))
    return _typed(text, value, number_format)


def date_cell(saved: str, number_format: NumberFormat) -> str:
    """A date or time that is saved in ISO 8601, as strict workbooks have them."""
    is_time = ":" in saved[:4]
    try:
        moment = (time if is_time else datetime).fromisoformat(saved).replace(tzinfo=None)
    except ValueError:
        return saved
    text = _moment_text(moment)
    if isinstance(moment, datetime) and moment.year < 1900:
        return text
    if meaning_of(number_format) not in ("date", "duration"):
        number_format = TIME if is_time else DATE_AND_TIME if ":" in text else DATE
    return _typed(text, moment, number_format)


def truth_cell(saved: str, number_format: NumberFormat) -> Typed:
    value = saved.strip().lower() in ("1", "true")
    return _typed(str(value).upper(), value, number_format)


def serial(value: object) -> object:
    """The number that Excel holds for a date, a time or a duration. Other values are as given."""
    if isinstance(value, datetime):
        days = (value - _EPOCH) / _DAY
        return days - 1 if days < _FIRST_OF_MARCH else days
    if isinstance(value, time):
        return (datetime.combine(_EPOCH, value) - _EPOCH) / _DAY
    return value / _DAY if isinstance(value, timedelta) else value


def _moment(days: float, meaning: Meaning, from_1904: bool) -> datetime | time | timedelta | None:
    """None for a number that no date has, which Excel shows as ####."""
    try:
        span = timedelta(milliseconds=round(days * 86_400_000))
        if meaning == "duration":
            return span
        if days < 0:
            return None
        if span < _DAY:
            return (_EPOCH + span).time()
        if from_1904:
            return _EPOCH + span + _DAYS_TO_1904 * _DAY
        if span.days == _FIRST_OF_MARCH - 1:
            return None
        return _EPOCH + span + (days < _FIRST_OF_MARCH) * _DAY
    except OverflowError:
        return None


def _moment_text(moment: datetime | time | timedelta) -> str:
    return str(moment).removesuffix(" 00:00:00")


def _typed(text: str, value: object, number_format: NumberFormat) -> Typed:
    cell = Typed(text)
    cell.value, cell.number_format = value, number_format
    return cell
