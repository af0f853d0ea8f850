"""From a record's attributes back to those of a request for the same product.

Values are carried over unread, so a record that breaks its template gives a request that is
rejected for the same fault.
"""

from collections.abc import Mapping

from upi_gen.reference import Json
from upi_gen.wire.kinds import Codes, Fixed, Kind
from upi_gen.wire.layout import Choice, Field, Layout, Part, Tree, keys

_Wire = Mapping[str, object]


def rebuild(layout: Layout, record: _Wire, top: _Wire | None = None) -> Json:
    """The request's form of the value that `record` holds."""
    if top is None or (isinstance(layout, Part) and layout.block):
        top = record
    if isinstance(layout, Tree):
        leaf = tuple(_find(level, record, top) for level in layout.levels)
        nested = layout.nest(tuple(str(code) if code else None for code in leaf))
        return nested if isinstance(nested, dict) else {}
    part = _branch(layout, record, top) if isinstance(layout, Choice) else layout
    request: Json = {}
    for field in part.fields:
        if field.request is not None:
            _carry(field, record, top, request)
    return request


def _carry(field: Field, record: _Wire, top: _Wire, request: Json) -> None:
    path = keys(field.request)
    for key in path[:-1]:
        request = request.setdefault(key, {})
    value = _find(field, record, top)
    if isinstance(field.type, Kind):
        value = _implied(field.type) if field.record is None else value
        if value is not None:
            request[path[-1]] = value
    elif not field.optional or _evidence(field, record, top)[0]:
        inner = rebuild(field.type, value if isinstance(value, Mapping) else {}, top)
        _merge(inner, request.setdefault(path[-1], {}) if path else request)


def _merge(fields: Json, into: Json) -> None:
    """Two parts may each fill some of one object, as the legs of an inflation basis swap do."""
    for key, value in fields.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(value, into[key])
        else:
            into[key] = value


def _implied(kind: Kind) -> object:
    """What a record implies for a field that it does not hold: the first value of its list."""
    if isinstance(kind, Fixed):
        return kind.wire
    return kind.values[0] if isinstance(kind, Codes) else None


def _find(field: Field, record: _Wire, top: _Wire) -> object:
    if field.record is None:
        return None
    value: object = top if field.record.startswith("/") else record
    for key in keys(field.record):
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def _branch(choice: Choice, record: _Wire, top: _Wire) -> Part:
    def fit(branch: Part) -> int:
        found, against = _weigh(branch, record, top)
        return found - against

    return max(choice.branches, key=fit)


def _weigh(layout: Layout, record: _Wire, top: _Wire) -> tuple[int, int]:
    """How many of a layout's fields the record has, and how much speaks against the layout."""
    if isinstance(layout, Choice):
        layout = _branch(layout, record, top)
    if isinstance(layout, Part) and layout.block:
        top = record
    fields = layout.levels if isinstance(layout, Tree) else layout.fields
    weights = [_evidence(field, record, top) for field in fields if field.record is not None]
    return sum(found for found, _ in weights), sum(against for _, against in weights)


def _evidence(field: Field, record: _Wire, top: _Wire) -> tuple[int, int]:
    value = _find(field, record, top)
    if not isinstance(field.type, Kind):
        return _weigh(field.type, value if isinstance(value, Mapping) else {}, top)
    if value is None:
        # A branch's first field names its underlier. Some records lack the details that follow.
        return 0, 0
    if field.type.read(value) is None:
        return 1, 100 if isinstance(field.type, Fixed) and field.request is None else 0
    return 2, 0
