"""The DSB's routes (REST Rules of Engagement v3.07), with our own keys beside theirs."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from starlette.requests import Request
from starlette.responses import Response

from upi_gen.description import schemas
from upi_gen.hints import did_you_mean
from upi_gen.library import Library, LibraryLocked
from upi_gen.pipeline.answers import Answer, Resolver, problem_json
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Json
from upi_gen.rules.identifiers import OTC_PREFIX, why_not_a_upi
from upi_gen.service import limits, queries
from upi_gen.service.calls import Parameters, bad_parameter, posted_record
from upi_gen.service.replies import CONTEXT, Refusal, message_of, reply
from upi_gen.service.search import find

T = TypeVar("T")


class Api:
    """The handlers. Starlette gives each plain one a thread, and runs the others in its loop.

    A look-up takes less time than handing it to a thread would, so it is tried in the loop, through
    a reader that never waits. Only one that meets a lock goes to a thread.
    """

    def __init__(self, library: Library | None, *, issue: bool) -> None:
        self.library = library
        self.issue = issue
        self._impatient = library and library.impatient()
        # Calls that wait for a lock must not use up the threads of those that need none.
        self._readers = CapacityLimiter(limits.READERS_AT_ONCE)
        self._one_writer = CapacityLimiter(1)

    async def post_record(self, request: Request) -> Response:
        record = await posted_record(request)
        parameters = Parameters(request, "create", "strict", "explain", "nearest")
        create = parameters.flag("create", default=True) and self.issue
        strict, explain = parameters.flag("strict"), parameters.flag("explain")
        nearest = parameters.flag("nearest")

        def answer_from(library: Library | None, *, issue: bool = False) -> Answer:
            resolver = Resolver(
                library=library, strict=strict, explain=explain, nearest=nearest, issue=issue
            )
            return resolver.answer(record)

        answer = await self._read(answer_from, is_slow=nearest)
        if create and (answer.parent or answer).status == "derived":
            issuing = partial(answer_from, self.library, issue=True)
            answer = await _in_a_thread(issuing, self._one_writer)
        return _answered(request, answer)

    async def get_record(self, request: Request) -> Response:
        notices = _totv_notices(Parameters(request, "totv"))
        upi = request.path_params["upi"]
        stored = await self._read(lambda library: library.record(upi) if library else None)
        if stored is None:
            is_isin = upi.startswith(OTC_PREFIX)
            flaw = None if is_isin else why_not_a_upi(upi)
            hint = None if self.library else problem("no_library").message
            raise not_found(
                "ISIN" if is_isin else "UPI", upi, f"It is malformed: {flaw}" if flaw else hint
            )
        if stored.sandbox:
            notices.append(problem("sandbox_code", "/Identifier/UPI", upi=upi))
        body = {
            "message": "Success",
            "status": "issued" if stored.sandbox else "found",
            "record": stored.json,
            "notices": list(map(problem_json, notices)),
        }
        return reply(request.scope, body)

    async def search(self, request: Request) -> Response:
        parameters = Parameters(request, "query", "pageSize", "pageNum", "totv")
        text = parameters.given.get("query", "")
        size = parameters.count("pageSize", default=limits.LARGEST_PAGE, most=limits.LARGEST_PAGE)
        number = parameters.count("pageNum", default=1, least=0)
        on_totv, query = _totv_notices(parameters), queries.parse(text)

        def page_from(library: Library | None) -> Response:
            # The guide counts pages from 1 (§3.6), and gets the first for 0 too (§5.9).
            page, notices = find(library, query, max(number, 1), size)
            body = {
                "query": text,
                "pageNum": number,
                "pageSize": size,
                "totalResults": page.total,
                "records": [stored.json for stored in page.records],
                "sandbox": [stored.upi for stored in page.records if stored.sandbox],
                "notices": list(map(problem_json, (*notices, *on_totv))),
            }
            return reply(request.scope, body)

        return await self._read(page_from, is_slow=True)

    def get_schemas(self, request: Request) -> Response:
        # The guide spells the name's parameter both ways (§3.2).
        given = Parameters(request, "names", "schemaName", "SchemaName").given
        given.pop(CONTEXT, None)
        if len(given) != 1:
            raise bad_parameter("names", 'or "schemaName" is needed, and not both')
        if "names" in given:
            return reply(request.scope, {"names": schemas.names()})
        (name,) = given.values()
        schema = schemas.schema_named(name)
        if schema is None:
            raise not_found("Schema", name, did_you_mean(name, schemas.names()))
        return reply(request.scope, {"schemas": {name: schema}})

    async def _read(self, read: Callable[[Library | None], T], *, is_slow: bool = False) -> T:
        if not is_slow:
            with suppress(LibraryLocked):
                return read(self._impatient)
        return await _in_a_thread(partial(read, self.library), self._readers)


async def _in_a_thread(work: Callable[[], T], threads: CapacityLimiter) -> T:
    """A server that is stopping does not wait for it."""
    return await to_thread.run_sync(work, limiter=threads, abandon_on_cancel=True)


def _totv_notices(parameters: Parameters) -> list[Problem]:
    return [problem("no_totv")] if parameters.flag("totv") else []


def not_found(what: str, name: str, hint: str | None = None) -> Refusal:
    return Refusal(404, problem("not_found_here", hint=hint, what=what, name=quote(name)))


def _answered(request: Request, answer: Answer) -> Response:
    body = _as_the_dsb_has_it(answer.json(""))
    if answer.record is None:
        return reply(request.scope, {"message": message_of(answer.problems[0]), **body}, 400)
    return reply(request.scope, body)


def _as_the_dsb_has_it(answer: Json) -> Json:
    """With an empty code in a record that has none (§5.5), and no `record` for a rejection."""
    del answer["source"]
    if answer["status"] == "rejected":
        del answer["record"]
    elif answer["status"] == "derived":
        has_upi = answer["record"]["Header"]["Level"] == "UPI"
        section, code = ("Identifier", "UPI") if has_upi else ("ISIN", "ISIN")
        now = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime())
        standing = {"Status": "New", "StatusReason": "", "LastUpdateDateTime": now}
        answer["record"][section] = {code: "", **standing}
    if "parent" in answer:
        _as_the_dsb_has_it(answer["parent"])
    return answer
