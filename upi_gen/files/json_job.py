"""From the text of requests to their answers: the work that `--jobs` shares out."""

from collections import Counter
from collections.abc import Sequence

from upi_gen.answers import Answer, Resolver
from upi_gen.files.json_input import Entry
from upi_gen.files.json_text import JsonError, dumps, loads


def answer_entry(resolver: Resolver, entry: Entry) -> Answer:
    _, line, text = entry
    if not isinstance(text, str):
        return Answer("rejected", None, (text,))
    try:
        request = loads(text, first_line=line)
    except JsonError as error:
        return Answer("rejected", None, (error.problem,))
    return resolver.answer(request)


def answers(resolver: Resolver, entries: Sequence[Entry]) -> list[tuple[str, Answer]]:
    """Each entry's source and answer."""
    return [(entry[0], answer_entry(resolver, entry)) for entry in entries]


def answer_lines(resolver: Resolver, entries: Sequence[Entry]) -> tuple[bytes, Counter[str]]:
    """One line of JSON for each entry, and how many have each status."""
    lines, statuses = [], []
    for entry in entries:
        answer = answer_entry(resolver, entry)
        statuses.append(answer.status)
        lines.append(dumps(answer.json(entry[0])))
    return b"\n".join([*lines, b""]), Counter(statuses)
