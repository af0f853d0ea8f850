"""Storing records, so that what the library holds does not depend on the order of their arrival."""

import gc
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice, repeat
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from upi_gen.formats.json.text import dumps
from upi_gen.library.store.blocks import Block, Sample, kind_of, restored
from upi_gen.library.store.outlines import Outline, Split, split
from upi_gen.library.store.records import SANDBOX_REASON, contradict, rank
from upi_gen.library.store.schema import digest
from upi_gen.library.store.terms import Indexer
from upi_gen.reference import Json

Note = TypeVar("Note")
Review = TypeVar("Review")

Outcome = Literal["new", "updated", "unchanged", "outdated"]

_Row = tuple[int, str, bytes, int, int, str, str]
"""A record's place in its batch, the columns of its entry, and its text in the index."""
_Rivals = list[tuple[int, bool]]
"""The place of each record whose code is taken, and whether by the very same record."""

_FIRST_BATCH, _LARGEST_BATCH = 16, 8192
_WORTH_A_THREAD = 1024
_MOST_SAMPLES = 4096

_COLUMNS = "code, product, sandbox, sample, changes"
_STAGE = f"CREATE TEMP TABLE IF NOT EXISTS staged (place INTEGER PRIMARY KEY, {_COLUMNS}, text)"
_INSERT = f"INSERT OR IGNORE INTO entries SELECT ?1 + place, {_COLUMNS} FROM staged"
_INDEX = """
    INSERT INTO words (rowid, text) SELECT ?1 + place, text FROM staged
    WHERE ?2 OR EXISTS (SELECT 1 FROM entries WHERE id = ?1 + place)
"""
_RIVALS = """
    SELECT place, (staged.sample, staged.changes) = (entries.sample, entries.changes)
    FROM staged CROSS JOIN entries USING (code) WHERE id != ? + place
"""
_REPLACE = f"UPDATE entries SET ({_COLUMNS}) = (?, ?, ?, ?, ?) WHERE id = ?"


class Put(NamedTuple):
    """What became of a record whose code was taken."""

    outcome: Outcome
    disputed: str = ""
    """Its code, if the library held another product or status with the same time of update."""


_UNCHANGED = Put("unchanged")


class Batch(NamedTuple, Generic[Note, Review]):
    notes: Sequence[Note]
    reviews: list[Review]
    rivals: dict[int, Put]
    """By place. All the other records are new."""


