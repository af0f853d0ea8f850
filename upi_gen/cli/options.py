"""Options that several commands share."""

import io
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from upi_gen.cli import CannotRun
from upi_gen.cli.terminal import printable
from upi_gen.pipeline.catalog import product_named
from upi_gen.wire.product import Product

if TYPE_CHECKING:
    from upi_gen.library import Library

library_option = click.option(
    "--library",
    "library_path",
    type=click.Path(dir_okay=False, path_type=Path),
    envvar="UPI_GEN_LIBRARY",
    show_envvar=True,
    metavar="DB",
    help="The library of DSB records and reference data.",
)


def product_argument(name: str) -> Product:
    """The product that a name on the command line means."""
    found = product_named(name)
    if (product := found.value_or(None)) is None:
        raise CannotRun(printable(found.failure()).removeprefix("Error: "))
    return product


def format_of(output: Path | None, formats: Mapping[str, str], default: str) -> str:
    """The format that the ending of `-o` names."""
    if output is None or not output.suffix:
        return default
    if output.suffix.lower() not in formats:
        known = ", ".join(formats)
        raise CannotRun(f"{printable(output)}: end the name in one of {known}, or pass --format")
    return formats[output.suffix.lower()]


def _encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        return name and io.TextIOWrapper(io.BytesIO(), name).encoding
    except (LookupError, ValueError):
        raise click.BadParameter(f"{printable(name)} is not an encoding, as cp1250 is") from None


encoding_option = click.option(
    "--encoding", callback=_encoding, metavar="NAME", help="A CSV file's code page."
)


@contextmanager
def open_library(
    path: Path | None, *, create: bool = False, allowed_sources: Collection[str] | None = None
) -> Iterator["Library"]:
    """The library that `--library` names. Any fault of its own ends the command with exit 2."""
    if path is None:
        raise CannotRun("this needs a library: pass --library DB, or set UPI_GEN_LIBRARY")
    from upi_gen.library import Library, LibraryError

    try:
        with Library.open(path, create=create, allowed_sources=allowed_sources) as library:
            yield library
    except LibraryError as error:
        raise CannotRun(printable(error)) from None
