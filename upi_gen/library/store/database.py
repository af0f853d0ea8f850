"""The library's file: opening it, and sharing it among threads and processes.

At rest it is one file in SQLite's rollback mode, which can be read from a read-only folder. A
writer turns on the write-ahead log, so that readers carry on, and the last to leave turns it off.
"""

import os
import sqlite3
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from upi_gen.library.store import version_1
from upi_gen.library.store.errors import LibraryError, explained, primary_code
from upi_gen.library.store.schema import APPLICATION_ID, FORMAT_VERSION, STATEMENTS

_PATIENCE = 900
"""Seconds to wait for another writer, which may be importing a full download."""

_CACHE_KIB = 64_000
_ANY_READ = "PRAGMA schema_version"
_NO_LOG = ("SQLITE_READONLY_DIRECTORY", "SQLITE_CANTOPEN")


class _Connection(sqlite3.Connection):
    waits = True
    frozen_at: tuple[int, int, bool] | None = None
    """Set if it takes no locks, and so is good only while the file stays in this state."""


class Database:
    """Connections to one library, made when needed and lent to one caller at a time."""

    def __init__(self, path: Path, writable: bool, waits: bool = True) -> None:
        self.path = path
        self.writable = writable
        self._waits = waits
        self._impatient: Database | None = None
        self._file = path.absolute()
        self._idle: list[_Connection] = []
        self._release = weakref.finalize(self, _leave, self._idle)
        _OPEN.add(self)

    def __reduce__(self) -> tuple[object, ...]:
        return Database, (self._file, self.writable, self._waits)

    def check(self) -> None:
        """Refuse now what could not be used later. A writable library is made if it is absent."""
        try:
            if self.writable and not (self._file.exists() and self._file.stat().st_size):
                self._create()
            self._idle.append(self._connect())
        except sqlite3.Error as error:
            raise explained(self.path, error) from error
        if self.writable and not all(os.access(each, os.W_OK) for each in self._places()):
            self.close()
            raise self._refuse("the library or its folder is read-only")

    def impatient(self) -> "Database":
        if self._impatient is None:
            self._impatient = Database(self.path, writable=False, waits=False)
            self._impatient._file = self._file
        return self._impatient

    def close(self) -> None:
        if self._impatient:
            self._impatient.close()
        self._release()

    def rows(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        """The result of one query. Every look-up comes this way, so it is kept short."""
        try:
            connection, rows = self._start(sql, values)
            self._give_back(connection)
            return rows
        except UnicodeEncodeError:
            return []  # Text with half a surrogate pair equals nothing that is stored.
        except sqlite3.Error as error:
            raise explained(self.path, error) from error

    def revision(self) -> object:
        """SQLite counts for each connection: the commits of others, and its own changes."""
        with self._lent() as connection:
            return (
                connection,
                _patiently(connection, "PRAGMA data_version"),
                connection.total_changes,
            )

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A connection whose queries all see one state of the library."""
        with self._lent() as connection:
            connection.execute("BEGIN")
            _patiently(connection, _ANY_READ)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A connection whose changes are all kept, or none."""
        self.migrate(lambda done, total: None)
        with self._transaction() as connection:
            yield connection

    def migrate(self, progress: Callable[[int, int], object]) -> bool:
        """Bring an older library to today's format, all at once or not at all. True if it was."""
        if self.rows("PRAGMA user_version") == [(FORMAT_VERSION,)]:
            return False
        with self._transaction() as connection:
            if not version_1.is_version_1(connection):
                return False  # Another process did it while this one waited.
            version_1.migrate(connection, progress)
        # Without this the library is as sound, and later imports use the room that was freed.
        with self._lent() as connection, suppress(sqlite3.OperationalError):
            connection.execute("PRAGMA temp_store = FILE")
            connection.execute("VACUUM")
        return True

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        if not self.writable:
            raise self._refuse("the library was opened for reading: pass create=True to change it")
        with self._lent() as connection:
            # Until a read has opened the log, a process that is leaving may turn it off again.
            while _patiently(connection, "PRAGMA journal_mode = WAL") == [("wal",)]:
                _patiently(connection, _ANY_READ)
                if _patiently(connection, "PRAGMA journal_mode") == [("wal",)]:
                    break
            connection.execute("PRAGMA temp_store = MEMORY")
            connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            _patiently(connection, "BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def _lent(self) -> Iterator[sqlite3.Connection]:
        """A connection whose transaction is committed at the end, or else rolled back."""
        try:
            connection, _ = self._start(_ANY_READ)
            try:
                with connection:
                    yield connection
            finally:
                self._give_back(connection)
        except sqlite3.Error as error:
            raise explained(self.path, error) from error

    def _start(self, sql: str, values: Sequence[object] = ()) -> tuple[_Connection, list[Any]]:
        """Borrow a connection and run a first statement, on a new one if the file has moved on."""
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self._connect()
        try:
            try:
                if connection.frozen_at is None or connection.frozen_at == self._state():
                    return connection, _patiently(connection, sql, values)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname not in _NO_LOG:
                    raise
            connection.close()
            connection = self._connect()
            return connection, _patiently(connection, sql, values)
        except BaseException:
            connection.close()
            raise

    def _state(self) -> tuple[int, int, bool]:
        """When the file last changed, its size, and whether it has a log."""
        status = self._file.stat()
        return status.st_mtime_ns, status.st_size, Path(f"{self._file.resolve()}-wal").exists()

    def _give_back(self, connection: _Connection) -> None:
        self._idle.append(connection)
        if not self._release.alive:
            _leave(self._idle)

    def _places(self) -> tuple[Path, Path]:
        return self._file, self._file.resolve().parent

    def _create(self) -> None:
        if not self._file.parent.is_dir():
            raise self._refuse("cannot create a library: its folder does not exist")
        with closing(sqlite3.connect(":memory:")) as trial:  # If this fails, no file is left.
            for statement in STATEMENTS:
                trial.execute(statement)
        with closing(self._open("mode=rwc")) as connection:
            connection.execute("PRAGMA page_size = 8192")
            _patiently(connection, "BEGIN IMMEDIATE")
            if not connection.execute("SELECT 1 FROM sqlite_master").fetchall():
                for statement in STATEMENTS:
                    connection.execute(statement)
            _patiently(connection, "COMMIT")

    def _connect(self) -> _Connection:
        if not self._release.alive:
            raise self._refuse("the library is closed")
        if not self._file.exists():
            raise self._refuse("there is no such library. `upi-gen import` creates one")
        if not self._file.is_file():
            raise self._refuse("this is not a upi-gen library, which is a file")
        # An ordinary connection may recover or checkpoint a file, so look first with one that
        # cannot. Reading the header with open() would drop this process's locks on the file.
        with closing(self._open("immutable=1")) as untouching:
            untouching.execute("PRAGMA writable_schema = ON")  # Bear with a half-written file.
            self._check_format(untouching)
        try:
            # Even a reader asks for write access, to recover from a writer that was killed.
            return self._ready("mode=rw")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname not in _NO_LOG:
                raise
        # The log is on and is not there, as in a copy, and none can be made in this folder.
        state = self._state()
        if state[-1]:
            return self._ready("mode=rw")
        connection = self._ready("immutable=1")
        connection.frozen_at = state
        return connection

    def _ready(self, mode: str) -> _Connection:
        connection = self._open(mode)
        try:
            self._check_format(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _open(self, mode: str) -> _Connection:
        connection = sqlite3.connect(
            f"{uri_of(self._file)}?{mode}",
            timeout=0.5 if self._waits else 0,
            factory=_Connection,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        connection.waits = self._waits
        return connection

    def _check_format(self, connection: sqlite3.Connection) -> None:
        [(application,)] = _patiently(connection, "PRAGMA application_id")
        [(version,)] = _patiently(connection, "PRAGMA user_version")
        if application != APPLICATION_ID:
            raise self._refuse("this is not a upi-gen library")
        if version > FORMAT_VERSION:
            raise self._refuse(
                f"the library has format version {version}, and this upi-gen reads up to "
                f"version {FORMAT_VERSION}. Upgrade upi-gen"
            )

    def _refuse(self, cause: str) -> LibraryError:
        return LibraryError(f"{self.path}: {cause}")


def uri_of(file: PurePath) -> str:
    r"""An absolute path as SQLite takes it. It refuses a host, so a share's server is in the path.

    >>> from pathlib import PureWindowsPath
    >>> uri_of(PureWindowsPath(r"\\server\share\dsb #1.db")), uri_of(PureWindowsPath("C:/dsb.db"))
    ('file:////server/share/dsb%20%231.db', 'file:///C:/dsb.db')
    """
    path = quote(os.fsencode(file.as_posix()), safe="/:")
    return f"file://{path}" if path.startswith("/") else f"file:///{path}"


def _patiently(
    connection: sqlite3.Connection, sql: str, values: Sequence[object] = ()
) -> list[Any]:
    """Wait for a lock. SQLite's own wait is deaf to Ctrl-C, and skipped for a change of mode."""
    deadline = None
    while True:
        try:
            return connection.execute(sql, values).fetchall()
        except sqlite3.OperationalError as error:
            if isinstance(connection, _Connection) and not connection.waits:
                raise
            deadline = deadline or time.monotonic() + _PATIENCE
            if primary_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _leave(idle: list[_Connection]) -> None:
    """Close connections. SQLite lets only the last one anywhere turn the log off."""
    with suppress(IndexError):
        while True:
            with closing(idle.pop()) as connection, suppress(sqlite3.Error):
                connection.execute("PRAGMA busy_timeout = 0")
                connection.execute(_ANY_READ).fetchall()
                connection.execute("PRAGMA journal_mode = DELETE").fetchall()


def _before_fork() -> None:
    """A child must inherit no connection: it would believe that it held the parent's locks."""
    for database in list(_OPEN):
        _leave(database._idle)


_OPEN: weakref.WeakSet[Database] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork)
