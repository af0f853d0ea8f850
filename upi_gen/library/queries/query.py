"""What a search asks for. Nothing in a caller's text is syntax, and case is ignored."""

from attrs import frozen


@frozen
class Word:
    """Whole words, in this order, in any one value. With `prefix`, the last may run on."""

    text: str
    prefix: bool = False


@frozen
class Field:
    """The whole value of a field whose path ends with `name`. With `prefix`, its start."""

    name: str
    value: object
    prefix: bool = False


@frozen(init=False)
class _Group:
    parts: "tuple[Query, ...]"

    def __init__(self, *parts: "Query") -> None:
        object.__setattr__(self, "parts", parts)


class AllOf(_Group):
    """With no parts, every record meets it."""


class AnyOf(_Group):
    """With no parts, no record meets it."""


@frozen
class Not:
    part: "Query"


Query = Word | Field | AllOf | AnyOf | Not
