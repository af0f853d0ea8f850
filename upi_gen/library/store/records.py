"""Storing records, so that what the library holds does not depend on the order of their arrival."""

import sqlite3
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import msgspec

from upi_gen.formats.json.text import dumps
from upi_gen.library.fields import fields_of
from upi_gen.library.store.schema import digest
from upi_gen.library.store.terms import Indexer
from upi_gen.reference import Json, StoredRecord, product_key

SANDBOX_REASON = "Local sandbox code: the DSB did not issue it"

STATUSES = ("New", "Updated", "Deprecated", "Deleted")
"""In the order of a record's life."""

BY_UPI = "SELECT json, sandbox FROM records WHERE upi = ?"
BY_PRODUCT = "SELECT json, sandbox FROM records WHERE product = ?"

_INSERT = "INSERT OR IGNORE INTO records (upi, product, sandbox, json) VALUES (?, ?, ?, ?)"
_UNINDEX = "INSERT INTO terms (terms, rowid, upi, text) VALUES ('delete', ?, ?, ?)"
_Row = tuple[str, bytes, bool, str]

_decode = msgspec.json.Decoder(float_hook=Decimal).decode
_sorted_json = msgspec.json.Encoder(decimal_format="number", order="sorted").encode

Outcome = Literal["new", "updated", "unchanged", "outdated"]


class Put(NamedTuple):
    outcome: Outcome
    disputed: bool = False
    """The library held another product or status for this UPI, with the same time of update."""


_NEW = Put("new")


def stored(row: tuple[str, int]) -> StoredRecord:
    return StoredRecord(_decode(row[0]), bool(row[1]))


def is_sandbox(record: Mapping[str, Any]) -> bool:
    """A sandbox record says so itself, and so stays one when it is carried to another library."""
    return bool(record["Identifier"].get("StatusReason") == SANDBOX_REASON)


def updated(record: Mapping[str, Any]) -> str:
    """When a record last changed, as UTC text that sorts by time. Empty if it does not say."""
    try:
        moment = datetime.fromisoformat(record["Identifier"].get("LastUpdateDateTime"))
        return (
            moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        ).isoformat()
    except (TypeError, ValueError, OverflowError):
        return ""


class RecordWriter:
    """Writes records within one transaction. `finish` must come before its end."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._cursor = connection.cursor()
        self._indexer = Indexer()
        self._unindexed: list[tuple[int | None, Json]] = []

    def put(self, records: Sequence[Json], fields: Sequence[Json]) -> list[Put]:
        """Store records, given the `fields_of` each, but none over a later one with its UPI."""
        rows = [
            (
                each["Identifier"]["UPI"],
                digest(product_key(each)),
                is_sandbox(each),
                dumps(each).decode(),
            )
            for each in records
        ]
        puts = [
            _NEW if self._insert(row, its_fields) else self._replace(row, record, its_fields)
            for row, record, its_fields in zip(rows, records, fields, strict=True)
        ]
        self._index()
        return puts

    def finish(self) -> None:
        rows = [(path,) for path in self._indexer.paths]
        self._cursor.executemany("INSERT OR IGNORE INTO paths VALUES (?)", rows)

    def _insert(self, row: _Row, fields: Json) -> bool:
        inserted = self._cursor.execute(_INSERT, row).rowcount > 0
        if inserted:
            self._unindexed.append((self._cursor.lastrowid, fields))
        return inserted

    def _replace(self, row: _Row, record: Json, fields: Json) -> Put:
        execute = self._cursor.execute
        number, text = execute("SELECT id, json FROM records WHERE upi = ?", row[:1]).fetchone()
        if text == row[-1]:
            return Put("unchanged")
        held = _decode(text)
        disputed = updated(held) == updated(record) and _substance(held) != _substance(record)
        standing, claim = _precedence(held), _precedence(record)
        if claim <= standing:
            return Put("unchanged" if claim == standing else "outdated", disputed)
        self._index()
        execute("DELETE FROM records WHERE id = ?", (number,))
        terms = self._indexer.text(fields_of(held))
        execute(_UNINDEX, (number, *terms))
        self._insert(row, fields)
        return Put("updated", disputed)

    def _index(self) -> None:
        rows = [(number, *self._indexer.text(fields)) for number, fields in self._unindexed]
        self._cursor.executemany("INSERT INTO terms (rowid, upi, text) VALUES (?, ?, ?)", rows)
        self._unindexed.clear()


def _substance(record: Mapping[str, Any]) -> tuple[str, object]:
    return product_key(record), record["Identifier"].get("Status")


def _precedence(record: Mapping[str, Any]) -> tuple[bool, str, int, int, int, bytes]:
    """The DSB's before ours, then the later, the further on in life, and the fuller.

    Then comes the one with more structure, which a flattened export may have lost. The text itself
    decides what is left, so that two records never tie unless they are equal.
    """
    status = record["Identifier"].get("Status")
    stage = STATUSES.index(status) if status in STATUSES else -1
    fields = fields_of(record).items()
    structure = sum(path.count("/") + (not isinstance(value, str)) for path, value in fields)
    return (
        not is_sandbox(record),
        updated(record),
        stage,
        len(fields),
        structure,
        _sorted_json(record),
    )
