"""Who may call, what a call may cost, and how the command starts and stops.

Every call goes to a server of the test's own on loopback. Other names stand only in headers.
"""

import base64
import re
import shutil
import signal
import socket
import sys

import pytest
from click.testing import CliRunner

from tests.support.commands import run
from tests.support.server import TOKEN, new_library, reply_on, serving, spawned, swap
from upi_gen.cli.commands import serve
from upi_gen.service import files, limits
from upi_gen.service import server as listening


@pytest.fixture(scope="module")
def server():
    with serving(hosts=["upi.example"]) as running:
        yield running


@pytest.fixture(scope="module")
def locked():
    with serving(token=TOKEN) as running:
        yield running


def encoded(credentials):
    return base64.b64encode(credentials.encode()).decode()


def basic(credentials):
    return f"Basic {encoded(credentials)}"


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:80", "[::1]:80", "upi.example:443"])
def test_the_server_answers_to_its_own_names(server, host):
    assert server.post(swap(), {"Host": host}).status == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example:80", "192.0.2.1", ""])
def test_a_foreign_host_header_is_refused_on_every_route(server, host):
    for path in ("/", "/api/search", "/nothing"):
        assert server.get(path, {"Host": host}).refusal == (403, "foreign_host")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_post_from_another_sites_page_is_refused(server, headers):
    assert server.post(swap(), headers).refusal == (403, "cross_site")
    for path in ("/api/blotters", "/page/blotters", "/page/profiles"):
        assert server.call("POST", path, b"", headers).refusal == (403, "cross_site")


def test_a_post_from_our_own_page_is_taken_and_no_other_site_may_read_a_reply(server):
    ours = {"Origin": server.url.rstrip("/"), "Sec-Fetch-Site": "same-origin"}
    assert server.post(swap(), ours).status == 200
    reply = server.get("/api/search", {"Origin": "https://other.example"})
    assert "Access-Control-Allow-Origin" not in reply.headers


def test_the_page_has_a_content_security_policy_and_no_reply_can_be_taken_for_a_page(server):
    for path in ("/", "/static/main.js", "/static/images/icon.svg", "/nothing"):
        headers = server.get(path).headers
        assert "default-src 'none'; script-src 'self';" in headers["Content-Security-Policy"]
    for reply in (server.get("/api/search", query="<b>"), server.post("<b>")):
        assert reply.headers["Content-Type"] == "application/json"
        assert reply.headers["X-Content-Type-Options"] == "nosniff"


def test_a_browser_may_keep_the_pages_files_until_any_of_them_changes(tmp_path, monkeypatch):
    def named():
        with serving() as server:
            page = server.get("/")
            paths = re.findall(r'="(static/[^"]+)"', page.content.decode())
            assert page.headers["Cache-Control"] == "no-cache"
            for path in paths:
                assert "immutable" in server.get(f"/{path}").headers["Cache-Control"]
        return set(paths)

    before = named()
    monkeypatch.setattr(files, "_STATIC", shutil.copytree(files._STATIC, tmp_path / "static"))
    (tmp_path / "static/widgets/dom.js").write_text("// Of another release.")
    assert len(before) > 1
    assert before.isdisjoint(named())


@pytest.mark.parametrize(
    "given", [f"Bearer {TOKEN}", basic(f"anyone:{TOKEN}"), encoded(f"anyone:{TOKEN}")]
)
def test_the_token_is_taken_as_a_bearer_or_as_a_password(locked, given):
    assert locked.post(swap(), {"Authorization": given}).status == 200


@pytest.mark.parametrize(
    "given",
    [
        None,
        "Bearer",
        f"Bearer {TOKEN}x",
        basic(f"{TOKEN}:"),
        "Basic a",
        "Bearer é",
        TOKEN,
        encoded("anyone:wrong"),
    ],
)
def test_a_call_without_the_token_is_refused(locked, given):
    for path in ("/", "/api/search"):
        reply = locked.get(path, {"Authorization": given} if given else {})
        assert reply.refusal == (401, "no_token")
        assert reply.headers["WWW-Authenticate"].startswith("Basic")


def test_a_call_without_the_token_gets_its_context_back(locked):
    """REST guide §4.4."""
    posted = locked.call("POST", "/api/records", '{"record": {}, "requestContext": {"id": 7}}')
    for reply in (posted, locked.get("/api/search", query="a", requestContext='{"id": 7}')):
        assert (reply.status, reply.json["requestContext"]) == (401, {"id": 7})


def test_a_call_without_the_token_is_told_so_whatever_its_body(locked):
    too_large = {"Content-Length": str(limits.LARGEST_BODY + 1)}
    assert locked.call("POST", "/api/records", "{").refusal == (401, "no_token")
    assert locked.call("POST", "/api/records", None, too_large).refusal == (401, "no_token")


