"""A progress bar on standard error, for a run that a person is waiting on."""

import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from upi_gen.cli.terminal import console
from upi_gen.formats.inputs import Input

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.3
"""In seconds. A shorter run shows no bar, and does not pay for importing one."""


class ProgressBar(ExitStack):
    """Shows how much of the inputs has been read. It is gone when its block ends."""

    def __init__(self, inputs: Sequence[Input], *, shown: bool) -> None:
        super().__init__()
        self._inputs = inputs
        self._due = time.monotonic() + _PATIENCE if shown else None
        self._answered = 0
        self._bar: Progress | None = None

    def advance(self, count: int) -> None:
        self._answered += count
        if self._due is None or time.monotonic() < self._due:
            return
        bar = self._bar = self._bar or self._start()
        read = sum(file.position for file in self._inputs)
        description = f"{self._answered:,} answered"
        bar.update(bar.task_ids[0], completed=read, description=description, refresh=True)
        self._due = time.monotonic() + _PATIENCE / 3

    def _start(self) -> "Progress":
        from rich.progress import Progress

        sizes = [file.size for file in self._inputs]
        bar = Progress(
            console=console(sys.stderr), transient=True, auto_refresh=False, redirect_stdout=False
        )
        bar.add_task("", total=None if None in sizes else sum(filter(None, sizes)))
        return self.enter_context(bar)
