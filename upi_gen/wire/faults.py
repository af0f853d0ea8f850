"""Every way in which a JSON value departs from a shape, in the DSB's words."""

from collections.abc import Mapping
from typing import Any

from upi_gen.hints import did_you_mean
from upi_gen.problems import Problem, pointer, problem, quote
from upi_gen.wire.kinds import Kind, ListOf, listed, not_listed, wrong_type
from upi_gen.wire.shape import Member, Object, OneOf, Shape, allowed

_MOST_FAULTS_OF_A_KIND = 50

MAPPING = (dict, Mapping)
"""For `isinstance`, which is slow to tell that a dict is a Mapping."""


class Faults:
    """The problems and notices found so far in one request."""

    def __init__(self, *, strict: bool) -> None:
        self.strict = strict
        self.problems: list[Problem] = []
        self.notices: list[Problem] = []

    def check(self, shape: Shape, value: object, path: str, label: str = "") -> None:
        if isinstance(shape, Kind):
            self._check_kind(shape, value, path, label)
        elif isinstance(shape, OneOf):
            self._check_choice(shape, value, path, label)
        elif isinstance(value, MAPPING):
            self._check_object(shape, value, path)
        else:
            self.problems.append(wrong_type(value, path, "object"))

    def _check_kind(self, kind: Kind, value: object, path: str, label: str) -> None:
        if isinstance(kind, ListOf) and isinstance(value, list | tuple):
            found_before = len(self.problems)
            for index, item in enumerate(value):
                if len(self.problems) - found_before < _MOST_FAULTS_OF_A_KIND:
                    self._check_kind(kind.item, item, f"{path}/{index}", label)
            if len(self.problems) > found_before:
                return
        if kind.read(value) is None:
            self.problems.append(kind.fault(value, path, label))
        elif retired := kind.retirement(value):
            details = {"value": quote(value), "date": retired.date, "successor": retired.successor}
            found = self.problems if self.strict else self.notices
            found.append(problem("retired_input", path, **details))

    def _check_object(self, shape: Object, value: Mapping[Any, object], path: str) -> None:
        members, absent = shape.by_name, []
        for name, usual in shape.usual.items():
            if name not in value:
                absent.append(name)
                if self._is_wanted(members[name], shape, value):
                    self._missing(members[name], allowed(members[name].shape), path)
            elif type(each := value[name]) is not str or each not in usual:
                self.check(members[name].shape, each, f"{path}/{name}", members[name].label)
        given = len(members) - len(absent)
        if len(value) > given:
            self._unknown([key for key in value if key not in members], absent, path)
        if shape.at_least_one and not given:
            self.problems.append(problem("nothing_chosen", path, values=listed(tuple(absent))))

    def _is_wanted(self, member: Member, shape: Object, value: Mapping[Any, object]) -> bool:
        if member.implied and not self.strict:
            return False
        return member.required or not value.keys().isdisjoint(shape.needed_by[member.name])

    def _check_choice(self, choice: OneOf, value: object, path: str, label: str) -> None:
        """Find the branch that was meant, and report the fault inside it."""
        objects = [branch for branch in choice.branches if isinstance(branch, Object)]
        if not isinstance(value, MAPPING):
            if kinds := [branch for branch in choice.branches if isinstance(branch, Kind)]:
                meant = next((kind for kind in kinds if kind.read(value) is not None), kinds[0])
                self._check_kind(meant, value, path, label)
            else:
                hint = f"Give an object with one of the keys {_openers(objects)}"
                self.problems.append(wrong_type(value, path, "object", hint))
            return
        overlaps = [len(branch.by_name.keys() & value) for branch in objects]
        branch = objects[overlaps.index(max(overlaps))]
        if not any(overlaps):
            names = dict.fromkeys(member.name for each in objects for member in each.members)
            self._unknown(list(value), list(names), path)
            if not value:
                self.problems.append(problem("nothing_chosen", path, values=_openers(objects)))
        elif choice.tag and branch.member(choice.tag):
            self._check_tagged(objects, choice.tag, value, path)
        else:
            self._check_object(branch, value, path)

    def _check_tagged(
        self, branches: list[Object], tag: str, value: Mapping[Any, object], path: str
    ) -> None:
        tagged = [(branch, member) for branch in branches if (member := branch.member(tag))]
        for branch, member in tagged:
            if isinstance(member.shape, Kind) and member.shape.read(value.get(tag)) is not None:
                self._check_object(branch, value, path)
                return
        first = tagged[0][1]
        values = tuple(each for _, member in tagged for each in allowed(member.shape))
        if tag in value:
            self.problems.append(not_listed(value[tag], f"{path}/{tag}", first.label, values))
        else:
            self._missing(first, values, path)
        names = dict.fromkeys(member.name for branch, _ in tagged for member in branch.members)
        absent = [name for name in names if name not in value]
        self._unknown([key for key in value if key not in names], absent, path)

    def _missing(self, member: Member, values: tuple[str | int, ...], path: str) -> None:
        hint = f"Give one of {listed(values)}" if values else None
        self.problems.append(problem("missing_field", f"{path}/{member.name}", hint=hint))

    def _unknown(self, unknown: list[object], expected: list[str], path: str) -> None:
        for key in unknown[:_MOST_FAULTS_OF_A_KIND]:
            hint = did_you_mean(key, expected)
            found = problem("unknown_field", pointer(path, key), hint=hint, name=quote(key))
            self.problems.append(found)


def _openers(branches: list[Object]) -> str:
    return listed(tuple(dict.fromkeys(branch.members[0].name for branch in branches)))
