"""Reading CSV tables into rows that know where they came from."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NoReturn, TypeVar

from attrs import frozen

T = TypeVar("T")


class SpecError(Exception):
    """A table that cannot be used. The message starts with the place."""


@frozen(eq=False)
class Row:
    file: str
    line: int
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells[column]

    def fail(self, column: str, reason: str) -> NoReturn:
        number = list(self.cells).index(column) + 1
        raise SpecError(f"{self.file}, line {self.line}, column {number} ({column}): {reason}")

    def required(self, column: str) -> str:
        return self[column] or self.fail(column, "this cell cannot be empty")

    def names(self, column: str) -> list[str]:
        """A cell that lists names, with spaces between them."""
        return self[column].split()

    def phrases(self, column: str) -> list[str]:
        """A cell that lists values, with semicolons between them."""
        return [each.strip() for each in self[column].split(";") if each.strip()]

    def integer(self, column: str) -> int:
        try:
            return int(self[column])
        except ValueError:
            self.fail(column, f"{self[column]!r} is not a whole number")

    def day(self, column: str) -> str:
        try:
            return date.fromisoformat(self[column]).isoformat()
        except ValueError:
            self.fail(column, f"{self[column]!r} is not a date in the form YYYY-MM-DD")

    def one_of(self, column: str, known: Collection[str], what: str, name: str = "") -> str:
        """The cell, or one `name` that it lists, which must be known."""
        name = name or self[column]
        if name not in known:
            near = get_close_matches(name, list(known), n=1)
            self.fail(
                column,
                f"unknown {what} {name!r}" + (f"; did you mean {near[0]!r}?" if near else ""),
            )
        return name

    def find(self, column: str, known: Mapping[str, T], what: str, name: str = "") -> T:
        return known[self.one_of(column, known, what, name)]


def read_table(spec: Path, name: str, columns: str) -> list[Row]:
    """The rows of one table, as a spreadsheet may have saved it. Empty rows are skipped."""
    file = f"{spec.name}/{name}"
    try:
        text = (spec / name).read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise SpecError(f"{file}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise SpecError(f"{file}, line {line}: not UTF-8; save the table as CSV UTF-8") from None
    return list(_rows(file, text, columns))


@cache
def _rows(file: str, text: str, columns: str) -> list[Row]:
    """Kept, since `diff --apply` reads the whole spec again once it has edited a table."""
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    try:
        lines = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise SpecError(f"{file}, line {reader.line_num}: {error}") from None
    header = columns.split()
    if not lines or lines[0][1] != header:
        raise SpecError(f"{file}, line 1: the columns must be {','.join(header)}")
    for line, cells in lines[1:]:
        if any(cells[len(header) :]):
            raise SpecError(
                f"{file}, line {line}, column {len(header) + 1}: more cells than columns;"
                " put quotes around a value that has a comma"
            )
    padding = [""] * len(header)
    return [
        Row(file, n, dict(zip(header, cells + padding, strict=False))) for n, cells in lines[1:]
    ]


def read_folder(spec: Path, folder: str, columns: str) -> list[Row]:
    """The rows of every table in a folder whose tables have the same columns."""
    names = sorted(path.name for path in (spec / folder).glob("*.csv"))
    return [row for name in names for row in read_table(spec, f"{folder}/{name}", columns)]


def keyed(rows: Iterable[Row], column: str) -> dict[str, Row]:
    """Rows by a column that no two may share."""
    found: dict[str, Row] = {}
    for row in rows:
        first = found.setdefault(row.required(column), row)
        if first is not row:
            row.fail(column, f"duplicate {row[column]!r}, first in {first.file}, line {first.line}")
    return found


def grouped(rows: Iterable[Row], column: str) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(row.required(column), []).append(row)
    return found
