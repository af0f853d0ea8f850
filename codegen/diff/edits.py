"""`--apply`: editing the code-list tables. Every byte outside the edited rows stays as it was."""

import csv
import io
import os
import shutil
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Literal

from attrs import frozen

from codegen.naming import snake
from codegen.tables import Row, SpecError
from codegen.vocabulary import CodeList

Action = Literal["add", "retire", "restore"]

RETIREMENTS = "spec/retirements.csv"
_SUCCESSOR = "a value that is in today's list"


@frozen
class Edit:
    action: Action
    codes: CodeList
    value: str


class _Table:
    """The lines of a table, numbered as its rows are. A line may come to hold several rows."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines = [line.decode() for line in path.read_bytes().splitlines(keepends=True)]
        self.ending = _ending(self.lines[0]) or "\n"

    def add(self, cells: Sequence[str], after: int) -> None:
        """A file that does not end its last line goes on not doing so."""
        line = self.lines[after - 1]
        row = _written(cells)
        self.lines[after - 1] += row + self.ending if _ending(line) else self.ending + row

    def retire(self, row: Row, retirement: str) -> None:
        """`retired` is the last column, so the cells before it keep their quotes."""
        line = self.lines[row.line - 1]
        text = line.rstrip("\r\n")
        quoted, commas = False, []
        for index, character in enumerate(text):
            quoted ^= character == '"' and (quoted or text[:index][-1:] in ("", ",", '"'))
            commas += [index] if character == "," and not quoted else []
        start, end, *_ = [*commas[len(row.cells) - 2 :], len(text), len(text)]
        self.lines[row.line - 1] = f"{text[:start]},{retirement}{text[end:]}{_ending(line)}"


def apply(
    root: Path, edits: Sequence[Edit], retirements: Mapping[str, Row], date: str
) -> list[str]:
    """Make the edits, and return the tables that changed."""
    tables: dict[str, _Table] = {}

    def table(name: str) -> _Table:
        if name not in tables:
            tables[name] = _Table(root / name)
        return tables[name]

    try:
        retirement = _retirement(retirements, date)
        if retirement not in retirements and any(edit.action == "retire" for edit in edits):
            cells = [retirement, date, _SUCCESSOR, "", "", "templates"]
            table(RETIREMENTS).add(cells, len(table(RETIREMENTS).lines))
        for edit in edits:
            if edit.action != "add":
                row = edit.codes.own[edit.value]
                table(row.file).retire(row, retirement if edit.action == "retire" else "")
        for edit in edits:
            if edit.action == "add":
                name = table_of(edit.codes)
                lines = [row.line for row in edit.codes.own.values() if row.file == name]
                cells = (
                    [edit.value, ""] if edit.codes.own_table else [edit.codes.name, edit.value, ""]
                )
                table(name).add(cells, max(lines, default=len(table(name).lines)))
        _save(list(tables.values()))
    except OSError as error:
        raise SpecError(f"{error.filename or root / 'spec'}: {error.strerror}") from None
    return list(tables)


def table_of(codes: CodeList) -> str:
    return f"spec/codes/{codes.name}.csv" if codes.own_table else "spec/codes.csv"


def _retirement(retirements: Mapping[str, Row], date: str) -> str:
    """This release's row, unless a person has since given it a successor of its own."""
    names = (snake(f"release {date} {number if number > 1 else ''}") for number in count(1))
    return next(
        n for n in names if n not in retirements or retirements[n]["successor"] == _SUCCESSOR
    )


def _save(tables: list[_Table]) -> None:
    """All drafts are written before any table is replaced.

    The retirements go first, so the spec can be read, and the run repeated, wherever it stops.
    """
    drafts: dict[Path, Path] = {}
    try:
        for table in tables:
            draft = table.path.with_name(f"{table.path.name}.new")
            with draft.open("wb") as file:
                drafts[draft] = table.path
                file.write("".join(table.lines).encode())
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(table.path, draft)
        for draft, path in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def _written(cells: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(cells)
    return text.getvalue()


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
