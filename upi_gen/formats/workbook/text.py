"""Text in a workbook, where `_x0007_` stands for a character that XML cannot hold (§22.9.2.19)."""

import re

_HEX = "[0-9A-F]"
_ESCAPE = re.compile(
    f"_x(?i:D[89AB]{_HEX}{{2}}_(?-i:_x)D[C-F]{_HEX}{{2}}|(?!D[89A-F]){_HEX}{{4}})_"
)
"""A surrogate pair, or one unit that is no half of a pair."""
_UNSAFE = re.compile(r'[&<>"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}


def escaped(text: str) -> str:
    """
    >>> escaped("R&D_x0041_\\a")
    'R&amp;D_x005F_x0041__x0007_'
    """
    return _UNSAFE.sub(_escape, text)


def unescaped(text: str) -> str:
    """
    >>> unescaped("Desk_x005F_x0041_1")
    'Desk_x0041_1'
    """
    return _ESCAPE.sub(_character, text) if "_x" in text else text


def _escape(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"


def _character(match: re.Match[str]) -> str:
    return bytes.fromhex(match[0].replace("_x", "").replace("_", "")).decode("utf-16-be")
