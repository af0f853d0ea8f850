"""What the page's Blotter tab asks of the server."""

import ast
import base64
import gzip
import json
import re
import tempfile
from functools import reduce
from pathlib import Path
from unittest.mock import patch

import pytest

import upi_gen
from tests.support.commands import EXAMPLES, eventually
from tests.support.server import EXPORT, SWAP_UPI, new_library, serving, swap
from upi_gen.codes.messages import MESSAGES
from upi_gen.pipeline.answers import Resolver
from upi_gen.service import limits
from upi_gen.service.blotters.orders import File, Order, fulfil
from upi_gen.service.phrases import PHRASES

FLAG = re.compile(r"(?<![\w<!-])--[a-z]|`upi-gen ")


@pytest.fixture(scope="module")
def uploads(tmp_path_factory):
    return tmp_path_factory.mktemp("uploads")


@pytest.fixture(scope="module")
def server(tmp_path_factory, uploads):
    library = new_library(tmp_path_factory.mktemp("blotters"))
    with patch.object(tempfile, "tempdir", str(uploads)), serving(library) as running:
        yield running


def send(server, files, **order):
    listed = [{"name": name, "size": len(content)} for name, content in files]
    line = json.dumps({"files": listed, **order}).encode()
    return server.call("POST", "/page/blotters", b"".join([line, b"\n", *(b for _, b in files)]))


def report_in(content):
    *batches, report = map(json.loads, content.splitlines())
    return report | {"rows": [row for batch in batches for row in batch]}


def edit(server, **edit):
    return server.call("POST", "/page/profiles", json.dumps({"name": "firm.toml", **edit}))


def test_files_of_different_kinds_are_checked_together_and_none_is_kept(server, uploads):
    packed = gzip.compress((EXAMPLES / "blotter.csv").read_bytes())
    files = [("../a.csv.gz", packed), ("a.json", json.dumps(swap()).encode())]
    report = report_in(send(server, files).content)
    found = {cells[0]: report["answers"][answer]["upi"] for _, _, answer, cells in report["rows"]}
    assert len(found) == 5
    assert found["a.csv.gz:2"] == found["a.json:1"] == SWAP_UPI
    assert server.get("/page/blotters").status == 405
    eventually(lambda: not any(uploads.iterdir()))


def test_a_date_that_could_be_either_is_read_in_the_order_that_is_set(server):
    content = b"Product,Level,Ccy Pair,Settlement,Expiry Date\n"
    content += b"Foreign_Exchange.Forward.Forward,InstRefDataReporting,EUR/USD,PHYS,03/04/2031\n"

    def complaints(**order):
        (answer,) = report_in(send(server, [("a.csv", content)], **order).content)["answers"]
        return [each for each in answer["problems"] if "day-first" in each["message"]]

    assert complaints()
    assert not complaints(dates="day-first")


def test_past_the_grids_limit_each_status_keeps_its_first_rows_and_its_whole_count(tmp_path):
    source, target = tmp_path / "a.csv", tmp_path / "reply"
    rows = ["Product Type,Ccy Pair,Settlement", *["FX Fwd,EUR/USD,PHYS"] * 3, "FX Fwd,EUR,PHYS"]
    source.write_text("\n".join(rows))
    with patch.object(limits, "MOST_ROWS_SHOWN", 2):
        fulfil(Order([File("a.csv", 0)]), [source], target, Resolver())
    report = report_in(target.read_bytes())
    assert [row[1] for row in report["rows"]] == [2, 3, 5]
    assert [(each["status"], each["count"]) for each in report["answers"]] == [
        ("derived", 3),
        ("rejected", 1),
    ]


def test_a_contract_is_told_from_a_product(server):
    files = [("a.json", (EXAMPLES / "contract.json").read_bytes())]
    files.append(("b.json", json.dumps(swap()).encode()))
    answers = report_in(send(server, files).content)["answers"]
    assert [each["isContract"] for each in answers] == [True, False]


def test_questions_come_largest_first(server):
    questions = report_in(send(server, [("a.csv", EXPORT.read_bytes())]).content)["questions"]
    counts = [each["count"] for each in questions]
    assert counts == sorted(counts, reverse=True)
    assert (questions[0]["field"], questions[0]["suggestion"]) == ("NotionalSchedule", "Constant")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b"", "cannot be read"),
        (b'{"files": []}\n', "files"),
        (b'{"files": [{"name": "a.csv", "size": 9}]}\nabc', "a.csv was cut short"),
        (b'{"files": [{"name": "a.csv", "size": 1}]}\nabc', "longer than its files"),
        (b'{"files": [{"name": "a.csv", "size": 0}], "encoding": "rot13"}\n', "encoding"),
        (b'{"files": [{"name": "a.csv", "size": 0}], "profile": "a = 1"}\n', "profile.toml:1"),
        (b'{"files": [{"name": "a.pdf", "size": 5}]}\n%PDF-', "Error: a.pdf: this is a PDF"),
    ],
)
def test_a_call_that_cannot_be_used_is_refused_with_the_reason(server, body, reason):
    reply = server.call("POST", "/page/blotters", body)
    assert reply.refusal == (400, "unreadable_upload")
    assert reason in reply.json["message"]


def test_a_profile_is_read_in_the_encoding_that_it_was_saved_in(server):
    saved = base64.b64encode('[columns]\r\n"Währung" = "Ccy"\r\n'.encode("utf-16")).decode()
    (entry,) = edit(server, saved=saved).json["entries"]
    assert entry == {
        "place": ["columns", "Währung"],
        "about": 'The column "Währung"',
        "says": "Ccy",
    }


def test_a_mistake_in_a_profile_has_its_line_and_a_wrong_answer_has_none(server):
    assert "firm.toml:2: " in edit(server, text='[columns]\nA = "Colour"').json["message"]
    change = {"type": "answer", "text": "which?", "field": "DeliveryType", "value": "By post"}
    assert edit(server, change=change).json["message"].startswith('Error: "By post" is not')


def test_a_wide_question_names_the_narrow_one_that_its_answer_would_settle_too(server):
    content = b"Product Type,Ccy,Float Index\nIRS,KRW,KRW-CD 91D\nIRS,,\n"
    questions = report_in(send(server, [("a.csv", content)]).content)["questions"]
    narrow, wide = (each for each in questions if each["field"] == "DeliveryType")
    assert (narrow["covers"], wide["covers"]) == ([], [narrow["id"]])


def engines_words():
    """Every message that the page can show, and every string of the code that reads its files."""
    for code, message in MESSAGES.items():
        # The first stops the page itself from loading, and only an import gives the second.
        if code not in ("foreign_host", "disputed_record"):
            yield from filter(None, [message.text, message.hint])
    package = Path(upi_gen.__file__).parent
    for folder in ("formats", "trades", "pipeline", "batch", "service/blotters"):
        # A run's summary is the command line's alone.
        for path in set((package / folder).rglob("*.py")) - {package / "batch/output/summaries.py"}:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            constants = (node for node in nodes if isinstance(node, ast.Constant))
            yield from (str(node.value) for node in constants if node not in docstrings)
    for path in (package / "service/static").rglob("*"):
        if path.suffix in (".js", ".html"):
            yield re.sub(r'"--\w+"', "", path.read_text(encoding="utf-8"))  # Less CSS variables.


def test_no_flag_or_command_reaches_the_page():
    texts = list(engines_words())
    said = (reduce(lambda text, pair: text.replace(*pair), PHRASES.items(), each) for each in texts)
    assert [text for text in said if FLAG.search(text)] == []
    assert [phrase for phrase in PHRASES if not any(phrase in text for text in texts)] == []
