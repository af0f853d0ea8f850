"""Which argument of a typed request a problem is about."""

from collections.abc import Iterable, Iterator
from types import NoneType

from attrs import evolve

from upi_gen.problems import Problem
from upi_gen.wire.kinds import Kind
from upi_gen.wire.layout import Choice, Layout, Part, pointer_to


def with_arguments(
    problems: Iterable[Problem], layout: Part, request: object
) -> tuple[Problem, ...]:
    """The problems, each with the argument at its path or, failing that, the one around it."""
    arguments: dict[str, str] = {}
    for path, names in _places(layout, request, "/Attributes", ()):
        arguments.setdefault(path, ".".join(names))
    return tuple(evolve(each, argument=_nearest(each.path, arguments)) for each in problems)


def _places(
    layout: Kind | Layout, value: object, path: str, names: tuple[str, ...]
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each request path within a value, with the attributes that lead to it."""
    yield path, names
    if isinstance(layout, Choice):
        for branch in layout.branches:
            yield from _places(branch, value, path, names)
    # Two branches may share a class and differ further in, so a value may not be of this part's.
    if not isinstance(layout, Part) or not isinstance(value, (layout.cls or object, NoneType)):
        return
    for field in layout.fields:
        if field.request is None:
            continue
        here = path + pointer_to(field.request)
        if field.attribute and value is not None:
            inner = getattr(value, field.attribute)
            yield from _places(field.type, inner, here, (*names, field.attribute))
        else:
            yield from _places(field.type, value, here, names)


def _nearest(path: str, arguments: dict[str, str]) -> str | None:
    outer, _, last = path.rpartition("/")
    if path in arguments or not outer:
        return arguments.get(path) or None
    around = _nearest(outer, arguments)
    return f"{around}[{last}]" if around and last.isdecimal() else around
