"""Running the command line as a user would, in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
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
