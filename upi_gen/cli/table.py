"""Answers as a table for a person: one row each, with its problems and notices underneath."""

from collections.abc import Iterator, Sequence
from typing import TextIO

from rich.cells import cell_len
from rich.text import Text

from upi_gen.batch.wording import brief
from upi_gen.cli.terminal import console, printable
from upi_gen.pipeline.answers import Answer
from upi_gen.pipeline.explanation import Change
from upi_gen.problems import Problem, quote
from upi_gen.reference import StoredRecord

_HEADINGS = ("Source", "Status", "UPI", "CFI", "Short name", "Underlier")
_STATUS_STYLES = {"found": "green", "derived": "cyan", "issued": "yellow", "rejected": "bold red"}
_WIDTH_OF_A_FILE = 100


class AnswerTable:
    """Prints batch by batch, so that a long file needs no more memory than a short one."""

    def __init__(self, stream: TextIO) -> None:
        self._console = console(stream)
        if not self._console.is_terminal:
            self._console.width = _WIDTH_OF_A_FILE
        self._widths = [len(heading) for heading in _HEADINGS]
        self._started = False

    def show(self, answers: Sequence[tuple[str, Answer]]) -> None:
        answers = list(_with_parents(answers))
        rows = [_cells(source, answer) for source, answer in answers]
        for row in rows:
            self._widths = [
                max(pair) for pair in zip(self._widths, map(cell_len, row), strict=True)
            ]
        if rows and not self._started:
            self._row(_HEADINGS, ["bold"] * len(_HEADINGS))
            self._started = True
        for row, (_, answer) in zip(rows, answers, strict=True):
            self._row(row, ["dim", _STATUS_STYLES[answer.status], "bold", "", "", ""])
            for note in _notes(answer):
                self._note(note)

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


def _with_parents(answers: Sequence[tuple[str, Answer]]) -> Iterator[tuple[str, Answer]]:
    for source, answer in answers:
        yield source, answer
        if answer.parent is not None:
            yield "  its parent", answer.parent


def _cells(source: str, answer: Answer) -> list[str]:
    record = StoredRecord(answer.record or {})
    names = " / ".join(record.underlier_names)
    upi = f"{record.upi} (sandbox)" if answer.status == "issued" else record.upi
    texts = [
        source,
        answer.status,
        upi,
        record.field("ClassificationType"),
        record.field("ShortName"),
    ]
    return [printable(text or "") for text in [*texts, names]]


def _notes(answer: Answer) -> Iterator[Text]:
    for found in answer.problems:
        yield from _finding("problem", "red", found)
    for change in answer.changes or ():
        yield from _change(change)
    for found in answer.notices:
        yield from _finding("notice", "yellow", found)


def _finding(word: str, style: str, found: Problem) -> Iterator[Text]:
    place = f" at {_field(found.path)}" if found.path else ""
    yield Text.assemble((f"{word}{printable(place)}: ", style), printable(brief(found)))
    if found.hint:
        yield Text.assemble(("hint: ", "dim"), printable(found.hint))


def _change(change: Change) -> Iterator[Text]:
    yield Text.assemble(("changed: ", "cyan"), change.summary, (f" ({change.source})", "dim"))
    for field in change.fields:
        before, after = ("none" if each is None else quote(each) for each in field[1:])
        yield Text(printable(f"  {_field(field.path)}: {before} -> {after}"))


def _field(path: str) -> str:
    return path.removeprefix("/Attributes/").removeprefix("/")
