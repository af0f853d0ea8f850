"""Uploads, and many callers at once."""

import csv
import io
import json
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import count, cycle
from select import select
from unittest.mock import patch

import pytest
from openpyxl import load_workbook
from xlsxwriter import Workbook

from tests.support.commands import COMMAND, EXAMPLES, environment, eventually, run
from tests.support.libraries import RECORDS, write
from tests.support.samples import with_identifier
from tests.support.server import (
    SWAP_UPI,
    new_library,
    record_of,
    reply_on,
    serving,
    spawned,
    swap,
)
from upi_gen import request_from_record
from upi_gen.rules.identifiers import UPI_ALPHABET, upi_check_character

TRADES = (EXAMPLES / "trades.csv").read_bytes()
CLIENTS = 16


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("load")
    (made / "uploads").mkdir()
    return made


@pytest.fixture(scope="module")
def server(folder):
    with (
        patch.object(tempfile, "tempdir", str(folder / "uploads")),
        serving(new_library(folder), issue=True) as running,
    ):
        yield running


def upload(server, content, name, **options):
    return server.call("POST", "/api/blotters", content, name=name, **options)


def test_an_upload_comes_back_as_the_command_line_checks_it_and_issues_nothing(server, folder):
    checked = folder / "checked.csv"
    run("resolve", EXAMPLES / "trades.csv", "--library", folder / "dsb.db", "-o", checked)
    reply = upload(server, TRADES, "trades.csv")
    assert reply.content == checked.read_bytes()
    assert 'filename="trades-checked.csv"' in reply.headers["Content-Disposition"]
    assert set(json.loads(reply.headers["Blotter-Counts"])) == {"found", "derived", "rejected"}


def test_a_workbook_comes_back_as_one_with_the_sheet_and_product_asked_for(server):
    content = io.BytesIO()
    with Workbook(content) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Nothing here"])
        sheet = book.add_worksheet("Swaps")
        sheet.write_row(0, 0, list(swap()["Attributes"]))
        sheet.write_row(1, 0, list(swap()["Attributes"].values()))
    options = {"sheet": "Swaps", "product": "Rates.Swap.Fixed_Float"}
    reply = upload(server, content.getvalue(), "Été.xlsx", **options)
    sheet = load_workbook(io.BytesIO(reply.content)).active
    assert SWAP_UPI in list(sheet.values)[1]


def test_an_upload_comes_back_with_its_warnings(server):
    assert json.loads(upload(server, TRADES, "a.csv").headers["Blotter-Warnings"]) == []
    reply = upload(server, TRADES.replace(b"000101", "Сделка".encode("cp1251")), "a.csv")
    (warning,) = json.loads(reply.headers["Blotter-Warnings"])
    assert warning.startswith("a.csv: line 2 is not UTF-8")


@pytest.mark.parametrize(
    "name",
    ["../../up.csv", "..", "a\0\r\nb.csv", "\N{GOTHIC LETTER AHSA}" * 200],
    ids=["up", "dots", "controls", "long"],
)
def test_an_uploads_name_is_never_a_path_and_its_files_are_removed(server, folder, name):
    reply = upload(server, TRADES, name)
    assert len(list(csv.reader(io.StringIO(reply.content.decode())))) == TRADES.count(b"\n")
    eventually(lambda: not any((folder / "uploads").iterdir()))
    assert not (folder / "up.csv").exists()


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short", b"a,b\n1,2\n"])
def test_a_file_that_is_no_blotter_is_refused_under_its_own_name(server, folder, content):
    reply = upload(server, content, "trades.xlsx")
    assert reply.refusal == (400, "unreadable_upload")
    assert "trades.xlsx" in reply.json["message"]
    assert str(folder) not in reply.json["message"]


def test_slow_uploads_stall_nobody_and_an_abandoned_one_leaves_nothing(server, folder):
    with ExitStack() as stack:
        slow = [stack.enter_context(server.connect()) for _ in range(50)]
        for connection in slow:
            length = {"Content-Length": str(len(TRADES))}
            connection.request("POST", "/api/blotters?name=slow.csv", TRADES[:20], length)
        assert server.post(swap()).json["status"] == "found"
        assert server.get("/api/search", query=SWAP_UPI).json["totalResults"] == 1
        quick = upload(server, TRADES, "quick.csv")
        slow[0].send(TRADES[20:])
        assert reply_on(slow[0]).content == quick.content
    eventually(lambda: not any((folder / "uploads").iterdir()))


