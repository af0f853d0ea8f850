"""The ISO fields of an OTC ISIN record, against the DSB's template and annex."""

import csv
import json

import pytest

from tests.support.requests import record
from tests.support.templates import TODAY, Template
from upi_gen.codes import otc_isin
from upi_gen.pipeline import catalog

pytestmark = pytest.mark.conformance

SWAP = "Other.Swap.Non_Standard.InstRefDataReporting"
SINCE_THE_ANNEX = {
    "GBP-SONIA-COMPOUND": "SONA",
    "USD-SOFR-COMPOUND": "SOFR",
    "EUR-EuroSTR-COMPOUND": "ESTR",
    "GBP-SONIA Swap Rate": "SWAP",
}
"""From the DSB's release notes of 2020 and 2021."""


def iso_name(rate):
    request = catalog.example(SWAP)
    request["Attributes"]["UnderlyingAssetClass"]["Rates"]["ReferenceRate"] = [rate]
    return record(request)["Derived"]["ISOReferenceRate"]


def test_each_place_of_settlement_has_its_own_code_of_the_record_template(dsb):
    recorded, *_ = Template(dsb / "templates" / TODAY / f"ISIN/Other/Request.{SWAP}.json").records
    codes = recorded.schema["properties"]["Derived"]["properties"]["ISOPlaceofSettlement"]["enum"]
    assert sorted(otc_isin.ISO_PLACES.values()) == sorted(codes)


def test_each_published_rate_has_the_iso_name_of_the_annex(dsb):
    with (dsb / "tables" / "iso-names.csv").open(encoding="utf-8") as file:
        rates = [row for row in csv.DictReader(file) if row["list"] in ("rates", "inflation")]
    for row in rates:
        assert iso_name(row["name"]) == SINCE_THE_ANNEX.get(row["name"], row["iso_name"])
    assert len(rates) == 496


@pytest.mark.parametrize("kind", ["ReferenceRate", "InflationRate"])
def test_every_rate_of_the_release_has_a_name_in_its_iso_code_set(dsb, kind):
    rates, names = (
        json.loads((dsb / "templates" / TODAY / f"codesets/{scheme}Rates{kind}.json").read_bytes())
        for scheme in ("Fpml", "ISO")
    )
    assert {iso_name(rate) for rate in rates["enum"]} <= set(names["enum"])


def test_the_newer_rates_take_the_four_letter_codes():
    expected = SINCE_THE_ANNEX | {"EUR-EURIBOR": "EURI", "USD-LIBOR": "LIBO"}
    assert {rate: iso_name(rate) for rate in expected} == expected
