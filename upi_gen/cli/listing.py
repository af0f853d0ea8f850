"""What the commands that read the library print: aligned columns, or JSON lines."""

import sys
from collections.abc import Iterable, Sequence

import click

from upi_gen.cli.terminal import printable
from upi_gen.formats.json.text import dumps

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON lines.")


def print_json(value: object) -> None:
    sys.stdout.buffer.write(dumps(value) + b"\n")


def print_columns(rows: Iterable[Sequence[object]], indent: str = "") -> None:
    table = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        click.echo(indent + "  ".join(map(str.ljust, row, widths)).rstrip())
