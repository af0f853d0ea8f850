"""Folders, zip and gzip files as the inputs of a run."""

import gzip
import io
import json
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import pytest

from tests.support.commands import EXAMPLES, answers, run
from tests.support.libraries import write
from tests.support.reports import EURIBOR_6M, document, report
from upi_gen.answers import Resolver
from upi_gen.blotters import check_blotter
from upi_gen.formats import archives

TRADE = "FX Fwd,EUR/USD,Physical\n"
BLOTTER = f"Product Type,Ccy Pair,Settlement\n{TRADE}".encode()
REQUEST = json.dumps(json.loads((EXAMPLES / "forward.json").read_text())).encode()


def zipped(members, method=ZIP_DEFLATED):
    packed = io.BytesIO()
    with ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.fixture
def resolve(tmp_path):
    def resolving(files, *options):
        for name, content in files.items():
            write(tmp_path / name, content)
        first = next(iter(files)).partition("/")[0]
        return run("resolve", first, "--profile", "market", *options, cwd=tmp_path)

    return resolving


def outcomes(done):
    return [(each["source"], each["status"]) for each in answers(done)]


@pytest.mark.parametrize(
    ("name", "content", "source"),
    [
        ("in.csv.gz", gzip.compress(BLOTTER), "in.csv.gz:2"),
        ("in.jsonl.gz", gzip.compress(REQUEST), "in.jsonl.gz:1"),
        ("in.zip", zipped({"a.csv": BLOTTER, "__MACOSX/._a.csv": b"\0"}), "in.zip/a.csv:2"),
        ("in.zip", zipped({"b.zip": zipped({"a.csv": BLOTTER})}), "in.zip/b.zip/a.csv:2"),
        ("in.zip", zipped({"a.gz": gzip.compress(BLOTTER)}), "in.zip/a.gz:2"),
        ("in.zip.gz", gzip.compress(zipped({"a.csv": BLOTTER})), "in.zip.gz/a.csv:2"),
        ("in.zip", zipped({"a.xml": document(report(EURIBOR_6M))}), "in.zip/a.xml:2 UTI1"),
        ("in/day 1/a.zip", zipped({"a.csv": BLOTTER}), "in/day 1/a.zip/a.csv:2"),
    ],
    ids=["gzip", "requests", "zip", "zip in zip", "gzip in zip", "zip in gzip", "XML", "folder"],
)
def test_a_packed_file_is_read_and_named_by_where_it_lies(resolve, name, content, source):
    (found,) = answers(resolve({name: content}))
    assert (found["source"], found["problems"]) == (source, [])


@pytest.mark.parametrize(
    ("content", "source"),
    [(gzip.compress(BLOTTER), "<stdin>:2"), (zipped({"a.csv": BLOTTER}), "<stdin>/a.csv:2")],
    ids=["gzip", "zip"],
)
def test_an_archive_may_come_through_a_pipe(content, source):
    assert outcomes(run("resolve", "-", stdin=content)) == [(source, "derived")]


def test_a_workbook_in_an_archive_is_read_as_a_workbook(resolve, tmp_path):
    resolve({"in.csv": BLOTTER}, "-o", "book.xlsx")
    book = (tmp_path / "book.xlsx").read_bytes()
    done = resolve({"in.zip": zipped({"a.xlsx": book, "b": book})})
    assert outcomes(done) == [("in.zip/a.xlsx:2", "derived"), ("in.zip/b:2", "derived")]


def test_a_file_that_cannot_be_read_is_a_rejected_line_and_stops_no_other(resolve):
    files = {"in/a.csv": BLOTTER, "in/b.csv": b"x,y\n1,2\n", "in/c.zip": b"PK\x03\x04 cut"}
    done = resolve(files | {"in/d.xml": b"<a", "in/e.csv": BLOTTER})
    assert outcomes(done) == [
        ("in/a.csv:2", "derived"),
        ("in/b.csv:1", "rejected"),
        ("in/c.zip:1", "rejected"),
        ("in/d.xml:1", "rejected"),
        ("in/e.csv:2", "derived"),
    ]
    assert done.returncode == 1
    assert b"Warning: in/c.zip: this zip archive or workbook is damaged" in done.stderr


