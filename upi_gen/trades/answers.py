"""One trade's answer: with what was assumed, what is open, and the verdict on its own UPI."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from upi_gen.codes.market.headings import FIELDS
from upi_gen.pipeline.answers import Answer, Resolver
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Json, StoredRecord
from upi_gen.trades.findings import NOT_UNDERSTOOD, Spot, gaps_of, questions_of, spot_of
from upi_gen.trades.form.flattening import flatten
from upi_gen.trades.headings import VALUE
from upi_gen.trades.market.assumptions import Assumed
from upi_gen.trades.market.facts import Findings
from upi_gen.trades.market.placing import slot_of
from upi_gen.trades.market.securities import ID
from upi_gen.trades.questions import Question
from upi_gen.trades.reconciling.comparison import fits_cfi
from upi_gen.trades.reconciling.verdicts import Verdict, judge, notice_of
from upi_gen.trades.requests import Reading, RowReader
from upi_gen.wire.product import HEADER_FIELDS

_OF_THE_SWAP = "Swap."
_CFI_PATH = "/Derived/ClassificationType"
_ID_PATH = f"/Attributes/{ID}"


class Assumption(NamedTuple):
    """A value that the trade does not state, and that a profile says to assume."""

    field: str
    value: str
    reason: str
    source: str
    alternatives: tuple[tuple[str, str], ...] = ()
    """Each other value that would have found a UPI in the library, with that UPI."""

    def json(self) -> Json:
        others = [{"value": value, "upi": upi} for value, upi in self.alternatives]
        return self._asdict() | {"alternatives": others}


class Checked(NamedTuple):
    """An answer, with the product that was asked for and the way back to the cells."""

    answer: Answer
    product: str = ""
    spots: Mapping[Problem, Spot] = {}
    assumptions: tuple[Assumption, ...] | None = None
    """None unless there is a profile."""
    questions: tuple[Question, ...] = ()
    by_convention: bool = False
    """It was rejected, and the market's conventions would answer it."""
    swap: Answer | None = None
    """That of the swap under an option, if it has no UPI."""
    verdict: Verdict | None = None
    """None unless the trade carries a UPI."""


class _Outcome(NamedTuple):
    answer: Answer
    spots: dict[Problem, Spot]
    questions: list[Question]
    by_convention: bool


def check_row(reader: RowReader, resolver: Resolver, cells: Sequence[str]) -> Checked:
    """A trade's answer, with the problems of its cells and those of its request together."""
    reference = resolver.reference if resolver.library is None else resolver.library
    reading = reader.read(cells, reference)
    swap = None
    if reading.swap is None:
        outcome = _outcome(reader, resolver, reading)
    else:
        outcome, swap = _of_an_option(reader, resolver, reading, reading.swap)
    answer, spots, questions, by_convention = outcome
    assumptions = None
    if reader.profile:
        assumptions = tuple(_assumptions(reading, resolver, answer.status != "rejected"))
    unread = (
        at
        for found in answer.problems
        if found.code in NOT_UNDERSTOOD and found in spots
        for at in spots[found].positions
    )
    verdict = judge(reader, cells, reference, answer, unread)
    if verdict and (found := notice_of(verdict, answer, has_library=reference is not None)):
        spots[found] = Spot(verdict.cell.heading, (verdict.cell.position,))
        answer = answer._replace(notices=(found, *answer.notices))
    if answer.record and reader.columns.has("CFI"):
        cell, record = reader.columns.stated(cells).carried.get("CFI"), StoredRecord(answer.record)
        if cell and not fits_cfi(cell.text, record):
            cfi = record.field("ClassificationType")
            found = problem("stated_cfi_differs", _CFI_PATH, value=quote(cell.text), cfi=cfi)
            spots[found] = Spot(cell.heading, (cell.position,))
            answer = answer._replace(notices=(*answer.notices, found))
    product = reading.product.name if reading.product else ""
    open_ones = tuple(dict.fromkeys(questions))
    return Checked(answer, product, spots, assumptions, open_ones, by_convention, swap, verdict)


def _outcome(reader: RowReader, resolver: Resolver, reading: Reading) -> _Outcome:
    gaps = dict(gaps_of(reading, None if resolver.library is None else resolver.library.holding))
    problems = reading.problems
    if reading.request is None:
        answer = Answer("rejected", None)
    elif problems or gaps:
        rest = _looking(resolver).answer(reading.request).problems
        passed = (
            *(f"{path}/" for path in reading.filling.gaps),
            *(f"{each.path}/" for each in gaps),
        )
        others = (found for found in rest if not f"{found.path}/".startswith(passed))
        answer = Answer("rejected", None, tuple(others))
    else:
        answer = resolver.answer(reading.request)
    problems = problems | dict.fromkeys(answer.problems, ())
    notices = _with_paths(reading.notices, reading) | dict.fromkeys(answer.notices, ())
    problems, questions = questions_of(_with_paths(problems, reading), reading)
    by_convention = bool(gaps) and not problems
    problems = gaps | problems
    asked = [each.question for each in reading.assumed if not each.allowed]
    by_convention &= all(question.settled for question in asked)
    spots = {
        found: spot_of(found, cells, reading, reader.columns)
        for found, cells in (notices | problems).items()
    }
    answer = answer._replace(problems=tuple(problems), notices=tuple(notices))
    return _Outcome(answer, spots, asked + questions, by_convention)


