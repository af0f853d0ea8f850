"""Typed attributes to JSON, as a request or as a record lays them out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

from attrs import NOTHING, evolve, fields_dict

from upi_gen.problems import Problem, problem
from upi_gen.reference import Json
from upi_gen.wire.kinds import Codes, Date, Fixed, Kind, ListOf, Number
from upi_gen.wire.layout import Choice, Field, Layout, Part, classes, keys, pointer_to
from upi_gen.wire.source import Source

Side = Literal["request", "record"]


class MisfitError(TypeError):
    """A typed request holds a value that has no wire form at its place."""

    def __init__(self, path: str, argument: str, value: object, expected: str) -> None:
        found = problem("wrong_class", path, found=type(value).__name__, expected=expected)
        self.problem: Problem = evolve(found, argument=argument)
        super().__init__(str(self.problem))


def build_writer(layout: Part, side: Side, path: str, title: str) -> Callable[[Any], Json]:
    source = Source(f"{side} writer of {title}")
    with source.function("write", "value") as name:
        source.line("wire = {}")
        _Body(source, side).fields(layout, "value", _Place("wire", "wire", path))
        source.line("return wire")
    return source.compile(name)


class _Place(NamedTuple):
    wire: str
    top: str
    path: str
    argument: str = ""

    def inside(self, attribute: str | None) -> str:
        return ".".join(filter(None, (self.argument, attribute)))


class _Body:
    def __init__(self, source: Source, side: Side) -> None:
        self.source = source
        self.is_request = side == "request"
        self.objects: dict[tuple[str, str], str] = {}

    @contextmanager
    def only(self, condition: str) -> Iterator[None]:
        outer = dict(self.objects)
        with self.source.block(condition):
            yield
        self.objects = outer

    def descend(self, wire: str, path: tuple[str, ...]) -> str:
        for key in path:
            if (wire, key) not in self.objects:
                self.objects[wire, key] = self.source.name("wire")
                self.source.line(f"{self.objects[wire, key]} = {wire}.setdefault({key!r}, {{}})")
            wire = self.objects[wire, key]
        return wire

    def fields(self, part: Part, value: str, place: _Place) -> None:
        place = place._replace(top=place.wire) if part.block else place
        if self.is_request:
            self.refuse_unplaced(part, value, place)
        for field in part.fields:
            path = field.request if self.is_request else field.record
            if path is None:
                continue
            wire = place.top if path.startswith("/") else place.wire
            inner = f"{value}.{field.attribute}" if field.attribute else value
            here = _Place(
                wire, place.top, place.path + pointer_to(path), place.inside(field.attribute)
            )
            if field.presence == "or blank" and not self.is_request:
                self.field(field, keys(path), f"{inner} or ''", here)
                continue
            if not field.optional:
                self.field(field, keys(path), inner, here)
                continue
            if self.is_request:
                self.descend(wire, keys(path)[:-1])
            with self.only(f"if {inner} is not None"):
                self.field(field, keys(path), inner, here)

    def refuse_unplaced(self, part: Part, value: str, place: _Place) -> None:
        """An attribute that this branch has no field for must keep its default, or be lost."""
        placed = {field.attribute for field in part.fields}
        for name, attribute in fields_dict(part.cls).items() if part.cls else ():
            if name not in placed and (default := attribute.default) is not NOTHING:
                other = "is not None" if default is None else f"!= {self.source.constant(default)}"
                with self.source.block(f"if {value}.{name} {other}"):
                    here = place._replace(argument=place.inside(name))
                    self.fail(f"{value}.{name}", f"{default} for {name}", here)

    def field(self, field: Field, path: tuple[str, ...], value: str, place: _Place) -> None:
        if isinstance(field.type, Kind):
            wire = self.descend(place.wire, path[:-1])
            self.source.line(f"{wire}[{path[-1]!r}] = {self.leaf(field, value)}")
            return
        name = self.source.name("value")
        self.source.line(f"{name} = {value}")
        if self.is_request:
            with self.source.block(f"if not {self.is_a(field.type, name)}"):
                self.misfit(field.type, name, place)
        self.layout(field.type, name, place._replace(wire=self.descend(place.wire, path)))

    def leaf(self, field: Field, value: str) -> str:
        if isinstance(field.type, Fixed) and not (field.attribute and self.is_request):
            return repr(field.type.wire)
        assert isinstance(field.type, Kind)
        if self.is_request or isinstance(field.type, Date | Number | ListOf):
            return f"{self.source.constant(field.type.write)}({value})"
        if isinstance(field.type, Codes) and field.type.enum:
            plain = {member: member.value for member in field.type.enum}
            return f"{self.source.constant(plain)}[{value}]"  # Sooner than str() of a member.
        return value

    def layout(self, layout: Layout, value: str, place: _Place) -> None:
        if isinstance(layout, Part):
            self.fields(layout, value, place)
        elif isinstance(layout, Choice):
            self.choice(layout, value, place)
        elif self.is_request:
            leaf = "".join(f"{value}.{level.attribute}, " for level in layout.levels)
            self.source.line(f"{place.wire}.update({self.source.constant(layout.nest)}(({leaf})))")
        else:
            self.fields(Part(layout.cls, layout.levels), value, place)

    def choice(self, choice: Choice, value: str, place: _Place) -> None:
        for index, branch in enumerate(choice.branches):
            own = set(classes(branch))
            rivals = [other for other in choice.branches if own & set(classes(other))]
            tests = self.marks(branch, value) if len(rivals) > 1 else [self.is_a(branch, value)]
            with self.only(f"{'elif' if index else 'if'} {' and '.join(tests)}"):
                self.fields(branch, value, place)
        with self.source.block("else"):
            self.misfit(choice, value, place)

    def marks(self, layout: Layout, value: str) -> Iterator[str]:
        """Tests that tell a branch from others of the same class."""
        if isinstance(layout, Part) and layout.cls is None:
            inner = layout.inner().type
            assert not isinstance(inner, Kind)
            yield from self.marks(inner, value)
            return
        yield self.is_a(layout, value)
        for field in layout.fields if isinstance(layout, Part) else ():
            if field.attribute and isinstance(field.type, Fixed) and field.request is None:
                yield f"{value}.{field.attribute} == {field.type.wire!r}"
            elif field.attribute and not isinstance(field.type, Kind) and not field.optional:
                yield self.is_a(field.type, f"{value}.{field.attribute}")

    def is_a(self, layout: Layout, value: str) -> str:
        return f"isinstance({value}, {self.source.constant(tuple(classes(layout)))})"

    def misfit(self, layout: Layout, value: str, place: _Place) -> None:
        expected = " or ".join(dict.fromkeys(cls.__name__ for cls in classes(layout)))
        self.fail(value, expected, place)

    def fail(self, value: str, expected: str, place: _Place) -> None:
        error = self.source.constant(MisfitError)
        self.source.line(
            f"raise {error}({place.path!r}, {place.argument!r}, {value}, {expected!r})"
        )
