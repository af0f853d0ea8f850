"""A record agrees with its own trade however that is restated, and differs at a changed fact."""

import json
import random

import openpyxl
import pytest

from tests.support.blotters import resolved, save
from tests.support.commands import invoke
from tests.support.equivalents import in_smaller_units, mirrored
from tests.support.samples import Sampler, draws, random_otc_isin, with_identifier
from tests.support.trades import issued_examples, trade
from upi_gen import InMemoryReference, reconcile, request_from_record, resolve, to_json, validate
from upi_gen.pipeline import catalog
from upi_gen.rules.identifiers import upi_check_character
from upi_gen.trades.form.flattening import flatten

SIX_MONTHS, FX_PUT, SWAPTION = "QZLD2DP407JN", "QZTG5N9T1NQH", "QZZGWPNBF5R3"
SWAP = "Product=IRS|Ccy=EUR|Float Index=EURIBOR 6M"
ABSENT = f"QZ000000000{upi_check_character('QZ000000000')}"

OTHER_VALUES = {
    "DeliveryType": ("CASH", "PHYS"),
    "NotionalSchedule": ("Custom", "Constant"),
    "OptionType": ("OPTL", "CALL"),
    "OptionExerciseStyle": ("BERM", "EURO"),
    "NotionalCurrency": ("XAF", "XOF", "XPF"),
    "SettlementCurrency": ("XAF", "XOF", "XPF"),
    "ReferenceRateTermValue": ("997", "991"),
    "DebtSeniority": ("JUND", "SNDB"),
}
MARKET_HEADINGS = {
    "NotionalCurrency": "Leg 1 Ccy",
    "OtherNotionalCurrency": "Leg 2 Ccy",
    "OptionType": "Call/Put",
    "OptionExerciseStyle": "Exercise Style",
    "DeliveryType": "Settlement",
    "NotionalSchedule": "Notional Type",
    "ReferenceRateTermValue": "Index Tenor",
    "ReferenceRateTermUnit": "Index Tenor Unit",
}


def verdict_on(text, upi, **options):
    return reconcile(trade(text) | {"UPI": upi}, issued_examples(), **options)


def hold_against_itself(record, reference, chance, most=99):
    """Its own row in several forms, and then with one fact changed: `most` of each, by chance."""
    carried = {"UPI": record["Identifier"]["UPI"]}
    request = request_from_record(record)
    cells = flatten(request)
    rows = [flatten(each) for each in (request, in_smaller_units(request))]
    if validate(request).value_or(None):  # One that needs no other record.
        rows.append(flatten(mirrored(request)))
    rows.append({heading: text.lower() for heading, text in chance.choice(rows).items()})
    rows.append(
        {
            heading: text
            for heading, text in cells.items()
            if heading in record["Header"] or chance.random() < 0.5
        }
    )
    if record["Header"]["AssetClass"] != "Other":
        rows.append(
            {
                MARKET_HEADINGS.get(heading, heading): text
                for heading, text in chance.choice(rows[:-1]).items()
            }
        )
    for row in chance.sample(rows, min(most, len(rows))):
        verdict = reconcile(row | carried, reference)
        assert verdict.verdict == "agrees", (row, verdict)
    fields = sorted(OTHER_VALUES.keys() & cells.keys())
    fields = chance.sample(fields, min(most, len(fields)))
    for field in fields if record["Header"]["AssetClass"] != "Other" else ():
        taken = {cells[field], cells.get(f"Other{field}")}
        other = next(each for each in OTHER_VALUES[field] if each not in taken)
        if field == "DeliveryType" and cells[field].istitle():
            continue
        verdict = reconcile(cells | {field: other} | carried, reference)
        assert [(each.field, str(each.trade)) for each in verdict.differences] == [
            (field, other)
        ], cells


@pytest.mark.conformance
def test_every_issued_record_agrees_with_its_own_trade_and_differs_at_a_changed_fact(issued):
    reference, chance = InMemoryReference(issued), random.Random(3)
    for record in issued:
        hold_against_itself(record, reference, chance, most=1)