class RecordWriter:
    """Writes records within one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._indexer = Indexer(connection)
        self._samples: dict[tuple[object, ...], Sample] = {}
        self.wait: Callable[[], object] = tuple
        """Returns when the other thread has done with the connection."""

    def store(
        self, records: Iterable[tuple[Note, Split]], review: Callable[[Block], Review]
    ) -> Iterator[Batch[Note, Review]]:
        """Store records, but none over a later one with its code. `review` sees each block.

        SQLite writes one batch on another core while the next is drawn and packed. So the caller
        may use the connection only while it holds a batch, or after it has called `wait`.
        """
        self._connection.execute(_STAGE)
        batches = self._batches(iter(records), review)
        with ExitStack() as stack:
            pool, ahead = None, next(batches, None)
            while ahead:
                rows, notes, reviews = ahead
                self._stage(rows)
                inserted: Callable[[], _Rivals] = partial(self._insert, len(rows))
                if len(rows) >= _WORTH_A_THREAD:
                    pool = pool or stack.enter_context(_one_thread())
                    inserted = self.wait = pool.submit(inserted).result
                ahead = next(batches, None)
                yield Batch(notes, reviews, self._settle(rows, inserted()))

    def store_all(self, records: Iterable[Split]) -> Iterator[int]:
        """Store records, and yield the size of each batch."""
        return (len(batch.notes) for batch in self.store(zip(repeat(None), records), id))

    def _batches(
        self, records: Iterator[tuple[Note, Split]], review: Callable[[Block], Review]
    ) -> Iterator[tuple[list[_Row], Sequence[Note], list[Review]]]:
        size = _FIRST_BATCH
        while True:
            with _uncollected():
                rows, notes, reviews = self._packed(islice(records, size), review)
            if not rows:
                return
            yield rows, notes, reviews
            size = min(2 * size, _LARGEST_BATCH)

    def _packed(
        self, records: Iterable[tuple[Note, Split]], review: Callable[[Block], Review]
    ) -> tuple[list[_Row], Sequence[Note], list[Review]]:
        batch = list(records)
        rows: list[_Row] = []
        reviews = []
        for block in self._blocks(each for _, each in batch):
            rows += self._rows(block)
            reviews.append(review(block))
        return sorted(rows), [note for note, _ in batch], reviews

    def _blocks(self, records: Iterable[Split]) -> Iterator[Block]:
        groups: dict[tuple[Any, ...], list[tuple[int, Sequence[str]]]] = {}
        for place, (outline, values) in enumerate(records):
            groups.setdefault((outline, *values[outline.header]), []).append((place, values))
        for kind, members in groups.items():
            places, rows = zip(*members, strict=True)
            if kind not in self._samples:
                if len(self._samples) >= _MOST_SAMPLES:
                    self._samples.clear()
                self._samples[kind] = self._sample(kind[0], rows[0])
            yield Block(self._samples[kind], places, rows)

    def _sample(self, outline: Outline, values: Sequence[str]) -> Sample:
        self.wait()
        execute, kind = self._connection.execute, digest(kind_of((outline, values)))
        text = dumps(outline.filled(values)).decode()
        execute("INSERT OR IGNORE INTO samples (kind, json) VALUES (?, ?)", (kind, text))
        self._indexer.learn(outline.keys)
        return Sample(*execute("SELECT id, json FROM samples WHERE kind = ?", (kind,)).fetchone())

    def _rows(self, block: Block) -> Iterator[_Row]:
        return zip(
            block.places,
            block.codes(),
            map(digest, block.keys()),
            # A sandbox record says so itself, and so stays one when it goes to another library.
            [1 if each == SANDBOX_REASON else 0 for each in block.standing("StatusReason")],
            repeat(block.sample.number),
            block.changes(),
            self._indexer.texts(block),
            strict=False,
        )

    def _stage(self, rows: Iterable[_Row]) -> None:
        """From here a batch goes in by two statements, during which SQLite needs no Python."""
        self._connection.execute("DELETE FROM staged")
        self._connection.executemany("INSERT INTO staged VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def _insert(self, count: int) -> _Rivals:
        """Insert the staged records that are new."""
        execute = self._connection.execute
        (first,) = execute("SELECT coalesce(max(id), 0) + 1 FROM entries").fetchone()
        inserted = execute(_INSERT, (first,)).rowcount
        if inserted:
            execute(_INDEX, (first, inserted == count))
        return execute(_RIVALS, (first,)).fetchall() if inserted < count else []

    def _settle(self, rows: list[_Row], rivals: _Rivals) -> dict[int, Put]:
        replaced: dict[int, tuple[Json, str]] = {}
        puts = {
            at: _UNCHANGED if same else self._contest(rows[at], replaced) for at, same in rivals
        }
        numbers = sorted(replaced)  # In any other order, FTS5 would write a segment for each.
        old_texts: dict[int, str] = {}
        for block in self._blocks(split(replaced[number][0]) for number in numbers):
            old_texts.update(zip(block.places, self._indexer.texts(block), strict=True))
        execute = self._connection.execute
        for place, number in enumerate(numbers):
            old, new = (number, old_texts[place]), (number, replaced[number][1])
            execute("INSERT INTO words (words, rowid, text) VALUES ('delete', ?, ?)", old)
            execute("INSERT INTO words (rowid, text) VALUES (?, ?)", new)
        return puts

    def _contest(self, row: _Row, replaced: dict[int, tuple[Json, str]]) -> Put:
        """Keep the better of two versions. `replaced` gets the one in the index, and a new text."""
        execute = self._connection.execute
        _, code, _, _, sample, changes, text = row
        number, packed = execute("SELECT id, json FROM records WHERE upi = ?", (code,)).fetchone()
        (base,) = execute("SELECT json FROM samples WHERE id = ?", (sample,)).fetchone()
        held, record = restored(packed), restored(f"{base}\n{changes}")
        standing, claim = rank(held), rank(record)
        disputed = code if contradict(held, record) else ""
        if claim <= standing:
            return Put("unchanged" if claim == standing else "outdated", disputed)
        execute(_REPLACE, (*row[1:-1], number))
        replaced[number] = replaced.get(number, (held,))[0], text
        return Put("updated", disputed)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Packing makes no cycles, and the collector would spend a tenth of the time seeking them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _one_thread() -> Any:
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(1)
