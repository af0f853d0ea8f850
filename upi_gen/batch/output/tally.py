"""What a run adds up: its statuses, and what its trades leave open."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from attrs import Factory, define

Kind = Literal[
    "question",
    "problem",
    "by convention",
    "assumed",
    "break",
    "partly",
    "only a UPI",
    "wanted",
    "unsendable",
]
Note = tuple[Kind, Any]
"""Something that trades can share. A `wanted` one is the JSON of a request with no UPI yet."""

_MOST_NOTES = 10_000
"""Of one kind, which bounds the memory. Every wanted request is kept."""


class Mark:
    """What one answer adds. Equal rows share one, so it is counted by its identity."""

    __slots__ = ("notes", "status")

    def __init__(self, status: str, notes: Iterable[Note] = ()) -> None:
        self.status = status
        self.notes = tuple(dict.fromkeys(notes))


@define
class Tally:
    statuses: Counter[str] = Factory(Counter)
    notes: dict[Kind, Counter[Any]] = Factory(dict)

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> "Tally":
        tally = cls()
        for mark, count in Counter(marks).items():
            tally.statuses[mark.status] += count
            for kind, note in mark.notes:
                tally._count(kind, note, count)
        return tally

    def add(self, other: "Tally") -> None:
        self.statuses += other.statuses
        for kind, counts in other.notes.items():
            for note, count in counts.items():
                self._count(kind, note, count)

    def largest(self, kind: Kind) -> list[tuple[Any, int]]:
        """Each note of a kind with its number of trades, the commonest first."""
        return self.notes.get(kind, Counter()).most_common()

    def total(self, kind: Kind) -> int:
        return self.notes.get(kind, Counter()).total()

    def _count(self, kind: Kind, note: object, count: int) -> None:
        counts = self.notes.setdefault(kind, Counter())
        if kind == "wanted" or note in counts or len(counts) < _MOST_NOTES:
            counts[note] += count
