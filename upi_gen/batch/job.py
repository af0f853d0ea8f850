"""One run over files of trades, with any JSON requests among them."""

import codecs
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import BinaryIO, TypeVar

from attrs import evolve

from upi_gen.batch.checker import Batch, Checker, Plan, Rows
from upi_gen.batch.files import Files, Options, unheard
from upi_gen.batch.output.columns import Layout
from upi_gen.batch.output.lines import CsvWork, JsonWork
from upi_gen.batch.output.results import Answers, Verdicts
from upi_gen.batch.output.tally import Tally
from upi_gen.batch.workers import in_order
from upi_gen.formats import FileError
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.inputs import Input
from upi_gen.formats.workbook import EXCEL_ROWS
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import product_named
from upi_gen.trades.answers import Checked
from upi_gen.wire.product import Header

__all__ = ["Job", "Options", "header_named"]

T = TypeVar("T")

_SHORTEST_ROW = 2
"""In bytes: one character and a line end."""


def header_named(name: str | None) -> Header | None:
    """The product that an option names."""
    if name is None:
        return None
    found = product_named(name)
    if (product := found.value_or(None)) is None:
        raise FileError(str(found.failure()).removeprefix("Error: "))
    return product.header


class Job(ExitStack):
    """Its blotters may be open, with their headings read, until its block ends."""

    def __init__(
        self,
        inputs: Sequence[Input],
        options: Options,
        report: Answers | None = None,
        *,
        jobs: int = 1,
        advance: Callable[[int], None] = unheard,
    ) -> None:
        """`advance` hears how many more trades have been answered."""
        super().__init__()
        self.inputs = inputs
        self.options = options
        self.report = report or Answers(assumes=options.profile is not None)
        self.jobs = jobs
        self.advance = advance
        self.tally = Tally()
        self._files = self.enter_context(
            Files(inputs, options, reconciles=isinstance(self.report, Verdicts))
        )

    def plans(self) -> list[Plan]:
        return self._files.plans()

    def layout(self, plans: list[Plan]) -> Layout:
        """The columns that some sheets share, with any JSON requests."""
        return Layout(plans, self.report, has_json=self._has_json)

    def batches(self) -> Iterator[Batch]:
        return self._files.batches(self.jobs)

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
        layout = self.layout(self.plans())
        stream.write(codecs.BOM_UTF8 * marked + f"{csv.line(layout.headings)}\r\n".encode())
        self._write(CsvWork(evolve(resolver, explain=True), self.report, layout, csv), stream)

    def write_workbook(self, resolver: Resolver, stream: BinaryIO) -> None:
        """A sheet that keeps its name has a page of its own. All else shares one."""
        from upi_gen.batch.output.workbook import CheckedWorkbook, too_many_rows
        from upi_gen.formats.workbook.writer import new_workbook

        plans = self.plans()
        if self._is_too_long_for_excel():
            raise too_many_rows()
        self.report = evolve(self.report, lists_wanted=True)
        shared = [plan for plan in plans if not plan.title]
        layouts = [(plan.title, Layout([plan], self.report)) for plan in plans if plan.title]
        layouts += [("", self.layout(shared))] if shared or self._has_json else []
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

    @property
    def _has_json(self) -> bool:
        return any(file.kind == "json" for file in self.inputs)

    def _is_too_long_for_excel(self) -> bool:
        """Counting the rows of text takes seconds, where writing them would take minutes."""
        texts = [f for f in self.inputs if f.is_on_disk and f.kind in ("json", "delimited")]
        if sum(file.size or 0 for file in texts) < EXCEL_ROWS * _SHORTEST_ROW:
            return False
        copies = [Input(file.path, file.name) for file in texts]
        for copy, file in zip(copies, texts, strict=True):
            copy.has_company = file.has_company
        with Job(copies, evolve(self.options, warn=unheard), self.report) as dry_run:
            count = 0
            for batch in dry_run.batches():
                count += len(batch.rows if isinstance(batch, Rows) else batch)
                if count >= EXCEL_ROWS:
                    return True
        return False
