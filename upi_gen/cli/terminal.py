"""Showing text to a person. Whatever came from a file or a library is text, never a command."""

import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.console import Console


def printable(text: object) -> str:
    r"""Text with each character that a terminal would obey, or hide, spelt out.

    >>> print(printable("EUR\x1b[2J"))
    EUR\x1b[2J
    """
    shown = str(text)
    if shown.isprintable():
        return shown
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in shown)


def console(stream: TextIO | None = None) -> "Console":
    """A rich console, on standard output by default, that reads no markup in what it is given."""
    from rich.console import Console

    class Plain(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError

    return Plain(file=stream or sys.stdout, markup=False, highlight=False, emoji=False)
