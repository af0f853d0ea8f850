"""The slow, thorough reading of a request that the compiled reader declined.

It reads whatever is sound and runs every rule whose attributes are, so that one answer holds all
of a request's problems. It also reads what is valid but unusual, such as a retired input.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from upi_gen.problems import Problem, is_notice
from upi_gen.reference import Reference
from upi_gen.wire.faults import MAPPING, Faults
from upi_gen.wire.kinds import Fixed, Kind
from upi_gen.wire.layout import Check, Choice, Field, Layout, Part, Tree, keys, locate, pointer_to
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
    inspection = _Inspection(faults, reference)
    if not faults.problems:
        return inspection.read(layout, wire, path)
    inspection.check(layout, wire, path)
    return _Broken()


class _Inspection:
    def __init__(self, faults: Faults, reference: Reference | None) -> None:
        self.faults = faults
        self.reference = reference
        self.faulty = {problem.path for problem in faults.problems}

    def read(self, layout: Layout, wire: object, path: str) -> object:
        if not isinstance(wire, MAPPING):
            return _Broken()
        if isinstance(layout, Tree):
            leaf = layout.unnest(wire)
            return layout.cls(*map(str, leaf)) if leaf else _Broken()
        part = _meant(layout, wire)
        read = [(field, self._read_field(field, wire, path)) for field in part.fields]
        if (values := _by_attribute(read)) is None:
            return _Broken()
        if part.cls is None:
            return next(value for field, value in read if not isinstance(field.type, Kind))
        self._run_checks(part, values, path)
        return _Broken(values) if _Broken in map(type, values.values()) else part.cls(**values)

    def check(self, layout: Kind | Layout, wire: object, path: str) -> None:
        """Run the rules that `read` would, and read no more than they need."""
        if not isinstance(wire, MAPPING) or not isinstance(layout, (Part, Choice)):
            return
        part, read = _meant(layout, wire), []
        for field, needed in part.checked_fields:
            if needed:
                read.append((field, self._read_field(field, wire, path)))
            elif field.request is not None:
                self.check(field.type, _dig(wire, field), path + pointer_to(field.request))
        if read and (values := _by_attribute(read)) is not None:
            self._run_checks(part, values, path)

    def _read_field(self, field: Field, wire: Mapping[str, object], path: str) -> object:
        layout = field.type
        if field.request is None:
            return layout.value if isinstance(layout, Fixed) else None
        value = _dig(wire, field)
        if value is _ABSENT:
            if field.default is not None:
                self.faults.notices.append(field.default_notice(path + pointer_to(field.request)))
                return field.default
            if field.presence == "required" or path + pointer_to(field.request) in self.faulty:
                return _Broken()
            return layout.value if isinstance(layout, Fixed) and not field.optional else None
        if not isinstance(layout, Kind):
            return self.read(layout, value, path + pointer_to(field.request))
        typed = layout.read(value)
        return _Broken() if typed is None else typed

    def _run_checks(self, part: Part, values: dict[str, object], path: str) -> None:
        for check in part.checks if self.reference is not None else ():
            arguments = [_follow(values, attribute) for attribute in check.on]
            if _Broken in map(type, arguments):
                continue
            for item, finding in self._findings(check, arguments):
                found = self.faults.notices if is_notice(finding) else self.faults.problems
                found.append(finding.at(path + locate(part, check.at) + item))

    def _findings(self, check: Check, arguments: list[object]) -> Iterator[tuple[str, Problem]]:
        """Each with the end of the pointer to its item, if the check is of a list's items."""
        first, *rest = arguments
        rest += [*check.using, self.reference] if check.reference else check.using
        if not check.each:
            if finding := check.rule(first, *rest):
                yield "", finding
            return
        for index, item in enumerate(first if isinstance(first, tuple) else ()):
            if finding := check.rule(item, *rest):
                yield f"/{index}", finding


def _by_attribute(read: list[tuple[Field, object]]) -> dict[str, object] | None:
    """None if a fixed mark is wrong, since this may not be the branch that was meant."""
    values = {}
    for field, value in read:
        if type(value) is _Broken and isinstance(field.type, Fixed):
            return None
        if field.attribute:
            values[field.attribute] = value
    return values


def _meant(layout: Part | Choice, wire: object) -> Part:
    if isinstance(layout, Part):
        return layout
    misfits = []
    for branch in layout.branches:
        if not (count := _misfits(branch, wire)):
            return branch
        misfits.append(count)
    return layout.branches[misfits.index(min(misfits))]


def _dig(wire: object, field: Field) -> object:
    if not field.request and field.optional and isinstance(wire, MAPPING):
        return wire if any(key in wire for key in own_keys(field)) else _ABSENT
    for key in keys(field.request):
        wire = wire.get(key, _ABSENT) if isinstance(wire, MAPPING) else _ABSENT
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
    if not isinstance(wire, MAPPING):
        return 100
    if isinstance(layout, Tree):
        return int(layout.unnest(wire) is None)
    if isinstance(layout, Choice):
        return min(_misfits(branch, wire) for branch in layout.branches)
    count = 0
    for field in layout.fields:
        if field.request is None:
            continue
        path = keys(field.request)
        if len(path) > 1 and path[0] not in wire:
            count += 100
        elif (value := _dig(wire, field)) is not _ABSENT:
            # A wrong tag, such as an ID source, outweighs any fault inside the branch.
            count += _misfits(field.type, value) * (10 if isinstance(field.type, Fixed) else 1)
        elif field.presence == "required":
            count += 1 if isinstance(field.type, Kind) else 100
    return count
