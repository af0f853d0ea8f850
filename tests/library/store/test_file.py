"""Nothing lost: crashes, full disks, rival processes, read-only and foreign files, old formats."""

import ctypes
import json
import multiprocessing
import os
import pickle
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest

from tests.support.commands import COMMAND, ROOT, environment, invoke, limited, run
from tests.support.libraries import (
    DOWNLOAD,
    FORWARD,
    LATER,
    RECORDS,
    SOFR_SWAP,
    asking,
    assert_sound,
    changed,
    code,
    lines,
    many,
    resolved,
    write,
)
from tests.support.requests import resolution
from upi_gen.library import Library, LibraryError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals, pipes and limits")

SMALL_CACHE = """
from upi_gen.cli import main
from upi_gen.library.store import database, writer
database._CACHE_KIB, writer._LARGEST_BATCH = 100, 64
main()
"""
"""`upi-gen`, but a small import reaches the disk before its end, as a full download does."""


@pytest.fixture
def path(stocked):
    """A library that holds the sample download, and that nobody has open."""
    stocked.library.close()
    return stocked.path


@contextmanager
def importing(path):
    """An import that is well under way, and cannot end until its input is closed."""
    command = [sys.executable, "-c", SMALL_CACHE, "import", "/dev/stdin", "--library", path]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        deleted = changed(FORWARD, Status="Deleted", LastUpdateDateTime=LATER)
        process.stdin.write(lines([deleted, *many(2000)]).encode())
        process.stdin.flush()
        assert os.path.getsize(f"{path}-wal") > 500_000  # noqa: PTH202
        yield process


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=lambda each: each.name)
def test_a_killed_import_leaves_all_that_the_library_had(path, ending):
    with importing(path) as process:
        process.send_signal(ending)
        assert b"Traceback" not in process.stderr.read()
    assert resolved(path, [asking(FORWARD)])[0]["record"] == RECORDS[FORWARD]
    assert not list(path.parent.glob("library.db-*"))
    assert_sound(path, len(RECORDS))


def test_readers_see_the_old_state_during_an_import_and_the_new_one_after(path):
    with Library.open(path) as early, importing(path) as process:
        assert resolved(path, [asking(FORWARD)])[0]["status"] == "found"
        assert early.search().total == len(RECORDS)
        process.stdin.close()
        assert process.wait(60) == 0
        assert early.record(FORWARD).status == "Deleted"
    assert_sound(path, len(RECORDS) + 2000)


def test_a_second_writer_waits_its_turn(path, monkeypatch):
    requests = [asking(SOFR_SWAP, NotionalCurrency="JPY")]

    def pause(seconds):
        """The import can end only once the writer has outlasted SQLite's own wait."""
        process.stdin.close()
        time.sleep(seconds)

    clock = SimpleNamespace(sleep=pause, monotonic=time.monotonic)
    monkeypatch.setattr("upi_gen.library.store.database.time", clock)
    with importing(path) as process:
        assert resolved(path, requests, "--issue")[0]["status"] == "issued"
        assert process.stdin.closed
    assert_sound(path, len(RECORDS) + 2001)


def test_a_full_disk_leaves_all_that_the_library_had_and_the_files_before(path):
    files = [write(path.with_name(f"{size}"), many(size)) for size in (1, 2000)]
    command = [*limited(FSIZE=300_000), "import", *files, "--library", path]
    done = subprocess.run(command, capture_output=True, env=environment())
    assert done.returncode == 2
    assert done.stderr.endswith(b"is full. The library keeps what it had\n")
    assert_sound(path, len(RECORDS) + 1)


def test_four_processes_that_create_a_library_and_issue_at_once_agree(tmp_path):
    path = tmp_path / "new.db"
    requests = [asking(SOFR_SWAP, ReferenceRateTermValue=7 * n + 1) for n in range(40)]
    orders = [requests, requests[::-1], requests, requests[20:] + requests[:20]]
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda order: resolved(path, order, "--issue"), orders))
    assert {each["status"] for given in runs for each in given} == {"issued"}
    assert [len(given) for given in runs] == [40] * 4
    assert len({json.dumps(each["record"]) for given in runs for each in given}) == 40
    assert_sound(path, 40)


def test_threads_share_a_library_to_read_and_to_issue(shelf):
    def code_of(number):
        request = asking(SOFR_SWAP, ReferenceRateTermValue=number % 6 + 1)
        return shelf.library.issue(resolution(request, shelf.library)).record.identifier.upi

    with ThreadPoolExecutor(8) as pool:
        codes = list(pool.map(code_of, range(120)))
    assert codes == codes[:6] * 20
    assert sorted(codes[:6]) == list(shelf.held())


