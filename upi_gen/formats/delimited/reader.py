"""A blotter in CSV or TSV: its delimiter, and then its sheet."""

import io
import re
from itertools import chain, islice

from upi_gen.formats.delimited.rows import DELIMITERS, LONGEST_ROW, records, text_lines
from upi_gen.formats.sheets import (
    ROWS_TO_SEARCH,
    Search,
    Sheet,
    heading_row,
    sheet_of,
)

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*\s*', re.IGNORECASE)


def read_delimited(
    stream: io.BufferedReader, name: str, search: Search, encoding: str | None
) -> Sheet:
    """A sheet whose delimiter is the one declared, or else the one that shows most headings."""
    lines = text_lines(stream, name, encoding, search.warn)
    first = next(lines, "")
    if declared := _DECLARATION.fullmatch(first):
        # Excel neither shows nor numbers this line.
        return sheet_of(name, records(lines, declared[1]), search, declared[1])
    top = [first]
    size = filled = 0
    while filled < ROWS_TO_SEARCH and size < LONGEST_ROW and (line := next(lines, "")):
        top.append(line)
        size += len(line)
        filled += bool(line.strip(f"{DELIMITERS} \r\n"))

    def headings_shown(delimiter: str) -> int:
        return heading_row(islice(records(iter(top), delimiter), ROWS_TO_SEARCH), search)[0]

    delimiter = max(DELIMITERS, key=headings_shown)
    return sheet_of(name, records(chain(top, lines), delimiter), search, delimiter)
