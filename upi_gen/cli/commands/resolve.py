"""`upi-gen resolve`: files of trades or requests in, one answer for each out."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click
from attrs import evolve

from upi_gen.batch.output.summaries import open_matters, totals
from upi_gen.batch.output.tally import Tally
from upi_gen.batch.output.wording import counted
from upi_gen.batch.requests import JsonLines, answers
from upi_gen.batch.workers import in_order, write_in_order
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
from upi_gen.cli.terminal import printable
from upi_gen.codes import IdSource
from upi_gen.pipeline.answers import STATUSES, Resolver
from upi_gen.reference import InMemoryReference

if TYPE_CHECKING:
    from upi_gen.batch.job import Job


def _sources(_: click.Context, __: click.Parameter, listed: str | None) -> frozenset[str] | None:
    if listed is None:
        return None
    names = frozenset(listed.upper().replace(",", " ").split())
    if unknown := sorted(names - set(IdSource)):
        raise click.BadParameter(f"{printable(unknown[0])} is not one of {', '.join(IdSource)}")
    return names


@click.command("resolve")
@files_argument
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
@click.option(
    "--to-request",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write each product that has no UPI here, once, as the request to send to the DSB.",
)
@output_options
@trade_options
def command(
    files: tuple[str, ...],
    library_path: Path | None,
    allow_sources: frozenset[str] | None,
    to_request: Path | None,
    output: Path | None,
    format_: str | None,
    jobs: int,
    **given: Any,
) -> None:
    """Check trades or requests, derive their records, and find their UPIs.

    Each FILE is a blotter with one trade a row (CSV, TSV, XLSX or flat JSON), FpML or an auth.030
    report, or holds the DSB's JSON requests: one, an array of them, or JSON lines. It may be a
    folder of those, or be packed with zip or gzip. - is standard input.
    """
    flags = {name: given.pop(name) for name in ("strict", "issue", "nearest", "explain")}
    if to_request and output and to_request.resolve() == output.resolve():
        raise CannotRun("-o and --to-request name one file; give each its own")
    with Run(files, output, format_) as run:
        inputs = run.open_inputs()
        only_json = all(each.kind == "json" for each in inputs)
        is_plain = (
            only_json and run.format in ("jsonl", "table") and not (to_request or given["profile"])
        )
        advance = run.progress()
        job = (
            None
            if is_plain
            else _job(run, given, flags["explain"], bool(to_request), jobs, advance)
        )
        kept = library_path, given["map_path"], given["profile"]
        stream = run.open_output(*kept)
        wanted = to_request and run.create(to_request, *kept)
        # Last, since --issue makes a library, and all that can be refused has been by now.
        library = None
        if library_path or flags["issue"] or flags["nearest"]:
            opened = open_library(
                library_path, create=flags["issue"], allowed_sources=allow_sources
            )
            library = run.enter_context(opened)
        narrowed = (
            None if allow_sources is None else InMemoryReference(allowed_sources=allow_sources)
        )
        resolver = Resolver(library=library, reference=narrowed, **flags)
        if job is None:
            tally = Tally(_resolve_json(run, resolver, stream, jobs, advance))
        else:
            _resolve_trades(run, job, resolver, stream)
            tally = job.tally
        if wanted:
            wanted.writelines(request + b"\n" for request, _ in tally.largest("wanted"))
    for name in filter(given.get, given) if only_json else ():
        flag = name.removesuffix("_path").replace("_", "-")
        warn(f"--{flag} is for blotters, and did nothing to JSON")
    _summarize(tally, to_request, has_library=library is not None)


def _job(
    run: Run,
    given: dict[str, Any],
    explain: bool,
    lists_wanted: bool,
    jobs: int,
    advance: Callable[[int], None],
) -> "Job":
    from upi_gen.batch.job import Job
    from upi_gen.batch.output.results import Answers

    options = options_of(**given)
    report = Answers(assumes=bool(options.profile), cites_rules=explain, lists_wanted=lists_wanted)
    job = run.enter_context(Job(run.inputs, options, report, jobs=jobs, advance=advance))
    if len(run.inputs) == 1:
        job.plans()
    return job


def _resolve_json(
    run: Run, resolver: Resolver, stream: BinaryIO, jobs: int, advance: Callable[[int], None]
) -> Counter[str]:
    """JSON in, and no sheet out. This path imports nothing that blotters need."""
    batches = chain.from_iterable(file.json_batches(jobs) for file in run.inputs)
    if run.format == "jsonl":
        return write_in_order(JsonLines(resolver), batches, jobs, stream, advance)
    from upi_gen.cli.table import AnswerTable, Shown

    counts: Counter[str] = Counter()
    with (
        as_text(stream) as text,
        closing(in_order(partial(answers, resolver), batches, jobs)) as results,
    ):
        table = AnswerTable(text)
        for batch in results:
            table.show([Shown(*each) for each in batch])
            counts.update(answer.status for _, answer in batch)
            advance(len(batch))
    return counts


def _resolve_trades(run: Run, job: "Job", resolver: Resolver, stream: BinaryIO) -> None:
    if run.format != "table":
        return run.write(job, resolver, stream)
    from upi_gen.batch.checker import sources, unchanged
    from upi_gen.batch.output.lines import places
    from upi_gen.batch.output.results import assumed_lines, spot_in
    from upi_gen.cli.table import AnswerTable, Shown

    with (
        as_text(stream) as text,
        closing(job.checked(evolve(resolver, explain=True), unchanged)) as results,
    ):
        table = AnswerTable(text)
        for batch, checked in results:
            table.show(
                [
                    Shown(
                        source,
                        each.answer,
                        {found: spot_in(each, found).heading for found in each.spots},
                        assumed_lines(each.assumptions or (), in_full=resolver.explain),
                        read if resolver.explain else (),
                    )
                    for source, each, read in zip(
                        sources(batch), checked, places(batch), strict=True
                    )
                ]
            )
    return None


def _summarize(tally: Tally, to_request: Path | None, *, has_library: bool) -> None:
    if not tally.statuses:
        warn("nothing was read: the input holds no trade and no request")
    say(*open_matters(tally))
    if to_request:
        for reason, count in tally.largest("unsendable"):
            warn(f"{to_request} leaves out the product of {counted(count, 'trade')}: {reason}")
        if not has_library:
            warn(f"with no library, {to_request} lists products that may have a UPI already")
        say(f"{to_request}: {counted(len(tally.largest('wanted')), 'product')} to request")
    say(totals(tally, STATUSES, "request"))
    if tally.statuses["rejected"]:
        raise click.exceptions.Exit(1)
