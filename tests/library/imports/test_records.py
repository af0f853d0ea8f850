"""Importing records: every kind of file, in any order, with nothing lost."""

import gzip
import io
import json
import re
import zipfile
from datetime import datetime
from decimal import Decimal
from itertools import permutations

import openpyxl
import pytest

from tests.support.libraries import (
    BOND,
    BOND_NAME,
    BOND_OPTION,
    DOWNLOAD,
    FORWARD,
    LATER,
    RECORDS,
    SOFR_SWAP,
    SWAPTION,
    Shelf,
    assert_sound,
    changed,
    code,
    flat,
    lines,
    many,
    write,
    write_csv,
)

TEXT = lines(RECORDS.values())


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


FORMS = {
    "lines": TEXT,
    "array": json.dumps(list(RECORDS.values())),
    "indented array": json.dumps(list(RECORDS.values()), indent=2),
    "windows": ("\ufeff" + TEXT.replace("\n", "\r\n\r\n")),
    "utf-16": TEXT.encode("utf-16"),
    "search reply": json.dumps({"records": list(RECORDS.values()), "responseCode": 200}, indent=1),
    "replies": lines({"record": each, "responseCode": 200} for each in RECORDS.values()),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped(**{"a/b.records": TEXT, "__MACOSX/._b.records": b"\0\5"}),
    "gzip in zip in gzip": gzip.compress(zipped(inner=gzip.compress(TEXT.encode()))),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_is_told_by_its_content_and_not_its_name(shelf, form):
    assert shelf.add(FORMS[form], "misnamed.jsonl") == {"files": 1, "new": len(RECORDS)}
    assert shelf.held() == RECORDS
    assert shelf.findings == []


def test_a_folder_gives_all_its_files_but_hidden_ones_and_the_library(shelf):
    write(shelf.folder / "2024" / "01" / "Rates.records", [RECORDS[SOFR_SWAP]])
    write(shelf.folder / "Foreign_Exchange.records", [RECORDS[FORWARD]])
    write(shelf.folder / "quiet-day.records", "")
    write(shelf.folder / ".DS_Store", b"\0\0")
    (shelf.folder / "2024" / "up").symlink_to(shelf.folder)
    assert shelf.load(shelf.folder) == {"files": 3, "new": 2}


def test_a_mistyped_file_stops_the_import_before_it_starts(shelf):
    with pytest.raises(FileNotFoundError):
        shelf.load(DOWNLOAD, shelf.folder / "absent")
    assert shelf.held() == {}


def test_importing_twice_changes_nothing(stocked):
    stocked.library.close()
    before = stocked.path.read_bytes()
    again = Shelf(stocked.folder)
    assert again.load(DOWNLOAD) == {"files": 1, "unchanged": len(RECORDS)}
    again.library.close()
    header = 100  # SQLite counts changes of its mode there.
    assert stocked.path.read_bytes()[header:] == before[header:]


FULLER = changed(BOND_OPTION, StatusReason="")
CONTESTS = {
    "the later": [
        changed(BOND_OPTION, LastUpdateDateTime=LATER, UnderlierName="Corrected"),
        changed(BOND_OPTION, LastUpdateDateTime="2029-12-31T23:59:59.9", Status="Deleted"),
        RECORDS[BOND_OPTION],
    ],
    "the later in UTC": [
        changed(BOND_OPTION, LastUpdateDateTime="2030-01-01T00:30:00Z"),
        changed(BOND_OPTION, LastUpdateDateTime="2030-01-01T01:00:00+01:00", Status="Deleted"),
    ],
    "the dated": [RECORDS[BOND_OPTION], changed(BOND_OPTION, LastUpdateDateTime="1/2/2031")],
    "at one time, the Deleted": [changed(BOND_OPTION, Status="Deleted"), FULLER],
    "at one time, the fuller": [FULLER, RECORDS[BOND_OPTION]],
    "at one time, the cleaner": [RECORDS[BOND_OPTION], RECORDS[BOND_OPTION] | {"Note": "ours"}],
    "at one time, the typed": [
        RECORDS[BOND_OPTION],
        RECORDS[BOND_OPTION] | {"TemplateVersion": "1"},
    ],
}


@pytest.mark.parametrize("contest", CONTESTS)
def test_one_version_wins_in_every_order(tmp_path, contest):
    winner = CONTESTS[contest][0]
    for number, order in enumerate(permutations(CONTESTS[contest])):
        shelf = Shelf(tmp_path / str(number))
        with shelf.library:
            for version in order:
                shelf.add([version])
            assert shelf.held() == {BOND_OPTION: winner}
            assert shelf.library.name(BOND) == winner["Derived"]["UnderlierName"]


def test_versions_that_contradict_each_other_are_settled_alike_and_reported(tmp_path):
    versions = [RECORDS[FORWARD], changed(FORWARD, DeliveryType="CASH")]
    held = []
    for name, order in (("one", versions), ("other", versions[::-1])):
        shelf = Shelf(tmp_path / name)
        with shelf.library:
            shelf.add(order)
            held.append(shelf.held())
        assert [each[:2] for each in shelf.reported()] == [("download:2", "disputed_record")]
    assert held[0] == held[1]


def test_a_changed_record_is_searched_by_its_new_values_only(stocked):
    stocked.add([changed(BOND_OPTION, LastUpdateDateTime=LATER, UnderlierName="Corrected")])
    assert (stocked.found("OAT"), stocked.found("corrected")) == ([], [BOND_OPTION])
    assert_sound(stocked.path, len(RECORDS))


def test_a_record_is_kept_whole(shelf):
    extra = '"Extra":{"List":[1,null,{"a":true}],"Big":123456789012345678901234567890,"Fine":0.10}'
    shelf.add(json.dumps(RECORDS[FORWARD])[:-1] + f",{extra}}}")
    assert shelf.held()[FORWARD] == RECORDS[FORWARD] | {
        "Extra": {
            "List": [1, None, {"a": True}],
            "Big": 123456789012345678901234567890,
            "Fine": Decimal("0.10"),
        }
    }
    assert shelf.findings == []


def without(upi, section, name):
    record = changed(upi)
    del record[section][name]
    return record


def with_attribute(upi, **extra):
    return RECORDS[upi] | {"Attributes": RECORDS[upi]["Attributes"] | extra}


@pytest.mark.parametrize(
    ("record", "fault"),
    [
        (changed(SOFR_SWAP, UseCase="Brand_New"), "unknown_product"),
        (changed(SOFR_SWAP, UseCase=["a"]), "wrong_type"),
        (changed(SOFR_SWAP, ReferenceRate="USD-UNHEARD-OF"), "not_in_list"),
        (changed(SOFR_SWAP, DeliveryType=["PHYS"]), "wrong_type"),
        (changed(SOFR_SWAP, ReferenceRateTermValue="1"), "not_an_integer"),
        (without(SOFR_SWAP, "Attributes", "ReferenceRateTermUnit"), "missing_field"),
        (without(SOFR_SWAP, "Derived", "ShortName"), "missing_field"),
        (with_attribute(SOFR_SWAP, Colour="Red"), "stray_attribute"),
        (RECORDS[SOFR_SWAP] | {"Attributes": 7}, "wrong_type"),
        (RECORDS[SOFR_SWAP] | {"TemplateVersion": "n/a"}, "malformed_version"),
        (changed(SOFR_SWAP, Status="Pending"), "not_in_list"),
        (changed(SOFR_SWAP, UPI="QZPB5VSBGRCF"), "malformed_upi"),
        (changed(SOFR_SWAP, LastUpdateDateTime=None), "undated_record"),
    ],
)
def test_a_record_that_breaks_its_template_is_kept_and_reported(shelf, record, fault):
    assert shelf.add([record]) == {"files": 1, "new": 1, "faulty": 1}
    assert list(shelf.held().values()) == [record]
    assert shelf.reported() == [("download:1", fault, True)]


def test_json_that_is_not_unicode_is_read_with_a_remark(shelf):
    record = changed(BOND_OPTION, UnderlierName="Trésor")
    shelf.add(json.dumps(record, ensure_ascii=False).encode("cp1252"))
    assert shelf.held() == {BOND_OPTION: record}
    assert shelf.reported() == [("download", "import_remark", True)]


def test_a_swaption_may_come_before_its_underlier(shelf):
    assert shelf.add([RECORDS[SWAPTION]]) == {"files": 1, "new": 1}


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ('{"Header": {"AssetCl', "invalid_json"),
        ("Rates-20240129.records", "invalid_json"),
        ("null", "unreadable_line"),
        ('{"Identifier": {"UPI": ""}}', "unreadable_line"),
        ('{"Identifier": {"UPI": "A", "UPI": "B"}}', "duplicate_key"),
        ('{"Identifier": {"UPI": "\\ud800"}}', "unreadable_line"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "nested_too_deeply"),
    ],
    ids=lambda value: value[:30],
)
@pytest.mark.parametrize("place", [1, 3])
def test_an_unreadable_line_is_named_and_the_rest_goes_in(shelf, line, fault, place):
    content = TEXT.splitlines()
    content.insert(place - 1, line)
    assert shelf.add("\n".join(content))["unreadable"] == 1
    assert shelf.reported() == [(f"download:{place}", fault, False)]
    assert shelf.held() == RECORDS


