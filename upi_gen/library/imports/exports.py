"""Records from a flattened export, whose columns are paths such as `Attributes_DeliveryType`.

A name cannot simply be split, since a key may hold the separator, as `Foreign_Exchange` does. So
the product's layout says where each column belongs, and which are numbers.
"""

import ast
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from upi_gen.formats.json.text import JsonError, loads
from upi_gen.library.imports.tables import HeadingError, RowError
from upi_gen.library.templates import template_of
from upi_gen.pipeline.catalog import product_of
from upi_gen.problems import quote
from upi_gen.reference import Json
from upi_gen.wire.kinds import Fixed, Integer
from upi_gen.wire.layout import keys
from upi_gen.wire.product import HEADER_FIELDS, Product

_Path = tuple[str, ...]
_Convert = Callable[[str], object]

_SEPARATORS = re.compile(r"[_./]")
_PANDAS_INDEX = re.compile(r"(Unnamed: [0-9.]+)?")
_WHOLE_NUMBER = re.compile(r"([-+]?[0-9]{1,18})(?:[.,]0*)?")
_SPACED_TIME = re.compile(r"^([0-9]{4}-[0-9]{2}-[0-9]{2}) (?=[0-9])")


class _Column(NamedTuple):
    position: int
    path: _Path
    convert: _Convert


def is_export(columns: list[str]) -> bool:
    return ("identifier", "upi") in map(_parts, columns)


class Unflattener:
    """Turns each row under one heading into the record that it was made from."""

    def __init__(self, columns: list[str]) -> None:
        self._names = {
            index: name or f"Column {index + 1}"
            for index, name in enumerate(columns)
            if not all(map(_PANDAS_INDEX.fullmatch, columns[: index + 1]))
        }
        counts = Counter(map(_parts, self._names.values()))
        if repeated := [name for name in self._names.values() if counts[_parts(name)] > 1]:
            raise HeadingError(f"two columns are headed {quote(repeated[0])}")
        self._plans: dict[Product | None, list[_Column]] = {}
        self._header = [each for each in self._plan(None) if each.path[0] == "Header"]

    def record(self, cells: list[str]) -> Json:
        product = product_of(_fill(self._header, cells))
        return _fill(self._plan(product), cells)

    def _plan(self, product: Product | None) -> list[_Column]:
        if product not in self._plans:
            known = dict(_known_fields(product))
            places = {
                _parts("_".join(path[:end])): path[:end]
                for path in known
                for end in range(1, len(path) + 1)
            }
            paths = {index: _place(name, places) for index, name in self._names.items()}
            self._plans[product] = [
                _Column(index, path, known.get(path, _unknown)) for index, path in paths.items()
            ]
        return self._plans[product]


def _parts(name: str) -> _Path:
    return tuple(_SEPARATORS.split(name.casefold()))


def _place(name: str, places: dict[_Path, _Path]) -> _Path:
    """A column's path: as deep as it is known, and the rest of its name as one key."""
    parts = _parts(name)
    depth = next((end for end in range(len(parts), 0, -1) if parts[:end] in places), 0)
    if depth == len(parts):
        return places[parts]
    rest = _SEPARATORS.split(name, maxsplit=depth)[-1] if depth else name
    return (*places.get(parts[:depth], ()), rest)


def _known_fields(product: Product | None) -> Iterator[tuple[_Path, _Convert]]:
    yield ("TemplateVersion",), _integer
    yield from ((("Header", name), str.strip) for name in HEADER_FIELDS)
    yield from ((("Identifier", name), str.strip) for name in ("UPI", "Status", "StatusReason"))
    yield ("Identifier", "LastUpdateDateTime"), _time
    yield from (((name,), _unknown) for name in ("Attributes", "Derived"))
    if product:
        template = template_of(product)
        yield from ((keys(path), str) for path in template.derived)
        for path, kind in template.kinds.items():
            whole = isinstance(kind, Integer) or (
                isinstance(kind, Fixed) and type(kind.wire) is int
            )
            yield keys(path), _integer if whole else str.strip


def _fill(columns: list[_Column], cells: list[str]) -> Json:
    record: Json = {}
    for index, path, convert in columns:
        if cells[index].strip():
            holder: Any = record
            for key in path[:-1]:
                holder = holder.setdefault(key, {}) if isinstance(holder, dict) else None
            if not isinstance(holder, dict) or path[-1] in holder:
                raise RowError(f"{quote('/'.join(path))} clashes with another column")
            holder[path[-1]] = convert(cells[index])
    return record


def _integer(cell: str) -> int | str:
    """pandas writes 3 as 3.0 in a column that has gaps. Anything else stays, to be reported."""
    whole = _WHOLE_NUMBER.fullmatch(cell.strip())
    return int(whole[1]) if whole else cell.strip()


def _time(cell: str) -> str:
    return _SPACED_TIME.sub(r"\1T", cell.strip())


def _unknown(cell: str) -> object:
    """Text, unless it is a list of objects such as `CFI`, which pandas writes as Python does."""
    if not cell.startswith("[{"):
        return cell
    try:
        return loads(cell)
    except JsonError:
        try:
            return loads(json.dumps(ast.literal_eval(cell)))
        except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            return cell
