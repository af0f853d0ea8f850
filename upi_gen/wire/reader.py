"""The valid path: one pass that checks a request's attributes and builds the typed value.

The built reader takes only what a strict request may hold. It returns None for anything else,
without saying why; `inspection` then does.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from upi_gen.problems import Problem, is_notice
from upi_gen.reference import Reference
from upi_gen.wire.kinds import Codes, Fixed, Integer, Kind, ListOf
from upi_gen.wire.layout import Check, Choice, Field, Layout, Part, Tree, keys, locate, pointer_to
from upi_gen.wire.shape import own_keys
from upi_gen.wire.source import Source

Reader = Callable[[Any, Reference, list[Problem]], Any]
"""Takes the attributes, the reference and a list for notices. May raise TypeError on bad input."""


def build_reader(layout: Part, path: str, title: str) -> Reader:
    source = Source(f"reader of {title}")
    return source.compile(_function(source, layout, path))


def _function(source: Source, part: Part, path: str) -> str:
    with source.function("read", "wire, reference, notices") as name:
        body = _Body(source)
        with body.scope():
            body.open("wire")
            value = body.part(part, "wire", path)
        source.line(f"return {value}")
    return name


class _Body:
    """One function's statements. An object has no unknown key if all its keys were counted."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.objects: dict[tuple[str, str], str] = {}
        self.opened: list[str] = []
        self.taken: Counter[str] = Counter()

    def require(self, condition: str) -> None:
        self.source.line(f"if not ({condition}): return None")

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Statements that run together, so the keys they take are counted in one go."""
        outer = dict(self.objects), self.opened, self.taken
        self.opened, self.taken = [], Counter()
        yield
        for wire in self.opened:
            self.require(f"{wire}_left == {self.taken.pop(wire, 0)}")
        for wire, taken in self.taken.items():
            self.source.line(f"{wire}_left -= {taken}")
        self.objects, self.opened, self.taken = outer

    def open(self, wire: str) -> None:
        self.require(f"type({wire}) is dict")
        self.source.line(f"{wire}_left = len({wire})")
        self.opened.append(wire)

    def take(self, wire: str, key: str) -> str:
        name = self.source.name("wire")
        self.source.line(f"{name} = {wire}.get({key!r})")
        self.taken[wire] += 1
        return name

    def descend(self, wire: str, path: tuple[str, ...]) -> str:
        for key in path:
            if (wire, key) not in self.objects:
                self.objects[wire, key] = self.take(wire, key)
                self.open(self.objects[wire, key])
            wire = self.objects[wire, key]
        return wire

    def part(self, part: Part, wire: str, path: str) -> str:
        read = [(field, self.field(field, wire, path)) for field in part.fields]
        if part.cls is None:
            return next(value for field, value in read if not isinstance(field.type, Kind))
        values = {field.attribute: value for field, value in read if field.attribute}
        for field, value in read:
            for needed in field.needs:
                self.require(f"{value} is None or {values[needed]} is not None")
            if field.presence == "at least one":
                group = [value for other, value in read if other.presence == field.presence]
                if value == group[0]:
                    self.require(" or ".join(f"{each} is not None" for each in group))
        for check in part.checks:
            self.check(check, values, path + locate(part, check.at))
        name = self.source.name("value")
        arguments = ", ".join(f"{attribute}={value}" for attribute, value in values.items())
        self.source.line(f"{name} = {self.source.constant(part.cls)}({arguments})")
        return name

    def field(self, field: Field, wire: str, path: str) -> str:
        if field.request is None:
            return self.source.constant(field.type.value if isinstance(field.type, Fixed) else None)
        place = keys(field.request)
        wire = self.descend(wire, place[:-1])
        path += pointer_to(field.request)
        if not field.optional and field.default is None:
            return self.value(field.type, wire, place[-1:], path)
        name = self.source.name("optional")
        self.source.line(f"{name} = {self.source.constant(field.default)}")
        given = " or ".join(f"{key!r} in {wire}" for key in place[-1:] or own_keys(field))
        with self.source.block(f"if {given}"), self.scope():
            self.source.line(f"{name} = {self.value(field.type, wire, place[-1:], path)}")
        if field.default is not None:
            notice = self.source.constant(field.default_notice(path))
            self.source.line(f"else: notices.append({notice})")
        return name

    def value(self, layout: Kind | Layout, wire: str, key: tuple[str, ...], path: str) -> str:
        if isinstance(layout, Part):
            return self.part(layout, self.descend(wire, key), path)
        if key:
            wire = self.take(wire, *key)
        else:
            self.opened.remove(wire)  # A choice has the object to itself, and counts its own keys.
        if isinstance(layout, Fixed):
            exact = f"type({wire}) is {type(layout.wire).__name__} and {wire} == {layout.wire!r}"
            self.require("False" if layout.retired else exact)
            return self.source.constant(layout.value)
        if isinstance(layout, Integer):
            within = f"type({wire}) is int and {layout.minimum} <= {wire} <= {layout.maximum}"
            self.require(f"{within} and {wire} != 0" if layout.nonzero else within)
            return wire
        name = self.source.name("value")
        self.source.line(f"{name} = {self.expression(layout, wire, path)}")
        self.require(f"{name} is not None")
        if isinstance(layout, ListOf):
            self.require(f"not any(map({self.source.constant(layout.item.retirement)}, {wire}))")
        return name

    def expression(self, layout: Kind | Choice | Tree, wire: str, path: str) -> str:
        if isinstance(layout, Choice):
            readers = [_function(self.source, branch, path) for branch in layout.branches]
            return " or ".join(f"{reader}({wire}, reference, notices)" for reader in readers)
        if isinstance(layout, Tree):
            # A leaf's form is unique and has no order to it, so its text is a key.
            leaves = {repr(layout.nest(leaf)): layout.cls(*leaf) for leaf in layout.leaves}
            find = self.source.constant(leaves.get)
            return f"{find}(repr({wire})) if type({wire}) is dict else None"
        if isinstance(layout, Codes):
            return f"{self.source.constant(layout.current.get)}({wire})"
        return f"{self.source.constant(layout.read)}({wire})"

    def check(self, check: Check, values: dict[str, str], path: str) -> None:
        arguments = [_follow(values, attribute) for attribute in check.on]
        arguments += map(self.source.constant, check.using)
        arguments += ["reference"] if check.reference else []
        if not check.each:
            self.call(check, arguments, repr(path))
            return
        with self.source.block(f"for index, item in enumerate(({arguments[0]}) or ())"):
            self.call(check, ["item", *arguments[1:]], f"{path + '/'!r} + str(index)")

    def call(self, check: Check, arguments: list[str], path: str) -> None:
        self.source.line(f"finding = {self.source.constant(check.rule)}({', '.join(arguments)})")
        with self.source.block("if finding is not None"):
            self.require(f"{self.source.constant(is_notice)}(finding)")
            self.source.line(f"notices.append(finding.at({path}))")


def _follow(values: dict[str, str], attribute: str) -> str:
    """An expression for a dotted attribute, which is None if a part on the way is."""
    first, *rest = attribute.split(".")
    steps = [values[first]]
    for name in rest:
        steps.append(f"{steps[-1]}.{name}")
    return " and ".join(steps)
