"""The verdict on a trade's own UPI."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.pipeline.answers import Answer
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import NO_REFERENCE, Json, Reference, StoredRecord
from upi_gen.rules.identifiers import OTC_PREFIX, isin_adds_up, why_not_a_upi
from upi_gen.trades.cells import content
from upi_gen.trades.headings import UNIT, VALUE
from upi_gen.trades.reconciling.comparison import Comparison, Difference, compare
from upi_gen.trades.requests import RowReader
from upi_gen.trades.trade import Cell

VERDICTS = ("agrees", "differs", "invalid", "unknown", "deleted", "unchecked", "missing")
BREAKS = ("differs", "invalid", "unknown", "deleted")

_PATH = "/Identifier/UPI"


class Verdict(NamedTuple):
    """Whether the UPI that a trade carries is that of its product."""

    verdict: str
    """One of `VERDICTS`."""
    upi: str | None = None
    compared: tuple[str, ...] = ()
    differences: tuple[Difference, ...] = ()
    expected: str | None = None
    """The right UPI, if the trade gives it."""
    reason: str | None = None
    """Why the code is invalid, or what could not be compared."""
    cell: Cell = Cell(-1, "", "")

    def json(self, source: object) -> Json:
        return {
            "source": source,
            "upi": self.upi,
            "verdict": self.verdict,
            "compared": list(self.compared),
            "differences": [
                {"field": each.field, "trade": each.trade, "record": each.record}
                for each in self.differences
            ],
            "expected": self.expected,
            "reason": self.reason,
        }


def judge(
    reader: RowReader,
    row: Sequence[str],
    reference: Reference | None,
    answer: Answer,
    unread: Iterable[int],
) -> Verdict | None:
    """The verdict on the code that a trade carries, if it carries one.

    `unread` has the positions of the cells that its answer did not understand. They raise no alarm,
    but no all-clear may hide them.
    """
    if not reader.columns.carries:
        return None
    stated = reader.columns.stated(row)
    if (cell := stated.carried.get("UPI") or stated.carried.get("OTC ISIN")) is None:
        return None
    code, reference = str(cell.text), NO_REFERENCE if reference is None else reference
    verdict = Verdict("unknown", code, expected=expected_of(answer), cell=cell)
    if reason := _why_not_a_code(code):
        return verdict._replace(verdict="invalid", reason=reason)
    if (record := reference.record(code)) is None:
        return verdict
    if record.sandbox:
        return verdict._replace(verdict="invalid", reason="it is a sandbox code, made for tests")
    if record.status == "Deleted":
        return verdict._replace(verdict="deleted")
    found: Comparison = compare(reader, stated, record, reference)
    verdict = verdict._replace(compared=tuple(found.compared), differences=tuple(found.differences))
    if found.differences:
        is_same = verdict.expected == code
        return verdict._replace(verdict="differs", expected=None if is_same else verdict.expected)
    # Another UPI could only come of an assumption, which is no ground against this one.
    expected = verdict.expected if verdict.expected in (code, record.parent_upi) else None
    passed = [
        f"{quote(content(row[at]))} under {reader.columns.headings[at]}"
        for at in sorted(set(unread) - found.positions)
        if content(row[at])
    ]
    return verdict._replace(
        verdict="agrees" if found.compared else "unchecked",
        expected=expected,
        reason=f"not understood, so not compared: {', '.join(passed)}" if passed else None,
    )


def expected_of(answer: Answer) -> str | None:
    answer = answer.parent or answer
    return StoredRecord(answer.record or {}).upi or None if answer.status == "found" else None


def _why_not_a_code(code: str) -> str | None:
    if code.startswith(OTC_PREFIX) and len(code) == 12 and code.isascii() and code.isalnum():
        is_right = code.isupper() and isin_adds_up(code)
        return None if is_right else "it has the form of an OTC ISIN, and a wrong check digit"
    if code != code.upper() and not why_not_a_upi(code.upper()):
        return "a UPI is written in capitals"
    return why_not_a_upi(code)


def notice_of(verdict: Verdict, answer: Answer, *, has_library: bool) -> Problem | None:
    """What `resolve` says of a trade's own UPI."""
    upi, right = verdict.upi, expected_of(answer)
    hint = f"This trade's UPI is {right}" if right and right != upi else None
    is_isin = bool(upi and upi.startswith(OTC_PREFIX))
    if verdict.verdict == "invalid":
        return problem(
            "stated_upi_invalid", _PATH, hint=hint, value=quote(upi), reason=verdict.reason
        )
    if verdict.verdict == "deleted":
        return problem("stated_upi_deleted", _PATH, hint=hint, upi=upi)
    if verdict.verdict == "differs" and right != upi:
        words = "; ".join(
            f"its {a} is {b}, and the trade's is {c}" for a, b, c in in_words(verdict)
        )
        return problem("stated_upi_differs", _PATH, hint=hint, upi=upi, differences=words)
    if verdict.verdict == "unknown" and has_library:
        if hint and not is_isin:
            return problem(
                "stated_upi_differs", _PATH, hint=hint, upi=upi, differences="the library lacks it"
            )
        return problem("stated_upi_unknown", _PATH, upi=upi)
    if verdict.verdict == "agrees" and answer.record and not verdict.expected and not is_isin:
        is_twin = any(upi and upi in each.message for each in answer.notices)
        return None if is_twin else problem("stated_upi_assumed", _PATH, upi=upi)
    return None


def in_words(verdict: Verdict) -> Iterator[tuple[str, str, str]]:
    """What each difference is of, the record's value and the trade's. A term is one thing."""
    seen = set()
    for field, trade, record, _, terms in verdict.differences:
        outer, _, name = field.rpartition("/")
        if terms:
            name, (trade, record) = name.removesuffix(VALUE).removesuffix(UNIT), terms
            label = "other leg's term" if name.startswith("Other") else "term"
        else:
            label = _label(name)
        label = f"swap's {label}" if outer.endswith("UPI") else label
        if (outer, name) not in seen:
            seen.add((outer, name))
            yield label, "none" if record is None else str(record), str(trade)


def _label(name: str) -> str:
    label = GLOSSARY[name].label if name in GLOSSARY else name
    words = (word if word.isupper() else word.lower() for word in label.split())
    return {"UseCase": "product", "ClassificationType": "CFI"}.get(name) or " ".join(words)
