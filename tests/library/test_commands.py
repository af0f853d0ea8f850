"""import, show, search, verify and audit, each in a process of its own."""

import json
import os

import pytest

from tests.support.commands import answers, on_a_terminal, run
from tests.support.libraries import (
    DOWNLOAD,
    FORWARD,
    LATER,
    RECORDS,
    SOFR_SWAP,
    SWAPTION,
    asking,
    changed,
    code,
    lines,
    many,
    resolved,
    write,
)


def test_import_names_an_unreadable_line_takes_the_rest_and_exits_with_1(tmp_path):
    write(
        tmp_path / "a.records", "{\n" + lines([RECORDS[FORWARD], changed(SOFR_SWAP, UseCase="X")])
    )
    done = run("import", "a.records", cwd=tmp_path, UPI_GEN_LIBRARY="new.db")
    progress, unreadable, faulty, summary = done.stderr.decode().splitlines()
    assert (done.returncode, done.stdout, progress) == (1, b"", "Reading a.records")
    assert unreadable.startswith("a.records:1: left out: ")
    assert faulty.startswith("a.records:3: kept: /Header/UseCase: ")
    assert summary == "1 file: 2 records (2 new); 1 kept with a fault; 1 unreadable"


def test_import_counts_a_fault_that_keeps_coming_and_exits_with_0(shelf):
    faulty = (each | {"Derived": each["Derived"] | {"ShortName": None}} for each in many(30))
    done = run("import", write(shelf.folder / "a", faulty), "--library", shelf.path)
    assert (done.returncode, done.stderr.count(b": kept: ")) == (0, 20)
    assert b"10 more records with missing_field at /Derived/ShortName" in done.stderr


def test_import_counts_the_lines_of_a_file_of_the_wrong_kind(shelf):
    path = write(shelf.folder / "a", '{"Trade": 1}\n' * 30 + "[\n")
    done = run("import", path, "--library", shelf.path)
    *named, rest, another, summary = done.stderr.decode().splitlines()[1:]
    assert (done.returncode, len(named), summary) == (1, 20, "1 file: 0 records; 31 unreadable")
    assert rest.endswith("a: left out for the same reason: 10 more lines, up to line 30")
    assert "a:31: left out: " in another


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("command", [["import", DOWNLOAD], ["audit"]], ids=["import", "audit"])
def test_a_terminal_gets_a_progress_bar(stocked, command):
    done = on_a_terminal(*command, redirected=True, UPI_GEN_LIBRARY=str(stocked.path))
    assert done.returncode == 0
    assert b"100%" in done.stdout


@pytest.mark.parametrize(
    "command",
    [
        ["show", FORWARD],
        ["search"],
        ["verify", FORWARD],
        ["audit"],
        ["resolve", "-"],
        ["import", "x"],
    ],
    ids=lambda command: command[0],
)
def test_a_mistyped_path_is_an_error_and_creates_nothing(tmp_path, command):
    done = run(*command, "--library", "typo.db", cwd=tmp_path)
    assert done.returncode == 2
    assert (
        b"'x' does not exist" if "x" in command else b"typo.db: there is no such"
    ) in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_show_spells_out_a_swaptions_underlier(stocked):
    shown = run("show", SWAPTION.lower(), "--library", stocked.path).stdout.decode()
    assert "NA/O Call Epn OIS USD" in shown
    assert "USD-SOFR-OIS Compound, 1 DAYS" in shown.partition(f"Underlier {SOFR_SWAP}")[2]
    assert answers(run("show", SWAPTION, "--json", "--library", stocked.path)) == [
        RECORDS[SWAPTION]
    ]


def test_show_says_what_the_library_lacks(shelf):
    shelf.add([RECORDS[SWAPTION]])
    lacking = f"{SOFR_SWAP} is not in the library".encode()
    assert lacking in run("show", SWAPTION, "--library", shelf.path).stdout
    done = run("show", SOFR_SWAP, "--library", shelf.path)
    assert (done.returncode, done.stderr.strip()) == (1, lacking)


@pytest.mark.parametrize("command", [["show", FORWARD], ["search"], ["audit"]], ids=lambda c: c[0])
def test_nothing_stored_can_command_a_terminal(shelf, command):
    shelf.add([changed(FORWARD, UseCase="\x1b[2J", DeliveryType="\x1b[2J", Status="\x1b[2J")])
    shown = run(*command, "--library", shelf.path).stdout
    assert b"\x1b" not in shown
    assert rb"\x1b[2J" in shown


def test_search_pages_by_words_and_fields(shelf):
    shelf.add([*many(5), RECORDS[FORWARD]])
    terms = "usd", "assetclass=Rates", "--page", 2, "--page-size", 3
    done = run("search", *terms, "--json", "--library", shelf.path)
    assert [each["Identifier"]["UPI"] for each in answers(done)] == [code(3), code(4)]
    assert done.stderr.strip() == b"5 records: page 2 of 2"


def test_search_takes_the_name_that_it_shows_for_a_product(shelf):
    shelf.add([*many(2), RECORDS[FORWARD]])
    done = run("search", "Foreign_Exchange.Forward.Forward", "--json", "--library", shelf.path)
    assert [each["Identifier"]["UPI"] for each in answers(done)] == [FORWARD]


def test_search_refuses_a_field_that_no_record_has(stocked):
    done = run("search", "Delivery_Type=CASH", "--library", stocked.path)
    assert done.returncode == 2
    assert b'Did you mean "DeliveryType"?' in done.stderr


def test_verify_needs_no_library():
    assert run("verify", FORWARD, code(1)).returncode == 0
    done = run("verify", "--json", "-", "QZLPDFD5N6T3", stdin=f"{FORWARD}\r\n\nqz\xe9\n".encode())
    assert [each["status"] for each in answers(done)] == ["valid", "invalid", "invalid"]
    assert done.returncode == 1


def test_verify_gives_the_status_and_passes_only_what_may_be_reported(shelf):
    (issued,) = resolved(shelf.path, [asking(SOFR_SWAP)], "--issue")
    local = issued["record"]["Identifier"]["UPI"]
    shelf.add([RECORDS[SOFR_SWAP], changed(FORWARD, Status="Deleted", LastUpdateDateTime=LATER)])
    given = answers(
        run("verify", SOFR_SWAP, FORWARD, SWAPTION, local, "--json", "--library", shelf.path)
    )
    assert [(each["status"], each["ok"]) for each in given] == [
        ("New", True),
        ("Deleted", False),
        ("unknown", False),
        ("sandbox", False),
    ]
    assert f"has since issued {SOFR_SWAP}" in given[-1]["message"]


def test_audit_exits_with_1_for_a_difference_but_not_for_a_missing_underlier(shelf):
    shelf.add([RECORDS[SWAPTION]])
    done = run("audit", "--library", shelf.path)
    assert done.returncode == 0
    assert b"0 differ, 1 unchecked" in done.stderr
    shelf.add([changed(FORWARD, ClassificationType="JFTXFC")])
    done = run("audit", "--json", "--library", shelf.path)
    assert done.returncode == 1
    ours = json.dumps(RECORDS[FORWARD]["Derived"]["ClassificationType"])
    assert answers(done)[0]["detail"] == f'the DSB has "JFTXFC", and we have {ours}'
