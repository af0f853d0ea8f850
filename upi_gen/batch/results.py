"""An answer as the cells that stand beside its trade."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from upi_gen.batch.wording import brief
from upi_gen.pipeline.answers import Answer
from upi_gen.pipeline.explanation import Change
from upi_gen.problems import Problem
from upi_gen.reference import StoredRecord
from upi_gen.trades.requests import Spot

HEADINGS = ("Status", "UPI", "CFI", "ShortName", "UnderlierName", "Changes", "Problems", "Notices")
_OURS = " (upi-gen)"
"""Sets one of these headings apart from the same one in the input."""


class Checked(NamedTuple):
    """An answer, with the product that was asked for and the way back to the cells."""

    answer: Answer
    product: str
    locate: Callable[[str], Spot]


class Result(NamedTuple):
    cells: tuple[str, ...]
    """One for each of `HEADINGS`."""
    product: str
    problems: tuple[tuple[str, str, str], ...]
    """The code, column and wording of each."""
    faulty: frozenset[int]
    """The positions of the cells that a problem points to."""
    unused: frozenset[int]

    @property
    def status(self) -> str:
        return self.cells[0]


def result_of(checked: Checked, *, cite_rules: bool) -> Result:
    answer, product, locate = checked
    record = StoredRecord(answer.record or {})
    parent = StoredRecord((answer.parent and answer.parent.record) or {})
    problems = [(found, locate(found.path)) for found in answer.problems]
    notices = [(found, locate(found.path)) for found in answer.notices]
    cells = (
        answer.status,
        record.upi or parent.upi,
        record.field("ClassificationType") or "",
        record.field("ShortName") or "",
        " / ".join(record.underlier_names or parent.underlier_names),
        " | ".join(_change(each, cite_rules) for each in answer.changes or ()),
        " | ".join(_wording(*each) for each in problems),
        " | ".join([*_of_parent(answer.parent), *(_wording(*each) for each in notices)]),
    )
    return Result(
        cells,
        product,
        tuple((found.code, spot.heading, _wording(found, spot)) for found, spot in problems),
        frozenset(at for _, spot in problems for at in spot.positions),
        frozenset(at for _, spot in notices for at in spot.positions),
    )


def result_headings(headings: Sequence[str]) -> list[str]:
    """Our headings, each different from all of the input's."""
    taken = {heading.strip().casefold() for heading in headings}
    return [each + _OURS if each.casefold() in taken else each for each in HEADINGS]


def earlier_results(headings: Sequence[str]) -> range:
    """The columns that an earlier run added, when its output is corrected and checked again."""
    plain = tuple(heading.removesuffix(_OURS) for heading in headings)
    starts = (at for at in range(len(plain)) if plain[at : at + len(HEADINGS)] == HEADINGS)
    return next((range(at, at + len(HEADINGS)) for at in starts), range(0))


def _of_parent(parent: Answer | None) -> Iterator[str]:
    """The UPI of an OTC ISIN request is its parent's, whose problems leave the request valid."""
    if parent is not None:
        record = StoredRecord(parent.record or {})
        names = (record.field("ClassificationType"), record.field("ShortName"))
        yield ", ".join(filter(None, [f"Parent UPI: {parent.status}", *names]))
        for found in parent.problems + parent.notices:
            yield _wording(found, Spot("Parent UPI", ()))


def _wording(found: Problem, spot: Spot) -> str:
    message = brief(found)
    text = f"{message.removesuffix('.')}. {found.hint}" if found.hint else message
    return f"{spot.heading}: {text}" if spot.heading else text


def _change(change: Change, cite_rule: bool) -> str:
    fields = "; ".join(_fields(change))
    return (
        f"{change.summary.removesuffix('.')} [{change.source}]: {fields}" if cite_rule else fields
    )


def _fields(change: Change) -> Iterator[str]:
    for path, before, after in change.fields:
        name = path.removeprefix("/Attributes/")
        yield f"{name}: {_value(before)} -> {_value(after)}"


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "none" if value is None else "given" if isinstance(value, dict) else str(value)
