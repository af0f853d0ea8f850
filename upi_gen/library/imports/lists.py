"""Reference data in CSV: names, alternative IDs and proprietary indices."""

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import NamedTuple

from upi_gen.codes import IdSource
from upi_gen.codes.spellings import ID_FORMS
from upi_gen.hints import squash
from upi_gen.library.imports.tables import HeadingError, RowError
from upi_gen.pipeline.catalog import header_values
from upi_gen.problems import quote
from upi_gen.rules.identifiers import ISIN_FORM, LEI_FORM, isin_adds_up

_ERROR = re.compile(r"#N/A\b.*|#[A-Z/0]+[!?]")
"""What a failed look-up leaves in a spreadsheet's cell."""
_SOURCES = [source.value for source in IdSource if source is not IdSource.ISIN]
_ASSET_CLASSES = sorted(header_values("AssetClass"))


class ListKind(NamedTuple):
    columns: tuple[tuple[str, ...], ...]
    """The headings that each may have, the most telling first."""
    counted_as: str
    store: Callable[..., str | None]
    """Takes a connection and a row's cells. Returns a remark if the row overruled another."""

    def __str__(self) -> str:
        return ",".join(headings[-1] for headings in self.columns)

    def positions(self, heading: list[str]) -> list[list[int]]:
        """For each of its columns, where it stands in a heading."""
        names = list(map(squash, heading))
        chosen = (next((h for h in map(squash, each) if h in names), None) for each in self.columns)
        return [[at for at, name in enumerate(names) if name == wanted] for wanted in chosen]


class ListReader:
    """Stores the rows under one heading, which may hold several lists side by side."""

    def __init__(self, heading: list[str]) -> None:
        self._lists: list[tuple[ListKind, list[int]]] = []
        for kind in kinds_headed(heading):
            positions = kind.positions(heading)
            if twice := next((places for places in positions if len(places) > 1), None):
                raise HeadingError(f"two columns are headed {quote(heading[twice[0]])}")
            self._lists.append((kind, [place for (place,) in positions]))
        names = [places[-1] for kind, places in self._lists if kind.counted_as == "names"]
        if len(set(names)) < len(names):
            raise HeadingError(
                f"{quote(heading[names[0]])} may be the name of the ISIN or of the LEI. "
                'Head it "security name" or "legal name"'
            )
        used = {place for _, places in self._lists for place in places}
        self.passed_over = [name for at, name in enumerate(heading) if name and at not in used]

    def store(
        self, connection: sqlite3.Connection, cells: list[str]
    ) -> Iterator[tuple[str, str | None] | RowError]:
        """For each list that a row adds to: what it counts as and any remark, or else its fault."""
        faults = set()
        for kind, positions in self._lists:
            given = [cells[at].strip() for at in positions]
            if not given[0] and (len(self._lists) > 1 or kind in _ID_COLUMNS):
                continue  # Few securities have every kind of ID.
            try:
                yield kind.counted_as, kind.store(connection, *given)
            except RowError as error:
                if str(error) not in faults:
                    yield error
                faults.add(str(error))


def kinds_headed(heading: list[str]) -> list[ListKind]:
    """The kinds of list whose columns are all there, in any order and case, among any others."""
    return [kind for kind in (*KINDS, *_ID_COLUMNS) if all(kind.positions(heading))]


def _name_of_isin(connection: sqlite3.Connection, isin: str, name: str) -> None:
    _name(connection, _isin(isin), name)


def _name_of_lei(connection: sqlite3.Connection, lei: str, name: str) -> None:
    if not (lei.isascii() and LEI_FORM.fullmatch(lei.upper())):
        raise RowError(f"{quote(lei)} is not an LEI")
    _name(connection, lei.upper(), name)


def _name(connection: sqlite3.Connection, identifier: str, name: str) -> None:
    if _ERROR.fullmatch(name):
        raise RowError(f"its name is a spreadsheet's error, {quote(name)}")
    connection.execute(
        """INSERT INTO listed_names VALUES (?, ?) ON CONFLICT (id)
        DO UPDATE SET name = excluded.name WHERE excluded.name NOT IN ('', name)""",
        (identifier, name),
    )


def _mapping(connection: sqlite3.Connection, source: str, identifier: str, isin: str) -> str | None:
    source = _one_of(source, _SOURCES, "source")
    key = (source, _alternative_id(_text(identifier, "id"), source))
    isin = _isin(isin)
    held = connection.execute("SELECT isin FROM isins WHERE source = ? AND id = ?", key).fetchone()
    if held == (isin,):
        return None
    connection.execute("INSERT OR REPLACE INTO isins VALUES (?, ?, ?)", (*key, isin))
    return f"{' '.join(key)} now maps to {isin}, and no longer to {held[0]}" if held else None


def _mapping_of(source: str, connection: sqlite3.Connection, *cells: str) -> str | None:
    return _mapping(connection, source, *cells)


def _index(connection: sqlite3.Connection, index: str, asset_class: str) -> None:
    row = (_text(index, "index"), _one_of(asset_class, _ASSET_CLASSES, "asset_class"))
    connection.execute("INSERT OR IGNORE INTO proprietary_indices VALUES (?, ?)", row)


def _isin(cell: str) -> str:
    """Any sound ISIN: a firm's list may well hold some whose prefix the DSB does not take."""
    isin = cell.upper()
    if not (cell.isascii() and ISIN_FORM.fullmatch(isin)):
        raise RowError(f"{quote(cell)} is not an ISIN")
    if not isin_adds_up(isin):
        raise RowError(f"the check digit of the ISIN {isin} is wrong")
    return isin


def _alternative_id(cell: str, source: str) -> str:
    """A spreadsheet takes an ID of digits for a number, and then drops its zeros or rounds it."""
    if source not in ID_FORMS:
        return cell
    if not (cell.isascii() and re.fullmatch(ID_FORMS[source].pattern, cell.upper())):
        hint = ". Has it lost a leading zero?" if cell.isdecimal() else ""
        raise RowError(f"{quote(cell)} is not a {source}{hint}")
    check = ID_FORMS[source].check
    if check and not import_module(f"stdnum.{check}").is_valid(cell.upper()):
        raise RowError(f"the check digit of the {source} {cell.upper()} is wrong")
    return cell.upper()


def _text(cell: str, column: str) -> str:
    if _ERROR.fullmatch(cell):
        raise RowError(f"its {column} is a spreadsheet's error, {quote(cell)}")
    if not cell or not cell.isprintable():
        raise RowError(f"its {column} is empty, or has a character that cannot be printed")
    return cell


def _one_of(cell: str, values: Iterable[str], column: str) -> str:
    for value in values:
        if squash(value) == squash(cell):
            return value
    raise RowError(f"its {column} is {quote(cell)}, not one of {', '.join(values)}")


_SECURITY_NAMES = ("security name", "instrument name", "instrument full name", "name")
_ENTITY_NAMES = (
    *("Entity.LegalName", "legal name", "legal entity name", "entity name", "firm name"),
    *("company name", "organisation name", "organization name", "issuer name", "name"),
)

KINDS = (
    ListKind((("isin",), _SECURITY_NAMES), "names", _name_of_isin),
    ListKind((("lei",), _ENTITY_NAMES), "names", _name_of_lei),
    ListKind((("source",), ("id",), ("isin",)), "mappings", _mapping),
    ListKind((("index",), ("asset_class",)), "indices", _index),
)
_ID_COLUMNS = [
    ListKind(((source,), ("isin",)), "mappings", partial(_mapping_of, source))
    for source in _SOURCES
]
"""As a security master has them: a column for each source, beside the ISIN."""
