"""A run's files as plans and batches of rows. Few are open at once, however many there are."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from attrs import Factory, evolve, frozen

from upi_gen.batch.checker import Batch, Plan, Rows
from upi_gen.batch.output.results import ANSWER_HEADINGS, earlier_results
from upi_gen.batch.output.wording import counted
from upi_gen.formats import FileError
from upi_gen.formats.archives import UnpackingError
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.inputs import Input, batched
from upi_gen.formats.sheets import Search, Sheet
from upi_gen.formats.trades import open_sheets
from upi_gen.trades.columns import Columns, with_profile
from upi_gen.trades.headings import Renames
from upi_gen.trades.notation import Notation
from upi_gen.trades.profiles import Profile
from upi_gen.wire.product import Header

_MOST_OPEN = 8
"""Files past these are closed once their headings are known, and opened again for their rows."""


def unheard(_: object) -> None:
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
    warn: Callable[[str], None] = unheard
    """Hears remarks on a file as a whole."""


class Files(ExitStack):
    """A file of a folder or an archive that cannot be read becomes one faulty row.

    So does the rest of a file whose XML or packing breaks off. Any other fault is raised.
    """

    def __init__(self, inputs: Sequence[Input], options: Options, *, reconciles: bool) -> None:
        super().__init__()
        self._inputs, self._options, self._reconciles = inputs, options, reconciles
        self._renames = with_profile(options.renames, options.profile)
        self._plans: dict[int, list[Plan]] = {}
        self._open: dict[int, tuple[list[Sheet], ExitStack]] = {}
        self._columns: dict[Any, Columns] = {}
        self._said: set[str] = set()
        self._count = 0
        self.callback(self._close_all)

    def plans(self) -> list[Plan]:
        for number, file in enumerate(self._inputs):
            if number not in self._plans and not self._holds_requests(file):
                self._sheets(number)
                if len(self._open) > _MOST_OPEN and file.can_reopen:
                    self._close(number, unread=True)
        return [plan for number in sorted(self._plans) for plan in self._plans[number]]

    def batches(self, jobs: int) -> Iterator[Batch]:
        for number, file in enumerate(self._inputs):
            if self._holds_requests(file):
                yield from file.json_batches(jobs)
                continue
            sheets = self._sheets(number)
            for plan, sheet in zip(self._plans[number], sheets, strict=True):
                yield from (Rows(plan, rows) for rows in batched(self._rows(file, sheet), _length))
            self._close(number)

    def _holds_requests(self, file: Input) -> bool:
        return file.kind == "json" and not self._reconciles

    def _sheets(self, number: int) -> list[Sheet]:
        if number not in self._open:
            file, stack = self._inputs[number], ExitStack()
            self._open[number] = [], stack
            try:
                sheets = self._read(file, stack)
                plans = [self._plan(*each) for each in enumerate(sheets, self._count)]
            except FileError as error:
                if not file.has_company:
                    raise
                self._warn(f"{error}. The file was passed over")
                row: Row = (1, [], _cause(file, error))
                sheets = [Sheet(file.name, [], iter([row]))] if file.is_named_as_trades else []
                plans = [Plan(self._count, f"{file.name}:", []) for _ in sheets]
            self._count += len(plans)
            earlier = self._plans.setdefault(number, plans)
            if [list(each.headings) for each in earlier] != [each.headings for each in sheets]:
                raise FileError(f"{file.name}: it changed while it was being read")
            self._open[number] = sheets, stack
        return self._open[number][0]

    def _read(self, file: Input, stack: ExitStack) -> list[Sheet]:
        if file.kind == "json":
            raise FileError(f"{file.name}: it has no flat trades, and a request carries no UPI")
        options = self._options
        search = Search(self._renames, self._warn, options.lenient)
        return stack.enter_context(
            open_sheets(
                file,
                search,
                sheet=options.sheet,
                every=options.all_sheets,
                encoding=options.encoding,
            )
        )

    def _rows(self, file: Input, sheet: Sheet) -> Iterator[Row]:
        count = last = 0
        try:
            for row in sheet.rows:
                count, last = count + 1, row[0]
                yield row
        except FileError as error:
            line: int = getattr(error, "line", 0)
            breaks_off = count and (line or isinstance(error, UnpackingError))
            if not (breaks_off or file.has_company):
                raise
            cause = _cause(file, error).removeprefix(f"{line}: ")
            if not line:
                cause += f". {counted(count, 'trade')} had been read before that"
            self._warn(f"{file.name}:{line or last + 1}: {cause}")
            yield line or last + 1, [""] * len(sheet.headings), cause

    def _close(self, number: int, *, unread: bool = False) -> None:
        self._open.pop(number)[1].close()
        self._inputs[number].close(unread=unread)

    def _close_all(self) -> None:
        for number in list(self._open):
            self._close(number)

    def _warn(self, remark: str) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self._options.warn(remark)

    def _plan(self, number: int, sheet: Sheet) -> Plan:
        options = self._options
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
        columns = self._columns_of(plan)
        if self._reconciles:
            # With no UPI of its own, a checked file is reconciled by the one that it was given.
            plan = plan if columns.has("UPI") else evolve(plan, unread=())
            if not self._columns_of(plan).has("UPI", "ISIN"):
                self._warn(f"{sheet.name}: no column holds a UPI, so there is nothing to reconcile")
        elif not (options.product or options.lenient or columns.names_products):
            raise FileError(
                f"{sheet.name}: no column names the product. Add a Product column, or AssetClass,"
                " InstrumentType and UseCase, or pass --product. `upi-gen profile` drafts a"
                " profile that says which of your own columns does"
            )
        return plan

    def _columns_of(self, plan: Plan) -> Columns:
        """Thousands of files may have the same headings."""
        key = tuple(plan.headings), tuple(plan.unread)
        if key not in self._columns:
            self._columns[key] = plan.reader().columns
        return self._columns[key]


def _cause(file: Input, error: FileError) -> str:
    return str(error).removeprefix(f"{file.name}:").strip()


def _length(row: Row) -> int:
    return len("".join(row[1])) + 8 * len(row[1])