def test_a_line_in_an_archive_is_named_with_its_member(shelf):
    shelf.add(zipped(**{"Rates.records": TEXT + "{\n", "notes.txt": "Hello"}), "all.zip")
    assert shelf.reported() == [
        (f"all.zip/Rates.records:{len(RECORDS) + 1}", "invalid_json", False),
        ("all.zip/notes.txt", "unreadable_file", False),
    ]
    assert shelf.held() == RECORDS


LONG = lines(many(400)).encode()


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(LONG)[:-20],
        gzip.compress(LONG)[:-8] + bytes(8),
        zipped(a=LONG)[:-30],
        zipped(**{"[Content_Types].xml": "", "xl/workbook.xml": ""}),
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(LONG))))),
        LONG.decode().encode("utf-16")[:-1],
        bytes(range(256)),
        b"trade,notional\n1,2\n",
    ],
    ids=["cut", "wrong sum", "cut zip", "workbook", "deep", "half a character", "binary", "csv"],
)
def test_none_of_a_damaged_or_foreign_file_goes_in_and_the_next_does(shelf, content):
    counts = shelf.load(write(shelf.folder / "bad", content), DOWNLOAD)
    assert counts == {"unreadable": 1, "files": 1, "new": len(RECORDS)}
    assert shelf.reported() == [("bad", "unreadable_file", False)]
    assert shelf.held() == RECORDS


