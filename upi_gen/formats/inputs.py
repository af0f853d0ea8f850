"""The files of one run: what each holds, and its requests in batches."""

import io
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePath
from typing import Literal, TypeVar, cast

from upi_gen.formats import FileError
from upi_gen.formats.encoding import encoding_of, open_text
from upi_gen.formats.json.entries import Entry, json_entries
from upi_gen.formats.workbook import COMPOUND_FILE

T = TypeVar("T")
Kind = Literal["json", "rows", "delimited", "workbook", "xml", "unreadable"]

GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")

JSON_BATCH = 4000
"""With no worker's pipe to fit in. A longer batch has more like requests to answer together."""

_BATCH = 1000
_BATCH_CHARACTERS = 2_000_000
_START = 4096
_FIRST_OBJECT = 65_536
_OF_THE_DSB = {"header", "attributes", "record", "records"}
_A_KEY_OF_THE_DSB = re.compile(rf"(?i)\b({'|'.join(_OF_THE_DSB)}|identifier|derived)\W*:")
_MOST_DAMAGED = 10
_FEWEST_KEYS = 3
_JSON = (".json", ".jsonl", ".ndjson")
_DELIMITED = (".csv", ".tsv", ".tab")
_WORKBOOKS = (".xlsx", ".xlsm")
_XML = (".xml", ".fpml")
_NOT_READ = {
    GZIP: "packed with gzip; unpack it first",
    b"SQLite format 3\0": "a database; name a library with --library",
    b"%PDF-": "a PDF file; export the trades as XLSX or CSV",
}
"""What a file is, by how it starts."""


class Input:
    """A file, or standard input if there is no path. It is open only while it is read."""

    def __init__(self, path: Path | None, name: str) -> None:
        self.path = path
        """On disk: the file itself, or the archive that holds it."""
        self.name = name
        self.is_on_disk = self.can_reopen = path is not None and path.is_file()
        self.size = path.stat().st_size if path and self.is_on_disk else None
        """In bytes, if that is known."""
        self.has_company = False
        """It is one of a folder's or an archive's files, and its fault must not stop the others."""
        self.fault: FileError | None = None
        self._opener: Callable[[], io.BufferedReader] | None = None
        self._stream: io.BufferedReader | None = None
        self._closed_at = 0

    def inner(
        self, name: str, opener: Callable[[], io.BufferedReader], size: int | None = None
    ) -> "Input":
        """A file that is packed in this one."""
        file = Input(None, name)
        file.path, file.size, file._opener = self.path, size, opener
        file.can_reopen = self.can_reopen or size is not None
        return file

    def open(self) -> io.BufferedReader:
        """A new stream from the start or, if it can be read only once, the one that there is."""
        if self._stream and not self.can_reopen:
            return self._stream
        if self._opener:
            return self._opener()
        return cast(io.BufferedReader, self.path.open("rb") if self.path else sys.stdin.buffer)

    @property
    def stream(self) -> io.BufferedReader:
        self._stream = self._stream or self.open()
        return self._stream

    def start(self, size: int = _START) -> bytes:
        if not self.can_reopen:
            return self.stream.peek(size)
        with self.open() as stream:
            return stream.read(size)

    @cached_property
    def kind(self) -> Kind:
        """What it holds: `json` is the DSB's requests, and `rows` flat trades in JSON.

        One that has company and is `unreadable` has its `fault`. Any other raises it.
        """
        try:
            if self.fault:
                raise self.fault
            kind = self._format()
            return "rows" if kind == "json" and _has_flat_rows(self.start(_FIRST_OBJECT)) else kind
        except FileError as error:
            if not self.has_company:
                raise
            self.fault = error
            return "unreadable"

    @property
    def is_packed(self) -> bool:
        """Whether it starts as an archive does, and is not named as a workbook."""
        return self.start().startswith((GZIP, *ZIP)) and not self.name.lower().endswith(_WORKBOOKS)

    @property
    def is_named_as_trades(self) -> bool:
        """A folder's other files, such as its notes, may be passed over."""
        return self._suffix in (*_JSON, *_DELIMITED, *_WORKBOOKS, *_XML, ".xls", ".zip", "")

    @property
    def _suffix(self) -> str:
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    def _format(self) -> Kind:
        """By the name where that settles it, and else by how the file starts."""
        suffix = self._suffix
        if suffix in _JSON:
            return "json"
        start = self.start()
        if start.startswith((*ZIP, COMPOUND_FILE)):
            return "workbook"
        for mark, cause in _NOT_READ.items():
            if start.startswith(mark):
                raise FileError(f"{self.name}: this is {cause}")
        if suffix in _WORKBOOKS:
            return "workbook"
        text = start.decode(encoding_of(start), "replace").strip()
        if suffix == ".xls" and text.startswith("<"):
            raise FileError(f"{self.name}: this is HTML or XML; save it from Excel as XLSX or CSV")
        if suffix in _DELIMITED and not text.startswith("<?xml"):
            return "delimited"
        if suffix in _XML or text.startswith("<"):
            return "xml"
        lines = text.splitlines()
        if not lines or lines[0].startswith("[") or any(each.startswith("{") for each in lines):
            return "json"
        has_cells = any(mark in line for line in lines for mark in ",;\t|")
        return "delimited" if has_cells or suffix == ".txt" or self.has_company else "json"

    @property
    def position(self) -> int:
        """How many bytes have been read."""
        if self._stream is None or self.size is None:
            return self._closed_at
        return self.size if self._stream.closed else self._stream.tell()

    def json_batches(self, jobs: int) -> Iterator[list[Entry]]:
        # A program at the other end of a pipe may wait for each answer before it asks again.
        waits = not (self.can_reopen or self.stream.seekable())
        with open_text(self.stream) as text:
            size = _BATCH if jobs > 1 else 1 if waits else JSON_BATCH
            yield from batched(json_entries(text, self.name), _length, size)

    def close(self, *, unread: bool = False) -> None:
        """If it `can_reopen`, its `stream` then starts again."""
        if self._stream:
            self._stream.close()
            self._closed_at = 0 if unread else self.size or 0
            self._stream = None if self.can_reopen else self._stream


