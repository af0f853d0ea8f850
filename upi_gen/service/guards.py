"""Who may call: not some site that the user's browser shows, nor a stranger on the network."""

import base64
import hmac
from collections.abc import Collection, Mapping

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from upi_gen.problems import problem, quote
from upi_gen.service import limits
from upi_gen.service.calls import take_context
from upi_gen.service.replies import Refusal

_LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
_POLICY = (
    b"content-security-policy",
    b"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    b"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    b"require-trusted-types-for 'script'",
)
_NO_SNIFFING = b"x-content-type-options", b"nosniff"
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="upi-gen: the password is the token"'}


class Guards:
    """ASGI middleware that refuses a call before it reaches a route."""

    def __init__(self, app: ASGIApp, hosts: Collection[str], token: str | None) -> None:
        self.app = app
        self.hosts = _LOOPBACK_NAMES | set(map(host_name, hosts))
        self.token = token and token.encode(errors="surrogateescape")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A policy has nothing to do in the API's JSON, and a long header is slow to send.
        added = [_NO_SNIFFING] if scope["path"].startswith("/api/") else [_NO_SNIFFING, _POLICY]

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *added]
            await send(message)

        refusal = self._refusal(scope)
        if refusal and refusal.status == 401:  # It has the caller's context (REST guide §4.4).
            await take_context(Request(scope, receive))
        app = refusal.reply(scope) if refusal else self.app
        await app(scope, receive, send_with_policy)

    def _refusal(self, scope: Scope) -> Refusal | None:
        headers = dict(scope["headers"])
        host = headers.get(b"host", b"").decode("latin-1")
        # A site can point a name of its own at this machine, and so read the replies as its own.
        if (name := host_name(host)) not in self.hosts and name != scope["server"][0]:
            return Refusal(403, problem("foreign_host", host=quote(host)))
        if scope["method"] not in ("GET", "HEAD") and _is_cross_site(headers):
            return Refusal(403, problem("cross_site"))
        if len(scope["query_string"]) > limits.LONGEST_QUERY_STRING:
            return Refusal(414, problem("query_too_long", limit=f"{limits.LONGEST_QUERY_STRING:,}"))
        if self.token and not hmac.compare_digest(_credential(headers), self.token):
            return Refusal(401, problem("no_token"), _CHALLENGE)
        return None


def host_name(host: str) -> str:
    """A Host header without its port.

    >>> host_name("LocalHost:8000"), host_name("[::1]:8000"), host_name("[::1]")
    ('localhost', '::1', '::1')
    """
    name, _, port = host.rpartition(":")
    return (name if port.isdigit() else host).strip("[]").lower()


def _is_cross_site(headers: Mapping[bytes, bytes]) -> bool:
    """Browsers say whose page a call is from. Other clients send neither header."""
    if headers.get(b"sec-fetch-site", b"none") not in (b"same-origin", b"none"):
        return True
    origin = headers.get(b"origin")
    return origin is not None and origin.partition(b"://")[2].lower() != headers[b"host"].lower()


def _credential(headers: Mapping[bytes, bytes]) -> bytes:
    """A bearer's token, or the password in `user:password`, with `Basic` or bare (guide §2.1)."""
    scheme, space, value = headers.get(b"authorization", b"").partition(b" ")
    if not space:
        scheme, value = b"basic", scheme
    if scheme.lower() != b"basic":
        return value.strip() if scheme.lower() == b"bearer" else b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except ValueError:
        return b""
