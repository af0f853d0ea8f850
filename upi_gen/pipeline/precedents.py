"""The DSB's own record of a product outranks a code list of ours, and a gap in the library.

Lists grow between our releases, and a download may hold an option without its swap. A request that
has no other fault is read again with the lists left open, and stands if that product is stored.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from upi_gen.problems import Problem, Rejection, problem, quote
from upi_gen.reference import Json, Reference, StoredRecord, precedence, product_key
from upi_gen.rules.identifiers import ISIN_FORM, isin_adds_up
from upi_gen.wire.faults import Faults
from upi_gen.wire.inspection import inspect
from upi_gen.wire.kinds import Codes, Kind, ListOf
from upi_gen.wire.layout import Choice, Field, Part, Tree, keys, walk
from upi_gen.wire.product import Product, ProductRequest
from upi_gen.wire.writer import build_writer

NOTICES = frozenset(("value_from_library", "underlier_not_checked"))
"""A request with one of these is valid by precedent only, so nothing can be derived from it."""

_UNLISTED = ("not_in_list", "unknown_proprietary_index", "invalid_isin")
_UNLISTED_KEY = "unknown_field"
"""The codes of a commodity's tree are keys."""
_ABSENT = "underlier_not_found"


class _OpenCodes(Kind):
    def __init__(self, codes: Codes) -> None:
        self._codes = codes

    def read(self, value: object) -> object | None:
        return self._codes.read(value) or (value if isinstance(value, str) and value else None)


class _AnyLeaf(tuple[tuple[str, ...], ...]):
    def __contains__(self, leaf: object) -> bool:
        return True


class _Open(NamedTuple):
    layout: Part
    write_attributes: Callable[[Any], Json]


def by_precedent(
    product: Product, request: Mapping[str, Any], rejection: Rejection, reference: Reference
) -> tuple[ProductRequest[Any], tuple[Problem, ...]] | None:
    """A rejected request, typed and with a notice for each problem, if the DSB has issued it."""
    if not all(each.code in (*_UNLISTED, _UNLISTED_KEY, _ABSENT) for each in rejection.problems):
        return None
    typed = inspect(_opened(product).layout, request["Attributes"], "", Faults(strict=False), None)
    if not isinstance(typed, ProductRequest):
        return None
    try:
        normal = product.normalize(typed, reference)
    except (LookupError, ValueError):  # Such as a new unit of time, which we cannot put in order.
        return None
    issued = [each for each in matches_of(normal, reference) if each.is_live]
    if not issued:
        return None
    record = min(issued, key=precedence)
    notices = [_excuse(each, request, record) for each in rejection.problems]
    return (typed, (*rejection.notices, *filter(None, notices))) if all(notices) else None


def matches_of(normal: ProductRequest[Any], reference: Reference) -> list[StoredRecord]:
    """The stored records of a request that may hold codes that no list of ours has."""
    attributes = _opened(normal.product).write_attributes(normal)
    key = product_key({"Header": normal.product.header_json, "Attributes": attributes})
    return list(reference.matches(key))


def unlisted_values(
    product: Product, request: Mapping[str, Any], problems: tuple[Problem, ...]
) -> Iterator[tuple[str, str]]:
    """The path and text of each refused value that is in none of the product's lists."""
    for found in problems:
        value = _at(request, found.path) if found.code == "not_in_list" else None
        if isinstance(value, str) and not any(value in codes for codes in _lists(product)):
            yield found.path, value


def _excuse(found: Problem, request: Mapping[str, Any], record: StoredRecord) -> Problem | None:
    value = keys(found.path)[-1] if found.code == _UNLISTED_KEY else _at(request, found.path)
    if found.code == _ABSENT:
        return problem("underlier_not_checked", found.path, underlier=value, upi=record.code)
    if not isinstance(value, str) or not record.has_attribute(value):
        return None
    if found.code == "invalid_isin" and not (ISIN_FORM.fullmatch(value) and isin_adds_up(value)):
        return None
    return problem("value_from_library", found.path, value=quote(value), upi=record.code)


def _at(value: Any, path: str) -> object:
    for key in keys(path):
        if isinstance(value, list | tuple) and key.isdecimal():
            value = value[int(key)]
        else:
            value = value.get(key) if isinstance(value, Mapping) else None
    return value


@cache
def _lists(product: Product) -> list[Codes]:
    parts = (layout for layout in walk(product.layout) if isinstance(layout, Part))
    kinds = (getattr(field.type, "item", field.type) for part in parts for field in part.fields)
    return [kind for kind in kinds if isinstance(kind, Codes)]


@cache
def _opened(product: Product) -> _Open:
    layout = _open(product.layout)
    return _Open(layout, build_writer(layout, "record", "/Attributes", f"open {product.name}"))


def _open(layout: Any) -> Any:
    match layout:
        case Codes():
            return _OpenCodes(layout)
        case ListOf():
            return ListOf(_open(layout.item), unique=layout.unique)
        case Part():
            return layout._replace(fields=tuple(map(_open_field, layout.fields)))
        case Choice():
            return Choice(tuple(map(_open, layout.branches)))
        case Tree():
            levels = tuple(map(_open_field, layout.levels))
            return Tree(layout.cls, levels, _AnyLeaf())
    return layout


def _open_field(field: Field) -> Field:
    """No record can vouch for what records do not hold, such as the source of an ID."""
    return field if field.record is None else field._replace(type=_open(field.type))
