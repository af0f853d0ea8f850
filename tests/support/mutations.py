"""Requests with one thing wrong, each with the JSON pointer to it."""

from typing import NamedTuple

_OF_EACH_TYPE = [None, True, 3, 2.5, "text", [], {}]
_DROPPED = object()


class Mutant(NamedTuple):
    kind: str
    path: str
    request: object


def nodes(value, keys=()):
    """Every value inside a JSON value, itself included, after the keys that lead to it."""
    yield keys, value
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from nodes(inner, (*keys, key))


def pointer(keys):
    return "".join(f"/{key}" for key in keys)


def replaced(value, keys, new):
    """A copy with another value at one place. What is not on the way there is shared."""
    if not keys:
        return new
    key, *rest = keys
    copy = value.copy()
    copy[key] = replaced(value[key], rest, new) if rest else new
    if copy[key] is _DROPPED:
        del copy[key]
    return copy


def dropped(value, keys):
    return replaced(value, keys, _DROPPED)


def mutants(request):
    """Each field dropped, added, retyped, misspelt and put out of range."""
    for keys, value in nodes(request):
        path = pointer(keys)
        if isinstance(value, dict):
            yield Mutant("added", f"{path}/Colour", replaced(request, (*keys, "Colour"), "red"))
        if keys and isinstance(keys[-1], str):
            without, misspelt = dropped(request, keys), (*keys[:-1], keys[-1].swapcase())
            yield Mutant("dropped", path, without)
            yield Mutant("misspelt key", pointer(misspelt), replaced(without, misspelt, value))
        for kind, new in _wrong_values(value):
            yield Mutant(kind, path, replaced(request, keys, new))


def _wrong_values(value):
    others = [other for other in _OF_EACH_TYPE if type(other) is not type(value)]
    others += [] if isinstance(value, list) else [[value]]
    yield from (("retyped", other) for other in others)
    if isinstance(value, str):
        spellings = {value.swapcase(), f"{value} ", f"{value}\n", value[:-1], ""} - {value}
        yield from (("misspelt value", spelling) for spelling in sorted(spellings))
    elif isinstance(value, bool):
        yield from (("retyped", int(value)), ("out of range", not value))
    elif isinstance(value, int | float):
        yield from (("retyped", other) for other in (str(value), float(value), bool(value)))
        yield from (("out of range", number) for number in (-1000, -1, 0, 1, 1000, 10**30))
    elif isinstance(value, list):
        yield from (("out of range", items) for items in ([], value * 2))
