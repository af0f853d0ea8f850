"""Other systems' headings and words: what they state is read, or else it is asked about."""

import pytest

from tests.support.trades import MARKET, check, summary

LEI, IBM = "7LTWFZYICNSX8D621K86", "US4592001014"
SWAP = "Product Type=IRS|Ccy=EUR|Float Index=EURIBOR 6M"
CAP = "Product Type=Cap/Floor|Ccy=EUR|Float Index=EURIBOR 3M"
FX_CALL = "Product Type=FX Option|Pair=EUR/USD|Call/Put=Call|Style=European"
SHARE_CALL = f"Product Type=Equity Option|ISIN={IBM}|Call/Put=C|Style=E|Settlement=Cash"
CDX = "Product Type=CDS Index|Index=CDX.NA.IG.43|Tenor=5Y"
BANK = f"Type=CDS|Contract Type=STEC|LEI={LEI}"
LEGS = "Type=IRS|Ccy=EUR|Pay Index=FIXED|Pay Freq=1Y|Rec Index=EURIBOR|Rec Freq=3M"
STEPS = "Notional amount in effect on associated effective date-Leg"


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
        (f"{SWAP}|Accounting Method=Amortized|Region=Asian", "Constant"),
        (f"{FX_CALL}|Underlying Ccy=USD", "PUTO"),
        ("Type=FX Forward|Underlying Ccy=USD|Counter Ccy=JPY", "JPY, PHYS, USD"),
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
        ("PROD_TYP=IRS|NOTL_CCY=EUR|FLT_IDX=EURIBOR|FLT_IDX_TNR=3M|TNR=7Y", "3, Constant, EUR"),
        (LEGS, "3, Constant, EUR"),
        ("Type=IRS|Ccy=EUR|Index=EURIBOR|Fixed Pay Freq=1Y|Float Pay Freq=3M", "3, Constant"),
        ("Type=NDIRS|Ccy=CNY|Index=7D Repo|Float Freq=3M", "WEEK"),
        (f"{SWAP}|Repayment=Amortising", "Amortizing"),
        (f"{SWAP}|Amortisation=Yes", "Amortizing"),
        (f"{SWAP}|Amortising=Accreting", "Accreting"),
        (f"{SWAP}|Hedged Item=Amortising|Book=Non-deliverable", "Constant"),
        (f"{SWAP}|Repayment=Amortising|Notional Type=Bullet", "Constant"),
        (f"{SWAP}|{STEPS} 1=500;500;500|{STEPS} 2=493;492;491", "Amortizing"),
        (f"{SWAP}|Onshore/Offshore=Non-deliverable", "CASH"),
        (f"{SWAP}|Payment Ccy=USD", "CASH"),
        (f"{FX_CALL}|Cash Settled=Y", "CASH"),
        (f"{FX_CALL}|Physical Delivery=N", "CASH"),
        (f"{FX_CALL}|CP Ccy=USD", "PUTO"),
        (f"{BANK}|Lien=Sub", "SBOD"),
        (f"{BANK}|Rank=Junior", "JUND"),
        (f"{FX_CALL}|Settlement Convention=Cash", "CASH"),
        (f"{FX_CALL}|Premium Settlement=Cash", "PHYS"),
        (f"Type=Equity Swap|ISIN={IBM}|Swap Return=Price", "Price_Return"),
        ("Type=Swap|Ccy=EUR|Leg 1 Rate=2.45%|Leg 2 Rate=6M EURIBOR", "Fixed_Float 6,"),
        (f"{SWAP}|Pay Rate=2.45|Rec Rate=2.11", "Fixed_Float 6,"),
        ("Deal Type=Swap|Product=Brent|Index=ICE Brent", "BRNT"),
        (f"{BANK}|Subordinated=Y", "SBOD"),
        (f"{BANK}|Subordinated=N", "SNDB"),
        ("Type=CDS|Index=CDX HY|Ser=44|Tenor=5Y|Version No=2", "2, 44, 5, CDX.NA.HY"),
        ("Type=CDS|Security Description=CDX.NA.HY S43 V2 5Y", "2, 43, 5, CDX.NA.HY"),
        ("Asset Class=Fixed Income|Type=TRS|ISIN=DE0001102580|Settlement=Cash", "Credit.Swap.Tot"),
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
        (f"{SWAP}|Notional Steps=Y", "which notional schedule"),
        (f"{SWAP}|Notes=NDS", "are swaps non-deliverable"),
        (f"{SHARE_CALL}|Pricing=Monthly Avg", "are stock options"),
        (f"{FX_CALL}|Comment=1.15 digital|Settle Ccy=USD", "are FX options digital"),
        (f"{SHARE_CALL}|barrier_pct_of_spot=60", "do stock options have a barrier"),
        (f"{SHARE_CALL}|trigger_level=120", "do stock options have a barrier"),
        (f"{BANK}|Comment=subordinated hedge", "which seniority"),
        ("Type=IRS|Ccy=EUR|Index=EURIBOR|Pay Freq=1Y", "which term for EUR-EURIBOR"),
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


@pytest.mark.parametrize(
    ("state", "terms"),
    [
        ("Republic of Italy", "StandardWesternEuropeanSovereign"),
        ("Federative Republic of Brazil", "StandardLatinAmericaSovereign"),
        ("Republic of Kenya", ""),
    ],
)
def test_a_state_is_offered_the_terms_of_its_own_region(state, terms):
    checked = check(f"Type=CDS|Reference Entity={state}|LEI={LEI}", MARKET)
    assert [each.suggestion for each in checked.questions] == [terms]


def test_an_ois_on_a_term_rate_gets_a_notice():
    answer = check("Type=OIS|Ccy=EUR|Index=EURIBOR 6M", MARKET).answer
    assert "ois_on_term_rate" in [each.code for each in answer.notices]


def test_the_hint_for_a_level_of_the_tree_is_that_level_s_code():
    problems = check(
        "Type=Swap|Commodity=Natural Gas|Price Index=Henry Hub", MARKET
    ).answer.problems
    assert [each.hint.partition(".")[0] for each in problems] == ['Usually "GASP"']
