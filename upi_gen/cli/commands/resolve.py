"""`upi-gen resolve`: files of requests in, one answer for each out."""

import io
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, NamedTuple

import click

from upi_gen.batch.requests import JsonLines, answers
from upi_gen.batch.workers import WorkerError, in_order, write_in_order
from upi_gen.cli import CannotRun
from upi_gen.cli.options import encoding_option, format_of, library_option, open_library
from upi_gen.cli.progress import ProgressBar
from upi_gen.cli.terminal import counted, printable
from upi_gen.codes import IdSource
from upi_gen.formats import FileError
from upi_gen.formats.inputs import Input
from upi_gen.formats.output import replacing
from upi_gen.pipeline.answers import STATUSES, Answer, Resolver
from upi_gen.reference import InMemoryReference

if TYPE_CHECKING:
    from upi_gen.batch.job import Options

_STANDARD_INPUT = "-"
_FORMATS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".txt": "table",
}


class _Run(NamedTuple):
    resolver: Resolver
    inputs: Sequence[Input]
    stream: BinaryIO
    jobs: int
    advance: Callable[[int], None]


def _sources(_: click.Context, __: click.Parameter, listed: str | None) -> frozenset[str] | None:
    if listed is None:
        return None
    names = frozenset(listed.upper().replace(",", " ").split())
    if unknown := sorted(names - set(IdSource)):
        raise click.BadParameter(f"{printable(unknown[0])} is not one of {', '.join(IdSource)}")
    return names


@click.command("resolve")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@library_option
@click.option("--strict", is_flag=True, help="Accept nothing that today's templates refuse.")
@click.option("--issue", is_flag=True, help="Give unknown products a sandbox code, for tests only.")
@click.option("--nearest", is_flag=True, help="For a product not found, name the closest ones.")
@click.option("--explain", is_flag=True, help="Show each rule that changed a request.")
@click.option(
    "--allow-sources",
    callback=_sources,
    metavar="LIST",
    help="The only alternative ID sources to take, such as FIGI,SEDOL. ISIN is always taken.",
)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to stdout.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(["jsonl", "csv", "tsv", "xlsx", "table"]),
    help="By default that of -o, else a table on a terminal and JSON lines in a pipe.",
)
@click.option("--jobs", type=click.IntRange(1, 61), default=1, metavar="N", help="Use N processes.")
@click.option("--sheet", metavar="NAME", help="Read this sheet of a workbook.")
@click.option("--product", metavar="NAME", help="The product of a blotter's rows that name none.")
@click.option(
    "--map",
    "map_path",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Rename a blotter's headings, by rows of heading,field.",
)
@click.option(
    "--dates",
    type=click.Choice(["day-first", "month-first"]),
    help="How a blotter writes a date such as 01/02/2027.",
)
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="What marks a blotter's decimals, in a number such as 1,234.",
)
@encoding_option
def command(
    files: tuple[str, ...],
    library_path: Path | None,
    strict: bool,
    issue: bool,
    nearest: bool,
    explain: bool,
    allow_sources: frozenset[str] | None,
    output: Path | None,
    format_: str | None,
    jobs: int,
    **blotter: Any,
) -> None:
    """Check requests, derive their records, and find their UPIs.

    Each FILE is a blotter with one trade a row (CSV, TSV or XLSX), or holds one JSON request, an
    array of them, or JSON lines; - is standard input.
    """
    on_terminal = output is None and sys.stdout.isatty()
    format_ = format_ or format_of(output, _FORMATS, "table" if on_terminal else "jsonl")
    if format_ == "xlsx" and on_terminal:
        raise CannotRun("a workbook cannot be shown on a terminal; pass -o FILE")
    if files.count(_STANDARD_INPUT) > 1:
        raise CannotRun("standard input can be read only once; give - once")
    try:
        with ExitStack() as stack:
            inputs = [stack.enter_context(closing(_input(file))) for file in files]
            plain = format_ in ("jsonl", "table") and all(each.kind == "json" for each in inputs)
            options = None if plain else _options(**blotter)  # Before --issue makes a library.
            library = None
            if library_path or issue or nearest:
                opened = open_library(library_path, create=issue, allowed_sources=allow_sources)
                library = stack.enter_context(opened)
            narrowed = (
                None if allow_sources is None else InMemoryReference(allowed_sources=allow_sources)
            )
            resolver = Resolver(
                library=library,
                reference=narrowed,
                strict=strict,
                issue=issue,
                nearest=nearest,
                explain=explain,
            )
            kept = filter(
                None, [*(each.path for each in inputs), library_path, blotter["map_path"]]
            )
            stream = stack.enter_context(replacing(output, kept)) if output else sys.stdout.buffer
            bar = ProgressBar(inputs, shown=sys.stderr.isatty() and not on_terminal)
            run = _Run(resolver, inputs, stream, jobs, stack.enter_context(bar).advance)
            if options is None:
                counts = _resolve_json(run, format_)
                _warn_of_blotter_options(blotter)
            else:
                counts = _resolve_sheets(run, format_, options)
    except (FileError, WorkerError) as error:
        raise CannotRun(printable(error)) from None
    click.echo(_summary(counts), err=True)
    if counts["rejected"]:
        raise click.exceptions.Exit(1)


