"""The ISO fields of an OTC ISIN record, against the DSB's template and annex."""

import csv

import pytest

from tests.support.requests import record
from tests.support.templates import TODAY, Template
from upi_gen.codes import otc_isin
from upi_gen.pipeline import catalog

pytestmark = pytest.mark.conformance

SWAP = "Other.Swap.Non_Standard.InstRefDataReporting"


def test_each_place_of_settlement_has_its_own_code_of_the_record_template(dsb):
    (recorded,) = Template(dsb / "templates" / TODAY / f"ISIN/Other/Request.{SWAP}.json").records
    codes = recorded.schema["properties"]["Derived"]["properties"]["ISOPlaceofSettlement"]["enum"]
    assert sorted(otc_isin.ISO_PLACES.values()) == sorted(codes)


def test_each_published_rate_has_the_iso_name_of_the_annex(dsb):
    with (dsb / "tables" / "iso-names.csv").open(encoding="utf-8") as file:
        rates = [row for row in csv.DictReader(file) if row["list"] in ("rates", "inflation")]
    request = catalog.example(SWAP)
    for row in rates:
        request["Attributes"]["UnderlyingAssetClass"]["Rates"]["ReferenceRate"] = [row["name"]]
        assert record(request)["Derived"]["ISOReferenceRate"] == row["iso_name"]
    assert len(rates) == 496
