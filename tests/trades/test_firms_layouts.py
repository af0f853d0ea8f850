"""Other systems' headings and words: what they state is read, or else it is asked about."""

import pytest

from tests.support.trades import MARKET, check, summary

LEI, IBM = "7LTWFZYICNSX8D621K86", "US4592001014"
SWAP = "Product Type=IRS|Ccy=EUR|Float Index=EURIBOR 6M"
CAP = "Product Type=Cap/Floor|Ccy=EUR|Float Index=EURIBOR 3M"
FX_CALL = "Product Type=FX Option|Pair=EUR/USD|Call/Put=Call|Style=European"
SHARE_CALL = f"Product Type=Equity Option|ISIN={IBM}|Call/Put=C|Style=E|Settlement=Cash"
CDX = "Product Type=CDS Index|Index=CDX.NA.IG.43|Tenor=5Y"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SEC_TYPE=IRS|CURRENCY=USD|RESET_INDEX=SOFR CMP", "USD-SOFR-OIS Compound"),
        ("Type=Fixed vs SOFR|Ccy=USD|Leg B Index=SOFR + 25bp", "Fixed_Float_OIS"),
        ("Type=Swap|Ccy=EUR|Index=EUR006M", "6, Constant, EUR, EUR-EURIBOR, MNTH"),
        ("Type=Swap|Ccy=EUR|Index=6-month EURIBOR", "6, Constant, EUR, EUR-EURIBOR, MNTH"),
        ("Type=Basis Swap|Ccy=EUR|Index=EURIBOR 3M/6M", "Rates.Swap.Basis 3, 6,"),
        ("Type=FRA 3x9|Ccy=EUR|Index=EURIBOR", "FRA_Index 6,"),
        (
            "Type=Swap|PayCcy=USD|PayIndex=FIXED|RecCcy=EUR|RecIndex=FIXED",
            "Cross_Currency_Fixed_Fixed",
        ),
        (f"{SWAP}|Amortisation Type=Annuity", "Amortizing"),
        (f"{SWAP}|Comment=Non-amortising|Amortised Cost=12|Amort Schedule ID=0", "Constant"),
        (f"{SWAP}|Notional Change=Decreasing", "Amortizing"),
        (f"{SWAP}|Schedule=Amortizing", "Amortizing"),
        (f"{SWAP}|Floor Rate=0.5", "Rates.Swap.Fixed_Float "),
        ("Product=IRS|Sub Product=Non-Deliverable|Ccy=KRW|Index=CD 3M", "CASH"),
        ("Product=CapFloor|Sub Product=Floor|Ccy=EUR|Float Index=EURIBOR 3M", "PUTO"),
        (f"{CAP}|Cap Strike=3.5|Floor Strike=0", "CALL"),
        (f"{CAP}|Floor Strike=1%", "PUTO"),
        ("Type=Swaption|Ccy=USD|Index=SOFR|Payer/Receiver=P|Style=E|Settlement=Swap", "CALL"),
        ("Type=FX Forward|Pair=USD/TWD|Fixing Date=2027-05-28", "Forward.NDF"),
        ("Type=FX Forward|Pair=EUR/USD|Fixing Date=2027-05-28", "Forward.Forward"),
        ("Type=FX Forward|Pair=USD/TWD|Deliverable=Non-Deliverable", "Forward.NDF"),
        ("Type=FX Option|Pair=USDKRW|C/P=C|Style=E|Settlement=Cash|Settle Ccy=USD", "Option.NDO"),
        (f"{FX_CALL}|Barrier Type=No Barrier|Barrier Level=0", "Vanilla_Option"),
        (f"{FX_CALL}|Digital=Y|Settle Ccy=USD", "Digital_Option"),
        (f"{SHARE_CALL}|knockOut=250|Lower Barrier=0", "Barrier"),
        (f"{CDX}|Attachment=0%|Detachment=3%", "Index_Tranche"),
        (f"{CDX}|Attachment=0|Detachment=100", "Credit.Swap.Index "),
        ("Type=CDS|Index=CDX-NAIGS44V2-5Y", "2, 44, 5, CDX.NA.IG"),
        ("Product Type=iTraxx|Index=Main|Series=43|Tenor=5Y", "ITRAXX EUROPE,"),
        (f"Type=CDS|Contract Type=SNAC|LEI={LEI}|Tier=SNRLAC", "SNDB, StandardNorthAmerican"),
        ("Type=Swap|Market=ICE|Pricing Index=WTI", "OIL-WTI-ICE"),
        ("Type=Swap|Commodity=Gold|Index 1=LBMA PM", "GOLD-P.M. FIX"),
        ("Type=Swap|Underlying=WTI Crude Oil (NYMEX)", "OIL-WTI-NYMEX"),
        ("Type=Swap|Pricing Index=Brent|Spread Index=WTI", "Basis_Swap"),
        ("Type=Forward|Pricing Index=LME Zinc|Fin/Phys=Physical", "PHYS"),
    ],
)
def test_what_a_row_states_is_in_its_answer(text, expected):
    assert expected in summary(check(text, MARKET))


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (f"{SWAP}|Description=Amortising hedge", "which notional schedule for swaps whose text"),
        (f"{SWAP}|amortScheduleId=S17", "which notional schedule for swaps whose text"),
        (f"{SWAP}|Structure=Range accrual", "are swaps non-standard"),
        (f"{SWAP}|Notes=NDS", "are swaps non-deliverable"),
        (f"{FX_CALL}|Comment=1.15 digital|Settle Ccy=USD", "are FX options digital"),
        (f"{SHARE_CALL}|barrier_pct_of_spot=60", "do stock options have a barrier"),
        (f"{SHARE_CALL}|trigger_level=120", "do stock options have a barrier"),
        ("Instrument Type=Snowblade|Ccy=EUR", 'which product is "Snowblade"'),
        (f"{CDX}|Trade Name=IG43 mezz tranche", "are credit index swaps on a tranche"),
        ("Type=IRS|Ccy=EUR|Index=EURIBOR|Reset Freq=10Y", "which term for EUR-EURIBOR"),
        ("Type=IRS|Ccy=EUR|Index=EURIBOR|Reset Freq=Daily", "which term for EUR-EURIBOR"),
    ],
)
def test_what_a_row_only_mentions_is_a_question(text, question):
    checked = check(text, MARKET)
    assert checked.answer.status == "rejected"
    assert [each.text[: len(question)] for each in checked.questions] == [question]


