"""The DSB's JSON templates as an oracle: what they admit, and random requests made from them.

Nothing here knows our shapes or layouts, so a slip in the spec cannot hide behind itself.
"""

import json
from functools import cache, cached_property

from jsonschema_rs import Draft4Validator

from tests.support.samples import random_date, source_of

TODAY = "2026-07-whole"
FLAT = "2021-02"
"""The release whose OTC ISIN requests have the flat layout."""

_SHORT_LIST = 40
"""Every value of a list up to this long is a branch. Longer lists are compared whole."""


class Template:
    """One template, with its references resolved."""

    def __init__(self, path):
        self.path = path
        self.release = path.parents[2].name

    def __repr__(self):
        return f"{self.release}/{self.path.stem}"

    @cached_property
    def schema(self):
        return self._inline(_load(self.path))

    @cached_property
    def validator(self):
        return Draft4Validator(self.schema, validate_formats=True)

    @property
    def header(self):
        fields = self.schema["properties"]["Header"]["properties"]
        return {name: field["enum"][0] for name, field in fields.items()}

    @property
    def version(self):
        """That of a record template, such as `1M2`."""
        return self.path.stem.rpartition(".V")[2]

    @cached_property
    def records(self):
        """The record templates of a request template, newest first."""
        paths = self.path.parent.glob(f"{self.path.stem.removeprefix('Request.')}.V*.json")
        return sorted(map(Template, paths), key=_age, reverse=True)

    def admits(self, document):
        return self.validator.is_valid(document)

    def errors(self, document):
        errors = self.validator.iter_errors(document)
        return [f"{error.instance_path}: {error.message[:300]}" for error in errors]

    def _inline(self, node):
        if isinstance(node, list):
            return [self._inline(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" not in node:
            return {
                key: each if key == "enum" else self._inline(each) for key, each in node.items()
            }
        folder, _, name = node["$ref"].rpartition("/")
        if folder == "#/definitions":
            return self._inline(_load(self.path)["definitions"][name])
        # A flat request takes today's code lists too.
        release = TODAY if self.release == FLAT else self.release
        return _load(self.path.parents[3] / release / "codesets" / name)


@cache
def request_templates(dsb, release):
    paths = (dsb / "templates" / release).glob("*/*/Request.*.json")
    return [Template(path) for path in sorted(paths)]


def branches(schema, place=()):
    """Every way that a request can go, as the steps from the top of the schema to that choice.

    A step is a key, `("without", key)`, `("oneOf", index)` or `("is", value)`.
    """
    for index, branch in enumerate(schema.get("oneOf", ())):
        yield (*place, ("oneOf", index))
        yield from branches(branch, (*place, ("oneOf", index)))
    for key, inner in schema.get("properties", {}).items():
        if key not in schema.get("required", ()):
            yield (*place, key)
            yield (*place, ("without", key))
        yield from branches(inner, (*place, key))
    if "items" in schema:
        yield from branches(schema["items"], place)
    for value in _notable_values(schema):
        yield (*place, ("is", value))


class Drawing:
    """One random request from a template, made to go down one branch.

    `sampler` only lends its random numbers and its underlier IDs.
    """

    def __init__(self, template, branch, sampler, product):
        self.branch = branch
        self.sampler = sampler
        self.rng = sampler.rng
        self.product = product
        self.taken = set()
        self.request = self._value(template.schema, (), {})

    def _wanted(self, place):
        """The next step, if the branch goes through this place."""
        goes_on = len(self.branch) > len(place) and self.branch[: len(place)] == place
        return self.branch[len(place)] if goes_on else None

    def _value(self, schema, place, siblings):
        self.taken.add(place)
        wanted = self._wanted(place)
        if "oneOf" in schema:
            step = wanted or ("oneOf", self.rng.randrange(len(schema["oneOf"])))
            return self._value(schema["oneOf"][step[1]], (*place, step), siblings)
        if schema["type"] == "object":
            return self._object(schema, place, wanted)
        if schema["type"] == "array":
            count = self.rng.choice([1, 1, 2, 3])
            items = [self._value(schema["items"], place, siblings) for _ in range(count)]
            return list(dict.fromkeys(items))
        value = wanted[1] if wanted else self._single(schema, place[-1], siblings)
        self.taken.add((*place, ("is", value)))
        return value

    def _object(self, schema, place, wanted):
        fields = schema.get("properties", {})
        chance = self.rng.choice([0.05, 0.15, 0.5])
        given = [
            key
            for key in fields
            if key in (wanted, *schema.get("required", ()))
            or (self.rng.random() < chance and wanted != ("without", key))
        ]
        if len(given) < schema.get("minProperties", 0):
            others = [key for key in fields if wanted != ("without", key)]
            given = self.rng.sample(others, min(len(others), 1))
        for key in given:
            given += [
                each for each in schema.get("dependencies", {}).get(key, ()) if each not in given
            ]
        self.taken.update((*place, ("without", key)) for key in fields if key not in given)
        wire = {}
        for key in sorted(given, key=lambda key: not key.endswith("Source")):
            wire[key] = self._value(fields[key], (*place, key), wire)
        return wire

    def _single(self, schema, key, siblings):
        rng = self.rng
        if "enum" in schema:
            return rng.choice(schema["enum"])
        if schema["type"] == "integer":
            small = [each for each in (0, 1, 7, 12, 24, -14) if _within(schema, each)]
            return rng.choice([*small, rng.randint(1, schema["maximum"])])
        if schema["type"] == "number":
            return rng.choice([1, 100, rng.randint(1, 10**6) / 100])
        if schema.get("format") == "date":
            return random_date(rng, key)
        return self.sampler.identifier(source_of(key, siblings), self.product)


def _notable_values(schema):
    if "enum" in schema:
        return schema["enum"] if len(schema["enum"]) <= _SHORT_LIST else ()
    if schema.get("type") == "integer":
        limits = {schema["minimum"], 0, schema["maximum"]}
        return sorted(each for each in limits if _within(schema, each))
    return ["OTHER"] if "OTHER" in schema.get("pattern", "") else ()


def _within(schema, number):
    excluded = schema.get("not", {}).get("enum", ())
    return schema["minimum"] <= number <= schema["maximum"] and number not in excluded


def _age(template):
    return [int(number) for number in template.version.split("M")]


@cache
def _load(path):
    return json.loads(path.read_text(encoding="utf-8"))
