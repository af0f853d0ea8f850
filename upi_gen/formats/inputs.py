"""The files of one run: what each holds, and its requests in batches."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal, TypeVar, cast

from upi_gen.formats import FileError
from upi_gen.formats.encoding import encoding_of, open_text
from upi_gen.formats.json.entries import Entry, json_entries
from upi_gen.formats.workbook import COMPOUND_FILE

T = TypeVar("T")

JSON_BATCH = 4000
"""With no worker's pipe to fit in. A longer batch has more like requests to answer together."""

_BATCH = 1000
_BATCH_CHARACTERS = 2_000_000
_START = 4096
_FIRST_OBJECT = 65_536
_OF_THE_DSB = {"header", "attributes", "record", "records"}
_FEWEST_KEYS = 3
_JSON = (".json", ".jsonl", ".ndjson")
_DELIMITED = (".csv", ".tsv", ".tab")
_WORKBOOKS = (".xlsx", ".xlsm")
_ZIP = b"PK\x03\x04"
_NOT_READ = {
    b"\x1f\x8b": "packed with gzip; unpack it first",
    b"SQLite format 3\0": "a database; name a library with --library",
    b"%PDF-": "a PDF file; export the trades as XLSX or CSV",
}
"""What a file is, by how it starts."""


class Input:
    """A file, or standard input if there is no path. It is opened when it is first looked at."""

    def __init__(self, path: Path | None, name: str) -> None:
        if path and (path.is_dir() or not path.exists()):
            raise FileError(f"{name}: {'this is a folder' if path.is_dir() else 'no such file'}")
        self.path = path
        self.name = name
        self.size = path.stat().st_size if path and path.is_file() else None
        """In bytes, if it can be read more than once."""

    @cached_property
    def stream(self) -> io.BufferedReader:
        return cast(io.BufferedReader, self.path.open("rb") if self.path else sys.stdin.buffer)

    @cached_property
    def kind(self) -> Literal["json", "rows", "delimited", "workbook"]:
        """What it holds: `json` is the DSB's requests, and `rows` flat trades in JSON."""
        kind = self._format()
        return "rows" if kind == "json" and _has_flat_rows(self._start(_FIRST_OBJECT)) else kind

    def _format(self) -> Literal["json", "delimited", "workbook"]:
        """By the name where that settles it, and else by how the file starts."""
        suffix = self.path.suffix.lower() if self.path else ""
        if suffix in _JSON:
            return "json"
        start = self._start()
        if start.startswith((_ZIP, COMPOUND_FILE)):
            return "workbook"
        for mark, cause in _NOT_READ.items():
            if start.startswith(mark):
                raise FileError(f"{self.name}: this is {cause}")
        if suffix in _WORKBOOKS:
            return "workbook"
        if suffix in _DELIMITED:
            return "delimited"
        lines = start.decode(encoding_of(start), "replace").strip().splitlines()
        if suffix == ".xls" and lines and lines[0].startswith("<"):
            raise FileError(f"{self.name}: this is HTML or XML; save it from Excel as XLSX or CSV")
        if not lines or lines[0].startswith("[") or any(each.startswith("{") for each in lines):
            return "json"
        has_cells = any(mark in line for line in lines for mark in ",;\t|")
        return "delimited" if has_cells or suffix == ".txt" else "json"

    @property
    def position(self) -> int:
        """How many bytes have been read."""
        if "stream" not in vars(self) or self.size is None:
            return 0
        return self.size if self.stream.closed else self.stream.tell()

    def json_batches(self, jobs: int) -> Iterator[list[Entry]]:
        with open_text(self.stream) as text:
            # A program at the other end of a pipe may wait for each answer before it asks again.
            size = _BATCH if jobs > 1 else JSON_BATCH if text.seekable() else 1
            yield from batched(json_entries(text, self.name), _length, size)

    def close(self) -> None:
        if "stream" in vars(self):
            self.stream.close()

    def _start(self, size: int = _START) -> bytes:
        if self.path is None or self.size is None:
            return self.stream.peek(size)
        with self.path.open("rb") as stream:
            return stream.read(size)


def what_it_is(start: bytes) -> str | None:
    """What a file that should be text is instead, by how it starts."""
    if start.startswith((_ZIP, COMPOUND_FILE)):
        return "a workbook or an archive"
    causes = (cause for mark, cause in _NOT_READ.items() if start.startswith(mark))
    return next(causes, "").partition(";")[0] or None


def _has_flat_rows(start: bytes) -> bool:
    """Whether the first object is a trade, with headings for keys, and not a request."""
    text = start.decode(encoding_of(start), "replace")
    try:
        first, _ = json.JSONDecoder().raw_decode(text, text.index("{"))
    except (ValueError, RecursionError):
        return False
    if not _OF_THE_DSB.isdisjoint(map(str.casefold, first)):
        return False
    from upi_gen.trades.headings import meaning_of

    flat = [key for key, value in first.items() if not isinstance(value, dict)]
    return len(flat) == len(first) >= _FEWEST_KEYS or any(map(meaning_of, flat))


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
