"""`upi-gen serve`: the DSB's REST API and a page, on this machine."""

import os
import signal
import socket
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

import click

from upi_gen.cli import CannotRun
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable

_SHORTEST_TOKEN = 16


@click.command("serve")
@library_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    help="8000 by default; 0 takes a free one.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="H",
    help="127.0.0.1 by default. Beyond this machine, it needs a token.",
)
@click.option("--issue", is_flag=True, help="Give unknown products a sandbox code, for tests only.")
@click.option(
    "--token", envvar="UPI_GEN_TOKEN", show_envvar=True, help="A secret that every call must have."
)
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME",
    help="Another name that callers use for this server.",
)
def command(
    library_path: Path | None,
    port: int,
    host: str,
    issue: bool,
    token: str | None,
    allow_host: tuple[str, ...],
) -> None:
    """Serve the DSB's REST API, and a page for one trade or one file."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise CannotRun("this needs the serve extra. In the checkout, run: pip install '.[serve]'")
    from upi_gen.service import server
    from upi_gen.service.app import create_app

    if token is not None and len(token) < _SHORTEST_TOKEN:
        raise CannotRun(f"a token needs at least {_SHORTEST_TOKEN} characters")
    with ExitStack() as stack:
        try:
            address = server.look_up(host, port)
            if not (address.is_loopback or token):
                raise CannotRun(
                    f"other machines can reach {printable(host)}, so it needs a token: "
                    f"set UPI_GEN_TOKEN to a secret of {_SHORTEST_TOKEN} characters or more"
                )
            listener = stack.enter_context(server.listen(address))
        except (OSError, UnicodeError) as error:
            raise CannotRun(f"cannot listen on {printable(host)}:{port}: {_cause(error)}") from None
        library = None
        if library_path or issue:
            library = stack.enter_context(open_library(library_path, create=issue))
        own_names = () if address.is_loopback else (socket.gethostname(),)
        app = create_app(
            library,
            library_name=printable(library_path.name) if library_path else None,
            issue=issue,
            hosts=(host, *own_names, *allow_host),
            token=token,
        )
        # uvicorn raises the signal again once it has stopped. The library must still be closed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            click.echo(f"Serving on {server.url_of(listener)} (Ctrl-C to stop)", err=True)
            if issue:
                click.echo("Unknown products get sandbox codes, which are not UPIs.", err=True)
            server.run(app, listener)


def _cause(error: OSError | UnicodeError) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return "there is no such host"
    return os.strerror(error.errno) if error.errno else str(error)
