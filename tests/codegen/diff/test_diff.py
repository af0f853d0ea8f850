"""`python -m codegen diff` reports each change of meaning once, and nothing else."""

import json
import subprocess
import sys
from copy import deepcopy

import pytest
from click.testing import CliRunner

from codegen.__main__ import main
from tests.support.commands import ROOT
from tests.support.miniature import (
    CODE,
    TEXT,
    Miniature,
    among,
    codeset,
    holding,
    one_of,
    products,
    titles,
)

PLAIN = "UPI/All/Request.Rates.Swap.Plain.UPI"


@pytest.fixture
def world(tmp_path):
    return Miniature(tmp_path)


def fields(world, start, name):
    return [each["properties"][name] for each in world.requests(start)]


def branches(world, start="Equity"):
    return [each["oneOf"] for each in fields(world, start, "Underlying")]


def drop(holder, name):
    del holder["properties"][name]
    holder["required"] = [each for each in holder["required"] if each != name]


def the_entry(world):
    result = world.diff()
    assert (result.exit_code, result.stderr[:12]) == (1, "1 difference"), result.output
    return result.stdout.strip().splitlines()


def assert_silent(result):
    assert (result.exit_code, result.output) == (0, "")


def test_a_release_that_agrees_with_the_spec_is_silent(world):
    assert_silent(world.diff())


def test_titles_defaults_and_the_order_of_things_are_no_difference(world):
    for request in world.requests("Rates"):
        request["properties"] = dict(reversed(request["properties"].items()))
        request["properties"]["DeliveryType"] = among("PHYS", "CASH") | {"default": "PHYS"}
        request["title"] = "Something else"
    for each in branches(world):
        each.reverse()
    assert_silent(world.diff())


@pytest.mark.parametrize(
    "spelling",
    [
        {"minimum": -100, "exclusiveMinimum": True, "maximum": 99, "not": {"enum": [0]}},
        {"exclusiveMinimum": -100, "exclusiveMaximum": 100, "not": {"enum": [0, 500]}},
        {"allOf": [{"minimum": -99}, {"maximum": 99, "not": {"enum": [0]}}]},
    ],
)
def test_another_spelling_of_a_range_is_no_difference(world, spelling):
    (request,) = world.requests("Rates.Swap.Plain")
    request["properties"]["ReferenceRateTermValue"] = {"type": "integer", **spelling}
    assert_silent(world.diff())


def test_other_ways_to_factor_a_choice_are_no_difference(world):
    (share,) = branches(world, "Equity.Option.Share")
    share[:1] = [holding(UnderlierIDSource=among(e), UnderlierID=CODE) for e in ("ISIN", "FIGI")]
    plain, twin = world.requests("Rates")
    plain["properties"]["DeliveryType"] = {"anyOf": [among("CASH"), {"const": "PHYS"}]}
    plain["properties"]["UnderlierID"] = among("SONIA", "SOFR")
    twin["properties"]["OtherLegUnderlierType"] = holding(UnderlierID=codeset("AllRates"))
    assert_silent(world.diff())


def test_a_branch_that_a_template_lets_be_empty_is_no_difference(world):
    fields(world, "Commodities", "BaseProduct")[0]["oneOf"][0]["required"] = []
    assert_silent(world.diff())


def test_a_new_product_is_shown_with_the_row_to_copy(world):
    world.add_product("Rates.Swap.Novel", *products()["Rates.Swap.Plain"])
    assert the_entry(world) == [
        "Added: the product Rates.Swap.Novel (UPI)",
        "  Add a row to spec/products.csv. Its request is that of Rates.Swap.Plain, line 2.",
    ]


def test_a_product_that_has_gone_is_to_be_withdrawn(world):
    del world.files[PLAIN]
    assert the_entry(world) == [
        "Removed: Rates.Swap.Plain is not in the release",
        "  Move it from spec/products.csv, line 2 (Rates.Swap.Plain) to spec/withdrawn.csv.",
    ]


def test_a_field_added_to_a_family_is_one_entry_that_names_their_group(world):
    for request in world.requests("Equity"):
        request["properties"]["Barrier"] = among("Up", "Down")
    title, reach, advice = the_entry(world)
    assert title == 'Added: Barrier is a new optional field: one of "Down" and "Up"'
    assert reach == "  In 2 products: Equity.Option.Index and Equity.Option.Share"
    assert "spec/fields.csv for option," in advice


