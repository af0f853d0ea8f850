"""The lines and rows of CSV and TSV as people save them, in flat memory."""

import codecs
import csv
import io
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from upi_gen.formats import FileError
from upi_gen.formats.encoding import STRAY_BYTE, assumed_code_page, encoding_of

MOST_COLUMNS = 1000
LONGEST_ROW = 1_000_000
DELIMITERS = ",;\t|"

Row = tuple[int, list[str], str]
"""A row's number as a spreadsheet shows it, its cells, and why it cannot be trusted, if so."""

_TOO_LONG = "\n" * 2
"""Stands for a line that is past the limit. No line that was read has two line ends."""
_WINDOWS_1252 = "".join(
    bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
)
"""Windows itself reads the five bytes that the code page lacks as control characters."""


def too_many_columns(count: int) -> str:
    return f"there are {count:,} columns, and the limit is {MOST_COLUMNS:,}"


def text_lines(
    stream: io.BufferedReader, name: str, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[str]:
    """Each line with its end. Unless `encoding` says, one that is not Unicode is Windows-1252."""
    start = stream.peek(4)
    shown = encoding_of(start)
    marked = shown != "utf-8-sig" or start.startswith(codecs.BOM_UTF8)
    lenient = shown == "utf-8-sig" and (marked or not encoding)
    encoding = encoding if encoding and not marked else shown
    text = io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict", "")
    read = partial(text.readline, LONGEST_ROW + 2)
    warned = False
    try:
        for number, line in enumerate(iter(read, ""), 1):
            if len(line) > LONGEST_ROW + 1:
                while line and not line.endswith(("\n", "\r")):
                    line = read()
                line = _TOO_LONG
            elif not line.isascii():
                line = line.removeprefix("\ufeff")  # Files that were joined keep their marks.
                if STRAY_BYTE.search(line):
                    saved = line.encode(errors="surrogateescape")
                    line = "".join(map(_WINDOWS_1252.__getitem__, saved))
                    if not warned:
                        warned = True
                        warn(assumed_code_page(name, number))
            yield line
    except UnicodeError as error:
        reason = getattr(error, "reason", error)
        raise FileError(f"{name}: the text is not valid {encoding}: {reason}") from None
    finally:
        text.close()


def records(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """The filled rows. A quote that is never closed spoils its own row, and none after it."""
    again: deque[str] = deque()
    for number in count(1):
        line = again.popleft() if again else next(lines, None)
        if line is None:
            return
        if line == _TOO_LONG:
            yield number, [], f"it is longer than the limit of {LONGEST_ROW:,} characters"
            continue
        if '"' in line:
            cells, fault = _quoted(line, again, lines, delimiter)
        else:
            # DOS ends a file with Ctrl-Z.
            cells, fault = line.rstrip("\r\n\x1a").split(delimiter), ""
        if len(cells) > MOST_COLUMNS:
            # Excel writes a delimiter for each column that has a format, filled or not.
            width = next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 1)
            fault = too_many_columns(width) if width > MOST_COLUMNS else fault
            del cells[min(width, MOST_COLUMNS) :]
        if fault or cells[0].strip() or "".join(cells).strip():
            yield number, cells, fault


def _quoted(
    first: str, again: deque[str], lines: Iterator[str], delimiter: str
) -> tuple[list[str], str]:
    """The row that starts on this line. Lines that prove not to be part of it are read `again`."""
    taken: list[str] = []

    def following() -> Iterator[str]:
        yield first
        size = len(first)
        while size <= LONGEST_ROW and (line := again.popleft() if again else next(lines, "")):
            taken.append(line)
            size += len(line)
            if line == _TOO_LONG:
                return
            yield line

    padded = f'{delimiter} "' in first and f'{delimiter}"' not in first
    dialect = partial(csv.reader, delimiter=delimiter, skipinitialspace=padded)
    line = first.rstrip("\r\n")
    try:
        cells = next(dialect(following(), strict=True))
        if not (taken and _swallows_rows(cells, [first, *taken], delimiter)):
            return cells, ""
    except csv.Error as error:
        if not taken and "field limit" in str(error):
            limit = csv.field_size_limit()
            return [], f"a cell is longer than the limit of {limit:,} characters"
        if not taken and line.count('"') % 2 == 0:
            return next(dialect([line])), ""  # There is text, or padding, after a closing quote.
    again.extendleft(reversed(taken))
    return line.split(delimiter), "a quote is opened and never closed"


def _swallows_rows(cells: list[str], lines: list[str], delimiter: str) -> bool:
    """Whether two stray quotes have made one cell of lines that are each as wide as a row."""
    gaps = len(cells) - 1
    return gaps > 1 and all(line.count(delimiter) == gaps for line in lines)
