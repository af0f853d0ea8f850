"""What a run says of each trade: as a line of JSON, and as the cells that stand beside it."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from attrs import frozen
from returns.result import Success

from upi_gen.batch.output.tally import Mark, Note
from upi_gen.batch.output.wording import brief, worded
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import STATUSES, Answer, problem_json
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.explanation import Change
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Problem
from upi_gen.reference import Json, StoredRecord
from upi_gen.trades.answers import Assumption, Checked
from upi_gen.trades.findings import NOT_UNDERSTOOD, Spot
from upi_gen.trades.reconciling.verdicts import VERDICTS, Verdict, expected_of, in_words

ANSWER_HEADINGS = (
    *("Status", "UPI", "CFI", "ShortName", "UnderlierName"),
    *("Changes", "Problems", "Notices"),
)
VERDICT_HEADINGS = ("Verdict", "Differences", "Expected UPI", "Compared")
ASSUMED = "Assumed"
WRONG_UPI = ("stated_upi_invalid", "stated_upi_differs", "stated_upi_deleted")

_OURS = " (upi-gen)"
"""Sets one of our headings apart from the same one in the input."""
_NOWHERE = Spot("", ())
_ASKED = (*NOT_UNDERSTOOD, "missing_field", "open_question")
_NOT_FOR_THE_DSB = ("sandbox_code", "retired_layout")


class Result(NamedTuple):
    cells: tuple[str, ...]
    """One for each of the report's headings."""
    product: str
    problems: tuple[tuple[str, str], ...]
    """The column and the wording of each."""
    faulty: frozenset[int]
    """The positions of the cells that are wrong."""
    noted: frozenset[int]

    @property
    def status(self) -> str:
        return self.cells[0]


@frozen(kw_only=True)
class Answers:
    """The report of `resolve`."""

    assumes: bool = False
    """There is a profile."""
    cites_rules: bool = False
    lists_wanted: bool = False

    statuses: ClassVar[tuple[str, ...]] = STATUSES
    own_headings: ClassVar[tuple[str, ...]] = ANSWER_HEADINGS

    @property
    def headings(self) -> tuple[str, ...]:
        return (*self.own_headings, *[ASSUMED] * self.assumes)

    def json(self, checked: Checked, source: Any) -> Json:
        line = checked.answer.json(source) | self._assumptions(checked)
        if checked.swap and checked.swap.status == "derived":
            line["underlying_request"] = request_from_record(checked.swap.record or {})
        return line

    def result(self, checked: Checked) -> Result:
        answer = checked.answer
        record = StoredRecord(answer.record or {})
        parent = StoredRecord((answer.parent and answer.parent.record) or {})
        problems = [(found, spot_in(checked, found)) for found in answer.problems]
        notices = [(found, spot_in(checked, found)) for found in answer.notices]
        cells = (
            answer.status,
            record.upi or record.parent_upi or parent.upi,
            record.field("ClassificationType") or "",
            record.field("ShortName") or "",
            " / ".join(record.underlier_names or parent.underlier_names),
            " | ".join(_change(each, self.cites_rules) for each in answer.changes or ()),
            " | ".join(worded(found, spot.heading) for found, spot in problems),
            " | ".join([*_of_a_contract(answer), *(worded(a, b.heading) for a, b in notices)]),
        )
        wrong = problems + [each for each in notices if each[0].code in WRONG_UPI]
        return Result(
            cells + self._assumed(checked),
            checked.product,
            tuple((spot.heading, brief(found)) for found, spot in wrong),
            frozenset(at for _, spot in wrong for at in spot.positions),
            frozenset(at for _, spot in notices for at in spot.positions),
        )

    def mark(self, checked: Checked) -> Mark:
        return Mark(checked.answer.status, self._notes(checked))

    def _notes(self, checked: Checked) -> Iterator[Note]:
        answer = checked.answer
        yield from (("question", question) for question in checked.questions)
        for found in answer.problems if checked.spots else ():
            if found.code != "unreadable_row" and not (found.code in _ASKED and checked.questions):
                heading = spot_in(checked, found).heading
                yield "problem", f"{heading}: {brief(found)}" if heading else brief(found)
        if checked.by_convention:
            yield "by convention", None
        if checked.assumptions and answer.record:
            yield "assumed", None
        if any(found.code in WRONG_UPI for found in answer.notices):
            yield "break", None
        elif checked.verdict and not checked.product:
            yield "only a UPI", None
        for each in (checked.swap, answer.parent or answer) if self.lists_wanted else ():
            if each and each.record and each.status in ("derived", "issued"):
                yield from _wanted(each)

    def _assumptions(self, checked: Checked) -> Json:
        listed = [each.json() for each in checked.assumptions or ()]
        return {"assumptions": listed} if self.assumes else {}

    def _assumed(self, checked: Checked) -> tuple[str, ...]:
        texts = (assumed_in_words(each, self.cites_rules) for each in checked.assumptions or ())
        return (" | ".join(texts),) * self.assumes


