"""The command: compare, perhaps apply, and say what is left."""

import sys
from pathlib import Path

import click

from codegen.diff.comparison import Comparison
from codegen.diff.edits import RETIREMENTS, apply
from codegen.diff.entries import Entry, counted
from codegen.diff.forms import listed
from codegen.diff.gaps import rule_entries
from codegen.diff.release import read_release
from codegen.diff.schemas import ReleaseError
from codegen.tables import SpecError


@click.command()
@click.argument("templates_dir", type=click.Path(path_type=Path))
@click.option("--apply", "applying", is_flag=True, help="Make the changes to code lists.")
@click.pass_obj
def diff(root: Path, templates_dir: Path, applying: bool) -> None:
    """List how a release of the DSB's templates differs from spec/.

    TEMPLATES_DIR holds UPI/ and codesets/, and perhaps ISIN/. Exit 0 if no difference is
    left, 1 if some is, and 2 if the release or a table cannot be read.
    """
    try:
        release = read_release(templates_dir)
        comparison = Comparison(root, release)
        entries = _applied(root, comparison) if applying else comparison.entries()
    except (ReleaseError, SpecError) as error:
        click.echo(_printable(str(error)), err=True)
        sys.exit(2)
    _show(entries)
    if skipped := [each.name for each in comparison.skipped]:
        click.echo(
            f"Not compared, for want of their folders in ISIN/: {listed(skipped, 2)}.", err=True
        )
    if entries:
        easy = sum(bool(entry.edits) for entry in entries)
        summary = counted(len(entries), "difference") + " left for a person" * applying
        click.echo(summary + (f"; --apply settles {easy}." if easy else "."), err=True)
        sys.exit(1)


def _applied(root: Path, comparison: Comparison) -> list[Entry]:
    """Edit the code lists, and return what is left."""
    release = comparison.release
    entries = comparison.entries()
    edits = [edit for entry in entries for edit in entry.edits]
    if not edits:
        return entries
    tables = apply(root, edits, comparison.words.retirements, release.date)
    for entry in entries:
        if entry.edits:
            click.echo(_printable(f"Applied. {entry.title}"))
    click.echo(f"Edited {listed(tables)}.")
    if RETIREMENTS in tables:
        click.echo(f"Check the date and the successor in the last row of {RETIREMENTS}.")
    left = [*Comparison(root, release).entries(), *rule_entries(root, edits, comparison.words)]
    click.echo("\nLeft for a person:\n" if left else "Nothing is left. Run `python -m codegen`.")
    return left


def _show(entries: list[Entry]) -> None:
    blocks = ("\n".join(map(_printable, entry.lines())) for entry in entries)
    if entries:
        click.echo("\n\n".join(blocks) + "\n")


def _printable(line: str) -> str:
    """A release's names are somebody else's text, and may hold a terminal's control codes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)
