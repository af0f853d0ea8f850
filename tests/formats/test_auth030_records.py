"""Records, written as reports, agree with their UPIs, and differ where one fact is changed."""

import json
import random
from io import BytesIO

import pytest

from tests.support.reports import (
    CFI,
    DELIVERY,
    UNDERLIER,
    UPI,
    document,
    fixed,
    floating,
    kind,
    notionals,
    report,
)
from tests.support.samples import Sampler, draws, random_upi, with_identifier
from upi_gen import InMemoryReference, reconcile, resolve_trades, to_json
from upi_gen.formats.auth030.reader import read_reports
from upi_gen.formats.xml.reader import Document
from upi_gen.pipeline.catalog import load
from upi_gen.products import PRODUCTS

CLASSES = {"Rates": "INTR", "Foreign_Exchange": "CURR", "Credit": "CRDT", "Equity": "EQUI"}
CLASSES["Commodities"] = "COMM"
CONTRACTS = {"Swap": "SWAP", "Forward": "FORW", "Option": "OPTN"}
CODES = {"EURIBOR": "EURI", "SOFR": "SOFR", "SONIA": "SONA", "EuroSTR": "ESTR", "WIBOR": "WIBO"}
CODES |= {"-LIBOR": "LIBO", "STIBOR": "STBO", "JIBAR": "JIBA", "USD-Federal Funds": "EFFR"}
PATHS = {
    "DeliveryType": DELIVERY,
    "OptionType": "TxData/Optn/Tp",
    "OptionExerciseStyle": "TxData/Optn/ExrcStyle",
    "SettlementCurrency": "CtrctData/SttlmCcy/Ccy",
    "DebtSeniority": "TxData/Cdt/Snrty",
    "UnderlyingInstrumentLEI": "TxData/Cdt/RefPty/LEI",
    "UnderlyingCreditIndexSeries": "TxData/Cdt/Srs",
    "UnderlyingCreditIndexVersion": "TxData/Cdt/Vrsn",
    "UnderlyingInstrumentUPI": f"{UNDERLIER}/UnqPdctIdr/Id",
    "BaseProduct": "TxData/Cmmdty/Any/BasePdct",
    "SubProduct": "TxData/Cmmdty/Any/SubPdct",
    "AdditionalSubProduct": "TxData/Cmmdty/Any/AddtlSubPdct",
}
OTHER_VALUES = {
    "DeliveryType": ("CASH", "PHYS"),
    "OptionExerciseStyle": ("AMER", "EURO"),
    "OptionType": ("CALL", "PUTO"),
    "DebtSeniority": ("SNDB", "SBOD"),
    "UnderlyingCreditIndexSeries": (41, 42),
    "UnderlyingInstrumentISIN": ("US0378331005", "US5949181045"),
    "ReferenceRateTermValue": (97, 101),
    "OtherNotionalCurrency": ("BTN", "BWP", "BZD"),
}


def as_report(record, rng, **changes):
    """What EMIR would have a firm state of the product, with its legs in either order."""
    asset, instrument, name, _ = record["Header"].values()
    stated = {k: v for k, v in record["Attributes"].items() if isinstance(v, str | int)} | changes
    words = {"Swaption": "SWPT", "FRA_": "FRAS", "_CFD": "CFDS", "Spreadbet": "SPDB"}
    contract = next((code for word, code in words.items() if word in name), CONTRACTS[instrument])
    parts = kind(CLASSES[asset], contract) | {UPI: record["Identifier"]["UPI"]}
    parts |= {CFI: record["Derived"]["ClassificationType"]}
    parts |= {path: stated.get(field) for field, path in PATHS.items()}
    if parts[DELIVERY] not in ("CASH", "PHYS", "OPTL"):
        parts[DELIVERY] = "CASH" if name in ("NDF", "NDO") else None
    parts[PATHS["OptionType"]] = {"OPTL": "OTHR"}.get(
        stated.get("OptionType"), parts[PATHS["OptionType"]]
    )
    order = rng.choice([1, -1])
    one = stated.get("NotionalCurrency", "USD")
    parts |= notionals(*[one, stated.get("OtherNotionalCurrency", one)][::order])
    if asset == "Rates":
        parts |= rate_legs(stated, name, contract, [1, 2][::order], rng)
    elif asset == "Foreign_Exchange" and stated.get("OptionType") in ("CALL", "PUTO"):
        parts[f"TxData/Optn/{'Call' if stated['OptionType'] == 'CALL' else 'Put'}Amt"] = (one, 1)
    else:
        price = stated.get("ReferenceRate") if asset == "Commodities" else None
        parts[f"{UNDERLIER}/Indx/Nm"] = stated.get("UnderlyingInstrumentIndex", price)
    inside = "/Indx" if "Single_Index" in name else ""
    parts[f"{UNDERLIER}{inside}/ISIN"] = stated.get("UnderlyingInstrumentISIN")
    parts[f"{UNDERLIER}/Bskt/Id"] = "B1" if "Basket" in name or "Multi_Exotic" in name else None
    parts["TxData/Cdt/Trch/Trnchd/AttchmntPt"] = "0.03" if name == "Index_Tranche" else None
    return report(parts)


