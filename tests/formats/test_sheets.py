"""Blotters as people save them."""

import json

import pytest

from tests.support.blotters import (
    SWAP,
    SWAP_ATTRIBUTES,
    as_csv,
    checked,
    refusal,
    resolved,
    save,
    save_workbook,
    table,
)
from tests.support.commands import EXAMPLES, answers, invoke, run

TRADES = [
    {"Trade": "001", "Client": "Société Générale", **SWAP},
    {"Trade": "002", "Client": 'Tern; "Ltd", €', **SWAP, "DeliveryType": "Posted"},
]
ROWS = table(TRADES)
CLEAN = as_csv(ROWS)
LINE = as_csv(ROWS[1:2])
SAVED = {
    "a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "semicolons": as_csv(ROWS, delimiter=";").encode(),
    "Excel's Unicode text": as_csv(ROWS, delimiter="\t").encode("utf-16"),
    "bars": as_csv(ROWS, delimiter="|").encode(),
    "a sep line": ("sep=;\r\n" + as_csv(ROWS, delimiter=";")).encode("utf-8-sig"),
    "Unix line ends": as_csv(ROWS, lineterminator="\n").encode(),
    "Mac line ends": as_csv(ROWS, lineterminator="\r").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "Ctrl-Z": f"{CLEAN}\x1a".encode(),
    "everything quoted": as_csv(ROWS, quoting=1).encode(),
    "title rows": f'Blotter; Q4; all desks\n"Product:",all\n\n{CLEAN}'.encode(),
    "empty rows": as_csv([ROWS[0], [], ROWS[1], [""] * 9, [" "], ROWS[2], []]).encode(),
    "repeated headings": as_csv([*ROWS[:2], ROWS[0], ROWS[2]]).encode(),
    "every column of Excel": CLEAN.replace("\r\n", "," * 16_000 + "\r\n").encode(),
    "spare delimiters": as_csv([ROWS[0], [*ROWS[1], "", ""], ROWS[2]]).encode(),
}


def written(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@pytest.mark.parametrize("name", ["in.csv", "in.txt"])
@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_it_is_really_saved_gives_what_a_clean_one_does(form, name, tmp_path):
    rows = checked(written(tmp_path / name, SAVED[form]))
    assert [list(row.values())[:10] for row in rows] == [
        [*ROWS[1], "derived"],
        [*ROWS[2], "rejected"],
    ]
    assert rows == checked(written(tmp_path / "clean.csv", CLEAN))


def test_a_workbook_gives_what_its_csv_does_whatever_it_is_called(tmp_path):
    book = save_workbook(tmp_path / "in.xlsx", {"Q4": [["Blotter"], [], *ROWS]})
    clean = checked(written(tmp_path / "clean.csv", CLEAN))
    assert checked(book) == clean
    assert checked(book.rename(tmp_path / "really a workbook.csv")) == clean


def test_standard_input_may_be_a_blotter_of_either_kind(tmp_path):
    for data in (CLEAN.encode("utf-16"), save(tmp_path / "in.xlsx", *TRADES).read_bytes()):
        first, _ = answers(run("resolve", "-", stdin=data))
        assert (first["source"], first["record"]["Attributes"]) == ("<stdin>:2", SWAP_ATTRIBUTES)


def test_a_source_is_the_row_as_a_spreadsheet_numbers_it(tmp_path):
    rows = [["Title"], [], ROWS[0], ["two\nlines", *ROWS[1][1:]], [], ROWS[2]]
    text = written(tmp_path / "in.csv", "sep=,\n" + as_csv(rows))
    for path in (text, save_workbook(tmp_path / "in.xlsx", {"Trades": rows})):
        assert [each["source"] for each in resolved(path)] == [f"{path}:4", f"{path}:6"]


def test_a_code_page_is_assumed_with_a_warning_unless_it_is_named(tmp_path):
    path = written(
        tmp_path / "in.csv", as_csv(table([{"Client": "Łódź", **SWAP}])).encode("cp1250")
    )
    assert "line 2 is not UTF-8" in invoke("resolve", path).stderr
    assert checked(path, "--encoding", "cp1250")[0]["Client"] == "Łódź"
    assert "not valid ascii" in refusal(path, "--encoding", "ascii")
    assert "not an encoding" in refusal(path, "--encoding", "rot13")


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (LINE.replace("001", '"001'), "never closed"),
        (LINE.replace("Société", "Société, SA"), "10 cells under 9 headings"),
        (LINE.replace("001", "x" * 1_000_001), "1,000,000 characters"),
        (LINE.replace("001", '"' + "x" * 140_000 + '"'), "131,072 characters"),
    ],
    ids=["quote", "comma", "row", "cell"],
)
def test_a_row_that_cannot_be_read_costs_no_other_its_answer(bad, reason, tmp_path):
    path = written(tmp_path / "in.csv", as_csv(ROWS[:1]) + bad + LINE + as_csv(ROWS[2:]) + LINE)
    first, *rest = resolved(path)
    assert reason in first["problems"][0]["message"]
    assert [(each["source"][-1], each["status"]) for each in rest] == [
        ("3", "derived"),
        ("4", "rejected"),
        ("5", "derived"),
    ]


