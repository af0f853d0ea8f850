"""A record's text in two parts: its outline, which it shares with thousands, and its values.

A download has few outlines. A line that matches the pattern of one is sound JSON with no key twice,
and the groups are its values. So most lines are never parsed.
"""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec

from upi_gen.formats.json.text import dumps
from upi_gen.reference import Json

Keys = tuple[str | int, ...]
Split = tuple["Outline", Sequence[str]]
"""An outline, and the JSON text of each of its values."""

decode = msgspec.json.Decoder(float_hook=Decimal).decode

_MOST_REMEMBERED = 4096
_HOLE = "\0"
_RAW_HOLE = msgspec.Raw(_HOLE)
_WORTH_A_PATTERN = 50
"""Compiling one costs about as much as parsing this many lines."""
_MOST_PATTERNS = 12
"""For one header. They are tried in turn."""

# These take only what is beyond doubt. A line with anything else is parsed.
_RUN = r"[ !#-\[\]-~]*+"
_TEXT = f'"{_RUN}"'
_ESCAPED_TEXT = rf'"{_RUN}(?:\\["\\/]{_RUN})*+"'
"""It is much slower, so it is kept for writers that escape the slash in each short name."""
_NUMBER = r"-?(?:0|[1-9][0-9]{0,30})(?:\.[0-9]{1,30})?"
_NOT_TEXT = rf"{_NUMBER}|null|\[{_TEXT}(?:, ?{_TEXT})*+\]"
_CODE = '"[0-9A-Z]++"'
_SPACE = r"[ \t\r\n]*+"
_PIECE = re.compile(r'"[A-Za-z0-9_]++"|.', re.DOTALL)


class Outline:
    def __init__(self, text: str) -> None:
        self.text = text
        self._template = text.replace("%", "%%").replace(_HOLE, "%s")
        self.keys: list[Keys] = []
        _hollowed(decode(text.replace(_HOLE, "0")), (), self.keys, [])
        self.positions = {keys: position for position, keys in enumerate(self.keys)}
        self.standing = "Identifier" if ("Identifier", "UPI") in self.positions else "ISIN"
        """The section that has the record's code and status."""
        self.code = self.positions.get(("Identifier", "UPI"), self.positions.get(("ISIN", "ISIN")))
        header = [at for at, keys in enumerate(self.keys) if keys[0] == "Header"]
        self.header = slice(header[0], header[-1] + 1) if header else slice(0)

    def filled(self, values: Sequence[str]) -> Json:
        record: Json = decode(self._template % tuple(values))
        return record


_outline = lru_cache(_MOST_REMEMBERED)(Outline)


def split(record: Json) -> Split:
    values: list[str] = []
    return _outline(dumps(_hollowed(record, (), [], values)).decode()), values


class Splitter:
    """Splits lines of JSON, and makes a pattern for each outline that it often meets."""

    def __init__(self) -> None:
        self._patterns: dict[str, list[tuple[Outline, re.Pattern[str]]]] = {}
        self._seen: Counter[tuple[str, Outline]] = Counter()

    def quickly(self, line: str) -> Split | None:
        """None unless the line has a known outline, plain values and a plain code."""
        for outline, pattern in self._patterns.get(_header_in(line), ()):
            if found := pattern.fullmatch(line):
                return outline, found.groups()
        return None

    def learning(self, line: str, record: Json) -> Split:
        """Split a line that has been read strictly, so that those like it need not be."""
        outline, values = split(record)
        if len(self._seen) >= _MOST_REMEMBERED:
            self._seen.clear()
            self._patterns.clear()
        kind = _header_in(line), outline
        self._seen[kind] += 1
        if self._seen[kind] == _WORTH_A_PATTERN:
            patterns = self._patterns.setdefault(kind[0], [])
            pattern = _pattern(outline, values, line)
            if pattern and len(patterns) < _MOST_PATTERNS:
                patterns.append((outline, re.compile(pattern)))
        return outline, values


def _header_in(line: str) -> str:
    start = line.find('"Header"')
    return line[start : line.find("}", start)]


def _pattern(outline: Outline, values: Sequence[str], line: str) -> str | None:
    """None for an outline with an unusual key, in which a space might be taken for layout."""
    pieces = _PIECE.findall(outline.text)
    if '"' in pieces or outline.code is None:
        return None
    space = _SPACE if '": ' in line or '" :' in line else ""
    escaped = _ESCAPED_TEXT if "\\/" in line else _TEXT
    holes = [
        _NOT_TEXT if value[0] != '"' else escaped if "/" in value else _TEXT for value in values
    ]
    holes[outline.code] = _CODE
    parts = (f"({holes.pop(0)})" if piece == _HOLE else re.escape(piece) for piece in pieces)
    return f"{_SPACE}{space.join(parts)}{_SPACE}"


def _hollowed(value: Any, keys: Keys, places: list[Keys], values: list[str]) -> Any:
    """The same with a hole for each value. A list is one value, unless it is of objects."""
    if type(value) is dict and value:
        return {key: _hollowed(each, (*keys, key), places, values) for key, each in value.items()}
    if type(value) is list and value and all(type(each) is dict and each for each in value):
        return [_hollowed(each, (*keys, at), places, values) for at, each in enumerate(value)]
    places.append(keys)
    values.append(dumps(value).decode())
    return _RAW_HOLE
