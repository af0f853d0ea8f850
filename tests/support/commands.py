"""Running the command line: in a process of its own, on a terminal, or in this process.

The benchmarks import this too, so it loads pytest and the commands only where they are needed.
"""

import io
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from threading import Thread, current_thread, main_thread

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs" / "examples"
COMMAND = [sys.executable, "-m", "upi_gen"]


def environment(**extra):
    kept = {name: value for name, value in os.environ.items() if name != "UPI_GEN_LIBRARY"}
    kept.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each process would compile the package again.
    return {**kept, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "COLUMNS": "100", **extra}


def run(*arguments, stdin=b"", cwd=None, **variables):
    """What the command writes, and its exit status.

    It runs in this process, which is ten times as quick, unless it must run beside this thread.
    """
    if current_thread() is not main_thread():
        return _spawn(*arguments, stdin=stdin, cwd=cwd, **variables)
    with TemporaryFile(buffering=0) as out, TemporaryFile(buffering=0) as err:
        status = _in_this_process(arguments, out, err, stdin, cwd, **variables)
        done = subprocess.CompletedProcess(arguments, status, _written(out), _written(err))
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done


def transcript(*arguments):
    """Both of the command's streams, in the order in which they were written."""
    with TemporaryFile(buffering=0) as both:
        _in_this_process(arguments, both, both)
        return _written(both).decode()


def _in_this_process(arguments, out, err, stdin=b"", cwd=None, **variables):
    from unittest.mock import patch

    from upi_gen.cli import main

    with (
        _pipe_of(stdin) as source,
        _unbuffered(out) as stdout,
        _unbuffered(err) as stderr,
        patch.multiple(sys, stdin=source, stdout=stdout, stderr=stderr),
        patch.object(sys, "argv", ["upi-gen", *map(str, arguments)]),
        patch.dict(os.environ, environment(**variables), clear=True),
        chdir(cwd or "."),
        _inherited_as_stderr(err),
    ):
        on_termination = signal.getsignal(signal.SIGTERM)
        try:
            main()
        except SystemExit as ending:
            return ending.code
        finally:
            signal.signal(signal.SIGTERM, on_termination)
    return 0


@contextmanager
def _inherited_as_stderr(file):
    """What the command's workers say is to be seen too."""
    before = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(before, 2)
        os.close(before)


def _unbuffered(file):
    return io.TextIOWrapper(io.FileIO(os.dup(file.fileno()), "w"), "utf-8", write_through=True)


def _written(file):
    file.seek(0)
    return file.read()


@contextmanager
def _pipe_of(content):
    """A real pipe, since a command cannot seek in one."""
    reader, writer = os.pipe()

    def feed():
        with suppress(BrokenPipeError), os.fdopen(writer, "wb") as pipe:
            pipe.write(content)

    Thread(target=feed, daemon=True).start()
    with os.fdopen(reader, encoding="utf-8") as pipe:
        yield pipe


def _spawn(*arguments, stdin, cwd, **variables):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env=environment(**variables),
        timeout=120,
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done


def limited(**limits):
    """The command under resource limits, which it sets itself: to fork this process is slow."""
    settings = (f"setrlimit(RLIMIT_{name}, ({most}, {most}))" for name, most in limits.items())
    script = ["from resource import *", *settings, "from upi_gen.cli import main", "main()"]
    return [sys.executable, "-c", "; ".join(script)]


def peak_memory(*arguments):
    """In kB, on Linux. `getrusage` would count the memory of this process too."""
    script = (
        "import atexit, upi_gen.cli;"
        "atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1]));"
        "upi_gen.cli.main()"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    shown = subprocess.run(command, env=environment(), check=True, capture_output=True)
    return int(shown.stdout.split()[0])


def answers(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def invoke(*arguments):
    from click.testing import CliRunner

    from upi_gen.cli import cli

    return CliRunner().invoke(
        cli, list(map(str, arguments)), env={"UPI_GEN_LIBRARY": None}, catch_exceptions=False
    )


def on_a_terminal(*arguments, redirected=False, **variables):
    """The command's exit status, and as `stdout` all that it shows on a pseudo-terminal.

    If its output is `redirected`, the terminal has only its standard error.
    """
    import pytest

    ours, theirs = pytest.importorskip("pty").openpty()

    def watch():
        shown = b""
        with io.FileIO(ours) as screen, suppress(OSError):  # Linux ends a terminal with an error.
            while chunk := screen.read(65536):
                shown += chunk
        return shown

    with ThreadPoolExecutor(1) as pool, io.FileIO(theirs, "w") as terminal, TemporaryFile() as file:
        watched, out = pool.submit(watch), file if redirected else terminal
        status = _in_this_process(arguments, out, terminal, TERM="xterm", **variables)
    return subprocess.CompletedProcess(arguments, status, watched.result())


def eventually(condition):
    """The condition's first true value, which must come within a minute."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
