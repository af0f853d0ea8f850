"""Running the command line: in a process of its own, on a terminal, or in this process.

The benchmarks import this too, so it loads pytest and the commands only where they are needed.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs" / "examples"
COMMAND = [sys.executable, "-m", "upi_gen"]


def environment(**extra):
    kept = {name: value for name, value in os.environ.items() if name != "UPI_GEN_LIBRARY"}
    return {**kept, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "COLUMNS": "100", **extra}


def run(*arguments, stdin=b"", cwd=None, **extra):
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