def test_a_profile_can_say_that_a_mention_means_nothing():
    profile = MARKET + '[[defaults]]\nset = { Digital = "no" }'
    assert "Vanilla_Option" in summary(check(f"{FX_CALL}|Comment=for Digital Realty", profile))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"{CAP}|Cap Strike=3.5|Floor Strike=1", "no_upi"),
        ("Asset Class=FX|Product Type=Cross Currency Swap|Pair=EUR/USD", "no_such_product"),
        ("Instrument Type=Snowblade|Ccy=EUR", "unknown_words"),
    ],
)
def test_a_trade_is_not_answered_as_a_plainer_one(text, code):
    assert [each.code for each in check(text, MARKET).answer.problems] == [code]


def test_a_swaption_whose_source_is_upi_is_not_read_by_its_terms():
    text = f"Product=Rates.Option.Swaption|UnderlierIDSource=UPI|UnderlierID={IBM}|Ccy=EUR"
    problems = check(f"{text}|Call/Put=Payer|Style=E", MARKET).answer.problems
    assert [each.path for each in problems] == ["/Attributes/UnderlierID"]


def test_a_price_return_swap_is_offered_the_price_return():
    text = f"Taxonomy=Equity:Swap:PriceReturnBasicPerformance:SingleName|ISIN={IBM}"
    assert [each.suggestion for each in check(text, MARKET).questions] == ["Price"]
