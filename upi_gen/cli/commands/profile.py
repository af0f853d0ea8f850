"""`upi-gen profile`: a draft of the profile that answers what some files leave open."""

from pathlib import Path
from typing import Any

import click
from attrs import evolve

from upi_gen.batch.drafts import draft_profile
from upi_gen.batch.job import Job
from upi_gen.batch.output.summaries import totals
from upi_gen.batch.output.wording import counted
from upi_gen.cli import CannotRun
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.runs import Run, files_argument, options_of, say, trade_options
from upi_gen.cli.terminal import printable
from upi_gen.formats.profiles import profile_text
from upi_gen.pipeline.answers import STATUSES, Resolver


@click.command("profile")
@files_argument
@library_option
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to stdout.")
@trade_options
def command(
    files: tuple[str, ...], library_path: Path | None, output: Path | None, **given: Any
) -> None:
    """Draft a profile: each open question once, with our suggestion, commented out.

    With --profile, the draft is that profile and what is new. It may then replace it.
    """
    earlier = given["profile"]
    extends = output and earlier and Path(earlier).resolve() == output.resolve()
    if output and not extends and output.is_file() and output.stat().st_size:
        advice = "To add to it, pass it as --profile too"
        raise CannotRun(f"{printable(output)}: it is there already. {advice}")
    with Run(files, output, "toml") as run:
        options = evolve(options_of(**given), lenient=True)
        job = run.enter_context(Job(run.open_inputs(), options, advance=run.progress()))
        library = library_path and run.enter_context(open_library(library_path))
        stream = run.open_output(library_path, given["map_path"])
        text, added = draft_profile(
            job, Resolver(library=library or None), profile_text(earlier) if earlier else ""
        )
        stream.write(text.encode())
    say(totals(job.tally, STATUSES, "trade"), f"{counted(added, 'new question')} in the draft")
