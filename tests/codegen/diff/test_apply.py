"""`--apply` edits code lists and nothing else, and says what is left."""

from pathlib import Path

import pytest

from tests.support.miniature import Miniature, titles

RETIREMENT = b"release_2031_04,2031-04,a value that is in today's list,,,templates\n"


@pytest.fixture
def world(tmp_path):
    return Miniature(tmp_path)


def set_rates(world, *values):
    world.files["codesets/Rates"]["enum"] = [*values]
    world.files["codesets/AllRates"]["enum"] = [*values, "CPI"]


def set_values(holders, field, *values):
    for holder in holders:
        holder["properties"][field]["enum"] = [*values]


def changed(before, after):
    return {name: text for name, text in after.items() if before.get(name) != text}


def test_values_are_added_and_retired_and_no_other_table_is_touched(world):
    set_rates(world, "SOFR", 'Odd, "quoted" é')
    before = world.tables()
    result = world.diff("--apply")
    assert result.exit_code == 0
    assert 'Applied. Removed: Rates, list rates, loses "SONIA"' in result.stdout
    assert changed(before, world.tables()) == {
        "codes/rates.csv": (
            'value,retired\nSOFR,\nSONIA,release_2031_04\nLIBOR,old\n"Odd, ""quoted"" é",\n'
        ).encode(),
        "retirements.csv": before["retirements.csv"] + RETIREMENT,
    }


def test_without_apply_nothing_is_written(world):
    set_rates(world, "ESTR")
    before = world.tables()
    assert world.diff().stderr == "2 differences; --apply settles 2.\n"
    assert world.tables() == before


def test_applying_twice_changes_nothing_more(world):
    set_rates(world, "ESTR")
    world.diff("--apply")
    once = world.tables()
    result = world.diff("--apply")
    assert (result.exit_code, result.output, world.tables()) == (0, "", once)


def test_an_inline_value_goes_after_the_rest_of_its_list(world):
    set_values(world.requests("Equity") + world.records("Equity"), "OptionType", "CALL", "PUTO")
    before = world.tables()
    assert world.diff("--apply").exit_code == 0
    row = b"option_types,CALL,\n"
    expected = before["codes.csv"].replace(row, row + b"option_types,PUTO,\n")
    assert changed(before, world.tables()) == {"codes.csv": expected}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            '\ufeffvalue,retired\r\n"SOFR",""\r\n\r\n"SONIA",""\r\n,\r\n',
            '\ufeffvalue,retired\r\n"SOFR",""\r\n\r\n"SONIA",release_2031_04\r\nESTR,\r\n,\r\n',
        ),
        ("value,retired\nSOFR\nSONIA", "value,retired\nSOFR\nSONIA,release_2031_04\nESTR,"),
        (
            'value,retired\rSONIA,,,\r"A, B",\r5" C\rSOFR,\r',
            'value,retired\rSONIA,release_2031_04,,\r"A, B",release_2031_04\r'
            '5" C,release_2031_04\rSOFR,\rESTR,\r',
        ),
    ],
    ids=["from a spreadsheet", "typed", "with odd cells"],
)
def test_a_table_keeps_the_way_it_was_saved(world, before, after):
    (world.spec / "codes/rates.csv").write_bytes(before.encode())
    set_rates(world, "SOFR", "ESTR")
    assert world.diff("--apply").exit_code == 0
    assert world.tables()["codes/rates.csv"] == after.encode()


def test_a_retired_value_that_is_back_is_restored(world):
    set_rates(world, "SOFR", "SONIA", "LIBOR")
    before = world.tables()
    assert world.diff("--apply").exit_code == 0
    assert changed(before, world.tables()) == {
        "codes/rates.csv": b"value,retired\nSOFR,\nSONIA,\nLIBOR,\n"
    }


def test_a_successor_that_a_person_wrote_is_not_given_to_other_values(world):
    world.add_rows("retirements.csv", "retirement,date,successor\nrelease_2031_04,2031-04,SARON")
    set_rates(world, "SOFR")
    world.diff("--apply")
    assert b"SONIA,release_2031_04_2\n" in world.tables()["codes/rates.csv"]


