"""Functions built once from a layout, as cattrs builds its hooks, to run with no reflection."""

import linecache
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any


class Source:
    """The text of some functions, and the objects that they use."""

    def __init__(self, title: str) -> None:
        self._title = f"<upi_gen {title}>"
        self._finished: list[str] = []
        self._lines: list[str] = []
        self._depth = 0
        self._objects: dict[str, Any] = {}
        self._numbers = count()

    def name(self, stem: str) -> str:
        """A name not yet used."""
        return f"{stem}_{next(self._numbers)}"

    def constant(self, value: object) -> str:
        """An expression for an object."""
        if type(value) in (str, int):
            return repr(value)
        name = self.name(getattr(value, "__name__", "constant"))
        self._objects[name] = value
        return name

    def line(self, text: str) -> None:
        self._lines.append("    " * self._depth + text)

    @contextmanager
    def block(self, opening: str) -> Iterator[None]:
        self.line(f"{opening}:")
        self._depth += 1
        length = len(self._lines)
        yield
        if len(self._lines) == length:
            self.line("pass")
        self._depth -= 1

    @contextmanager
    def function(self, stem: str, parameters: str) -> Iterator[str]:
        """Write a top-level function, even in the middle of another."""
        outer = self._lines, self._depth
        self._lines, self._depth = [], 0
        name = self.name(stem)
        with self.block(f"def {name}({parameters})"):
            yield name
        self._finished += self._lines
        self._lines, self._depth = outer

    def compile(self, function: str) -> Callable[..., Any]:
        text = "\n".join(self._finished) + "\n"
        # Lets a traceback or a debugger show these lines.
        linecache.cache[self._title] = (len(text), None, text.splitlines(True), self._title)
        exec(compile(text, self._title, "exec"), self._objects)
        built: Callable[..., Any] = self._objects[function]
        return built
