"""A map from a firm's own headings to the DSB's field names."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import DELIMITERS, MOST_COLUMNS, records, text_lines
from upi_gen.formats.inputs import what_it_is
from upi_gen.formats.json.text import JsonError, loads
from upi_gen.problems import quote
from upi_gen.trades.cells import either
from upi_gen.trades.headings import Renames, heading_key, meaning_of, near_fields

_MOST_LINES = 10 * MOST_COLUMNS
_TITLES = ("field", "column", "name", "target", "to", "dsb")
"""How the second heading of a map itself may end."""


def read_map(path: Path) -> Renames:
    """Read rows of `heading,field`, or a JSON object. A heading with no field is left unread."""
    with path.open("rb") as stream:
        if kind := what_it_is(stream.peek(16)):
            raise FileError(f"{path}: this is {kind}. Save the map as CSV")
        lines = list(islice(text_lines(stream, str(path), None, lambda _: None), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise FileError(f"{path}: a map has at most {_MOST_LINES:,} lines")
    is_json = "".join(lines).lstrip().startswith("{")
    renames: dict[str, str] = {}
    for place, heading, field in (_members if is_json else _rows)(lines, path):
        column = meaning_of(field)
        if field and not column:
            near = near_fields(field) or near_fields(field, of_the_market=True)
            hint = f". Did you mean {either(near)}?" if near else ""
            raise FileError(f"{place}: {quote(field)} is not a field{hint}")
        if meaning_of(renames.setdefault(heading_key(heading), field)) != column:
            raise FileError(f"{place}: {quote(heading)} is mapped to two different fields")
    return renames


def _members(lines: list[str], path: Path) -> Iterator[tuple[str, str, str]]:
    try:
        members = loads("".join(lines))
    except JsonError as error:
        raise FileError(f"{path}: {error}") from None
    for heading, field in members.items():
        if not isinstance(field, str | None):
            raise FileError(f"{path}: {quote(heading)} must be mapped to a field's name")
        yield str(path), heading, field or ""


def _rows(lines: list[str], path: Path) -> Iterator[tuple[str, str, str]]:
    delimiter = max(DELIMITERS, key=lambda each: sum(each in line for line in lines))
    rows = (
        row for row in records(iter(lines), delimiter) if not lines[row[0] - 1].startswith("sep=")
    )
    for index, (number, cells, fault) in enumerate(rows):
        if fault or len(cells) < 2:
            raise FileError(f"{path}:{number}: {fault or 'give a heading, a comma and a field'}")
        heading, field = cells[0].strip(), cells[1].strip()
        if index or meaning_of(field) or not field.casefold().endswith(_TITLES):
            yield f"{path}:{number}", heading, field
