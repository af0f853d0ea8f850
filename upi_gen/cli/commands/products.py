"""`upi-gen products`: the names of the products."""

import sys
from itertools import groupby

import click

from upi_gen.cli.terminal import counted
from upi_gen.hints import squash
from upi_gen.pipeline.catalog import market_words
from upi_gen.products import PRODUCTS
from upi_gen.wire.product import HEADER_FIELDS


@click.command("products")
@click.argument("words", nargs=-1, metavar="[WORD]...")
def command(words: tuple[str, ...]) -> None:
    """List the products, or those that have every WORD.

    Case and punctuation are ignored. For example: upi-gen products fx option
    """
    wanted = [squash(word) for each in words for word in each.split()]
    names = [name for name in PRODUCTS if all(_has(name, word) for word in wanted)]
    if names and sys.stdout.isatty():
        _print_groups(names)
    else:
        sys.stdout.writelines(f"{name}\n" for name in names)
    if not names or sys.stdout.isatty():
        advice = "`upi-gen describe PRODUCT` shows one" if names else "try fewer or shorter words"
        click.echo(f"{counted(len(names), 'product')}; {advice}", err=True)


def _has(name: str, word: str) -> bool:
    """Whether a word is in a product's name, or is the market's word for a part of its header."""
    header = zip(HEADER_FIELDS, PRODUCTS[name].header, strict=True)
    spellings = [each for field, value in header for each in (value, *market_words(field, value))]
    return word in squash(name) or word in map(squash, spellings)


def _print_groups(names: list[str]) -> None:
    """Each name has a line to itself, so that it can be copied however narrow the terminal is."""
    for heading, group in groupby(names, lambda name: PRODUCTS[name].header[:2]):
        click.secho(" : ".join(heading), bold=True)
        click.echo("".join(f"  {name}\n" for name in group))
