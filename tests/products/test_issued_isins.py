"""OTC ISINs that the DSB really issued come out again from their requests."""

import json
import re

import pytest

from tests.support.commands import ROOT
from tests.support.firds import rebuilt, reported
from tests.support.requests import record, resolution
from upi_gen import InMemoryReference, request_from_record, to_json
from upi_gen.products import PRODUCTS

pytestmark = pytest.mark.conformance

MISREPORTED = {
    "EZBWNKYT1ZF0": "ClassificationType",  # The venue says CASH beside the letter P.
    "EZM6V4X774M0": "ShortName",  # It says Bskt beside the letter M and one ISIN.
    "EZMY2PX47564": "ShortName",  # The venue took out the spaces.
    "EZ40CVCCBM15": "ShortName",
    "EZBWNRM1H6N5": "ShortName",  # The venue's own name.
}
"""Rows that contradict themselves, or whose short name is plainly not the DSB's."""


@pytest.fixture(scope="module")
def pairs(dsb):
    """Each row, with what we derive for it."""
    return [(row, record(*stated)["Derived"]) for row, *stated in rebuilt(dsb)]


def test_every_isin_gives_its_cfi_and_short_name(pairs):
    differing = {
        row["isin"]: field
        for row, derived in pairs
        for field, key in (("ClassificationType", "cfi"), ("ShortName", "short_name"))
        if derived[field] != row[key]
    }
    assert differing == MISREPORTED


def is_whole(row):
    """Not cut short, not replaced, and not from before the term of contract was in the name."""
    name = row["full_name"]
    on_a_rate = row["cfi"][:3] in ("JRI", "HRM") or row["cfi"][:2] == "SR"
    is_current = not on_a_rate or re.search(r"\d (DAYS|WEEK|MNTH|YEAR) [A-Z]{3}", name)
    return re.fullmatch(rf"{row['product'].split('.')[0]} .* 20\d{{6}}", name) and is_current


def test_every_isin_gives_its_full_name_where_the_venue_left_that_whole(pairs):
    whole = [(row["full_name"], derived["FullName"]) for row, derived in pairs if is_whole(row)]
    assert len(whole) > 1400
    assert [pair for pair in whole if pair[0] != pair[1]] == []


@pytest.mark.parametrize(
    ("field", "key"),
    [
        ("FXType", "AsstClssSpcfcAttrbts/FX/FxTp"),
        ("StrikePriceCurrency", "StrkPric/Pric/MntryVal/Amt@Ccy"),
    ],
)
def test_a_derived_field_that_the_venue_passed_on_is_ours(pairs, field, key):
    both = [(row["attributes"].get(key), derived.get(field)) for row, derived in pairs]
    both = [pair for pair in both if all(pair)]
    assert len(both) > 100
    assert [pair for pair in both if pair[0] != pair[1]] == []


def test_the_one_whole_record_comes_out_again_and_is_found(dsb):
    issued = json.loads((dsb / "firds/whole-record.json").read_bytes())
    request = request_from_record(issued)
    ours = record(request)
    assert (ours["Attributes"], ours["Derived"]) == (issued["Attributes"], issued["Derived"])
    assert to_json(resolution(request, InMemoryReference([issued])).record) == issued


def test_the_docs_give_the_counts_and_name_the_products_that_an_isin_confirms(dsb, pairs):
    page = (ROOT / "docs/otc-isin.md").read_text(encoding="utf-8")
    section = page.partition("## Evidence")[2].partition("\n## ")[0]
    whole = sum(bool(is_whole(row)) for row, _ in pairs)
    for count in (len(reported(dsb)), len(pairs), len(pairs) - len(MISREPORTED), whole):
        assert f"{count:,}" in section
    confirmed = {row["product"] for row, _ in pairs} | {"Rates.Swap.Cross_Currency_Basis"}
    rows = re.findall(r"^\| (\w+\.\w+) \|(.*?)\|(.*?)\|$", section, re.MULTILINE)
    listed = [
        {f"{row[0]}.{name}" for row in rows for name in re.findall(r"\w+", row[column])}
        for column in (1, 2)
    ]
    everything = {name for name, entry in PRODUCTS.items() if entry.header[3] == "UPI"}
    assert listed == [confirmed, everything - confirmed]
