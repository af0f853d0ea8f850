"""What the commands that run over files of trades share: their options, and their output."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TextIO, TypeVar

import click

from upi_gen.batch.workers import WorkerError
from upi_gen.cli import CannotRun
from upi_gen.cli.options import encoding_option, format_of
from upi_gen.cli.progress import ProgressBar
from upi_gen.cli.terminal import printable
from upi_gen.formats import FileError
from upi_gen.formats.inputs import Input
from upi_gen.formats.output import replacing

if TYPE_CHECKING:
    from upi_gen.batch.job import Job, Options
    from upi_gen.formats.archives import Unpacker
    from upi_gen.pipeline.answers import Resolver

F = TypeVar("F", bound=Callable[..., Any])

_STANDARD_INPUT = "-"
_FORMATS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".txt": "table",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
}


def _options(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


files_argument = click.argument("files", nargs=-1, required=True, metavar="FILE...")

output_options = _options(
    click.option(
        "-o", "--output", type=click.Path(path_type=Path), help="Write here, not to stdout."
    ),
    click.option(
        "--format",
        "format_",
        type=click.Choice(["jsonl", "csv", "tsv", "xlsx", "table"]),
        help="By default that of -o, else a table on a terminal and JSON lines in a pipe.",
    ),
    click.option(
        "--jobs", type=click.IntRange(1, 61), default=1, metavar="N", help="Use N processes."
    ),
)

trade_options = _options(
    click.option(
        "--profile",
        metavar="market|FILE",
        help="The market's conventions, or your firm's words and defaults in a TOML file.",
    ),
    click.option("--sheet", metavar="NAME", help="Read this sheet of a workbook."),
    click.option("--all-sheets", is_flag=True, help="Read every sheet that has trades."),
    click.option(
        "--product", metavar="NAME", help="The product of a blotter's rows that name none."
    ),
    click.option(
        "--map",
        "map_path",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="Rename a blotter's headings, by rows of heading,field.",
    ),
    click.option(
        "--dates",
        type=click.Choice(["day-first", "month-first"]),
        help="How a blotter writes a date such as 01/02/2027.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="What marks a blotter's decimals, in a number such as 1,234.",
    ),
    encoding_option,
)


def options_of(
    profile: str | None,
    sheet: str | None,
    all_sheets: bool,
    product: str | None,
    map_path: Path | None,
    dates: Literal["day-first", "month-first"] | None,
    decimal: Literal["point", "comma"] | None,
    encoding: str | None,
) -> "Options":
    """What `trade_options` gave. Only a run that calls this imports what trades need."""
    from upi_gen.batch.job import Options, header_named
    from upi_gen.formats.maps import read_map
    from upi_gen.formats.profiles import load_profile
    from upi_gen.trades.notation import Notation
    from upi_gen.trades.profiles import ProfileError

    if sheet and all_sheets:
        raise CannotRun("pass --sheet or --all-sheets, and not both")
    try:
        loaded = None if profile is None else load_profile(profile)
    except ProfileError as error:
        raise CannotRun(printable(error)) from None
    return Options(
        sheet=sheet,
        all_sheets=all_sheets,
        product=header_named(product),
        renames=read_map(map_path) if map_path else None,
        profile=loaded,
        notation=Notation(dates, decimal),
        encoding=encoding,
        warn=warn,
    )


def warn(remark: str) -> None:
    say(f"Warning: {remark}")


def say(*lines: str) -> None:
    for line in lines:
        click.echo(printable(line), err=True)


class Run(ExitStack):
    """A command's files, open until its block ends. A fault of a whole file ends it with exit 2."""

    def __init__(self, files: Sequence[str], output: Path | None, format_: str | None) -> None:
        super().__init__()
        self._files, self._output = files, output
        self._on_terminal = output is None and sys.stdout.isatty()
        self.format = format_ or format_of(
            output, _FORMATS, "table" if self._on_terminal else "jsonl"
        )
        if self.format == "xlsx" and self._on_terminal:
            raise CannotRun("a workbook cannot be shown on a terminal; pass -o FILE")
        if files.count(_STANDARD_INPUT) > 1:
            raise CannotRun("standard input can be read only once; give - once")
        self.inputs: list[Input] = []

    def __enter__(self) -> "Run":
        self.enter_context(_refusing())
        return self

    def open_inputs(self) -> list[Input]:
        for given in self._files:
            is_piped = given == _STANDARD_INPUT
            file = Input(None, "<stdin>") if is_piped else Input(Path(given), printable(given))
            if (is_piped or file.is_on_disk) and not file.is_packed:
                self.inputs.append(self.enter_context(closing(file)))
            else:
                self.inputs += self._unpacker.inputs(file.path, file.name)
        return self.inputs

    @cached_property
    def _unpacker(self) -> "Unpacker":
        """A run over plain files does not pay for importing it."""
        from upi_gen.formats.archives import Unpacker

        return self.enter_context(Unpacker())

    def create(self, path: Path, *kept: Path | str | None) -> BinaryIO:
        """A file that appears when all has gone well. It is never an input, nor one of `kept`."""
        others = map(Path, filter(None, [*(each.path for each in self.inputs), *kept]))
        return self.enter_context(replacing(path, others))

    def open_output(self, *kept: Path | str | None) -> BinaryIO:
        return self.create(self._output, *kept) if self._output else sys.stdout.buffer

    def progress(self) -> Callable[[int], None]:
        shown = sys.stderr.isatty() and not self._on_terminal
        return self.enter_context(ProgressBar(self.inputs, shown=shown)).advance

    def write(self, job: "Job", resolver: "Resolver", stream: BinaryIO) -> None:
        """Run a job into any format but a table."""
        from upi_gen.formats.delimited.writer import CsvLines

        if self.format == "jsonl":
            job.write_json(resolver, stream)
        elif self.format == "xlsx":
            job.write_workbook(resolver, stream)
        else:
            on_terminal = stream.isatty()
            csv = CsvLines(
                "\t" if self.format == "tsv" else ",", printable if on_terminal else None
            )
            job.write_csv(
                resolver, stream, csv, marked=stream is not sys.stdout.buffer and not on_terminal
            )


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (FileError, WorkerError) as error:
        raise CannotRun(printable(error)) from None


@contextmanager
def as_text(stream: BinaryIO) -> Iterator[TextIO]:
    if stream is sys.stdout.buffer:
        yield sys.stdout
        return
    text = io.TextIOWrapper(stream, "utf-8")
    try:
        yield text
    finally:
        text.detach()
