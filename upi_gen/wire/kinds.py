"""The kinds of single value that a field can hold. None of them coerces."""

import re
from collections.abc import Iterable, Mapping
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from upi_gen.hints import did_you_mean
from upi_gen.problems import Problem, json_type, problem, quote

_MOST_LISTED = 10


class Retirement(NamedTuple):
    """When the DSB stopped taking an input, and what it takes instead."""

    date: str
    successor: str


class Kind:
    """A set of JSON values, and their typed form."""

    def read(self, value: object) -> object | None:
        """The typed value, or None if the value is not of this kind. Retired values are read."""
        raise NotImplementedError

    def fault(self, value: object, path: str, label: str) -> Problem:
        """Why `read` declined the value."""
        raise NotImplementedError

    def retirement(self, value: object) -> Retirement | None:
        """Whether a value that `read` took is retired."""
        return None


class Codes(Kind):
    """A code list. `values` are today's; `retired` ones still stand in old records."""

    def __init__(
        self,
        name: str,
        values: Iterable[str],
        enum: type[StrEnum] | None = None,
        retired: Mapping[str, Retirement] | None = None,
    ) -> None:
        self.name = name
        self.values = tuple(values)
        self.enum = enum
        self.retired = retired or {}

    @cached_property
    def current(self) -> Mapping[str, str]:
        """Today's values, each with its typed form."""
        return {value: self.enum(value) if self.enum else value for value in self.values}

    def __contains__(self, value: object) -> bool:
        return isinstance(value, str) and (value in self.current or value in self.retired)

    def read(self, value: object) -> object | None:
        if not isinstance(value, str) or value not in self:
            return None
        return self.enum(value) if self.enum else str(value)

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, str):
            return wrong_type(value, path, "string")
        return not_listed(value, path, label, self.values)

    def retirement(self, value: object) -> Retirement | None:
        return self.retired.get(str(value))


class Fixed(Kind):
    """The one value that a field has here. `former` names are read as that value."""

    def __init__(
        self,
        value: str | int,
        retired: Retirement | None = None,
        former: Mapping[str, Retirement] | None = None,
    ) -> None:
        self.value = value
        self.retired = retired
        self.former = former or {}
        self.wire = str(value) if isinstance(value, str) else value

    def read(self, value: object) -> object | None:
        if json_type(value) != json_type(self.wire):
            return None
        return self.value if value == self.wire or value in self.former else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        if json_type(value) != json_type(self.wire):
            return wrong_type(value, path, json_type(self.wire))
        return not_listed(value, path, label, (self.wire,))

    def retirement(self, value: object) -> Retirement | None:
        return self.former.get(str(value), self.retired)


class Integer(Kind):
    """A whole number within limits."""

    def __init__(self, minimum: int, maximum: int, *, nonzero: bool = False) -> None:
        self.minimum = minimum
        self.maximum = maximum
        self.nonzero = nonzero

    def read(self, value: object) -> object | None:
        if not isinstance(value, int) or isinstance(value, bool):
            return None
        fits = self.minimum <= value <= self.maximum and not (self.nonzero and value == 0)
        return int(value) if fits else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        limits = {"minimum": self.minimum, "maximum": self.maximum}
        if not isinstance(value, int) or isinstance(value, bool):
            found = json_type(value)
            return problem("not_an_integer", path, hint=None, found=found, **limits)
        if value == 0 and self.nonzero:
            return problem("zero_not_allowed", path)
        code = "below_minimum" if value < self.minimum else "above_maximum"
        return problem(code, path, hint=None, value=quote(value), **limits)


class Text(Kind):
    """Printable text that is not blank, and matches a pattern if there is one."""

    def __init__(self, pattern: str | None = None) -> None:
        self.pattern = pattern

    def read(self, value: object) -> object | None:
        if not (isinstance(value, str) and value.isprintable() and value.strip()):
            return None
        return str(value) if not self.pattern or re.fullmatch(self.pattern, value) else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, str):
            return wrong_type(value, path, "string")
        if self.pattern:
            return problem("pattern_mismatch", path, pattern=self.pattern, value=quote(value))
        return problem("unusable_text", path, value=quote(value))


def wrong_type(value: object, path: str, expected: str, hint: str | None = None) -> Problem:
    return problem("wrong_type", path, hint=hint, found=json_type(value), expected=expected)


def not_listed(value: object, path: str, label: str, allowed: Iterable[str | int]) -> Problem:
    values = tuple(allowed)
    hint = did_you_mean(value, map(str, values))
    return problem(
        "not_in_list", path, hint=hint, label=label, value=quote(value), values=listed(values)
    )


def listed(values: tuple[str | int, ...]) -> str:
    """Possible values as the DSB's messages show them, cut at ten."""
    shown = ",".join(map(quote, values[:_MOST_LISTED]))
    return shown if len(values) <= _MOST_LISTED else f"{shown},..."
