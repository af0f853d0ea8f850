"""`upi-gen resolve`: files of requests in, one answer for each out."""

import io
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, cast

import click

from upi_gen.answers import Resolver
from upi_gen.cli import CannotRun
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable
from upi_gen.codes import IdSource
from upi_gen.files import FileError
from upi_gen.files.encoding import open_text
from upi_gen.files.json_input import Entry, json_entries
from upi_gen.files.json_job import answer_lines, answers
from upi_gen.files.output import replacing
from upi_gen.files.workers import WorkerError, in_order
from upi_gen.reference import InMemoryReference

_STANDARD_INPUT = "-"
_BATCH = 1000
_BATCH_CHARACTERS = 2_000_000
_FORMATS = {".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "table"}
_STATUSES = ("found", "derived", "issued", "rejected")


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
    type=click.Choice(["jsonl", "table"]),
    help="By default that of -o, else a table on a terminal and JSON lines in a pipe.",
)
@click.option("--jobs", type=click.IntRange(1, 61), default=1, metavar="N", help="Use N processes.")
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
) -> None:
    """Check requests, derive their records, and find their UPIs.

    Each FILE holds one JSON request, an array of them, or JSON lines; - is standard input.
    """
    format_ = format_ or _format_of(output)
    inputs = [Path(file) for file in files if file != _STANDARD_INPUT]
    for path in inputs:
        if path.is_dir() or not path.exists():
            cause = "this is a folder" if path.is_dir() else "no such file"
            raise CannotRun(f"{printable(path)}: {cause}")
    try:
        with ExitStack() as stack:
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
            kept = [*inputs, *filter(None, [library_path])]
            stream = stack.enter_context(replacing(output, kept)) if output else sys.stdout.buffer
            write = _write_table if format_ == "table" else _write_lines
            counts = write(resolver, _batches(files, jobs), stream, jobs)
    except (FileError, WorkerError) as error:
        raise CannotRun(printable(error)) from None
    click.echo(_summary(counts), err=True)
    if counts["rejected"]:
        raise click.exceptions.Exit(1)


def _format_of(output: Path | None) -> str:
    if output is None:
        return "table" if sys.stdout.isatty() else "jsonl"
    if output.suffix and output.suffix.lower() not in _FORMATS:
        known = ", ".join(_FORMATS)
        raise CannotRun(f"{printable(output)}: end the name in one of {known}, or pass --format")
    return _FORMATS.get(output.suffix.lower(), "jsonl")


def _batches(files: Sequence[str], jobs: int) -> Iterator[list[Entry]]:
    for file in files:
        from_stdin = file == _STANDARD_INPUT
        source = sys.stdin.buffer if from_stdin else Path(file).open("rb")  # noqa: SIM115
        with open_text(cast(io.BufferedReader, source)) as text:
            entries = json_entries(text, "<stdin>" if from_stdin else printable(file))
            # A program at the other end of a pipe may wait for each answer before it asks again.
            size = _BATCH if jobs > 1 or text.seekable() else 1
            while batch := _take(entries, size):
                yield batch


def _take(entries: Iterator[Entry], size: int) -> list[Entry]:
    batch, characters = [], 0
    for entry in islice(entries, size):
        batch.append(entry)
        characters += len(entry[2]) if isinstance(entry[2], str) else 0
        if characters > _BATCH_CHARACTERS:
            break
    return batch


def _write_lines(
    resolver: Resolver, batches: Iterator[list[Entry]], stream: BinaryIO, jobs: int
) -> Counter[str]:
    counts: Counter[str] = Counter()
    with closing(in_order(partial(answer_lines, resolver), batches, jobs)) as results:
        for lines, statuses in results:
            stream.write(lines)
            stream.flush()
            counts += statuses
    return counts


def _write_table(
    resolver: Resolver, batches: Iterator[list[Entry]], stream: BinaryIO, jobs: int
) -> Counter[str]:
    from upi_gen.cli.table import AnswerTable

    text = sys.stdout if stream is sys.stdout.buffer else io.TextIOWrapper(stream, "utf-8")
    table = AnswerTable(text)
    counts: Counter[str] = Counter()
    with closing(in_order(partial(answers, resolver), batches, jobs)) as results:
        for batch in results:
            table.show(batch)
            counts.update(answer.status for _, answer in batch)
    if isinstance(text, io.TextIOWrapper) and text is not sys.stdout:
        text.detach()
    return counts


def _summary(counts: Counter[str]) -> str:
    total = counts.total()
    parts = ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES if counts[status])
    return f"{total:,} request{'s' * (total != 1)}{': ' if parts else ''}{parts}"
