"""One run over files of trades, with any JSON requests among them."""

import codecs
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import BinaryIO, TypeVar

from attrs import Factory, evolve, frozen

from upi_gen.batch.checker import Batch, Checker, Plan, Rows
from upi_gen.batch.columns import Layout
from upi_gen.batch.lines import CsvWork, JsonWork
from upi_gen.batch.results import ANSWER_HEADINGS, Answers, Verdicts, earlier_results
from upi_gen.batch.tally import Tally
from upi_gen.batch.workers import in_order
from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.inputs import Input, batched
from upi_gen.formats.sheets import Search, Sheet
from upi_gen.formats.trades import open_sheets
from upi_gen.formats.workbook import EXCEL_ROWS
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import product_named
from upi_gen.trades.answers import Checked
from upi_gen.trades.columns import with_profile
from upi_gen.trades.headings import Renames
from upi_gen.trades.notation import Notation
from upi_gen.trades.profiles import Profile
from upi_gen.wire.product import Header

T = TypeVar("T")

_SHORTEST_ROW = 2
"""In bytes: one character and a line end."""


def _unheard(_: object) -> None:
    pass


@frozen(kw_only=True)
class Options:
    """What a blotter does not say for itself."""

    sheet: str | None = None
    all_sheets: bool = False
    product: Header | None = None
    renames: Renames | None = None
    profile: Profile | None = None
    notation: Notation = Factory(Notation)
    encoding: str | None = None
    lenient: bool = False
    """Take a file whose headings are all unknown, so that a profile can be drafted for it."""
    warn: Callable[[str], None] = _unheard
    """Hears remarks on a file as a whole."""


def header_named(name: str | None) -> Header | None:
    """The product that an option names."""
    if name is None:
        return None
    found = product_named(name)
    if (product := found.value_or(None)) is None:
        raise FileError(str(found.failure()).removeprefix("Error: "))
    return product.header


