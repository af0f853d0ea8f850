"""A workbook's ZIP archive: whether it is one, its limits, and its XML parts (ECMA-376 Part 2)."""

import posixpath
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import IO, NamedTuple
from urllib.parse import unquote
from zipfile import BadZipFile, ZipFile

from upi_gen.formats import FileError
from upi_gen.formats.workbook import COMPOUND_FILE
from upi_gen.formats.xml.reader import Document, Element, XmlError
from upi_gen.formats.xml.text import utf_8_chunks
from upi_gen.problems import quote

MOST_UNPACKED_BYTES = 250_000_000
MAIN_PART = "xl/workbook.xml"

_MOST_ELEMENTS = 1_048_576
_ENCRYPTED = "EncryptedPackage\0".encode("utf-16-le")
_XLS = "Workbook\0".encode("utf-16-le")
_RELATIVES = {
    "xl/workbook.bin": "a binary workbook (XLSB)",
    "meta-inf/manifest.xml": "an OpenDocument file (ODS)",
    "index/document.iwa": "an Apple Numbers file",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
}
"""What an archive is, by a part that it has."""
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, LookupError, OSError, RuntimeError, ValueError)
"""A damaged archive fails in zipfile or zlib in all of these ways."""


class Link(NamedTuple):
    kind: str
    """The last word of the relationship's type, which strict and transitional files share."""
    part: str


def is_document(archive: ZipFile) -> bool:
    """Whether an archive is a workbook or another office document, and not a folder of files."""
    marks = {"[content_types].xml", MAIN_PART, *_RELATIVES}
    return not marks.isdisjoint(map(_key, archive.namelist()))


class Package:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        if not (start := file.read(len(COMPOUND_FILE))):
            raise FileError(f"{name}: there is nothing in it")
        if start == COMPOUND_FILE:
            raise FileError(f"{name}: {_compound_file(file)}")
        with self._unpacking():
            self._archive = ZipFile(file)
        self._parts = {_key(part.filename): part for part in self._archive.infolist()}
        for part, what in _RELATIVES.items():
            if part in self._parts:
                raise FileError(f"{name}: this is {what}; save the trades as XLSX or CSV")
        if not is_document(self._archive):
            raise FileError(f"{name}: this is a ZIP archive, and not a workbook; unpack it first")
        # zipfile unpacks no more than the size that an entry declares.
        size = sum(part.file_size for part in self._parts.values())
        if size > MOST_UNPACKED_BYTES:
            raise FileError(
                f"{name}: it unpacks to {size / 1e6:,.0f} MB, and the limit is"
                f" {MOST_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet as CSV, which has no limit"
            )

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def links(self, part: str = "") -> dict[str, Link]:
        """The parts that one refers to, by ID. The package's own are those of no part."""
        folder, file = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        links = {}
        for link in self.elements(listing, "Relationship") if listing in self else ():
            target = posixpath.join("/", folder, link.get("Target", "").replace("\\", "/"))
            kind = link.get("Type", "").rpartition("/")[2]
            links[link.get("Id")] = Link(kind, posixpath.normpath(target).lstrip("/"))
        return links

    def elements(self, part: str, *names: str, most: int = _MOST_ELEMENTS) -> Iterator[Element]:
        with self._open(part) as stream:
            found = Document(stream, part, noun=names[0]).elements(*names)
            for count, (_, element) in enumerate(found, 1):
                if count > most:
                    limit = f"{most:,} {names[0]}s"
                    raise FileError(f"{self.name}: {quote(part)} is past the limit of {limit}")
                yield element

    def mentions(self, part: str, name: str) -> bool:
        """Whether a part may have an element of this name. It takes far less than parsing."""
        with self._open(part) as stream:
            return any(name.encode() in chunk for chunk in utf_8_chunks(stream))

    def damaged(self, cause: str) -> FileError:
        return FileError(f"{self.name}: this is not a readable XLSX workbook: {cause}")

    @contextmanager
    def _open(self, part: str) -> Iterator[IO[bytes]]:
        if part not in self:
            raise self.damaged(f"it lacks its part {quote(part)}")
        try:
            with self._unpacking(), self._archive.open(self._parts[_key(part)]) as stream:
                yield stream
        except XmlError as error:
            raise self.damaged(f"in {quote(part)}, {error.cause}") from None

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except _ZIP_FAULTS as error:
            raise self.damaged(quote(str(error) or "it is cut short")) from None


def _compound_file(file: IO[bytes]) -> str:
    """What a compound file is. Its streams' names start entries of 128 bytes ([MS-CFB] §2.6)."""
    file.seek(0)
    for entry in islice(iter(partial(file.read, 128), b""), MOST_UNPACKED_BYTES // 128):
        if entry.startswith(_ENCRYPTED):
            return "it has a password or a label that encrypts it; save a copy with neither"
        if entry.startswith(_XLS):
            return "this is an old Excel workbook (XLS); save the trades as XLSX or CSV"
    return "this is an old Excel file, or has a password; save it as XLSX or CSV, with none"


def _key(name: str) -> str:
    """Parts are named in any case, and some programs write them with Windows' separator."""
    return unquote(name).replace("\\", "/").lower()
