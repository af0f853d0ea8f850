"""The worked examples in `spec/examples/`, whose README explains the rows."""

import re
from collections.abc import Iterator
from copy import deepcopy
from decimal import Decimal
from pathlib import Path
from typing import Any

from attrs import Factory, define, evolve, frozen

from codegen.model import HEADER_FIELDS, Part, Product, Spec
from codegen.tables import Row, keyed, read_folder
from codegen.vocabulary import check_citation

_OPENING = ("product", "like")
_CELLS = {
    "source": "value",
    "note": "value",
    "strict": "",
    "request": "field value as",
    "name": "field value",
    "mapping": "field value as",
    "index": "field value",
    "permitted": "value",
    "stored": "field value as",
    "amended": "field value as",
    "record": "field value as",
    "answer": "field value as",
    "problem": "field value as",
    "notice": "field value as",
}
"""The roles of the rows after an example's first, with the cells that each may fill."""
_FORMS = ("", "text", "list", "empty", "absent")
_STATUSES = ("New", "Updated", "Deprecated", "Deleted", "sandbox")

ABSENT = object()
"""The value of a field that is not there."""


@frozen
class Expected:
    """One value of the answer."""

    row: Row
    keys: tuple[str, ...]
    value: object


@frozen
class Finding:
    """One problem or notice of the answer."""

    row: Row
    code: str
    path: str
    message: str


@frozen
class Stored:
    """The record of another example, held in the reference data."""

    example: str
    upi: str
    status: str
    amendments: tuple[tuple[tuple[str, ...], object], ...] = ()
    """Values that take the place of the record's own, each after its path."""


@define
class ReferenceData:
    names: dict[str, str] = Factory(dict)
    isins: dict[tuple[str, str], str] = Factory(dict)
    indices: list[tuple[str, str]] | None = None
    permitted: list[str] | None = None
    stored: dict[str, Stored] = Factory(dict)


@define(eq=False)
class Example:
    row: Row
    name: str
    product: Product
    request: dict[str, Any]
    reference: ReferenceData
    strict: bool = False
    source: str = ""
    note: str = ""
    values: list[Expected] = Factory(list)
    problems: list[Finding] = Factory(list)
    notices: list[Finding] = Factory(list)

    @property
    def is_starter(self) -> bool:
        return self.name == self.product.name


def read_examples(folder: Path, spec: Spec) -> dict[str, Example]:
    """Every example by its name, in the order of the tables."""
    return _Reader(folder, spec).all()