def test_a_field_added_to_one_product_is_for_that_product(world):
    (request,) = world.requests("Equity.Option.Share")
    request["properties"]["Note"] = TEXT
    request["required"].append("Note")
    title, _, advice = the_entry(world)
    assert title == "Added: Note is a new required field: text"
    assert "spec/fields.csv for Equity.Option.Share," in advice


def test_a_field_gone_from_request_and_record_is_one_entry(world):
    for holder in [*world.requests("Rates"), *world.records("Rates")]:
        drop(holder, "DeliveryType")
    assert the_entry(world) == [
        "Removed: DeliveryType is no longer a field",
        "  In 2 products: Rates.Swap.Plain and Rates.Swap.Twin",
        "  Edit spec/fields.csv, line 22 (swap).",
    ]


def test_a_change_to_a_shared_type_is_one_entry_under_all_its_names(world):
    for name in ("ReferenceRateTermValue", "OtherLegReferenceRateTermValue"):
        for request in world.requests("Rates"):
            request["properties"].get(name, {})["maximum"] = 500
    assert the_entry(world) == [
        "Changed: ReferenceRateTermValue (also OtherLegReferenceRateTermValue)"
        " has the maximum 500, where the spec has 99",
        "  In 2 products: Rates.Swap.Plain and Rates.Swap.Twin",
        "  Edit spec/types.csv, line 2 (term_value).",
    ]


def test_a_change_to_one_leg_of_two_asks_for_the_type_to_be_split(world):
    del fields(world, "Rates.Swap.Twin", "OtherLegReferenceRateTermValue")[0]["not"]
    title, _, advice = the_entry(world)
    assert title.endswith("has no list of excluded values, where the spec has [0]")
    assert "also serves 2 places in 2 products without this change, so split it" in advice
    assert advice.endswith("spec/fields.csv, line 2 (term).")


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"pattern": "^X$"}, 'has the pattern "^X$", where the spec has "^[A-Z]+$"'),
        ({"maxLength": 12}, "has the maximum length 12, where the spec has none"),
        (
            {"not": {"pattern": "Q"}},
            'has the negated rule {"pattern": "Q"}, where the spec has none',
        ),
        ({"type": ["string", "null"]}, "may also be a null"),
        ({"type": "integer"}, 'is a whole number, where the spec has text with pattern "^[A-Z]+$"'),
    ],
)
def test_a_change_to_a_field_in_a_branch_is_reported(world, change, difference):
    for each in branches(world):
        each[0]["properties"]["UnderlierID"] |= change
    assert the_entry(world)[0].endswith(f"UnderlierID {difference}")


def test_a_field_that_became_optional_is_reported(world):
    for request in world.requests("Rates"):
        request["required"].remove("DeliveryType")
    title, _, advice = the_entry(world)
    assert title == "Changed: DeliveryType is optional, where the spec has it required"
    assert advice == "  Edit `presence` in spec/fields.csv, line 22 (swap)."


def test_a_dropped_dependency_is_reported(world):
    for request in world.requests("Equity"):
        del request["dependencies"]["OptionType"]
    assert the_entry(world)[0] == "Changed: OptionType does not need OptionExerciseStyle"


def test_a_new_dependency_is_reported_unless_the_field_is_required_anyway(world):
    for request in world.requests("Equity"):
        request["properties"]["Barrier"] = TEXT
        request["dependencies"]["OptionType"] += ["Underlying", "Barrier"]
    assert titles(world.diff()) == [
        "Changed: OptionType needs Barrier",
        "Added: Barrier is a new optional field: text",
    ]


def test_a_new_header_field_is_reported(world):
    world.files[PLAIN]["properties"]["Header"]["properties"]["Region"] = TEXT
    title, _, advice = the_entry(world)
    assert title == "Added: Region is a new optional field: text"
    assert "upi_gen/pipeline/validate.py" in advice


def test_a_new_branch_names_the_choice_that_it_belongs_in(world):
    for each in branches(world):
        each.append(holding(UnderlierIDSource=among("LEI"), UnderlierID=TEXT))
    title, _, advice = the_entry(world)
    assert title == 'Added: Underlying has a new branch: UnderlierIDSource "LEI"'
    assert advice == "  Add the branch to spec/fields.csv, for underlier."