def test_a_server_stopped_during_an_upload_says_so_and_leaves_nothing(tmp_path):
    hasty = "from upi_gen import cli; from upi_gen.service import server; server._GRACE = 0.1"
    command = [sys.executable, "-c", f"{hasty}; cli.main()", "serve", "--port", "0"]
    with spawned(command=command, TMPDIR=tmp_path) as stopped, stopped.connect() as connection:
        connection.request("POST", "/api/blotters?name=slow.csv", b"a", {"Content-Length": "2"})
        eventually(lambda: any(tmp_path.glob("upi-gen-*")))
        stopped.process.terminate()
        assert reply_on(connection).refusal == (503, "server_fault")
        assert stopped.process.wait(60) == 0
    assert list(tmp_path.iterdir()) == []


def test_callers_that_wait_to_issue_keep_no_reader_waiting(server, folder):
    body = json.dumps({"record": swap(NotionalCurrency="PLN")})
    with ExitStack() as stack:
        waiting = [stack.enter_context(server.connect()) for _ in range(50)]
        with closing(sqlite3.connect(folder / "dsb.db", isolation_level=None)) as importer:
            importer.execute("PRAGMA journal_mode = WAL")
            importer.execute("BEGIN IMMEDIATE")
            for connection in waiting:
                connection.request("POST", "/api/records", body)
            assert server.post(swap()).json["status"] == "found"
            assert server.get("/api/search", query="PLN").json["totalResults"] == 0
        codes = {reply_on(each).json["record"]["Identifier"]["UPI"] for each in waiting}
    assert server.get("/api/search", query="PLN").json["sandbox"] == list(codes)


def test_reads_that_wait_for_a_lock_keep_no_other_call_waiting(tmp_path):
    library, body = new_library(tmp_path), json.dumps({"record": swap()})
    reads = [
        ("POST", "/api/records", body),
        ("POST", "/api/records?nearest=true", body),
        ("GET", f"/api/records/{SWAP_UPI}"),
        ("GET", f"/api/search?query={SWAP_UPI}"),
    ]
    with serving(library) as server, ExitStack() as stack:
        waiting = [stack.enter_context(server.connect()) for _ in range(60)]
        with closing(sqlite3.connect(library, isolation_level=None)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            for connection, read in zip(waiting, cycle(reads)):
                connection.request(*read)
            assert server.post(swap(DeliveryType=7)).refusal == (400, "wrong_type")
            for path in ("/", "/api/schemas?names", "/page/forms/Rates.Swap.Basis"):
                assert server.get(path).status == 200
            assert select([each.sock for each in waiting], [], [], 0)[0] == []
        for reply in map(reply_on, waiting):
            assert reply.json.get("records", [reply.json.get("record")]) == [RECORDS[SWAP_UPI]]


def made_up_records(how_many):
    """Swaps on terms of 1 day and up, in each currency in turn. Their codes are made up."""
    for number in range(how_many):
        currency, days = ["CHF", "SEK", "NOK", "DKK", "JPY", "CAD"][number % 6], number // 6 + 1
        request = swap(
            NotionalCurrency=currency, ReferenceRateTermValue=days, ReferenceRateTermUnit="DAYS"
        )
        body = "QZ" + "".join(UPI_ALPHABET[int(digit)] for digit in f"{number:09}")
        yield with_identifier(record_of(request), body + upi_check_character(body))


def test_sixteen_clients_get_right_answers_while_an_import_runs(tmp_path):
    library, old, new = (
        new_library(tmp_path),
        list(RECORDS.values()),
        list(made_up_records(5_000)),
    )
    command = [*COMMAND, "import", "--library", library, write(tmp_path / "new", new)]

    def client(number):
        """Ask until the import is over, and say in which states it saw the library."""
        totals = set()
        for turn in count(number):
            is_last = importer.poll() is not None
            stored, arriving = old[turn % len(old)], new[turn * 97 % len(new)]
            assert server.post(request_from_record(stored)).json["record"] == stored
            assert (
                server.get(f"/api/records/{stored['Identifier']['UPI']}").json["record"] == stored
            )
            assert server.post(swap(DeliveryType=turn)).refusal == (400, "wrong_type")
            answer = server.post(request_from_record(arriving)).json["record"]
            if not (answer["Identifier"]["UPI"] or is_last):
                answer["Identifier"] = arriving["Identifier"]
            assert answer == arriving
            totals.add(server.get("/api/search", pageSize=1).json["totalResults"])
            if is_last:
                break
        return totals

    with (
        serving(library) as server,
        subprocess.Popen(command, env=environment(), stderr=subprocess.DEVNULL) as importer,
        ThreadPoolExecutor(CLIENTS) as pool,
    ):
        seen = set().union(*pool.map(client, range(CLIENTS)))
    assert importer.returncode == 0
    assert seen == {len(old), len(old) + len(new)}
