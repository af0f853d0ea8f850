"""Answering the rows of blotters, each distinct product once: the work that `--jobs` shares out."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeVar

from attrs import evolve, frozen

from upi_gen.batch.requests import answer_entry
from upi_gen.batch.results import Checked
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.json.entries import Entry
from upi_gen.formats.json.text import JsonError, loads
from upi_gen.pipeline.answers import Answer, Resolver
from upi_gen.pipeline.catalog import product_of
from upi_gen.problems import problem
from upi_gen.trades.cells import content
from upi_gen.trades.headings import Renames
from upi_gen.trades.notation import Notation
from upi_gen.trades.requests import RowReader, Spot
from upi_gen.wire.product import Header

T = TypeVar("T")

_MOST_REMEMBERED = 20_000
_LONGEST_REMEMBERED = 1000
"""In characters. With the count, it bounds the memory."""


@frozen(eq=False)
class Plan:
    """How the rows of one sheet are read."""

    number: int
    """Tells the sheets of one run apart, also in another process."""
    name: str
    headings: Sequence[str]
    renames: Renames | None
    product: Header | None
    notation: Notation


class Rows(NamedTuple):
    plan: Plan
    rows: list[Row]


Batch = Rows | list[Entry]


class Checker(Generic[T]):
    """Answers batches of rows or JSON requests, and remembers what `render` makes of each."""

    def __init__(self, resolver: Resolver, render: Callable[[Checked], T]) -> None:
        self.resolver = resolver
        self.render = render
        self._sheet: _SheetChecker[T] | None = None

    def __call__(self, batch: Batch) -> tuple[list[T], Counter[str]]:
        """What is rendered for each row or request, and how many have each status."""
        if not isinstance(batch, Rows):
            done = [self._rendered(_check_entry(self.resolver, entry)) for entry in batch]
        else:
            if self._sheet is None or self._sheet.plan.number != batch.plan.number:
                self._sheet = _SheetChecker(batch.plan, self.resolver, self._rendered)
            done = list(self._sheet.check(batch.rows))
        return [each for _, each in done], Counter(status for status, _ in done)

    def _rendered(self, checked: Checked) -> tuple[str, T]:
        return checked.answer.status, self.render(checked)


def sources(batch: Batch) -> list[str]:
    if isinstance(batch, Rows):
        return [f"{batch.plan.name}:{number}" for number, _, _ in batch.rows]
    return [source for source, _, _ in batch]


def check_row(reader: RowReader, resolver: Resolver, cells: Sequence[str]) -> Checked:
    """One row's answer, with the problems of its cells and those of its request together."""
    reading = reader.read(cells)
    problems, notices = tuple(reading.filling.problems), tuple(reading.filling.notices)
    if reading.request is None:
        answer = Answer("rejected", None, problems, notices)
    elif problems:
        rest = evolve(resolver, issue=False, nearest=False).answer(reading.request).problems
        gaps = tuple(f"{path}/" for path in reading.filling.gaps)
        problems += tuple(found for found in rest if not f"{found.path}/".startswith(gaps))
        answer = Answer("rejected", None, problems, notices)
    else:
        answer = resolver.answer(reading.request)
        if notices:
            answer = answer._replace(notices=notices + answer.notices)
    product = reading.product.name if reading.product else ""
    return Checked(answer, product, partial(reader.locate, reading))


class _SheetChecker(Generic[T]):
    """Rows are alike if they agree in the cells that their product reads, and in which other
    fields are filled. So a trade's own ID or expiry date does not make it a new product."""

    def __init__(
        self, plan: Plan, resolver: Resolver, render: Callable[[Checked], tuple[str, T]]
    ) -> None:
        self.plan = plan
        self.resolver = resolver
        self.render = render
        self.reader = RowReader(
            plan.headings, renames=plan.renames, product=plan.product, notation=plan.notation
        )
        self.naming = _getter(self.reader.naming)
        self.products: dict[object, tuple[Callable[[list[str]], Any], list[int]]] = {}
        self.known: dict[object, tuple[str, T]] = {}

    def check(self, rows: list[Row]) -> Iterator[tuple[str, T]]:
        for _, cells, fault in rows:
            if fault:
                answer = Answer("rejected", None, (problem("unreadable_row", reason=fault),))
                yield self.render(Checked(answer, "", _by_path))
                continue
            read, others = self.products.get(self.naming(cells)) or self._learn(cells)
            texts = read(cells)
            key = texts, *[at for at in others if cells[at] and content(cells[at])]
            done = self.known.get(key)
            if done is None:
                done = self.render(check_row(self.reader, self.resolver, cells))
                _remember(self.known, key, done, texts)
            yield done

    def _learn(self, cells: list[str]) -> tuple[Callable[[list[str]], Any], list[int]]:
        read, others = self.reader.positions_for(cells)
        learnt = _getter(read), others
        _remember(self.products, self.naming(cells), learnt, self.naming(cells))
        return learnt


def _remember(memory: dict[object, T], key: object, value: T, texts: Sequence[str]) -> None:
    if len(memory) >= _MOST_REMEMBERED:
        memory.clear()
    if sum(map(len, texts)) <= _LONGEST_REMEMBERED:
        memory[key] = value


def _getter(positions: Sequence[int]) -> Callable[[list[str]], Any]:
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
    return Checked(answer, product.name if product else "", _by_path)


def _by_path(path: str) -> Spot:
    section, _, field = path.removeprefix("/").partition("/")
    return Spot("" if section == "Derived" else field or section, ())