def test_a_record_of_any_product_agrees_with_its_own_trade_and_differs_at_a_changed_fact():
    sampler, chance = Sampler(seed=8), random.Random(8)
    for product in [each for each in catalog.products() if each.has_upi] * draws(1):
        record = to_json(resolve(sampler.valid(product), sampler.reference).unwrap().record)
        record["Identifier"] = {"UPI": ABSENT, "Status": "New"}
        hold_against_itself(record, InMemoryReference([record]), chance)


def test_an_index_that_the_record_holds_by_its_isin_agrees():
    request = catalog.example("Other.Other.Non_Standard.InstRefDataReporting.Flat")
    stated = {"ExpiryDate": "2037-01-04", "PriceMultiplier": 1, "NotionalCurrency": "EUR"}
    request["Attributes"] = stated | {"UnderlyingInstrumentIndex": ["CAC 40", "IBEX 35 BANCOS"]}
    isin = random_otc_isin(random.Random(0))
    record = with_identifier(to_json(resolve(request).unwrap().record), isin)
    assert record["Attributes"]["UnderlyingInstrumentIndex"] == ["IBEX 35 BANCOS"]
    row, reference = flatten(request) | {"OTC ISIN": isin}, InMemoryReference([record])
    assert reconcile(row, reference).verdict == "agrees"
    assert reconcile(row | {"UnderlyingInstrumentIndex": "CAC 40"}, reference).verdict == "differs"


def test_a_currency_stated_for_the_second_leg_alone_stays_on_that_leg():
    record = to_json(resolve(catalog.example("Rates.Swap.Cross_Currency_Basis")).unwrap().record)
    reference = InMemoryReference([with_identifier(record, ABSENT)])
    legs = f"UPI={ABSENT}|Product Type=Swap|Index 1=ZAR-JIBAR-SAFEX|Index 2=USD-LIBOR-BBA"
    assert reconcile(trade(f"{legs}|Ccy 2=USD"), reference).verdict == "agrees"
    assert reconcile(trade(f"{legs}|Ccy 2=EUR"), reference).verdict == "differs"


@pytest.mark.parametrize(
    ("text", "upi"),
    [
        (SWAP, SIX_MONTHS),
        ("Asset Class=IR|Index=EURI|Tenor=10Y|Reset Freq=3M", SIX_MONTHS),
        ("Product=IRS|Ccy=USD|Index=SOFR", "QZXQ4R16245X"),
        ("Product=OIS|Index=SOFR|Index Tenor=O/N", "QZH55DK310GD"),
        ("Product=Basis Swap|Index 1=BBSW 3M|Index 2=AUD-BBR-AUBBSW 6M", "QZ6HLS5Z9BWB"),
        ("Product=FX Fwd|Ccy=USD", "QZ95QCJX1JRX"),
        ("Product=FX Option|Pair=USD/EUR|Call/Put=Call", FX_PUT),
        ("Call Ccy=USD|Put Ccy=EUR", FX_PUT),
        ("Product=Payer Swaption|Ccy=USD|Index=SOFR|Settlement=Physical", SWAPTION),
        ("CFI=SRCCSD", SIX_MONTHS),
        ("CFI=srxxxp|UPI FISN=NA/Swap Fxd Flt EUR", SIX_MONTHS),
        ("Ccy=EUR|Float Index=EURIB0R|Settlement=T+2", SIX_MONTHS),
    ],
)
def test_only_what_a_trade_states_is_compared(text, upi):
    for profile in (None, "market"):
        assert verdict_on(text, upi, profile=profile).verdict == "agrees"


