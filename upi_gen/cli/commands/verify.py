"""`upi-gen verify`: whether codes are well made, and what the library knows of them."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple, cast

import click

from upi_gen.cli import CannotRun
from upi_gen.cli.listing import json_option, print_json
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable
from upi_gen.formats.encoding import open_text
from upi_gen.library.queries.summaries import standing, why_not_a_code
from upi_gen.reference import Reference
from upi_gen.rules.identifiers import OTC_PREFIX


class _Verdict(NamedTuple):
    upi: str
    ok: bool
    status: str
    """`invalid`, `valid`, `unknown`, `sandbox`, or the record's own status."""
    message: str


@click.command("verify")
@click.argument("upis", nargs=-1, required=True, metavar="CODE...")
@library_option
@json_option
def command(upis: tuple[str, ...], library_path: Path | None, as_json: bool) -> None:
    """Test the check character of each UPI or OTC ISIN, and its status in a library.

    With -, codes are read from standard input. The exit status is 1 if any is invalid or, given a
    library, is not in it, is Deleted, or is a sandbox code.
    """
    all_well = True
    with open_library(library_path) if library_path else nullcontext() as library:
        for upi in _codes(upis):
            verdict = _verify(upi, library)
            all_well &= verdict.ok
            if as_json:
                print_json(verdict._replace(upi=printable(upi))._asdict())
            else:
                click.echo(printable(f"{upi}  {verdict.message}"))
    if not all_well:
        raise click.exceptions.Exit(1)


def _codes(upis: tuple[str, ...]) -> Iterator[str]:
    for upi in upis:
        if upi != "-":
            yield upi
            continue
        try:
            with open_text(cast(BufferedReader, sys.stdin.buffer)) as lines:
                yield from filter(None, map(str.strip, lines))
        except ValueError as error:
            raise CannotRun(f"standard input cannot be read: {error}") from None


def _verify(code: str, library: Reference | None) -> _Verdict:
    if fault := why_not_a_code(code):
        only_its_case = not why_not_a_code(code.upper())
        return _Verdict(code, False, "invalid", fault if only_its_case else f"invalid: {fault}")
    is_isin = code.startswith(OTC_PREFIX)
    sound = "an OTC ISIN with a valid check digit" if is_isin else "valid check character"
    if library is None:
        return _Verdict(code, True, "valid", sound)
    record = library.record(code)
    if record is None:
        return _Verdict(code, False, "unknown", f"{sound}, but not in the library")
    status = "sandbox" if record.sandbox else record.status
    ok = status not in ("sandbox", "Deleted")
    return _Verdict(code, ok, status, f"{sound}, {standing(record, library)}")
