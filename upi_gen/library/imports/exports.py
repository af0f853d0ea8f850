"""Records from a flattened export, whose columns are paths such as `Attributes_DeliveryType`.

A name cannot simply be split, since a key may hold the separator, as `Foreign_Exchange` does, and
a viewer may have spaced its words. So the product's layout says where each column belongs, and
which are numbers.
"""

import ast
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import accumulate
from typing import Any, NamedTuple

import attrs

from upi_gen.formats.json.text import DEEPEST_NESTING, JsonError, loads
from upi_gen.hints import squash
from upi_gen.library.imports.tables import HeadingError, RowError
from upi_gen.library.templates import template_of
from upi_gen.pipeline.catalog import product_of
from upi_gen.problems import quote
from upi_gen.reference import Json
from upi_gen.wire.kinds import Fixed, Integer, Kind, ListOf, Number
from upi_gen.wire.layout import keys
from upi_gen.wire.product import HEADER_FIELDS, Product

_Path = tuple[str | int, ...]
_Convert = Callable[[str], object]

_WORD = re.compile(r"[^\W_]+")
_SEPARATORS = re.compile(r"[_./\[\]]+|\s+(?=[0-9])|(?<=[0-9])\s+")
_PANDAS_INDEX = re.compile(r"(Unnamed: [0-9.]+)?")
_WHOLE_NUMBER = re.compile(r"([-+]?[0-9]{1,18})(?:[.,]0*)?")
_DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?([eE][-+]?[0-9]{1,2})?")
_SPACED_TIME = re.compile(r"^([0-9]{4}-[0-9]{2}-[0-9]{2})(?: (?=[0-9])|$)")

_OPEN_SECTIONS = ("Attributes", "Derived")
"""A later template may add to these. Any other column that we do not know is not the DSB's."""
_ITEM = "#"
"""Stands in a known path for any place in an array."""
_CFI = (
    *("Version", "VersionStatus", "Value", "Category/Code", "Category/Value"),
    *("Group/Code", "Group/Value", "Attributes/#/Name", "Attributes/#/Code", "Attributes/#/Value"),
)


class _Column(NamedTuple):
    position: int
    path: _Path
    convert: _Convert


def is_export(columns: list[str]) -> bool:
    return not {"identifierupi", "isinisin"}.isdisjoint(map(squash, columns))


class Unflattener:
    """Turns each row under one heading into the record that it was made from."""

    def __init__(self, columns: list[str]) -> None:
        self._names = {
            index: name or f"Column {index + 1}"
            for index, name in enumerate(columns)
            if not all(map(_PANDAS_INDEX.fullmatch, columns[: index + 1]))
        }
        self._plans: dict[Product | None, list[_Column]] = {}
        used = {each.position for each in self._plan(None)}
        # Two products may have attributes that are spelt alike. A row that fills both is refused.
        counts = Counter(each.path for each in self._plan(None) if each.path[0] != "Attributes")
        if repeated := [each for each in self._plan(None) if counts[each.path] > 1]:
            raise HeadingError(f"two columns are headed {quote(self._names[repeated[0].position])}")
        self._header = [each for each in self._plan(None) if each.path[0] == "Header"]
        self.passed_over = [name for index, name in self._names.items() if index not in used]

    def record(self, cells: list[str]) -> Json:
        product = product_of(_fill(self._header, cells))
        record = _fill(self._plan(product), cells)
        if product and not product.has_upi:  # Only now does it show which layout it has.
            product = product_of(record) or product
            record = _fill(self._plan(product), cells)
            template_of(product).restore_blanks(record)
        return record

    def _plan(self, product: Product | None) -> list[_Column]:
        if product not in self._plans:
            known = dict(_known_fields(product))
            places = {
                _spelling("_".join(path[:end])): path[:end]
                for path in known
                for end in range(1, len(path) + 1)
            }
            plan = self._plans[product] = []
            for index, name in self._names.items():
                path = _place(name, places)
                convert = known.get(tuple(_ITEM if type(key) is int else str(key) for key in path))
                if convert or (1 < len(path) < DEEPEST_NESTING and path[0] in _OPEN_SECTIONS):
                    plan.append(_Column(index, path, convert or _unknown))
        return self._plans[product]


@cache
def _spelling(name: str) -> str:
    return "".join(each for each in name.casefold() if each.isalnum() or each == _ITEM)


def _place(name: str, places: Mapping[str, tuple[str, ...]]) -> _Path:
    """A column's path: as deep as it is known, and then the rest of its name."""
    words, starts = _words(name)
    depth = next((end for end in range(len(words), 0, -1) if starts[end - 1] in places), 0)
    if not depth:
        return (name,)
    items = (int(word[0]) for word in words if _is_item(word[0]))
    path = tuple(next(items) if key == _ITEM else key for key in places[starts[depth - 1]])
    if depth == len(words):
        return path
    rest = name[words[depth].start() :]
    parts = [each.replace(" ", "") for each in _SEPARATORS.split(rest) if each]
    if any(map(_is_item, parts)):
        return (*path, *(int(each) if _is_item(each) else each for each in parts))
    return (*path, rest.replace(" ", ""))


