"""Answers as a table for a person: one row each, with its problems and notices underneath."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from rich.cells import cell_len
from rich.text import Text

from upi_gen.batch.output.wording import brief
from upi_gen.cli.terminal import console, printable
from upi_gen.pipeline.answers import Answer
from upi_gen.problems import Problem, quote
from upi_gen.reference import Json, StoredRecord

_HEADINGS = ("Source", "Status", "UPI", "CFI", "Short name", "Underlier")
_STATUS_STYLES = {"found": "green", "derived": "cyan", "issued": "yellow", "rejected": "bold red"}
_WIDTH_OF_A_FILE = 100


Note = tuple[str, str, str]
"""A word, its style, and what follows it."""


class Table:
    """Prints batch by batch, so that a long file needs no more memory than a short one."""

    class Row(NamedTuple):
        cells: Sequence[str]
        styles: Sequence[str]
        notes: Iterable[Note]

    def __init__(self, stream: TextIO, headings: Sequence[str]) -> None:
        self._console = console(stream)
        if not self._console.is_terminal:
            self._console.width = _WIDTH_OF_A_FILE
        self._headings: Sequence[str] | None = headings
        self._widths = [len(heading) for heading in headings]

    def add(self, rows: Sequence[Row]) -> None:
        rows = [row._replace(cells=list(map(printable, row.cells))) for row in rows]
        for row in rows:
            lengths = map(cell_len, row.cells)
            self._widths = [max(pair) for pair in zip(self._widths, lengths, strict=True)]
        if rows and self._headings:
            self._row(self._headings, ["bold"] * len(self._headings))
            self._headings = None
        for cells, styles, notes in rows:
            self._row(cells, styles)
            for word, style, text in notes:
                self._note(Text.assemble((printable(word and f"{word}: "), style), printable(text)))

    def _note(self, note: Text) -> None:
        for index, line in enumerate(note.wrap(self._console, max(self._console.width - 4, 20))):
            line.rstrip()
            self._console.print(Text("    " if index else "  ") + line, soft_wrap=True)

    def _row(self, cells: Sequence[str], styles: Sequence[str]) -> None:
        line = Text()
        for cell, width, style in zip(cells, self._widths, styles, strict=True):
            line.append(cell, style).append(" " * (width - cell_len(cell) + 2))
        line.rstrip()
        self._console.print(line, soft_wrap=True)


class Shown(NamedTuple):
    source: str
    answer: Answer
    headings: Mapping[Problem, str] = {}
    """The user's own heading for a finding."""
    assumed: Sequence[str] = ()
    read: Sequence[Json] = ()
    """Each value that a document states, with its place."""


class AnswerTable(Table):
    def __init__(self, stream: TextIO) -> None:
        super().__init__(stream, _HEADINGS)

    def show(self, answers: Sequence[Shown]) -> None:
        self.add(
            [
                Table.Row(
                    _cells(*each[:2]),
                    ["dim", _STATUS_STYLES[each.answer.status], "bold", "", "", ""],
                    _notes(each),
                )
                for each in _with_parents(answers)
            ]
        )


def _with_parents(answers: Sequence[Shown]) -> Iterator[Shown]:
    for each in answers:
        yield each
        if each.answer.parent is not None:
            yield Shown("  its parent", each.answer.parent)


def _cells(source: str, answer: Answer) -> list[str]:
    record = StoredRecord(answer.record or {})
    names = " / ".join(record.underlier_names)
    upi = f"{record.upi} (sandbox)" if answer.status == "issued" else record.code
    texts = [
        source,
        answer.status,
        upi,
        record.field("ClassificationType"),
        record.field("ShortName"),
    ]
    return [text or "" for text in [*texts, names]]


def _notes(shown: Shown) -> Iterator[Note]:
    _, answer, headings, assumed, read = shown
    for each in read:
        yield "read", "dim", "{heading} = {value}, from line {line}: {path}".format_map(each)
    for found in answer.problems:
        yield from _finding("problem", "red", found, headings)
    yield from (("assumed", "cyan", each) for each in assumed)
    for change in answer.changes or ():
        yield "changed", "cyan", f"{change.summary} ({change.source})"
        for field in change.fields:
            before, after = ("none" if each is None else quote(each) for each in field[1:])
            yield "", "", f"  {_field(field.path)}: {before} -> {after}"
    for found in answer.notices:
        yield from _finding("notice", "yellow", found, headings)


def _finding(
    word: str, style: str, found: Problem, headings: Mapping[Problem, str]
) -> Iterator[Note]:
    place = headings.get(found) or _field(found.path)
    yield f"{word} at {place}" if place else word, style, brief(found)
    if found.hint:
        yield "hint", "dim", found.hint


def _field(path: str) -> str:
    return path.removeprefix("/Attributes/").removeprefix("/")
