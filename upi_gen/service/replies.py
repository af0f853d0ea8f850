"""Replies in the DSB's envelope: a `responseCode`, and the caller's context back unchanged."""

import json
from collections.abc import Mapping

from starlette.responses import Response
from starlette.types import Scope

from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import problem_json
from upi_gen.problems import Problem
from upi_gen.reference import Json

CONTEXT = "requestContext"
"""Its key in a call, in a reply, and in the scope that carries it from one to the other."""


class Refusal(Exception):
    """Ends a call with an error."""

    def __init__(self, status: int, found: Problem, headers: Mapping[str, str] | None = None):
        super().__init__(found.message)
        self.status = status
        self.problem = found
        self.headers = headers

    def reply(self, scope: Scope) -> Response:
        body = {"message": message_of(self.problem), "problems": [problem_json(self.problem)]}
        return reply(scope, body, self.status, self.headers)


def reply(
    scope: Scope, body: Json, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    envelope = {"responseCode": status, **body}
    if CONTEXT in scope:
        envelope[CONTEXT] = scope[CONTEXT]
    return Response(_encode(envelope), status, headers, "application/json")


def message_of(found: Problem) -> str:
    """A problem as the REST API words it, which is always after `Error: `."""
    return f"Error: {found.message.removeprefix('Error: ')}"


def _encode(envelope: Json) -> bytes:
    try:
        return dumps(envelope)
    except UnicodeEncodeError:
        return _escaped(envelope).encode()


def _escaped(value: object) -> str:
    """JSON in ASCII. A context may hold half a surrogate pair, which UTF-8 cannot."""
    if isinstance(value, dict):
        members = (f"{_escaped(key)}:{_escaped(each)}" for key, each in value.items())
        return f"{{{','.join(members)}}}"
    if isinstance(value, list):
        return f"[{','.join(map(_escaped, value))}]"
    return json.dumps(value) if isinstance(value, str) else dumps(value).decode()
