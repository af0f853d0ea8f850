"""The slow, thorough reading of a request that the compiled reader declined.

It reads whatever is sound and runs every rule whose attributes are, so that one answer holds all
of a request's problems. It also reads what is valid but unusual, such as a retired input.
"""

from collections.abc import Mapping
from typing import Any

from upi_gen.problems import is_notice
from upi_gen.reference import Reference
from upi_gen.wire.faults import Faults
from upi_gen.wire.kinds import Fixed, Kind
from upi_gen.wire.layout import Check, Choice, Field, Layout, Part, Tree, keys, locate
from upi_gen.wire.shape import own_keys

_ABSENT = object()


class _Broken(dict[str, object]):
    """Stands for a value that could not be read, and holds those of its attributes that could."""


def inspect(
    layout: Part, wire: object, path: str, faults: Faults, reference: Reference | None
) -> Any:
    """Read a value whose shape `faults` has checked, and add what the rules find.

    The result is sound only if there are no problems. With no reference, no rule is run.
    """
    return _Inspection(faults, reference).read(layout, wire, path)


class _Inspection:
    def __init__(self, faults: Faults, reference: Reference | None) -> None:
        self.faults = faults
        self.reference = reference
        self.faulty = {problem.path for problem in faults.problems}

    def read(self, layout: Layout, wire: object, path: str) -> object:
        if not isinstance(wire, Mapping):
            return _Broken()
        if isinstance(layout, Tree):
            leaf = layout.unnest(wire)
            return layout.cls(*map(str, leaf)) if leaf else _Broken()
        if isinstance(layout, Choice):
            layout = min(layout.branches, key=lambda branch: _misfits(branch, wire))
        return self._read_part(layout, wire, path)

    def _read_part(self, part: Part, wire: Mapping[str, object], path: str) -> object:
        read = [(field, self._read_field(field, wire, path)) for field in part.fields]
        if any(isinstance(f.type, Fixed) and isinstance(value, _Broken) for f, value in read):
            return _Broken()  # This may not be the branch that was meant.
        if part.cls is None:
            return next(value for field, value in read if not isinstance(field.type, Kind))
        values = {field.attribute: value for field, value in read if field.attribute}
        for check in part.checks:
            self._run(check, values, path + locate(part, check.at))
        if any(isinstance(value, _Broken) for value in values.values()):
            return _Broken(values)
        return part.cls(**values)

    def _read_field(self, field: Field, wire: Mapping[str, object], path: str) -> object:
        if field.request is None:
            return field.type.value if isinstance(field.type, Fixed) else None
        path += "".join(f"/{key}" for key in keys(field.request))
        value = _dig(wire, field)
        if value is _ABSENT:
            if path in self.faulty or field.presence == "required":
                return _Broken()
            return (
                field.type.value if isinstance(field.type, Fixed) and not field.optional else None
            )
        if not isinstance(field.type, Kind):
            return self.read(field.type, value, path)
        typed = field.type.read(value)
        return _Broken() if typed is None else typed

    def _run(self, check: Check, values: dict[str, object], path: str) -> None:
        arguments = [_follow(values, attribute) for attribute in check.on]
        if self.reference is None or any(isinstance(each, _Broken) for each in arguments):
            return
        reference = (self.reference,) if check.reference else ()
        calls = {path: arguments}
        if check.each:
            first, *rest = arguments
            items = first if isinstance(first, tuple) else ()
            calls = {f"{path}/{index}": [item, *rest] for index, item in enumerate(items)}
        for place, given in calls.items():
            if finding := check.rule(*given, *check.using, *reference):
                found = self.faults.notices if is_notice(finding) else self.faults.problems
                found.append(finding.at(place))


def _dig(wire: object, field: Field) -> object:
    if field.optional and not field.request and isinstance(wire, Mapping):
        return wire if any(key in wire for key in own_keys(field)) else _ABSENT
    for key in keys(field.request):
        wire = wire.get(key, _ABSENT) if isinstance(wire, Mapping) else _ABSENT
    return wire


def _follow(values: dict[str, object], attribute: str) -> object:
    value: object = values
    for name in attribute.split("."):
        if isinstance(value, dict):
            value = value.get(name, _Broken())
        elif value is not None:
            value = getattr(value, name)
    return value


def _misfits(layout: Kind | Layout, wire: object) -> int:
    """How far a value is from a layout: none at all for the branch of a valid request."""
    if isinstance(layout, Kind):
        return int(layout.read(wire) is None)
    if not isinstance(wire, Mapping):
        return 100
    if isinstance(layout, Tree):
        return int(layout.unnest(wire) is None)
    if isinstance(layout, Choice):
        return min(_misfits(branch, wire) for branch in layout.branches)
    count = 0
    for field in layout.fields:
        if field.request is None:
            continue
        *outer, _ = keys(field.request) or ("",)
        value = _dig(wire, field)
        if outer and outer[0] not in wire:
            count += 100
        elif value is not _ABSENT:
            # A wrong tag, such as an ID source, outweighs any fault inside the branch.
            count += _misfits(field.type, value) * (10 if isinstance(field.type, Fixed) else 1)
        elif field.presence == "required":
            count += 1 if isinstance(field.type, Kind) else 100
    return count
