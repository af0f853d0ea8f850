"""One cell of a sheet: its text, whether it is blank, and which listed value it spells."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any
from unicodedata import normalize

from upi_gen.codes.labels import LABELS
from upi_gen.codes.spellings import BLANKS, SPELLINGS
from upi_gen.hints import squash
from upi_gen.problems import Problem, problem, quote
from upi_gen.wire.kinds import Codes, Fixed

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""What makes a spreadsheet take a CSV cell for a formula."""

_MOST_DIGITS, _EXCEL_DIGITS = 100, 15
_ESCAPED = tuple(f"'{start}" for start in FORMULA_STARTS)
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(ord("!"), ord("~") + 1)}
"""What a Chinese, Japanese or Korean keyboard may give for ASCII."""
_AS_TYPED: dict[int, str | None] = {**_INVISIBLE, **_FULL_WIDTH, 0xA0: " ", 0x202F: " "}
_BLANKS = frozenset({"", *map(str.casefold, BLANKS)})
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")


class Typed(str):
    """A workbook's number, date or truth value. As a string, it is what a CSV file would hold."""

    value: object
    number_format: str | int
    """Its code, or the number of a built-in format, which Excel shows in the reader's locale."""

    def __eq__(self, other: object) -> bool:
        # The number 1.234 is not the text "1.234", whose point may mark the thousands.
        return isinstance(other, Typed) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class UnreadableError(Exception):
    """A cell that is refused, since to read it would be to guess."""

    def __init__(self, code: str, text: str, hint: str | None = None, **details: object) -> None:
        self.problem: Problem = problem(code, "", hint=hint, value=quote(str(text)), **details)


def content(cell: str) -> str:
    """A cell without its padding. It is empty if the cell says that nothing applies.

    >>> content("\\u00a0USD "), content("n/a")
    ('USD', '')
    """
    if isinstance(cell, Typed):
        return cell
    if not cell.isascii():
        cell = cell.translate(_AS_TYPED)
    text = cell.strip()
    if text.startswith(_ESCAPED):
        text = text[1:].strip()
    elif text.startswith('="') and text.endswith('"'):  # How exports keep leading zeros.
        text = text[2:-1].strip()
    return "" if text.casefold() in _BLANKS else text


def cell_of(value: Any) -> str:
    """A program's value as a person would have typed it. What is missing is an empty cell.

    >>> cell_of(45.0), cell_of(float("nan")), cell_of(True), cell_of(["a", "b"])
    ('45', '', 'TRUE', 'a; b')
    """
    if isinstance(value, str):
        return value
    if getattr(value, "ndim", 0) or isinstance(value, list | tuple):
        return "; ".join(map(cell_of, value))
    # NaN and NaT equal nothing, and pandas' NA will not even say.
    if value is None or ((same := value == value) is not True and str(same) != "True"):
        return ""
    if hasattr(value, "dtype"):  # Its own digits: 0.1 in 32 bits is not 0.10000000149.
        kind = value.dtype.kind
        value = Decimal(str(value)) if kind == "f" else str(value) if kind == "M" else value.item()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date):
        return value.isoformat()
    if not isinstance(value, int | float | Decimal):
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    number = Decimal(repr(value) if isinstance(value, float) else value)
    is_plain = number.is_finite() and abs(number.adjusted()) < _MOST_DIGITS
    text = f"{number:f}" if is_plain else str(number)
    typed = Typed(text.rstrip("0").rstrip(".") if is_plain and "." in text else text)
    typed.value, typed.number_format = value, 0
    return typed if len(text) <= _EXCEL_DIGITS or "." in text else str(typed)


def plain_dashes(text: str) -> str:
    """Undo what a word processor does to a hyphen or a minus sign."""
    return text if text.isascii() else text.translate(_DASHES)


def either(meanings: Iterable[object]) -> str:
    return " or ".join(quote(str(each)) for each in meanings)


class Words:
    """Listed values, found in any letter case and by the usual words for them.

    In a long list of names, punctuation tells near-twins apart, so only `loose` words ignore it.

    >>> Words(["CALL", "PUTO"], ["OptionType"], loose=True).meanings("put")
    ('PUTO',)
    """

    def __init__(self, values: Iterable[str], scopes: Iterable[str], *, loose: bool) -> None:
        self.values = dict.fromkeys(values)
        self._key = _squashed if loose else _folded
        self._meanings: dict[str, tuple[str, ...]] = {}
        for value in self.values:
            self.add(value, value)
        for scope in scopes:
            for value, spellings in SPELLINGS.get(scope, {}).items():
                for spelling in spellings if value in self.values else ():
                    self.add(spelling, value)

    def add(self, spelling: str, value: str) -> None:
        known = self._meanings.get(key := self._key(spelling), ())
        self._meanings[key] = known if value in known else (*known, value)

    def meanings(self, text: str) -> tuple[str, ...]:
        text = str(text)
        return (text,) if text in self.values else self._meanings.get(self._key(text), ())

    def read(self, text: str) -> str:
        """The value that a cell means. One that means none is left for the rules to refuse."""
        meanings = self.meanings(text)
        if len(meanings) > 1:
            raise UnreadableError("ambiguous_value", text, meanings=either(meanings))
        return meanings[0] if meanings else str(text)


@cache
def words_of(kind: Codes | Fixed) -> Words:
    """Every value that a field takes, retired ones too."""
    if isinstance(kind, Fixed):
        return Words([str(kind.wire), *kind.former], [type(kind.value).__name__], loose=False)
    scopes = [kind.name, kind.enum.__name__] if kind.enum else [kind.name]
    words = Words([*kind.values, *kind.retired], scopes, loose=kind.enum is not None)
    for value, label in LABELS.get(kind.name, {}).items():
        # A token on several chains has a label for each, such as "USDT / ETH".
        for spelling in (label, f"{value} ({label})", label.partition(" / ")[0]):
            words.add(spelling, value)
    return words


def _squashed(text: str) -> str:
    return squash(text if text.isascii() else normalize("NFKC", text))


def _folded(text: str) -> str:
    return " ".join(normalize("NFKC", plain_dashes(text)).casefold().split())
