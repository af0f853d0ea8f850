"""Listening on an address, and running an application there until it is told to stop."""

import asyncio
import ipaddress
import socket
from contextlib import suppress
from typing import NamedTuple

import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from upi_gen.problems import problem
from upi_gen.service import limits
from upi_gen.service.replies import Refusal

_GRACE = 2
"""Seconds that calls under way get when the server is stopped."""


class Address(NamedTuple):
    family: socket.AddressFamily
    ip: str
    port: int

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.ip).is_loopback


def look_up(host: str, port: int) -> Address:
    """The one address that a host stands for, so that what is checked is what is bound."""
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return min(Address(family, str(place[0]), port) for family, _, _, _, place in found)


def listen(address: Address) -> socket.socket:
    listener = socket.create_server((address.ip, address.port), family=address.family)
    # asyncio sets this only on sockets of its own making. Without it each reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    ip, port = listener.getsockname()[:2]
    host = "localhost" if ipaddress.ip_address(ip).is_unspecified else ip
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def run(app: ASGIApp, listener: socket.socket) -> None:
    server_for(app).run([listener])


def server_for(app: ASGIApp) -> uvicorn.Server:
    async def until_stopped(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await app(scope, receive, send)
        except asyncio.CancelledError:
            # The grace has run out. Left to uvicorn, each call would be logged with a traceback.
            stopping = Refusal(503, problem("server_fault", reason="The server is stopping"))
            with suppress(RuntimeError):  # Its own reply had begun.
                await stopping.reply(scope)(scope, receive, send)

    config = uvicorn.Config(
        until_stopped,
        http=_Connection,
        h11_max_incomplete_event_size=limits.LARGEST_HEAD,
        ws="none",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
        access_log=False,
        log_level="warning",
        timeout_graceful_shutdown=_GRACE,
    )
    return uvicorn.Server(config)


class _Connection(H11Protocol):
    """The parser whose limit on headers can be set. Left alone, it waits for them for ever."""

    _hang_up: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._time_silence()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        self._time_silence()

    def _time_silence(self) -> None:
        if self._hang_up:
            self._hang_up.cancel()
        if self.cycle is None or self.cycle.response_complete:
            self._hang_up = self.loop.call_later(limits.LONGEST_SILENCE, self.transport.close)
