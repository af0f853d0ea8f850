"""From the text of requests to their answers: the work that `--jobs` shares out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import itemgetter
from typing import Any

from msgspec import Raw

from upi_gen.batch.memory import Memory
from upi_gen.formats.json.entries import Entry
from upi_gen.formats.json.text import JsonError, dumps, loads
from upi_gen.pipeline.answers import Answer, Resolver, rejected
from upi_gen.pipeline.conversion import whole_request_from
from upi_gen.problems import Rejection, problem

Line = tuple[str, bytes]
"""An answer's status, and its line of JSON with a gap for its source."""

_GAP = b"\0"
"""No JSON text holds this byte."""
NO_SOURCE: Any = Raw(_GAP)

_source, _text = itemgetter(0), itemgetter(2)
_status, _json = itemgetter(0), itemgetter(1)


def answer_entry(resolver: Resolver, entry: Entry) -> Answer:
    _, line, text = entry
    if not isinstance(text, str):
        return Answer("rejected", None, (text,))
    try:
        request = loads(text, first_line=line)
    except JsonError as error:
        return Answer("rejected", None, (error.problem,))
    answer = resolver.answer(request)
    if answer.problems and answer.problems[0].code == "not_a_request":
        return _answer_record(resolver, request)
    return answer


def _answer_record(resolver: Resolver, record: dict[str, Any]) -> Answer:
    request = whole_request_from(record)
    answer = rejected(request) if isinstance(request, Rejection) else resolver.answer(request)
    return answer._replace(notices=(problem("read_from_record"), *answer.notices))


def answers(resolver: Resolver, entries: Sequence[Entry]) -> list[tuple[str, Answer]]:
    """Each entry's source and answer."""
    return [(entry[0], answer_entry(resolver, entry)) for entry in entries]


def line_of(answer: Answer) -> Line:
    return answer.status, dumps(answer.json(NO_SOURCE))


def joined(lines: Iterable[bytes], sources: Iterable[str]) -> bytes:
    """Lines of JSON, each with its source in its gap."""
    return b"\n".join([*map(bytes.replace, lines, repeat(_GAP), map(dumps, sources)), b""])


class JsonLines:
    """Turns a batch of entries into a line of JSON for each, and counts their statuses."""

    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver
        self.memory: Memory[Line] = Memory(resolver)

    def __call__(self, entries: Sequence[Entry]) -> tuple[bytes, Counter[str]]:
        self.memory.refresh()
        # A code made for one line may be the underlier of a later one, so then the order matters.
        lines = list(map(self._line, entries)) if self.resolver.issue else self._lines(entries)
        return joined(map(_json, lines), map(_source, entries)), Counter(map(_status, lines))

    def _lines(self, entries: Sequence[Entry]) -> list[Line]:
        """Like requests are answered together, while their code is in the processor's cache.

        A request starts with its header, so the order of the text is by product.
        """
        lines: list[Any] = list(map(self.memory.known.get, map(_text, entries)))
        new = [index for index, line in enumerate(lines) if line is None]
        for index in sorted(new, key=lambda index: str(entries[index][2])):
            lines[index] = self._line(entries[index])
        return lines

    def _line(self, entry: Entry) -> Line:
        text = entry[2]
        if line := self.memory.known.get(text):
            return line
        answer = answer_entry(self.resolver, entry)
        line = line_of(answer)
        # A fault in the JSON itself is told with its line in the file.
        placed = answer.problems and answer.problems[0].code == "invalid_json"
        if isinstance(text, str) and not placed:
            self.memory.keep(text, line, len(text) + len(line[1]))
        if self.resolver.issue:
            self.memory.refresh()
        return line
