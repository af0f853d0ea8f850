"""Reading a release's JSON Schemas as forms, so that two spellings of one meaning are one form."""

import json
import math
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NoReturn

from attrs import evolve

from codegen.diff.forms import Form, Items, Limits, Member, Object, Option, Scalar, Values

Schema = Mapping[str, Any]

_NUMBER = (int, float)
_KEYWORDS: dict[str, type | tuple[type, ...]] = {
    "$ref": str,
    "type": (str, list),
    "properties": dict,
    "dependencies": dict,
    "not": dict,
    "items": dict,
    "pattern": str,
    **dict.fromkeys(("enum", "required", "oneOf", "anyOf", "allOf"), list),
    **dict.fromkeys(("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"), _NUMBER),
    **dict.fromkeys(("minProperties", "maxProperties"), int),
}
"""The JSON type of each keyword that is looked into."""

_RANGE = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf")
_LIMITS = {
    "string": ("pattern", "format", "minLength", "maxLength"),
    "integer": _RANGE,
    "number": _RANGE,
    "array": ("minItems", "maxItems", "uniqueItems", "contains"),
    "object": ("minProperties", "maxProperties", "patternProperties", "propertyNames"),
}
_CONDITIONS = ("not", "if", "then", "else")
_IDLE = {"minLength": 0, "minItems": 0, "minProperties": 0, "uniqueItems": False}
"""Limits that let everything through."""


class ReleaseError(Exception):
    """A release that cannot be read. The message starts with the place."""


class Schemas:
    """The files of one release. Each is read once, and nothing outside the folder is read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.documents: dict[Path, Schema] = {}
        self._targets: dict[tuple[Path, str], Form] = {}

    def form(self, file: Path, pointer: str = "") -> Form:
        """The form of a file, or of the schema at a JSON pointer in it."""
        if (file, pointer) not in self._targets:
            node: object = self._document(file)
            for key in pointer.split("/")[1:]:
                if not isinstance(node, dict) or key not in node:
                    self._fail(file, pointer, "a $ref points here, but there is nothing")
                node = node[key]
            try:
                form = self._form(node, file, pointer)
            except RecursionError:
                self._fail(file, pointer, "it holds itself, or is nested too deeply")
            if file.parent.name == "codesets" and not pointer:
                names = frozenset([file.stem])
                form = tuple(evolve(e, codesets=names) if type(e) is Values else e for e in form)
            self._targets[file, pointer] = form
        return self._targets[file, pointer]

    def _fail(self, file: Path, pointer: str, reason: str) -> NoReturn:
        raise ReleaseError(f"{file}{', at ' * bool(pointer)}{pointer}: {reason}") from None

    def _document(self, file: Path) -> Schema:
        if file not in self.documents:
            try:
                document = json.loads(file.read_bytes())
            except UnicodeDecodeError:
                self._fail(file, "", "not UTF-8")
            except (ValueError, RecursionError) as error:
                self._fail(file, "", f"not JSON: {error}")
            self.documents[file] = self._checked(document, file, "")
        return self.documents[file]

    def _checked(self, node: object, file: Path, pointer: str) -> Schema:
        if not isinstance(node, dict):
            self._fail(file, pointer, "a schema must be a JSON object")
        for keyword in node.keys() & _KEYWORDS.keys():
            value = node[keyword]
            fits = isinstance(value, _KEYWORDS[keyword])
            if fits and keyword in ("required", "type"):
                fits = all(isinstance(each, str) for each in value)
            elif fits and keyword == "enum":
                fits = not any(isinstance(each, list | dict) for each in value)
            elif isinstance(value, float):
                fits = fits and math.isfinite(value)
            if not fits:
                self._fail(file, f"{pointer}/{keyword}", f"not a {keyword} that can be compared")
        return node

    def _form(self, node: object, file: Path, pointer: str, outer: Schema | None = None) -> Form:
        schema = self._checked(node, file, pointer)
        if "$ref" in schema:
            return self._referred(schema["$ref"], file, pointer)
        schema = _combined(outer, schema) if outer else schema
        rest = dict(schema)
        if parts := rest.pop("allOf", None):
            for index, part in enumerate(parts[:-1]):
                rest = _combined(rest, self._checked(part, file, f"{pointer}/allOf/{index}"))
            return self._form(parts[-1], file, f"{pointer}/allOf/{len(parts) - 1}", rest)
        for keyword in ("oneOf", "anyOf"):
            if (branches := rest.pop(keyword, None)) is not None:
                return tuple(
                    _never_empty(option)
                    for index, branch in enumerate(branches)
                    for option in self._form(branch, file, f"{pointer}/{keyword}/{index}", rest)
                )
        if "const" in schema:
            schema = self._checked({**schema, "enum": [schema["const"]]}, file, pointer)
        if "enum" in schema:
            return (Values(frozenset(schema["enum"]) - set(_excluded(schema) or ())),)
        types = schema.get("type", "object" if "properties" in schema else "value of any type")
        return tuple(
            self._typed(each, schema, file, pointer)
            for each in ([types] if isinstance(types, str) else types)
        )

    def _referred(self, reference: str, file: Path, pointer: str) -> Form:
        name, _, inner = reference.partition("#")
        target = (file.parent / name).resolve() if name.isprintable() and name else file
        if not (name.isprintable() and target.is_relative_to(self.folder) and target.is_file()):
            self._fail(file, pointer, f"it refers to {reference!r}, which is not in the release")
        return self.form(target, inner)

    def _typed(self, type_: str, schema: Schema, file: Path, pointer: str) -> Option:
        keywords = (*_LIMITS.get(type_, ()), *_CONDITIONS)
        limits = {name: schema[name] for name in keywords if name in schema}
        limits = {name: each for name, each in limits.items() if _IDLE.get(name) != each}
        if (excluded := _excluded(schema)) is not None:
            del limits["not"]
            limits["excluded"] = excluded
        if type_ == "object":
            return self._object(schema, limits, file, pointer)
        if type_ == "array":
            return Items(self._form(schema.get("items", {}), file, f"{pointer}/items"), limits)
        return Scalar(type_, plain_range(type_, limits))

    def _object(self, schema: Schema, limits: dict[str, Any], file: Path, pointer: str) -> Object:
        needs = {}
        for name, needed in schema.get("dependencies", {}).items():
            if isinstance(needed, list) and all(isinstance(each, str) for each in needed):
                needs[name] = frozenset(needed)
            else:
                limits[f"dependency of {name}"] = needed
        if schema.get("additionalProperties", True) is not False:
            limits["additionalProperties"] = True
        required = schema.get("required", ())
        members = {
            name: Member(
                self._form(each, file, f"{pointer}/properties/{name}"),
                name in required,
                needs.get(name, frozenset()),
                default=self._default(each, file),
            )
            for name, each in {
                **dict.fromkeys(required, _ANY),
                **schema.get("properties", {}),
            }.items()
        }
        order = [*schema.get("properties", ()), *required]
        return plain_object(Object({name: members[name] for name in order}, limits))

    def _default(self, schema: Schema, file: Path) -> str | None:
        """A field's default, which may stand in the definition that it refers to."""
        if "default" not in schema and schema.get("$ref", "").startswith("#/"):
            schema = reduce(getitem, schema["$ref"].split("/")[1:], self._document(file))
        return str(schema["default"]) if "default" in schema else None


