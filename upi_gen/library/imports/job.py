"""Importing files. Each is told by its content, and goes in as one transaction."""

import logging
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from io import BufferedReader
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import text_lines
from upi_gen.formats.encoding import encoding_of, open_text
from upi_gen.formats.json.entries import Entry, json_entries
from upi_gen.formats.json.text import JsonError, dumps, loads
from upi_gen.library.fields import fields_of
from upi_gen.library.imports.documents import (
    DAMAGE,
    LOOK_AHEAD,
    CountingFile,
    Document,
    documents,
    files_under,
)
from upi_gen.library.imports.exports import Unflattener, is_export
from upi_gen.library.imports.lists import KINDS, kinds_headed, read_heading
from upi_gen.library.imports.tables import Heading, HeadingError, RowError, find_heading, rows_under
from upi_gen.library.imports.verdicts import vet, why_not_a_record
from upi_gen.library.store.database import Database
from upi_gen.library.store.records import Put, RecordWriter, is_sandbox, updated
from upi_gen.problems import Problem, problem
from upi_gen.reference import Json

_Rows = Iterator[tuple[int, list[str] | RowError]]
_Entry = tuple[int, Json | Problem]
"""A line, and the record that starts on it or why none does."""

_CACHE_KIB = 64_000
_BATCH = 64
_JSON_LINE = re.compile(r'^[ \t]*\{\s*"', re.MULTILINE)
_STRAY = re.compile("[\udc80-\udcff]")
_LEARN = """
    INSERT INTO learnt_names VALUES (?, ?, ?) ON CONFLICT (id)
    DO UPDATE SET name = excluded.name, updated = excluded.updated
    WHERE (excluded.updated, excluded.name) > (updated, name)
"""
_KNOWN_KINDS = (
    "it holds neither JSON records nor a CSV that we know. The heading of one has Identifier_UPI, "
    f"or {' or '.join(','.join(kind.columns) for kind in KINDS)}"
)


class Finding(NamedTuple):
    """Something that an import left out, or kept with a fault."""

    source: str
    """The file and, where there is one, the line."""
    problem: Problem
    kept: bool

    def __str__(self) -> str:
        return f"{self.source}: {'kept' if self.kept else 'left out'}: {self.problem}"


class _Damaged(Exception):
    """A file could not be read to its end, so none of it can be trusted."""


def import_files(
    database: Database,
    paths: Sequence[Path],
    encoding: str | None,
    report: Callable[[Finding], object] | None,
    progress: Callable[[Path, int, int], object] | None,
) -> Counter[str]:
    report = report or logging.getLogger("upi_gen.library").warning
    files = files_under(paths, database.path)
    sizes = [file.stat().st_size if file.is_file() else 0 for file in files]
    done, total = 0, sum(sizes)
    counts: Counter[str] = Counter()
    for file, size in zip(files, sizes, strict=True):
        try:
            with database.writing() as connection:
                job = _Import(connection, encoding, report)
                for position in _guarded(file, job.run(file)):
                    if progress:
                        progress(file, done + min(position, size), total)
            counts += job.counts
        except _Damaged as error:
            report(Finding(str(file), problem("unreadable_file", reason=error), kept=False))
            counts["unreadable"] += 1
        done += size
    return counts


def _guarded(file: Path, steps: Iterator[int]) -> Iterator[int]:
    try:
        yield from steps
    except (FileError, *DAMAGE) as error:
        if isinstance(error, BrokenPipeError):
            raise  # From reporting, and no fault of the file.
        reason = getattr(error, "strerror", None) or str(error)
        raise _Damaged(reason.removeprefix(f"{file}: ")) from None


