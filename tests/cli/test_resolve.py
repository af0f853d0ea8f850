import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import (
    COMMAND,
    EXAMPLES,
    answers,
    environment,
    eventually,
    on_a_terminal,
    peak_memory,
    run,
)

REQUESTS = EXAMPLES / "requests.jsonl"
SWAP = REQUESTS.read_bytes().splitlines()[0]
linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_each_line_has_the_keys_of_the_contract_and_the_summary_goes_to_stderr():
    done = run("resolve", REQUESTS)
    first = answers(done)[0]
    assert done.returncode == 0
    assert list(first) == ["source", "status", "record", "problems", "notices"]
    assert (first["source"], first["status"]) == (f"{REQUESTS}:1", "derived")
    assert first["record"]["Derived"]["ClassificationType"] == "SRCCSP"
    assert "Identifier" not in first["record"]
    assert done.stderr == b"3 requests: 3 derived\n"


def test_every_kind_of_bad_line_is_rejected_and_the_rest_are_answered():
    bad = {
        b"{oops": "invalid_json",
        b"[1]": "not_an_object",
        SWAP.replace(b'"Level"', b'"Level": "UPI", "Level"'): "duplicate_key",
        SWAP.replace(b"12", b'"12"'): "not_an_integer",
        SWAP.replace(b"12", b"12.0"): "not_an_integer",
        SWAP.replace(b"Fixed_Float", b"Fixed_Flaot"): "unknown_product",
        SWAP.replace(b'"DeliveryType"', b'"Colour": "\\ud800", "DeliveryType"'): "unknown_field",
        SWAP.replace(b'"EUR"', b'"\\ud800"'): "not_in_list",
    }
    done = run("resolve", "-", stdin=b"\n".join([SWAP, *bad, SWAP]))
    codes = [[found["code"] for found in answer["problems"]] for answer in answers(done)]
    assert codes == [[], *([code] for code in bad.values()), []]
    assert done.returncode == 1


def test_a_post_body_and_a_search_reply_are_opened_and_answered(stocked):
    records = list(map(json.loads, (EXAMPLES / "dsb-download.records").read_bytes().splitlines()))
    reply = json.dumps({"totalResults": len(records), "records": records}).encode()
    body = b'{"record": %b, "requestContext": {"requestID": "1"}}' % SWAP
    done = run("resolve", "-", "--library", stocked.path, stdin=body + b"\n" + reply)
    posted, *found = answers(done)
    assert posted["record"]["Derived"]["ClassificationType"] == "SRCCSP"
    assert [each["record"] for each in found] == records
    assert {each["notices"][0]["code"] for each in found} == {"read_from_record"}


def test_a_record_with_an_attribute_that_we_do_not_know_is_not_taken_for_one_without():
    record = answers(run("resolve", "-", stdin=SWAP))[0]["record"]
    record["Attributes"]["Colour"] = "Red"
    (answer,) = answers(run("resolve", "-", stdin=json.dumps(record).encode()))
    assert [found["path"] for found in answer["problems"]] == ["/Attributes/Colour"]


def test_strict_refuses_a_source_that_is_left_out():
    request = SWAP.replace(b'"UnderlierIDSource": "FPML", ', b"")
    assert run("resolve", "-", stdin=request).returncode == 0
    (answer,) = answers(run("resolve", "-", "--strict", stdin=request))
    assert answer["problems"][0]["path"] == "/Attributes/UnderlierIDSource"


def test_explain_gives_each_rule_that_changed_the_request():
    (change,) = answers(run("resolve", "-", "--explain", stdin=SWAP))[0]["changes"]
    assert change["rule"] == "reduce_terms"
    assert {"path": "/Attributes/ReferenceRateTermValue", "before": 12, "after": 1} in change[
        "fields"
    ]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["missing.jsonl"], "missing.jsonl"),
        ([REQUESTS, "."], "folder"),
        ([REQUESTS, "-o", "nowhere/out.jsonl"], "nowhere/out.jsonl"),
        ([REQUESTS, "-o", "out.docx"], "--format"),
        ([REQUESTS, "--issue"], "--library"),
        ([REQUESTS, "--allow-sources", "BBG"], "BBG"),
    ],
)
def test_a_command_that_cannot_run_says_why_and_exits_2(tmp_path, arguments, reason):
    done = run("resolve", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, b"")
    assert reason in done.stderr.decode()
    assert not list(tmp_path.iterdir())


def test_output_goes_to_a_file_and_never_over_the_input(tmp_path):
    source, target = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    source.write_bytes(SWAP)
    assert run("resolve", source, "-o", target).stdout == b""
    assert json.loads(target.read_bytes())["status"] == "derived"
    assert run("resolve", source, "-o", source).returncode == 2
    assert source.read_bytes() == SWAP


