"""The comparison, on the DSB's own releases and on changed copies of today's."""

import json
import random
import re
import shutil

import pytest

from codegen.diff.comparison import Comparison
from codegen.diff.release import read_release
from tests.support.checkouts import Checkout
from tests.support.commands import ROOT
from tests.support.miniature import TEXT, among, holding, run_diff, titles
from tests.support.templates import TODAY

pytestmark = pytest.mark.conformance


def nodes(schema):
    yield schema
    items = [schema["items"]] if "items" in schema else []
    for inner in [*schema.get("properties", {}).values(), *schema.get("oneOf", ()), *items]:
        yield from nodes(inner)


def fields(schema, name):
    return [
        each["properties"][name] for each in nodes(schema) if name in each.get("properties", ())
    ]


def product_of(file):
    return re.fullmatch(r"(?:.*/)?(?:Request\.)?(.*?)(?:\.UPI)?(?:\.V\d\w*)?\.json", file)[1]


class Copy:
    """Today's release, to be changed and then saved."""

    def __init__(self, dsb, folder):
        today = dsb / "templates" / TODAY
        self.folder = folder
        self.files = {
            path.relative_to(today).as_posix(): json.loads(path.read_bytes())
            for path in sorted(today.rglob("*.json"))
        }

    def save(self):
        for name, schema in self.files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(json.dumps(schema), encoding="utf-8")
        return self.folder


@pytest.fixture
def copy(dsb, tmp_path):
    return Copy(dsb, tmp_path / "2099-01")


def test_todays_release_is_silent(dsb):
    result = run_diff(ROOT, dsb / "templates" / TODAY)
    assert (result.exit_code, result.output) == (0, "")


def test_the_release_at_launch_differs_by_what_has_happened_since(dsb):
    result = run_diff(ROOT, dsb / "templates/2023-10")
    found = titles(result)
    assert result.exit_code == 1
    today, then = (
        {product_of(path.name) for path in (dsb / "templates" / name).glob("UPI/*/Request.*")}
        for name in (TODAY, "2023-10")
    )
    later = {each.split()[1] for each in found if each.endswith("is not in the release")}
    assert later == today - then
    assert later >= {
        "Foreign_Exchange.Forward.TARF",
        "Equity.Swap.Total_Return_Swap_Basket",
        "Equity.Swap.Total_Return_Swap_Single_Index",
        "Equity.Swap.Total_Return_Swap_Single_Name",
        "Other.Other.Undefined",
    }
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
    assert result.stderr.startswith("Not compared, for want of their folders in ISIN/: Rates.")


def test_each_change_to_a_shared_part_is_one_entry(copy):
    expected = {}

    def changing(part_of_name, field, title, row, keep=lambda node: True):
        """The fields to change, noting the entry that their products should share."""
        for name, schema in copy.files.items():
            for node in fields(schema, field) if part_of_name in name else ():
                if keep(node):
                    expected.setdefault((title, row), set()).add(product_of(name))
                    yield node

    def published(node):
        return node.get("minimum") == 1

    title = "UnderlyingCreditIndexSeries has the maximum 77"
    for node in changing("", "UnderlyingCreditIndexSeries", title, "(series_number)", published):
        node["maximum"] = 77
    title = 'UnderlierID has the pattern "^QZ.{10}$"'
    for node in changing("", "UnderlierID", title, "(upi)", lambda node: "^QZ" in str(node)):
        node["pattern"] = "^QZ.{10}$"
    for node in changing("", "OILP", "new place NRGY / OILP / ZZZZ", "spec/trees/commodity.csv"):
        node["properties"]["AdditionalSubProduct"]["enum"].append("ZZZZ")
    title = "NotionalSchedule is optional"
    for node in changing("Request.Rates.Swap.", "Attributes", title, "(rates_swap)"):
        for way in node.get("oneOf", [node]):
            way["required"].remove("NotionalSchedule")
    title = "PlaceofSettlement does not need SettlementCurrency"
    for level, row in (("UPI.json", "(cross_asset_pair)"), ("Reporting.json", "(contract_pair)")):
        for node in changing(
            level, "Foreign_Exchange", title, row, lambda node: "dependencies" in node
        ):
            del node["dependencies"]
    title = "Novelty is a new optional field: text"
    for node in changing("Request.Foreign_Exchange.Forward.", "Attributes", title, "fx_forward,"):
        node["properties"]["Novelty"] = TEXT
    title = 'has a new branch: UnderlierIDSource "ZZZZ"'
    for node in changing("Request.Credit.Swap.Index", "Underlying", title, "standard_credit_index"):
        node["oneOf"].append(holding(UnderlierIDSource=among("ZZZZ"), UnderlierID=TEXT))
    for node in changing(
        "/Rates.Swap.", "Derived", "Novelty is an optional derived", "for rates_swap."
    ):
        node["properties"]["Novelty"] = TEXT
    title = "has the maximum number of items 5"
    for node in changing("ISIN/Other/Request", "UnderlyingInstrumentLEI", title, "(lei_list)"):
        node["maxItems"] = 5
    record = "UPI/Rates/Rates.Option.Swaption.UPI.V{}.json"
    copy.files[record.format(77)] = copy.files[record.format(1)]
    expected["TemplateVersion 77 has a new", "spec/derivations.csv"] = {"Rates.Option.Swaption"}

    entries = Comparison(ROOT, read_release(copy.save())).entries()
    for (title, row), products in expected.items():
        matches = [each for each in entries if title in each.title and row in each.advice]
        assert [set(each.products) for each in matches] == [products], title
    assert len(entries) == len(expected) == 11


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


def test_a_random_change_to_each_request_template_is_never_missed(copy):
    chance = random.Random(0)
    changed = set()
    for name, schema in copy.files.items():
        if "/Request." in name:
            attributes = schema["properties"]["Attributes"]
            chance.choice([each for node in nodes(attributes) for each in changes(node)])()
            changed.add(product_of(name))
    entries = Comparison(ROOT, read_release(copy.save())).entries()
    assert {product for entry in entries for product in entry.products} == changed


def test_an_applied_release_reaches_the_product(copy, tmp_path):
    for name in ("FpmlRatesReferenceRate", "FpmlRatesReferenceAndInflationRate"):
        values = copy.files[f"codesets/{name}.json"]["enum"]
        values[values.index("EUR-EURIBOR")] = "EUR-NOVA"
    for schema in copy.files.values():
        for field in fields(schema, "DebtSeniority"):
            field["enum"].append("ZZZZ")
    folder = str(copy.save())
    checkout = Checkout(tmp_path / "checkout")

    done = checkout.codegen("diff", folder, "--apply")
    assert (done.returncode, titles(done)) == (
        1,
        ['Missing: "ZZZZ" has no result for seniority_names'],
    )
    with (checkout.root / "spec/lookups/short-names.csv").open("a", encoding="utf-8") as table:
        table.write("seniority_names,ZZZZ,Zz,inferred,templates\n")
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
        'The DSB retired "EUR-EURIBOR" here (2099-01)'
    ]
