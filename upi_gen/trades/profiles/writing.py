"""Adding to a profile's text, and leaving every line that it has as it is."""

import itertools
import json
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress

from upi_gen.trades.headings import heading_key
from upi_gen.trades.profiles import MARKET
from upi_gen.trades.profiles.parsing import UNANSWERED
from upi_gen.trades.questions import Question

_OPENING = """\
## A profile for upi-gen. Each entry is a question, with our suggestion.
## To answer one, take the "# " off its lines and correct the value.
"""
_OFF = "# "


class Draft:
    """What is offered is commented out. What is answered counts at once."""

    def __init__(self, text: str = "") -> None:
        self._lines = (text or _OPENING).replace("\r\n", "\n").rstrip("\n").split("\n")

    @property
    def text(self) -> str:
        return "\n".join(self._lines) + "\n"

    def offer_conventions(self, remark: str) -> None:
        line = f"conventions = {_quoted(MARKET)}"
        if not self._has(line):
            first = next(
                (at for at, each in enumerate(self._lines) if not each.startswith("##")), None
            )
            at = 0 if first == 0 or self._lines[0] not in _OPENING else _OPENING.count("\n")
            self._lines[at:at] = ["", f"## {remark}", _OFF + line][not at :] + [""] * (not at)

    def offer_column(self, heading: str, guess: str, remark: str) -> bool:
        return self._put(("columns",), heading, guess, [remark], _OFF)

    def offer(self, question: Question, remarks: Iterable[str]) -> bool:
        """Whether the question is new."""
        return self._add(question, question.suggestion or UNANSWERED, remarks, _OFF)

    def answer(self, question: Question, value: str) -> None:
        self._add(question, value, [question.text], "")

    def _add(self, question: Question, value: str, remarks: Iterable[str], off: str) -> bool:
        if question.heading:
            return self._put(("values", question.heading), question.cell, value, remarks, off)
        when, values = (
            f"when = {_inline(question.when)}",
            f"set = {_inline([(question.field, value)])}",
        )
        start = values.partition(f" = {_quoted(value)}")[0]
        bare = [_bare(line) for line in self._lines]
        if off and any(a == when and b.startswith(start) for a, b in itertools.pairwise(bare)):
            return False
        self._lines += [
            "",
            *_said(remarks),
            *(off + each for each in ("[[defaults]]", when, values)),
        ]
        return True

    def _put(
        self, table: tuple[str, ...], key: str, value: str, remarks: Iterable[str], off: str
    ) -> bool:
        """TOML has each table once, so an entry goes at the end of the one that is there."""
        start = next((at for at, line in enumerate(self._lines) if _opens(line, table)), None)
        if start is None:
            header = f"[{'.'.join([table[0], *map(_quoted, table[1:])])}]"
            self._lines += ["", header]
            try:
                tomllib.loads(self.text)
            except ValueError:  # It is there already, written in one line.
                self._lines[-1] = f"## Add this to {header}, above:"
                off = "## "
            start = len(self._lines) - 1
        rest = enumerate(self._lines[start + 1 :], start + 1)
        end = next((at for at, line in rest if _bare(line).startswith("[")), len(self._lines))
        name = f"{_quoted(key)} = "
        if off and any(_bare(line).startswith(name) for line in self._lines[start:end]):
            return False
        while end > start + 1 and (
            not self._lines[end - 1].strip() or self._lines[end - 1].startswith("##")
        ):
            end -= 1
        self._lines[end:end] = [*_said(remarks), f"{off}{name}{_quoted(value)}"]
        return True

    def _has(self, line: str) -> bool:
        return line in map(_bare, self._lines)


def _opens(line: str, table: tuple[str, ...]) -> bool:
    if line.lstrip().startswith("["):
        with suppress(ValueError):
            found, path = tomllib.loads(line), []
            while isinstance(found, dict) and found:
                ((key, found),) = found.items()
                path.append(heading_key(key))
            return path == list(map(heading_key, table))
    return False


def _bare(line: str) -> str:
    return line.lstrip("# \t")


def _said(remarks: Iterable[str]) -> list[str]:
    """A remark quotes the trades, which must not be able to end it."""
    return [
        f"## {''.join(each if each.isprintable() else ' ' for each in text)}" for text in remarks
    ]


def _quoted(text: str) -> str:
    safe = text.encode(errors="replace").decode()
    return json.dumps(safe, ensure_ascii=False).replace("\x7f", "\\u007f")


def _inline(pairs: Iterable[tuple[str, str]]) -> str:
    keys = (
        (key if re.fullmatch(r"\w+", key, re.ASCII) else _quoted(key), value)
        for key, value in pairs
    )
    inner = ", ".join(f"{key} = {_quoted(value)}" for key, value in keys)
    return f"{{ {inner} }}" if inner else "{}"