class Job(ExitStack):
    """Holds its blotters open, with their headings read, until its block ends."""

    def __init__(
        self,
        inputs: Sequence[Input],
        options: Options,
        report: Answers | None = None,
        *,
        jobs: int = 1,
        advance: Callable[[int], None] = _unheard,
    ) -> None:
        """`advance` hears how many more trades have been answered."""
        super().__init__()
        self.inputs = inputs
        self.options = options
        self.report = report or Answers(assumes=options.profile is not None)
        self.jobs = jobs
        self.advance = advance
        self.tally = Tally()
        self._sheets: dict[int, list[tuple[Plan, Sheet]]] = {}

    def plans(self) -> list[Plan]:
        numbers = [number for number, file in enumerate(self.inputs) if file.kind != "json"]
        return [plan for number in numbers for plan, _ in self._open(number)]

    def batches(self) -> Iterator[Batch]:
        for number, file in enumerate(self.inputs):
            if file.kind == "json":
                yield from file.json_batches(self.jobs)
                continue
            for plan, sheet in self._open(number):
                yield from (Rows(plan, rows) for rows in batched(sheet.rows, _length))
            file.close()

    def checked(
        self, resolver: Resolver, render: Callable[[Checked], T]
    ) -> Generator[tuple[Batch, list[T]], None, None]:
        """Each batch with what `render`, which must pickle, makes of each of its trades."""
        waiting: deque[Batch] = deque()

        def sent() -> Iterator[Batch]:
            for batch in self.batches():
                waiting.append(batch)
                yield batch

        for results in self._run(Checker(resolver, self.report, render), sent()):
            yield waiting.popleft(), results

    def write_json(self, resolver: Resolver, stream: BinaryIO) -> None:
        self._write(JsonWork(resolver, self.report), stream)

    def write_csv(
        self, resolver: Resolver, stream: BinaryIO, csv: CsvLines, *, marked: bool
    ) -> None:
        """Without the byte-order mark that `marked` adds, Excel does not read a file as UTF-8."""
        layout = self._layout(self.plans())
        stream.write(codecs.BOM_UTF8 * marked + f"{csv.line(layout.headings)}\r\n".encode())
        self._write(CsvWork(evolve(resolver, explain=True), self.report, layout, csv), stream)

    def write_workbook(self, resolver: Resolver, stream: BinaryIO) -> None:
        """A sheet that keeps its name has a page of its own. All else shares one."""
        from upi_gen.batch.workbook import CheckedWorkbook, too_many_rows
        from upi_gen.formats.workbook.writer import new_workbook

        plans = self.plans()
        if self._is_too_long_for_excel():
            raise too_many_rows()
        self.report = evolve(self.report, lists_wanted=True)
        shared = [plan for plan in plans if not plan.title]
        has_json = any(file.kind == "json" for file in self.inputs)
        layouts = [(plan.title, Layout([plan], self.report)) for plan in plans if plan.title]
        layouts += [("", self._layout(shared))] if shared or has_json else []
        answered = self.checked(evolve(resolver, explain=True), self.report.result)
        with new_workbook(stream) as book, closing(answered):
            workbook = CheckedWorkbook(book, self.report, layouts)
            for batch, results in answered:
                workbook.add(batch, results)
            workbook.finish(self.tally)

    def _run(
        self, work: Callable[[Batch], tuple[T, Tally]], batches: Iterator[Batch]
    ) -> Generator[T, None, None]:
        with closing(in_order(work, batches, self.jobs)) as results:
            for done, tally in results:
                self.tally.add(tally)
                yield done
                self.advance(tally.statuses.total())

    def _write(self, work: Callable[[Batch], tuple[bytes, Tally]], stream: BinaryIO) -> None:
        with closing(self._run(work, self.batches())) as results:
            for lines in results:
                stream.write(lines)
                stream.flush()

    def _layout(self, plans: list[Plan]) -> Layout:
        return Layout(plans, self.report, has_json=any(each.kind == "json" for each in self.inputs))

    def _is_too_long_for_excel(self) -> bool:
        """Counting the rows of text takes seconds, where writing them would take minutes."""
        texts = [file for file in self.inputs if file.size and file.kind in ("json", "delimited")]
        if sum(file.size or 0 for file in texts) < EXCEL_ROWS * _SHORTEST_ROW:
            return False
        copies = [Input(file.path, file.name) for file in texts]
        with Job(copies, evolve(self.options, warn=_unheard), self.report) as dry_run:
            count = 0
            for batch in dry_run.batches():
                count += len(batch.rows if isinstance(batch, Rows) else batch)
                if count >= EXCEL_ROWS:
                    return True
        return False

    def _open(self, number: int) -> list[tuple[Plan, Sheet]]:
        if number not in self._sheets:
            file, options = self.inputs[number], self.options
            self.callback(file.close)
            search = Search(
                with_profile(options.renames, options.profile), options.warn, options.lenient
            )
            sheets = self.enter_context(
                open_sheets(
                    file,
                    search,
                    sheet=options.sheet,
                    every=options.all_sheets,
                    encoding=options.encoding,
                )
            )
            first = sum(map(len, self._sheets.values()))
            self._sheets[number] = [
                (self._plan(*each), each[1]) for each in enumerate(sheets, first)
            ]
        return self._sheets[number]

    def _plan(self, number: int, sheet: Sheet) -> Plan:
        options = self.options
        plan = Plan(
            number,
            sheet.name + sheet.mark,
            sheet.headings,
            options.renames,
            options.product,
            options.notation._replace(semicolons=sheet.delimiter == ";"),
            options.profile,
            earlier_results(sheet.headings, ANSWER_HEADINGS),
            sheet.identity,
            sheet.title,
        )
        columns = plan.reader().columns
        if isinstance(self.report, Verdicts):
            # With no UPI of its own, a checked file is reconciled by the one that it was given.
            plan = plan if columns.has("UPI") else evolve(plan, unread=())
            if not plan.reader().columns.has("UPI", "ISIN"):
                options.warn(
                    f"{sheet.name}: no column holds a UPI, so there is nothing to reconcile"
                )
        elif not (options.product or options.lenient or columns.names_products):
            raise FileError(
                f"{sheet.name}: no column names the product. Add a Product column, or AssetClass,"
                " InstrumentType and UseCase, or pass --product. `upi-gen profile` drafts a"
                " profile that says which of your own columns does"
            )
        return plan


def _length(row: Row) -> int:
    return len("".join(row[1])) + 8 * len(row[1])
