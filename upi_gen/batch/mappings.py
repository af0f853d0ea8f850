"""Trades that a program holds: as flat mappings, as the rows of a DataFrame, or as FpML."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache, partial
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from upi_gen.batch.checker import Checker, Plan, Rows, sources, unchanged
from upi_gen.batch.output.lines import places
from upi_gen.batch.output.results import (
    ANSWER_HEADINGS,
    Answers,
    earlier_results,
    our_headings,
    verdict_of,
)
from upi_gen.formats import FileError
from upi_gen.formats.inputs import batched
from upi_gen.formats.profiles import load_profile
from upi_gen.pipeline.answers import Resolver
from upi_gen.reference import Json, Reference
from upi_gen.trades.answers import check_row
from upi_gen.trades.cells import cell_of
from upi_gen.trades.profiles import Profile
from upi_gen.trades.reconciling.verdicts import Verdict
from upi_gen.trades.requests import RowReader
from upi_gen.trades.trade import Trade

_MOST_LAYOUTS = 256

FrameT = TypeVar("FrameT")
AnyDocument = str | bytes | PathLike[str] | BinaryIO
AnyProfile = str | PathLike[str] | Profile | None
"""`"market"`, the path of a TOML file, or what `load_profile` gave."""


def reconcile(
    trade: Mapping[str, object], reference: Reference, *, profile: AnyProfile = None
) -> Verdict:
    """Whether the UPI that a trade carries is that of the product that it states.

    The trade's keys are a blotter's headings, and one of them is its UPI's.
    """
    headings, cells = _trade(trade)
    reader = _reader(headings, _loaded(profile))
    return verdict_of(check_row(reader, Resolver(reference=reference), cells))


def resolve_trades(
    trades: Iterable[Mapping[str, object]],
    reference: Reference | None = None,
    *,
    profile: AnyProfile = None,
) -> Iterator[dict[str, object]]:
    """Each flat trade as a new dict, with a blotter's result columns after its own keys."""
    sheet_for = lru_cache(_MOST_LAYOUTS)(partial(_Sheet, reference, _loaded(profile)))

    def answered() -> Iterator[dict[str, object]]:
        for trade in trades:
            headings, cells = _trade(trade)
            sheet = sheet_for(headings)
            (result,) = sheet.results([list(cells)])
            own = list(trade.items())
            yield dict(own[at] for at in sheet.kept) | dict(zip(sheet.ours, result, strict=True))

    return answered()


def resolve_frame(
    frame: FrameT, reference: Reference | None = None, *, profile: AnyProfile = None
) -> FrameT:
    """A new pandas, Polars or Arrow frame, with a blotter's result columns after its own."""
    import narwhals as nw

    loaded = _loaded(profile)
    table: Any = nw.from_native(frame, eager_only=True)
    headings = tuple(map(str, table.columns))
    sheet = _Sheet(reference, loaded, headings)
    read = sheet.plan.reader().columns.read
    blank = [""] * len(table)
    columns = [
        [cell_of(each) for each in table[:, at].to_list()] if at in read else blank
        for at in range(len(headings))
    ]
    results = list(sheet.results(map(list, zip(*columns, strict=True))))
    backend = nw.get_native_namespace(table)
    added = (
        nw.new_series(name, [each[at] for each in results], nw.String(), backend=backend)
        for at, name in enumerate(sheet.ours)
    )
    stale = [name for at, name in enumerate(table.columns) if at not in sheet.kept]
    answered: FrameT = table.drop(stale).with_columns(*added).to_native()
    return answered


def _loaded(profile: AnyProfile) -> Profile | None:
    return None if profile is None else load_profile(profile)


@lru_cache(maxsize=_MOST_LAYOUTS)
def _reader(headings: tuple[str, ...], profile: Profile | None) -> RowReader:
    return RowReader(headings, profile=profile)


def resolve_fpml(
    document: AnyDocument,
    reference: Reference | None = None,
    *,
    profile: AnyProfile = None,
    explain: bool = False,
) -> list[Json]:
    """The answer for each trade of an FpML 5 document, as `upi-gen resolve` writes it in JSON.

    The document is a path, its bytes or its text, or a binary file. One that cannot be read, or
    that is not FpML 5, raises `FileError`.
    """
    from upi_gen.formats.fpml.reader import read_fpml
    from upi_gen.formats.xml.reader import Document

    loaded = _loaded(profile)
    with _opened(document) as stream:
        sheet = read_fpml(Document(stream, str(getattr(stream, "name", "<document>"))))
        plan = Plan(0, f"{sheet.name}:", sheet.headings, profile=loaded, identity=sheet.identity)
        batch = Rows(plan, list(sheet.rows))
    report = Answers(assumes=loaded is not None)
    checked, _ = Checker(Resolver(reference=reference, explain=explain), report, unchanged)(batch)
    return [
        report.json(each, source) | ({"read": read} if explain else {})
        for each, source, read in zip(checked, sources(batch), places(batch), strict=True)
    ]


def _opened(document: AnyDocument) -> AbstractContextManager[BinaryIO]:
    if isinstance(document, str) and re.match(r"\ufeff?\s*<", document):
        # Text has been decoded already, so the encoding that it declares no longer holds.
        document = re.sub(r"<\?xml\s[^>]*>", "", document, count=1).encode(errors="replace")
    if isinstance(document, bytes):
        return BytesIO(document)
    if not isinstance(document, str | PathLike):
        return nullcontext(document)
    try:
        return Path(document).open("rb")
    except OSError as error:
        raise FileError(f"{document}: {error.strerror}") from None


def _trade(values: Mapping[str, object]) -> Trade:
    if not isinstance(values, Mapping):
        raise TypeError(f"a trade is a mapping of headings to values, not {type(values).__name__}")
    return Trade(tuple(map(str, values)), tuple(map(cell_of, values.values())))


class _Sheet:
    """Answers the trades that share one set of headings, and remembers its answers."""

    def __init__(
        self, reference: Reference | None, profile: Profile | None, headings: Sequence[str]
    ) -> None:
        report = Answers(assumes=profile is not None)
        stale = earlier_results(headings, ANSWER_HEADINGS)
        self.plan = Plan(0, "", headings, profile=profile, unread=stale)
        self.kept = [at for at in range(len(headings)) if at not in stale]
        """Which of a trade's own columns stay."""
        self.ours = our_headings(report.headings, [headings[at] for at in self.kept])
        self._check = Checker(Resolver(reference=reference, explain=True), report, report.result)

    def results(self, rows: Iterable[list[str]]) -> Iterator[tuple[str, ...]]:
        for batch in batched(((0, cells, "") for cells in rows), len):
            yield from (result.cells for result in self._check(Rows(self.plan, batch))[0])