def test_the_table_shows_names_and_reasons_but_no_control_sequence():
    hostile = SWAP.replace(b'"DeliveryType"', b'"\\u001b[2J": 1, "DeliveryType"')
    shown = run("resolve", "-", "--format", "table", stdin=SWAP + b"\n" + hostile).stdout.decode()
    assert "NA/Swap Fxd Flt EUR" in shown
    assert "rejected" in shown
    assert "\x1b" not in shown


@linux
def test_a_terminal_gets_the_table():
    assert b"Short name" in on_a_terminal("resolve", REQUESTS).stdout


def start(*arguments, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=environment(), **pipes, **options)


def test_a_pipe_gets_each_answer_before_the_next_request():
    with start("resolve", "-") as process:
        process.stdin.write(SWAP + b"\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["status"] == "derived"


@pytest.mark.parametrize("options", [[], ["--format", "table"], ["--jobs", "2"]])
def test_a_closed_pipe_is_a_clear_error(tmp_path, options):
    (tmp_path / "many.jsonl").write_bytes((SWAP + b"\n") * 5000)
    with start("resolve", tmp_path / "many.jsonl", *options) as process:
        process.stdout.close()
        errors = process.stderr.read().decode()
    assert (process.returncode, errors) == (
        2,
        "Error: the output was closed before everything was written\n",
    )


def test_a_closed_pipe_that_took_the_errors_too_is_not_mistaken_for_a_rejection():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "resolve", REQUESTS]
    done = subprocess.run(command, stdout=writer, stderr=writer, env=environment())
    os.close(writer)
    assert done.returncode == 2


def test_standard_input_cannot_be_named_twice():
    done = run("resolve", "-", "-", stdin=SWAP)
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"only once" in done.stderr


@linux
def test_memory_stays_flat_however_long_the_file(tmp_path):
    def peak(lines):
        (tmp_path / "in.jsonl").write_bytes((SWAP + b"\n") * lines)
        return peak_memory("resolve", tmp_path / "in.jsonl", "-o", os.devnull)

    assert peak(132_000) < peak(72_000) + 5_000  # In kB. The further lines alone are 20,000.


def test_jobs_give_the_same_bytes_in_the_same_order(tmp_path):
    (tmp_path / "in.jsonl").write_bytes((REQUESTS.read_bytes() + b"{oops\n") * 1200)
    one, two = (run("resolve", tmp_path / "in.jsonl", "--jobs", jobs) for jobs in (1, 2))
    assert len(answers(one)) == 4800
    assert (one.stdout, one.stderr, one.returncode) == (two.stdout, two.stderr, two.returncode)


def group_of(process):
    """The living processes in a process's group, by id, with their command lines."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            state, _, group = (entry / "stat").read_text().rpartition(")")[2].split()[:3]
            if int(group) == process.pid and state != "Z":
                found[int(entry.name)] = (entry / "cmdline").read_bytes()
        except OSError:
            continue
    return found


@linux
@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [
        ("ctrl-c", 130, "Interrupted."),
        ("dead worker", 2, "a worker process died"),
        ("kill", -9, ""),
    ],
)
def test_a_mishap_leaves_no_output_and_no_process(tmp_path, mishap, status, message):
    target = tmp_path / "out.jsonl"
    with start("resolve", "-", "--jobs", 2, "-o", target, start_new_session=True) as process:
        process.stdin.write((SWAP + b"\n") * 12_000)
        process.stdin.flush()
        workers = eventually(
            lambda: [n for n, line in group_of(process).items() if b"spawn_main" in line]
        )
        if mishap == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        else:
            os.kill(process.pid if mishap == "kill" else workers[0], signal.SIGKILL)
        errors = process.communicate((SWAP + b"\n") * 20_000 * (mishap == "dead worker"))[
            1
        ].decode()
    assert process.returncode == status
    assert message in errors
    assert "Traceback" not in errors
    assert eventually(lambda: not group_of(process))
    assert not target.exists()
    assert mishap == "kill" or not list(tmp_path.iterdir())


def test_version_and_help_name_the_program_and_every_command():
    from upi_gen import __version__
    from upi_gen.cli import COMMANDS

    assert run("--version").stdout.decode().split() == ["upi-gen,", "version", __version__]
    shown = run("--help").stdout.decode()
    assert all(f"\n  {name} " in shown for name in COMMANDS)


def test_answers_keep_the_order_of_the_input_whatever_order_the_work_takes(tmp_path):
    lines = [b"{oops", *REQUESTS.read_bytes().splitlines()] * 3
    (tmp_path / "in.jsonl").write_bytes(b"\n".join(lines))
    found = answers(run("resolve", "in.jsonl", cwd=tmp_path))
    assert [each["source"] for each in found] == [f"in.jsonl:{n}" for n in range(1, 13)]
    classes = [each["record"] and each["record"]["Header"]["AssetClass"] for each in found]
    assert classes == [None, "Rates", "Foreign_Exchange", "Equity"] * 3
