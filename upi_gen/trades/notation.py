"""Numbers, tenors, dates and lists, as people write them in a cell."""

import re
from ast import literal_eval
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from upi_gen.trades.cells import Typed, UnreadableError, Words, either, plain_dashes


class Notation(NamedTuple):
    """What settles a date or a number that could be read in two ways."""

    dates: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    semicolons: bool = False
    """The file has semicolons between its cells, as it does where a point marks the thousands."""


# Three zeros after a point or a comma could be thousands.
_INTEGER = re.compile(r"([+-]?[0-9]{1,18})(?:[.,](?!000$)0*)?")
_TENOR = re.compile(r"([+-]?[0-9.,]+)[ -]*([A-Za-z]+)")
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{others} '\u2019][0-9]{{3}})+)"
        rf"(?:[{point}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, point, others in (("point", ".", ","), ("comma", ",", "."))
}
_TIME = re.compile(r"[T ]+[0-9]{1,2}:[0-9]{2}[0-9:.]* ?(?:[AP]M|Z|UTC|[+-][0-9:]{2,5})?$", re.I)
_DATE_PARTS = re.compile(r"([0-9]{1,8})(?:st|nd|rd|th)?|([a-z]+)|[-/., ]+|(.)", re.I | re.S)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_LONGEST_DATE = 64
_EXCEL_EPOCH = date(1899, 12, 30)
_LAST_SHORT_YEAR = 69
"""The DSB takes dates from 1970, so a later two-digit year could be in either century."""


def read_integer(text: str) -> int:
    """A whole number, which a spreadsheet may have given decimals.

    >>> read_integer("12.0")
    12
    """
    if found := _INTEGER.fullmatch(plain_dashes(text)):
        return int(found[1])
    raise UnreadableError("unreadable_cell", text, expected="a whole number")


def split_tenor(text: str) -> tuple[str, str] | None:
    """The value and the unit of a tenor in one cell.

    >>> split_tenor("3M"), split_tenor("10 years"), split_tenor("3")
    (('3', 'M'), ('10', 'years'), None)
    """
    found = _TENOR.fullmatch(plain_dashes(text))
    return (found[1], found[2]) if found else None


def read_number(text: str, notation: Notation) -> Decimal:
    """A decimal, with every digit but the zeros that a cell's format pads it with.

    >>> read_number("1.234,50", Notation())
    Decimal('1234.5')
    """
    mark = "point" if isinstance(text, Typed) else notation.decimal
    readings = {each: _number(plain_dashes(text), each) for each in ([mark] if mark else _NUMBERS)}
    numbers = list(dict.fromkeys(each for each in readings.values() if each is not None))
    if not numbers:
        expected = f"a number with a decimal {mark}" if mark else "a number"
        hint = "Give the number alone, without a per cent sign" if "%" in text else None
        raise UnreadableError("unreadable_cell", text, hint, expected=expected)
    if len(numbers) > 1 and ("," in text or notation.semicolons):
        raise UnreadableError("ambiguous_number", text, meanings=either(numbers))
    return numbers[0]


def is_serial_date(text: str) -> bool:
    """Whether a cell holds what Excel shows for a date that has lost its format."""
    return re.fullmatch(r"[0-9]{5}(?:\.0+)?", text) is not None


def read_date(text: str, notation: Notation) -> date:
    """A day. A time of day after it is passed over.

    >>> read_date("31-Dec-27", Notation())
    datetime.date(2027, 12, 31)
    >>> read_date("01/02/2027", Notation(dates="day-first"))
    datetime.date(2027, 2, 1)
    """
    if is_serial_date(text):
        return _EXCEL_EPOCH + timedelta(int(text[:5]))
    days: dict[date, None] = {}
    for year, month, day in _readings(text, notation) if len(text) <= _LONGEST_DATE else ():
        if len(year) == 4 or (len(year) == 2 and int(year) <= _LAST_SHORT_YEAR):
            with suppress(ValueError):
                days[date(int(year.rjust(3, "0").rjust(4, "2")), int(month), int(day))] = None
    if len(days) > 1:
        raise UnreadableError("ambiguous_date", text, meanings=either(days))
    if not days:
        expected = f"a {notation.dates} date" if notation.dates else "a date"
        raise UnreadableError("unreadable_cell", text, "Write it as YYYY-MM-DD", expected=expected)
    return next(iter(days))


def split_list(text: str, words: Words | None) -> list[str]:
    """The values in one cell. A listed name may itself hold a semicolon or a comma.

    >>> split_list("US4592001014; US0378331005", None)
    ['US4592001014', 'US0378331005']
    >>> split_list("['OIL, BRENT', 'GOLD']", None)
    ['OIL, BRENT', 'GOLD']
    """
    if text.startswith("["):  # As JSON has a list, or as pandas writes one.
        with suppress(ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            if type(items := literal_eval(text)) is list and set(map(type, items)) == {str}:
                return items
    items = []
    for line in re.split(r"[\r\n|]+", text):
        pieces = line.split(";")
        while pieces:
            whole = words and len(pieces) > 1 and words.meanings(";".join(pieces[:2]))
            count = 2 if whole else 1
            items += _split_at_commas(";".join(pieces[:count]).strip(), words)
            del pieces[:count]
    return [item for item in items if item]


def _split_at_commas(text: str, words: Words | None) -> list[str]:
    pieces = [piece.strip() for piece in text.split(",")]
    if words is None:
        return pieces
    # Some listed names differ only by a comma at the end.
    clear = all(words.meanings(piece) and not words.meanings(f"{piece},") for piece in pieces)
    return pieces if clear and not words.meanings(text) else [text]


def _number(text: str, mark: str) -> Decimal | None:
    if not _NUMBERS[mark].fullmatch(text) or not re.match(r"[+-]?[.,]?[0-9]", text):
        return None
    point = "." if mark == "point" else ","
    plain = re.sub(f"[^0-9eE+{point}-]", "", text).replace(point, ".")
    whole, _, decimals = f"{Decimal(plain):f}".partition(".")
    return Decimal(f"{whole}.{decimals.rstrip('0')}")


def _readings(text: str, notation: Notation) -> Iterator[tuple[str, str, str]]:
    """Each year, month and day that a text could state."""
    parts = _DATE_PARTS.findall(_TIME.sub("", plain_dashes(text)))
    if any(stray for _, _, stray in parts):
        return
    numbers = [number for number, _, _ in parts if number]
    match numbers, [word.lower() for _, word, _ in parts if word]:
        case [digits], [] if len(digits) == 8:
            yield digits[:4], digits[4:6], digits[6:]
        case [year, month, day], [] if len(year) == 4:
            yield year, month, day
        case [first, second, last], []:
            if notation.dates != "month-first":
                yield last, second, first
            if notation.dates != "day-first":
                yield last, first, second
            if not notation.dates and len(last) == 2:
                yield first, second, last
        case [first, last], [word] if len(word) >= 3:
            year, day = (first, last) if len(first) == 4 else (last, first)
            yield from (
                (year, str(number), day)
                for number, name in enumerate(_MONTHS, 1)
                if name.startswith(word)
            )
