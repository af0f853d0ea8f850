"""What can go wrong with a library's file, in words that say what to do."""

import sqlite3
from pathlib import Path

from upi_gen.library.store import version_1

_CAUSES = {
    sqlite3.SQLITE_NOTADB: "this is not a upi-gen library",
    sqlite3.SQLITE_CORRUPT: "the library is damaged. Restore it, or import into a new one",
    sqlite3.SQLITE_BUSY: "another process has kept the library locked for too long",
    sqlite3.SQLITE_FULL: "the disk is full. The library keeps what it had",
    sqlite3.SQLITE_IOERR: "the disk failed or is full. The library keeps what it had",
    sqlite3.SQLITE_READONLY: "the library or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "cannot open the library. Check its permissions",
}
_LACKS = {
    "no such module: fts5": f"this Python's SQLite, {sqlite3.sqlite_version}, was built without "
    "FTS5, which importing and searching need. Use another build of Python or of SQLite",
    version_1.NO_TOKENIZER: f"SQLite {sqlite3.sqlite_version} cannot search a library of format "
    "version 1. Any `upi-gen import` into it migrates it",
}


class LibraryError(OSError):
    """The library cannot be opened, read or written. The message names the file and the cause."""


class LibraryLocked(LibraryError):
    """Another process holds a lock, for longer than the caller would wait."""


class Unsearchable(LibraryError):
    """This SQLite cannot open the full-text index. Look-ups do not need it."""


def explained(path: Path, error: sqlite3.Error) -> LibraryError:
    if lack := _LACKS.get(str(error)):
        return Unsearchable(f"{path}: {lack}")
    code = primary_code(error)
    kind = LibraryLocked if code == sqlite3.SQLITE_BUSY else LibraryError
    return kind(f"{path}: {_CAUSES.get(code, error)}")


def primary_code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