def test_a_folder_not_named_by_date_is_dated_by_its_newest_file(world):
    world.folder = world.folder.with_name("latest")
    world.files["codesets/Rates"]["LastModifyDateTime"] = "2032-02-03T04:05:06"
    world.files["codesets/Prices"]["LastModifyDateTime"] = "2030-01-01T00:00:00"
    set_rates(world, "SOFR")
    world.diff("--apply")
    assert b"\nrelease_2032_02_03,2032-02-03," in world.tables()["retirements.csv"]


@pytest.mark.parametrize("values", [("CASH",), ("CASH", "PHYS", "OPTL")], ids=["lost", "gained"])
def test_a_list_that_changed_for_only_some_products_is_left_for_a_person(world, values):
    set_values(world.requests("Rates.Swap.Twin"), "DeliveryType", *values)
    before = world.tables()
    result = world.diff("--apply")
    assert (result.exit_code, world.tables()) == (1, before)
    assert "In 1 product: Rates.Swap.Twin" in result.stdout
    assert "also serves 1 place in 1 product without this change" in result.stdout
    assert "spec/fields.csv, line 22 (swap)" in result.stdout


def test_a_value_lost_from_a_union_alone_is_left_for_a_person(world):
    world.files["codesets/AllRates"]["enum"].remove("CPI")
    before = world.tables()
    result = world.diff("--apply")
    assert (result.exit_code, world.tables()) == (1, before)
    assert "It comes from prices" in result.stdout


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("3RD", "cannot be named in the enum DeliveryType"),
        ("Cash", "would both be DeliveryType.CASH"),
        ("A\nB", "must be printable text"),
        (7, "must be printable text"),
    ],
)
def test_a_value_that_would_break_the_spec_is_left_for_a_person(world, value, reason):
    set_values(world.requests("Rates"), "DeliveryType", "CASH", "PHYS", value)
    before = world.tables()
    result = world.diff("--apply")
    assert (result.exit_code, world.tables()) == (1, before)
    assert reason in result.stdout


def test_every_missing_letter_and_abbreviation_is_listed_until_it_is_given(world):
    holders = world.requests("Rates") + world.records("Rates")
    set_values(holders, "DeliveryType", "CASH", "PHYS", "AUCT", "NETT")
    set_values(world.requests("Other"), "NotionalSchedule", "Constant", "Stepped")
    world.add_rows("lookups/words.csv", "table,value,result\nwords,AUCT,Auction")
    set_values(world.records("Rates", "Derived"), "CFIDeliveryType", "Cash", "Physical", "Auction")
    missing = {
        'Missing: "Auction" has no CFI letter for SR6',
        'Missing: "NETT" has no result for words',
        'Missing: "AUCT" has no result for abbreviations',
        'Missing: "NETT" has no result for abbreviations',
        'Missing: "Stepped" has no CFI letter for SR4',
    }
    for result in (world.diff("--apply"), world.diff()):
        assert (result.exit_code, set(titles(result))) == (1, missing)


def test_a_new_member_of_an_enum_that_rules_tell_apart_is_pointed_out(world):
    for holder in world.requests("Rates") + world.records("Rates"):
        for name, field in holder["properties"].items():
            if name.endswith("TermUnit"):
                field["enum"].append("QURT")
    result = world.diff("--apply")
    assert titles(result) == ["Missing: TermUnit.QURT is new to the rules"]
    assert "upi_gen/rules/terms.py" in result.stdout


def test_when_one_table_cannot_be_written_none_is_changed(world):
    set_rates(world, "SOFR")
    (world.spec / "codes/rates.csv.new").mkdir()
    before = world.tables()
    result = world.diff("--apply")
    assert (result.exit_code, world.tables()) == (2, before)
    assert "rates.csv.new" in result.stderr


def test_a_run_that_stops_between_two_tables_is_finished_by_the_next(world, monkeypatch):
    set_rates(world, "SOFR")
    replace = Path.replace

    def interrupted(draft, path):
        if path.name == "rates.csv":
            raise KeyboardInterrupt
        return replace(draft, path)

    before = world.tables()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        world.diff("--apply")
    assert changed(before, world.tables()).keys() == {"retirements.csv"}
    assert world.diff("--apply").exit_code == 0
    assert world.tables()["retirements.csv"] == before["retirements.csv"] + RETIREMENT
