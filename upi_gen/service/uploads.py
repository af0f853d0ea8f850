"""Checking an uploaded blotter, in another process, so that other calls do not wait for it."""

import json
import os
import re
import signal
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

from anyio import BrokenWorkerProcess, CapacityLimiter, open_file, to_process
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.types import Receive, Scope, Send

from upi_gen.formats import FileError
from upi_gen.library import Library
from upi_gen.pipeline.answers import Resolver
from upi_gen.problems import problem
from upi_gen.service import limits
from upi_gen.service.calls import Body, Parameters, bad_parameter
from upi_gen.service.replies import Refusal
from upi_gen.trades.profiles import ProfileError

T = TypeVar("T")

_LONGEST_STEM = 50
"""At four bytes a character, a file system's 255 still hold the checked file's name."""


class Checkers:
    """The processes that check uploads. They never issue a code."""

    def __init__(self, library: Library | None) -> None:
        self._resolver = Resolver(library=library)
        self._workers = CapacityLimiter(limits.UPLOADS_CHECKED_AT_ONCE)

    async def run(self, work: Callable[[Resolver], T], folder: Path) -> T:
        """`work` must pickle. A refusal does not name the `folder` that its files are in."""
        try:
            return await to_process.run_sync(
                _apart, work, self._resolver, folder, cancellable=True, limiter=self._workers
            )
        except (FileError, ProfileError) as error:
            reason = str(error).replace(f"{folder}{os.sep}", "")
            raise Refusal(400, problem("unreadable_upload", reason=reason)) from None
        except BrokenWorkerProcess:
            reason = "The process that checked the upload died, perhaps for lack of memory"
            raise Refusal(500, problem("server_fault", reason=reason)) from None


class Uploads:
    """An ASGI endpoint, since the files must outlast the reply and no more."""

    def __init__(self, checkers: Checkers) -> None:
        self._checkers = checkers

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        given = Parameters(request, "name", "sheet", "product").given
        if not given.get("name"):
            raise bad_parameter("name", "is needed", "Give the file's name, such as trades.xlsx")
        with private_folder() as folder:
            source, target = (folder / name for name in file_names(given["name"]))
            await _save(Body(request, limits.LARGEST_UPLOAD), source)
            work = partial(_check, source, target, given.get("sheet"), given.get("product"))
            counts, warnings = await self._checkers.run(work, folder)
            headers = {
                "Blotter-Counts": json.dumps(counts),
                "Blotter-Warnings": json.dumps(_fit_for_a_header(warnings)),
            }
            await FileResponse(target, headers=headers, filename=target.name)(scope, receive, send)


@contextmanager
def private_folder() -> Iterator[Path]:
    """Only the server's own user can open it, and no route gives what is in it."""
    with tempfile.TemporaryDirectory(prefix="upi-gen-") as folder:
        yield Path(folder)


def file_names(given: str) -> tuple[str, str]:
    """Names for an upload and for its checked copy, in which nothing can be a path.

    >>> file_names("../Q3 trades.XLSX")
    ('Q3 trades.xlsx', 'Q3 trades-checked.xlsx')
    """
    stem, suffix = os.path.splitext(re.split(r"[/\\]", given)[-1])  # noqa: PTH122
    stem = re.sub(r"[^\w .()-]", "_", stem)[:_LONGEST_STEM].strip(" .") or "blotter"
    suffix = suffix.lower() if re.fullmatch(r"\.[A-Za-z]{1,8}", suffix) else ""
    return stem + suffix, f"{stem}-checked{'.xlsx' if suffix.startswith('.xls') else '.csv'}"


async def _save(body: Body, path: Path) -> None:
    async with await open_file(path, "wb") as file:
        while body.has_more:
            await file.write(await body.chunk())


def _fit_for_a_header(warnings: list[str]) -> list[str]:
    """Proxies refuse long headers, so the warnings that do not fit are only counted."""
    sizes = accumulate(len(json.dumps(each)) for each in warnings)
    fitting = sum(size <= limits.LONGEST_WARNINGS for size in sizes)
    rest = len(warnings) - fitting
    return warnings[:fitting] + [f"{rest:,} more, too long to give here"] * bool(rest)


def _apart(work: Callable[[Resolver], T], resolver: Resolver, folder: Path) -> T:
    # What is unpacked then goes with the upload, even if this process is killed.
    tempfile.tempdir = str(folder)
    # Ctrl-C reaches this process too, but it is for the server to end it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The process lives on for the next upload, and must not keep the library open meanwhile.
    with resolver.library if isinstance(resolver.library, Library) else nullcontext():
        return work(resolver)


def _check(
    source: Path, target: Path, sheet: str | None, product: str | None, resolver: Resolver
) -> tuple[Counter[str], list[str]]:
    from upi_gen.batch.blotters import check_blotter

    warnings: list[str] = []
    counts = check_blotter(
        source, target, resolver, sheet=sheet or None, product=product or None, warn=warnings.append
    )
    return counts, warnings
