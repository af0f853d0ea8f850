"""A blotter in JSON: flat objects, whose keys are its headings."""

import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import MOST_COLUMNS, Row, too_many_columns
from upi_gen.formats.encoding import STRAY_BYTE, assumed_code_page, open_text
from upi_gen.formats.json.entries import Entry, json_entries
from upi_gen.formats.json.text import JsonError, dumps, loads
from upi_gen.formats.sheets import Sheet
from upi_gen.problems import json_type
from upi_gen.trades.cells import cell_of


@contextmanager
def read_rows(
    stream: io.BufferedReader, name: str, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[Sheet]:
    """Any object may bring a new key, so the rows wait on disk until all the headings are known."""
    columns: dict[str, int] = {}
    mark, warned = "", False
    with TemporaryFile() as spool:
        with open_text(stream, encoding) as text:
            for entry in json_entries(text, name):
                if not warned and (line := _line_of_a_stray_byte(entry)):
                    warned = True
                    warn(assumed_code_page(name, line))
                mark = mark or entry[0][len(name)]
                number = entry[0].rpartition(mark)[2]
                cells, fault = _cells(entry, columns)
                if len(columns) > MOST_COLUMNS:
                    raise FileError(f"{entry[0]}: {too_many_columns(len(columns))}")
                pickle.dump((int(number) if number.isdecimal() else entry[1], cells, fault), spool)
        spool.seek(0)
        yield Sheet(name, list(columns), _rows(spool, len(columns)), mark=mark)


def _line_of_a_stray_byte(entry: Entry) -> int | None:
    _, line, text = entry
    if isinstance(text, str) and not text.isascii() and (stray := STRAY_BYTE.search(text)):
        return line + text.count("\n", 0, stray.start())
    return None


def _cells(entry: Entry, columns: dict[str, int]) -> tuple[dict[int, str], str]:
    _, line, text = entry
    try:
        if not isinstance(text, str):
            raise JsonError(text)
        values = loads(text, first_line=line, nan_is_null=True)
    except JsonError as error:
        return {}, error.problem.message.removeprefix("Error: ")
    if not isinstance(values, dict):
        return {}, f"it is a JSON {json_type(values)}, where the others are objects"
    if isinstance(values.get("Header"), dict):
        return {}, "it is a request among flat rows. Give each kind a file of its own"
    nested = {key: dumps(each).decode() for key, each in values.items() if isinstance(each, dict)}
    cells = {key: cell_of(each) for key, each in (values | nested).items()}
    return {columns.setdefault(key, len(columns)): cell for key, cell in cells.items()}, ""


def _rows(spool: IO[bytes], width: int) -> Iterator[Row]:
    with suppress(EOFError):
        while True:
            number, cells, fault = pickle.load(spool)
            yield number, [cells.get(at, "") for at in range(width)], fault
