"""Answering the rows of blotters, each distinct product once: the work that `--jobs` shares out."""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeVar

from attrs import field, frozen

from upi_gen.batch.memory import Memory
from upi_gen.batch.output.results import Answers
from upi_gen.batch.output.tally import Mark, Tally
from upi_gen.batch.requests import answer_entry
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.json.entries import Entry
from upi_gen.formats.json.text import JsonError, loads
from upi_gen.pipeline.answers import Answer, Resolver
from upi_gen.pipeline.catalog import product_of
from upi_gen.problems import problem
from upi_gen.trades.answers import Checked, check_row
from upi_gen.trades.cells import content
from upi_gen.trades.findings import Spot
from upi_gen.trades.headings import Renames
from upi_gen.trades.notation import Notation
from upi_gen.trades.profiles import Profile
from upi_gen.trades.requests import RowReader
from upi_gen.wire.product import Header

T = TypeVar("T")
Getter = Callable[[list[str]], Any]

_BYTES_OF_AN_ANSWER = 1500
_MOST_NAMINGS = 1024


@frozen(eq=False)
class Plan:
    """How the rows of one sheet are read."""

    number: int
    """Tells the sheets of one run apart, also in another process."""
    name: str
    """What a row's number follows in its source, such as `trades.csv:`."""
    headings: Sequence[str]
    renames: Renames | None = None
    product: Header | None = None
    notation: Notation = field(factory=Notation)
    profile: Profile | None = None
    unread: Sequence[int] = ()
    """The columns that hold an earlier run's results."""
    identity: int | None = None
    """The column whose cell a trade's source ends with."""
    title: str = ""
    """The name of its sheet, if the output is to keep that."""

    def reader(self) -> RowReader:
        headings = ["" if at in self.unread else each for at, each in enumerate(self.headings)]
        return RowReader(
            headings,
            renames=self.renames,
            product=self.product,
            notation=self.notation,
            profile=self.profile,
        )

    def sources(self, rows: list[Row]) -> list[str]:
        name, at = self.name, self.identity
        if at is None:
            return [f"{name}{row[0]}" for row in rows]
        return [f"{name}{number} {cells[at]}".rstrip() for number, cells, _ in rows]


class Rows(NamedTuple):
    plan: Plan
    rows: list[Row]


Batch = Rows | list[Entry]


def unchanged(checked: Checked) -> Checked:
    return checked


def sources(batch: Batch) -> list[str]:
    if isinstance(batch, Rows):
        return batch.plan.sources(batch.rows)
    return [source for source, _, _ in batch]


class Checker(Generic[T]):
    """Answers batches of rows or JSON requests, and remembers what `render` makes of each."""

    def __init__(self, resolver: Resolver, report: Answers, render: Callable[[Checked], T]) -> None:
        self.resolver = resolver
        self.report = report
        self.render = render
        self._sheet: _SheetChecker[T] | None = None

    def __call__(self, batch: Batch) -> tuple[list[T], Tally]:
        """What is rendered for each row or request, and what they add up to."""
        if not isinstance(batch, Rows):
            done = [self._rendered(_check_entry(self.resolver, entry)) for entry in batch]
        else:
            if self._sheet is None or not self._sheet.reads(batch.plan):
                self._sheet = _SheetChecker(batch.plan, self.resolver, self._rendered)
            done = list(self._sheet.check(batch.rows))
        return list(map(itemgetter(1), done)), Tally.of(map(itemgetter(0), done))

    def _rendered(self, checked: Checked) -> tuple[Mark, T]:
        return self.report.mark(checked), self.render(checked)


class _SheetChecker(Generic[T]):
    """Rows are alike if they agree in all that is read of them. So a trade's own ID, its dates
    and its fixed rate do not make it a new product."""

    def __init__(
        self, plan: Plan, resolver: Resolver, render: Callable[[Checked], tuple[Mark, T]]
    ) -> None:
        self.plan = plan
        self.resolver = resolver
        self.render = render
        self.reader = plan.reader()
        self.naming = _getter(self.reader.naming)
        self.getters: dict[object, tuple[Getter, list[int]]] = {}
        self.memory: Memory[tuple[Mark, T]] = Memory(resolver)

    def reads(self, plan: Plan) -> bool:
        """The sheets of a run share their options, so those with the same headings read alike."""
        own = self.plan
        return plan.number == own.number or (plan.headings, plan.notation) == (
            own.headings,
            own.notation,
        )

    def check(self, rows: list[Row]) -> Iterator[tuple[Mark, T]]:
        self.memory.refresh()
        known, gists = self.memory.known, tuple(self.reader.columns.gists.items())
        for _, cells, fault in rows:
            if fault:
                found = problem("unreadable_row", reason=fault)
                yield self.render(
                    Checked(Answer("rejected", None, (found,)), "", {found: Spot("", ())})
                )
                continue
            read, others = self.getters.get(self.naming(cells)) or self._learn(cells)
            key = texts = read(cells)
            if gists or others:
                filled = [at for at in others if cells[at] and content(cells[at])]
                key = texts, *filled, *[cells[at] and gist(cells[at]) for at, gist in gists]
            if (done := known.get(key)) is None:
                done = self.render(check_row(self.reader, self.resolver, cells))
                self.memory.keep(key, done, _BYTES_OF_AN_ANSWER + sum(map(len, texts)))
                if self.resolver.issue:
                    self.memory.refresh()
            yield done

    def _learn(self, cells: list[str]) -> tuple[Getter, list[int]]:
        read, others = self.reader.positions_for(cells)
        learnt = _getter(read), others
        if len(self.getters) >= _MOST_NAMINGS:
            self.getters.clear()
        self.getters[self.naming(cells)] = learnt
        return learnt


def _getter(positions: Sequence[int]) -> Getter:
    """A function for a tuple of cells, which `itemgetter` gives only for two or more."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return lambda cells: tuple(cells[at] for at in positions)


def _check_entry(resolver: Resolver, entry: Entry) -> Checked:
    answer = answer_entry(resolver, entry)
    document = answer.record
    if document is None and isinstance(entry[2], str):
        try:
            document = loads(entry[2])
        except JsonError:
            document = None
    product = product_of(document) if isinstance(document, dict) else None
    return Checked(answer, product.name if product else "")
