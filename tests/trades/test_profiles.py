"""A firm's profile: what it states, what it assumes, its mistakes, and drafting it."""

import json
import re

import pytest

from tests.support.blotters import checked, refusal, resolved, save
from tests.support.commands import EXAMPLES, invoke
from tests.support.trades import MARKET, check, trade
from upi_gen import ProfileError, load_profile, resolve
from upi_gen.trades.profiles.parsing import parse_profile

KRW = "Product=IRS|Ccy=KRW|Float Index=CD 3M"
FIRM = """
conventions = "market"

[columns]
"Flt Idx" = "Float Index"
"Level" = ""
"Book" = ""

[values."Deal Code"]
"VAN01" = "IRS"
"HH-SWP" = { Product = "Commodities.Swap.Swap", UnderlierID = "ENER-NATURAL GAS-HENRY HUB-NYMEX" }

[[defaults]]
when = { Product = "Rates.Swap.*", NotionalCurrency = "KRW", Book = "SEOUL" }
set = { DeliveryType = "PHYS" }

[[defaults]]
when = { Product = "Rates.Swap.*", Ccy = ["KRW", "TWD"] }
set = { DeliveryType = "CASH" }
reason = "We trade these offshore"

[[defaults]]
when = { Product = "Commodities.*" }
set = { BaseProduct = "NRGY", SubProduct = "NGAS", AdditionalSubProduct = "GASP" }
"""


def attributes(text, profile):
    answer = check(text, profile).answer
    assert answer.record, answer.problems
    return answer.record["Attributes"]


def answered(path):
    """A draft with every suggestion taken."""
    path.write_text(re.sub(r"(?m)^# ", "", path.read_text(encoding="utf-8")), encoding="utf-8")


def test_columns_and_values_state_facts():
    own = check("Deal Code=van01|Ccy=EUR|Flt Idx=EUR-EURIBOR 6M|Level=3", FIRM)
    assert own.answer.record["Identifier"]["UPI"] == "QZLD2DP407JN"
    assert [each.field for each in own.assumptions] == ["NotionalSchedule", "DeliveryType"]
    assert attributes("Deal Code=HH-SWP", FIRM)["AdditionalSubProduct"] == "GASP"


def test_the_first_default_that_fits_wins_and_a_stated_value_wins_over_all():
    assert attributes(f"{KRW}|Book=SEOUL", FIRM)["DeliveryType"] == "PHYS"
    assert attributes(f"{KRW}|Settlement=Physical", FIRM)["DeliveryType"] == "PHYS"
    assumption = check(f"{KRW}|Book=LONDON", FIRM).assumptions[-1]
    assert assumption[:4] == ("DeliveryType", "CASH", "We trade these offshore", "firm.toml:17")


def test_a_default_never_replaces_a_rate_that_the_trade_names():
    profile = MARKET + '[[defaults]]\nset = { UnderlierID = "USD-SOFR-COMPOUND" }'
    assert (
        attributes("Product=OIS|Ccy=USD|Index=SOFR", profile)["ReferenceRate"]
        == "USD-SOFR-COMPOUND"
    )
    assert (
        attributes("Product=OIS|Ccy=USD|Index=Fed Funds", profile)["ReferenceRate"]
        == "USD-Federal Funds-OIS Compound"
    )
    assert check("Product=OIS|Ccy=USD|Index=SOF3M", profile).answer.status == "rejected"


@pytest.mark.parametrize("values", ['OIS = "no"', 'Product = "Rates.Swap.Fixed_Float"'])
def test_a_firm_may_report_overnight_swaps_as_plain_ones(values):
    profile = MARKET + f'[[defaults]]\nwhen = {{ Product = "Rates.Swap.*" }}\nset = {{ {values} }}'
    assert check("Product=IRS|Ccy=USD|Index=SOFR", profile).product == "Rates.Swap.Fixed_Float"


