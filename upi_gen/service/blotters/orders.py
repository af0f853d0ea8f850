"""One call from the page: a line of JSON that says what to do, and after it the files' bytes."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import msgspec
from anyio import open_file
from attrs import evolve
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.types import Receive, Scope, Send

from upi_gen.pipeline.answers import Resolver
from upi_gen.problems import problem
from upi_gen.service import limits
from upi_gen.service.calls import Body
from upi_gen.service.replies import Refusal
from upi_gen.service.uploads import Checkers, file_names, private_folder

T = TypeVar("T")

ENCODINGS = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "mac-roman": "Western European (Mac)",
}


class File(msgspec.Struct):
    name: str
    size: Annotated[int, msgspec.Meta(ge=0)]


class Order(msgspec.Struct, forbid_unknown_fields=True, rename="camel"):
    files: Annotated[list[File], msgspec.Meta(min_length=1, max_length=limits.MOST_FILES)]
    wants: Literal["report", "xlsx", "csv"] = "report"
    profile: str = ""
    profile_name: str = "profile.toml"
    sheet: str | None = None
    product: str | None = None
    dates: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.encoding not in (None, *ENCODINGS):
            raise ValueError("the encoding is not one that the page offers")


class Orders:
    """An ASGI endpoint, since the files must outlast the reply and no more."""

    def __init__(self, checkers: Checkers) -> None:
        self._checkers = checkers

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        body = Body(Request(scope, receive), limits.LARGEST_UPLOAD + limits.LARGEST_BODY)
        order, rest = await _order(body)
        with private_folder() as folder:
            paths = await _save(order.files, rest, body, folder)
            target = folder / "reply"
            await self._checkers.run(partial(fulfil, order, paths, target), folder)
            await FileResponse(target, headers={"Cache-Control": "no-store"})(scope, receive, send)


def decoded(text: bytes, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(text, type=kind)
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise _unreadable(str(error)) from None


def fulfil(order: Order, paths: list[Path], target: Path, resolver: Resolver) -> None:
    """Write the report, or the checked file. It runs in a process of its own."""
    from upi_gen.batch.job import Job, Options, header_named
    from upi_gen.batch.output.results import Answers
    from upi_gen.formats.archives import Unpacker
    from upi_gen.formats.delimited.writer import CsvLines
    from upi_gen.service.blotters.report import write_report
    from upi_gen.trades.notation import Notation
    from upi_gen.trades.profiles.parsing import parse_profile

    warnings: list[str] = []
    options = Options(
        sheet=order.sheet,
        all_sheets=not order.sheet,
        product=header_named(order.product),
        profile=parse_profile(order.profile, order.profile_name) if order.profile else None,
        notation=Notation(order.dates, order.decimal),
        encoding=order.encoding,
        warn=warnings.append,
    )
    report = Answers(assumes=bool(order.profile), lists_wanted=order.wants == "report")
    with Unpacker() as unpacker, target.open("wb") as stream:
        inputs = [each for path in paths for each in unpacker.inputs(path, path.name)]
        # Unknown headings can be mapped on the page. In an archive they may be a covering note's.
        options = evolve(options, lenient=not any(each.has_company for each in inputs))
        job = unpacker.enter_context(Job(inputs, options, report))
        if order.wants == "report":
            write_report(job, resolver, warnings, stream)
        elif order.wants == "xlsx":
            job.write_workbook(resolver, stream)
        else:
            job.write_csv(resolver, stream, CsvLines(), marked=True)


async def _order(body: Body) -> tuple[Order, bytes]:
    start = b""
    while body.has_more and b"\n" not in start and len(start) <= limits.LARGEST_BODY:
        start += await body.chunk()
    line, _, rest = start.partition(b"\n")
    if len(line) > limits.LARGEST_BODY:
        raise Refusal(413, problem("body_too_large", limit=f"{limits.LARGEST_BODY:,}"))
    return decoded(line, Order), rest


async def _save(files: list[File], rest: bytes, body: Body, folder: Path) -> list[Path]:
    """Each in a folder of its own, since two may have one name."""
    paths = []
    for number, file in enumerate(files):
        paths.append(folder / str(number) / file_names(file.name)[0])
        paths[-1].parent.mkdir()
        async with await open_file(paths[-1], "wb") as stream:
            left = file.size
            while left:
                if not rest and not body.has_more:
                    raise _unreadable(f"{paths[-1].name} was cut short")
                rest = rest or await body.chunk()
                part, rest = rest[:left], rest[left:]
                left -= await stream.write(part)
    while body.has_more and not rest:
        rest = await body.chunk()
    if rest:
        raise _unreadable("it is longer than its files")
    return paths


def _unreadable(reason: str) -> Refusal:
    return Refusal(400, problem("unreadable_upload", reason=f"The call cannot be read: {reason}"))
