"""Layouts: where each attribute of a typed value stands in a request and in a record.

The generator writes them from the spec. A path is a run of keys joined by `/`, from the object
that holds the part. An empty path sets a part's fields among those of its holder, and a record
path that starts with `/` is taken from the top of the product or of its asset class block.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

from upi_gen.problems import Problem, problem, quote
from upi_gen.wire.kinds import Fixed, Kind

Presence = Literal[
    "required", "optional", "implied", "at least one", "or blank", "one of", "defaulted"
]
"""A field that is `or blank` is optional, and a record has empty text in its absence. Of those that
are `one of`, a check requires exactly one."""


class Field(NamedTuple):
    """One attribute, or a fixed mark that only the wire has. No path: not on that side."""

    attribute: str | None
    type: "Kind | Layout"
    request: str | None = None
    record: str | None = None
    presence: Presence = "required"
    needs: tuple[str, ...] = ()
    """Attributes that must be given when this one is."""
    default: object = None
    """The typed value of a `defaulted` field that a request leaves out."""

    @property
    def optional(self) -> bool:
        return self.presence in ("optional", "at least one", "or blank", "one of")

    def default_notice(self, path: str) -> Problem:
        assert isinstance(self.type, Kind)
        return problem("default_applied", path, value=quote(self.type.write(self.default)))


class Check(NamedTuple):
    """A validation rule, called with the attributes `on`, then `using`, then the reference."""

    rule: Callable[..., Problem | None]
    on: tuple[str, ...]
    at: str
    """The attribute that a finding points to."""
    using: tuple[object, ...] = ()
    reference: bool = False
    source: str = ""
    each: bool = False
    """The first attribute is a list, and the rule is called for each of its items."""


class Step(NamedTuple):
    """A normalization rule, which returns new values for the attributes `on`.

    A product's `normalize` makes these same calls in plain code. This list explains them.
    A dotted attribute is in one of the product's blocks, and the step is skipped without it.
    """

    rule: Callable[..., Any]
    on: tuple[str, ...]
    using: tuple[object, ...] = ()
    reference: bool = False
    source: str = ""


class _Part(NamedTuple):
    cls: type | None
    fields: tuple[Field, ...] = ()
    checks: tuple[Check, ...] = ()
    steps: tuple[Step, ...] = ()
    title: str = ""
    block: bool = False
    """A product or one of its asset class blocks."""


class Part(_Part):
    """Fields that make one value of `cls`. With no class, the value is its one inner part's."""

    @cached_property
    def checked_fields(self) -> tuple[tuple[Field, bool], ...]:
        """The fields that matter to any check, each with whether this part's own need its value.

        They need their arguments, and the fixed marks that say whether this branch was meant.
        """
        arguments = {name.partition(".")[0] for check in self.checks for name in check.on}
        found = []
        for field in self.fields:
            needed = field.attribute in arguments or bool(arguments and type(field.type) is Fixed)
            if needed or any(isinstance(each, Part) and each.checks for each in walk(field.type)):
                found.append((field, needed))
        return tuple(found)

    def field(self, attribute: str) -> Field:
        return next(field for field in self.fields if field.attribute == attribute)

    def inner(self) -> Field:
        """The field that holds the value of a part with no class."""
        return next(field for field in self.fields if not isinstance(field.type, Kind))


class Choice(NamedTuple):
    """Exactly one of several parts. In a request it has its object to itself."""

    branches: tuple[Part, ...]


class Tree(NamedTuple):
    """A classification that a request states as nested keys, and a record as one field a level."""

    cls: type
    levels: tuple[Field, ...]
    """A level with a request path is a field there, and not a key."""
    leaves: tuple[tuple[str, ...], ...]

    def nest(self, leaf: tuple[object, ...]) -> object:
        """The request's form of one leaf. A gap or a code that is not text makes an unknown key."""
        nested: object = {}
        for level, code in reversed(list(zip(self.levels, leaf, strict=False))):
            if code is not None or nested:
                key = code if isinstance(code, str) else quote(code)
                nested = {level.request: code} if level.request else {key: nested}
        return nested

    def unnest(self, nested: object) -> tuple[str, ...] | None:
        """The leaf that a request states, if it states one exactly."""
        leaf: list[str] = []
        node = nested
        for level in self.levels:
            if not hasattr(node, "items") or len(node) != 1:  # type: ignore[arg-type]
                break
            ((key, node),) = node.items()
            leaf.append(node if level.request else key)
        found = tuple(leaf)
        if not all(isinstance(code, str) for code in found):
            return None
        return found if found in self.leaves and self.nest(found) == nested else None


Layout = Part | Choice | Tree


@cache
def keys(path: str | None) -> tuple[str, ...]:
    """The keys of a path, outermost first."""
    return tuple(filter(None, (path or "").split("/")))


@cache
def pointer_to(path: str | None) -> str:
    """A path as the end of a JSON pointer."""
    return "".join(f"/{key}" for key in keys(path))


def classes(layout: Layout) -> Iterator[type]:
    """Every class that a value of this layout can have."""
    if isinstance(layout, Choice):
        for branch in layout.branches:
            yield from classes(branch)
    elif layout.cls:
        yield layout.cls
    elif isinstance(layout, Part) and not isinstance(inner := layout.inner().type, Kind):
        yield from classes(inner)


def walk(layout: Kind | Layout) -> Iterator[Layout]:
    """A layout and every layout within it, the inner ones first."""
    if isinstance(layout, Kind):
        return
    if isinstance(layout, Choice):
        yield from (each for branch in layout.branches for each in walk(branch))
    elif isinstance(layout, Part):
        yield from (each for field in layout.fields for each in walk(field.type))
    yield layout


def locate(part: Part, attribute: str) -> str:
    """The request path of an attribute, which may be dotted, from the object that holds `part`.

    A part with no object of its own is found at its first field that the caller chooses.
    """
    name, _, rest = attribute.partition(".")
    field = part.field(name)
    path = pointer_to(field.request)
    if isinstance(field.type, Part) and (rest or not path):
        first = next(inner.attribute for inner in field.type.fields if inner.attribute)
        return path + locate(field.type, rest or first)
    return path
