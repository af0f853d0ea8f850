"""What a product's layout says of its records: where each value stands, and which may be there."""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from operator import eq
from typing import Any, NamedTuple

from upi_gen.library.fields import fields_of
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Rejection
from upi_gen.values import LegalEntity, Security
from upi_gen.wire.kinds import Codes, Kind, Number
from upi_gen.wire.layout import Choice, Field, Layout, Part, Tree, keys, walk
from upi_gen.wire.product import Product

_ATTRIBUTES = "/Attributes"
_NAME = "UnderlierName"

_Fields = Mapping[str, object]
Test = Callable[[Any], object]
_Tests = list[tuple[str, Test]]
_Fit = Callable[[_Fields], _Tests | None]
"""Takes a record's fields by path. If some make up a sound value, returns the test of each."""


class _Place(NamedTuple):
    """The path of the object that holds a part, and that of its product or asset class block."""

    here: str
    top: str

    def entering(self, layout: Layout) -> "_Place":
        return _Place(self.here, self.here) if isinstance(layout, Part) and layout.block else self

    def of(self, field: Field) -> "_Place":
        start = self.top if (field.record or "").startswith("/") else self.here
        return _Place(sys.intern("/".join((start, *keys(field.record)))), self.top)


class Template:
    """The records of one product. Paths are from the top of a record."""

    def __init__(self, product: Product) -> None:
        start = _Place(_ATTRIBUTES, _ATTRIBUTES)
        leaves = list(_leaves(product.layout, start))
        numbers_last = sorted(leaves, key=lambda leaf: isinstance(leaf[1], Number))
        self.kinds = {place.here: kind for place, kind, _ in numbers_last}
        """Where a price may be a number or a word, this has the number."""
        self.derived = [f"/Derived/{field.path}" for field in product.derived_fields]
        self.required = ["/TemplateVersion"]
        self.required += [f"/Derived/{f.path}" for f in product.derived_fields if not f.optional]
        names = {
            place.here: f"/Derived{place.top.removeprefix(_ATTRIBUTES)}/{_NAME}"
            for place, _, cls in leaves
            if cls in (Security, LegalEntity)
        }
        self.names = {path: name for path, name in names.items() if name in self.derived}
        """Where an ISIN or an LEI can stand, and where its name then does."""
        self._fit = _fit(product.layout, start)
        self._has_blanks = any(
            field.presence == "or blank"
            for layout in walk(product.layout)
            for field in getattr(layout, "fields", getattr(layout, "levels", ()))
        )
        self._versions = None if product.has_upi else list(map(str, product.versions))

    def describes(self, record: _Fields) -> bool:
        """False for a contract of a version that we lack. Those of a UPI share their attributes."""
        return self._versions is None or str(record.get("TemplateVersion")) in self._versions

    def restore_blanks(self, record: dict[str, Any]) -> None:
        """Put back the empty texts that a contract must have, which a table shows as no value."""
        for path in self.required if isinstance(record.get("Derived"), dict) else ():
            if len(place := keys(path)) == 2:
                record["Derived"].setdefault(place[1], "")
        if not self._has_blanks or "Attributes" not in record:
            return
        read = read_thoroughly(request_from_record(record), None, strict=False)
        if not isinstance(read, Rejection):
            written = read[0].product.write_attributes(read[0])
            filled = {path: each for path, each in fields_of(written).items() if each != ""}
            if filled == fields_of(record["Attributes"]):
                record["Attributes"] = written

    def fit(self, fields: _Fields) -> dict[str, Test] | None:
        """If a record's attributes have the right form, a test of the values that each may take.

        It is quick, and does not say what is wrong.
        """
        try:
            tests = self._fit(fields)
        except TypeError:  # A list, where a code belongs.
            return None
        stated = {path for path in fields if path.startswith(_ATTRIBUTES)}
        return dict(tests) if tests is not None and stated == dict(tests).keys() else None


template_of = cache(Template)


def _leaves(layout: Layout, place: _Place) -> Iterator[tuple[_Place, Kind, type | None]]:
    if isinstance(layout, Choice):
        for branch in layout.branches:
            yield from _leaves(branch, place)
        return
    place = place.entering(layout)
    for field in layout.levels if isinstance(layout, Tree) else layout.fields:
        if field.record is None:
            continue
        if isinstance(field.type, Kind):
            yield place.of(field), field.type, layout.cls if field.attribute else None
        else:
            yield from _leaves(field.type, place.of(field))


def _fit(layout: Kind | Layout, place: _Place) -> _Fit:
    if (values := _plain_values(layout, place)) is not None:
        return _fit_values(values)
    if isinstance(layout, Choice):
        return _fit_choice([_fit(branch, place) for branch in layout.branches])
    if isinstance(layout, Tree):
        return _fit_tree(layout, [place.of(level).here for level in layout.levels])
    assert isinstance(layout, Part)
    return _fit_part(layout, place.entering(layout))


def _plain_values(layout: Kind | Layout, place: _Place) -> _Tests | None:
    """The test of each value of a layout, if it has neither a choice nor an optional field."""
    if isinstance(layout, Codes):
        return [(place.here, frozenset((*layout.values, *layout.retired)).__contains__)]
    if isinstance(layout, Kind):
        return [(place.here, lambda value: value is not None and layout.read(value) is not None)]
    if not isinstance(layout, Part):
        return None
    values = []
    for field in layout.fields:
        if field.record is not None:
            inner = _plain_values(field.type, place.entering(layout).of(field))
            if inner is None or field.optional:
                return None
            values += inner
    return values


def _fit_values(values: _Tests) -> _Fit:
    return lambda fields: values if all(test(fields.get(at)) for at, test in values) else None


def _fit_choice(branches: list[_Fit]) -> _Fit:
    def fit(fields: _Fields) -> _Tests | None:
        best = None
        for branch in branches:
            tests = branch(fields)
            if tests is not None and (best is None or len(tests) > len(best)):
                best = tests
        return best

    return fit


def _fit_tree(tree: Tree, paths: list[str]) -> _Fit:
    """A level's codes depend on those above it, so each test takes only the code that is there."""
    depth = len(paths)
    leaves: dict[tuple[object, ...], _Tests] = {}
    for leaf in tree.leaves:
        blanks = ("" if level.presence == "or blank" else None for level in tree.levels)
        codes = (*leaf, *list(blanks)[len(leaf) : depth])
        stated = zip(paths, codes, strict=True)
        leaves[codes] = [(path, partial(eq, code)) for path, code in stated if code is not None]
    return lambda fields: leaves.get(tuple(map(fields.get, paths)))


def _fit_part(part: Part, place: _Place) -> _Fit:
    recorded = [field for field in part.fields if field.record is not None]
    inner = [(field, field.optional, _fit(field.type, place.of(field))) for field in recorded]
    some = {field.attribute for field in recorded if field.presence == "at least one"}
    if len(inner) == 1 and not recorded[0].optional:
        return inner[0][-1]

    def fit(fields: _Fields) -> _Tests | None:
        tests: _Tests = []
        absent: set[str | None] = set()
        needed: set[str | None] = set()
        for field, optional, fit_field in inner:
            found = fit_field(fields)
            if found:
                tests += found
                if field.needs:
                    needed.update(field.needs)
            elif optional:
                absent.add(field.attribute)
            elif found is None:
                return None
        return None if absent and (absent & needed or (some and some <= absent)) else tests

    return fit
