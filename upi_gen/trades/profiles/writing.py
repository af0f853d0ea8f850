"""Changing a profile's text, and leaving every other line that it has as it is."""

import itertools
import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from upi_gen.trades.headings import heading_key
from upi_gen.trades.profiles import MARKET, ProfileError, cell_key
from upi_gen.trades.profiles.parsing import UNANSWERED
from upi_gen.trades.questions import Question

_OPENING = """\
## A profile for upi-gen. Each entry is a question, with our suggestion.
## To answer one, take the "# " off its lines and correct the value.
"""
_OFF = "# "
_BY_HAND = "This part of the profile is laid out in a way that only an edit of its text can change"

Place = Sequence[str | int]
"""The keys that lead to an entry, such as `("columns", "Flt Idx")` or `("defaults", 0)`."""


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
        """It takes the place of an earlier answer to the same question."""
        for place, entry in reversed(list(entries(self.text))):
            if _answers(question, place, entry):
                self.remove(place)
        self._add(question, value, [question.text], "")

    def map_column(self, heading: str, field: str | None) -> None:
        """An empty `field` sets the column aside, and None leaves it to its heading again."""
        for place, _ in list(entries(self.text)):
            if place[0] == "columns" and heading_key(str(place[1])) == heading_key(heading):
                self.remove(place)
        if field is not None:
            self._put(("columns",), heading, field, [], "")

    def follow_conventions(self, *, follow: bool) -> None:
        if "conventions" in tomllib.loads(self.text):
            self.remove(["conventions"])
        if follow:
            self._lines[:0] = [f"conventions = {_quoted(MARKET)}", ""]

    def remove(self, place: Place) -> None:
        """Take out one entry, with the remarks above it and a table that it leaves empty."""
        rest = [entry for at, entry in entries(self.text) if at != tuple(place)]
        for start, end in self._spans(place):
            above = start
            while above and self._lines[above - 1].startswith("##") and place[1:]:
                above -= 1
            lines = self._lines[:above] + self._lines[end:]
            with suppress(ValueError):
                if [entry for _, entry in entries("\n".join(lines))] == rest:
                    self._lines = _tidied(lines, above)
                    return
        raise ProfileError(_BY_HAND)

    def _spans(self, place: Place) -> Iterator[tuple[int, int]]:
        """The lines that may be those of an entry. Only parsing the rest can tell."""
        lines = self._lines
        if place[0] == "defaults":
            starts = [at for at, line in enumerate(lines) if line.lstrip().startswith("[[")]
            for start in (at for number, at in enumerate(starts) if number == place[-1]):
                yield from ((start, end + 1) for end in range(start, len(lines)))
            return
        for at, line in enumerate(lines):
            with suppress(ValueError):
                found = tomllib.loads(line)
                if place[-1] in found and not line.lstrip().startswith("["):
                    yield at, at + 1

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
                if not off:
                    raise ProfileError(_BY_HAND) from None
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


def entries(text: str) -> Iterator[tuple[tuple[str | int, ...], tuple[str, Any]]]:
    """All that a sound profile says: each entry's place, with its name and its value.

    >>> list(entries('[columns]\\n"Flt Idx" = "Float Index"'))
    [(('columns', 'Flt Idx'), ('columns.Flt Idx', 'Float Index'))]
    """
    for section, content in tomllib.loads(text).items():
        if isinstance(content, list):
            yield from (((section, at), (section, each)) for at, each in enumerate(content))
        elif not isinstance(content, dict):
            yield (section,), (section, content)
        else:
            for key, value in content.items():
                is_table = section == "values" and isinstance(value, dict)
                for *cell, meaning in value.items() if is_table else [(value,)]:
                    yield (section, key, *cell), (".".join([section, key, *cell]), meaning)


def _answers(question: Question, place: Place, entry: tuple[str, Any]) -> bool:
    match place, entry[1]:
        case ["values", str(heading), str(cell)], _:
            theirs = heading_key(question.heading), cell_key(question.cell)
            return (heading_key(heading), cell_key(cell)) == theirs
        case ["defaults", _], {"set": values} as rule:
            return rule.get("when", {}) == dict(question.when) and list(values) == [question.field]
    return False


def _tidied(lines: list[str], gap: int) -> list[str]:
    """Less what a removal left at `gap`. Even an empty table of values has its column read."""
    is_last = gap == len(lines) or not lines[gap].strip()
    following = next((line for line in lines[gap:] if line.strip() and line[:2] != "##"), "[")
    if gap and is_last and lines[gap - 1].startswith("[") and _bare(following).startswith("["):
        gap -= 1
        del lines[gap]
    if not any(lines[gap : gap + 1]) and not any(lines[gap - 1 : gap] if gap else []):
        del lines[max(gap - 1, 0) : max(gap, 1)]
    return lines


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
