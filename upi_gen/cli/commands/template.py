"""`upi-gen template`: a starter file to fill in."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

import click
import msgspec

from upi_gen.cli import CannotRun
from upi_gen.cli.options import format_of, product_argument
from upi_gen.cli.terminal import printable
from upi_gen.formats import FileError
from upi_gen.formats.json.text import dumps
from upi_gen.formats.output import replacing
from upi_gen.pipeline.catalog import example
from upi_gen.wire.product import Product

_FORMATS = {f".{name}": name for name in ("csv", "tsv", "xlsx", "json", "jsonl")}


@click.command("template")
@click.argument("names", nargs=-1, required=True, metavar="PRODUCT...")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to stdout.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(_FORMATS.values())),
    help="By default that of -o, else CSV.",
)
def command(names: tuple[str, ...], output: Path | None, format_: str | None) -> None:
    """Write a starter blotter or request, with an example of each PRODUCT.

    A blotter has every column that the products take, and a workbook has drop-downs too.
    """
    format_ = format_ or format_of(output, _FORMATS, "csv")
    if format_ == "xlsx" and output is None and sys.stdout.isatty():
        raise CannotRun("a workbook cannot be shown on a terminal; pass -o FILE")
    products = list(map(product_argument, names))
    if output and output.is_file() and output.stat().st_size:
        # A starter is filled in by hand, so a file of its name may hold a day's work.
        raise CannotRun(f"{printable(output)} exists already; remove it, or name another file")
    try:
        with replacing(output) if output else nullcontext(sys.stdout.buffer) as stream:
            _write(products, format_, stream)
    except FileError as error:
        raise CannotRun(printable(error)) from None


def _write(products: Sequence[Product], format_: str, stream: BinaryIO) -> None:
    requests = list(map(example, products))
    if format_ == "jsonl":
        stream.writelines(dumps(request) + b"\n" for request in requests)
    elif format_ == "json":
        stream.write(msgspec.json.format(dumps(requests if requests[1:] else requests[0])) + b"\n")
    else:
        from upi_gen.batch import starters

        if format_ == "xlsx":
            starters.write_workbook(products, stream)
        else:
            starters.write_csv(products, stream, "\t" if format_ == "tsv" else ",")