def test_a_pickled_library_keeps_its_file_and_its_sources(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with Library.open(path.name, allowed_sources=["FIGI"]) as library:
        pickled = pickle.dumps(library)
    monkeypatch.chdir(ROOT)
    with pickle.loads(pickled) as twin:
        assert twin.record(FORWARD).json == RECORDS[FORWARD]
        assert (twin.permits("FIGI"), twin.permits("CUSIP")) == (True, False)


def test_a_pickled_library_creates_nothing_where_its_file_is_absent(shelf):
    pickled = pickle.dumps(shelf.library)
    shelf.library.close()
    shelf.path.unlink()
    with pytest.raises(LibraryError, match="no such library"):
        pickle.loads(pickled).record(FORWARD)
    assert not shelf.path.exists()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_can_use_its_parents_library(stocked):
    child = multiprocessing.get_context("fork").Process(target=stocked.add, args=[many(3)])
    child.start()
    child.join()
    assert stocked.library.record(code(2))
    assert_sound(stocked.path, len(RECORDS) + 3)


def test_a_library_that_is_closed_or_opened_for_reading_says_so(path):
    with Library.open(path) as library, pytest.raises(LibraryError, match="opened for reading"):
        library.import_files(DOWNLOAD)
    with pytest.raises(LibraryError, match="closed"):
        library.record(FORWARD)


def heed_permissions():
    """Root may write anywhere, until it gives that up: PR_CAPBSET_DROP of CAP_DAC_OVERRIDE."""
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)


@pytest.mark.parametrize("copied", ["at rest", "while open for writing", "during an import"])
def test_a_read_only_library_in_a_read_only_folder_can_be_read_and_not_changed(stocked, copied):
    folder = stocked.folder / "read only #1?"
    folder.mkdir()

    def copy(pattern):
        # In another process, since closing the file here would drop this one's locks on it.
        subprocess.run(["cp", *stocked.folder.glob(pattern), folder], check=True)

    stocked.library.close()
    if copied == "during an import":
        with importing(stocked.path):
            copy("library.db*")
    else:
        with closing(sqlite3.connect(stocked.path)) as database:
            database.execute(f"PRAGMA journal_mode = {'DELETE' if copied == 'at rest' else 'WAL'}")
            copy("library.db")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    for each in [*before, folder]:
        each.chmod(0o555)

    def attempt(*arguments):
        command = [*COMMAND, *arguments, "--library", folder / "library.db"]
        options = {"capture_output": True, "env": environment(), "preexec_fn": heed_permissions}
        return subprocess.run(command, input=lines([asking(FORWARD)]).encode(), **options)

    assert json.loads(attempt("resolve", "-").stdout)["status"] == "found"
    assert b"library or its folder is read-only" in attempt("import", DOWNLOAD).stderr
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
    folder.chmod(0o755)


def test_a_reader_that_may_not_write_follows_the_changes_of_one_that_may(path):
    folder = path.parent
    command = [*COMMAND, "resolve", "-", "--library", path]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(
        command, env=environment(), preexec_fn=heed_permissions, **pipes
    ) as reader:

        def status():
            folder.chmod(0o555)
            reader.stdin.write(lines([asking(FORWARD)]).encode())
            answer = json.loads(reader.stdout.readline())
            folder.chmod(0o755)
            return answer["status"]

        assert status() == "found"
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = WAL")  # As a writer that is about to start.
        assert status() == "found"
        deleted = changed(FORWARD, Status="Deleted", LastUpdateDateTime=LATER)
        run("import", write(folder / "news", [deleted]), "--library", path)
        assert status() == "derived"


def another_programs(path):
    """A database with changes still in its log, which merely opening it would move."""
    with closing(sqlite3.connect(path.with_name("theirs"))) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE records (upi)")
        for suffix in ("", "-wal"):
            shutil.copy(path.with_name(f"theirs{suffix}"), f"{path}{suffix}")


def of_a_later_version(path):
    Library.open(path, create=True).close()
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 3")


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: shutil.copy(DOWNLOAD, path), "not a upi-gen library"),
        (lambda path: path.write_text("x"), "not a upi-gen library"),
        (another_programs, "not a upi-gen library"),
        (of_a_later_version, "format version 3"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_untouched(tmp_path, make, cause, create):
    make(tmp_path / "file")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(LibraryError, match=cause):
        Library.open(tmp_path / "file", create=create)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_damaged_library_ends_a_command_with_its_cause(path):
    content = path.read_bytes()
    path.write_bytes(content[:8192] + b"\xff" * (len(content) - 8192))
    done = run("resolve", "-", "--library", path, stdin=lines([asking(FORWARD)]).encode())
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"the library is damaged" in done.stderr


def test_a_path_with_two_leading_slashes_opens_as_that_of_a_windows_share_must(path):
    with Library.open(f"/{path}") as library:
        assert library.record(FORWARD)


def test_an_sqlite_without_fts5_is_named_and_leaves_no_file(tmp_path, monkeypatch):
    class WithoutFts5(sqlite3.Connection):
        def execute(self, sql, *values):
            if "USING fts5" in sql:
                raise sqlite3.OperationalError("no such module: fts5")
            return super().execute(sql, *values)

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, **_: connect(path, factory=WithoutFts5))
    done = invoke("import", DOWNLOAD, "--library", tmp_path / "dsb.db")
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "was built without FTS5" in done.stderr
