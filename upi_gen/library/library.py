"""The library as its callers see it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import starmap
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from upi_gen.library.queries.nearest import nearest
from upi_gen.library.queries.query import AllOf, Field, Query, Word
from upi_gen.library.queries.search import Finder, Page
from upi_gen.library.store import sandbox
from upi_gen.library.store.database import Database
from upi_gen.library.store.errors import Unsearchable
from upi_gen.library.store.records import BY_CODE, BY_PRODUCT, stored
from upi_gen.library.store.schema import digest
from upi_gen.pipeline.conversion import to_json
from upi_gen.pipeline.derive import Resolution
from upi_gen.pipeline.lookup import identify
from upi_gen.problems import Problem
from upi_gen.reference import StoredRecord
from upi_gen.wire.product import AnyRecord

if TYPE_CHECKING:
    from upi_gen.library.imports.job import Finding

RecordT = TypeVar("RecordT", bound=AnyRecord)

_NAMES = """
    SELECT name FROM listed_names WHERE id = ?1 UNION ALL
    SELECT name FROM learnt_names WHERE id = ?1
"""
_BATCH = 500
_EXAMPLES = 10


class Library:
    """A `Reference` in one SQLite file. Threads may share it, and it pickles as its path."""

    def __init__(self, database: Database, allowed_sources: frozenset[str] | None) -> None:
        self._database = database
        self._allowed_sources = allowed_sources

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        create: bool = False,
        allowed_sources: Iterable[str] | None = None,
    ) -> Self:
        """Open a library to read or, with `create`, to change, making it if it is absent."""
        database = Database(Path(path), create)
        database.check()
        return cls(database, None if allowed_sources is None else frozenset(allowed_sources))

    def impatient(self) -> Self:
        """A reader for an event loop: it raises `LibraryLocked` where this one would wait.

        It is closed with this one.
        """
        return type(self)(self._database.impatient(), self._allowed_sources)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Library {self._database.path}>"

    def revision(self) -> object:
        """A value that equals an earlier one only if no one has changed the library since."""
        return self._database.revision()

    def record(self, upi: str) -> StoredRecord | None:
        rows = self._database.rows(BY_CODE, (upi,))
        return stored(rows[0]) if rows else None

    def may_hold(self, use_case: str) -> bool:
        return True

    def matches(self, key: str) -> Sequence[StoredRecord]:
        return list(map(stored, self._database.rows(BY_PRODUCT, (digest(key),))))

    def name(self, identifier: str) -> str | None:
        rows = self._database.rows(_NAMES, (identifier,))
        return next((name for (name,) in rows if name), "") if rows else None

    def isin(self, source: str, identifier: str) -> str | None:
        sql = "SELECT isin FROM isins WHERE source = ? AND id = ?"
        rows = self._database.rows(sql, (str(source), identifier))
        return rows[0][0] if rows else None

    def permits(self, source: str) -> bool:
        return self._allowed_sources is None or source in self._allowed_sources

    def index_classes(self, index: str) -> Collection[str] | None:
        sql = "SELECT asset_class FROM proprietary_indices WHERE name = ?"
        rows = self._database.rows(sql, (index,))
        if rows or self._database.rows("SELECT 1 FROM proprietary_indices LIMIT 1"):
            return [asset_class for (asset_class,) in rows]
        return None

    def records(self) -> Iterator[StoredRecord]:
        """Every record, in the order of their codes. A slow caller keeps no writer waiting."""
        sql = "SELECT json, sandbox, upi FROM records WHERE upi > ? ORDER BY upi LIMIT ?"
        last = ""
        while rows := self._database.rows(sql, (last, _BATCH)):
            yield from map(stored, rows)
            last = rows[-1][-1]

    def paths(self) -> list[str]:
        """The fields that can be searched, such as `/Header/AssetClass`."""
        with self._database.reading() as connection:
            return sorted(Finder(connection).paths)

    def search(
        self,
        words: Iterable[str] = (),
        fields: Iterable[tuple[str, object]] = (),
        *,
        page: int = 1,
        page_size: int = 20,
    ) -> Page:
        """The records that have all of the words and all of the (name, value) fields.

        Case is ignored. A field's name is the end of its path, and its value must match whole.
        """
        words = words.split() if isinstance(words, str) else words
        query = AllOf(*(Word(word) for word in words if word.strip()), *starmap(Field, fields))
        return self.find(query, page=page, page_size=page_size)

    def find(self, query: Query, *, page: int = 1, page_size: int = 20) -> Page:
        """The records that meet a query, which may have alternatives, exclusions and prefixes."""
        if page < 1 or page_size < 1:
            raise ValueError("page and page_size start at 1")
        with self._database.reading() as connection:
            return Finder(connection).page(query, (page - 1) * page_size, page_size)

    def holding(self, value: object) -> int:
        """How many records have this whole value, in any case, as one of their attributes.

        Like `example`, it serves hints, and so finds nothing where a search would fail.
        """
        with suppress(Unsearchable), self._database.reading() as connection:
            return Finder(connection).holding(value)
        return 0

    def example(self, header: Mapping[str, str], value: str) -> StoredRecord | None:
        """A live record with this header that has exactly this value among its attributes."""
        records = []
        with suppress(Unsearchable), self._database.reading() as connection:
            records = Finder(connection).having(header, value, _EXAMPLES)
        return next((each for each in records if each.is_live and each.has_attribute(value)), None)

    def nearest(self, record: Mapping[str, Any]) -> tuple[Problem, ...]:
        """Notices that name the stored products closest to a record, and how each differs."""
        with self._database.reading() as connection:
            return nearest(Finder(connection), record)

    def migrate(self, progress: Callable[[int, int], object] | None = None) -> bool:
        """Bring an older library to today's format, as its first write would. True if it was older.

        `progress` is told how many records are done, and of how many.
        """
        return self._database.migrate(progress or (lambda done, total: None))

    def import_files(
        self,
        *paths: str | PathLike[str],
        encoding: str | None = None,
        report: "Callable[[Finding], object] | None" = None,
        progress: Callable[[Path, int, int], object] | None = None,
    ) -> Counter[str]:
        """Import files and folders, each file in one transaction, and count the outcomes.

        `report` is told of all that is left out or is kept with a fault; by default that is logged.
        `progress` is told the file at hand, the bytes read so far, and those of all the files.
        """
        from upi_gen.library.imports.job import import_files

        return import_files(self._database, list(map(Path, paths)), encoding, report, progress)

    def issue(self, resolution: Resolution[RecordT]) -> Resolution[RecordT]:
        """Give a derived product a sandbox code, which it keeps. Other answers are left alone."""
        if resolution.status != "derived" or not resolution.record.attributes.product.has_upi:
            return resolution
        with self._database.writing() as connection:
            sandbox.issue(connection, to_json(resolution.record))
        record, notices, status = identify(resolution.record, resolution.notices, self)
        return Resolution(record, tuple(dict.fromkeys(notices)), status)
