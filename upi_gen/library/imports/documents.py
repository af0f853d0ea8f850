"""From the paths that a person names to the documents inside them: folders, gzip and zip."""

import gzip
import io
import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from upi_gen.formats import FileError
from upi_gen.formats.archives import DEEPEST_PACKING, members, walk
from upi_gen.formats.inputs import GZIP, ZIP

LOOK_AHEAD = 1 << 16

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_SQLITE_SUFFIXES = ("", "-wal", "-shm", "-journal")


class Document(NamedTuple):
    name: str
    stream: io.BufferedReader
    is_workbook: bool = False


class CountingFile(io.FileIO):
    """A file that knows how much of it has been read, whatever unpacks it."""

    bytes_read = 0

    def readinto(self, buffer: Any) -> int:
        view, size = memoryview(buffer), 0
        # A pipe gives what it has, which may be too little to tell a file's kind by.
        while size < len(view) and (more := super().readinto(view[size:])):
            size += more
        self.bytes_read += size
        return size


def files_under(paths: Iterable[Path], library: Path) -> list[Path]:
    """Each file named, and each that is not hidden in each folder named. Never the library."""
    own = {Path(f"{library.resolve()}{suffix}") for suffix in _SQLITE_SUFFIXES}
    files: list[Path] = []
    for path in paths:
        path.stat()  # A mistyped name stops the import before it starts.
        files += walk(path) if path.is_dir() else [path]
    return [file for file in files if Path(os.path.realpath(file)) not in own]


def documents(name: str, packed: Any, depth: int = 0) -> Iterator[Document]:
    """The documents in a binary stream, which may be one itself. Its first bytes tell."""
    stream = io.BufferedReader(packed, LOOK_AHEAD)
    start = stream.peek(4)
    if not start.startswith((GZIP, *ZIP)):
        yield Document(name, stream, start.startswith(_OLD_WORKBOOK))
    elif depth == DEEPEST_PACKING:
        raise FileError(f"archives are nested more than {DEEPEST_PACKING} deep")
    elif start.startswith(GZIP):
        yield from documents(name, gzip.GzipFile(fileobj=stream, mode="rb"), depth + 1)
    else:
        yield from _members(name, stream, depth + 1)


def _members(name: str, stream: io.BufferedReader, depth: int) -> Iterator[Document]:
    from upi_gen.formats.workbook.package import is_document

    if not stream.seekable():
        raise FileError("a zip archive cannot be read from a pipe")
    try:
        with zipfile.ZipFile(stream) as archive:
            if is_document(archive):
                yield Document(name, stream, is_workbook=True)
                return
            for member in members(archive):
                with archive.open(member) as packed:
                    yield from documents(f"{name}/{member.filename}", packed, depth)
    except (RuntimeError, ValueError) as error:  # Such as a method that zipfile lacks.
        raise FileError(f"the archive cannot be unpacked: {error}") from None
