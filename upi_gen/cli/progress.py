"""Progress on standard error, for a run that a person is waiting on."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from upi_gen.cli.terminal import console

if TYPE_CHECKING:
    from rich.progress import Progress

    from upi_gen.formats.inputs import Input

_SECONDS_BETWEEN_LINES = 10
_PATIENCE = 0.3
"""In seconds. A shorter run shows no bar, and does not pay for importing one."""


class ProgressBar(ExitStack):
    """Shows how much of the inputs has been read. It is gone when its block ends."""

    def __init__(self, inputs: "Sequence[Input]", *, shown: bool) -> None:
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


@contextmanager
def waiting() -> Iterator[Callable[[str, int, int], None]]:
    """A function to be told the step at hand, how much is done and of how much, in any unit.

    A terminal gets a bar. A log gets a line for each step, and then one now and then.
    """
    if not sys.stderr.isatty():
        yield _Log().show
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    name = TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), TextColumn("{task.percentage:3.0f}%"), TimeRemainingColumn()
    with Progress(*columns, console=console(sys.stderr), transient=True) as bar:
        task = bar.add_task("Waiting for the library", total=None)
        yield lambda step, done, total: bar.update(
            task, description=step, completed=done, total=total or None
        )


class _Log:
    def __init__(self) -> None:
        self._step, self._total = "", -1
        self._start = self._said = 0.0

    def show(self, step: str, done: int, total: int) -> None:
        now = time.monotonic()
        if total != self._total:
            self._total, self._start = total, now
        if step != self._step:
            print(step, file=sys.stderr)
            self._step, self._said = step, now
        elif now > self._said + _SECONDS_BETWEEN_LINES:
            left = (now - self._start) * (total - done) / done if done else None
            share = f": {done / total:.0%} of all, about {_span(left)} left" if left else ""
            print(step + share, file=sys.stderr)
            self._said = now


def _span(seconds: float) -> str:
    """A time to wait, roughly.

    >>> _span(0.2), _span(89), _span(600)
    ('1 s', '89 s', '10 min')
    """
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