def test_a_lost_branch_is_to_be_retired(world):
    for each in branches(world):
        del each[1]
    title, _, advice = the_entry(world)
    assert title == 'Removed: Underlying has lost the branch UnderlierIDSource "PROP"'
    assert advice.endswith("spec/fields.csv, line 11 (own_index).")


def test_a_retired_branch_is_a_difference_when_the_release_has_it(world):
    for each in branches(world):
        each.append(holding(UnderlierIDSource=among("NAME"), UnderlierID=TEXT))
    assert the_entry(world)[0].endswith('UnderlierIDSource "NAME", which the spec marks retired')


@pytest.mark.parametrize("alone", [False, True], ids=["among the others", "in its own branch"])
def test_a_retired_value_is_a_difference_when_the_release_has_it(world, alone):
    for each in branches(world):
        if alone:
            each.append(holding(UnderlierIDSource=among("RIC"), UnderlierID=CODE))
        else:
            each[0]["properties"]["UnderlierIDSource"]["enum"].append("RIC")
    title, _, advice = the_entry(world)
    assert title == 'Added: UnderlierIDSource, list sources, takes again the retired "RIC"'
    assert advice == "  Clear `retired` in spec/codes.csv, line 7."


def test_a_second_value_for_a_fixed_field_is_reported(world):
    fields(world, "Rates.Swap.Plain", "UnderlierIDSource")[0]["enum"].append("ISDA")
    assert the_entry(world)[0].endswith('is one of "FPML" and "ISDA", where the spec fixes "FPML"')


def test_a_field_that_takes_another_code_set_is_reported(world):
    fields(world, "Rates.Swap.Plain", "UnderlierID")[0].update(codeset("AllRates"))
    title = the_entry(world)[0]
    assert title == "Changed: UnderlierID is a value of AllRates, where the spec has Rates"


def test_a_new_value_in_a_code_set_and_in_its_union_is_one_entry(world):
    for name in ("Rates", "AllRates"):
        world.files[f"codesets/{name}"]["enum"].append("ESTR")
    assert the_entry(world) == [
        'Added: Rates, list rates, gains "ESTR"',
        "  In 2 products: Rates.Swap.Plain and Rates.Swap.Twin",
        "  Add to spec/codes/rates.csv.",
    ]


def test_a_union_that_outgrows_its_parts_no_longer_stands_for_them(world):
    world.files["codesets/AllRates"]["enum"].append("ESTR")
    assert titles(world.diff()) == [
        "Changed: UnderlierID is a value of Prices or Rates, where the spec has AllRates",
        'Added: AllRates, list all_rates, gains "ESTR"',
    ]


def test_a_renamed_code_set_is_one_entry(world):
    world.files["codesets/Benchmarks"] = world.files.pop("codesets/Rates")
    world.files = json.loads(json.dumps(world.files).replace("/Rates.json", "/Benchmarks.json"))
    title, _, advice = the_entry(world)
    assert title.endswith("is a value of Benchmarks, where the spec has Rates")
    assert advice.endswith("Edit spec/code-lists.csv, for rates.")


def test_every_value_of_a_long_change_is_listed(world):
    new = [f"NEW-{number}" for number in range(9)]
    for name in ("Prices", "AllRates"):
        world.files[f"codesets/{name}"]["enum"] += new
    title, *lines = the_entry(world)
    assert title == "Added: Prices, list prices, gains 9 values"
    assert lines[:9] == [f'    "{value}"' for value in new]


def test_the_commodity_tree_is_compared_place_by_place(world):
    (tree,) = fields(world, "Commodities", "BaseProduct")
    grains = tree["oneOf"][0]["properties"]["AGRI"]["oneOf"][0]["properties"]["GROS"]
    grains["properties"]["AdditionalSubProduct"] = among("CORN", "OATS")
    tree["oneOf"].append(holding(NRGY=one_of(holding(HYDR=holding()))))
    result = world.diff()
    assert titles(result) == [
        "Added: BaseProduct has the new place AGRI / GROS / OATS",
        "Added: BaseProduct has the new place NRGY / HYDR",
        "Removed: BaseProduct has lost the place AGRI / GROS / RICE",
    ]
    assert result.stdout.count("spec/trees/commodity.csv") == 3