def rate_legs(stated, name, contract, legs, rng):
    parts = {}
    for leg, prefix in zip(legs, ("", "OtherLeg"), strict=True):
        rate = stated.get(f"{prefix}ReferenceRate") or (
            stated.get("UnderlyingInstrumentIndex") if not prefix else None
        )
        if rate:
            term = (
                "ReferenceRateTerm"
                if "ReferenceRate" in stated
                else "UnderlyingInstrumentIndexTerm"
            )
            value, unit = (stated.get(f"{prefix}{term}{each}") for each in ("Value", "Unit"))
            code = next((code for word, code in CODES.items() if word in rate), None)
            named = rate if not code or rng.random() < 0.5 else None
            parts |= floating(leg, code, value, {"DAYS": "DAIL"}.get(unit, unit), named)
        elif contract == "SWAP" and name != "Non_Standard":
            parts |= fixed(leg, "EXPI" if "Zero" in name else "YEAR" if "YoY" in name else "QURT")
    return parts


def trades_in(reports):
    sheet = read_reports(Document(BytesIO(document(*reports).encode()), "in.xml"), pytest.fail)
    rows = list(sheet.rows)
    assert [fault for _, _, fault in rows if fault] == []
    return [dict(zip(sheet.headings, cells, strict=True)) for _, cells, _ in rows]


def assert_each_agrees_until_it_is_changed(records, reference):
    rng = random.Random(30)
    trades = trades_in([as_report(each, rng) for each in records])
    verdicts = [reconcile(each, reference) for each in trades]
    assert [(each.upi, each.differences) for each in verdicts if each.verdict != "agrees"] == []
    changed = []
    for record, verdict in zip(records, verdicts, strict=True):
        attributes = record["Attributes"]
        for field in rng.sample(list(OTHER_VALUES), len(OTHER_VALUES)):
            if field in attributes and field in verdict.compared:
                taken = (attributes[field], attributes.get("NotionalCurrency"))
                value = next(each for each in OTHER_VALUES[field] if each not in taken)
                changed.append((field, as_report(record, rng, **{field: value})))
                break
    assert len(changed) > 0.9 * len(records)
    missed = [
        (field, verdict.upi, verdict.differences)
        for (field, _), trade in zip(changed, trades_in([each for _, each in changed]), strict=True)
        for verdict in [reconcile(trade, reference)]
        if not any(is_at(field, each.field) for each in verdict.differences)
    ]
    assert missed == []


def is_at(field, found):
    """A changed currency or leg may be matched with the other one."""
    twins = {"OtherNotionalCurrency": "NotionalCurrency"}
    return found.removeprefix("OtherLeg") in (field, twins.get(field))


def test_a_record_of_each_product_agrees_with_its_report_until_one_fact_is_changed():
    sampler, rng = Sampler(30), random.Random(30)
    names = [
        name
        for name, each in PRODUCTS.items()
        if each.header[3] == "UPI" and each.header[0] in CLASSES
    ]
    records = [
        with_identifier(to_json(sampler._resolved(load(name), False)[1]), random_upi(rng))
        for name in names * draws(2)
    ]
    assert_each_agrees_until_it_is_changed(records, InMemoryReference(records + sampler.swaps))


@pytest.fixture(scope="module")
def issued(dsb):
    lines = (dsb / "issued" / "records.jsonl").read_text(encoding="utf-8").splitlines()
    records = list(map(json.loads, lines))
    live = [
        each
        for each in records
        if each["Header"]["AssetClass"] in CLASSES and each["Identifier"]["Status"] != "Deleted"
    ]
    return random.Random(30).sample(live, 400), InMemoryReference(records)


@pytest.mark.conformance
def test_an_issued_record_agrees_with_its_report_until_one_fact_is_changed(issued):
    assert_each_agrees_until_it_is_changed(*issued)


@pytest.mark.conformance
def test_resolve_gives_a_reported_rates_product_its_own_upi_or_none(issued):
    records, reference = issued
    records = [each for each in records if each["Header"]["AssetClass"] == "Rates"]
    rng = random.Random(30)
    trades = trades_in([as_report(each, rng) for each in records])
    for each in trades:
        del each["UPI"]
    given = [each["UPI"] for each in resolve_trades(trades, reference)]
    found = [(a, b["Identifier"]["UPI"]) for a, b in zip(given, records, strict=True) if a]
    assert len(found) > len(records) / 2
    assert [each for each in found if each[0] != each[1]] == []
