"""Importing files. Each is told by its content, and goes in as one transaction."""

import logging
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple

from upi_gen.formats import FileError
from upi_gen.formats.archives import DAMAGE
from upi_gen.formats.delimited.rows import text_lines
from upi_gen.formats.encoding import encoding_of, open_text
from upi_gen.library.imports.documents import (
    LOOK_AHEAD,
    CountingFile,
    Document,
    documents,
    files_under,
)
from upi_gen.library.imports.entries import Entries, from_export, from_json, unreadable
from upi_gen.library.imports.exports import Unflattener, is_export
from upi_gen.library.imports.lists import KINDS, ListReader, kinds_headed
from upi_gen.library.imports.tables import (
    Heading,
    HeadingError,
    RowError,
    Rows,
    find_heading,
    heading_among,
    rows_under,
    sheet_rows_under,
)
from upi_gen.library.imports.verdicts import review
from upi_gen.library.store.database import Database
from upi_gen.library.store.outlines import Splitter
from upi_gen.library.store.writer import Put, RecordWriter
from upi_gen.problems import Problem, problem, quote

_ROWS_BETWEEN_STEPS = 64
_MOST_NAMED = 10
_JSON_LINE = re.compile(r'^[ \t]*\{\s*"', re.MULTILINE)
_LEARN = """
    INSERT INTO learnt_names VALUES (?, ?, ?) ON CONFLICT (id)
    DO UPDATE SET name = excluded.name, updated = excluded.updated
    WHERE (excluded.updated, excluded.name) > (updated, name)
"""
_KNOWN_KINDS = (
    "it holds neither JSON records nor a table that we know. The heading of one has "
    f"Identifier_UPI, or ISIN_ISIN, or {' or '.join(map(str, KINDS))}"
)


class Finding(NamedTuple):
    """Something that an import left out, or kept with a fault."""

    source: str
    """The file and, where there is one, the line."""
    problem: Problem
    kept: bool

    def __str__(self) -> str:
        if self.problem.code == "import_remark":
            return f"{self.source}: {self.problem}"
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
    for folder in (path for path in paths if not any(path in (f, *f.parents) for f in files)):
        remark = problem("import_remark", remark="nothing was read, since it holds no file to read")
        report(Finding(str(folder), remark, kept=True))
    done, total = 0, sum(sizes)
    counts: Counter[str] = Counter()
    splitter = Splitter()
    for file, size in zip(files, sizes, strict=True):
        try:
            with database.writing() as connection:
                job = _Import(connection, splitter, encoding, report)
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
        splitter: Splitter,
        encoding: str | None,
        report: Callable[[Finding], object],
    ) -> None:
        self.connection = connection
        self.splitter = splitter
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
            yield file.bytes_read

    def _document(self, document: Document) -> Iterator[None]:
        name, stream, is_workbook = document
        before = self.counts.total()
        try:
            yield from self._workbook(name, stream) if is_workbook else self._text(name, stream)
        except HeadingError as error:
            self._leave_out(name, problem("unreadable_file", reason=error))
            return
        if self.counts.total() == before:
            self._remark(name, "nothing was read, since it holds no record and no row")
        self.counts["files"] += 1

    def _text(self, name: str, stream: BufferedReader) -> Iterator[None]:
        def warn(remark: str) -> None:
            self._remark(name, remark.removeprefix(f"{name}: "))

        head = stream.peek(LOOK_AHEAD)
        start = head.decode(encoding_of(head), "replace")
        opens_json = start.lstrip()[:1] in "{["  # So does an empty file: a day with no news.
        if not opens_json and (heading := find_heading(start, _is_known)):
            lines = text_lines(stream, name, self.encoding, warn)
            yield from self._table(name, heading, rows_under(heading, lines))
        elif opens_json or _JSON_LINE.search(start):
            refuse = partial(self._refuse, name)
            with open_text(stream) as text:
                yield from self._records(name, from_json(text, self.splitter, refuse, warn))
        else:
            raise HeadingError(_KNOWN_KINDS)

    def _workbook(self, name: str, stream: BufferedReader) -> Iterator[None]:
        from upi_gen.formats.workbook.reader import open_workbook

        with open_workbook(stream, name) as book:
            tabs = (tab for tab in book.sheets if tab.visible)
            headings = {tab: heading_among(book.rows(tab), _is_known) for tab in tabs}
            if not any(headings.values()):
                raise HeadingError(_KNOWN_KINDS)
            for tab in book.sheets:
                if heading := headings.get(tab):
                    source = f"{name}/{tab.name}" if len(book.sheets) > 1 else name
                    rows = sheet_rows_under(heading, book.rows(tab))
                    yield from self._table(source, heading, rows)
                elif next(book.rows(tab), None):
                    self._remark(name, f"the sheet {quote(tab.name)} was passed over")

    def _table(self, name: str, heading: Heading, rows: Rows) -> Iterator[None]:
        reader = (Unflattener if is_export(heading.columns) else ListReader)(heading.columns)
        if others := reader.passed_over:
            named = ", ".join(map(quote, others[:_MOST_NAMED]))
            more = f", and {len(others) - _MOST_NAMED} more" if others[_MOST_NAMED:] else ""
            self._remark(name, f"columns that were passed over: {named}{more}")
        if isinstance(reader, Unflattener):
            return self._records(name, from_export(reader, rows, partial(self._refuse, name)))
        return self._list(name, reader, rows)

    def _list(self, name: str, reader: ListReader, rows: Rows) -> Iterator[None]:
        for index, (line, cells) in enumerate(rows):
            done = [cells] if isinstance(cells, RowError) else reader.store(self.connection, cells)
            for each in done:
                if isinstance(each, RowError):
                    self._refuse(name, line, unreadable(each))
                    continue
                counted_as, remark = each
                self.counts[counted_as] += 1
                if remark:
                    self._remark(f"{name}:{line}", remark)
            if index % _ROWS_BETWEEN_STEPS == 0:
                yield

    def _records(self, name: str, entries: Entries) -> Iterator[None]:
        for lines, reviews, rivals in self.writer.store(entries, review):
            self.connection.executemany(_LEARN, (each for one in reviews for each in one.names))
            self.counts["new"] += len(lines) - len(rivals)
            self.counts.update(put.outcome for put in rivals.values())
            faults = {place: each for one in reviews for place, each in one.faults.items()}
            for place in sorted({*faults, *(at for at, put in rivals.items() if put.disputed)}):
                put = rivals.get(place, Put("new"))
                self._judge(f"{name}:{lines[place]}", put, *faults.get(place, ([], True)))
            yield

    def _judge(self, source: str, put: Put, faults: list[Problem], is_dated: bool) -> None:
        """Say what is amiss with a record."""
        kept = put.outcome != "outdated"
        if put.outcome == "unchanged" or (not kept and is_dated):
            faults = []  # They were said before, or are past and may well have been mended.
        self.counts["faulty"] += bool(faults and kept)
        disputes = [problem("disputed_record", upi=put.disputed)] if put.disputed else []
        for fault in faults + disputes:
            self.report(Finding(source, fault, kept))

    def _remark(self, source: str, remark: str) -> None:
        self.report(Finding(source, problem("import_remark", remark=remark), kept=True))

    def _refuse(self, name: str, line: int, why: Problem) -> None:
        self._leave_out(f"{name}:{line}", why)

    def _leave_out(self, source: str, why: Problem) -> None:
        self.counts["unreadable"] += 1
        self.report(Finding(source, why, kept=False))


def _is_known(columns: list[str]) -> bool:
    return is_export(columns) or bool(kinds_headed(columns))