def test_two_stray_quotes_do_not_make_one_trade_of_three(tmp_path):
    lines = [LINE.replace("001", '"001'), LINE, LINE.replace("001", '003"')]
    path = written(tmp_path / "in.csv", as_csv(ROWS[:1]) + "".join(lines))
    assert [each["status"] for each in resolved(path)] == ["rejected", "derived", "derived"]


def test_padding_around_quotes_is_read_through(tmp_path):
    text = "".join(", ".join(f'"{cell}"' for cell in row) + " \n" for row in table([SWAP]))
    assert resolved(written(tmp_path / "in.csv", text))[0]["status"] == "derived"


def test_a_row_with_no_product_is_rejected_and_not_skipped(tmp_path):
    path = written(tmp_path / "in.csv", f"{CLEAN}Total,2\n")
    assert checked(path)[-1]["Problems"].startswith("Product: The row names no product")


def test_product_names_the_product_of_a_file_that_has_no_column_for_it(tmp_path):
    path = save(tmp_path / "in.csv", {k: v for k, v in SWAP.items() if k != "Product"})
    assert "pass --product" in refusal(path)
    assert 'mean "Rates.Swap.Fixed_Float"' in refusal(path, "--product", "Rates.Swap.Fixed_Flot")
    (answer,) = resolved(path, "--product", "rates.swap.fixed_float")
    assert answer["record"]["Attributes"] == SWAP_ATTRIBUTES


@pytest.mark.parametrize(
    "text",
    [
        "heading,field\nCcy,NotionalCurrency\nindex,Underlier ID\nLevel,\n",
        "sep=;\nCCY;NotionalCurrency\nIndex;UnderlierID\nLevel;\n",
        json.dumps({"Ccy": "NotionalCurrency", "Index": "ReferenceRate", "Level": None}),
    ],
)
def test_a_map_renames_headings_and_can_set_one_aside(text, tmp_path):
    own = {"NotionalCurrency": "Ccy", "UnderlierID": "Index"}
    path = save(tmp_path / "in.csv", {own.get(k, k): v for k, v in SWAP.items()} | {"Level": "2"})
    (row,) = checked(path, "--map", written(tmp_path / "map", text))
    assert (row["Ccy"], row["Level"], row["CFI"], row["Notices"]) == ("EUR", "2", "SRCCSP", "")


def test_a_map_and_a_profile_fit_accents_however_they_are_stored(tmp_path):
    own = {key: text for key, text in SWAP.items() if not key.startswith("Notional")}
    path = save(tmp_path / "in.csv", own | {"Währung": "EUR", "Tilgung": "gleichmäßig"})
    profile = '[values.Tilgung]\n"gleichma\u0308ßig" = { NotionalSchedule = "Amortizing" }'
    map_ = written(tmp_path / "map", "Wa\u0308hrung,NotionalCurrency\n")
    (row,) = checked(path, "--map", map_, "--profile", written(tmp_path / "a.toml", profile))
    assert (row["CFI"], row["Problems"]) == ("SRCDSP", "")


