"""Drafting a profile from real files: each open question once, commented out."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from upi_gen.batch.checker import Rows
from upi_gen.batch.job import Job
from upi_gen.batch.output.wording import counted
from upi_gen.pipeline.answers import Resolver
from upi_gen.problems import quote
from upi_gen.trades.answers import Checked
from upi_gen.trades.cells import content
from upi_gen.trades.headings import PRODUCT, heading_key
from upi_gen.trades.profiles.guesses import guess_heading
from upi_gen.trades.profiles.writing import Draft
from upi_gen.trades.questions import Question

_MOST_SAMPLES = 40
_LONGEST_SAMPLE = 100
_MOST_CHOICES = 8


class Unread(NamedTuple):
    """A column that is passed over, and what it may be."""

    heading: str
    samples: tuple[str, ...]
    guess: str


def unread_columns(job: Job, resolver: Resolver) -> list[Unread]:
    """Run a job for its tally alone, and look at the columns that it does not read."""
    samples: dict[str, dict[str, None]] = {}
    unread: dict[int, dict[int, str]] = {}
    for batch, _ in job.checked(resolver, _nothing):
        # A format that names its trades has a reader of its own, which has chosen the columns.
        if not isinstance(batch, Rows) or batch.plan.identity is not None:
            continue
        plan = batch.plan
        if plan.number not in unread:
            columns = plan.reader().columns
            unread[plan.number] = {
                at: heading
                for at, heading in enumerate(columns.headings)
                if heading
                and at not in columns.meanings
                and heading_key(heading) not in columns.renames
            }
        for at, heading in unread[plan.number].items():
            add_samples(samples.setdefault(heading, {}), batch, at)
    return [
        Unread(heading, tuple(seen), guess_heading(heading, list(seen)))
        for heading, seen in samples.items()
        if seen
    ]


def add_samples(seen: dict[str, None], batch: Rows, at: int) -> None:
    """Keep a column's different values, in their order, until there are enough to guess by."""
    if len(seen) < _MOST_SAMPLES:
        texts = {cells[at][:_LONGEST_SAMPLE]: None for _, cells, _ in batch.rows}
        seen |= dict.fromkeys(islice(filter(None, map(content, texts)), _MOST_SAMPLES))


def _nothing(_: Checked) -> None:
    pass


def draft_profile(job: Job, resolver: Resolver, text: str) -> tuple[str, int]:
    """A profile's text with what is new added to it, and how many questions that is."""
    columns = unread_columns(job, resolver)
    draft, questions = Draft(text), job.tally.largest("question")
    if answerable := job.tally.total("by convention"):
        draft.offer_conventions(
            f"The market's conventions alone would answer {counted(answerable, 'trade')}."
        )
    for heading, samples, guess in columns if questions else ():
        if guess:
            remark = f"This column is not read. It holds {', '.join(samples[:3])}"
            draft.offer_column(heading, guess, remark)
    added = 0
    for question, count in _in_order(questions):
        codes = _own_codes(columns) if question.field == PRODUCT else []
        for each in codes or [question]:
            added += draft.offer(each, [each.text] if codes else _remarks(question, count))
    return draft.text, added


def _own_codes(columns: Sequence[Unread]) -> list[Question]:
    """For trades that name no product: what each value means, in a column that may be doing so."""
    return [
        Question(
            f"If {heading} names the product: which is {quote(cell)}?", heading=heading, cell=cell
        )
        for heading, samples, guess in columns
        if not guess and _may_name_products(heading, samples)
        for cell in samples
    ]


def _may_name_products(heading: str, samples: Sequence[str]) -> bool:
    """Whether a column looks like a firm's own short list of its products."""
    words = ("code", "type", "prod", "instr", "template", "class", "kind", "struct")
    return len(samples) < _MOST_SAMPLES and any(each in heading.casefold() for each in words)


def _in_order(questions: Sequence[tuple[Question, int]]) -> list[tuple[Question, int]]:
    """Largest first, but a narrow default before a wide one that would take its trades."""
    ordered: list[tuple[Question, int]] = []
    for question, count in questions:
        wider = (at for at, (each, _) in enumerate(ordered) if each.covers(question))
        ordered.insert(next(wider, len(ordered)), (question, count))
    return ordered


def _remarks(question: Question, count: int) -> Iterator[str]:
    yield f"{counted(count, 'trade')}: {question.text}"
    if question.reason:
        how = "The market's convention" if question.settled else "Only a suggestion"
        yield f"{how}: {question.reason[0].lower()}{question.reason[1:]}."
    if others := [each for each in question.choices if each != question.suggestion]:
        more = " ..." * (len(others) > _MOST_CHOICES)
        start = "Or" if question.suggestion else "One of"
        yield f"{start}: {'; '.join(others[:_MOST_CHOICES])}{more}"
