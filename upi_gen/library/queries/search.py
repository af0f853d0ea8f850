"""Finding records by words and by the values of fields."""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from upi_gen.library.store.records import stored
from upi_gen.library.store.terms import UPI_PATH, field_term, phrase
from upi_gen.reference import StoredRecord

_HITS = "SELECT rowid FROM terms WHERE terms MATCH ?"
_MOST_SORTED = 5_000


class Page(NamedTuple):
    """Some of the records that a search found, in the order of their UPIs."""

    total: int
    """How many it found on all pages."""
    records: list[StoredRecord]


def known_paths(connection: sqlite3.Connection) -> list[str]:
    return [path for (path,) in connection.execute("SELECT path FROM paths")]


def paths_named(name: str, paths: Iterable[str]) -> list[str]:
    """The paths that end with a name, which may itself be a path.

    >>> paths_named("level", ["/Header/Level", "/Attributes/OtherLevel"])
    ['/Header/Level']
    """
    ending = f"/{name.strip('/')}".casefold()
    return [path for path in paths if path.casefold().endswith(ending)]


def search(
    connection: sqlite3.Connection,
    words: Iterable[str],
    fields: Iterable[tuple[str, object]],
    skip: int,
    most: int,
) -> Page:
    """The records that have every word and every field's value."""
    paths = known_paths(connection)
    clauses = [phrase(word) for word in words if word.strip()]
    for name, value in fields:
        terms = [
            f"upi : {phrase(str(value))}" if path == UPI_PATH else field_term(path, value)
            for path in paths_named(name, paths)
        ]
        if not terms:
            return Page(0, [])
        clauses.append(f"({' OR '.join(terms)})")
    return hits(connection, " AND ".join(clauses), skip, most)


def hits(connection: sqlite3.Connection, query: str, skip: int, most: int) -> Page:
    """One page of the records that match an FTS5 query, or of all if it is empty."""
    values: Sequence[object] = (query,) if query else ()
    source = f"({_HITS})" if query else "records"
    (total,) = connection.execute(f"SELECT count(*) FROM {source}", values).fetchone()
    if skip >= total:
        return Page(total, [])
    # A few hits are fetched and sorted. For many, the + has SQLite walk the UPIs in order instead.
    column = "+id" if total > _MOST_SORTED else "id"
    condition = f"WHERE {column} IN ({_HITS})" if query else ""
    page = f"SELECT id FROM records {condition} ORDER BY upi LIMIT ? OFFSET ?"
    rows = connection.execute(
        f"SELECT json, sandbox FROM records WHERE id IN ({page}) ORDER BY upi",
        (*values, min(most, total), skip),
    )
    return Page(total, list(map(stored, rows)))
