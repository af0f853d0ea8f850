"""The checked sheet, the starter files, and the sample."""

import csv
import json
import os
import subprocess
import sys
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from tests.support.blotters import SWAP, checked, refusal, resolved, save, save_workbook, table
from tests.support.commands import COMMAND, EXAMPLES, environment, invoke, on_a_terminal, run
from tests.support.worked_examples import starter_underliers
from upi_gen import InMemoryReference
from upi_gen.batch import checker as checking
from upi_gen.blotters import FileError, check_blotter
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import Resolver
from upi_gen.products import PRODUCTS

RESULTS = ["Status", "UPI", "CFI", "ShortName", "UnderlierName", "Changes", "Problems", "Notices"]
SAMPLE = EXAMPLES / "trades.csv"
RISKY = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-1+1", '=HYPERLINK("x","y")']
PLAIN = ["-3", "+1.5e3", "-1,000.50", "-", "007", "a=b", "it's", " padded ", "two\nlines", "{=1}"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def workbook_of(source, *options):
    target = source.with_name("out.xlsx")
    assert invoke("resolve", source, "-o", target, *options).exit_code in (0, 1)
    return openpyxl.load_workbook(target)


def test_the_sample_shows_found_normalized_derived_and_rejected_trades(tmp_path):
    records = map(json.loads, (EXAMPLES / "dsb-download.records").read_text("utf-8").splitlines())
    resolver = Resolver(reference=InMemoryReference(records))
    counts = check_blotter(SAMPLE, tmp_path / "out.csv", resolver)
    assert counts == {"found": 4, "derived": 1, "rejected": 1}
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as text:
        rows = list(csv.DictReader(text))
    upis = ["QZLD2DP407JN", "QZWP6249QPX9", "QZ95QCJX1JRX", "QZTG5N9T1NQH", "", ""]
    assert [row["UPI"] for row in rows] == upis
    assert list(rows[0]) == SAMPLE.read_text("utf-8").splitlines()[0].split(",") + RESULTS
    assert [rows[0][name] for name in RESULTS[2:5]] == [
        "SRCCSP",
        "NA/Swap Fxd Flt EUR",
        "EUR-EURIBOR",
    ]
    assert "OptionType: CALL -> PUTO" in rows[3]["Changes"]
    assert rows[5]["Problems"].startswith("Underlier ID: ")
    assert rows[5]["Problems"].endswith('Did you mean "USD-SOFR-OIS Compound"?')
    assert {row["Notices"] for row in rows} == {""}


def test_check_blotter_raises_one_error_and_keeps_the_target(tmp_path):
    (source := tmp_path / "in.xlsx").write_text("not a workbook")
    (target := tmp_path / "out.xlsx").write_text("as it was")
    with pytest.raises(FileError, match=r"^in\.xlsx: "):
        check_blotter(source, target, Resolver())
    with pytest.raises(FileError, match="Unknown product"):
        check_blotter(SAMPLE, target, Resolver(), product="Bonds")
    assert target.read_text() == "as it was"


def test_explain_names_each_rule_and_its_source():
    assert "[Rules v5 §4.6]: UnderlierID: USD -> EUR" in checked(SAMPLE, "--explain")[3]["Changes"]


def test_the_table_shows_what_normalization_changed():
    shown = invoke("resolve", SAMPLE, "--format", "table").stdout
    assert 'OptionType: "CALL" -> "PUTO"' in shown


def test_in_csv_no_cell_becomes_a_formula_and_no_other_is_touched(tmp_path):
    path = save(tmp_path / "in.csv", *({"=Note": text, **SWAP} for text in RISKY + PLAIN))
    assert [row["'=Note"] for row in checked(path)] == [f"'{text}" for text in RISKY] + PLAIN


def test_a_result_that_starts_with_the_users_heading_is_no_formula_either(tmp_path):
    cells = {"=DeliveryType" if k == "DeliveryType" else k: v for k, v in SWAP.items()}
    (row,) = checked(save(tmp_path / "in.csv", cells | {"=DeliveryType": "x"}))
    assert row["Problems"].startswith("'=DeliveryType: ")


def test_in_a_workbook_text_stays_text(tmp_path):
    texts = [*RISKY, *PLAIN, "http://example.com", "<r>&</r>", "bell\x07"]
    page = workbook_of(
        save(tmp_path / "in.csv", *({"Note": text, **SWAP} for text in texts))
    ).active
    cells = page["A"][1:]
    assert [unescape(cell.value) for cell in cells] == texts
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_a_workbooks_numbers_and_dates_keep_their_type_and_format(tmp_path):
    own = {"Id": 42, "On": datetime(2027, 3, 15), "Cleared": False, "Zero": 0}
    formats = {"A2": "00000", "B2": "dd/mm/yyyy"}
    path = save_workbook(tmp_path / "in.xlsx", {"Trades": table([own | SWAP])}, formats)
    page = workbook_of(path).active
    assert [cell.value for cell in page[2][:4]] == list(own.values())
    assert {name: page[name].number_format for name in formats} == formats


def test_the_workbook_is_frozen_filtered_marked_and_summed_up(tmp_path):
    wrong, lacking = SWAP | {"UnderlierID": "EUR-EURIBR"}, SWAP | {"DeliveryType": ""}
    path = save(tmp_path / "in.csv", SWAP | {"OptionType": "Put"}, wrong, lacking, wrong)
    page, summary, wanted = workbook_of(path).worksheets
    assert (page.freeze_panes, page.auto_filter.ref) == ("B2", "A1:P5")
    inputs = (cell for row in page["A2:H5"] for cell in row)
    marks = {cell.coordinate: cell.fill.fgColor.rgb for cell in inputs if cell.fill.patternType}
    assert marks == {"H2": "FFFFEB9C", "C3": "FFFFC7CE", "G4": "FFFFC7CE", "C5": "FFFFC7CE"}
    rows = list(summary.values)
    assert rows[:2] == [
        ("Product", "Trades", "Found", "Valid, no UPI yet", "Issued", "Rejected"),
        (SWAP["Product"], 4, 0, 1, 0, 3),
    ]
    assert [row[1:5] for row in rows[-2:]] == [
        (2, "UnderlierID", 3, '"EUR-EURIBR" is not in the DSB\'s list for Reference Rate'),
        (1, "DeliveryType", 4, "DeliveryType is needed"),
    ]
    assert ("which delivery for EUR swaps?", 1, "PHYS") in [row[:3] for row in rows]
    status = page["I2"]
    assert (status.value, status.fill.fgColor.rgb) == ("derived", "FFDDEBF7")
    assert status.number_format.endswith(';"valid, no UPI yet"')
    (request,) = (
        dict(zip(next(wanted.values), row, strict=True)) for row in list(wanted.values)[1:]
    )
    assert request.items() >= {
        ("Trades", 1),
        ("UseCase", "Fixed_Float"),
        ("UnderlierID", "EUR-EURIBOR"),
    }


@pytest.mark.parametrize("name", ["once.csv", "once.tsv", "once.xlsx"])
def test_a_checked_file_can_be_checked_again(name, tmp_path):
    trade = {"Status": "Live", "UPI": "old", **SWAP, "ReferenceRateTermValue": "-6M"}
    path = save(tmp_path / "in.csv", trade)
    invoke("resolve", path, "-o", tmp_path / name)
    (first,), (again,) = checked(path), checked(tmp_path / name)
    assert (first["Status"], first["Status (upi-gen)"], first["UPI"]) == ("Live", "derived", "old")
    assert again == first


def test_cells_past_the_last_heading_are_kept_after_the_results(tmp_path):
    path = save(tmp_path / "in.csv", SWAP)
    path.write_text(path.read_text().rstrip() + ",stray\n")
    (row,) = checked(path)
    assert (row["Status"], row[None]) == ("rejected", ["stray"])


def test_the_output_never_replaces_an_input_or_the_map(tmp_path):
    path = save(tmp_path / "in.csv", SWAP)
    (renames := tmp_path / "map.csv").write_text("Ccy,NotionalCurrency\n")
    before = path.read_bytes()
    assert "this is an input" in refusal(path, "-o", path)
    assert "this is an input" in refusal(path, "--map", renames, "-o", renames)
    assert path.read_bytes() == before


def test_json_requests_can_be_written_as_a_sheet(tmp_path):
    good = json.dumps(catalog.example("Rates.Swap.Fixed_Float"))
    (path := tmp_path / "in.jsonl").write_text(f"{good}\n{good.replace('EUR-E', 'E')}\n{{\n")
    rows = list(workbook_of(path).active.values)
    assert rows[0] == ("Source", "Product", *RESULTS)
    assert [row[:3] for row in rows[1:]] == [
        (f"{path}:1", "Rates.Swap.Fixed_Float", "derived"),
        (f"{path}:2", "Rates.Swap.Fixed_Float", "rejected"),
        (f"{path}:3", None, "rejected"),
    ]


def test_a_product_is_resolved_once_whatever_else_its_rows_hold(tmp_path, monkeypatch):
    calls = []
    check_row = checking.check_row
    monkeypatch.setattr(checking, "check_row", lambda *each: calls.append(1) or check_row(*each))
    rows = [
        {"Trade": n, **SWAP, "Expiry Date": n, "Fixed Rate": n if n % 2 else ""} for n in range(50)
    ]
    assert {row["Status"] for row in checked(save(tmp_path / "in.csv", *rows))} == {"derived"}
    assert len(calls) == 2


@pytest.mark.parametrize("format_", ["csv", "jsonl", "xlsx"])
def test_jobs_gives_the_same_bytes(format_, tmp_path):
    rows = ({"Trade": n, **SWAP, "ReferenceRateTermValue": n % 37} for n in range(2100))
    arguments = ["resolve", save(tmp_path / "in.csv", *rows), SAMPLE, "--format", format_]
    shared = run(*arguments, "--jobs", 2, "-o", tmp_path / "shared")
    invoke(*arguments, "-o", tmp_path / "alone")
    assert shared.stderr.endswith(b"\n2,106 requests: 2,048 derived, 58 rejected\n")
    assert (tmp_path / "shared").read_bytes() == (tmp_path / "alone").read_bytes()


@posix
@pytest.mark.parametrize("format_", ["csv", "table"])
def test_no_control_sequence_reaches_the_terminal(format_, tmp_path):
    title = "\x1b]0;hello\x07\x9b2J"
    cells = SWAP | {title: title, "DeliveryType": title, f"OptionTyp{title[0]}": "x"}
    shown = on_a_terminal("resolve", save(tmp_path / "in.csv", cells), "--format", format_).stdout
    assert b"hello" in shown
    assert not any(mark.encode() in shown for mark in ("\x1b]", "\x07", "\x9b"))


@posix
def test_a_terminal_gets_a_progress_bar_and_never_a_workbook(tmp_path, monkeypatch):
    path = save(tmp_path / "in.csv", SWAP)
    # Without its wait, the bar shows however quick the machine is.
    monkeypatch.setattr("upi_gen.cli.progress._PATIENCE", 0)
    assert b" answered" in on_a_terminal("resolve", path, "-o", tmp_path / "out.xlsx").stdout
    assert b"pass -o FILE" in on_a_terminal("resolve", path, "--format", "xlsx").stdout


def test_a_json_run_imports_nothing_that_blotters_need():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "resolve", EXAMPLES / "requests.jsonl"],
        capture_output=True,
        env=environment(),
        check=True,
    )
    assert b"upi_gen.formats" in done.stderr
    assert not any(name in done.stderr for name in (b"upi_gen.trades", b"openpyxl", b"xlsxwriter"))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """It has the swaps that the starter swaptions are on."""
    folder = tmp_path_factory.mktemp("library")
    (folder / "swaps.records").write_text("\n".join(map(json.dumps, starter_underliers())))
    assert invoke("import", "--library", folder / "dsb.db", folder / "swaps.records").exit_code == 0
    return folder / "dsb.db"


