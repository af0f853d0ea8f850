"""Splitting a JSON file into the text of each request, in flat memory.

Each text is parsed on its own, so a fault in one request costs no other its answer.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, count, islice
from typing import TextIO

from upi_gen.formats import FileError
from upi_gen.formats.json.text import LONGEST_REQUEST, STRING_OR_BRACKET, invalid, too_large
from upi_gen.formats.json.wrappers import LONGEST_PAGE, PAGE_OPENING, unwrapped
from upi_gen.problems import Problem

Entry = tuple[str, int, str | Problem]
"""A request's source, the line that it starts on, and its text or why it has none."""

_LINE_SUFFIXES = (".jsonl", ".ndjson")
_LINES_TO_LOOK_AHEAD = 20
_OPENS_REQUESTS = re.compile(r"\s*\[\s*(\{|$)")
_TOKEN = re.compile(f"{STRING_OR_BRACKET}|,")


def json_entries(text: TextIO, name: str) -> Iterator[Entry]:
    """The requests in JSON lines, in an array, or in objects that each span several lines.

    What the DSB's REST API has wrapped comes out of its wrapper.
    """
    for entry in _values(text, name):
        source, line, value = entry
        inner = unwrapped(value) if isinstance(value, str) and '"record' in value else None
        if inner is None:
            yield entry
        elif isinstance(inner, str):
            yield source, line, inner
        else:
            yield from ((f"{source}#{index}", line, each) for index, each in enumerate(inner, 1))


def _values(text: TextIO, name: str) -> Iterator[Entry]:
    pieces = iter(partial(text.readline, LONGEST_REQUEST + 2), "")
    try:
        passed = 0
        for first in pieces:
            if first.lstrip().startswith(("{", "[")) or len(first) > LONGEST_REQUEST:
                break
            # A title or a comment is refused, but tells nothing of the layout below it.
            passed += 1
            if first.strip():
                yield f"{name}:{passed}", passed, first
        else:
            return
        opening = first.lstrip()[:1]
        whole = _depth(first) <= 0
        named_lines = name.lower().endswith(_LINE_SUFFIXES)
        is_array = opening == "[" and not (named_lines and whole)
        ahead = []
        if is_array or (opening == "{" and not whole):
            ahead = list(islice(pieces, _LINES_TO_LOOK_AHEAD))
        rest = chain([first], ahead, pieces)
        # No line inside an object starts as a line of JSON lines does.
        has_lines = any(line.startswith('{"') for line in ahead)
        opens_requests = not whole and not named_lines and _OPENS_REQUESTS.match(first)
        opens_page = any(page.end() == len(first) for page in PAGE_OPENING.finditer(first))
        if is_array and (not has_lines or opens_requests):
            yield from _array(_Scanner(rest, passed + 1), name)
        elif opening == "{" and not whole and (not has_lines or opens_page):
            yield from _objects(_Scanner(rest, passed + 1), name)
        else:
            yield from _lines(rest, passed + 1, name)
    except UnicodeError as error:
        raise FileError(f"{name}: the text is damaged: {error}") from None


def _depth(text: str) -> int:
    return sum((token in "[{") - (token in "]}") for token in _TOKEN.findall(text))


def _lines(pieces: Iterator[str], first: int, name: str) -> Iterator[Entry]:
    for number, line in enumerate(pieces, first):
        if len(line) > LONGEST_REQUEST + 1:
            yield f"{name}:{number}", number, _long_line(line, pieces)
        elif not line.isspace():
            yield f"{name}:{number}", number, line


def _long_line(piece: str, pieces: Iterator[str]) -> str | Problem:
    """Read to the end of a line that is too long for anything but a page of records."""
    kept = piece if PAGE_OPENING.search(piece) else ""
    while piece and not piece.endswith("\n"):
        piece = next(pieces, "")
        kept = kept + piece if 0 < len(kept) <= LONGEST_PAGE else ""
    return kept or too_large()


class _Scanner:
    """Walks a text from one value to the next, holding little more than one request of it."""

    def __init__(self, pieces: Iterator[str], line: int) -> None:
        self.pieces = pieces
        self.line = line
        self.text = ""
        self.position = 0

    def peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while True:
            self._fill()
            found = re.compile(r"\S").search(self.text, self.position)
            if found or self.position == len(self.text):
                self.take(found.start() if found else self.position)
                return found[0] if found else ""
            self.take(len(self.text))

    def take(self, end: int) -> str:
        taken = self.text[self.position : end]
        self.line += taken.count("\n")
        self.position = end
        return taken

    def value(self) -> str | None:
        """The text of the next value, or None if it runs past the limit."""
        text = self._within(LONGEST_REQUEST)
        if text is None and PAGE_OPENING.search(self.text, self.position):
            return self._within(LONGEST_PAGE)
        return text

    def _within(self, length: int) -> str | None:
        self._fill(length)
        limit = self.position + length
        depth = 0
        for token in _TOKEN.finditer(self.text, self.position, limit):
            if depth == 0 and token[0] in ",]}":
                return self.take(token.start())
            depth += (token[0] in "[{") - (token[0] in "]}")
            if depth == 0 and token[0] in "]}":
                return self.take(token.end())
        return None if len(self.text) > limit else self.take(len(self.text))

    def _fill(self, length: int = LONGEST_REQUEST) -> None:
        if len(self.text) - self.position > length:
            return
        more, size = [], 0
        for piece in self.pieces:
            more.append(piece)
            size += len(piece)
            if size > length + LONGEST_REQUEST:
                break
        if more:
            self.text, self.position = self.text[self.position :] + "".join(more), 0


def _array(scanner: _Scanner, name: str) -> Iterator[Entry]:
    scanner.peek()
    scanner.take(scanner.position + 1)
    for index in count(1):
        if scanner.peek() in ("]", ""):
            break
        line, text = scanner.line, scanner.value()
        yield f"{name}#{index}", line, _cut_short() if text is None else text
        if text is None:
            return
        if scanner.peek() == "," or not text:
            scanner.take(scanner.position + 1)
    if not scanner.peek():
        yield f"{name}:{scanner.line}", scanner.line, invalid("the file ends inside its array")
        return
    scanner.take(scanner.position + 1)
    yield from _objects(scanner, name)


def _objects(scanner: _Scanner, name: str) -> Iterator[Entry]:
    while scanner.peek():
        line, text = scanner.line, scanner.value()
        if text is None:
            yield f"{name}:{line}", line, _cut_short()
            return
        yield f"{name}:{line}", line, text or scanner.take(scanner.position + 1)


def _cut_short() -> Problem:
    return too_large("The rest of the file was not read. Is a closing bracket missing?")
