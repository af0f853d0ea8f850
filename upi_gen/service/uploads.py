"""Checking an uploaded blotter, in another process, so that other calls do not wait for it."""

import json
import os
import re
import signal
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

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

_LONGEST_STEM = 50
"""At four bytes a character, a file system's 255 still hold the checked file's name."""


class Uploads:
    """An ASGI endpoint, since the files must outlast the reply and no more. It never issues."""

    def __init__(self, library: Library | None) -> None:
        self.resolver = Resolver(library=library)
        self._workers = CapacityLimiter(limits.UPLOADS_CHECKED_AT_ONCE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        given = Parameters(request, "name", "sheet", "product").given
        if not given.get("name"):
            raise bad_parameter("name", "is needed", "Give the file's name, such as trades.xlsx")
        with TemporaryDirectory(prefix="upi-gen-") as folder:
            source, target = (Path(folder, name) for name in file_names(given["name"]))
            await _save(Body(request, limits.LARGEST_UPLOAD), source)
            job = (source, target, self.resolver, given.get("sheet"), given.get("product"))
            try:
                counts = await to_process.run_sync(
                    _check, *job, cancellable=True, limiter=self._workers
                )
            except FileError as error:
                reason = str(error).replace(folder + os.sep, "")
                raise Refusal(400, problem("unreadable_upload", reason=reason)) from None
            except BrokenWorkerProcess:
                reason = f"The process that checked {source.name} died, perhaps for lack of memory"
                raise Refusal(500, problem("server_fault", reason=reason)) from None
            headers = {"Blotter-Counts": json.dumps(counts)}
            await FileResponse(target, headers=headers, filename=target.name)(scope, receive, send)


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


def _check(
    source: Path, target: Path, resolver: Resolver, sheet: str | None, product: str | None
) -> Counter[str]:
    from upi_gen.batch.blotters import check_blotter

    # Ctrl-C reaches this process too, but it is for the server to end it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The process lives on for the next upload, and must not keep the library open meanwhile.
    with resolver.library if isinstance(resolver.library, Library) else nullcontext():
        return check_blotter(source, target, resolver, sheet=sheet or None, product=product or None)