@pytest.mark.parametrize(
    ("host", "token", "complaint"),
    [
        ("0.0.0.0", None, "needs a token"),
        ("::", None, "needs a token"),
        ("192.0.2.1", None, "needs a token"),
        ("0.0.0.0", "short", "at least 16 characters"),
        ("0.0.0.0", TOKEN, "would listen on 0.0.0.0"),
        (None, None, "would listen on 127.0.0.1"),
    ],
)
def test_it_listens_on_loopback_by_default_and_elsewhere_only_with_a_token(
    monkeypatch, host, token, complaint
):
    def open_no_socket(address):
        raise OSError(f"would listen on {address.ip}")

    monkeypatch.setattr(listening, "listen", open_no_socket)
    arguments = ["--host", host] if host else []
    result = CliRunner().invoke(serve.command, arguments, env={"UPI_GEN_TOKEN": token})
    assert result.exit_code == 2
    assert complaint in result.stderr


@pytest.mark.parametrize(
    ("path", "limit"),
    [("/api/records", limits.LARGEST_BODY), ("/api/blotters?name=a.csv", limits.LARGEST_UPLOAD)],
)
def test_a_body_that_declares_itself_too_large_is_refused_before_it_is_sent(server, path, limit):
    reply = server.call("POST", path, None, {"Content-Length": str(limit + 1)})
    assert reply.refusal == (413, "body_too_large")


def test_a_body_of_no_declared_size_is_refused_as_it_passes_the_limit(server):
    size = limits.LARGEST_BODY + 1
    with server.connect() as connection:
        connection.putrequest("POST", "/api/records")
        connection.putheader("Transfer-Encoding", "chunked")
        connection.endheaders(b"%x\r\n%s\r\n" % (size, b" " * size))
        assert reply_on(connection).refusal == (413, "body_too_large")


@pytest.mark.parametrize("path", ["/api/records", "/api/blotters?name=a.csv"])
def test_a_body_that_stops_coming_is_given_up(server, monkeypatch, path):
    monkeypatch.setattr(limits, "LONGEST_SILENCE", 0.1)
    reply = server.call("POST", path, b"{", {"Content-Length": "2"})
    assert reply.refusal == (408, "upload_stalled")


@pytest.mark.parametrize("sent", [b"", b"POST /api/records HTTP/1.1\r\nHost: local"])
def test_a_caller_whose_headers_stop_coming_is_hung_up_on(server, monkeypatch, sent):
    monkeypatch.setattr(limits, "LONGEST_SILENCE", 0.1)
    with socket.create_connection(("127.0.0.1", server.port), timeout=20) as connection:
        connection.sendall(sent)
        assert connection.recv(1) == b""


def test_a_long_query_string_and_endless_headers_are_refused(server):
    long = server.get("/api/search", query="a" * limits.LONGEST_QUERY_STRING)
    assert long.refusal == (414, "query_too_long")
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        connection.sendall(b"GET / HTTP/1.1\r\nX-Long: " + b"a" * limits.LARGEST_HEAD)
        assert connection.recv(12) == b"HTTP/1.1 400"


def test_a_port_in_use_is_a_clear_error(server):
    done = run("serve", "--port", server.port)
    assert done.returncode == 2
    assert f"cannot listen on 127.0.0.1:{server.port}: Address already in use" in str(done.stderr)


def test_a_mistyped_library_is_an_error_and_is_not_created(tmp_path):
    done = run("serve", "--port", 0, "--library", tmp_path / "typo.db")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert b"no such library" in done.stderr
    assert b"needs a library" in run("serve", "--port", 0, "--issue").stderr


def test_without_the_extra_serve_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    result = CliRunner().invoke(serve.command, ["--port", "0"])
    assert result.exit_code == 2
    assert "pip install '.[serve]'" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_command_serves_with_its_options_and_when_stopped_leaves_its_library_as_one_file(
    tmp_path, stop
):
    options = ["--library", tmp_path / "new.db", "--issue", "--allow-host", "upi.example"]
    with spawned(*options, UPI_GEN_TOKEN=TOKEN) as server:
        allowed = {"Host": "upi.example", "Authorization": f"Bearer {TOKEN}"}
        assert server.post(swap()).refusal == (401, "no_token")
        assert server.post(swap(), allowed).json["status"] == "issued"
        server.process.send_signal(stop)
        assert server.process.wait(60) == 0
    assert [file.name for file in tmp_path.iterdir()] == ["new.db"]


def test_a_library_that_is_damaged_under_the_server_is_a_503(tmp_path):
    library = new_library(tmp_path)
    with serving(library) as server:
        library.write_bytes(b"not a library" * 1000)
        assert server.post(swap()).refusal == (503, "server_fault")
