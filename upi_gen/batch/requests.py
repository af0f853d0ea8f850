"""From the text of requests to their answers: the work that `--jobs` shares out."""

from collections import Counter
from collections.abc import Iterable, Sequence

from upi_gen.formats.json.entries import Entry
from upi_gen.formats.json.text import JsonError, dumps, loads
from upi_gen.pipeline.answers import Answer, Resolver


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
    lines, statuses = [b""] * (len(entries) + 1), []
    for index in _working_order(resolver, entries):
        entry = entries[index]
        answer = answer_entry(resolver, entry)
        statuses.append(answer.status)
        lines[index] = dumps(answer.json(entry[0]))
    return b"\n".join(lines), Counter(statuses)


def _working_order(resolver: Resolver, entries: Sequence[Entry]) -> Iterable[int]:
    """Like requests together, so that a product's code is still in the processor's cache.

    A request starts with its header, so the order of the text is by product.
    """
    if resolver.issue:  # A code made for one line may be the underlier of a later one.
        return range(len(entries))
    texts = [text if isinstance(text, str) else "" for _, _, text in entries]
    return sorted(range(len(texts)), key=texts.__getitem__)