_ANY: Schema = {}


def plain_range(type_: str, limits: Limits) -> Limits:
    """One spelling for a range. An exclusive limit is a number of its own, as in later drafts.

    >>> plain_range("integer", {"minimum": 0, "maximum": 9, "excluded": [0]})
    {'minimum': 1, 'maximum': 9}
    """
    plain: dict[str, Any] = dict(limits)
    for name, inward in (("minimum", 1), ("maximum", -1)):
        exclusive = f"exclusive{name.title()}"
        bound = plain.pop(exclusive, False)
        if name in plain and (bound is True or plain[name] in plain.get("excluded", ())):
            bound = plain.pop(name)
        if isinstance(bound, bool):
            continue
        if type_ == "integer":
            plain[name] = (math.floor(bound) if inward > 0 else math.ceil(bound)) + inward
        else:
            plain[exclusive] = bound
    low = plain.get("minimum", -math.inf), plain.get("exclusiveMinimum", -math.inf)
    high = plain.get("maximum", math.inf), plain.get("exclusiveMaximum", math.inf)
    excluded = [
        each
        for each in plain.pop("excluded", ())
        if not isinstance(each, _NUMBER) or (low[0] <= each <= high[0] and low[1] < each < high[1])
    ]
    order = sorted(plain, key=lambda name: "aximum" in name)
    return {name: plain[name] for name in order} | ({"excluded": excluded} if excluded else {})


def plain_object(given: Object) -> Object:
    """One spelling for what an object requires, with nothing said twice."""
    required = {name for name, member in given.members.items() if member.required}
    limits: dict[str, Any] = dict(given.limits)
    if limits.get("minProperties") == len(given.members) and "additionalProperties" not in limits:
        required = set(given.members)
    required |= {each for name in required for each in needed_by(given, name)}
    if limits.get("minProperties", 0) <= len(required):
        limits.pop("minProperties", None)
    members = {
        name: evolve(member, required=name in required, needs=member.needs - required)
        for name, member in given.members.items()
    }
    return evolve(given, members=members, limits=limits)


def needed_by(holder: Object, name: str) -> set[str]:
    """What must stand beside a member, directly or through another."""
    found, waiting = set(), [name]
    while waiting:
        found.add(each := waiting.pop())
        waiting += holder.members[each].needs - found if each in holder.members else ()
    return found - {name}


def _excluded(schema: Schema) -> list[Any] | None:
    """The values under a `not` that does no more than list some."""
    negated = schema.get("not", {})
    values = negated.get("enum")
    simple = isinstance(values, list) and not any(isinstance(each, list | dict) for each in values)
    return values if simple and negated.keys() & _KEYWORDS.keys() <= {"enum", "type"} else None


def _combined(outer: Schema, inner: Schema) -> dict[str, Any]:
    """A branch, with what its holder says of every branch."""
    both = {**outer, **inner}
    for keyword in outer.keys() & inner.keys():
        if keyword in ("properties", "dependencies"):
            both[keyword] = outer[keyword] | inner[keyword]
        elif keyword == "required":
            both[keyword] = outer[keyword] + inner[keyword]
        elif keyword == "enum":
            both[keyword] = [each for each in inner[keyword] if each in outer[keyword]]
    return both


def _never_empty(branch: Option) -> Option:
    """A branch with one field is chosen by giving it: an empty underlier is always rejected."""
    if not isinstance(branch, Object) or len(branch.members) != 1:
        return branch
    return plain_object(evolve(branch, limits={**branch.limits, "minProperties": 1}))
