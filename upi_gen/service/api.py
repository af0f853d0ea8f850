"""The DSB's routes (REST Rules of Engagement v3.07), with our own keys beside theirs."""

from functools import cache

from anyio import CapacityLimiter, to_thread
from starlette.requests import Request
from starlette.responses import Response

from upi_gen.description import schemas
from upi_gen.formats.json.text import JsonError, loads
from upi_gen.hints import did_you_mean
from upi_gen.library import Library, Page
from upi_gen.library.queries.search import paths_named
from upi_gen.pipeline.answers import Answer, Resolver, problem_json
from upi_gen.problems import Problem, pointer, problem, quote
from upi_gen.reference import Json
from upi_gen.rules.identifiers import why_not_a_upi
from upi_gen.service import limits, queries
from upi_gen.service.calls import Body, Parameters, bad_parameter
from upi_gen.service.replies import CONTEXT, Refusal, message_of, reply


class Api:
    """The handlers. Starlette gives each plain one a thread, and runs the others in its loop."""

    def __init__(self, library: Library | None, *, issue: bool) -> None:
        self.library = library
        self.issue = issue
        self._resolver = cache(self._new_resolver)
        # An import keeps a writer waiting. Those that wait must not use up the readers' threads.
        self._one_writer = CapacityLimiter(1)

    async def post_record(self, request: Request) -> Response:
        record = await _posted_record(request)
        parameters = Parameters(request, "create", "strict", "explain", "nearest")
        create = parameters.flag("create", default=True) and self.issue
        options = parameters.flag("strict"), parameters.flag("explain")
        # An answer takes less time than handing it to a thread would. Writing and searching do not.
        if parameters.flag("nearest"):
            answer = await to_thread.run_sync(self._resolver(*options, nearest=True).answer, record)
        else:
            answer = self._resolver(*options).answer(record)
        if create and (answer.parent or answer).status == "derived":
            issuing = self._resolver(*options, issue=True).answer
            answer = await to_thread.run_sync(
                issuing, record, limiter=self._one_writer, abandon_on_cancel=True
            )
        return _answered(request, answer)

    async def get_record(self, request: Request) -> Response:
        Parameters(request)
        upi = request.path_params["upi"]
        stored = self.library.record(upi) if self.library else None
        if stored is None:
            flaw = why_not_a_upi(upi)
            hint = None if self.library else problem("no_library").message
            raise not_found("UPI", upi, f"It is malformed: {flaw}" if flaw else hint)
        notices = [problem("sandbox_code", "/Identifier/UPI", upi=upi)] if stored.sandbox else []
        body = {
            "message": "Success",
            "status": "issued" if stored.sandbox else "found",
            "record": stored.json,
            "notices": list(map(problem_json, notices)),
        }
        return reply(request.scope, body)

    def search(self, request: Request) -> Response:
        parameters = Parameters(request, "query", "pageSize", "pageNum")
        text = parameters.given.get("query", "")
        size = parameters.count("pageSize", default=limits.LARGEST_PAGE, most=limits.LARGEST_PAGE)
        number = parameters.count("pageNum", default=1)
        page, notices = self._find(queries.parse(text), number, size)
        body = {
            "query": text,
            "pageNum": number,
            "pageSize": size,
            "totalResults": page.total,
            "records": [stored.json for stored in page.records],
            "sandbox": [stored.upi for stored in page.records if stored.sandbox],
            "notices": list(map(problem_json, notices)),
        }
        return reply(request.scope, body)

    def get_schemas(self, request: Request) -> Response:
        given = Parameters(request, "names", "schemaName").given
        if ("names" in given) == ("schemaName" in given):
            raise bad_parameter("names", 'or "schemaName" is needed, and not both')
        if "names" in given:
            return reply(request.scope, {"names": schemas.names()})
        name = given["schemaName"]
        schema = schemas.schema_named(name)
        if schema is None:
            raise not_found("Schema", name, did_you_mean(name, schemas.names()))
        return reply(request.scope, {"schemas": {name: schema}})

    def _new_resolver(self, strict: bool, explain: bool, **others: bool) -> Resolver:
        return Resolver(
            library=self.library, reference=None, strict=strict, explain=explain, **others
        )

    def _find(self, query: queries.Query, number: int, size: int) -> tuple[Page, list[Problem]]:
        if self.library is None:
            return Page(0, []), [problem("no_library")]
        page = self.library.search(*query, page=number, page_size=size)
        if page.total:
            return page, []
        paths = self.library.paths()
        names = [path.rpartition("/")[2] for path in paths]
        return page, [
            problem("field_not_stored", hint=did_you_mean(name, names), name=quote(name))
            for name, _ in query.fields
            if not paths_named(name, paths)
        ]


def not_found(what: str, name: str, hint: str | None = None) -> Refusal:
    return Refusal(404, problem("not_found_here", hint=hint, what=what, name=quote(name)))


async def _posted_record(request: Request) -> object:
    try:
        body = loads(await Body(request, limits.LARGEST_BODY).whole())
    except JsonError as error:
        raise Refusal(400, error.problem) from None
    if isinstance(body, dict) and CONTEXT in body:
        request.scope[CONTEXT] = body.pop(CONTEXT)
    if not isinstance(body, dict) or "record" not in body:
        raise Refusal(400, problem("bad_envelope"))
    record = body.pop("record")
    for key in body:
        hint = f"It may have a {CONTEXT} beside it, and no {quote(key)}"
        raise Refusal(400, problem("bad_envelope", pointer("", key), hint=hint))
    return record


def _answered(request: Request, answer: Answer) -> Response:
    body = _as_the_dsb_has_it(answer.json(""))
    if answer.record is None:
        return reply(request.scope, {"message": message_of(answer.problems[0]), **body}, 400)
    return reply(request.scope, body)


def _as_the_dsb_has_it(answer: Json) -> Json:
    """With an empty code in a record that has none, and no `record` at all for a rejection."""
    del answer["source"]
    if answer["status"] == "rejected":
        del answer["record"]
    elif answer["status"] == "derived":
        has_upi = answer["record"]["Header"]["Level"] == "UPI"
        answer["record"] |= {"Identifier": {"UPI": ""}} if has_upi else {"ISIN": {"ISIN": ""}}
    if "parent" in answer:
        _as_the_dsb_has_it(answer["parent"])
    return answer