def test_a_member_whose_bytes_are_spoilt_stops_no_other(resolve):
    packed = zipped({"a.csv": BLOTTER, "b.csv": BLOTTER}, ZIP_STORED).replace(b"EUR", b"GBP", 1)
    assert outcomes(resolve({"in.zip": packed})) == [
        ("in.zip/a.csv:1", "rejected"),
        ("in.zip/b.csv:2", "derived"),
    ]


def test_notes_beside_the_trades_are_passed_over_with_a_warning(resolve):
    done = resolve({"in/a.csv": BLOTTER, "in/README.md": b"# Notes\n", "in/b.pdf": b"%PDF-1.7"})
    assert (done.returncode, outcomes(done)) == (0, [("in/a.csv:2", "derived")])
    assert done.stderr.count(b"The file was passed over") == 2


def test_a_gzip_file_that_is_cut_short_keeps_what_was_answered(resolve):
    trades = "".join(f"{TRADE[:-1]},{number}\n" for number in range(9000))
    packed = gzip.compress(f"Product Type,Ccy Pair,Settlement,ID\n{trades}".encode())
    done = resolve({"in.csv.gz": packed[: len(packed) // 2]})
    *read, last = outcomes(done)
    assert ({status for _, status in read}, last[1]) == ({"derived"}, "rejected")
    assert f"it is cut short. {len(read):,} trades had been read" in done.stderr.decode()


def test_more_files_than_may_be_open_at_once_share_one_output(resolve, tmp_path):
    resource = pytest.importorskip("resource")
    files = {f"in/{at:03}.zip": zipped({"a.csv": BLOTTER}) for at in range(100)}
    files |= {f"in/{at:03}.csv": BLOTTER for at in range(100)}
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (90, limits[1]))
    try:
        done = resolve(files, "-o", "out.csv")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert done.stderr.endswith(b"200 requests: 200 derived\n")
    assert (tmp_path / "out.csv").read_text().count("derived") == 200


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("in.zip", zipped({}), "there is no file in this archive"),
        ("in.zip", zipped({"a.csv": BLOTTER})[:40], "damaged or cut short"),
        ("in.zip", zipped({"a.csv": b" " * 2_000_000}), "limit of 500 times its size"),
        ("in.gz", gzip.compress(b" " * 9_000_000), "limit of 500 times its size"),
        ("in.zip", zipped({f"{at}.csv": BLOTTER for at in range(11)}), "limit of 10 files"),
        ("in.gz", gzip.compress(b"a,b")[:12], "it is cut short"),
    ],
    ids=["empty", "cut", "zip bomb", "gzip bomb", "many", "cut gzip"],
)
def test_an_archive_that_cannot_be_used_is_refused(resolve, monkeypatch, name, content, cause):
    monkeypatch.setattr(archives, "ALWAYS_UNPACKED", 1_000_000)
    monkeypatch.setattr(archives, "MOST_FILES", 10)
    done = resolve({name: content})
    assert done.returncode == 2
    assert cause in done.stderr.decode()


def test_archives_nested_past_the_limit_are_refused(resolve):
    packed = BLOTTER
    for _ in range(5):
        packed = zipped({"a": packed})
    assert b"nested more than 4 deep" in resolve({"in.zip": packed}).stderr


def test_the_output_is_never_a_file_of_the_folder_that_is_read(resolve):
    done = resolve({"in/a.csv": BLOTTER, "in/b.csv": BLOTTER}, "-o", "in/b.csv")
    assert (done.returncode, b"this is an input" in done.stderr) == (2, True)


def test_check_blotter_takes_an_archive(tmp_path):
    write(tmp_path / "in.zip", zipped({"a.csv": BLOTTER, "b.csv": BLOTTER}))
    assert check_blotter(tmp_path / "in.zip", tmp_path / "out.csv", Resolver()) == {"derived": 2}
