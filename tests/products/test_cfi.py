"""Our CFI codes and short names against the annexes to the OTC ISIN Product Definitions."""

import csv
import re

import pytest

from tests.support.mutations import nodes
from tests.support.requests import record, resolution
from tests.support.samples import Sampler
from upi_gen import to_json
from upi_gen.codes import cfi
from upi_gen.hints import squash
from upi_gen.pipeline.catalog import load
from upi_gen.wire.shape import allowed

pytestmark = pytest.mark.conformance

TEMPLATE_WORDS = {
    "Cross currency (multi-currency)": "Cross Currency",
    "Not known at execution": "Not applicable/undefined",
    "Contract for Difference": "Contract for Difference (CFD)",
    "Call": "CALL",
    "Put": "PUTO",
    "European": "EURO",
    "American": "AMER",
    "Senior Debt": "SNDB",
}
"""Where the templates have other words than the annexes."""


def table(dsb, name):
    with (dsb / "tables" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def plain(meaning):
    """The annexes and the templates differ in case, and in plurals."""
    return squash(TEMPLATE_WORDS.get(meaning, meaning)).removesuffix("s")


def test_a_letter_is_that_of_cfi_2015_and_is_inferred_just_when_its_group_lacks_the_value(dsb):
    letters = {
        (row["group"], int(row["position"]), plain(row["meaning"])): row["letter"]
        for row in table(dsb, "cfi-2015.csv")
    }
    assert set(cfi.GROUPS) == {group for group, _, _ in letters}
    for group, described in cfi.GROUPS.items():
        for number, position in enumerate(described.positions, 3):
            if position is None:
                assert letters[group, number, plain("Not applicable")] == "X"
                continue
            inferred = getattr(cfi, f"{group}{number}_INFERRED", ())
            for value, letter in position.letters.items():
                expected = None if value in inferred else letter
                assert letters.get((group, number, plain(value))) == expected, (group, value)


def inputs_of(row):
    cells = (each.split("=") for each in row["example_inputs"].split("; "))
    inputs = {name: TEMPLATE_WORDS.get(value, value) for name, value in cells}
    if (row["asset_class"], row["use_case"]) == ("Credit", "Total_Return_Swap"):
        inputs |= {"UnderlyingAssetType": "Index", "DebtSeniority": "n/a"}  # As its name shows.
    if row["use_case"].startswith("Multi_Exotic"):
        inputs["BaseProduct"] = "MCEX"
    if row["asset_class"] == "Foreign_Exchange":
        inputs |= {"UnderlierID": "EUR", "OtherUnderlierID": "USD"}
    for prefix in ("", "Other"):
        if f"{prefix}SubProduct" in inputs:
            leaf = {"AdditionalSubProduct": inputs.pop(f"{prefix}AdditionalSubProduct")}
            branch = {inputs.pop(f"{prefix}SubProduct"): leaf}
            inputs[f"{prefix}BaseProduct"] = {inputs[f"{prefix}BaseProduct"]: branch}
    return inputs


def upi_level_answer(row, sampler):
    """The answer for the example's inputs, with any underlier that agrees with them."""
    product = load(".".join(row[name] for name in ("asset_class", "instrument_type", "use_case")))
    inputs = inputs_of(row)
    stated = {}
    for member in product.shape.members:
        value, listed = inputs.get(member.name), allowed(member.shape)
        spellings = [each for each in listed if squash(str(each)) == squash(str(value))]
        if spellings or isinstance(value, dict) or not member.required:
            stated[member.name] = spellings[0] if spellings else value
    nested = ("UnderlyingAssetType", "UnderlyingIssuerType", "DebtSeniority")
    wanted = {(name, inputs[name]) for name in nested if inputs.get(name, "n/a") != "n/a"}
    for _ in range(500):
        answer = resolution(sampler.stating(product, **stated), sampler.reference)
        held = {
            (keys[-1], value)
            for keys, value in nodes(to_json(answer.record))
            if keys and type(value) is str
        }
        if wanted <= held:
            return answer
    raise AssertionError(f"No request of {product.name} has {wanted}")


@pytest.fixture(scope="module")
def examples(dsb):
    sampler = Sampler()
    on_energy = sampler.stating(load("Commodities.Swap.Swap"), BaseProduct={"NRGY": {"COAL": {}}})
    sampler.hold(record(on_energy))
    rows = [
        row for row in table(dsb, "isin-level-examples.csv") if "inconsistent" not in row["note"]
    ]
    assert len(rows) > 80
    return [(row, upi_level_answer(row, sampler)) for row in rows]


def test_each_consistent_example_at_otc_isin_level_has_the_same_cfi_at_upi_level(examples):
    ours = [
        (row["use_case"], answer.record.derived.classification_type) for row, answer in examples
    ]
    assert ours == [(row["use_case"], row["cfi"]) for row, _ in examples]


def test_a_short_name_with_no_evidence_is_the_otc_isins_less_its_date_and_currency(examples):
    compared = 0
    for row, answer in examples:
        if any(notice.path == "/Derived/ShortName" for notice in answer.notices):
            name = row["short_name"].replace(" P Amr", " Put Amr")  # As issued ISINs have it.
            assert answer.record.derived.short_name == re.sub(r" [A-Z]{3} \d{8}$", "", name)
            compared += 1
    assert compared > 30
