"""The records in a JSON file or an export, each split for the store, or why it cannot be."""

import re
from collections.abc import Callable, Iterator
from typing import TextIO

from upi_gen.formats.json.entries import json_entries
from upi_gen.formats.json.text import JsonError, loads
from upi_gen.library.imports.exports import Unflattener
from upi_gen.library.imports.tables import RowError, Rows
from upi_gen.library.imports.verdicts import why_not_a_record
from upi_gen.library.store.outlines import Split, Splitter, split
from upi_gen.problems import Problem, problem
from upi_gen.reference import Json

Entries = Iterator[tuple[int, Split]]
"""Each record, with the line that it starts on."""
Refuse = Callable[[int, Problem], object]

_STRAY = re.compile("[\udc80-\udcff]")


def from_json(
    file: TextIO, splitter: Splitter, refuse: Refuse, warn: Callable[[str], object]
) -> Entries:
    warned = False
    # Given the file's name, the reader would go by its suffix as well as by its content.
    for _, line, text in json_entries(file, "JSON"):
        if isinstance(text, Problem):
            refuse(line, text)
        elif known := splitter.quickly(text):
            yield line, known
        else:
            if not warned and _STRAY.search(text):
                warn(f"line {line} is not UTF-8, and was read as Windows-1252")
                warned = True
            try:
                yield line, splitter.learning(text, _checked(loads(text, first_line=line)))
            except JsonError as error:
                refuse(line, error.problem)
            except (RowError, UnicodeEncodeError) as error:
                refuse(line, unreadable(error))


def from_export(unflattener: Unflattener, rows: Rows, refuse: Refuse) -> Entries:
    for line, cells in rows:
        try:
            if isinstance(cells, RowError):
                raise cells
            yield line, split(_checked(unflattener.record(cells)))
        except (RowError, UnicodeEncodeError) as error:
            refuse(line, unreadable(error))


def unreadable(reason: Exception) -> Problem:
    half = "it holds half a surrogate pair, which is not Unicode"
    return problem("unreadable_line", reason=half if isinstance(reason, UnicodeError) else reason)


def _checked(value: Json) -> Json:
    if reason := why_not_a_record(value):
        raise RowError(reason)
    return value
