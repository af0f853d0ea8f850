"""The real server, in a process of its own on loopback, and a plain client for it."""

import http.client
import json
import re
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from tests.support.commands import COMMAND, environment, run
from tests.support.libraries import DOWNLOAD, write
from upi_gen import resolve, to_json
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.catalog import example

TOKEN = "a-secret-for-these-tests"
SWAP_UPI = "QZLD2DP407JN"
"""That of `swap()`."""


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
    process: subprocess.Popen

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
def serving(*arguments, command=(*COMMAND, "serve", "--port", "0"), **variables):
    """Start the server on a free port. Whatever it is sent, it must log no traceback."""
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
    run("import", "--library", folder / "dsb.db", DOWNLOAD, *more)
    return folder / "dsb.db"
