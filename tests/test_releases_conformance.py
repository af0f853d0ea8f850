"""The comparison, on the DSB's own releases and on changed copies of today's."""

import json
import random
import shutil
from copy import deepcopy

import pytest

from codegen.diff.comparison import Comparison
from codegen.diff.release import read_release
from tests.checkouts import Checkout
from tests.miniature import TEXT, among, holding, run_diff, titles
from tests.running import ROOT
from tests.templates import TODAY

pytestmark = pytest.mark.conformance


def nodes(schema):
    yield schema
    items = [schema["items"]] if "items" in schema else []
    for inner in [*schema.get("properties", {}).values(), *schema.get("oneOf", ()), *items]:
        yield from nodes(inner)


class Copy:
    """Today's release, to be changed and then saved."""

    def __init__(self, dsb, folder):
        today = dsb / "templates" / TODAY
        self.folder = folder
        self.files = {
            path.relative_to(today).as_posix(): json.loads(path.read_bytes())
            for path in sorted(today.rglob("*.json"))
        }

    def nodes(self, part_of_name=""):
        found = (schema for name, schema in self.files.items() if part_of_name in name)
        return [node for schema in found for node in nodes(schema)]

    def fields(self, name, part_of_name=""):
        holders = (node.get("properties", {}) for node in self.nodes(part_of_name))
        return [each[name] for each in holders if name in each]

    def save(self):
        for name, schema in self.files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(json.dumps(schema), encoding="utf-8")
        return self.folder


@pytest.fixture
def copy(dsb, tmp_path):
    return Copy(dsb, tmp_path / "2027-01")


def test_todays_release_is_silent(dsb):
    result = run_diff(ROOT, dsb / "templates" / TODAY)
    assert (result.exit_code, result.output) == (0, "")


def test_the_release_at_launch_differs_by_what_has_happened_since(dsb):
    result = run_diff(ROOT, dsb / "templates/2023-10")
    found = titles(result)
    assert result.exit_code == 1
    assert [each.split()[1] for each in found if each.endswith("is not in the release")] == [
        "Foreign_Exchange.Forward.TARF",
        "Equity.Swap.Total_Return_Swap_Basket",
        "Equity.Swap.Total_Return_Swap_Single_Index",
        "Equity.Swap.Total_Return_Swap_Single_Name",
        "Other.Other.Undefined",
    ]
    for words in (
        'has the branch UnderlierIDSource "EQIDX", which the spec marks retired',
        'takes again the retired "RIC"',
        'fx_swap_deliveries, takes again the retired "OPTL"',
        'fx_swap_deliveries, loses "CASH"',
    ):
        assert sum(words in each for each in found) == 1, words


def test_without_the_otc_isin_folder_those_products_are_said_to_be_left_out(copy):
    shutil.rmtree(copy.save() / "ISIN")
    result = run_diff(ROOT, copy.folder)
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("Not compared, for want of ISIN/Other/: Other.")


def test_each_change_to_a_shared_part_is_one_entry(copy):
    for field in copy.fields("UnderlyingCreditIndexSeries"):
        field.update({"maximum": 9999} if field.get("minimum") == 1 else {})
    for node in copy.nodes():
        if node.get("pattern", "").startswith("^QZ"):
            node["pattern"] = "^QZ.{10}$"
        if "BRNT" in node.get("enum", ()):
            node["enum"].append("SAFF")
        if {"NotionalSchedule", "NotionalCurrency"} <= node.get("properties", {}).keys():
            node["required"].remove("NotionalSchedule")
        if "PlaceofSettlement" in node.get("dependencies", ()):
            del node["dependencies"]["PlaceofSettlement"]
    for attributes in copy.fields("Attributes", "Request.Foreign_Exchange.Forward."):
        attributes["properties"]["Fixing"] = TEXT
    for underlying in copy.fields("Underlying", "Request.Credit.Swap.Index"):
        underlying["oneOf"].append(holding(UnderlierIDSource=among("RED"), UnderlierID=TEXT))
    for derived in copy.fields("Derived", "/Rates.Swap."):
        derived["properties"]["Tenor"] = TEXT
    record = "UPI/Rates/Rates.Option.Swaption.UPI.V{}.json"
    copy.files[record.format(2)] = deepcopy(copy.files[record.format(1)])
    for field in copy.fields("ReferenceRate", "ISIN/Other/Request"):
        if "FpmlRates" in field.get("items", {}).get("$ref", ""):
            field["maxItems"] = 5
    for field in copy.fields("StrikePrice", "ISIN/Other/Request"):
        field.update({"maximum": 10**12} if field.get("maximum") == 10**11 else {})

    entries = Comparison(ROOT, read_release(copy.save())).entries()
    expected = [
        ("UnderlyingCreditIndexSeries has the maximum 9999", "(series_number)", 8),
        ('UnderlierID has the pattern "^QZ.{10}$"', "(upi)", 5),
        ("has the new place NRGY / OILP / SAFF", "spec/trees/commodity.csv", 15),
        ("NotionalSchedule is optional", "(rates_swap)", 19),
        ("PlaceofSettlement does not need SettlementCurrency", "(cross_asset_pair)", 4),
        ("PlaceofSettlement does not need SettlementCurrency", "(contract_pair)", 4),
        ("Fixing is a new optional field: text", "for fx_forward,", 8),
        ('has a new branch: UnderlierIDSource "RED"', "standard_credit_index", 2),
        ("Tenor is an optional derived field", "for rates_swap,", 19),
        ("TemplateVersion 2 has a new record template", "(version_1)", 1),
        ("has the maximum number of items 5", "(rate_list)", 4),
        ("StrikePrice has the upper bound 1000000000000", "(percent_price)", 2),
    ]
    for words, row, count in expected:
        matches = [each for each in entries if words in each.title and row in each.advice]
        assert [len(each.products) for each in matches] == [count], words
    assert len(entries) == len(expected)


