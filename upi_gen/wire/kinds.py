"""The kinds of value that a field can hold. None of them coerces."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from enum import Enum, StrEnum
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

    def write(self, value: object) -> object:
        """A typed value as JSON has it. What is wrong with it is for `read` to say."""
        return value.value if isinstance(value, Enum) else value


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
        if type(value) is str and value in self.current:
            return self.current[value]
        if not isinstance(value, str) or value not in self:
            return None
        return self.enum(value) if self.enum else str(value)

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, str):
            return wrong_type(value, path, "string")
        return not_listed(value, path, label, self.values, self.name)

    def retirement(self, value: object) -> Retirement | None:
        return self.retired.get(str(value))


class Fixed(Kind):
    """The one text, integer or boolean that a field has here. `former` names are read as it."""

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
        if type(value) is not type(self.wire) and json_type(value) != json_type(self.wire):
            return None
        return self.value if value == self.wire or value in self.former else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        if json_type(value) != json_type(self.wire):
            return wrong_type(value, path, json_type(self.wire), f"Give {quote(self.wire)}")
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

    def __init__(self, pattern: str | None = None, name: str = "") -> None:
        self.pattern = pattern
        self.name = name

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern or "")

    def read(self, value: object) -> object | None:
        if not (isinstance(value, str) and value.isprintable() and value.strip()):
            return None
        return str(value) if not self.pattern or self._compiled.fullmatch(value) else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, str):
            return wrong_type(value, path, "string")
        if self.pattern:
            details = {"kind": self.name, "pattern": self.pattern, "value": quote(value)}
            return problem("pattern_mismatch", path, hint=None, **details)
        return problem("unusable_text", path, value=quote(value))


class Number(Kind):
    """A decimal within inclusive limits, with at most `digits` digits, `places` after the point.

    Its typed form is a `Decimal`. A float is read as the digits that Python prints for it.
    """

    def __init__(
        self,
        minimum: int,
        maximum: int,
        *,
        nonzero: bool = False,
        digits: int | None = None,
        places: int | None = None,
    ) -> None:
        self.minimum = minimum
        self.maximum = maximum
        self.nonzero = nonzero
        self.digits = digits
        self.places = places

    def read(self, value: object) -> object | None:
        number = _decimal(value)
        return None if number is None or self._flaw(number) else number

    def fault(self, value: object, path: str, label: str) -> Problem:
        number = _decimal(value)
        if number is None:
            return wrong_type(value, path, "number", "Give a finite number, without quotes")
        limits = {"minimum": self.minimum, "maximum": self.maximum}
        precision = {"digits": self.digits, "places": self.places}
        code = self._flaw(number)
        return problem(code, path, hint=None, value=quote(value), **limits, **precision)

    def write(self, value: object) -> object:
        if isinstance(value, Decimal) and value.as_tuple().exponent == 0:
            return int(value)
        return value

    def _flaw(self, number: Decimal) -> str:
        if not self.minimum <= number <= self.maximum:
            return "below_minimum" if number < self.minimum else "above_maximum"
        if not number:
            return "zero_not_allowed" if self.nonzero else ""
        significant = len("".join(map(str, number.as_tuple().digits)).rstrip("0"))
        before = number.adjusted() + 1
        places = max(significant - before, 0)
        too_many_places = self.places is not None and places > self.places
        too_many_digits = self.digits is not None and max(before, 0) + places > self.digits
        return "too_many_digits" if too_many_places or too_many_digits else ""


class Date(Kind):
    """A day from `earliest` to `latest`, written YYYY-MM-DD. Its typed form is a `date`."""

    pattern = "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"

    def __init__(self, earliest: str, latest: str) -> None:
        self.earliest = date.fromisoformat(earliest)
        self.latest = date.fromisoformat(latest)

    def read(self, value: object) -> object | None:
        day = self._day(value)
        return day if day and self.earliest <= day <= self.latest else None

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, str):
            return wrong_type(value, path, "string", "Give a date as YYYY-MM-DD")
        day = self._day(value)
        if day is None:
            return problem("not_a_date", path, label=label, value=quote(value))
        if day < self.earliest:
            return problem("date_too_early", path, label=label, limit=self.earliest)
        return problem("date_too_late", path, label=label, limit=self.latest)

    def write(self, value: object) -> object:
        return value.isoformat() if isinstance(value, date) else value

    def _day(self, value: object) -> date | None:
        if not isinstance(value, str) or not re.fullmatch(self.pattern, value):
            return None
        try:
            return date.fromisoformat(value)
        except ValueError:
            return None


class ListOf(Kind):
    """An array of one or more of `item`, all different if `unique`. Its typed form is a tuple."""

    def __init__(self, item: Kind, *, unique: bool = True) -> None:
        self.item = item
        self.unique = unique

    def read(self, value: object) -> object | None:
        if not isinstance(value, list | tuple) or not value:
            return None
        items = tuple(map(self.item.read, value))
        return None if None in items or (self.unique and len(set(items)) < len(items)) else items

    def fault(self, value: object, path: str, label: str) -> Problem:
        if not isinstance(value, list | tuple):
            return wrong_type(value, path, "array", "Put even a single value in an array")
        seen: set[object] = set()
        for index, each in enumerate(value):
            if (item := self.item.read(each)) is None:
                return self.item.fault(each, f"{path}/{index}", label)
            if self.unique and item in seen:
                return problem("repeated_item", path, value=quote(each))
            seen.add(item)
        return problem("empty_list", path)

    def write(self, value: object) -> object:
        return list(map(self.item.write, value)) if isinstance(value, list | tuple) else value


def _decimal(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        return None
    number = Decimal(float.__repr__(value) if isinstance(value, float) else value)
    return number if number.is_finite() else None


def wrong_type(value: object, path: str, expected: str, hint: str | None = None) -> Problem:
    return problem("wrong_type", path, hint=hint, found=json_type(value), expected=expected)


def not_listed(
    value: object, path: str, label: str, allowed: Iterable[str | int], kind: str = ""
) -> Problem:
    values = tuple(allowed)
    hint = did_you_mean(value, map(str, values))
    shown = {"value": quote(value), "values": listed(values)}
    return problem("not_in_list", path, hint=hint, kind=kind, label=label, **shown)


def listed(values: tuple[str | int, ...]) -> str:
    """Possible values as the DSB's messages show them, cut at ten."""
    shown = ",".join(map(quote, values[:_MOST_LISTED]))
    return shown if len(values) <= _MOST_LISTED else f"{shown},..."