@lru_cache(4096)
def _words(name: str) -> tuple[list[re.Match[str]], list[str]]:
    """A heading's words, and its spelling up to the end of each. Every product asks for them."""
    words = list(_WORD.finditer(name))
    spelt = (_ITEM if _is_item(word[0]) else word[0].casefold() for word in words)
    return words, list(accumulate(spelt))


def _is_item(word: str) -> bool:
    return word.isascii() and word.isdecimal() and len(word) < 4


def _known_fields(product: Product | None) -> Iterator[tuple[tuple[str, ...], _Convert]]:
    yield ("TemplateVersion",), partial(_version, product.versions if product else ())
    yield from ((("Header", name), str.strip) for name in HEADER_FIELDS)
    for section, code in (("Identifier", "UPI"), ("ISIN", "ISIN")):
        yield from (((section, name), str.strip) for name in (code, "Status", "StatusReason"))
        yield (section, "LastUpdateDateTime"), _time
    yield ("ISIN", "Parents", "UPI"), str.strip
    yield ("Attributes", _ITEM), _unknown  # So that the section is known where the product is not.
    yield from ((("Derived", name), _unknown) for name in ("CFI", "UnderlyingRecord"))
    yield from ((("Derived", "CFI", _ITEM, *keys(path)), _undotted) for path in _CFI)
    if product is None:
        return
    types = {field.name: str(field.type) for field in attrs.fields(product.derived)}
    for field in product.derived_fields:
        named = types[field.attribute]
        convert = _integer if "int" in named else _texts if "tuple" in named else str
        yield ("Derived", *keys(field.path)), convert
    for path, kind in template_of(product).kinds.items():
        yield keys(path), _converter(kind)
        if isinstance(kind, ListOf):
            yield (*keys(path), _ITEM), _converter(kind.item)


def _converter(kind: Kind) -> _Convert:
    if isinstance(kind, Integer) or (isinstance(kind, Fixed) and type(kind.wire) is int):
        return _integer
    if isinstance(kind, Number):
        return _number
    return _texts if isinstance(kind, ListOf) else str.strip


def _fill(columns: list[_Column], cells: list[str]) -> Json:
    record: dict[Any, Any] = {}
    for index, path, convert in columns:
        if cells[index].strip():
            holder: Any = record
            for key in path[:-1]:
                holder = holder.setdefault(key, {}) if isinstance(holder, dict) else None
            if not isinstance(holder, dict) or path[-1] in holder:
                raise RowError(f"{quote('/'.join(map(str, path)))} clashes with another column")
            holder[path[-1]] = convert(cells[index])
    return {key: _with_arrays(value) for key, value in record.items()}


def _with_arrays(value: Any) -> Any:
    """An object whose keys are all places is an array."""
    if not (isinstance(value, dict) and value):
        return value
    if all(type(key) is int for key in value):
        return [_with_arrays(value[place]) for place in sorted(value)]
    return {str(key): _with_arrays(each) for key, each in value.items()}


def _integer(cell: str) -> int | str:
    """pandas writes 3 as 3.0 in a column that has gaps. Anything else stays, to be reported."""
    whole = _WHOLE_NUMBER.fullmatch(cell.strip())
    return int(whole[1]) if whole else cell.strip()


def _number(cell: str) -> object:
    if not _DECIMAL.fullmatch(text := cell.strip()):
        return text
    return int(text) if text.lstrip("-").isdecimal() else Decimal(text)


def _version(versions: tuple[int | str, ...], cell: str) -> int | str:
    version = _integer(cell)
    return next((each for each in versions if str(each) == str(version)), version)


def _undotted(cell: str) -> str:
    """Text, though pandas may have taken the CFI's edition for a number."""
    return re.sub(r"^([0-9]+)\.0$", r"\1", cell)


def _time(cell: str) -> str:
    """A workbook shows midnight as a day alone."""
    time = _SPACED_TIME.sub(r"\1T", cell.strip())
    return f"{time}00:00:00" if time.endswith("T") and time[0].isdecimal() else time


def _texts(cell: str) -> object:
    return _literal(cell.strip()) if cell.lstrip().startswith("[") else [cell.strip()]


def _unknown(cell: str) -> object:
    """Text, unless it is a list of objects such as `CFI`."""
    return _literal(cell) if cell.startswith("[{") else cell


def _literal(cell: str) -> object:
    """A list as JSON has it, or as pandas writes one, which is as Python does."""
    try:
        return loads(cell)
    except JsonError:
        try:
            return loads(json.dumps(ast.literal_eval(cell)))
        except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            return cell
