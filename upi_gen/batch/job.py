"""One run over blotters, with any JSON files among them."""

import codecs
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import BinaryIO

from attrs import Factory, evolve, frozen

from upi_gen.batch.checker import Batch, Checker, Plan, Rows
from upi_gen.batch.columns import Layout
from upi_gen.batch.lines import CsvWork
from upi_gen.batch.results import result_of
from upi_gen.batch.workers import in_order, write_in_order
from upi_gen.formats import FileError
from upi_gen.formats.delimited.reader import read_delimited
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.inputs import Input, batched
from upi_gen.formats.sheets import Sheet
from upi_gen.formats.workbook import EXCEL_ROWS
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import product_named
from upi_gen.trades.headings import Renames, column_named
from upi_gen.trades.naming import NAMING_FIELDS
from upi_gen.trades.notation import Notation
from upi_gen.wire.product import Header

_SHORTEST_ROW = 2
"""In bytes: one character and a line end."""


def _unheard(_: object) -> None:
    pass


@frozen(kw_only=True)
class Options:
    """What a blotter does not say for itself."""

    sheet: str | None = None
    product: Header | None = None
    renames: Renames | None = None
    notation: Notation = Factory(Notation)
    encoding: str | None = None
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
        *,
        jobs: int = 1,
        advance: Callable[[int], None] = _unheard,
    ) -> None:
        """`advance` hears how many more requests have been answered."""
        super().__init__()
        self.inputs = inputs
        self.options = options
        self.jobs = jobs
        self.advance = advance
        self._sheets: dict[int, tuple[Plan, Sheet]] = {}

    def batches(self) -> Iterator[Batch]:
        for number, file in enumerate(self.inputs):
            if file.kind == "json":
                yield from file.json_batches(self.jobs)
            else:
                plan, sheet = self._open(number)
                yield from (Rows(plan, rows) for rows in batched(sheet.rows, _length))
                file.close()

    def write_csv(
        self, resolver: Resolver, stream: BinaryIO, csv: CsvLines, *, marked: bool
    ) -> Counter[str]:
        """Without the byte-order mark that `marked` adds, Excel does not read a file as UTF-8."""
        layout = self._layout()
        work = CsvWork(evolve(resolver, explain=True), layout, csv, cite_rules=resolver.explain)
        stream.write(codecs.BOM_UTF8 * marked + f"{csv.line(layout.headings)}\r\n".encode())
        return write_in_order(work, self.batches(), self.jobs, stream, self.advance)

    def write_workbook(self, resolver: Resolver, stream: BinaryIO) -> Counter[str]:
        from upi_gen.batch.workbook import CheckedWorkbook, too_many_rows
        from upi_gen.formats.workbook.writer import new_workbook

        layout = self._layout()
        if self._is_too_long_for_excel():
            raise too_many_rows()
        render = partial(result_of, cite_rules=resolver.explain)
        work = Checker(evolve(resolver, explain=True), render)
        waiting: deque[Batch] = deque()

        def sent() -> Iterator[Batch]:
            for batch in self.batches():
                waiting.append(batch)
                yield batch

        counts: Counter[str] = Counter()
        with new_workbook(stream) as book, closing(in_order(work, sent(), self.jobs)) as answered:
            checked = CheckedWorkbook(book, layout)
            for results, statuses in answered:
                batch = waiting.popleft()
                places = layout.places[batch.plan.number] if isinstance(batch, Rows) else {}
                lines = layout.lines(batch, (result.product for result in results))
                for line, result in zip(lines, results, strict=True):
                    checked.add(line, result, places)
                counts += statuses
                self.advance(statuses.total())
            checked.finish()
        return counts

    def _layout(self) -> Layout:
        numbers = [number for number, file in enumerate(self.inputs) if file.kind != "json"]
        plans = [self._open(number)[0] for number in numbers]
        return Layout(plans, has_json=len(plans) < len(self.inputs))

    def _is_too_long_for_excel(self) -> bool:
        """Counting the rows of text takes seconds, where writing them would take minutes."""
        texts = [file for file in self.inputs if file.size and file.kind != "workbook"]
        if sum(file.size or 0 for file in texts) < EXCEL_ROWS * _SHORTEST_ROW:
            return False
        copies = [Input(file.path, file.name) for file in texts]
        with Job(copies, evolve(self.options, warn=_unheard)) as dry_run:
            count = 0
            for batch in dry_run.batches():
                count += len(batch.rows if isinstance(batch, Rows) else batch)
                if count >= EXCEL_ROWS:
                    return True
        return False

    def _open(self, number: int) -> tuple[Plan, Sheet]:
        if number in self._sheets:
            return self._sheets[number]
        file, options = self.inputs[number], self.options
        self.callback(file.close)
        sheet = self._read(file)
        columns = (column_named(heading, options.renames) for heading in sheet.headings)
        if not options.product and not any(each and each.name in NAMING_FIELDS for each in columns):
            raise FileError(
                f"{file.name}: no column names the product. Add a Product column, or AssetClass,"
                " InstrumentType and UseCase, or pass --product"
            )
        notation = options.notation._replace(semicolons=sheet.delimiter == ";")
        plan = Plan(number, file.name, sheet.headings, options.renames, options.product, notation)
        return self._sheets.setdefault(number, (plan, sheet))

    def _read(self, file: Input) -> Sheet:
        options = self.options
        if file.kind == "delimited":
            if options.sheet:
                options.warn(f"{file.name}: --sheet is for workbooks, and did nothing to text")
            return read_delimited(
                file.stream,
                file.name,
                renames=options.renames,
                encoding=options.encoding,
                warn=options.warn,
            )
        from upi_gen.formats.workbook.blotters import read_workbook

        if options.encoding:
            options.warn(f"{file.name}: --encoding is for text, and did nothing to a workbook")
        return self.enter_context(
            read_workbook(
                file.stream,
                file.name,
                renames=options.renames,
                sheet=options.sheet,
                warn=options.warn,
            )
        )


def _length(row: Row) -> int:
    return len("".join(row[1])) + 8 * len(row[1])
