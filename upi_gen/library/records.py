"""Storing records, so that what the library holds does not depend on the order of their arrival."""

import sqlite3
from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import msgspec

from upi_gen.files.json_text import dumps
from upi_gen.library.fields import fields_of
from upi_gen.library.schema import digest
from upi_gen.library.terms import Indexer
from upi_gen.reference import StoredRecord, product_key

SANDBOX_REASON = "Local sandbox code: the DSB did not issue it"

STATUSES = ("New", "Updated", "Deprecated", "Deleted")
"""In the order of a record's life."""

BY_UPI = "SELECT json, sandbox FROM records WHERE upi = ?"
BY_PRODUCT = "SELECT json, sandbox FROM records WHERE product = ?"

_BATCH_CHARACTERS = 100_000

_decode = msgspec.json.Decoder(float_hook=Decimal).decode
_sorted_json = msgspec.json.Encoder(decimal_format="number", order="sorted").encode

Outcome = Literal["new", "updated", "unchanged", "outdated"]


class Put(NamedTuple):
    outcome: Outcome
    disputed: bool = False
    """The library held another product or status for this UPI, with the same time of update."""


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
        self._connection = connection
        self._execute = connection.cursor().execute
        self._indexer = Indexer()
        self._unindexed: list[tuple[int | None, Mapping[str, Any]]] = []
        self._backlog = 0

    def put(self, record: Mapping[str, Any], fields: Mapping[str, Any]) -> Put:
        """Store a record, given its `fields_of`, unless the library has a later one for its UPI."""
        text = dumps(record).decode()
        upi = record["Identifier"]["UPI"]
        row = self._execute("SELECT id, json FROM records WHERE upi = ?", (upi,)).fetchone()
        if row is None:
            self._insert(record, fields, text)
            return Put("new")
        if row[1] == text:
            return Put("unchanged")
        held = _decode(row[1])
        disputed = updated(held) == updated(record) and _substance(held) != _substance(record)
        ours, theirs = _precedence(held), _precedence(record)
        if theirs <= ours:
            return Put("unchanged" if theirs == ours else "outdated", disputed)
        self._index()
        self._execute("DELETE FROM records WHERE id = ?", (row[0],))
        self._execute(
            "INSERT INTO terms (terms, rowid, text) VALUES ('delete', ?, ?)",
            (row[0], self._indexer.text(fields_of(held))),
        )
        self._insert(record, fields, text)
        return Put("updated", disputed)

    def finish(self) -> None:
        self._index()
        for path in self._indexer.paths:
            self._execute("INSERT OR IGNORE INTO paths VALUES (?)", (path,))

    def _insert(self, record: Mapping[str, Any], fields: Mapping[str, Any], text: str) -> None:
        row = self._execute(
            "INSERT INTO records (upi, product, sandbox, json) VALUES (?, ?, ?, ?)",
            (record["Identifier"]["UPI"], digest(product_key(record)), is_sandbox(record), text),
        ).lastrowid
        self._unindexed.append((row, fields))
        self._backlog += len(text)
        if self._backlog > _BATCH_CHARACTERS:
            self._index()

    def _index(self) -> None:
        rows = [(row, self._indexer.text(fields)) for row, fields in self._unindexed]
        self._connection.executemany("INSERT INTO terms (rowid, text) VALUES (?, ?)", rows)
        self._unindexed, self._backlog = [], 0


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