@pytest.mark.parametrize(
    ("text", "upi", "differences"),
    [
        ("Index=EURIBOR 3M", SIX_MONTHS, [("ReferenceRateTermValue", 3, 6)]),
        ("Index=EURIBOR 72M", SIX_MONTHS, [("ReferenceRateTermUnit", "YEAR", "MNTH")]),
        ("Index=ESTR", SIX_MONTHS, [("ReferenceRate", "ESTR", "EUR-EURIBOR")]),
        (
            "Index=USD-SOFR-COMPOUND",
            "QZPB5VSBGRCD",
            [("ReferenceRate", "USD-SOFR-COMPOUND", "USD-SOFR-OIS Compound")],
        ),
        ("Product=OIS|Ccy=EUR", SIX_MONTHS, [("UseCase", "Fixed_Float_OIS", "Fixed_Float")]),
        ("Product=CDS", SIX_MONTHS, [("AssetClass", "Credit", "Rates")]),
        ("Ccy=EUR|Settlement Ccy=USD", SIX_MONTHS, [("DeliveryType", "CASH", "PHYS")]),
        ("Pair=USD/GBP", "QZKC6FFQL6Q3", [("NotionalCurrency", "GBP", "EUR")]),
        (
            "Product=FX Option|Pair=EURUSD|Call/Put=EUR Call",
            FX_PUT,
            [("OptionType", "CALL", "PUTO")],
        ),
        (
            "Product=Swaption|Index=SOFR 3M",
            SWAPTION,
            [
                ("UnderlyingInstrumentUPI/ReferenceRateTermValue", 3, 1),
                ("UnderlyingInstrumentUPI/ReferenceRateTermUnit", "MNTH", "DAYS"),
            ],
        ),
        ("CFI=SRCCSC", SIX_MONTHS, [("ClassificationType", "SRCCSC", "SRCCSP")]),
    ],
)
def test_a_difference_names_the_records_field_and_both_values(text, upi, differences):
    verdict = verdict_on(text, upi)
    assert (verdict.verdict, [each[:3] for each in verdict.differences]) == ("differs", differences)


@pytest.mark.parametrize(
    ("upi", "expected"),
    [
        ("", "missing"),
        ("garbage", "invalid"),
        ("QZLD2DP407JM", "invalid"),
        (SIX_MONTHS.lower(), "invalid"),
        (ABSENT, "unknown"),
    ],
)
def test_a_code_that_leads_to_no_record_has_its_own_verdict_and_the_right_upi(upi, expected):
    verdict = verdict_on(SWAP, upi, profile="market")
    assert (verdict.verdict, verdict.expected) == (expected, SIX_MONTHS)
    assert verdict_on(SWAP, upi).expected is None


def test_a_deleted_upi_and_a_trade_that_states_nothing_are_told_apart():
    record = json.loads(json.dumps(issued_examples().record(SIX_MONTHS).json))
    assert verdict_on("Trade=T1", SIX_MONTHS).verdict == "unchecked"
    record["Identifier"]["Status"] = "Deleted"
    assert reconcile({"UPI": SIX_MONTHS}, InMemoryReference([record])).verdict == "deleted"


def test_an_otc_isin_is_held_against_the_trade_and_so_is_its_parent():
    request = catalog.example("Rates.Swap.Fixed_Float.InstRefDataReporting")
    record = to_json(resolve(request).unwrap().record)
    record["ISIN"] = {"ISIN": (isin := random_otc_isin(random.Random(1))), "Status": "New"}
    reference, stated = InMemoryReference([record]), record["Attributes"]
    term = f"{stated['ReferenceRateTermValue']} {stated['ReferenceRateTermUnit']}"
    cells = {
        "ISIN": isin,
        "Product": "IRS",
        "Index": stated["ReferenceRate"],
        "Index Tenor": term,
    }
    assert reconcile(cells | {"Expiry Date": stated["ExpiryDate"]}, reference).verdict == "agrees"
    wrong = reconcile(cells | {"Expiry Date": "2099-01-01", "Index": "ZAR-JIBAR"}, reference)
    assert {each.field for each in wrong.differences} == {"ExpiryDate", "ReferenceRate"}


@pytest.fixture
def booked(tmp_path):
    rows = [SWAP, SWAP.replace("6M", "3M"), SWAP.replace("6M", "3M"), SWAP, SWAP]
    upis = [SIX_MONTHS, SIX_MONTHS, SIX_MONTHS, "garbage", ""]
    return save(
        tmp_path / "in.csv",
        *(trade(row) | {"UPI": upi} for row, upi in zip(rows, upis, strict=True)),
    )


