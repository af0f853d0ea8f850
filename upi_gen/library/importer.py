"""Importing files. Each is told by its content, and goes in as one transaction."""

import logging
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TextIO

from upi_gen.files import FileError
from upi_gen.files.encoding import encoding_of, open_text
from upi_gen.files.json_input import json_entries
from upi_gen.files.json_text import JsonError, loads
from upi_gen.library.database import Database
from upi_gen.library.fields import fields_of
from upi_gen.library.flattened import Unflattener, is_export
from upi_gen.library.lists import KINDS, kinds_headed
from upi_gen.library.records import RecordWriter, is_sandbox, updated
from upi_gen.library.rows import Heading, RowError, find_heading, rows_under
from upi_gen.library.unpacking import (
    DAMAGE,
    LOOK_AHEAD,
    CountingFile,
    Document,
    documents,
    files_under,
)
from upi_gen.library.vetting import vet, why_not_a_record
from upi_gen.problems import Problem, problem
from upi_gen.reference import Json

_CACHE_KIB = 64_000
_ROWS_BETWEEN_REPORTS = 1000
_JSON_LINE = re.compile(r'^\s*\{\s*"', re.MULTILINE)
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
                job = _Import(connection, report)
                for position in _guarded(job.run(file)):
                    if progress:
                        progress(file, done + min(position, size), total)
            counts += job.counts
        except _Damaged as error:
            report(Finding(str(file), problem("unreadable_file", reason=error), kept=False))
            counts["unreadable"] += 1
        done += size
    return counts


def _guarded(steps: Iterator[int]) -> Iterator[int]:
    try:
        yield from steps
    except (FileError, *DAMAGE) as error:
        if isinstance(error, BrokenPipeError):
            raise  # From reporting, and no fault of the file.
        reason = getattr(error, "strerror", None) or str(error)
        raise _Damaged(reason) from None


class _Import:
    """The import of one file, with all that is packed in it. Its steps yield after each row."""

    def __init__(self, connection: sqlite3.Connection, report: Callable[[Finding], object]) -> None:
        connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self.connection = connection
        self.report = report
        self.writer = RecordWriter(connection)
        self.counts: Counter[str] = Counter()

    def run(self, path: Path) -> Iterator[int]:
        """Now and then, yields how many bytes of the file have been read."""
        with CountingFile(path) as file:
            for document in documents(str(path), file):
                for row, _ in enumerate(self._document(document)):
                    if row % _ROWS_BETWEEN_REPORTS == 0:
                        yield file.bytes_read
            self.writer.finish()
            yield file.bytes_read

    def _document(self, document: Document) -> Iterator[None]:
        name, stream = document
        head = stream.peek(LOOK_AHEAD)
        start = re.sub("\r\n?", "\n", head.decode(encoding_of(head), "replace"))
        heading = None
        opens_json = start.lstrip()[:1] in "{["  # So does an empty file: a day with no news.
        if not opens_json:
            heading = find_heading(start, lambda cells: is_export(cells) or kinds_headed(cells))
        with open_text(stream) as text:
            if heading:
                yield from self._table(name, heading, text)
            elif opens_json or _JSON_LINE.search(start):
                yield from self._json(name, text)
            else:
                self._leave_out(name, problem("unreadable_file", reason=_KNOWN_KINDS))

    def _json(self, name: str, text: TextIO) -> Iterator[None]:
        self.counts["files"] += 1
        for _, line, entry in json_entries(text, name):
            source = f"{name}:{line}"
            try:
                if isinstance(entry, Problem):
                    raise JsonError(entry)
                self._record(source, loads(entry, first_line=line))
            except JsonError as error:
                self._leave_out(source, error.problem)
            except RowError as error:
                self._leave_out(source, problem("unreadable_line", reason=error))
            yield

    def _table(self, name: str, heading: Heading, text: TextIO) -> Iterator[None]:
        try:
            take = self._export(heading) if is_export(heading.columns) else self._list(heading)
        except FileError as error:
            self._leave_out(f"{name}:{heading.line}", problem("unreadable_file", reason=error))
            return
        self.counts["files"] += 1
        for line, cells in rows_under(heading, text):
            try:
                if isinstance(cells, RowError):
                    raise cells
                take(f"{name}:{line}", cells)
            except RowError as error:
                self._leave_out(f"{name}:{line}", problem("unreadable_line", reason=error))
            yield

    def _export(self, heading: Heading) -> Callable[[str, list[str]], None]:
        unflattener = Unflattener(heading.columns)
        return lambda source, cells: self._record(source, unflattener.record(cells))

    def _list(self, heading: Heading) -> Callable[[str, list[str]], None]:
        kind, *others = kinds_headed(heading.columns)
        if others:
            both = " and as ".join(",".join(each.columns) for each in (kind, *others))
            raise FileError(f"its heading can be read as {both}. Give each list a file of its own")
        positions = kind.positions(heading.columns)
        for column, places in zip(kind.columns, positions, strict=True):
            if len(places) > 1:
                raise FileError(f'two columns are headed "{column}"')

        def take(source: str, cells: list[str]) -> None:
            remark = kind.store(self.connection, *(cells[place].strip() for (place,) in positions))
            self.counts[kind.counted_as] += 1
            if remark:
                self.report(Finding(source, problem("overruled", what=remark), kept=True))

        return take

    def _record(self, source: str, record: Json) -> None:
        if reason := why_not_a_record(record):
            raise RowError(reason)
        fields = fields_of(record)
        try:
            outcome, disputed = self.writer.put(record, fields)
        except UnicodeEncodeError:
            raise RowError("its text holds half a surrogate pair, which is not Unicode") from None
        self.counts[outcome] += 1
        if outcome == "unchanged":
            return
        faults, names = vet(record, fields)
        # An outdated record teaches too, or the order of the files would matter.
        for identifier, name in names if names and not is_sandbox(record) else ():
            self.connection.execute(_LEARN, (identifier, name, updated(record)))
        if disputed:
            upi = record["Identifier"]["UPI"]
            self.report(Finding(source, problem("disputed_record", upi=upi), outcome != "outdated"))
        if faults and outcome != "outdated":
            self.counts["faulty"] += 1
            for fault in faults:
                self.report(Finding(source, fault, kept=True))

    def _leave_out(self, source: str, why: Problem) -> None:
        self.counts["unreadable"] += 1
        self.report(Finding(source, why, kept=False))
