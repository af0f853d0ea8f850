"""Finding records by words and by the values of fields."""

import sqlite3
from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial
from typing import NamedTuple

from upi_gen.library.queries.query import AllOf, AnyOf, Field, Not, Query, Word
from upi_gen.library.store import terms, version_1
from upi_gen.library.store.records import stored
from upi_gen.reference import StoredRecord

_MOST_SORTED = 5_000


class Page(NamedTuple):
    """Some of the records that a search found, in the order of their codes."""

    total: int
    """How many it found on all pages."""
    records: list[StoredRecord]


class _Match(NamedTuple):
    """The records that an FTS5 expression matches or, since its NOT needs two sides, the others."""

    expression: str
    """Empty, it matches nothing."""
    negated: bool = False

    def opposite(self) -> "_Match":
        return _Match(self.expression, not self.negated)


def paths_named(name: str, paths: Iterable[str]) -> list[str]:
    """The paths that end with a name, which may itself be a path.

    >>> paths_named("level", ["/Header/Level", "/Attributes/OtherLevel"])
    ['/Header/Level']
    """
    ending = f"/{name.strip('/')}".casefold()
    return [path for path in paths if path.casefold().endswith(ending)]


class Finder:
    """Answers queries from one state of the library."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        is_old = version_1.is_version_1(connection)
        self._index = version_1.Index(connection) if is_old else terms.Index(connection)
        self._hits = f"SELECT rowid FROM {self._index.table} WHERE {self._index.table} MATCH ?"
        self.paths: Collection[str] = self._index.paths
        self._named = cache(partial(paths_named, paths=self.paths))

    def page(self, query: Query, skip: int, most: int) -> Page:
        match = self._match(query)
        total = self._count(match)
        if skip >= total:
            return Page(total, [])
        # A few hits are fetched and sorted. For many, the + has SQLite walk the codes in order.
        column = "+id" if total > _MOST_SORTED else "id"
        among = f"WHERE {column} {'NOT IN' if match.negated else 'IN'} ({self._hits})"
        condition, values = (among, [match.expression]) if match.expression else ("", [])
        page = f"SELECT id FROM records {condition} ORDER BY upi LIMIT ? OFFSET ?"
        rows = self._connection.execute(
            f"SELECT json, sandbox FROM records WHERE id IN ({page}) ORDER BY upi",
            (*values, min(most, total), skip),
        )
        return Page(total, list(map(stored, rows)))

    def holding(self, value: object) -> int:
        return self._count(_Match(self._as_attribute(value)))

    def having(self, header: Mapping[str, str], value: str, most: int) -> list[StoredRecord]:
        """Any few records with this header and this attribute value. None is counted or sorted."""
        words = self._match(Word(value)).expression
        if not self._connection.execute(f"{self._hits} LIMIT 1", (words,)).fetchall():
            return []  # As for most mistyped values, and far sooner than asking each field.
        product = [self._match(Field(f"/Header/{name}", each)) for name, each in header.items()]
        expression, _ = _all_of([*product, _Match(self._as_attribute(value))])
        sql = f"SELECT json, sandbox FROM records WHERE id IN ({self._hits} LIMIT {most})"
        return list(map(stored, self._connection.execute(sql, (expression,)) if expression else ()))

    def _as_attribute(self, value: object) -> str:
        paths = (path for path in self.paths if path.startswith("/Attributes/"))
        return self._either_field(paths, value, prefix=False)

    def _count(self, match: _Match) -> int:
        execute, hits = self._connection.execute, 0
        if match.expression:
            (hits,) = execute(
                f"SELECT count(*) FROM ({self._hits})", (match.expression,)
            ).fetchone()
        if match.negated:
            hits = execute("SELECT count(*) FROM records").fetchone()[0] - hits
        return hits

    def _match(self, query: Query) -> _Match:
        match query:
            case Word(text, prefix):
                return _Match(_either(self._index.word(text, prefix)))
            case Field(name, value, prefix):
                return _Match(self._either_field(self._named(name), value, prefix))
            case Not(part):
                return self._match(part).opposite()
            case AllOf(parts):
                return _all_of([self._match(part) for part in parts])
            case AnyOf(parts):
                return _all_of([self._match(part).opposite() for part in parts]).opposite()
        raise TypeError(f"a query cannot be {type(query).__name__}")

    def _either_field(self, paths: Iterable[str], value: object, prefix: bool) -> str:
        return _either(each for path in paths for each in self._index.field(path, value, prefix))


def _either(expressions: Iterable[str]) -> str:
    joined = " OR ".join(filter(None, expressions))
    return joined and f"({joined})"


def _all_of(matches: list[_Match]) -> _Match:
    wanted = [match.expression for match in matches if not match.negated]
    unwanted = _either(match.expression for match in matches if match.negated)
    if not wanted:
        return _Match(unwanted, negated=True)
    if not all(wanted):
        return _Match("")
    both = f"({' AND '.join(wanted)})"
    return _Match(f"({both} NOT {unwanted})" if unwanted else both)
