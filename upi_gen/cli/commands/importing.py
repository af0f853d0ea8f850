"""`upi-gen import`: the DSB's downloads and other reference data, into the library."""

import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from upi_gen.batch.output.wording import counted
from upi_gen.cli.options import encoding_option, library_option, open_library
from upi_gen.cli.progress import waiting
from upi_gen.cli.terminal import printable

if TYPE_CHECKING:
    from upi_gen.library.imports.job import Finding

_OUTCOMES = ("new", "updated", "unchanged", "outdated")
_LISTS = {"names": "name", "mappings": "ID mapping", "indices": "index listing"}
_MOST_OF_ONE_FAULT = 20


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
      records         of UPIs or OTC ISINs: JSON (.records), or a flattened export
      names           GLEIF's golden copy, or a table headed isin,name or lei,name
      alternative IDs a table headed source,id,isin, or isin with cusip, sedol or figi
      indices         a table of proprietary indices, headed index,asset_class

    An export or a table may be CSV or XLSX.
    """
    faults: Counter[tuple[str, str]] = Counter()
    refusals = _Refusals()

    def report(finding: "Finding") -> None:
        fault = finding.problem.code, finding.problem.path
        faults[fault] += finding.kept and bool(finding.problem.path)
        is_one_too_many = refusals.repeats(finding) or (
            finding.kept and faults[fault] > _MOST_OF_ONE_FAULT
        )
        if not is_one_too_many:
            print(printable(finding), file=sys.stderr)

    with open_library(library_path, create=True) as library, waiting() as show:
        library.migrate(partial(show, "Migrating the library to the new format"))
        counts = library.import_files(
            *files,
            encoding=encoding,
            report=report,
            progress=lambda file, done, total: show(f"Reading {printable(file)}", done, total),
        )
    refusals.close()
    for (code, path), count in faults.items():
        if count > _MOST_OF_ONE_FAULT:
            more = counted(count - _MOST_OF_ONE_FAULT, "more record")
            click.echo(printable(f"Also kept: {more} with {code} at {path}"), err=True)
    click.echo(_summary(counts), err=True)
    if counts["unreadable"]:
        raise click.exceptions.Exit(1)


class _Refusals:
    """Lines in a row that are left out for one reason, as in a file of the wrong kind."""

    def __init__(self) -> None:
        self._run, self._count, self._last = ("", ""), 0, 0

    def repeats(self, finding: "Finding") -> bool:
        """Whether enough of its run have been named."""
        file, _, line = finding.source.rpartition(":")
        if finding.kept or not line.isdecimal():
            self.close()
            return False
        run = file, str(finding.problem)
        if run != self._run or int(line) != self._last + 1:
            self.close()
        self._run, self._count, self._last = run, self._count + 1, int(line)
        return self._count > _MOST_OF_ONE_FAULT

    def close(self) -> None:
        if self._count > _MOST_OF_ONE_FAULT:
            more = counted(self._count - _MOST_OF_ONE_FAULT, "more line")
            said = f"{self._run[0]}: left out for the same reason: {more}, up to line {self._last}"
            print(printable(said), file=sys.stderr)
        self._count = 0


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
