"""Forms: what a JSON value may be, whether a template says so or the spec does.

Two forms are equal when they mean the same. The rows that a form came from take no part in that.
"""

import json
from collections.abc import Iterable, Mapping
from typing import TypeVar

from attrs import field, frozen

from codegen.tables import Row
from codegen.vocabulary import CodeList

Code = str | int | float | bool | None
Limits = Mapping[str, object]
"""By their JSON Schema keywords, but `excluded` for the values under a `not`."""

_MOST_DESCRIBED = 8
_TYPES = {"string": "text", "integer": "a whole number", "boolean": "true or false"}
_LIMITS = {
    "exclusiveMinimum": "lower bound",
    "exclusiveMaximum": "upper bound",
    "minLength": "minimum length",
    "maxLength": "maximum length",
    "minItems": "minimum number of items",
    "maxItems": "maximum number of items",
    "uniqueItems": "ban on repeated items",
    "minProperties": "minimum number of fields",
    "maxProperties": "maximum number of fields",
    "additionalProperties": "allowance for unlisted fields",
    "not": "negated rule",
    "excluded": "list of excluded values",
}


@frozen
class Values:
    """One of some values. The spec's retired ones are not among them."""

    values: frozenset[Code]
    codesets: frozenset[str] = field(default=frozenset(), eq=False)
    """The release's files that they came from."""
    codes: CodeList | None = field(default=None, eq=False)
    """The spec's list, unless the value is fixed."""


@frozen
class Scalar:
    type: str
    limits: Limits
    row: Row | None = field(default=None, eq=False)


@frozen
class Items:
    """An array."""

    item: "Form"
    limits: Limits
    row: Row | None = field(default=None, eq=False)


@frozen
class Member:
    form: "Form"
    required: bool = True
    needs: frozenset[str] = frozenset()
    row: Row | None = field(default=None, eq=False)
    presence: Row | None = field(default=None, eq=False)
    """The row of the optional part that it belongs to, which then says whether it is required."""
    default: str | None = field(default=None, eq=False)


@frozen
class Object:
    members: Mapping[str, Member]
    limits: Limits = field(factory=dict)
    owners: tuple[str, ...] = field(default=(), eq=False)
    """The parts, groups and product in which a row of `fields.csv` would add a member to it."""
    choices: tuple[str, ...] = field(default=(), eq=False)
    """The parts that offer it as a branch, innermost first."""
    branch: Row | None = field(default=None, eq=False)
    retired: Row | None = field(default=None, eq=False)


@frozen
class Tree:
    """A classification stated as nested keys. Only the spec knows one when it sees one."""

    leaves: tuple[tuple[str, ...], ...]
    fields: frozenset[str]
    """The levels that are stated as the value of a field, and not as a key."""
    table: str


Option = Values | Scalar | Items | Object | Tree
Form = tuple[Option, ...]
"""Any one of these."""

OptionT = TypeVar("OptionT", bound=Option)


def only(kind: type[OptionT], form: Form) -> list[OptionT]:
    return [option for option in form if isinstance(option, kind)]


def values_of(form: Form) -> frozenset[Code]:
    return frozenset(value for option in only(Values, form) for value in option.values)


def items_of(form: Form) -> Form:
    return tuple(item for option in only(Items, form) for item in option.item)


def united(options: list[Values]) -> Values:
    codesets = frozenset(name for option in options for name in option.codesets)
    whole = all(option.codesets for option in options)
    return Values(values_of(tuple(options)), codesets if whole else frozenset())


def quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def listed(names: Iterable[str], most: int | None = None) -> str:
    """Names as a sentence has them.

    >>> listed("ABC"), listed("ABCD", most=2)
    ('A, B and C', 'A, B and 2 more')
    """
    shown = list(dict.fromkeys(names))
    if most is not None and len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def limit_name(keyword: str) -> str:
    return _LIMITS.get(keyword, keyword)


def described(form: Form) -> str:
    """A form in a few words."""
    return " or ".join(dict.fromkeys(map(_described, form))) or "nothing"


def _described(option: Option) -> str:
    if isinstance(option, Values):
        if option.codesets:
            return f"a value of {' or '.join(sorted(option.codesets))}"
        if option.codes:
            return f"a value of {option.codes.name}"
        values = listed(sorted(map(quoted, option.values)), _MOST_DESCRIBED)
        return f"one of {values}" if len(option.values) > 1 else values
    if isinstance(option, Tree):
        return "a tree of codes"
    if isinstance(option, Object):
        return f"an object with {listed(option.members) or 'no fields'}"
    if isinstance(option, Items):
        return f"a list, each item {described(option.item)}"
    limits = listed(f"{limit_name(name)} {quoted(each)}" for name, each in option.limits.items())
    return _TYPES.get(option.type, f"a {option.type}") + (f" with {limits}" if limits else "")
