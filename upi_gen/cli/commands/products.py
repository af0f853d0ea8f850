"""`upi-gen products`: the names of the products."""

import sys
from itertools import groupby

import click

from upi_gen.batch.output.wording import counted
from upi_gen.products import PRODUCTS
from upi_gen.trades.market.products import search


@click.command("products")
@click.argument("words", nargs=-1, metavar="[WORD]...")
def command(words: tuple[str, ...]) -> None:
    """List the products, or those that have every WORD.

    Case and punctuation are ignored, and the market's words are known: upi-gen products fx option,
    or upi-gen products CDS
    """
    names = search(words)
    if names and sys.stdout.isatty():
        _print_groups(names)
    else:
        sys.stdout.writelines(f"{name}\n" for name in names)
    if not names or sys.stdout.isatty():
        advice = "`upi-gen describe PRODUCT` shows one" if names else "try fewer or shorter words"
        click.echo(f"{counted(len(names), 'product')}; {advice}", err=True)


def _print_groups(names: list[str]) -> None:
    """Each name has a line to itself, so that it can be copied however narrow the terminal is."""
    for heading, group in groupby(names, lambda name: PRODUCTS[name].header[:2]):
        click.secho(" : ".join(heading), bold=True)
        click.echo("".join(f"  {name}\n" for name in group))
