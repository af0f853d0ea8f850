"""`upi-gen reconcile`: trades that carry a UPI in, a verdict on each out."""

from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO

import click

from upi_gen.batch.checker import sources, unchanged
from upi_gen.batch.job import Job
from upi_gen.batch.output.results import Verdicts, assumed_in_words, verdict_of
from upi_gen.batch.output.summaries import breaks, totals
from upi_gen.cli import CannotRun
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.runs import (
    Run,
    as_text,
    files_argument,
    options_of,
    output_options,
    say,
    trade_options,
    warn,
)
from upi_gen.cli.table import Table
from upi_gen.pipeline.answers import Resolver
from upi_gen.trades.answers import Checked
from upi_gen.trades.reconciling.verdicts import BREAKS, VERDICTS, in_words

_STYLES = {"agrees": "green", "unknown": "yellow", "unchecked": "dim", "missing": "dim"}


@click.command("reconcile")
@files_argument
@library_option
@output_options
@trade_options
def command(
    files: tuple[str, ...],
    library_path: Path | None,
    output: Path | None,
    format_: str | None,
    jobs: int,
    **given: Any,
) -> None:
    """Hold the UPI that each trade carries against what the trade states.

    Each FILE is a blotter with a UPI column, FpML or an auth.030 report, or a folder, zip or gzip
    of those. Only facts are compared: a profile's assumptions serve only to name the right UPI.
    """
    with Run(files, output, format_) as run:
        options = options_of(**given)
        for file in run.open_inputs():
            if file.kind == "json" and not file.has_company:
                raise CannotRun(f"{file.name}: it has no flat trades, and a request carries no UPI")
        resolver = Resolver(library=run.enter_context(open_library(library_path)))
        report = Verdicts(assumes=bool(options.profile))
        job = run.enter_context(Job(run.inputs, options, report, jobs=jobs, advance=run.progress()))
        stream = run.open_output(library_path, given["map_path"], given["profile"])
        if run.format == "table":
            _write_table(job, resolver, stream)
        else:
            run.write(job, resolver, stream)
    tally = job.tally
    if not tally.statuses:
        warn("nothing was read: the input holds no trade")
    say(*breaks(tally), totals(tally, VERDICTS, "trade"))
    if tally.total("problem") or any(map(tally.statuses.get, BREAKS)):
        raise click.exceptions.Exit(1)


def _write_table(job: Job, resolver: Resolver, stream: BinaryIO) -> None:
    with as_text(stream) as text, closing(job.checked(resolver, unchanged)) as results:
        table = Table(text, ("Source", "Verdict", "UPI", "Expected"))
        for batch, checked in results:
            table.add([_row(*each) for each in zip(sources(batch), checked, strict=True)])


def _row(source: str, checked: Checked) -> Table.Row:
    verdict = verdict_of(checked)
    notes = [
        (what, "red", f"the trade has {ours}, the UPI {its}")
        for what, its, ours in in_words(verdict)
    ]
    if verdict.reason:
        notes.append(("reason", "yellow" if verdict.verdict == "agrees" else "red", verdict.reason))
    if verdict.expected and verdict.verdict != "agrees":
        notes += [
            ("assumed", "cyan", assumed_in_words(each, False)) for each in checked.assumptions or ()
        ]
    cells = [source, verdict.verdict, verdict.upi or "", verdict.expected or ""]
    return Table.Row(cells, ["dim", _STYLES.get(verdict.verdict, "bold red"), "bold", ""], notes)
