"""Blotters: CSV and Excel in, and the same sheet out with each trade's answer beside it."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from upi_gen.batch.job import Job, Options, header_named
from upi_gen.batch.output.results import Answers
from upi_gen.formats.archives import Unpacker
from upi_gen.formats.delimited.writer import CsvLines
from upi_gen.formats.output import replacing
from upi_gen.formats.profiles import load_profile
from upi_gen.pipeline.answers import Resolver
from upi_gen.trades.profiles import Profile


def check_blotter(
    source: Path,
    target: Path,
    resolver: Resolver,
    *,
    sheet: str | None = None,
    product: str | None = None,
    profile: str | Path | Profile | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> Counter[str]:
    """Write a checked copy of a blotter, and count its trades by status.

    The copy is a workbook if its name ends in `.xlsx`, and else CSV. `product` is that of the rows
    that name none. A file that cannot be used raises `FileError`, and leaves `target` as it was.
    `warn` hears remarks on the file as a whole, such as a sheet that was not read.
    """
    options = Options(
        sheet=sheet,
        product=header_named(product),
        profile=None if profile is None else load_profile(profile),
        warn=warn,
    )
    report = Answers(assumes=profile is not None, cites_rules=resolver.explain)
    with (
        Unpacker() as unpacker,
        Job(unpacker.inputs(source, source.name), options, report) as job,
        replacing(target, [file.path for file in job.inputs if file.path]) as stream,
    ):
        if target.suffix.lower() == ".xlsx":
            job.write_workbook(resolver, stream)
        else:
            job.write_csv(resolver, stream, CsvLines(), marked=True)
    return job.tally.statuses
