"""Running the command line: in a process of its own, on a terminal, or in this process.

The benchmarks import this too, so it loads pytest and the commands only where they are needed.
"""

import json
import os
import signal
import subprocess
import sys
import time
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


def run(*arguments, stdin=b"", cwd=None, **extra):
    """What the command writes, and its exit status.

    It runs in this process, which is ten times as quick, unless it needs workers or variables of
    its own, or must run beside this thread. Use `spawn` where the process is the point.
    """
    if extra or "--jobs" in arguments or current_thread() is not main_thread():
        return spawn(*arguments, stdin=stdin, cwd=cwd, **extra)
    from unittest.mock import patch

    from upi_gen.cli import main

    argv = ["upi-gen", *map(str, arguments)]
    with (
        _pipe_of(stdin) as source,
        TemporaryFile("w+", encoding="utf-8") as out,
        TemporaryFile("w+", buffering=1, encoding="utf-8") as err,
        patch.multiple(sys, argv=argv, stdin=source, stdout=out, stderr=err),
        patch.dict(os.environ, environment(), clear=True),
        chdir(cwd or "."),
    ):
        on_termination, status = signal.getsignal(signal.SIGTERM), 0
        try:
            main()
        except SystemExit as ending:
            status = ending.code
        finally:
            signal.signal(signal.SIGTERM, on_termination)
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(argv, status, out.buffer.read(), err.buffer.read())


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


def spawn(*arguments, stdin=b"", cwd=None, **extra):
    """As `run`, in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env=environment(**extra),
        timeout=120,
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done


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


def on_a_terminal(*arguments, **extra):
    """All that the command shows on a pseudo-terminal."""
    import pytest

    ours, theirs = pytest.importorskip("pty").openpty()
    command, variables = [*COMMAND, *map(str, arguments)], environment(TERM="xterm", **extra)
    shown = b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=variables):
        os.close(theirs)
        with suppress(OSError):  # Linux ends a terminal with an error.
            while chunk := os.read(ours, 65536):
                shown += chunk
    os.close(ours)
    return shown


def eventually(condition):
    """The condition's first true value, which must come within a minute."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