def test_the_command_gives_a_line_for_each_trade_and_groups_the_breaks(booked, stocked):
    done = invoke("reconcile", booked, "--library", stocked.path, "--profile", "market")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [line["verdict"] for line in lines] == [
        "agrees",
        "differs",
        "differs",
        "invalid",
        "missing",
    ]
    assert lines[1]["differences"] == [{"field": "ReferenceRateTermValue", "trade": 3, "record": 6}]
    assert (lines[1]["expected"], done.exit_code) == ("QZCBMKRX88GF", 1)
    assert (
        done.stderr.splitlines()[0]
        == f"2 trades carry {SIX_MONTHS}, whose term is 6 MNTH where theirs is 3 MNTH"
    )


def test_the_sheet_has_the_verdict_beside_each_trade_and_the_wrong_cells_in_red(
    booked, stocked, tmp_path
):
    invoke("reconcile", booked, "--library", stocked.path, "-o", tmp_path / "out.xlsx")
    page = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [cell.value for cell in page["E"]][:3] == ["Verdict", "agrees", "differs"]
    red = {
        cell.coordinate
        for row in page["A2:D6"]
        for cell in row
        if cell.fill.fgColor.rgb == "FFFFC7CE"
    }
    assert red == {"C3", "D3", "C4", "D4", "D5"}


def test_resolve_says_that_a_trades_own_upi_is_wrong_and_keeps_its_status(booked, stocked):
    options = (booked, "--library", stocked.path, "--profile", "market")
    notices = [[each["code"] for each in line["notices"]] for line in resolved(*options)]
    assert notices == [
        [],
        ["stated_upi_differs"],
        ["stated_upi_differs"],
        ["stated_upi_invalid"],
        [],
    ]
    done = invoke("resolve", *options)
    assert (done.exit_code, "3 trades carry a wrong or invalid UPI" in done.stderr) == (0, True)


def test_resolve_points_to_reconcile_for_a_upi_beside_no_product(stocked, tmp_path):
    path = save(tmp_path / "in.csv", {"Asset Class": "IR", "Ccy": "EUR", "UPI": SIX_MONTHS})
    done = invoke("resolve", path, "--library", stocked.path)
    assert "1 trade carries a UPI and no product that we can tell" in done.stderr


def test_a_sandbox_code_is_invalid(stocked, tmp_path):
    cells = trade("Product=FX Fwd|Pair=NOK/SEK|Settlement=Physical")
    (line,) = resolved(save(tmp_path / "in.csv", cells), "--library", stocked.path, "--issue")
    assert (
        reconcile(cells | {"UPI": line["record"]["Identifier"]["UPI"]}, stocked.library).verdict
        == "invalid"
    )


@pytest.mark.conformance
def test_real_public_trades_raise_no_false_alarm(dsb, issued_library):
    done = invoke("reconcile", *dsb.parent.glob("samples/sdr/*.csv"), "--library", issued_library)
    assert done.stderr.endswith("4,285 trades: 100 agrees, 100 unknown, 4,085 missing\n")


@pytest.mark.parametrize(
    ("text", "unread"),
    [
        (SWAP, None),
        (SWAP.replace("EURIBOR 6M", "EURBOR 3M"), '"EURBOR 3M" under Float Index'),
        (SWAP.replace("IRS", "Wibble"), '"Wibble" under Product'),
        (f"{SWAP}|Notional Schedule=Wobbly", '"Wobbly" under Notional Schedule'),
    ],
)
def test_an_all_clear_names_the_cells_that_it_could_not_compare(text, unread, stocked, tmp_path):
    reason = unread and f"not understood, so not compared: {unread}"
    for profile in (None, "market"):
        verdict = verdict_on(text, SIX_MONTHS, profile=profile)
        assert (verdict.verdict, verdict.reason) == ("agrees", reason)
    path = save(tmp_path / "in.csv", trade(text) | {"UPI": SIX_MONTHS})
    done = invoke("reconcile", path, "--library", stocked.path)
    summary = ["Checked only in part:", f"  1 trade: {reason}"] if reason else []
    assert (done.exit_code, done.stderr.splitlines()[:-1]) == (0, summary)