def test_full_width_letters_are_the_same_letters_to_the_markets_conventions(tmp_path):
    rows = [
        {"Product": "IRS", "Ccy": each, "Float Index": "KRW-CD 91D 3M"}
        for each in ("KRW", "\uff2b\uff32\uff37")
    ]
    plain, wide = resolved(save(tmp_path / "in.csv", *rows), "--profile", "market")
    assert [each["path"] for each in wide["problems"]] == ["/Attributes/DeliveryType"]
    assert wide == plain | {"source": wide["source"]}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Ccy,NotionalCurency\n", 'map:1: "NotionalCurency" is not a field. Did you mean'),
        ("Ccy,NotionalCurrency\nccy,SettlementCurrency\n", 'map:2: "ccy" is mapped to two'),
        ("Ccy\n", "map:1: give a heading"),
        ('{"Ccy": 1}', "a field's name"),
        ('{"Ccy": ', "line 1"),
    ],
)
def test_a_faulty_map_is_refused_with_its_line(text, reason, tmp_path):
    path = save(tmp_path / "in.csv", SWAP)
    assert reason in refusal(path, "--map", written(tmp_path / "map", text))


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("in.csv", b"", "nothing in it"),
        ("in.csv", b"Trade,Prodct\n1,2\n", 'Is "Prodct" meant to be Product?'),
        ("in.csv", bytes(range(256)), "field names as headings"),
        ("in.csv", CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        ("in.xlsx", CLEAN.encode(), "not a readable XLSX"),
        ("in.xlsx", b"PK\x03\x04 and no more", "not a readable XLSX"),
        ("in.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old Excel file, or has a password"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_an_unusable_file_is_refused_by_name_and_leaves_no_output(name, data, reason, tmp_path):
    path = written(tmp_path / name, data)
    message = refusal(path, "-o", tmp_path / "out.xlsx")
    assert f"{path}: " in message
    assert reason in message
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [("in.csv", "--sheet", "Rates"), ("in.xlsx", "--encoding", "cp1250")],
)
def test_an_option_for_another_kind_of_file_gets_a_warning(name, option, value, tmp_path):
    done = invoke("resolve", save(tmp_path / name, SWAP), option, value)
    assert done.exit_code == 0
    assert f"{name}: {option} is for" in done.stderr


def test_a_refused_option_leaves_no_new_library(tmp_path):
    path, library = save(tmp_path / "in.csv", SWAP), tmp_path / "new.db"
    assert "Unknown product" in refusal(path, "--product", "Nope", "--issue", "--library", library)
    assert not library.exists()


def test_blotters_and_json_may_be_given_together(tmp_path):
    files = [save(tmp_path / "a.csv", *TRADES), EXAMPLES / "requests.jsonl"]
    files.append(save(tmp_path / "b.xlsx", {"Desk": "Rates"} | dict(reversed(SWAP.items()))))
    rows = checked(*files)
    assert [row["Source"] for row in rows] == [each["source"] for each in resolved(*files)]
    assert [
        (row["Trade"], row["Product"], row["Desk"]) for row in (rows[0], rows[2], rows[-1])
    ] == [
        ("001", SWAP["Product"], ""),
        ("", SWAP["Product"], ""),
        ("", SWAP["Product"], "Rates"),
    ]


FORWARDS = [
    ["Product", "UnderlierID", "OtherUnderlierID", "DeliveryType"],
    ["FX.Forward.Forward", "EUR", "USD", "PHYS"],
]


@pytest.mark.parametrize(
    ("rows", "places"),
    [
        ([*FORWARDS, *ROWS], "rows 1 and 3"),
        ([*ROWS, *FORWARDS], "rows 1 and 4"),
        ([*FORWARDS, *(row[::-1] for row in FORWARDS)], "rows 1 and 3"),
        ([*FORWARDS, *[FORWARDS[1]] * 200, *ROWS], "rows 1 and 203"),
    ],
)
def test_two_tables_in_one_sheet_are_refused_and_neither_is_lost_or_misread(tmp_path, rows, places):
    text = written(tmp_path / "in.csv", as_csv(rows))
    for path in (text, save_workbook(tmp_path / "in.xlsx", {"Trades": rows})):
        assert f"{places} are both headings" in refusal(path)


def test_a_trade_of_many_baskets_is_not_taken_for_headings(tmp_path):
    trade = {
        "Product": "Other.Option.Non_Standard",
        "Rates.NotionalCurrency": "EUR",
        "Rates.Underlying": "Basket",
        "Equity.Underlying": "Basket",
        "Credit.Underlying": "Basket",
        "ValuationMethodorTrigger": "Other",
        "DeliveryType": "Cash",
    }
    path = written(tmp_path / "in.csv", as_csv(table([trade, trade])))
    assert [each["status"] for each in resolved(path)] == ["derived", "derived"]


def test_headings_may_be_repeated_in_another_spelling(tmp_path):
    again = ["Product", "Underlier ID", "Other underlier ID", "Delivery type"]
    path = written(tmp_path / "in.csv", as_csv([*FORWARDS, again, FORWARDS[1]]))
    assert [each["status"] for each in resolved(path)] == ["derived", "derived"]


def test_a_trade_that_was_sorted_above_the_headings_is_not_left_out_in_silence(tmp_path):
    path = written(tmp_path / "in.csv", as_csv([["Title"], FORWARDS[1], *FORWARDS]))
    assert "the headings are in row 3, so row 2 and" in invoke("resolve", path).stderr


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("dsb.db", b"SQLite format 3\0\n{}", "name a library with --library"),
        ("in.pdf", b"%PDF-1.7\n", "a PDF file"),
        ("export.xls", b"<html><table><tr><td>Product</td></tr></table></html>", "HTML or XML"),
    ],
    ids=["library", "PDF", "web export"],
)
def test_a_file_of_another_kind_is_refused_as_what_it_is(tmp_path, name, data, cause):
    assert cause in refusal(written(tmp_path / name, data))
