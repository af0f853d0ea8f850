"""A record as a flat list of fields, which is how it is searched, compared and shown."""

import sys
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from upi_gen.problems import quote

_MOST_REMEMBERED = 256


class Mismatch(NamedTuple):
    """A field that two records do not agree on. None: that record lacks it."""

    path: str
    ours: object
    theirs: object


def fields_of(holder: Mapping[str, Any]) -> dict[str, Any]:
    """Each value that is not an object, by its path.

    >>> fields_of({"Header": {"Level": "UPI"}, "TemplateVersion": 1})
    {'/Header/Level': 'UPI', '/TemplateVersion': 1}
    """
    fields: dict[str, Any] = {}
    _gather(holder, _under(""), fields)
    return fields


class _Paths(dict[str, str]):
    """The paths of one object's keys. An import meets the same few a million times."""

    def __init__(self, path: str) -> None:
        self.path = path

    def __missing__(self, key: str) -> str:
        path = sys.intern(f"{self.path}/{key}")
        if len(self) < _MOST_REMEMBERED:
            self[key] = path
        return path


_under = lru_cache(_MOST_REMEMBERED)(_Paths)


def _gather(holder: Mapping[str, Any], paths: _Paths, fields: dict[str, Any]) -> None:
    for key, value in holder.items():
        if type(value) is dict and value:
            _gather(value, _under(paths[key]), fields)
        else:
            fields[paths[key]] = value


def section(record: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The fields of one of a record's sections, by path."""
    return fields_of({name: record[name]}) if record.get(name) else {}


def mismatches(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> list[Mismatch]:
    """Where two sets of fields differ. As in a product key, 3 is neither 3.0 nor "3"."""
    return [
        Mismatch(path, ours.get(path), theirs.get(path))
        for path in {**ours, **theirs}
        if repr(ours.get(path, ...)) != repr(theirs.get(path, ...))
    ]


def stated(value: object) -> str:
    """One side of a mismatch, in words."""
    return "absent" if value is None else quote(value)