def test_a_new_version_of_a_record_template_is_reported_with_what_it_adds(world):
    for name in ("Plain", "Twin"):
        record = deepcopy(world.files[f"UPI/All/Rates.Swap.{name}.UPI.V1"])
        record["properties"]["Attributes"]["properties"]["Spread"] = TEXT
        record["properties"]["Derived"]["properties"]["Tenor"] = TEXT
        world.files[f"UPI/All/Rates.Swap.{name}.UPI.V1M1"] = record
    assert titles(world.diff()) == [
        "Added: TemplateVersion 1M1 has a new record template",
        "Added: Spread is a record attribute that the spec never writes",
        "Added: Tenor is an optional derived field that the spec lacks",
    ]


@pytest.mark.parametrize(
    ("section", "field"), [("Attributes", "DeliveryType"), ("Derived", "CFIDeliveryType")]
)
def test_a_field_that_only_an_older_record_version_has_is_to_be_kept(world, section, field):
    newer = deepcopy(world.files["UPI/All/Rates.Swap.Plain.UPI.V1"])
    drop(newer["properties"][section], field)
    world.files["UPI/All/Rates.Swap.Plain.UPI.V2"] = newer
    if section == "Attributes":
        drop(*world.requests("Rates.Swap.Plain"), field)
    said = world.diff().stdout
    assert "Stored records of version 1 still hold it, so keep spec/" in said
    assert "Edit" not in said


def test_a_record_template_may_be_looser_than_the_spec(world):
    for record in world.records("Rates"):
        record["required"] = []
        record["properties"]["DeliveryType"]["enum"].append("OPTL")
        record["properties"]["ReferenceRateTermValue"] = {"type": "integer", "maximum": 999}
    assert_silent(world.diff())


def test_what_we_would_write_and_a_record_template_refuses_is_reported(world):
    for record in world.records("Rates"):
        record["properties"]["DeliveryType"] = among("CASH")
        record["properties"]["ReferenceRateTermValue"]["maximum"] = 50
        drop(record, "ReferenceRateTermUnit")
    for derived in world.records("Rates", "Derived"):
        derived["properties"]["CFIDeliveryType"] = among("Cash", "Delivered")
        drop(derived, "ShortName")
    for record in world.records("Equity"):
        record["required"].append("OptionType")
    assert set(titles(world.diff())) == {
        'Removed: DeliveryType cannot be "PHYS" in a record',
        "Changed: ReferenceRateTermValue in a record has the maximum 50, where the spec has 99",
        "Removed: ReferenceRateTermUnit is not a record attribute",
        'Removed: CFIDeliveryType cannot be derived as "Physical"',
        "Removed: ShortName is not a derived field",
        "Changed: OptionType is a required record attribute, which the spec may leave out",
    }


@pytest.fixture
def contract(world):
    """The fields of a product at OTC ISIN level, whose kinds no other product has."""
    name = "Other.Swap.Deal.InstRefDataReporting"
    world.add_rows("products.csv", f"product,level,includes\n{name},InstRefDataReporting,common")
    world.add_rows(
        "types.csv",
        "type,kind,minimum,maximum,digits,places,item\nday,date,1970-01-01,2500-12-31,,,\n"
        "price,number,-999,999,3,2,\nflag,boolean,,,,,\nunit_list,list,,,,,units",
    )
    world.add_rows(
        "fields.csv",
        f"owner,attribute,request,record,type,fixed\n{name},expiry,ExpiryDate,same,day,\n"
        f"{name},price,StrikePrice,same,price,\n{name},,ExpiryDateAdjusted,same,flag,false\n"
        f"{name},units,TermofContractUnit,same,unit_list,",
    )
    bounds = {"minimum": -1000, "maximum": 1000, "exclusiveMinimum": True, "exclusiveMaximum": True}
    units = among("DAYS", "YEAR")
    request = holding(
        ExpiryDate=TEXT | {"pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$", "format": "date"},
        StrikePrice={"type": "number", **bounds},
        ExpiryDateAdjusted={"type": "boolean", "enum": [False]},
        TermofContractUnit={"type": "array", "items": units, "minItems": 1, "uniqueItems": True},
    )
    world.add_product("Other.Swap.Deal", request, request, {}, "InstRefDataReporting")
    template = world.files[f"ISIN/Other/Request.{name}"]
    return template["properties"]["Attributes"]["properties"]


def test_dates_prices_flags_and_lists_that_agree_are_silent(world, contract):
    assert_silent(world.diff())