def test_each_products_example_survives_template_row_and_resolve(library, tmp_path):
    found = {}
    for suffix in ("json", "csv"):
        paths = [tmp_path / f"{name}.{suffix}" for name in PRODUCTS]
        for path in paths:
            assert invoke("template", path.stem, "-o", path).exit_code == 0
        found[suffix] = resolved(*paths, "--library", library)
    for name, request, row in zip(PRODUCTS, found["json"], found["csv"], strict=True):
        assert request["record"], name
        assert (row["record"], row["notices"]) == (request["record"], request["notices"]), name


def test_one_starter_workbook_can_hold_every_product(tmp_path):
    for suffix in ("json", "jsonl", "xlsx"):
        invoke("template", *PRODUCTS, "-o", tmp_path / f"in.{suffix}")
    records = [[each["record"] for each in resolved(path)] for path in tmp_path.iterdir()]
    assert len(records[0]) == len(PRODUCTS)
    assert records[0] == records[1] == records[2]


def test_a_starter_workbook_has_a_drop_down_for_each_code_list(tmp_path):
    invoke("template", "Rates.Swap.Fixed_Float", "-o", tmp_path / "in.xlsx")
    page, lists = openpyxl.load_workbook(tmp_path / "in.xlsx").worksheets
    choices = {}
    for rule in page.data_validations.dataValidation:
        if rule.type == "list":
            heading = page.cell(1, next(iter(rule.sqref)).min_col).value
            cells = lists[rule.formula1.removeprefix("Lists!").replace("$", "")]
            choices[heading] = [cell.value for (cell,) in cells]
    assert choices["ReferenceRateTermUnit"] == ["DAYS", "WEEK", "MNTH", "YEAR"]
    assert choices["DeliveryType"] == ["CASH", "PHYS"]
    assert "USD-SOFR-OIS Compound" in choices["UnderlierID"]
    assert lists.sheet_state == "hidden"


def test_template_suggests_a_product_for_a_misspelt_one():
    done = invoke("template", "Rates.Swap.Bassis")
    assert done.exit_code == 2
    assert 'Did you mean "Rates.Swap.Basis"' in done.stderr


def test_a_starter_never_replaces_a_file_that_may_have_been_filled_in(tmp_path):
    path = save(tmp_path / "trades.csv", SWAP)
    before = path.read_bytes()
    done = invoke("template", "Rates.Swap.Basis", "-o", path)
    assert (done.exit_code, path.read_bytes()) == (2, before)
    assert "exists already" in done.stderr
