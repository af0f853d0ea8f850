"""Flat JSON, flattened exports of records, and workbooks of several sheets, as blotters."""

import json

import openpyxl
import pytest

from tests.support.blotters import SWAP, checked, refusal, resolved, save, save_workbook, table
from tests.support.commands import invoke
from tests.support.libraries import code, flat
from tests.support.samples import Sampler, draws, random_otc_isin, with_identifier
from tests.support.trades import trade
from upi_gen import resolve, to_json
from upi_gen.formats.json.text import dumps, loads
from upi_gen.pipeline import catalog

FORWARD = trade("Product=FX Fwd|Pair=EUR/USD|Settlement=Physical")
FLAT = {
    "id": 7,
    "product": "IRS",
    "ccy": "EUR",
    "float_index": "EUR-EURIBOR",
    "index_tenor": 6.0,
    "index_tenor_unit": "M",
    "notes": None,
    "desk": {"name": "A"},
}


@pytest.mark.parametrize(
    ("name", "write", "sources"),
    [
        ("in.json", lambda rows: json.dumps(rows, indent=1), ["#1", "#2"]),
        ("in.jsonl", lambda rows: "\n".join(map(json.dumps, rows)), [":1", ":2"]),
    ],
)
def test_flat_json_objects_are_rows_and_may_differ_in_their_keys(name, write, sources, tmp_path):
    (path := tmp_path / name).write_text(write([FLAT, FORWARD]), encoding="utf-8")
    lines = resolved(path, "--profile", "market")
    assert [line["source"].removeprefix(str(path)) for line in lines] == sources
    assert [line["record"]["Header"]["UseCase"] for line in lines] == ["Fixed_Float", "Forward"]
    assert [(row["id"], row["Pair"]) for row in checked(path)] == [("7", ""), ("", "EUR/USD")]


def test_a_damaged_json_row_costs_no_other_its_answer(tmp_path):
    row = json.dumps(FORWARD)
    (path := tmp_path / "in.jsonl").write_text(f'{row}\n{{"a": \n[1]\n{row}\n', encoding="utf-8")
    assert [line["status"] for line in resolved(path)] == [
        "derived",
        "rejected",
        "rejected",
        "derived",
    ]


@pytest.mark.parametrize("text", ["", "[]", "\n\n"])
def test_an_input_with_nothing_in_it_says_so(text, tmp_path):
    (path := tmp_path / "in.json").write_text(text, encoding="utf-8")
    assert "nothing was read" in invoke("resolve", path).stderr


def test_a_map_saved_as_a_workbook_is_refused_as_one(tmp_path):
    renames = save_workbook(tmp_path / "map.xlsx", {"Map": [["Ccy", "NotionalCurrency"]]})
    assert "a workbook" in refusal(save(tmp_path / "in.csv", SWAP), "--map", renames)


def own_upis_are_found(records, gap, suffix, folder, *, spread=True):
    export = save(
        folder / f"export{suffix}", *(dict(flat(each, gap, spread=spread)) for each in records)
    )
    assert invoke("import", "--library", folder / "dsb.db", export).exit_code == 0
    for record, line in zip(records, resolved(export, "--library", folder / "dsb.db"), strict=True):
        assert line["status"] == "found", (record, line["problems"])
        assert line["record"]["Attributes"] == record["Attributes"]
        assert not any(
            each["code"].startswith(("stated", "unused", "misspelt")) for each in line["notices"]
        )


@pytest.mark.parametrize(("gap", "suffix"), [("_", ".csv"), (" ", ".xlsx")])
def test_an_export_of_every_product_finds_its_own_upis(gap, suffix, tmp_path):
    sampler, records = Sampler(seed=14), []
    for product in [each for each in catalog.products() if each.has_upi] * draws(2):
        if found := resolve(sampler.valid(product)).value_or(None):
            records.append(with_identifier(to_json(found.record), code(len(records))))
    assert len(records) > 75 * draws(2)
    own_upis_are_found(records, gap, suffix, tmp_path)


@pytest.mark.parametrize(("gap", "spread"), [("_", False), (" ", True)])
def test_an_export_of_every_contract_finds_its_own_isins(gap, spread, tmp_path):
    sampler, records = Sampler(seed=18), []
    for product in [each for each in catalog.products() if not each.has_upi] * draws(1):
        if found := resolve(sampler.valid(product)).value_or(None):
            records.append(with_identifier(to_json(found.record), random_otc_isin(sampler.rng)))
    assert len(records) > 100
    own_upis_are_found(
        [loads(dumps(each)) for each in records], gap, ".csv", tmp_path, spread=spread
    )


@pytest.mark.conformance
def test_an_export_of_the_issued_records_finds_its_own_upis(issued, tmp_path):
    own_upis_are_found(issued, "_", ".csv", tmp_path)


def test_every_sheet_with_trades_is_checked_and_comes_back_under_its_name(tmp_path):
    sheets = {
        "Cover": [["Month end"]],
        "Rates": table([SWAP]),
        "FX": table([FORWARD, FORWARD | {"Pair": "EUR/EUR"}]),
    }
    path, out = save_workbook(tmp_path / "in.xlsx", sheets), tmp_path / "out.xlsx"
    done = invoke("resolve", path, "--all-sheets", "-o", out)
    assert '"Cover"' in done.stderr
    assert done.stderr.endswith("3 requests: 2 derived, 1 rejected\n")
    book = openpyxl.load_workbook(out)
    assert book.sheetnames == ["Rates", "FX", "Summary", "To request"]
    assert [row[3] for row in book["FX"].values] == ["Status", "derived", "rejected"]
    again = [line["source"].removeprefix(str(out)) for line in resolved(out, "--all-sheets")]
    assert again == ["[Rates]:2", "[FX]:2", "[FX]:3"]
