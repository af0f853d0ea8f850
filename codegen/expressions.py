"""Python expressions that know what they can be, and when that is inferred."""

from itertools import product as combinations

from attrs import evolve, frozen

from codegen.tables import Row

ALWAYS = "True"
_MOST_COMBINATIONS = 1000


@frozen
class Value:
    code: str
    possible: dict[str, Row] | None = None
    """What it can be, each with the row that makes it so; None if that is open."""
    text: str | None = None
    """Set when it is always the same."""
    optional: bool = False
    inferred: tuple[str, ...] = ()
    """Conditions, any of which makes it inferred."""
    pattern: str | None = None
    """For an f-string, what stands between its quotes."""
    numbers: frozenset[str] = frozenset()
    """Those of its possible values that are integers."""

    @property
    def annotation(self) -> str:
        has_text = not self.numbers or self.numbers != set(self.possible or ())
        types = {"int": bool(self.numbers), "str": has_text, "None": self.optional}
        return " | ".join(name for name, applies in types.items() if applies)

    @property
    def in_f_string(self) -> str:
        if self.text is not None:
            return self.text
        return self.pattern or f"{{{self.code}}}"


@frozen
class Condition:
    code: str
    opposite: str

    @classmethod
    def all_of(cls, conditions: list["Condition"]) -> "Condition":
        code = " and ".join(each.code for each in conditions)
        return cls(code, f"not ({code})") if conditions[1:] else conditions[0]


def is_given(subject: str) -> Condition:
    return Condition(f"{subject} is not None", f"{subject} is None")


def is_equal(subject: str, value: str) -> Condition:
    return Condition(f"{subject} == {value!r}", f"{subject} != {value!r}")


def is_among(subject: str, values: str) -> Condition:
    return Condition(f"{subject} in {values}", f"{subject} not in {values}")


def is_instance(subject: str, classes: list[str]) -> Condition:
    code = f"isinstance({subject}, {' | '.join(classes)})"
    return Condition(code, f"not {code}")


def literal(text: str, row: Row) -> Value:
    return Value(repr(text), {text: row}, text)


def number(digits: str, row: Row) -> Value:
    return Value(str(int(digits)), {digits: row}, digits, numbers=frozenset([digits]))


def joined(pieces: list[Value], row: Row) -> Value:
    """Pieces of text, end to end."""
    inferred = tuple(each for piece in pieces for each in piece.inferred)
    pattern = "".join(piece.in_f_string for piece in pieces)
    if all(piece.text is not None for piece in pieces):
        return evolve(literal(pattern, row), inferred=inferred)
    count = 1
    for piece in pieces:
        count *= len(piece.possible) if piece.possible is not None else _MOST_COMBINATIONS + 1
    possible = None
    if count <= _MOST_COMBINATIONS:
        possible = {
            "".join(each): row for each in combinations(*(piece.possible or () for piece in pieces))
        }
    return Value(f"f{pattern!r}", possible, inferred=inferred, pattern=pattern)


def first_of(values: list[Value], conditions: list[Condition]) -> Value:
    """The first value whose condition holds. The last has none."""
    choices = zip(values, conditions, strict=False)
    chain = "".join(f"{value.code} if {condition.code} else " for value, condition in choices)
    if len({value.code for value in values}) == 1:
        chain = ""
    inferred: tuple[str, ...] = (ALWAYS,)
    if not all(ALWAYS in value.inferred for value in values):
        inferred = ()
        for index, value in enumerate(values):
            earlier = zip(conditions[:index], values, strict=False)
            passed = [test.opposite for test, each in earlier if ALWAYS not in each.inferred]
            own = [test.code for test in conditions[index : index + 1]]
            inferred += within(passed + own, value.inferred)
    possible: dict[str, Row] | None = {}
    for value in values:
        possible = None if possible is None or value.possible is None else possible | value.possible
    return Value(
        chain + values[-1].code,
        possible,
        optional=any(value.optional for value in values),
        inferred=inferred,
        numbers=frozenset(each for value in values for each in value.numbers),
    )


def within(conditions: list[str], inferred: tuple[str, ...]) -> tuple[str, ...]:
    """When a value is inferred, if it is only worked out under some conditions."""
    if ALWAYS in inferred:
        return (" and ".join(conditions) or ALWAYS,)
    return tuple(" and ".join([*conditions, each]) for each in inferred)