class Verdicts(Answers):
    """The report of `reconcile`. It shows assumptions only where the expected UPI rests on them."""

    statuses = VERDICTS
    own_headings = VERDICT_HEADINGS

    def json(self, checked: Checked, source: Any) -> Json:
        line = verdict_of(checked).json(source) | self._assumptions(_if_expected(checked))
        damage = [problem_json(found) for found in _damage(checked)]
        return line | ({"problems": damage} if damage else {})

    def result(self, checked: Checked) -> Result:
        verdict = verdict_of(checked)
        words = [
            f"{what}: the trade has {ours}, the UPI {its}" for what, its, ours in in_words(verdict)
        ]
        cells = (
            verdict.verdict,
            " | ".join(words or filter(None, [verdict.reason])),
            verdict.expected or "",
            ", ".join(verdict.compared),
        )
        is_wrong = verdict.verdict in ("differs", "invalid", "deleted")
        wrong = [verdict.cell.position] * is_wrong + [each.position for each in verdict.differences]
        return Result(
            cells + self._assumed(_if_expected(checked)),
            checked.product,
            tuple((verdict.cell.heading, text) for _, text in self._notes(checked)),
            frozenset(wrong),
            frozenset([verdict.cell.position] * (verdict.verdict == "unknown")),
        )

    def mark(self, checked: Checked) -> Mark:
        return Mark(verdict_of(checked).verdict, self._notes(checked))

    def _notes(self, checked: Checked) -> Iterator[Note]:
        verdict = verdict_of(checked)
        differences = (f"{a} is {b} where theirs is {c}" for a, b, c in in_words(verdict))
        what = {
            "differs": f"whose {', and whose '.join(differences)}",
            "invalid": f"which is not a UPI: {verdict.reason}",
            "unknown": "which the library lacks",
            "deleted": "which is Deleted",
        }
        if verdict.verdict in what:
            yield "break", f"{(verdict.upi or '')[:40]}, {what[verdict.verdict]}"
        elif checked.verdict and checked.verdict.reason:
            yield "partly", checked.verdict.reason
        yield from (("problem", brief(found)) for found in _damage(checked))


def verdict_of(checked: Checked) -> Verdict:
    """A trade's verdict, whether or not it carries a UPI."""
    if damage := _damage(checked):
        return Verdict("unchecked", reason=brief(damage[0]))
    return checked.verdict or Verdict("missing", expected=expected_of(checked.answer))


def _damage(checked: Checked) -> list[Problem]:
    return [found for found in checked.answer.problems if found.code == "unreadable_row"]


def _if_expected(checked: Checked) -> Checked:
    return checked if verdict_of(checked).expected else checked._replace(assumptions=())


def spot_in(checked: Checked, found: Problem) -> Spot:
    """A JSON request has no cells, so its findings stand under their paths."""
    if found in checked.spots:
        return checked.spots[found]
    section, _, field = found.path.removeprefix("/").partition("/")
    return _NOWHERE if section == "Derived" else Spot(field or section, ())


def assumed_in_words(assumption: Assumption, with_reason: bool) -> str:
    field, value, reason, source, alternatives = assumption
    others = ", ".join(f"{other} gives {upi}" for other, upi in alternatives)
    why = f" [{reason}: {source}]" if with_reason else ""
    return f"{field} = {value}{why}" + (f" ({others})" if others else "")


def assumed_lines(assumptions: Sequence[Assumption], *, in_full: bool) -> list[str]:
    """For a table: one line for them all, or one for each with its reason and its alternatives."""
    if in_full or not assumptions:
        return [assumed_in_words(each, with_reason=True) for each in assumptions]
    return ["; ".join(f"{each.field} = {each.value}" for each in assumptions)]


def our_headings(ours: Sequence[str], theirs: Sequence[str]) -> list[str]:
    """Our headings, each different from all of the input's."""
    taken = {heading.strip().casefold() for heading in theirs}
    return [each + _OURS if each.casefold() in taken else each for each in ours]


def earlier_results(headings: Sequence[str], ours: tuple[str, ...]) -> range:
    """The columns that an earlier run added, when its output is corrected and checked again."""
    plain = tuple(heading.removesuffix(_OURS) for heading in headings)
    for start in (at for at in range(len(plain)) if plain[at : at + len(ours)] == ours):
        end = start + len(ours)
        return range(start, end + (plain[end : end + 1] == (ASSUMED,)))
    return range(0)


def _wanted(answer: Answer) -> Iterator[Note]:
    """The request for a product with no UPI, if the DSB would take it as it is."""
    request = request_from_record(answer.record or {})
    if request["Header"]["Level"] != "UPI":
        return
    is_retired = any(found.code == "retired_input" for found in answer.notices)
    strict = validate(request, strict=True) if is_retired else Success(None)
    refused = [] if isinstance(strict, Success) else list(strict.failure().problems)
    refused = [each for each in refused if each.code == "retired_input"]
    refused += [
        each
        for each in answer.notices
        if each.code in _NOT_FOR_THE_DSB and each.path.startswith("/Attr")
    ]
    yield ("unsendable", worded(refused[0])) if refused else ("wanted", dumps(request))


def _of_a_contract(answer: Answer) -> Iterator[str]:
    """The UPI of an OTC ISIN request is its parent's, whose problems leave the request valid."""
    if isin := StoredRecord(answer.record or {}).isin:
        yield f"OTC ISIN: {isin}"
    if (parent := answer.parent) is not None:
        record = StoredRecord(parent.record or {})
        names = (record.field("ClassificationType"), record.field("ShortName"))
        yield ", ".join(filter(None, [f"Parent UPI: {parent.status}", *names]))
        yield from (worded(found, "Parent UPI") for found in parent.problems + parent.notices)


def _change(change: Change, cite_rule: bool) -> str:
    fields = "; ".join(_fields(change))
    return (
        f"{change.summary.removesuffix('.')} [{change.source}]: {fields}" if cite_rule else fields
    )


def _fields(change: Change) -> Iterator[str]:
    for path, before, after in change.fields:
        name = path.removeprefix("/Attributes/")
        yield f"{name}: {_value(before)} -> {_value(after)}"


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "none" if value is None else "given" if isinstance(value, dict) else str(value)