@pytest.mark.parametrize(
    ("field", "change", "difference"),
    [
        ("ExpiryDate", {"format": "date-time"}, 'has the format "date-time"'),
        ("StrikePrice", {"maximum": 100}, "has the upper bound 100, where the spec has 1000"),
        ("ExpiryDateAdjusted", {"enum": [False, True]}, "where the spec fixes false"),
        ("TermofContractUnit", {"uniqueItems": False}, "has no ban on repeated items"),
        ("TermofContractUnit", {"items": among("DAYS")}, 'list units, loses "YEAR"'),
    ],
)
def test_a_change_at_otc_isin_level_is_reported(world, contract, field, change, difference):
    contract[field] |= change
    assert difference in the_entry(world)[0]


def test_a_departure_silences_its_own_difference_and_no_other(world):
    world.add_rows(
        "departures.csv",
        "products,fields,difference,reason\n"
        "Equity.Option.Share,OptionType,does not need OptionExerciseStyle,Both or neither",
    )
    share, index = world.requests("Equity")
    del share["dependencies"]["OptionType"]
    assert_silent(world.diff())
    del index["dependencies"]["OptionType"]
    assert the_entry(world)[1] == "  In 1 product: Equity.Option.Index"


def test_a_departure_that_no_longer_departs_is_reported(world):
    world.add_rows("departures.csv", "fields,difference,reason\nOptionType,needs X,Once meant")
    title, advice = the_entry(world)
    assert title == 'Removed: the departure "OptionType needs X" is not in this release'
    assert "spec/departures.csv, line 2" in advice


def test_a_departure_without_a_reason_is_a_fault_in_the_table(world):
    world.add_rows("departures.csv", "fields,difference\nOptionType,needs X")
    result = world.diff()
    assert result.exit_code == 2
    assert result.stderr.startswith("spec/departures.csv, line 2, column 4 (reason)")


def test_a_control_code_in_a_release_does_not_reach_the_terminal(world):
    world.requests("Commodities")[0]["properties"]["Odd\x9b2J"] = TEXT
    assert the_entry(world)[0] == "Added: Odd\\x9b2J is a new optional field: text"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_template_saved_on_windows_is_read(world, encoding):
    world.publish()
    path = world.folder / f"{PLAIN}.json"
    path.write_bytes(path.read_text().encode(encoding))
    path.with_name("._junk.json").write_bytes(b"\0")
    assert_silent(world.diff(publish=False))


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        (PLAIN, b'{"type": ', "not JSON: Expecting value: line 1 column 10"),
        (PLAIN, b'{"title": "\xe9"}', "not UTF-8"),
        (PLAIN, b"[]", "a schema must be a JSON object"),
        (PLAIN, b"{}", "an object with Header and Attributes"),
        (PLAIN, b'{"properties": {"Header": {}, "Attributes": {}}}', "one value for AssetClass"),
        (PLAIN, b'{"properties": {"A": {"enum": 3}}}', "at /properties/A/enum: "),
        (PLAIN, b'{"$ref": "#"}', "it holds itself"),
        (PLAIN, b'{"$ref": "#/definitions/gone"}', "there is nothing"),
        (PLAIN, b'{"$ref": "../../codesets/Gone.json"}', "which is not in the release"),
        (PLAIN, b'{"$ref": "../../../checkout/spec/codes.csv"}', "which is not in the release"),
        ("UPI/All/notes", b"{}", "a template is named"),
        ("codesets/Prices", b'{"type": "string", "enum": []}', "must list its values"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_and_nothing_is_applied(world, name, content, reason):
    world.files["codesets/Rates"]["enum"].append("ESTR")
    world.publish()
    (world.folder / f"{name}.json").write_bytes(content)
    before = world.tables()
    result = world.diff("--apply", publish=False)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{name}.json" in result.stderr
    assert reason in result.stderr
    assert world.tables() == before


def test_two_copies_of_a_template_are_refused(world):
    world.files[f"{PLAIN} (copy)"] = world.files[PLAIN]
    result = world.diff()
    assert result.exit_code == 2
    assert "is the same template" in result.stderr


@pytest.mark.parametrize(("name", "reason"), [("gone", "no such folder"), ("", "no folder UPI/")])
def test_a_folder_that_is_no_release_gives_exit_2(tmp_path, name, reason):
    done = CliRunner().invoke(main, ["diff", str(tmp_path / name)])
    assert (done.exit_code, done.stdout) == (2, "")
    assert reason in done.stderr


def test_the_comparison_imports_no_generated_code():
    script = "import sys, codegen.__main__; sys.exit('upi_gen' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0
