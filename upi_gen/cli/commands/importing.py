"""`upi-gen import`: the DSB's downloads and other reference data, into the library."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from upi_gen.cli.options import encoding_option, library_option, open_library
from upi_gen.cli.terminal import console, counted, printable

if TYPE_CHECKING:
    from upi_gen.library.imports.job import Finding

_Progress = Callable[[Path, int, int], None]

_OUTCOMES = ("new", "updated", "unchanged", "outdated")
_LISTS = {"names": "name", "mappings": "ID mapping", "indices": "index listing"}
_MOST_OF_ONE_FAULT = 20
_SECONDS_BETWEEN_LINES = 10


@click.command("import")
@click.argument(
    "files", nargs=-1, required=True, metavar="FILE...", type=click.Path(True, path_type=Path)
)
@library_option
@encoding_option
def command(files: tuple[Path, ...], library_path: Path | None, encoding: str | None) -> None:
    """Add the DSB's records, or reference data, to the library, creating it if need be.

    \b
    Each FILE may be a folder, or be packed with gzip or zip. It is told by its content:
      records         JSON lines (.records), a JSON array, or a flattened CSV export
      names           GLEIF's golden copy, or a CSV headed isin,name or lei,name
      alternative IDs a CSV headed source,id,isin
      indices         a CSV of proprietary indices, headed index,asset_class
    """
    faults: Counter[tuple[str, str]] = Counter()

    def report(finding: "Finding") -> None:
        fault = finding.problem.code, finding.problem.path
        faults[fault] += finding.kept and bool(finding.problem.path)
        if not finding.kept or faults[fault] <= _MOST_OF_ONE_FAULT:
            print(printable(finding), file=sys.stderr)

    with open_library(library_path, create=True) as library, _progress() as progress:
        counts = library.import_files(*files, encoding=encoding, report=report, progress=progress)
    for (code, path), count in faults.items():
        if count > _MOST_OF_ONE_FAULT:
            more = counted(count - _MOST_OF_ONE_FAULT, "more record")
            click.echo(printable(f"Also kept: {more} with {code} at {path}"), err=True)
    click.echo(_summary(counts), err=True)
    if counts["unreadable"]:
        raise click.exceptions.Exit(1)


@contextmanager
def _progress() -> Iterator[_Progress]:
    """A bar on a terminal. In a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _logged_progress()
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    name = TextColumn("{task.description}", markup=False)
    share = TextColumn("{task.percentage:3.0f}%")
    columns = name, BarColumn(), share, TimeRemainingColumn()
    with Progress(*columns, console=console(sys.stderr), transient=True) as bar:
        task = bar.add_task("Waiting for the library", total=None)
        yield lambda file, done, total: bar.update(
            task, description=printable(file.name), completed=done, total=total or None
        )


def _logged_progress() -> _Progress:
    last_file, last_time = None, 0.0

    def progress(file: Path, done: int, total: int) -> None:
        nonlocal last_file, last_time
        if file != last_file or time.monotonic() > last_time + _SECONDS_BETWEEN_LINES:
            share = f": {done / total:.0%} of all" if file == last_file and total else ""
            click.echo(f"Reading {printable(file)}{share}", err=True)
            last_file, last_time = file, time.monotonic()

    return progress


def _summary(counts: Counter[str]) -> str:
    parts = [counted(counts[key], noun) for key, noun in _LISTS.items() if counts[key]]
    records = sum(counts[outcome] for outcome in _OUTCOMES)
    if records or not parts:
        outcomes = ", ".join(f"{counts[each]:,} {each}" for each in _OUTCOMES if counts[each])
        parts.insert(0, counted(records, "record") + (f" ({outcomes})" if records else ""))
    summary = f"{counted(counts['files'], 'file')}: {', '.join(parts)}"
    if counts["faulty"]:
        summary += f"; {counts['faulty']:,} kept with a fault"
    return f"{summary}; {counts['unreadable']:,} unreadable" if counts["unreadable"] else summary
