"""Listening on an address, and running an application there until it is told to stop."""

import ipaddress
import socket
from typing import NamedTuple

import uvicorn
from starlette.types import ASGIApp

from upi_gen.service import limits

_GRACE = 3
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
    config = uvicorn.Config(
        app,
        http="h11",  # The parser whose limit on headers can be set.
        h11_max_incomplete_event_size=limits.LARGEST_HEAD,
        ws="none",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
        access_log=False,
        log_level="warning",
        timeout_graceful_shutdown=_GRACE,
    )
    uvicorn.Server(config).run([listener])
