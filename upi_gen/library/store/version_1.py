"""A library of format version 1: how its index is asked, and how it becomes one of today's.

It held each record's JSON whole in a table `records`. Its lists are as they still are.
"""

import sqlite3
from collections.abc import Callable, Iterator
from hashlib import blake2b

from upi_gen.library.fields import fields_of
from upi_gen.library.store.outlines import Split, Splitter, decode
from upi_gen.library.store.schema import MARKS, RECORD_TABLES, RECORDS_VIEW
from upi_gen.library.store.terms import phrase
from upi_gen.library.store.writer import RecordWriter

NO_TOKENIZER = "error in tokenizer constructor"
"""What SQLite says of its index before 3.27, which brought an option that it has."""

_PAGE = 8192


class Index:
    """It has a column for the UPI, and a digest for each other field's value."""

    table = "terms"

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.paths = [path for (path,) in connection.execute("SELECT path FROM paths")]

    def word(self, text: str, prefix: bool) -> list[str]:
        return [phrase(text, prefix)]

    def field(self, path: str, value: object, prefix: bool) -> list[str]:
        if path == "/Identifier/UPI":
            return [f"upi : {phrase(str(value), prefix)}"]
        values = self._values_starting(path, str(value)) if prefix else [value]
        texts = (f"{path}={each}".casefold().encode(errors="replace") for each in values)
        return [blake2b(text, digest_size=8).hexdigest() for text in texts]

    def _values_starting(self, path: str, start: str) -> list[object]:
        sql = "SELECT json FROM records WHERE id IN (SELECT rowid FROM terms WHERE terms MATCH ?)"
        rows = self._connection.execute(sql, (phrase(start, prefix=True),))
        values = {str(fields_of(decode(text)).get(path, "")).casefold() for (text,) in rows}
        return [value for value in values if value.startswith(start.casefold())]


def is_version_1(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA user_version").fetchone() == (1,))


def migrate(connection: sqlite3.Connection, progress: Callable[[int, int], object]) -> None:
    """Rewrite every record, within the caller's transaction."""
    execute = connection.execute
    execute("PRAGMA secure_delete = OFF")  # Or all that is dropped would be written once more.
    _drop_index(connection)
    for statement in RECORD_TABLES:
        execute(statement)
    done, (total,) = 0, execute("SELECT count(*) FROM records").fetchone()
    progress(done, total)
    writer = RecordWriter(connection)
    for count in writer.store_all(_records(connection, writer)):
        done += count
        progress(done, total)
    for statement in ("DROP TABLE records", "DROP TABLE paths", RECORDS_VIEW, *MARKS):
        execute(statement)


def _records(connection: sqlite3.Connection, writer: RecordWriter) -> Iterator[Split]:
    sql, last = "SELECT id, json FROM records WHERE id > ? ORDER BY id LIMIT ?", 0
    splitter = Splitter()
    while True:
        writer.wait()
        if not (rows := connection.execute(sql, (last, _PAGE)).fetchall()):
            return
        for _, text in rows:
            yield splitter.quickly(text) or splitter.learning(text, decode(text))
        last = rows[-1][0]


def _drop_index(connection: sqlite3.Connection) -> None:
    try:
        connection.execute("DROP TABLE terms")
    except sqlite3.OperationalError as error:
        if NO_TOKENIZER not in str(error):
            raise
        # A table that cannot be opened cannot be dropped either.
        connection.execute("PRAGMA writable_schema = ON")
        connection.execute("DELETE FROM sqlite_master WHERE name = 'terms'")
        connection.execute("PRAGMA writable_schema = OFF")
        for part in ("data", "idx", "config"):
            connection.execute(f"DROP TABLE terms_{part}")
