"""The real server on loopback, in a thread or in a process of its own, and a plain client."""

import http.client
import json
import re
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager, nullcontext
from decimal import Decimal
from pathlib import Path
from threading import Thread
from typing import NamedTuple
from urllib.parse import urlencode

from tests.support.commands import COMMAND, environment
from tests.support.libraries import DOWNLOAD, write
from upi_gen import resolve, to_json
from upi_gen.formats.json.text import dumps
from upi_gen.library import Library
from upi_gen.pipeline.catalog import example
from upi_gen.service import server as listening
from upi_gen.service.app import create_app

TOKEN = "a-secret-for-these-tests"
SWAP_UPI = "QZLD2DP407JN"
"""That of `swap()`."""
EXPORT = Path(listening.__file__).with_name("static") / "blotter" / "example-export.csv"


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self):
        body = json.loads(self.content, parse_float=Decimal)
        assert body["responseCode"] == self.status
        assert self.status == 200 or body["message"].startswith("Error: ")
        return body

    @property
    def refusal(self):
        return self.status, self.json["problems"][0]["code"]


class Server(NamedTuple):
    port: int
    process: subprocess.Popen | None = None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60))

    def call(self, method, path, body=None, headers=(), **query):
        with self.connect() as connection:
            target = f"{path}?{urlencode(query)}" if query else path
            connection.request(method, target, body, dict(headers))
            return reply_on(connection)

    def get(self, path, headers=(), **query):
        return self.call("GET", path, None, headers, **query)

    def post(self, request, headers=(), **query):
        return self.call("POST", "/api/records", dumps({"record": request}), headers, **query)


def reply_on(connection):
    response = connection.getresponse()
    return Reply(response.status, response.headers, response.read())


@contextmanager
def serving(path=None, *, issue=False, **options):
    """Serve a library from a thread, on a free port. Whatever it is sent, it must raise nothing."""
    raised = []

    async def watched(scope, receive, send):
        try:
            await app(scope, receive, send)
        except Exception as error:
            raised.append(error)
            raise

    with (
        Library.open(path, create=issue) if path else nullcontext() as library,
        listening.listen(listening.look_up("127.0.0.1", 0)) as listener,
    ):
        app = create_app(library, library_name=path and path.name, issue=issue, **options)
        server = listening.server_for(watched)
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield Server(listener.getsockname()[1])
        finally:
            server.should_exit = True
            thread.join(60)
    assert raised == []


@contextmanager
def spawned(*arguments, command=(*COMMAND, "serve", "--port", "0"), **variables):
    """Run the command on a free port. Whatever it is sent, it must log no traceback."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "stderr")
        with log.open("wb") as stream:
            process = subprocess.Popen(
                [*command, *map(str, arguments)],
                stderr=stream,
                env=environment(**{"UPI_GEN_TOKEN": "", **variables}),
            )
        try:
            deadline = time.monotonic() + 60
            while not (started := re.search(r"http://127\.0\.0\.1:(\d+)/", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline
                time.sleep(0.02)
            yield Server(int(started[1]), process)
        finally:
            process.terminate()
            process.wait(60)
        assert "Traceback" not in log.read_text(), log.read_text()


def swap(**attributes):
    """Fixed against six-month EURIBOR, but for the attributes given."""
    request = example("Rates.Swap.Fixed_Float")
    return request | {"Attributes": request["Attributes"] | attributes}


def record_of(request, reference=None):
    return to_json(resolve(request, reference).unwrap().record)


def new_library(folder, *records):
    """A library of the records that the docs show, which the DSB issued, and of `records`."""
    more = [write(folder / "more.records", records)] if records else []
    with Library.open(folder / "dsb.db", create=True) as library:
        library.import_files(DOWNLOAD, *more, report=lambda finding: None)
    return folder / "dsb.db"