def test_a_profile_with_no_conventions_assumes_only_its_defaults():
    profile = '[[defaults]]\nset = { NotionalSchedule = "Constant" }'
    (found,) = check("Product=IRS|Ccy=EUR|Index=EUR-EURIBOR 6M", profile).answer.problems
    assert (found.code, found.path) == ("missing_field", "/Attributes/DeliveryType")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('conventions = "markt"', 1, 'must be "market"'),
        ("\n[colums]", 2, 'Did you mean "columns"'),
        ('[columns]\n"A" = "Float Index"\n"B" = "Flot Index"', 3, 'Did you mean "Float Index"'),
        ('[columns]\n"A" = ["x"]', 2, "must be text"),
        ('[columns]\nconventions = "market"', 2, "at the top"),
        ('[values."Deal Code"]\n"A" = "IRS"\n"B" = "Swop"', 3, '"Swop" is not a product'),
        ('[values."Deal Code"]\n"A" = "?"', 2, "put your answer"),
        ('[values.X]\n"A" = { Delivery = "CSH" }', 2, 'Did you mean "CASH"'),
        ('[defaults]\nset = { Delivery = "CASH" }', 1, "two brackets"),
        (
            '[[defaults]]\nset = { OIS = "no" }\n[[defaults]]'
            '\nwhen = { NotionalCurency = "KRW" }\nset = { OIS = "no" }',
            4,
            "NotionalCurrency",
        ),
        (
            '[[defaults]]\nwhen = { Product = "Rate.Swop.*" }\nset = { OIS = "no" }',
            2,
            "no product is",
        ),
        ('[[defaults]]\nwhen = { Ccy = "KWR" }\nset = { OIS = "no" }', 2, '"KWR" is not a value'),
        ('[[defaults]]\nwhen = { Ccy = "KRW" }', 1, "sets nothing"),
        ('[[defaults]]\nset = { UnderlierID = "EUR-EURIBR" }', 2, 'Did you mean "EUR-EURIBOR"'),
        ('[[defaults]]\nset = { ReferenceRateTerm = "soon" }', 2, '"3M"'),
        ("\n\nconventions = \u201cmarket\u201d", 3, "straight quotes"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, words):
    with pytest.raises(ProfileError, match=f"^firm.toml:{line}: ") as caught:
        parse_profile(text, "firm.toml")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("saved", "words"), [(b"conventions = market", "not TOML"), (b"PK\x03\x04", "a workbook")]
)
def test_a_bad_profile_stops_the_run_before_anything_is_written(saved, words, tmp_path):
    (profile := tmp_path / "firm.toml").write_bytes(saved)
    written = ("-o", tmp_path / "out.csv", "--to-request", tmp_path / "new.jsonl")
    issuing = ("--issue", "--library", tmp_path / "new.db")
    assert words in refusal(EXAMPLES / "export.csv", "--profile", profile, *written, *issuing)
    assert list(tmp_path.iterdir()) == [profile]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_is_read_as_notepad_saves_it(encoding, tmp_path):
    (path := tmp_path / "firm.toml").write_bytes(
        '[columns]\r\n"Währung" = "Ccy"\r\n'.encode(encoding)
    )
    assert load_profile(path).columns == {"währung": "Ccy"}


def test_assumptions_appear_only_under_a_profile(tmp_path):
    path = save(
        tmp_path / "in.csv",
        trade("Product=FX Fwd|Pair=EUR/USD|Settlement=Physical"),
        trade("Product=NDF|Pair=USD/INR"),
    )
    assert not any("assumptions" in line for line in resolved(path))
    assert "Assumed" not in checked(path)[0]
    assert [len(line["assumptions"]) for line in resolved(path, "--profile", "market")] == [0, 1]
    assert [row["Assumed"] for row in checked(path, "--profile", "market")] == [
        "",
        "SettlementCurrency = USD",
    ]


def test_the_summary_asks_each_question_once_largest_first(tmp_path):
    rows = [trade("Product=NDF|Pair=USD/INR"), *[trade(f"{KRW}|Ref={n}") for n in range(3)]]
    path = save(tmp_path / "in.csv", *rows)
    assert invoke("resolve", path, "--profile", "market").stderr.splitlines()[:2] == [
        "Open questions:",
        "  3 trades: which delivery for KRW swaps?",
    ]
    lines = invoke("resolve", path).stderr.splitlines()
    assert lines[-4:-2] == [
        "  1 trade: which settlement currency for USD/INR NDFs?",
        "--profile market would answer 1 of the 4 rejected.",
    ]


def test_a_draft_changes_nothing_until_it_is_answered_and_then_answers_all(tmp_path):
    rows = [
        KRW,
        "Product=IRS|Ccy=USD|Float Index=SOFR",
        "Product=XCCY|Ccy=USD|Ccy 2=KRW|Float Index=SOFR",
        "Product=FX Option|Pair=USD/JPY|Call/Put=Call",
        "Product=Commodity Swap|Price Index=Henry Hub",
    ]
    path, draft = save(tmp_path / "in.csv", *map(trade, rows)), tmp_path / "firm.toml"
    assert invoke("profile", path, "-o", draft).exit_code == 0
    assert {line["status"] for line in resolved(path, "--profile", draft)} == {"rejected"}
    answered(draft)
    draft.write_text(draft.read_text(encoding="utf-8").replace(MARKET, ""), encoding="utf-8")
    records = [line["record"] for line in resolved(path, "--profile", draft)]
    assert [each["Attributes"]["DeliveryType"] for each in records] == [
        "CASH",
        "PHYS",
        "CASH",
        "PHYS",
        "CASH",
    ]


