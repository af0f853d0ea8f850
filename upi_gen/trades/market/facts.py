"""What is known of one trade, in the DSB's words, and which cell each fact came from."""

from collections.abc import Collection, Iterable, Iterator
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

from upi_gen.codes.market import Means, Topic, When
from upi_gen.codes.market.words import INFERENCES
from upi_gen.problems import Problem, problem, quote
from upi_gen.trades.trade import Cell

SECOND = " 2"
"""Ends the name of a fact about the second leg."""
NOWHERE = Cell(-1, "", "")
_GIVEN = "yes"

Findings = dict[Problem, tuple[Cell, ...]]
"""Problems or notices, each with the cells that it is about."""


class Statement(NamedTuple):
    topic: Topic
    cell: Cell


class Facts:
    """Fields with their values, and traits, which a trade has or has not."""

    def __init__(self, statements: Iterable[Statement] = ()) -> None:
        self.known: dict[str, Cell] = {}
        self.hinted: set[str] = set()
        """The facts that help to choose a product, and that the trade does not quite state."""
        self.unread: dict[str, Cell] = {}
        """For a field, what the trade has in its place that means nothing to us."""
        self.choices: dict[str, Collection[str]] = {}
        """For a field that the trade names loosely, the values that it could mean."""
        self.ids: dict[str, Cell] = {}
        """The underlier's IDs, by their source."""
        self.spent: set[int] = set()
        """The cells that have been understood, and are no longer to be read as they stand."""
        self.problems: Findings = {}
        self.notices: Findings = {}
        self._said: dict[str, list[Statement]] = {}
        for statement in statements:
            self.add(statement)

    def __contains__(self, name: str) -> bool:
        return name in self.known

    def __getitem__(self, name: str) -> str:
        """A fact's value, or nothing."""
        return self.known[name].text if name in self.known else ""

    def add(self, statement: Statement) -> None:
        same = self._said.setdefault(statement.topic.field, [])
        same.insert(
            sum(each.cell.own for each in same) if statement.cell.own else len(same), statement
        )

    def statements(self, field: str) -> list[Statement]:
        """What the trade says under the headings of a field: first, under the DSB's own name."""
        return self._said.get(field, [])

    def cells(self, *fields: str, leg: int | None = None) -> list[Cell]:
        return [
            cell
            for field in fields
            for topic, cell in self._said.get(field, ())
            if leg is None or leg == (topic.leg or 1)
        ]

    def state(self, name: str, text: str, origin: Cell, *, hinted: bool = False) -> None:
        """Learn a fact, or with no text a trait. Two that disagree are a problem."""
        text = text or _GIVEN
        first = self.known.get(name)
        if first is None or (name in self.hinted and not hinted):
            self.known[name] = origin.saying(text)
            (self.hinted.add if hinted else self.hinted.discard)(name)
        elif first.text != text and not hinted and min(first.position, origin.position) >= 0:
            self.disagree(first, origin)

    def learn(self, means: Means, origin: Cell, *, hinted: bool = False) -> None:
        for name, text in means:
            self.state(name, text, origin, hinted=hinted)

    def disagree(self, first: Cell, second: Cell) -> None:
        if first.own and second.own:
            first, second = second, first
        details = {"other": quote(first.as_written), "heading": quote(first.heading)}
        value = quote(second.as_written)
        if first.own and not second.own:
            self.notices[problem("outranked", hint=None, value=value, **details)] = (second,)
        else:
            found = problem("conflicting_cells", hint=None, value=value, **details)
            self.problems[found] = (second, first)

    def holds(self, when: When) -> bool:
        known = self.known
        for names, values, negated in when:
            if values:
                cell = known.get(names[0])
                given = cell is not None and is_among(cell.text, values)
            else:
                given = not known.keys().isdisjoint(names)
            if given == negated:
                return False
        return True

    def infer(self) -> None:
        """Add what follows from the facts. It is as sure as the least sure of them."""
        for when, means, compared in INFERENCES:
            if self.holds(when):
                grounds = list(self._grounds(when))
                hinted = not compared or not self.hinted.isdisjoint(grounds)
                self.learn(means, self.known[grounds[0]] if grounds else NOWHERE, hinted=hinted)

    def _grounds(self, when: When) -> Iterator[str]:
        """The facts that make a condition hold, less those of the header, which only select."""
        for names, _, negated in when:
            if not negated and names[0] not in ("AssetClass", "InstrumentType"):
                yield next(name for name in names if name in self.known)


@lru_cache(maxsize=8192)
def is_among(text: str, patterns: tuple[str, ...]) -> bool:
    """Whether a text fits, after the patterns that add and those that start with a minus sign.

    >>> is_among("Rates.Swap.Basis", ("Rates.*", "-*.Basis"))
    False
    """
    fitting = [each for each in patterns if fnmatchcase(text, each.removeprefix("-"))]
    return bool(fitting) and not fitting[-1].startswith("-")