def _with_paths(findings: Findings, reading: Reading) -> Findings:
    """A finding about a fact is placed where the request has that fact's cell."""
    paths = {
        reading.filling.cells[column].position: path.removesuffix("/")
        for path, columns in reversed(reading.filling.places.items())
        for column in columns
        if column in reading.filling.cells
    }
    placed = {}
    for found, cells in findings.items():
        path = next((paths[cell.position] for cell in cells if cell.position in paths), "/Header")
        placed[found if found.path or not cells else found.at(path)] = cells
    return placed


def _of_an_option(
    reader: RowReader, resolver: Resolver, reading: Reading, swap: Reading
) -> tuple[_Outcome, Answer | None]:
    """The swap is resolved first, since the option's request names it by its UPI."""
    inner = _outcome(reader, evolve(resolver, explain=False), swap)
    spots = {each.at(_under(each.path)): spot for each, spot in inner.spots.items()}
    problems = [each.at(_under(each.path)) for each in inner.answer.problems]
    notices = [
        each.at(_under(each.path)) for each in inner.answer.notices if each.code != "inferred"
    ]
    notices = [
        each for each in notices if not any(each.message == own.message for own in reading.notices)
    ]
    problems = [
        each
        for each in problems
        if not any(each.message == own.message for own in reading.problems)
    ]
    upi = StoredRecord(inner.answer.record or {}).upi
    would_be = upi or (inner.by_convention and _upi_of(swap.request, resolver))
    assert reading.request is not None
    if would_be:
        reading.request["Attributes"][ID] = would_be
    else:
        reading.filling.gaps.append(_ID_PATH)
    if inner.answer.record and not upi:
        problems.append(_has_no_upi(swap, inner.answer.record))
        spots[problems[-1]] = Spot("", ())
    outer = _outcome(reader, resolver if upi else _looking(resolver), reading)
    own = [each for each in outer.answer.problems if would_be or each.path != _ID_PATH]
    questions = [each for each in outer.questions if would_be or each.field != ID]
    answer = (
        outer.answer if upi else Answer("rejected", None, (*problems, *own), outer.answer.notices)
    )
    answer = answer._replace(notices=(*notices, *answer.notices))
    by_convention = bool(would_be) and (outer.by_convention or not (own or upi))
    outcome = _Outcome(answer, spots | outer.spots, inner.questions + questions, by_convention)
    return outcome, inner.answer if inner.answer.status in ("derived", "issued") else None


def _under(path: str) -> str:
    return f"{_ID_PATH}/{path.rpartition('/')[2]}"


def _has_no_upi(swap: Reading, record: Json) -> Problem:
    words = " ".join(list(flatten(request_from_record(record)).values())[len(HEADER_FIELDS) :])
    words = f"{swap.facts['Product']} {words}"
    return problem("swap_has_no_upi", _ID_PATH, swap=words, request=json.dumps(swap.request))


def _looking(resolver: Resolver) -> Resolver:
    """A resolver that changes nothing, for a request that is not the trade's own."""
    return evolve(resolver, issue=False, nearest=False, explain=False)


def _upi_of(request: Json | None, resolver: Resolver) -> str:
    answer = _looking(resolver).answer(request) if request else None
    return StoredRecord(answer.record or {}).upi if answer and answer.status == "found" else ""


def _assumptions(reading: Reading, resolver: Resolver, answered: bool) -> Iterator[Assumption]:
    looks = answered and (resolver.library is not None or resolver.reference is not None)
    for own, prefix in ((reading.swap, _OF_THE_SWAP), (reading, "")):
        for assumed in own.assumed if own else ():
            if own is None or not assumed.allowed:
                continue
            choices = [each for each in assumed.question.choices if each != assumed.cell.text]
            upis = (
                (each, _instead(reading, own, assumed, each, resolver)) for each in choices * looks
            )
            others = tuple(each for each in upis if each[1])
            for field, value in _shown(assumed, own):
                yield Assumption(prefix + field, value, assumed.reason, assumed.source, others)


def _instead(
    reading: Reading, own: Reading, assumed: Assumed, value: str, resolver: Resolver
) -> str:
    """The UPI that another value for an assumption would have found."""
    request = own.instead(assumed.name, value)
    if reading.swap and reading.request and request:
        swap = (
            _upi_of(request, resolver) if own is reading.swap else reading.request["Attributes"][ID]
        )
        option = reading.request if own is reading.swap else request
        request = option | {"Attributes": option["Attributes"] | {ID: swap}}
    return _upi_of(request, resolver)


def _shown(assumed: Assumed, reading: Reading) -> list[tuple[str, str]]:
    """An assumption as the fields of the request that it filled."""
    product, name = reading.product, assumed.name
    if product is None:
        return [(name, assumed.cell.text)]
    if slot := slot_of(product, name):
        return [(slot.column.name.removesuffix(VALUE), assumed.cell.text)]
    if name in FIELDS and FIELDS[name].kind in ("flag", "words") and name != "Non-Deliverable":
        return [("UseCase", product.header.use_case)]
    filled = [
        (column.name, cell.text)
        for column, cell in reading.filling.cells.items()
        if cell.position == assumed.cell.position
    ]
    return filled or [(name, assumed.cell.text)]
