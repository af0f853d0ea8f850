"""Folders, zip and gzip: the files inside them, each opened only while it is read."""

import gzip
import io
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any, cast

from attrs import define

from upi_gen.formats import FileError
from upi_gen.formats.inputs import GZIP, Input

DAMAGE = (OSError, EOFError, UnicodeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
"""What reading a damaged file can raise."""

DEEPEST_PACKING = 4
MOST_FILES = 200_000
MOST_BYTES = 10_000_000_000
"""With `MOST_FILES`, the limit on what one archive holds."""
MOST_GROWTH = 500
"""How many times its own size an archive may unpack to. Only filler nears deflate's 1,032."""
ALWAYS_UNPACKED = 20_000_000

_ENCRYPTED = 1
_Read = Callable[[int], bytes]


class UnpackingError(FileError):
    """A packed file cannot be read on from some place."""


def walk(folder: Path, seen: set[Path] | None = None) -> Iterator[Path]:
    """Each file in a folder, at any depth, that is not hidden."""
    seen = set() if seen is None else seen
    if folder.resolve() not in seen:  # A link may lead back up.
        seen.add(folder.resolve())
        for path in sorted(folder.iterdir()):
            if not _is_hidden(path.name):
                yield from walk(path, seen) if path.is_dir() else [path]


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Each file in an archive that is not hidden."""
    if any(member.flag_bits & _ENCRYPTED for member in archive.infolist()):
        raise FileError("the archive has a password. Unpack it first")
    files = (member for member in archive.infolist() if not member.is_dir())
    return [member for member in files if not _is_hidden(PurePosixPath(member.filename).name)]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name in ("Thumbs.db", "desktop.ini")


@define
class _Allowance:
    """What one archive, with all that is packed inside it, has used of its limits."""

    size: int | None
    files: int = 0
    unpacked: int = 0

    def take(self, files: int, unpacked: int) -> None:
        self.files += files
        self.unpacked += unpacked
        if self.files > MOST_FILES:
            raise FileError(f"it holds more than the limit of {MOST_FILES:,} files")
        if self.unpacked > MOST_BYTES:
            raise FileError(f"it unpacks to more than the limit of {MOST_BYTES / 1e9:.0f} GB")
        if self.size is not None:
            _check_growth(self.size, self.unpacked)


def _check_growth(packed: int, unpacked: int) -> None:
    if unpacked > max(ALWAYS_UNPACKED, packed * MOST_GROWTH):
        raise FileError(
            f"it unpacks to more than the limit of {MOST_GROWTH} times its size."
            " If it really holds trades, unpack it first"
        )


class Unpacker(ExitStack):
    """Its inputs can be read until its block ends. It holds one archive open at a time."""

    def __init__(self) -> None:
        super().__init__()
        self._archive: zipfile.ZipFile | None = None
        self._spools = ""
        self.callback(self._close_archive)

    def inputs(self, path: Path | None, name: str) -> list[Input]:
        """The file, or standard input if there is no path, or all that is in it."""
        if path and path.is_dir():
            with _unpacking(name):
                # To open a pipe that nobody writes to would wait for ever.
                paths = [each for each in walk(path) if each.is_file() or not each.exists()]
            names = (_printable(each.relative_to(path).as_posix()) for each in paths)
            files = map(Input, paths, (f"{name.rstrip('/')}/{each}" for each in names))
            found = [each for file in files for each in self._beside_others(file, None, 0)]
        elif path and not path.exists():
            raise FileError(f"{name}: no such file")
        else:
            found = self._unpacked(Input(path, name), None, 0)
        if not found:
            what = "folder" if path and path.is_dir() else "archive"
            raise FileError(f"{name}: there is no file in this {what}")
        for file in found:
            file.has_company = len(found) > 1
            self.callback(file.close)
        return found

    def _beside_others(self, file: Input, allowance: _Allowance | None, depth: int) -> list[Input]:
        try:
            return self._unpacked(file, allowance, depth)
        except FileError as error:
            file.fault = error
            return [file]

    def _unpacked(self, file: Input, allowance: _Allowance | None, depth: int) -> list[Input]:
        with _unpacking(file.name):
            if not file.is_packed:
                return [file]
            if depth == DEEPEST_PACKING:
                raise FileError(f"archives are nested more than {DEEPEST_PACKING} deep")
            allowance = allowance or _Allowance(file.size)
            if file.start().startswith(GZIP):
                return self._unpacked(_gunzipped(file, allowance), allowance, depth + 1)
            return self._unzipped(file, allowance, depth + 1)

    def _unzipped(self, file: Input, allowance: _Allowance, depth: int) -> list[Input]:
        from upi_gen.formats.workbook.package import is_document

        path = file.path if file.path and file.is_on_disk else self._spooled(file)
        allowance.size = allowance.size or path.stat().st_size
        try:
            archive = self._opened(path)
        except zipfile.BadZipFile:
            raise FileError("this zip archive or workbook is damaged or cut short") from None
        if is_document(archive):
            return [file if path is file.path else file.inner(file.name, lambda: path.open("rb"))]
        listed = members(archive)
        # zipfile unpacks no more than the size that an entry declares.
        allowance.take(len(listed), sum(member.file_size for member in listed))
        found = []
        for member in listed:
            name = f"{file.name}/{_printable(member.filename)}"
            opener = partial(_buffered, name, partial(self._member, path, member))
            inner = file.inner(name, opener, member.file_size)
            found += self._beside_others(inner, allowance, depth)
        return found

    def _member(self, path: Path, member: zipfile.ZipInfo, stack: ExitStack) -> _Read:
        stream: Any = stack.enter_context(self._opened(path).open(member))
        return cast(_Read, stream.read1)

    def _opened(self, path: Path) -> zipfile.ZipFile:
        """A member that is open keeps its file open, though its archive is closed."""
        if self._archive is None or self._archive.filename != str(path):
            self._close_archive()
            self._archive = zipfile.ZipFile(path)
        return self._archive

    def _close_archive(self) -> None:
        if self._archive:
            self._archive.close()
        self._archive = None

    def _spooled(self, file: Input) -> Path:
        """A zip archive is read from its end, which a pipe or another archive does not allow."""
        self._spools = self._spools or self.enter_context(TemporaryDirectory(prefix="upi-gen-"))
        with closing(file), NamedTemporaryFile(dir=self._spools, delete=False) as spool:
            shutil.copyfileobj(file.stream, spool)
        return Path(spool.name)


def _gunzipped(file: Input, allowance: _Allowance) -> Input:
    """gzip declares no size that can be trusted, so its limits are kept as it is read."""
    taken = 0

    def unpack(stack: ExitStack) -> _Read:
        packed = _Counted(file.name, lambda inner: inner.enter_context(file.open()).read1)
        stream = gzip.GzipFile(fileobj=stack.enter_context(io.BufferedReader(packed)), mode="rb")
        stack.enter_context(stream)

        def read(size: int) -> bytes:
            nonlocal taken
            data = stream.read1(size)
            _check_growth(packed.tell(), stream.tell())
            allowance.take(0, new := max(stream.tell() - taken, 0))  # It may be read twice.
            taken += new
            return data

        return read

    return file.inner(file.name, partial(_buffered, file.name, unpack))


def _buffered(name: str, opener: Callable[[ExitStack], _Read]) -> io.BufferedReader:
    return io.BufferedReader(_Counted(name, opener))


class _Counted(io.RawIOBase):
    """A stream that knows its place, and whose damage is reported as that of the file."""

    def __init__(self, name: str, opener: Callable[[ExitStack], _Read]) -> None:
        self._name, self._size, self._stack = name, 0, ExitStack()
        with _unpacking(name):
            self._read = opener(self._stack)

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._size

    def readinto(self, buffer: Any) -> int:
        with _unpacking(self._name):
            data = self._read(len(buffer))
        self._size += len(data)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stack.close()
        super().close()


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except UnpackingError:
        raise
    except FileError as error:
        raise UnpackingError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
    except EOFError:
        raise UnpackingError(f"{name}: it is cut short") from None
    except (*DAMAGE, RuntimeError, ValueError) as error:  # Also a method that zipfile lacks.
        cause = getattr(error, "strerror", None) or f"it cannot be unpacked ({error})"
        raise UnpackingError(f"{name}: {cause}") from None


def _printable(name: str) -> str:
    """A name comes from the archive's maker, and goes to a terminal."""
    return name if name.isprintable() else ascii(name)[1:-1]