def changes(node):
    """Ways to change what one node of a template means."""
    members, required = node.get("properties", {}), node.get("required", [])
    needed = {each for names in node.get("dependencies", {}).values() for each in names}
    if "enum" in node:
        yield lambda: node["enum"].append("NEW")
        yield lambda: node["enum"].pop()
    if "$ref" in node:
        yield lambda: node.update({"$ref": "../../codesets/FpmlEquityIndex.json"})
    for limit in sorted(node.keys() & {"minimum", "maximum", "minItems"}):
        yield lambda limit=limit: node.update({limit: node[limit] + 2})
    if node.get("type") == "string" and "enum" not in node and "$ref" not in node:
        yield lambda: node.update(pattern="^NEW$")
    if "oneOf" in node:
        yield lambda: node["oneOf"].pop()
        yield lambda: node["oneOf"].append(holding(New=holding()))
    for name in members:
        yield lambda name=name: members.pop(name)
        if len(members) > 1 and name not in required:
            yield lambda name=name: node.update(required=[*required, name])
        elif len(members) > 1 and name not in needed:
            yield lambda name=name: required.remove(name)
    if members:
        yield lambda: members.update(New=TEXT)
        yield lambda: node.update(additionalProperties=True)


@pytest.mark.parametrize("seed", range(2))
def test_a_random_change_to_each_request_template_is_never_missed(copy, seed):
    chance = random.Random(seed)
    changed = set()
    for name, schema in copy.files.items():
        if "/Request." in name:
            attributes = schema["properties"]["Attributes"]
            chance.choice([each for node in nodes(attributes) for each in changes(node)])()
            changed.add(name.partition("/Request.")[2].removesuffix(".json").removesuffix(".UPI"))
    entries = Comparison(ROOT, read_release(copy.save())).entries()
    assert {product for entry in entries for product in entry.products} == changed


def test_an_applied_release_reaches_the_product(copy, tmp_path):
    for name in ("FpmlRatesReferenceRate", "FpmlRatesReferenceAndInflationRate"):
        values = copy.files[f"codesets/{name}.json"]["enum"]
        values[values.index("EUR-EURIBOR")] = "EUR-NOVA"
    for field in copy.fields("DebtSeniority"):
        field["enum"].append("SNPR")
    folder = str(copy.save())
    checkout = Checkout(tmp_path / "checkout")

    done = checkout.codegen("diff", folder, "--apply")
    assert (done.returncode, titles(done)) == (
        1,
        ['Missing: "SNPR" has no result for seniority_names'],
    )
    with (checkout.root / "spec/lookups/short-names.csv").open("a", encoding="utf-8") as table:
        table.write("seniority_names,SNPR,SrNP,inferred,templates\n")
    assert checkout.codegen("diff", folder).returncode == 0
    assert checkout.codegen().returncode == 0

    header = {"AssetClass": "Rates", "InstrumentType": "Forward", "UseCase": "FRA_Index"}
    attributes = {"NotionalCurrency": "EUR", "UnderlierIDSource": "FPML", "DeliveryType": "CASH"}
    attributes |= {"ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH"}
    requests = (
        {"Header": header | {"Level": "UPI"}, "Attributes": attributes | {"UnderlierID": rate}}
        for rate in ("EUR-NOVA", "EUR-EURIBOR")
    )
    lines = "\n".join(map(json.dumps, requests))
    done = checkout.python("-m", "upi_gen", "resolve", "-", stdin=lines)
    new, old = map(json.loads, done.stdout.splitlines())
    assert (new["status"], new["notices"], old["status"]) == ("derived", [], "derived")
    assert [each["message"] for each in old["notices"]] == [
        'The DSB retired "EUR-EURIBOR" here (2027-01)'
    ]
