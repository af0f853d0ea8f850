"""What a run comes to, in a few lines for a person."""

from collections.abc import Iterator, Sequence

from upi_gen.batch.output.tally import Tally
from upi_gen.batch.output.wording import counted

_MOST_LINES = 10


def totals(tally: Tally, statuses: Sequence[str], noun: str) -> str:
    counts = tally.statuses
    parts = ", ".join(f"{counts[status]:,} {status}" for status in statuses if counts[status])
    return counted(counts.total(), noun) + (parts and f": {parts}")


def open_matters(tally: Tally) -> Iterator[str]:
    """What `resolve` leaves open, largest first."""
    questions = [(question.text, count) for question, count in tally.largest("question")]
    yield from _largest("Open questions:", questions)
    yield from _largest("Other problems:" if questions else "Problems:", tally.largest("problem"))
    if answerable := tally.total("by convention"):
        rejected = tally.statuses["rejected"]
        yield f"--profile market would answer {answerable:,} of the {rejected:,} rejected."
    if questions:
        yield "`upi-gen profile FILE... -o firm.toml` drafts a profile that answers the questions."
    if assumed := tally.total("assumed"):
        yield f"The profile's assumptions stand in {counted(assumed, 'answer')}."
    if wrong := tally.total("break"):
        yield f"{_carry(wrong)} a wrong or invalid UPI: see `upi-gen reconcile`."
    if bare := tally.total("only a UPI"):
        yield f"{_carry(bare)} a UPI and no product that we can tell: see `upi-gen reconcile`."


def breaks(tally: Tally) -> Iterator[str]:
    """What `reconcile` found, largest first."""
    found = tally.largest("break")
    yield from (f"{_carry(count)} {text}" for text, count in found[:_MOST_LINES])
    if rest := found[_MOST_LINES:]:
        trades = counted(sum(count for _, count in rest), "trade")
        yield f"... and {counted(len(rest), 'more break')}, in {trades}"
    yield from _largest("Checked only in part:", tally.largest("partly"))
    yield from _largest("Not read:", tally.largest("problem"))


def _carry(count: int) -> str:
    return f"{counted(count, 'trade')} {'carries' if count == 1 else 'carry'}"


def _largest(title: str, items: Sequence[tuple[str, int]]) -> Iterator[str]:
    if items:
        yield title
    yield from (f"  {counted(count, 'trade')}: {text}" for text, count in items[:_MOST_LINES])
    if rest := items[_MOST_LINES:]:
        yield f"  ... and {len(rest):,} more"