def what_it_is(start: bytes) -> str | None:
    """What a file that should be text is instead, by how it starts."""
    if start.startswith((*ZIP, COMPOUND_FILE)):
        return "a workbook or an archive"
    causes = (cause for mark, cause in _NOT_READ.items() if start.startswith(mark))
    return next(causes, "").partition(";")[0] or None


def _has_flat_rows(start: bytes) -> bool:
    """Whether the first sound object is a trade, with headings for keys, and not a request."""
    first = _first_object(start.decode(encoding_of(start), "replace"))
    if not first or not _OF_THE_DSB.isdisjoint(map(str.casefold, first)):
        return False
    from upi_gen.trades.headings import meaning_of

    flat = [key for key, value in first.items() if not isinstance(value, dict)]
    return len(flat) == len(first) >= _FEWEST_KEYS or any(map(meaning_of, flat))


def _first_object(text: str) -> dict[str, object] | None:
    """A damaged object is passed over, unless it may be the DSB's, whose parts look like rows."""
    for opening in islice(re.finditer("{", text), _MOST_DAMAGED):
        if _A_KEY_OF_THE_DSB.search(text, 0, opening.start()):
            break
        with suppress(ValueError, RecursionError):
            return dict(json.JSONDecoder().raw_decode(text, opening.start())[0])
    return None


def batched(
    items: Iterator[T], length: Callable[[T], int], size: int = _BATCH
) -> Iterator[list[T]]:
    """Batches of at most `size` items, and fewer of long ones."""
    while True:
        batch, characters = [], 0
        for item in islice(items, size):
            batch.append(item)
            characters += length(item)
            if characters > _BATCH_CHARACTERS:
                break
        if not batch:
            return
        yield batch


def _length(entry: Entry) -> int:
    return len(entry[2]) if isinstance(entry[2], str) else 0
