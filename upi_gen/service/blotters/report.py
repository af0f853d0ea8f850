"""A job as the page shows it: its rows, each different answer once, its questions and columns."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from upi_gen.batch.checker import Batch, Plan, Rows
from upi_gen.batch.drafts import add_samples
from upi_gen.batch.job import Job
from upi_gen.batch.output.columns import Layout
from upi_gen.batch.output.results import WRONG_UPI, Answers, spot_in
from upi_gen.batch.output.wording import brief, counted
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import Resolver
from upi_gen.problems import Problem
from upi_gen.reference import Json, StoredRecord
from upi_gen.service import limits
from upi_gen.trades.answers import Checked
from upi_gen.trades.headings import PRODUCT, heading_key
from upi_gen.trades.profiles.guesses import guess_heading
from upi_gen.trades.questions import Question
from upi_gen.trades.reconciling.verdicts import in_words

_MOST_QUESTIONS = 200
_SAMPLES_SHOWN = 3
_LONGEST_CELL = 500


def write_report(job: Job, resolver: Resolver, warnings: list[str], stream: BinaryIO) -> None:
    """JSON lines: each batch of rows, and last all else. `warnings` fills as the job runs.

    A row is its sheet, its number, its answer's place among the answers, and its cells.
    """
    plans = job.plans()
    layout = job.layout(plans)
    answers, columns = _Answers(job.report), _Columns(layout, plans)
    shown: Counter[str] = Counter()
    for batch, numbers in job.checked(resolver, answers.number):
        columns.sample(batch)
        lines = layout.lines(batch, (answers.listed[number]["product"] for number in numbers))
        rows = []
        for place, number, line in zip(_places(batch), numbers, lines, strict=True):
            answer = answers.listed[number]
            answer["count"] += 1
            shown[answer["status"]] += 1
            if shown[answer["status"]] <= limits.MOST_ROWS_SHOWN:
                rows.append((*place, number, _clipped(line.cells)))
        stream.write(_line(rows))
    tally = job.tally
    asked = tally.largest("question")
    rest = {
        "columns": list(columns.described()),
        "places": {number: list(each.items()) for number, each in layout.places.items()},
        "hasSource": layout.has_source,
        "sheets": [plan.title for plan in plans if plan.title],
        "answers": answers.listed,
        "questions": list(_questions(asked[:_MOST_QUESTIONS], answers.questions)),
        "questionCount": len(asked),
        "byConvention": tally.total("by convention"),
        "requests": [request.decode() for request, _ in tally.largest("wanted")],
        "warnings": list(dict.fromkeys([*warnings, *_remarks(job, columns)])),
    }
    stream.write(_line(rest))


class _Answers:
    """Numbers each different answer, and each question, as it first comes."""

    def __init__(self, report: Answers) -> None:
        self.listed: list[Json] = []
        self.questions: dict[Question, int] = {}
        self._report = report
        self._numbers: dict[bytes, int] = {}

    def number(self, checked: Checked) -> int:
        answer = self._json(checked)
        number = self._numbers.setdefault(_line(answer), len(self.listed))
        if number == len(self.listed):
            self.listed.append(answer | {"count": 0})
        return number

    def _json(self, checked: Checked) -> Json:
        answer, result, verdict = checked.answer, self._report.result(checked), checked.verdict
        cells = dict(zip(self._report.headings, result.cells, strict=True))
        parent = answer.parent
        asked = (self.questions.setdefault(each, len(self.questions)) for each in checked.questions)
        # The verdict has what these say.
        notices = [each for each in answer.notices if not (verdict and each.code in WRONG_UPI)]
        return {
            # A sandbox code must show as one, also where it is only a contract's parent.
            "status": "issued" if parent and parent.status == "issued" else answer.status,
            "isContract": parent is not None,
            "product": checked.product,
            "upi": cells["UPI"],
            "isin": StoredRecord(answer.record or {}).isin,
            "cfi": cells["CFI"],
            "name": cells["ShortName"],
            "underlier": cells["UnderlierName"],
            "problems": [_finding(checked, each) for each in answer.problems],
            "notices": [
                *(_finding(checked, each) for each in notices),
                *(
                    _finding(checked, each) | {"column": "Parent UPI"}
                    for each in (parent.problems + parent.notices if parent else ())
                ),
            ],
            "assumptions": [each.json() for each in checked.assumptions or ()],
            "verdict": verdict
            and {
                "verdict": verdict.verdict,
                "upi": verdict.upi,
                "reason": verdict.reason,
                "differences": list(in_words(verdict)),
                "isWrong": any(each.code in WRONG_UPI for each in answer.notices),
            },
            "questions": list(asked),
            "faulty": sorted(result.faulty),
            "noted": sorted(result.noted),
        }


class _Columns:
    """How each of the output's columns is read, with some of what it holds."""

    def __init__(self, layout: Layout, plans: Sequence[Plan]) -> None:
        self._layout = layout
        self._read: dict[int, Json] = {}
        self._samples: dict[int, dict[str, None]] = {}
        self.without_product: list[Plan] = []
        readers = {tuple(plan.headings): plan for plan in reversed(plans)}
        for plan in reversed(readers.values()):
            columns = plan.reader().columns
            mapped = plan.profile.columns if plan.profile else {}
            if plan.headings and not (columns.names_products or plan.product):
                self.without_product.append(plan)
            for at, place in layout.places[plan.number].items():
                meaning = str(columns.meanings.get(at, ""))
                how = {"meaning": meaning, "isMapped": heading_key(plan.headings[at]) in mapped}
                if meaning or place not in self._read:
                    self._read[place] = how

    def sample(self, batch: Batch) -> None:
        if not isinstance(batch, Rows):
            return
        for at, place in self._layout.places[batch.plan.number].items():
            add_samples(self._samples.setdefault(place, {}), batch, at)

    def described(self) -> Iterator[Json]:
        """A column that we add, such as the source, has no `meaning`."""
        for place, heading in enumerate(self._layout.headings[: self._layout.width]):
            how, samples = self._read.get(place, {}), list(self._samples.get(place, ()))
            is_unread = heading and samples and not (how["meaning"] or how["isMapped"])
            guess = guess_heading(heading, samples) if is_unread else ""
            yield {"heading": heading, "samples": samples[:_SAMPLES_SHOWN], "guess": guess, **how}


