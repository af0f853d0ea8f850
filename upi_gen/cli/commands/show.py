"""`upi-gen show`: a stored record, with its underliers and its parent spelt out."""

from pathlib import Path

import click
from returns.result import Success

from upi_gen.cli.listing import json_option, print_columns, print_json
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable
from upi_gen.formats.json.text import dumps
from upi_gen.library import Library
from upi_gen.library.fields import fields_of
from upi_gen.library.queries.parents import mapped_parent
from upi_gen.library.queries.summaries import (
    product_name,
    standing,
    terms_of,
    underliers_of,
    why_not_a_code,
)
from upi_gen.pipeline.conversion import to_json
from upi_gen.reference import StoredRecord


@click.command("show")
@click.argument("upi", metavar="CODE")
@library_option
@json_option
def command(upi: str, library_path: Path | None, as_json: bool) -> None:
    """Show the record of a UPI or an OTC ISIN, with its underliers and its parent UPI."""
    upi = upi.strip().upper()
    with open_library(library_path) as library:
        record = library.record(upi)
        if record is None:
            fault = why_not_a_code(upi)
            reason = f"is not in the library: {fault}" if fault else "is not in the library"
            click.echo(printable(f"{upi} {reason}"), err=True)
            raise click.exceptions.Exit(1)
        if as_json:
            print_json(record.json)
            return
        fields = fields_of(record.json)
        _title("", record, library)
        print_columns(((path[1:], _shown(value)) for path, value in fields.items()), "  ")
        for code in underliers_of(record):
            click.echo()
            _relative("Underlier ", code, library)
        if record.isin:
            click.echo()
            _parent(record, library)


def _relative(role: str, code: str, library: Library) -> None:
    if record := library.record(code):
        _title(role, record, library)
        click.echo(f"  {printable(terms_of(record))}")
    else:
        click.echo(printable(f"{role}{code} is not in the library"))


def _parent(contract: StoredRecord, library: Library) -> None:
    if contract.parent_upi:
        _relative("Parent ", contract.parent_upi, library)
        return
    result = mapped_parent(contract, library)
    if not isinstance(result, Success):
        reason = result.failure().problems[0]
        click.echo(printable(f"Its record names no parent, and we can infer none: {reason}"))
    elif (answer := result.unwrap()).status == "found":
        _relative("Parent (inferred) ", answer.record.identifier.upi, library)
    else:
        product = StoredRecord(to_json(answer.record))
        click.echo(f"Parent (inferred) {product_name(product)} has no UPI in the library")
        click.echo(f"  {printable(terms_of(product))}")


def _title(role: str, record: StoredRecord, library: Library) -> None:
    title = f"{role}{record.code}  {product_name(record)}  {standing(record, library)}"
    click.echo(printable(title))


def _shown(value: object) -> str:
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        return f"({len(value)} in a list, which --json shows)"
    return value if isinstance(value, str) else dumps(value).decode()
