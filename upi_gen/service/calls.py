"""Reading a call's parameters and body, within the limits."""

import asyncio
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from contextlib import suppress
from urllib.parse import parse_qsl

from starlette.requests import ClientDisconnect, Request

from upi_gen.formats.json.text import JsonError, loads
from upi_gen.hints import did_you_mean
from upi_gen.problems import pointer, problem, quote
from upi_gen.service import limits
from upi_gen.service.replies import CONTEXT, Refusal

RECORDS = "/api/records"
_LARGEST_COUNT = 10**9


class Parameters:
    """A query string. A parameter that the route lacks is refused, never passed over."""

    def __init__(self, request: Request, *known: str) -> None:
        query = request.scope["query_string"]
        pairs = parse_qsl(query.decode(errors="replace"), keep_blank_values=True) if query else []
        self.given: dict[str, str] = dict(pairs)
        if CONTEXT in self.given:
            request.scope.setdefault(CONTEXT, _context(self.given[CONTEXT]))
        for name in self.given:
            if name not in known and name != CONTEXT:
                raise bad_parameter(name, "is not one of this route's", did_you_mean(name, known))
            if sum(name == other for other, _ in pairs) > 1:
                raise bad_parameter(name, "is given twice")

    def flag(self, name: str, *, default: bool = False) -> bool:
        if name not in self.given:
            return default
        text = self.given[name].lower()
        if text not in ("true", "false"):
            raise bad_parameter(name, "must be true or false")
        return text == "true"

    def count(self, name: str, *, default: int, least: int = 1, most: int = _LARGEST_COUNT) -> int:
        text = self.given.get(name) or str(default)
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise bad_parameter(name, f"must be a whole number from {least} to {most}")
        return int(text)


def bad_parameter(name: str, reason: str, hint: str | None = None) -> Refusal:
    return Refusal(400, problem("bad_parameter", hint=hint, name=quote(name), reason=reason))


class Body:
    """A body as it comes. One that declares itself too large is refused before it is read."""

    def __init__(self, request: Request, limit: int) -> None:
        self.has_more = True
        self._receive = request.receive
        self._limit = limit
        self._size = 0
        self._check(int(dict(request.scope["headers"]).get(b"content-length", 0)))

    async def chunk(self) -> bytes:
        try:
            async with asyncio.timeout(limits.LONGEST_SILENCE):
                message = await self._receive()
        except TimeoutError:
            stalled = problem("upload_stalled", seconds=limits.LONGEST_SILENCE)
            raise Refusal(408, stalled, {"Connection": "close"}) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk: bytes = message.get("body", b"")
        self.has_more = message.get("more_body", False)
        self._size += len(chunk)
        self._check(self._size)
        return chunk

    async def whole(self) -> bytes:
        chunks = []
        while self.has_more:
            chunks.append(await self.chunk())
        return b"".join(chunks)

    def _check(self, size: int) -> None:
        if size > self._limit:
            raise Refusal(413, problem("body_too_large", limit=f"{self._limit:,}"))


async def posted_record(request: Request) -> object:
    content = await Body(request, limits.LARGEST_BODY).whole()
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        raise Refusal(400, problem("invalid_json", reason="it is in UTF-16. Send it as UTF-8"))
    try:
        body = loads(content)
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


async def take_context(request: Request) -> None:
    """Read what context a call has, for a refusal to give back, and mind no fault in the rest."""
    with suppress(Refusal, ClientDisconnect):
        if request.method == "POST" and request.scope["path"] == RECORDS:
            await posted_record(request)
    with suppress(Refusal):
        Parameters(request)


def _context(text: str) -> object:
    try:
        return loads(text)
    except JsonError:
        return text
