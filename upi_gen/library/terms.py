"""What the full-text index holds for a record: each value's words, then a term for its field.

A record is taken out of the index by stating its text again, so this is part of the file format.
"""

from collections.abc import Mapping
from decimal import Decimal
from hashlib import blake2b
from typing import Any

_MOST_REMEMBERED = 50_000


def field_term(path: str, value: object) -> str:
    """One word that stands for a field having a value, in any case."""
    text = f"{path}={value}".casefold().encode(errors="replace")
    return blake2b(text, digest_size=10).hexdigest()


def phrase(text: str) -> str:
    """A caller's words as a string of FTS5, in which nothing is syntax.

    >>> print(phrase('USD OR "EUR"*'))
    "USD OR  EUR *"
    """
    plain = text.encode(errors="replace").decode().replace('"', " ").replace("\0", " ")
    return f'"{plain}"'


class Indexer:
    """Makes the text of many records, which mostly repeat each other's fields."""

    def __init__(self) -> None:
        self.paths: set[str] = set()
        self._texts: dict[tuple[str, str, object], str] = {}

    def text(self, record: Mapping[str, Any]) -> str:
        if len(self._texts) > _MOST_REMEMBERED:
            self._texts.clear()
        pieces: list[str] = []
        self._collect(record, "", pieces)
        return " ".join(pieces)

    def _collect(self, holder: Mapping[str, Any], path: str, pieces: list[str]) -> None:
        texts = self._texts
        for key, value in holder.items():
            kind = type(value)
            if kind is str or kind is int:
                piece = texts.get((path, key, value))
                if piece is None:
                    piece = texts[path, key, value] = self._piece(f"{path}/{key}", value)
                pieces.append(piece)
            elif kind is dict:
                self._collect(value, f"{path}/{key}", pieces)
            else:
                # Objects in a list are left out: they restate the classification or an underlier.
                for each in value if kind is list else [value]:
                    if isinstance(each, str | int | Decimal):
                        pieces.append(self._piece(f"{path}/{key}", each))

    def _piece(self, path: str, value: object) -> str:
        self.paths.add(path)
        return f"{value} {field_term(path, value)}"