class _Reader:
    def __init__(self, folder: Path, spec: Spec) -> None:
        self.words = spec.vocabulary
        self.products = {product.name: product for product in spec.products}
        runs = _runs(read_folder(folder, "examples", "example role field value as"))
        keyed((rows[0] for rows in runs), "example")
        self.runs: dict[str, tuple[str, list[Row]]] = {}
        for rows in runs:
            first = rows[0]
            first.one_of("role", _OPENING, "role for an example's first row")
            bases = first.phrases("value") or first.fail("value", "this cell names nothing")
            for base in bases:
                name = first["example"] if len(bases) == 1 else f"{first['example']} [{base}]"
                self.runs[name] = base, rows
        self.examples: dict[str, Example] = {}
        self.underway: list[str] = []

    def all(self) -> dict[str, Example]:
        return {name: self._example(name) for name in self.runs}

    def _named(self, row: Row, name: str) -> Example:
        if row.one_of("value", self.runs, "example", name) in self.underway:
            row.fail("value", f"it rests on itself: {' > '.join([*self.underway, name])}")
        return self._example(name)

    def _example(self, name: str) -> Example:
        if name not in self.examples:
            self.underway.append(name)
            base, (first, *rows) = self.runs[name]
            example = self._open(name, first, base)
            for row in rows:
                self._apply(example, row)
            self._check(example, rows)
            self.examples[name] = example
            self.underway.pop()
        return self.examples[name]

    def _open(self, name: str, row: Row, base: str) -> Example:
        _only(row, "value")
        if row["role"] == "like":
            like = self._named(row, base)
            return Example(row, name, like.product, *deepcopy((like.request, like.reference)))
        product = row.find("value", self.products, "product", base)
        request = {
            "Header": dict(zip(HEADER_FIELDS, product.header, strict=True)),
            "Attributes": {},
        }
        return Example(row, name, product, request, ReferenceData())

    def _apply(self, example: Example, row: Row) -> None:
        _only(row, row.find("role", _CELLS, "role"))
        data = example.reference
        match row["role"]:
            case "source":
                check_citation(row, self.words.sources, "value")
                example.source = "; ".join(filter(None, [example.source, row["value"]]))
            case "note":
                example.note = f"{example.note} {row.required('value')}".strip()
            case "strict":
                example.strict = True
            case "request":
                _put(example.request, row)
            case "name":
                data.names[row.required("field")] = row["value"]
            case "mapping":
                data.isins[row.required("as"), row.required("field")] = row.required("value")
            case "index":
                data.indices = [*(data.indices or ()), (row.required("field"), row["value"])]
                row.one_of("value", {p.header[0] for p in self.products.values()}, "asset class")
            case "permitted":
                data.permitted = row.phrases("value")
            case "stored":
                held = self._named(row, row.required("value"))
                if held.problems:
                    row.fail("value", "that example is rejected, so it has no record")
                if example.is_starter and not held.is_starter:
                    row.fail("value", "only starters are installed, so a starter rests on no other")
                status = row.one_of("as", _STATUSES, "status", row["as"] or "New")
                data.stored[row.required("field")] = Stored(held.name, row["field"], status)
            case "amended":
                upi, *path = _keys(row)
                stored = row.find("field", data.stored, "stored UPI", upi)
                if not path:
                    row.fail("field", "give the UPI, then a path in its record")
                amendments = (*stored.amendments, (tuple(path), _value(row)))
                data.stored[upi] = evolve(stored, amendments=amendments)
            case "record":
                example.values.append(Expected(row, ("record", *_keys(row)), _value(row)))
            case "answer":
                example.values.append(Expected(row, _keys(row), _value(row)))
            case "problem":
                example.problems.append(self._finding(row))
            case "notice":
                example.notices.append(self._finding(row))

    def _finding(self, row: Row) -> Finding:
        kind = row.find("as", self.words.messages, "code")["kind"]
        if kind not in (row["role"], "either"):
            row.fail("as", f"{row['as']} is a {kind}, not a {row['role']}")
        return Finding(row, row["as"], row["field"] and f"/{row['field']}", row.required("value"))

    def _check(self, example: Example, rows: list[Row]) -> None:
        if not example.source:
            example.row.fail("example", "it needs a source row")
        if not (example.values or example.problems or example.notices):
            example.row.fail("example", "it expects nothing: add a record, problem or notice row")
        if example.name in self.products and not example.is_starter:
            example.row.fail("value", "an example with a product's name is that product's starter")
        if example.is_starter and example.problems:
            example.problems[0].row.fail("role", "a product's starter must be a valid request")
        if example.problems:
            return
        known = {*HEADER_FIELDS, "Header", "Attributes", *_request_keys(example.product.part)}
        for row in rows:
            for key in _keys(row) if row["role"] == "request" else ():
                row.one_of("field", known, f"field of {example.product.name}", key)


def _runs(rows: list[Row]) -> list[list[Row]]:
    """The rows of each example: one that names it, and those below that name none."""
    runs: list[list[Row]] = []
    for row in rows:
        if row["example"]:
            runs.append([row])
        elif runs and runs[-1][0].file == row.file:
            runs[-1].append(row)
        else:
            row.fail("example", "the first row of a table names an example")
    return runs


def _only(row: Row, columns: str) -> None:
    for column in ("field", "value", "as"):
        if row[column] and column not in columns.split():
            row.fail(column, f"a {row['role']} row leaves this cell empty")


def _keys(row: Row) -> tuple[str, ...]:
    keys = tuple(row.required("field").split("/"))
    return keys if all(keys) else row.fail("field", "a path is names with one / between them")


def _value(row: Row) -> object:
    form = row.one_of("as", _FORMS, "form")
    if form in ("empty", "absent"):
        if row["value"]:
            row.fail("value", f"a field that is {form} has no value")
        return {} if form == "empty" else ABSENT
    if form == "text":
        return row["value"]
    if form == "list":
        return row.phrases("value")
    cell = row.required("value")
    if number := re.fullmatch(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?", cell):
        return Decimal(cell) if number[1] else int(cell)
    return {"true": True, "false": False}.get(cell.lower(), cell)


def _put(request: dict[str, Any], row: Row) -> None:
    *outer, last = _keys(row)
    holder = request
    for key in outer:
        holder = holder.setdefault(key, {})
        if not isinstance(holder, dict):
            row.fail("field", f"{key} already has a value, so it cannot hold fields")
    value = _value(row)
    if value is not ABSENT:
        holder[last] = value
    elif holder.pop(last, ABSENT) is ABSENT:
        row.fail("field", f"the request has no {last} to take out")


def _request_keys(part: Part) -> Iterator[str]:
    """Every key that a request may have, at any depth."""
    yield from (code for leaf in part.leaves for code in leaf)
    for field in part.fields:
        yield from (field.request or "").split("/")
        if isinstance(field.type, Part):
            yield from _request_keys(field.type)
