"""`upi-gen audit`: where our rules and the DSB's records differ."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from upi_gen.batch.output.wording import counted
from upi_gen.cli.listing import json_option, print_columns, print_json
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import console, printable
from upi_gen.library import Library, audit
from upi_gen.library.queries.audit import Audit
from upi_gen.reference import StoredRecord


@click.command("audit")
@library_option
@json_option
def command(library_path: Path | None, as_json: bool) -> None:
    """Derive each stored record again, and report by product and field where we differ.

    The exit status is 1 if we derive another value for any record, or reject its request.
    """
    with open_library(library_path) as library:
        result = audit(library, _tracked(library))
    if as_json:
        for difference in result.differences:
            print_json(difference._asdict())
    elif result.products:
        _print(result)
    agree, differ, unchecked = (
        sum(tally[outcome] for tally in result.products.values())
        for outcome in ("agree", "differ", "unchecked")
    )
    records = counted(agree + differ + unchecked, "record")
    summary = f"{records} of {counted(len(result.products), 'product')}: {differ:,} differ"
    lacking = f", {unchecked:,} unchecked, for want of an underlier or a template"
    click.echo(summary + (lacking if unchecked else ""), err=True)
    if differ:
        raise click.exceptions.Exit(1)


def _tracked(library: Library) -> Iterable[StoredRecord]:
    if not sys.stderr.isatty():
        return library.records()
    from rich.progress import track

    total = library.search(page_size=1).total
    return track(library.records(), "Auditing", total, console=console(sys.stderr), transient=True)


def _print(result: Audit) -> None:
    rows = [
        (product, *(f"{tally[outcome]:,}" for outcome in ("agree", "differ", "unchecked")))
        for product, tally in sorted(result.products.items())
    ]
    print_columns([("Product", "Agree", "Differ", "Unchecked"), *rows])
    for each in result.differences:
        click.echo()
        click.echo(printable(f"{each.product} {each.path}: {each.kind}"))
        click.echo(
            printable(f"  {counted(each.records, 'record')}, such as {each.upi}: {each.detail}")
        )