def test_findings_are_logged_when_nobody_asks_for_them(shelf, caplog):
    shelf.library.import_files(write(shelf.folder / "bad", "[1]"))
    assert "bad:1: left out" in caplog.text


def test_progress_runs_from_nothing_to_the_size_of_all_files(shelf):
    files = [write(shelf.folder / "long", LONG), DOWNLOAD]
    seen = []
    shelf.library.import_files(*files, progress=lambda file, *bytes_: seen.append(bytes_))
    total = sum(file.stat().st_size for file in files)
    assert (seen[0], seen[-1]) == ((0, total), (total, total))
    assert seen == sorted(seen)
    assert len(set(seen)) > 4


def as_pandas_rewrites(number, record, separator):
    row = {"": number, "Unnamed: 0": number} | flat(record, separator)
    time = f"Identifier{separator}LastUpdateDateTime"
    floats = {key: float(value) for key, value in row.items() if type(value) is int}
    return row | floats | {time: row[time].replace("T", " ")}


@pytest.mark.parametrize("separator", "_.")
def test_an_export_that_pandas_rewrote_gives_the_same_records(shelf, separator):
    rows = (as_pandas_rewrites(*each, separator) for each in enumerate(RECORDS.values()))
    shelf.load(write_csv(shelf.folder / "export", rows))
    assert json.dumps(shelf.held(), sort_keys=True) == json.dumps(RECORDS, sort_keys=True)
    assert shelf.findings == []


def test_an_export_keeps_new_fields_and_lists_and_names_the_columns_that_are_not_the_dsbs(shelf):
    cfi = [{"Version": "2015", "Group": {"Code": "F"}}]
    extra = {"Desk_Name": "007", "ISIN": "x", "Derived_New_Field": "x", "Derived_CFI": cfi}
    shelf.load(write_csv(shelf.folder / "export", [flat(RECORDS[FORWARD]) | extra]))
    derived = RECORDS[FORWARD]["Derived"] | {"New_Field": "x", "CFI": cfi}
    assert shelf.held()[FORWARD] == RECORDS[FORWARD] | {"Derived": derived}
    (finding,) = shelf.findings
    assert str(finding).endswith('passed over: "Desk_Name", "ISIN"')


CFI = [
    {"Version": str(year), "VersionStatus": "x", "Attributes": [{"Code": c} for c in "ABCDEFGHIJK"]}
    for year in (2021, 2015)
]
WITH_CFI = RECORDS[SOFR_SWAP] | {"Derived": RECORDS[SOFR_SWAP]["Derived"] | {"CFI": CFI}}


def spaced(heading):
    """As a viewer of tables shows a path: `Derived Cfidelivery Type`."""
    return re.sub("(?<=[a-z])(?=[A-Z])|_", " ", heading).title()


@pytest.mark.parametrize(
    "respelt",
    [str, spaced, str.lower, lambda name: re.sub(r"_([0-9]+)", r"[\1]", name).replace("_", ".")],
    ids=["plain", "spaced", "lower case", "bracketed"],
)
def test_an_array_that_was_spread_over_columns_is_an_array_again(shelf, respelt):
    row = {respelt(name): value for name, value in flat(WITH_CFI, spread=True).items()}
    shelf.load(write_csv(shelf.folder / "export", [row]))
    assert (shelf.held(), shelf.findings) == ({SOFR_SWAP: WITH_CFI}, [])


