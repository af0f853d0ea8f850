"""What the full-text index holds for a record: each value's words, then a term for its field.

A record is taken out of the index by stating its text again, so this is part of the file format.
"""

from collections.abc import Mapping
from decimal import Decimal
from hashlib import blake2b
from typing import Any

_MOST_REMEMBERED = 20_000
_PLAIN = frozenset((str, int))

UPI_PATH = "/Identifier/UPI"
"""It has a column, and so needs no term that only one record would use."""

# Neither gives words, since their numbers would answer a search for a term such as 10 YEAR.
_TIME = "/Identifier/LastUpdateDateTime"
_VERSION = "/TemplateVersion"


def field_term(path: str, value: object) -> str:
    """One word that stands for a field having a value, in any case."""
    text = f"{path}={value}".casefold().encode(errors="replace")
    return blake2b(text, digest_size=8).hexdigest()


def phrase(text: str) -> str:
    """A caller's words as a string of FTS5, in which nothing is syntax.

    >>> print(phrase('USD OR "EUR"*'))
    "USD OR  EUR *"
    """
    plain = text.encode(errors="replace").decode().replace('"', " ").replace("\0", " ")
    return f'"{plain}"'


class Indexer(dict[tuple[str, object], str]):
    """Makes the text of many records. It remembers that of each field, since they mostly repeat."""

    def __init__(self) -> None:
        self.paths: set[str] = {UPI_PATH}

    def text(self, fields: Mapping[str, Any]) -> tuple[str, str]:
        """A record's two columns in the index: its UPI, and all else."""
        fields = dict(fields)
        fields.pop(_TIME, None)
        upi = str(fields.pop(UPI_PATH))
        rest = []
        if not _PLAIN.issuperset(map(type, fields.values())):
            unusual = [path for path, value in fields.items() if type(value) not in _PLAIN]
            rest = [self._unusual(path, fields.pop(path)) for path in unusual]
        return upi, " ".join([*map(self.__getitem__, fields.items()), *rest])

    def __missing__(self, field: tuple[str, object]) -> str:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        text = self[field] = self._piece(*field)
        return text

    def _unusual(self, path: str, value: object) -> str:
        # Objects in a list are left out: they restate the classification or an underlier.
        values = value if isinstance(value, list) else [value]
        return " ".join(self._piece(path, v) for v in values if isinstance(v, str | int | Decimal))

    def _piece(self, path: str, value: object) -> str:
        self.paths.add(path)
        term = field_term(path, value)
        return term if path == _VERSION else f"{value} {term}"