def _places(batch: Batch) -> list[tuple[int | None, int | None]]:
    if isinstance(batch, Rows):
        return [(batch.plan.number, row[0]) for row in batch.rows]
    return [(None, None)] * len(batch)


def _clipped(cells: list[str]) -> list[str]:
    """Plain strings, whatever kind a reader gave, and none too long to look at."""
    return [
        cell[:_LONGEST_CELL] + "…" if len(cell) > _LONGEST_CELL else str(cell) for cell in cells
    ]


def _finding(checked: Checked, found: Problem) -> Json:
    return {"column": spot_in(checked, found).heading, "message": brief(found), "hint": found.hint}


def _questions(asked: list[tuple[Question, int]], numbers: dict[Question, int]) -> Iterator[Json]:
    for question, count in asked:
        narrower = [each for each, _ in asked if each != question and question.covers(each)]
        yield question._asdict() | {
            "id": numbers[question],
            "count": count,
            "wantsProduct": question.field == PRODUCT or question.text.startswith("which product"),
            "covers": [numbers[each] for each in narrower if each.when != question.when],
        }


def _remarks(job: Job, columns: _Columns) -> Iterator[str]:
    """What the command line says at the end of a run, or refuses to start for."""
    for plan in columns.without_product:
        yield (
            f"{plan.name.rstrip(':#')}: no column names the product. Under Columns, say which of"
            " your own does, or choose the Product under Settings"
        )
    if not job.tally.statuses:
        yield "Nothing was read: there is no trade and no request in it"
    for reason, count in job.tally.largest("unsendable"):
        yield f"The products to request leave out that of {counted(count, 'trade')}: {reason}"


def _line(value: object) -> bytes:
    try:
        return dumps(value) + b"\n"
    except UnicodeEncodeError:  # A cell may hold half a surrogate pair.
        return json.dumps(value).encode() + b"\n"
