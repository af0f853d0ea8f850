"""The `upi-gen` command. Each subcommand is a module that is imported only when it is needed."""

import atexit
import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import IO, Any

import click

from upi_gen import __version__

COMMANDS = {
    "resolve": "resolve",
    "reconcile": "reconcile",
    "profile": "profile",
    "import": "importing",
    "show": "show",
    "search": "search",
    "verify": "verify",
    "audit": "audit",
    "products": "products",
    "describe": "describe",
    "template": "template",
    "serve": "serve",
}
"""Each subcommand, and the module whose `command` it is."""


class CannotRun(click.ClickException):
    """The command could not do its job, as against a job that found something wrong."""

    exit_code = 2

    def show(self, file: IO[Any] | None = None) -> None:
        try:
            super().show(file)
        except OSError:  # As after `2>&1 | head`. The exit status is then all that can be said.
            _silence(sys.stderr)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.commands.{COMMANDS[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        # Left to click, each of these would exit with 1, which here means a rejected request.
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            _silence(sys.stdout)
            raise CannotRun("the output was closed before everything was written") from None
        except OSError as error:
            _silence(sys.stdout)
            place = f"{error.filename}: " if error.filename else ""
            raise CannotRun(f"{place}{error.strerror or error}") from None


def _silence(stream: IO[str]) -> None:
    """Keep Python's last flush from failing again."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="upi-gen")
def cli() -> None:
    """Check OTC derivative products by the DSB's rules, and find their UPIs offline.

    Only the DSB issues UPIs. Exit status: 0 when all is well, 1 when something was rejected, 2 when
    the command could not run.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Unwinding, as Ctrl-C does, removes a half-written file and stops any workers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # What is loaded lasts to the end, so a search of it for garbage, then or before, is time lost.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    cli(prog_name="upi-gen")
