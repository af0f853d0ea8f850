"""`upi-gen show`: a stored record, with its underlier spelt out."""

from pathlib import Path

import click

from upi_gen.cli.listing import json_option, print_columns, print_json
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable
from upi_gen.formats.json.text import dumps
from upi_gen.library import Library
from upi_gen.library.fields import fields_of
from upi_gen.library.queries.summaries import product_name, standing, terms_of, underliers_of
from upi_gen.reference import StoredRecord
from upi_gen.rules.identifiers import why_not_a_upi


@click.command("show")
@click.argument("upi")
@library_option
@json_option
def command(upi: str, library_path: Path | None, as_json: bool) -> None:
    """Show the record of a UPI, and that of its underlying swap if it has one."""
    upi = upi.strip().upper()
    with open_library(library_path) as library:
        record = library.record(upi)
        if record is None:
            fault = why_not_a_upi(upi)
            reason = f"is not a UPI: {fault}" if fault else "is not in the library"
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
            if underlier := library.record(code):
                _title("Underlier ", underlier, library)
                click.echo(f"  {printable(terms_of(underlier))}")
            else:
                click.echo(f"Underlier {code} is not in the library")


def _title(role: str, record: StoredRecord, library: Library) -> None:
    title = f"{role}{record.upi}  {product_name(record)}  {standing(record, library)}"
    click.echo(printable(title))


def _shown(value: object) -> str:
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        return f"({len(value)} in a list, which --json shows)"
    return value if isinstance(value, str) else dumps(value).decode()