def test_importing_an_export_again_mends_a_record_that_has_its_loose_columns(shelf):
    loose = flat(WITH_CFI["Derived"], spread=True)
    shelf.add([RECORDS[SOFR_SWAP] | {"Derived": loose, "Remarks": "checked"}])
    export = write_csv(shelf.folder / "export", [flat(WITH_CFI, spread=True) | {"Remarks": "x"}])
    assert shelf.load(export) == {"files": 1, "updated": 1}
    assert shelf.held() == {SOFR_SWAP: WITH_CFI}


def test_each_sheet_of_a_workbook_is_read_or_named(shelf):
    records = RECORDS | {FORWARD: changed(FORWARD, LastUpdateDateTime=LATER)}
    rows = list(map(flat, records.values()))
    headings = list(dict.fromkeys(name for row in rows for name in row))
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("UPIs")
    sheet.append(headings)
    for row in rows:
        time = "Identifier_LastUpdateDateTime"
        sheet.append([(row | {time: datetime.fromisoformat(row[time])}).get(h) for h in headings])
    book.save(shelf.folder / "export")
    assert shelf.load(shelf.folder / "export") == {"files": 1, "new": len(RECORDS)}
    assert shelf.held() == records
    (finding,) = shelf.findings
    assert str(finding).endswith('the sheet "Sheet" was passed over')


@pytest.mark.parametrize("content", ["", " \n", "[]", '{"records": []}', "Identifier_UPI\n"])
def test_an_empty_file_is_said_to_be(shelf, content):
    assert shelf.add(content) == {"files": 1}
    assert "nothing was read" in str(shelf.findings[0])


def test_an_empty_folder_is_said_to_be(shelf):
    (shelf.folder / "empty").mkdir()
    assert shelf.load(shelf.folder / "empty") == {}
    assert "nothing was read" in str(shelf.findings[0])


def test_spaces_belong_to_a_name_unless_the_whole_export_is_padded(shelf):
    spaced = changed(FORWARD, UPI=code(1), ShortName=" A name ")
    shelf.load(write_csv(shelf.folder / "export", [flat(spaced)]))
    row = flat(RECORDS[FORWARD])
    shelf.add(f"{', '.join(row)}\n{', '.join(map(str, row.values()))}\n")
    assert shelf.held() == {code(1): spaced, FORWARD: RECORDS[FORWARD]}


def test_a_fraction_in_an_export_is_not_rounded_into_a_match(shelf):
    row = flat(changed(SOFR_SWAP, ReferenceRateTermValue=1.5))
    shelf.load(write_csv(shelf.folder / "export", [row]))
    assert shelf.held()[SOFR_SWAP]["Attributes"]["ReferenceRateTermValue"] == "1.5"
    assert shelf.reported() == [("export:2", "not_an_integer", True)]


def test_bad_rows_of_an_export_are_named_by_line_and_the_rest_goes_in(shelf):
    two_lines = changed(FORWARD, UPI=code(1), ShortName="two\nlines")
    path = write_csv(shelf.folder / "export", map(flat, [two_lines, *RECORDS.values()]))
    heading, one, two, *rest = path.read_text().splitlines()
    blank_upi = rest[0].replace(next(iter(RECORDS)), "")
    shelf.add("\n".join([heading, one, two, '1,"Rates,Swap', rest[0][:60], blank_upi, *rest]))
    assert shelf.reported() == [(f"download:{n}", "unreadable_line", False) for n in (4, 5, 6)]
    assert shelf.held() == RECORDS | {code(1): two_lines}


def test_an_export_with_one_column_twice_is_refused(shelf):
    shelf.add(f"Identifier_UPI,Identifier_Status,Identifier_Status\n{FORWARD},New,Deleted\n")
    assert "two columns" in str(shelf.findings[0])
    assert shelf.held() == {}


def test_a_name_is_learnt_from_a_record(stocked):
    assert stocked.library.name(BOND) == BOND_NAME


@pytest.mark.parametrize("stand_in", ["No name obtainable", "No name available", " "])
def test_the_lack_of_a_name_is_not_learnt_and_unlearns_none(shelf, stand_in):
    shelf.add([changed(BOND_OPTION, UnderlierName=stand_in, LastUpdateDateTime=LATER)])
    assert shelf.library.name(BOND) is None
    shelf.add([RECORDS[BOND_OPTION]])
    assert shelf.library.name(BOND) == BOND_NAME