def test_a_draft_keeps_the_profile_that_it_is_given_and_adds_only_what_is_new(tmp_path):
    (profile := tmp_path / "firm.toml").write_text(FIRM, encoding="utf-8")
    rows = ["Deal Code=VAN01|Ccy=INR|Flt Idx=MIBOR", "Deal Code=VAN02|Ccy=EUR|Flt Idx=ESTR"]
    path = save(tmp_path / "in.csv", *map(trade, rows))
    assert "there already" in invoke("profile", path, "-o", profile).stderr
    for added in (2, 0):
        done = invoke("profile", path, "--profile", profile, "-o", profile)
        assert f"{added} new questions" in done.stderr
    text = profile.read_text(encoding="utf-8")
    assert [line for line in text.splitlines() if line[:1] not in "#"] == list(
        filter(None, FIRM.splitlines())
    )
    profile.write_text(text.replace('"?"', '"OIS"'), encoding="utf-8")
    answered(profile)
    assert {line["status"] for line in resolved(path, "--profile", profile)} == {"derived"}


def test_a_draft_offers_meanings_for_a_file_whose_headings_are_all_unknown(tmp_path):
    path = save(tmp_path / "in.csv", trade("Ref=T1|Deal Code=VAN01|Floatg Idx=SOFR|Nom Ccy=USD"))
    assert "upi-gen profile" in refusal(path)
    offered = [
        line for line in invoke("profile", path).stdout.splitlines() if line.startswith("# ")
    ]
    assert offered == ['# "Floatg Idx" = "Float Index"', '# "Nom Ccy" = "Ccy"', '# "VAN01" = "?"']


def test_each_product_with_no_upi_is_written_once_as_a_strict_request(stocked, tmp_path):
    rows = [
        "Product=IRS|Ccy=EUR|Index=EURIBOR 6M",
        "Product=FX Fwd|Pair=USD/JPY",
        "Product=FX Fwd|Pair=JPY/USD",
        "Product=Payer Swaption|Ccy=NOK|Index=NIBOR 12M|Style=European",
        "Product=Var Swap|Underlying=Nikkei 225",
    ]
    path, wanted = save(tmp_path / "in.csv", *map(trade, rows)), tmp_path / "new.jsonl"
    options = ("--library", stocked.path, "--profile", "market", "--to-request", wanted)
    assert "leaves out the product of 1 trade" in invoke("resolve", path, *options).stderr
    requests = [json.loads(line) for line in wanted.read_text(encoding="utf-8").splitlines()]
    assert [each["Header"]["UseCase"] for each in requests] == ["Forward", "Fixed_Float"]
    assert all(resolve(each, strict=True).value_or(None) for each in requests)


@pytest.mark.conformance
def test_the_sample_exports_are_answered_by_convention_and_the_rest_by_one_draft(
    dsb, issued_library, tmp_path
):
    files = (*sorted(dsb.parent.glob("samples/exports/*.csv")), "--library", issued_library)
    statuses = [line["status"] for line in resolved(*files, "--profile", "market")]
    assert (len(statuses), statuses.count("rejected")) == (27, 1)
    invoke("profile", *files, "--profile", "market", "-o", draft := tmp_path / "firm.toml")
    answered(draft)
    assert all(line["record"] for line in resolved(*files, "--profile", draft))


@pytest.mark.conformance
def test_a_day_of_public_trades_is_answered_and_no_answer_contradicts_its_row(dsb, issued_library):
    day = (
        dsb.parent / "samples/sdr/rates-2023-01-02.csv",
        "--library",
        issued_library,
        "--profile",
        "market",
    )
    pairs = [(row, line["record"]) for row, line in zip(checked(*day), resolved(*day), strict=True)]
    swaps = [
        (row, record)
        for row, record in pairs
        if record and record["Header"]["InstrumentType"] != "Option"
    ]
    assert len(swaps) > 0.9 * len(pairs)
    for row, record in swaps:
        values = {str(each).casefold() for each in record["Attributes"].values()}
        stated = (
            row[f"{field}-Leg {leg}"]
            for field in ("Notional currency", "Underlier ID")
            for leg in "12"
        )
        assert {each.casefold() for each in stated if each} <= values
        assert record["Attributes"]["DeliveryType"].startswith(row["Delivery Type"][:4].upper())
        assert record["Header"]["UseCase"].endswith("OIS") or not row["Product name"].endswith(
            "OIS"
        )