def _input(file: str) -> Input:
    return Input(None, "<stdin>") if file == _STANDARD_INPUT else Input(Path(file), printable(file))


def _options(
    sheet: str | None,
    product: str | None,
    map_path: Path | None,
    dates: Literal["day-first", "month-first"] | None,
    decimal: Literal["point", "comma"] | None,
    encoding: str | None,
) -> "Options":
    from upi_gen.batch.job import Options, header_named
    from upi_gen.formats.maps import read_map
    from upi_gen.trades.notation import Notation

    return Options(
        sheet=sheet,
        product=header_named(product),
        renames=read_map(map_path) if map_path else None,
        notation=Notation(dates, decimal),
        encoding=encoding,
        warn=_warn,
    )


def _warn(remark: str) -> None:
    click.echo(f"Warning: {printable(remark)}", err=True)


def _warn_of_blotter_options(options: dict[str, object]) -> None:
    for name in filter(options.get, options):
        _warn(f"--{name.removesuffix('_path')} is for blotters, and did nothing to JSON")


def _resolve_json(run: _Run, format_: str) -> Counter[str]:
    """JSON in, and no sheet out. This path imports nothing that blotters need."""
    batches = chain.from_iterable(file.json_batches(run.jobs) for file in run.inputs)
    if format_ == "table":
        return _write_table(run, partial(answers, run.resolver), batches)
    return _write_lines(run, JsonLines(run.resolver), batches)


def _resolve_sheets(run: _Run, format_: str, options: "Options") -> Counter[str]:
    from upi_gen.batch.job import Job
    from upi_gen.batch.lines import JsonWork, TableWork
    from upi_gen.formats.delimited.writer import CsvLines

    with Job(run.inputs, options, jobs=run.jobs, advance=run.advance) as job:
        if format_ == "jsonl":
            return _write_lines(run, JsonWork(run.resolver), job.batches())
        if format_ == "table":
            return _write_table(run, TableWork(run.resolver), job.batches())
        if format_ == "xlsx":
            return job.write_workbook(run.resolver, run.stream)
        on_terminal = run.stream.isatty()
        csv = CsvLines("\t" if format_ == "tsv" else ",", printable if on_terminal else None)
        to_file = run.stream is not sys.stdout.buffer and not on_terminal
        return job.write_csv(run.resolver, run.stream, csv, marked=to_file)


def _write_lines(
    run: _Run, work: Callable[[Any], tuple[bytes, Counter[str]]], batches: Iterable[Any]
) -> Counter[str]:
    return write_in_order(work, batches, run.jobs, run.stream, run.advance)


def _write_table(
    run: _Run, work: Callable[[Any], list[tuple[str, Answer]]], batches: Iterable[Any]
) -> Counter[str]:
    from upi_gen.cli.table import AnswerTable

    text = sys.stdout if run.stream is sys.stdout.buffer else io.TextIOWrapper(run.stream, "utf-8")
    table = AnswerTable(text)
    counts: Counter[str] = Counter()
    with closing(in_order(work, batches, run.jobs)) as results:
        for batch in results:
            table.show(batch)
            counts.update(answer.status for _, answer in batch)
            run.advance(len(batch))
    if isinstance(text, io.TextIOWrapper) and text is not sys.stdout:
        text.detach()
    return counts


def _summary(counts: Counter[str]) -> str:
    parts = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if counts[status])
    return counted(counts.total(), "request") + (parts and f": {parts}")
