"""Records with one outline and header, as columns: what repeats is then worked on only once.

Each is stored as the values in which it differs from a sample, the first of its kind to arrive.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any, TypeVar

from upi_gen.formats.json.text import dumps
from upi_gen.library.store.outlines import Split, decode, split
from upi_gen.reference import Json, product_key

T = TypeVar("T")

_BETWEEN = "\t"
"""No value's JSON holds one."""
_MARK = re.compile(r'"\\u0000([0-9]+)"(?!:)')


class Sample:
    def __init__(self, number: int, text: str) -> None:
        self.number = number
        self.outline, self.values = _sample_split(text)
        self.record: Json = decode(text)
        marked = self.outline.filled([f'"\\u0000{at}"' for at in range(len(self.values))])
        parts = _MARK.split(self._key_with(marked.get("Attributes")))
        self.key_template = "%s".join(part.replace("%", "%%") for part in parts[::2])
        """The `product_key` of its kind, with a gap for the value at each of `key_positions`."""
        self.key_positions = list(map(int, parts[1::2]))
        self._key_start = len(self._key_with(0)) - len("0]")

    def in_key(self, text: str, value: object) -> str:
        """A value as a product key has it."""
        if text[0] == '"' and text.isascii() and "\\" not in text and "\x7f" not in text:
            return text
        return self._key_with(value)[self._key_start : -1]

    def _key_with(self, attributes: object) -> str:
        return product_key({"Header": self.record.get("Header"), "Attributes": attributes})


class Column:
    """One field of some records."""

    __slots__ = ("texts", "values")

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = texts
        distinct = set(texts[:1] if _is_uniform(texts) else texts)
        self.values = dict(zip(distinct, decode(f"[{','.join(distinct)}]"), strict=True))

    def map(self, function: Callable[[str, Any], T]) -> Iterator[T]:
        """For each record, a function of its value's text and of the value."""
        results = {text: function(text, value) for text, value in self.values.items()}
        if len(results) == 1:
            return repeat(results[self.texts[0]], len(self.texts))
        return map(results.__getitem__, self.texts)

    def plain(self) -> Iterator[Any]:
        return map(self.values.__getitem__, self.texts)


class Block:
    def __init__(
        self, sample: Sample, places: Sequence[int], rows: Sequence[Sequence[str]]
    ) -> None:
        self.sample = sample
        self.places = places
        """Where each record stands in its batch."""
        self.rows = rows
        self._texts = list(zip(*rows, strict=True))
        self._columns: dict[int, Column] = {}

    def column(self, position: int) -> Column:
        if position not in self._columns:
            self._columns[position] = Column(self._texts[position])
        return self._columns[position]

    def standing(self, name: str) -> Iterator[Any]:
        """Each record's value of a field that stands beside its code."""
        outline = self.sample.outline
        position = outline.positions.get((outline.standing, name))
        return repeat(None, len(self.rows)) if position is None else self.column(position).plain()

    def codes(self) -> Iterator[str]:
        return self.standing("UPI" if self.sample.outline.standing == "Identifier" else "ISIN")

    def keys(self) -> Iterator[str]:
        """Each record's `product_key`."""
        sample = self.sample
        columns = [self.column(at).map(sample.in_key) for at in sample.key_positions]
        gaps = zip(*columns, strict=True) if columns else repeat((), len(self.rows))
        return map(sample.key_template.__mod__, gaps)

    def changes(self) -> Iterator[str]:
        """Each record's values, with nothing in the place of those that are the sample's."""
        blanked = (
            repeat("", len(texts))
            if texts[0] == value and _is_uniform(texts)
            else map({value: ""}.get, texts, texts)
            for texts, value in zip(self._texts, self.sample.values, strict=True)
        )
        return map(_BETWEEN.join, zip(*blanked, strict=True))


def _is_uniform(texts: Sequence[str]) -> bool:
    """Many columns are, and comparing texts is quicker than hashing them."""
    return texts[0] == texts[-1] and texts.count(texts[0]) == len(texts)


def kind_of(record: Split) -> str:
    """What a sample has in common with the records that follow it."""
    outline, values = record
    return outline.text + dumps(decode(f"[{','.join(values[outline.header])}]")).decode()


def restored(text: str) -> Json:
    """A record, from a line of its sample's JSON and one of changes, which version 1 lacks."""
    sample, is_changed, changes = text.partition("\n")
    if not is_changed:
        return dict(decode(sample))
    outline, values = _sample_split(sample)
    return outline.filled([a or b for a, b in zip(changes.split(_BETWEEN), values, strict=True)])


@lru_cache(maxsize=4096)
def _sample_split(text: str) -> Split:
    return split(decode(text))
