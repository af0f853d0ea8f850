"""Trades in the market's words: what is read as a fact, what is assumed, and what is asked."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.commands import invoke
from tests.support.trades import MARKET, check, codes, summary, trade
from upi_gen.codes.market.headings import HEADINGS
from upi_gen.codes.market.words import CHOICES, WORDS
from upi_gen.products import PRODUCTS
from upi_gen.trades.headings import meaning_of, meanings_of

LEI, IBM, SAP = "7LTWFZYICNSX8D621K86", "US4592001014", "DE0007164600"
SWAP = "Product Type=IRS|Ccy=EUR|Float Index=EURIBOR 6M"
STATED = "|Notional Schedule=Constant|Settlement=Physical"
EUROPEAN = "|Style=European"
FORWARD_PRICE = "Forward price of underlying instrument"
CFD = "Contract for Difference (CFD)"


def product(name, *values):
    return f"{name} {', '.join(sorted(map(str, values)))}"


@pytest.mark.parametrize(
    ("text", "upi"),
    [
        (f"Product Type=IRS|Ccy=EUR|Float Index=EUR-EURIBOR-6M{STATED}", "QZLD2DP407JN"),
        (f"Type=Swap|Rec Leg Ccy=eur|Rec Leg Index=3M EUR-EURIBOR{STATED}", "QZCBMKRX88GF"),
        (
            "Product name=InterestRate:IRSwap:OIS|Notional currency-Leg 1=USD"
            "|Underlier ID-Leg 2=USD-SOFR-COMPOUND|Index Tenor=O/N" + STATED,
            "QZXQ4R16245X",
        ),
        (
            "Product=OIS|Ccy=USD|Index=USD-SOFR-OIS Compound 1D|Amortising=N"
            "|Notional Type=Bullet|Settlement Ccy=EUR",
            "QZH55DK310GD",
        ),
        ("Product=FX Fwd|Ccy Pair=USDEUR|Settlement=Deliverable", "QZKC6FFQL6Q3"),
        ("Asset Class=FX|Product=Forward|Pair=USD/BRL|ND Flag=Y|Settle Ccy=USD", "QZ95QCJX1JRX"),
        (f"Product=FXO|Call Ccy=USD|Put Ccy=EUR|Settlement=PHYS{EUROPEAN}", "QZTG5N9T1NQH"),
        ("Product=FX Option|Pair=EUR/USD|Option Type=USD Call|Style=E|Delivery=P", "QZTG5N9T1NQH"),
        (
            "Product=Vanilla Payer Swaption|Ccy=USD|Underlying UPI=QZPB5VSBGRCD"
            f"|Settlement=Physical{EUROPEAN}",
            "QZZGWPNBF5R3",
        ),
    ],
)
def test_facts_alone_find_an_issued_upi_and_assume_nothing(text, upi):
    plain, with_profile = check(text), check(text, MARKET)
    assert plain.answer.record["Identifier"]["UPI"] == upi
    assert (plain.assumptions, with_profile.assumptions) == (None, ())
    assert with_profile.answer.record == plain.answer.record


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Instrument=Interest Rate Swap|Currency=GBP|Pay Index=Fixed|Rec Index=SONIA",
            (
                "Rates.Swap.Fixed_Float_OIS",
                "GBP",
                "GBP-SONIA-OIS Compound",
                1,
                "DAYS",
                "Constant",
                "PHYS",
            ),
        ),
        (
            "Product=IRS|Ccy=SEK|Index=STIBOR|Reset Freq=Quarterly|Tenor=10Y|Amortising=Y",
            ("Rates.Swap.Fixed_Float", "SEK", "SEK-STIBOR", 3, "MNTH", "Amortizing", "PHYS"),
        ),
        (
            "Product=IRS|Ccy=KRW|Float Index=CD 3M|Settlement Ccy=USD|Notional Steps=5;6;9",
            ("Rates.Swap.Fixed_Float", "KRW", "KRW-CD 91D", 3, "MNTH", "Accreting", "CASH"),
        ),
        (
            "Product=IRS|Ccy=CNH|Float Index=HIBOR 3M|Settlement=04/03/2027",
            ("Rates.Swap.Fixed_Float", "CNY", "CNH-HIBOR", 3, "MNTH", "Constant", "PHYS"),
        ),
        (
            "Taxonomy=InterestRate:IRSwap:FixedFloat|Ccy=BRL|Index=BRL-CDI|Settlement Ccy=BRL",
            ("Rates.Swap.Fixed_Float", "BRL", "BRL-CDI", 1, "DAYS", "Constant", "PHYS"),
        ),
        (
            "Product=Basis Swap|Ccy=EUR|Float Index=ESTR vs EURIBOR 3M",
            (
                "Rates.Swap.Basis_OIS",
                "EUR",
                "EUR-EURIBOR",
                3,
                "MNTH",
                "EUR-EuroSTR-OIS Compound",
                1,
                "DAYS",
                "Constant",
                "PHYS",
            ),
        ),
        (
            "Product=XCCY|Ccy 1=USD|Ccy 2=TRY|Fixed Rate 1=4|Fixed Rate 2=40",
            ("Rates.Swap.Cross_Currency_Fixed_Fixed", "TRY", "USD", "Constant", "PHYS"),
        ),
        (
            "Product=ZC Inflation Swap|Ccy=GBP|Index=GBP-RPI|Index Tenor=1M",
            (
                "Rates.Swap.Inflation_Fixed_Float_Zero_Coupon",
                "GBP",
                "UK-RPI",
                1,
                "MNTH",
                "Constant",
                "PHYS",
            ),
        ),
        (
            "Product=FRA|Ccy=PLN|Ref Rate=WIBOR 3M",
            ("Rates.Forward.FRA_Index", "PLN", "PLN-WIBOR", 3, "MNTH", "PHYS"),
        ),
        (
            "Product=Floor|Ccy=USD|Index=SOFR",
            ("Rates.Option.CapFloor", "USD", "USD-SOFR", 1, "DAYS", "PUTO", "CASH"),
        ),
        ("Product=NDF|Pair=USD/KRW", ("Foreign_Exchange.Forward.NDF", "KRW", "USD", "USD")),
        (
            "Product=FX Forward|Buy Ccy=USD|Sell Ccy=CNH",
            (
                "Foreign_Exchange.Forward.Non_Standard",
                "CNY",
                "USD",
                "Hong Kong",
                "Spot",
                FORWARD_PRICE,
                "PHYS",
            ),
        ),
        (
            f"Product=FX Option|Pair=GBPUSD|Call/Put=Call|Barrier=1.4|Settlement Ccy=USD{EUROPEAN}",
            ("Foreign_Exchange.Option.Barrier_Option", "GBP", "USD", "USD", "CALL", "EURO", "PHYS"),
        ),
        (
            f"Product=CDS|Ref Entity LEI={LEI}|Tier=SUBLT2"
            "|Matrix Term=Standard Western European Sovereign",
            ("Credit.Swap.Sovereign", LEI, "SBOD", "StandardWesternEuropeanSovereign", "OPTL"),
        ),
        (
            "Product=CDS|Underlying=iTraxx Xover|Series=42|Version=2|Tenor=5Y",
            ("Credit.Swap.Index", "ITRAXX EUROPE CROSSOVER", 5, "YEAR", 42, 2, "Corporate", "OPTL"),
        ),
        (
            "Version=7|Product=CDX|Underlying=CDX.EM.42|Tenor=5Y",
            ("Credit.Swap.Index", "CDX.EM", 5, "YEAR", 42, 1, "Sovereign", "OPTL"),
        ),
        (
            f"Product=TRS|Underlying=SAP GY Equity|ISIN={SAP}|Float Index=ESTR",
            ("Equity.Swap.Total_Return_Swap_Single_Name", SAP, "CASH"),
        ),
        (
            "Taxonomy=Equity:Swap:PriceReturnBasicPerformance:SingleIndex"
            "|Underlying=SPX|Return Type=Total Return",
            ("Equity.Swap.Total_Return_Swap_Single_Index", "US78378X1072", "CASH"),
        ),
        (
            "Product=Var Swap|Underlying=SX5E Index",
            ("Equity.Swap.Parameter_Return_Variance_Single_Index", "EU0009658145", "CASH"),
        ),
        (
            "Product=Swap|Commodity=Gold|Price Source=LBMA Gold PM",
            ("Commodities.Swap.Swap", "GOLD-P.M. FIX", "METL", "PRME", "GOLD", CFD, "CASH"),
        ),
        (
            "Product=Commodity Option|Underlying=WTI NYMEX"
            "|Call/Put=Put|Style=Asian|Settlement=Cash",
            (
                "Commodities.Option.Option",
                "OIL-WTI-NYMEX",
                "NRGY",
                "OILP",
                "WTIO",
                "PUTO",
                "EURO",
                "Asian",
                "CASH",
            ),
        ),
    ],
)
def test_the_market_profile_answers_what_is_refused_without_it(text, expected):
    assert summary(check(text, MARKET)) == product(*expected)
    refused = check(text)
    assert (refused.answer.status, refused.by_convention) == ("rejected", True)


def test_each_leg_of_a_cross_currency_swap_keeps_its_own_rate():
    for text in (
        "Product=XCCY|Pay Ccy=USD|Pay Index=SOFR|Rec Ccy=EUR|Rec Index=EURIBOR 3M",
        "Product=XCCY Basis|Ccy Pair=EUR/USD|Float Index=SOFR|Float Index 2=EURIBOR 3M",
    ):
        found = check(text, MARKET).answer.record["Attributes"]
        assert (found["NotionalCurrency"], found["ReferenceRate"]) == ("EUR", "EUR-EURIBOR")
        assert (found["ReferenceRateTermValue"], found["OtherLegReferenceRateTermValue"]) == (3, 1)


def test_a_listed_rate_is_never_turned_into_its_twin():
    for rate in ("USD-SOFR", "USD-SOFR-COMPOUND", "USD-SOFR-OIS Compound"):
        answer = check(f"Product=OIS|Ccy=USD|Index={rate}", MARKET).answer
        assert answer.record["Attributes"]["ReferenceRate"] == rate
    near_twin = check("Product=OIS|Ccy=USD|Index=USD-SOFR OIS Compound", MARKET)
    assert "not_in_list" in codes(near_twin.answer.problems)


def test_an_assumption_names_its_field_its_source_and_the_upis_of_other_choices():
    by_field = {
        each.field: each for each in check("Product=IRS|Ccy=USD|Index=SOFR", MARKET).assumptions
    }
    assert {field: each.value for field, each in by_field.items()} == {
        "UnderlierID": "USD-SOFR-OIS Compound",
        "UseCase": "Fixed_Float_OIS",
        "ReferenceRateTerm": "1 DAYS",
        "NotionalSchedule": "Constant",
        "DeliveryType": "PHYS",
    }
    assert all(each.reason and each.source for each in by_field.values())
    assert by_field["UnderlierID"].alternatives == (("USD-SOFR-COMPOUND", "QZXQ4R16245X"),)
    assert by_field["DeliveryType"].alternatives == (("CASH", "QZH55DK310GD"),)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("Product=IRS|Ccy=KRW|Index=CD 3M", "which delivery for KRW swaps?"),
        ("Product=IRS|Ccy=EUR|Index=EURIBOR|Tenor=6M", "which term for EUR-EURIBOR in swaps?"),
        (
            "Product=IRS|Ccy=EUR|Index 2=EURIBOR|Reset Freq 1=6M",
            "which term for EUR-EURIBOR in swaps?",
        ),
        (
            "Product=IRS|Ccy=USD|Index=USD-SOFR ICE Swap Rate|Reset Freq=3M",
            "which term for USD-SOFR ICE Swap Rate in swaps?",
        ),
        (
            f"{SWAP}|Notional Steps=250+;250+",
            "which notional schedule for swaps whose steps are unknown?",
        ),
        (
            "Taxonomy=InterestRate:CapFloor|Ccy=EUR|Index=EURIBOR 3M",
            "cap or floor, for EUR caps and floors?",
        ),
        (
            "Product Type=Range Accrual Swap|Ccy=EUR",
            'which product is "Range Accrual Swap", under Product Type?',
        ),
        (f"Product=TRS|ISIN={SAP}", 'which product is "TRS", under Product?'),
        (f"Product=Equity Swap|ISIN={IBM}", "what do equity swaps pay on?"),
        ("Product=TRS|Stock=VOD LN", 'which ISIN is "VOD LN", under Stock?'),
        (f"Product=FX Option|Pair=USD/CNH{EUROPEAN}", "call or put, for FX options?"),
        ("Product=NDF|Pair=EUR/BRL", "which settlement currency for EUR/BRL NDFs?"),
        (
            "Product=Commodity Swap|Price Index=Henry Hub",
            "where does the commodity tree have ENER-NATURAL GAS-HENRY HUB-NYMEX?",
        ),
    ],
)
def test_what_no_convention_settles_is_a_question(text, question):
    checked = check(text, MARKET)
    assert checked.answer.status == "rejected"
    assert [each.text for each in checked.questions] == [question]


def test_a_trade_reports_all_that_it_lacks_in_one_run():
    paths = [
        each.path.rpartition("/")[2]
        for each in check("Product=Swap|Underlying=ICE Brent").answer.problems
    ]
    assert sorted(paths) == sorted(
        [
            "UnderlierID",
            "BaseProduct",
            "NRGY",
            "AdditionalSubProduct",
            "ReturnorPayoutTrigger",
            "DeliveryType",
        ]
    )


@pytest.mark.parametrize(
    ("text", "code", "cells"),
    [
        (f"{SWAP}|ISDA Taxonomy=InterestRate:FRA", "conflicting_cells", {0, 3}),
        (f"{SWAP}|Index Tenor=3M", "conflicting_cells", {2, 3}),
        ("Product Type=NDF|Pair=USD/KRW|Settlement=Physical", "conflicting_cells", {0, 2}),
        ("Product=FX Fwd|Pair=EUR/USD|Ccy=GBP", "conflicting_cells", {1, 2}),
        (
            "Taxonomy=Credit:Index:CDX:CDXIG|Underlying=CDX.NA.HY.43|Tenor=5Y",
            "conflicting_cells",
            {0, 1},
        ),
        (
            f"{SWAP}|Taxonomy=InterestRate:IRSwap:FixedFloat|Float Index 2=EURIBOR 3M",
            "no_such_product",
            {0, 3, 4},
        ),
        ("Product=Collar|Ccy=USD|Index=SOFR", "no_upi", {0}),
        ("Product=FX Spot|Pair=EURUSD", "no_upi", {0}),
    ],
)
def test_a_trade_that_contradicts_itself_or_has_no_upi_is_refused_at_its_cells(text, code, cells):
    checked = check(text, MARKET)
    (found,) = checked.answer.problems
    assert (found.code, set(checked.spots[found].positions)) == (code, cells)


def test_the_dsbs_own_name_outranks_a_market_heading():
    own = "Product=Rates.Swap.Fixed_Float|NotionalCurrency=EUR|UnderlierID=EUR-EURIBOR"
    own += "|ReferenceRateTerm=6M"
    market = "|Product Type=FRA|Ccy=USD|Settlement=Cash|Float Index=SOFR"
    whole = check(f"{own}|NotionalSchedule=Constant|DeliveryType=PHYS{market}")
    assert whole.answer.record["Identifier"]["UPI"] == "QZLD2DP407JN"
    partial = check(f"{own}|DeliveryType=PHYS|Settlement=Cash", MARKET).answer
    assert (partial.record, codes(partial.notices)) == (whole.answer.record, ["outranked"])


def test_a_swaption_is_answered_through_its_swap_or_gives_that_swaps_request():
    terms = f"Product=Swaption|Call/Put=Payer{EUROPEAN}"
    assert (
        check(f"{terms}|Ccy=USD|Index=SOFR", MARKET).answer.record["Identifier"]["UPI"]
        == "QZZGWPNBF5R3"
    )
    cash = check(f"{terms}|Ccy=USD|Index=SOFR|Settlement=Cash", MARKET).answer.record["Attributes"]
    assert (cash["UnderlyingInstrumentUPI"], cash["DeliveryType"]) == ("QZPB5VSBGRCD", "CASH")
    lacking = check(f"{terms}|Ccy=NOK|Index=NIBOR 3M", MARKET)
    (found,) = lacking.answer.problems
    assert (found.code, lacking.swap.record["Attributes"]["ReferenceRate"]) == (
        "swap_has_no_upi",
        "NOK-NIBOR",
    )
    assert '"UnderlierID": "NOK-NIBOR"' in found.hint


@pytest.mark.parametrize(
    ("text", "notices"),
    [
        (
            f"{SWAP}|Effective Date=2027-03-04|action_type=NEWT|Settlement Currency=EUR",
            [],
        ),
        (f"Product=TRS|Asset Class=EQ|ISIN={IBM}|Notional Currency=USD", []),
        (f"{SWAP}|Settlement=Cash", ["cash_on_deliverable"]),
        ("Product=IRS|Ccy=KRW|Index=CD 3M|Settlement=Cash", []),
        ("Product=IRS|Ccy=GBP|Index=EURIBOR 6M", ["rate_in_other_currency"]),
        ("Product=FX Fwd|Pair=EUR/HRK", ["deprecated_currency"]),
        (
            "Product=Commodity Swap|Underlier ID=GOLD-P.M. FIX|Commodity=Corn",
            ["price_in_other_class"],
        ),
        (f"{SWAP}|Product Label=InterestRate:FRA", ["label_contradicts"]),
    ],
)
def test_only_what_matters_draws_a_notice(text, notices):
    answer = check(text, MARKET).answer
    assert (codes(answer.problems), codes(answer.notices)) == ([], notices)


@pytest.mark.parametrize(
    ("rate", "currency", "first"),
    [
        ("EURIBOR 6M", "EUR", "EUR-EURIBOR"),
        ("ESTR", "EUR", "EUR-EuroSTR-OIS Compound"),
        ("TONAR", "JPY", "JPY-TONA-OIS Compound"),
        ("LIBOR", "CHF", "CHF-LIBOR"),
        ("EUR-ESTR-COMPOUND", "EUR", "EUR-EuroSTR-COMPOUND"),
    ],
)
def test_a_hint_leads_with_the_rate_in_the_trades_currency(rate, currency, first):
    text = f"Product=Rates.Swap.Fixed_Float|NotionalCurrency={currency}|UnderlierID={rate}"
    (found,) = check(f"{text}|Index Tenor=6M{STATED}").answer.problems
    assert (found.code, found.hint.split('"')[1]) == ("not_in_list", first)


@pytest.mark.parametrize(
    ("heading", "field", "leg"),
    [
        ("float_index", "Float Index", 0),
        ("Leg 2 Floating Rate Index", "Float Index", 2),
        ("PayLegCcy", "Ccy", 1),
        ("Floating rate reset frequency period multiplier-leg 2", "Reset Multiplier", 2),
        ("Underlying Float Index", "Float Index", 0),
        ("CCYPAIR", "Ccy Pair", 0),
    ],
)
def test_a_heading_is_read_in_any_form_and_with_its_leg(heading, field, leg):
    assert meaning_of(heading).topic[:2] == (field, leg)


def test_headings_of_other_things_are_not_read():
    others = [
        "Counterparty LEI",
        "Premium Ccy",
        "Fixed Frequency",
        "Pay/Receive",
        "Version",
        "Settlement Date",
    ]
    assert not any(meanings_of(others))


@pytest.mark.parametrize(
    ("word", "some", "none"),
    [
        ("IRS", "Rates.Swap.Fixed_Float", "Rates.Option.Swaption"),
        ("CDS", "Credit.Swap.Corporate", "Credit.Swap.Total_Return_Swap"),
        ("TRS", "Equity.Swap.Total_Return_Swap_Basket", "Credit.Swap.Index"),
    ],
)
def test_products_are_found_by_the_markets_words(word, some, none):
    names = invoke("products", word).stdout.split()
    assert some in names
    assert none not in names


def test_the_markets_words_can_reach_every_product_of_one_asset_class():
    standard = {
        name
        for name, entry in PRODUCTS.items()
        if entry.header[3] == "UPI" and entry.header[0] != "Other"
    }
    assert standard - {each.product for each in CHOICES} == {"Equity.Swap.Portfolio_Swap_Other"}


CELLS = [
    *("EUR", "usd", "CNH", "EUR/USD", "SOFR", "6M EURIBOR", "UK-RPI", "CDX IG 45", "SPX", IBM, LEI),
    *("Brent", "Gold", "Cash", "Payer", "European", "5Y", "MNTH", "3", "Y", "1;2"),
    *("Basket", "?", "{0}"),
    *("QZPB5VSBGRCD", "QZTG5N9T1NQH", "QZZGWPNBF5R3", "Rates.Option.Swaption"),
]  # fmt: skip


@given(
    st.sampled_from(
        [
            SWAP,
            "Product=Swaption|Ccy=USD",
            "Product=FX Option|Pair=EURUSD",
            "Product=CDS",
            "Product=Commodity Swap",
        ]
    ),
    st.dictionaries(
        st.sampled_from([names[0] for _, names in HEADINGS]),
        st.sampled_from(CELLS) | st.sampled_from(list(WORDS)) | st.text(max_size=6),
        max_size=8,
    ),
)
def test_any_words_under_any_headings_get_an_answer_or_a_reason(start, cells):
    for profile in (None, MARKET):
        checked = check(trade(start) | cells, profile)
        assert (checked.answer.record is None) == bool(checked.answer.problems)
        assert profile or not checked.assumptions
