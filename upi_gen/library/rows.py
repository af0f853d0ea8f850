"""The rows of a CSV file, read so that one bad line costs no other."""

import csv
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TextIO

from upi_gen.files.json_text import LONGEST_REQUEST, as_saved

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADING = 20


class RowError(ValueError):
    """Why a row cannot be imported."""


class HeadingError(ValueError):
    """Why none of a document can be."""


class Heading(NamedTuple):
    line: int
    delimiter: str
    columns: list[str]


def find_heading(start: str, is_known: Callable[[list[str]], object]) -> Heading | None:
    """The first line near the top that is a known heading, under any usual delimiter."""
    for number, line in enumerate(start.split("\n")[:_LINES_ABOVE_HEADING], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            columns = [cell.strip() for cell in cells]
            if is_known(columns):
                return Heading(number, delimiter, columns)
    return None


def rows_under(heading: Heading, text: TextIO) -> Iterator[tuple[int, list[str] | RowError]]:
    """Each row that is not blank, with one cell for each column, and the line that it starts on."""
    lines = _Lines(text)
    for _ in range(heading.line):
        next(lines, None)
    number = heading.line + 1
    reader = csv.reader(lines, delimiter=heading.delimiter, skipinitialspace=True, strict=True)
    while True:
        lines.taken.clear()
        try:
            row: list[str] | RowError = _fit(next(reader), heading.columns, "".join(lines.taken))
        except StopIteration:
            return
        except (csv.Error, RowError) as error:
            reason = f"its quotes or its length are wrong ({error})"
            row = error if isinstance(error, RowError) else RowError(reason)
            # An unclosed quote swallows the lines after it, which may well be sound.
            lines.again.extendleft(reversed(lines.taken[1:]))
            del lines.taken[1:]
        if row:
            yield number, row
        number += sum(line.endswith("\n") for line in lines.taken)


def _fit(cells: list[str], columns: list[str], text: str) -> list[str]:
    width = len(columns)
    if not any(map(str.strip, cells)) or cells == columns:  # Joined files repeat their heading.
        return []
    if len(cells) < width or any(map(str.strip, cells[width:])):
        raise RowError(
            f"it has {len(cells)} cell{'s' * (len(cells) != 1)}, and the heading {width}"
        )
    try:
        return cells[:width] if text.isascii() else list(map(as_saved, cells[:width]))
    except UnicodeError:
        raise RowError("the text is neither UTF-8 nor Windows-1252") from None


class _Lines:
    """Lines that can be put back."""

    def __init__(self, text: TextIO) -> None:
        self._fresh = iter(partial(text.readline, LONGEST_REQUEST), "")
        self.again: deque[str] = deque()
        self.taken: list[str] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self.again.popleft() if self.again else next(self._fresh)
        self.taken.append(line)
        return line