class _Import:
    """The import of one file, with all that is packed in it. Its steps yield after each batch."""

    def __init__(
        self,
        connection: sqlite3.Connection,
        encoding: str | None,
        report: Callable[[Finding], object],
    ) -> None:
        connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self.connection = connection
        self.encoding = encoding
        self.report = report
        self.writer = RecordWriter(connection)
        self.counts: Counter[str] = Counter()

    def run(self, path: Path) -> Iterator[int]:
        """Now and then, yields how many bytes of the file have been read."""
        with CountingFile(path) as file:
            yield 0
            for document in documents(str(path), file):
                for _ in self._document(document):
                    yield file.bytes_read
            self.writer.finish()
            yield file.bytes_read

    def _document(self, document: Document) -> Iterator[None]:
        name, stream = document
        head = stream.peek(LOOK_AHEAD)
        start = head.decode(encoding_of(head), "replace")
        heading = None
        opens_json = start.lstrip()[:1] in "{["  # So does an empty file: a day with no news.
        if not opens_json:
            heading = find_heading(start, lambda cells: is_export(cells) or kinds_headed(cells))
        try:
            if heading:
                yield from self._table(name, heading, stream)
            elif opens_json or _JSON_LINE.search(start):
                with open_text(stream) as text:
                    yield from self._records(name, _from_json(self._entries(name, text)))
            else:
                raise HeadingError(_KNOWN_KINDS)
            self.counts["files"] += 1
        except HeadingError as error:
            self._leave_out(name, problem("unreadable_file", reason=error))

    def _entries(self, name: str, text: TextIO) -> Iterator[Entry]:
        warned = False
        # Given the file's name, the reader would go by its suffix as well as by its content.
        for source, line, entry in json_entries(text, "JSON"):
            if not warned and type(entry) is str and not entry.isascii() and _STRAY.search(entry):
                self._remark(name, f"line {line} is not UTF-8, and was read as Windows-1252")
                warned = True
            yield source, line, entry

    def _table(self, name: str, heading: Heading, stream: BufferedReader) -> Iterator[None]:
        def warn(remark: str) -> None:
            self._remark(name, remark.removeprefix(f"{name}: "))

        rows = rows_under(heading, text_lines(stream, name, self.encoding, warn))
        if is_export(heading.columns):
            return self._records(name, _from_export(heading, rows))
        return self._list(name, heading, rows)

    def _list(self, name: str, heading: Heading, rows: _Rows) -> Iterator[None]:
        kind, positions = read_heading(heading.columns)
        for index, (line, cells) in enumerate(rows):
            try:
                if isinstance(cells, RowError):
                    raise cells
                remark = kind.store(self.connection, *(cells[each].strip() for each in positions))
            except RowError as error:
                self._leave_out(f"{name}:{line}", _unreadable(error))
                continue
            self.counts[kind.counted_as] += 1
            if remark:
                self._remark(f"{name}:{line}", remark)
            if index % _BATCH == 0:
                yield

    def _records(self, name: str, entries: Iterator[_Entry]) -> Iterator[None]:
        # One stage at a time for a whole batch is a good deal faster than one record at a time.
        while batch := list(islice(entries, _BATCH)):
            lines, records = [], []
            for line, entry in batch:
                if isinstance(entry, Problem):
                    self._leave_out(f"{name}:{line}", entry)
                else:
                    lines.append(line)
                    records.append(entry)
            fields = list(map(fields_of, records))
            puts = self.writer.put(records, fields)
            for line, record, its_fields, put in zip(lines, records, fields, puts, strict=True):
                self.counts[put.outcome] += 1
                if put.outcome != "unchanged":
                    for fault in self._review(record, its_fields, put):
                        self.report(Finding(f"{name}:{line}", fault, put.outcome != "outdated"))
            yield

    def _review(self, record: Json, fields: Json, put: Put) -> list[Problem]:
        """Learn a record's names, and say what is amiss with it."""
        faults, names = vet(record, fields)
        # An outdated record teaches too, or the order of the files would matter.
        if names and not is_sandbox(record):
            self.connection.executemany(_LEARN, [(*each, updated(record)) for each in names])
        if put.outcome == "outdated" and updated(record):
            faults = []  # They are past, and a later record may well have mended them.
        elif faults and put.outcome != "outdated":
            self.counts["faulty"] += 1
        if put.disputed:
            faults.append(problem("disputed_record", upi=record["Identifier"]["UPI"]))
        return faults

    def _remark(self, source: str, remark: str) -> None:
        self.report(Finding(source, problem("import_remark", remark=remark), kept=True))

    def _leave_out(self, source: str, why: Problem) -> None:
        self.counts["unreadable"] += 1
        self.report(Finding(source, why, kept=False))


def _from_json(entries: Iterator[Entry]) -> Iterator[_Entry]:
    for _, line, entry in entries:
        try:
            if isinstance(entry, Problem):
                raise JsonError(entry)
            yield line, _checked(loads(entry, first_line=line), "\\u" in entry)
        except JsonError as error:
            yield line, error.problem


def _from_export(heading: Heading, rows: _Rows) -> Iterator[_Entry]:
    unflattener = Unflattener(heading.columns)
    for line, cells in rows:
        try:
            if isinstance(cells, RowError):
                raise cells
            yield line, _checked(unflattener.record(cells), "\\u" in "".join(cells))
        except RowError as error:
            yield line, _unreadable(error)


def _checked(value: Json, has_escapes: bool) -> Json | Problem:
    reason = why_not_a_record(value)
    try:
        if has_escapes:
            dumps(value)
    except UnicodeEncodeError:
        reason = "it holds half a surrogate pair, which is not Unicode"
    return _unreadable(reason) if reason else value


def _unreadable(reason: object) -> Problem:
    return problem("unreadable_line", reason=reason)
