"""Requests a second through `POST /api/records`, beside a bare Starlette route.

    python -m tests.benchmarks.service [--requests N] [--rounds N]

Both run in the same uvicorn on loopback, and get the same bodies over 16 connections. The bare
route returns a constant, and does not parse what it is sent. The requests go round all the UPI
products. No two are alike, and half are in the library.
"""

import argparse
import selectors
import socket
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route

from tests.support.commands import run
from tests.support.samples import Sampler, random_upi, with_identifier
from tests.support.server import new_library, record_of, spawned
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.catalog import products
from upi_gen.service import server

CONNECTIONS = 16
TURN = 1_000


def serve_bare():
    async def endpoint(request):
        await request.body()
        return JSONResponse({"responseCode": 200})

    listener = server.listen(server.look_up("127.0.0.1", 0))
    print(server.url_of(listener), file=sys.stderr, flush=True)
    server.run(Starlette(routes=[Route("/api/records", endpoint, methods=["POST"])]), listener)


def workload(folder, count):
    """A library, and calls whose requests are all valid against it."""
    sampler = Sampler(seed=8)
    requests = list(sampler.distinct(count, [each for each in products() if each.has_upi]))
    stored = [
        with_identifier(record_of(request, sampler.reference), random_upi(sampler.rng))
        for request in sampler.rng.sample(requests, count // 2)
    ]
    path = new_library(folder, *sampler.swaps, *stored)
    mappings = folder / "ids.csv"
    rows = (f"{source},{id_},{isin}\n" for (source, id_), isin in sampler.isins.items())
    mappings.write_text("source,id,isin\n" + "".join(rows))
    run("import", "--library", path, mappings)
    head = b"POST /api/records HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
    bodies = (dumps({"record": request}) for request in requests)
    return path, [head % len(body) + body for body in bodies]


def rates(ports, calls):
    """One round. The servers take short turns, so that a busy moment favours neither."""
    turns = [
        [seconds(port, calls[start : start + TURN]) for port in ports]
        for start in range(0, len(calls), TURN)
    ]
    return [len(calls) / sum(times) for times in zip(*turns, strict=True)]


def seconds(port, calls):
    """Send each call once. The client is bare sockets, so that the server is what is measured."""
    waiting, left = iter(calls), len(calls)
    with selectors.DefaultSelector() as selector, ExitStack() as stack:
        start = time.perf_counter()
        for _ in range(CONNECTIONS):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(connection, selectors.EVENT_READ, bytearray())
            connection.sendall(next(waiting, b""))
        while left:
            ready = selector.select(timeout=60)
            assert ready, "the server stopped answering"
            for key, _ in ready:
                received = key.fileobj.recv(65536)
                assert received, "the server closed a connection"
                key.data.extend(received)
                if is_whole(key.data):
                    assert key.data.startswith(b"HTTP/1.1 200"), key.data
                    key.data.clear()
                    key.fileobj.sendall(next(waiting, b""))
                    left -= 1
        return time.perf_counter() - start


def is_whole(reply):
    head, ended, body = reply.partition(b"\r\n\r\n")
    return ended and len(body) == int(head.partition(b"content-length:")[2].split()[0])


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--requests", type=int, default=5_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--bare", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.bare:
        serve_bare()
        return
    with (
        tempfile.TemporaryDirectory() as folder,
        spawned(command=[sys.executable, "-m", __spec__.name, "--bare"]) as bare,
    ):
        library, calls = workload(Path(folder), options.requests)
        with spawned("--library", library) as ours:
            # The first round is not counted: in it each product is imported.
            _, *rounds = [rates([bare.port, ours.port], calls) for _ in range(options.rounds + 1)]
    ratios = [ours / bare for bare, ours in rounds]
    print(f"bare Starlette route {median(bare for bare, _ in rounds):8,.0f} requests a second")
    print(f"upi-gen serve        {median(ours for _, ours in rounds):8,.0f} requests a second")
    print(f"ratio                {median(ratios):8.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main()
