"""What each product element becomes. The snapshots have been read against the fixtures."""

import re

import pytest

from tests.formats.fpml_documents import (
    SCHEMES,
    document,
    exchanged,
    fixed,
    floating,
    instrument,
    label,
    notional,
    pair,
    period,
    stream,
    swap,
    tag,
    trade,
)
from tests.support.commands import ROOT
from upi_gen import resolve_fpml
from upi_gen.codes.market.fpml import ELEMENTS

APPLE, BUND, LEI = "US0378331005", "DE0001102580", "HWUPKR0MPOU8FGXBT394"
CALL, EUROPEAN, BUYER = tag("optionType", "Call"), tag("europeanExercise"), "buyerPartyReference"
IN_DOLLARS = tag("settlementCurrency", "USD")
NON_DELIVERABLE = tag("settlementProvision", IN_DOLLARS, tag("nonDeliverableSettlement"))
SOFR = floating("USD-SOFR-OIS Compound", "")
STEPPED = notional("EUR", 100, 80)
CAP, FLOOR = tag("capRateSchedule"), tag("floorRateSchedule")
NDF = tag("nonDeliverableSettlement", IN_DOLLARS)
SHARE = instrument("underlyer/singleUnderlyer/equity", APPLE)
SPX = instrument("underlyer/singleUnderlyer/index", ".SPX", "Reuters-RIC")
EXERCISE = tag("equityExercise", tag("equityAmericanExercise"), tag("settlementType", "Election"))
TERMS = tag("documentation/contractualMatrix/matrixTerm", "StandardNorthAmericanCorporate")
WTI, BRENT = (
    instrument("commodity", each, "price")
    for each in ("OIL-WTI-NYMEX", "BRENT/BFOEOIL-BRENT/BFOE-ICE")
)
FINANCIAL = CALL + tag("exercise", EUROPEAN)


def on(index, method):
    return floating(index, "", terms=tag("calculationParameters/calculationMethod", method))


def inflation(pays, *rest):
    return swap(fixed("GBP", pays=pays), floating("UK-RPI", "1M", pays=pays), *rest)


def swaption(buyer, *rest, legs=None):
    return tag("swaption", tag(BUYER, href=buyer), *rest, swap(legs or fixed() + floating()))


def cap(terms, index="EUR-EURIBOR"):
    return tag("capFloor", floating(index, "3M", terms=terms, name="capFloorStream"))


def forward(value_date, *rest, currencies=("USD", "EUR")):
    return tag("fxSingleLeg", exchanged(*currencies), tag("valueDate", value_date), *rest)


def fx_option(call, put, *rest):
    amounts = tag("callCurrencyAmount/currency", call) + tag("putCurrencyAmount/currency", put)
    return tag("fxOption", EUROPEAN, amounts, tag("soldAs", "Put"), *rest)


def digital(*conditions):
    return tag("fxDigitalOption", EUROPEAN, *conditions, tag("payout/currency", "USD"))


def cds(reference, *rest):
    return tag("creditDefaultSwap", tag("generalTerms", reference), *rest)


def name(*obligation, code=LEI, scheme="iso17442"):
    entity = tag("referenceEntity/entityId", code, entityIdScheme=f"{SCHEMES}/{scheme}")
    return tag("referenceInformation", entity, tag("referenceObligation", *obligation))


def index(*rest):
    stated = tag("indexName", "CDX.NA.IG 5Y"), tag("indexSeries", 45), tag("indexAnnexVersion", 2)
    return tag("indexReferenceInformation", *stated, *rest)


def returns(underlier, kind, *rest):
    return tag("returnSwap", *rest, tag("returnLeg", underlier, tag("return/returnType", kind)))


def classed(*codes):
    return "".join(
        tag("commodityClassification/code", code, commodityClassificationScheme=f"esma-layer-{at}")
        for at, code in reversed(list(enumerate(codes, 1)))
    )


RATES = {
    "fixed against floating": swap(fixed(), floating(pays="3M")),
    "overnight": swap(fixed("USD"), SOFR),
    "overnight, compounded by its parameters": swap(
        fixed("USD"), on("USD-Federal Funds", "Compounding")
    ),
    "overnight, averaged": swap(fixed("USD"), on("USD-SOFR", "Averaging")),
    "overnight, and filed as no OIS": swap(
        label("InterestRate:IRSwap:FixedFloat"), fixed("USD"), SOFR
    ),
    "a term rate filed as an OIS": swap(label("InterestRate:IRSwap:OIS"), fixed(), floating()),
    "basis": swap(floating(), floating(tenor="3M")),
    "basis, overnight": swap(SOFR, floating("USD-LIBOR", "3M")),
    "both fixed": swap(fixed(), fixed()),
    "a known amount": swap(stream(tag("knownAmountSchedule/currency", "EUR")), floating()),
    "paid once, at a rate": swap(fixed(pays="1T"), floating()),
    "amortizing": swap(fixed(amount=STEPPED), floating(amount=STEPPED)),
    "accreting by a rule": swap(
        *(leg(amount=notional("EUR", rule=5)) for leg in (fixed, floating))
    ),
    "one leg steps": swap(fixed(amount=STEPPED), floating()),
    "two currencies, both floating": swap(floating(), SOFR),
    "two currencies, resetting": swap(
        fixed(amount=tag("fxLinkedNotionalSchedule/varyingNotionalCurrency", "JPY")), SOFR
    ),
    "non-deliverable": swap(fixed("KRW", NON_DELIVERABLE), SOFR),
    "in won, and silent on delivery": swap(fixed("KRW"), SOFR),
    "inflation, paid once": inflation("1T"),
    "inflation, paid after its ten years": inflation("10Y"),
    "inflation, paid yearly": inflation("1Y"),
    "inflation, paid half-yearly": inflation("6M"),
    "inflation with no tenor": swap(fixed("GBP"), floating("UK-RPI", "")),
    "inflation against inflation": swap(floating("UK-RPI", "1M"), floating("UK-CPIH", "1M")),
    "inflation against floating": swap(floating("UK-RPI", "1M"), floating("GBP-LIBOR", "3M")),
    "inflation, two currencies": swap(fixed(), floating("UK-RPI", "1M")),
    "three streams": swap(fixed(), fixed(), floating()),
    "three rates": swap(*(floating(tenor=each) for each in ("1M", "3M", "6M"))),
    "fra": tag(
        "fra",
        tag("notional/currency", "EUR"),
        tag("floatingRateIndex", "EUR-EURIBOR"),
        period("indexTenor", "3M"),
    ),
    "fra, interpolated": tag(
        "fra",
        tag("notional/currency", "EUR"),
        tag("floatingRateIndex", "EUR-EURIBOR"),
        *(period("indexTenor", each) for each in ("3M", "6M")),
    ),
    "cap": cap(CAP),
    "floor on inflation": cap(FLOOR, "UK-RPI"),
    "collar": cap(CAP + FLOOR),
    "bond option": tag(
        "bondOption",
        tag("optionType", "Put"),
        tag("americanExercise"),
        tag("notionalAmount/currency", "EUR"),
        tag("settlementType", "Cash"),
        instrument("bond", BUND),
    ),
    "bond forward": tag(
        "genericProduct",
        label("InterestRate:Forward:Debt"),
        instrument("underlyer/bond", BUND),
        tag("notional/currency", "EUR"),
        tag("settlementType", "Physical"),
    ),
}
FX = {
    "forward": forward("2026-03-10"),
    "spot, over a weekend": forward("2026-03-09"),
    "spot, over a holiday": forward("2026-03-10", label("ForeignExchange:Spot")),
    "two days, and filed as a forward": forward("2026-03-09", label("ForeignExchange:Forward")),
    "a year, and filed as spot": forward("2027-03-09", label("ForeignExchange:Spot")),
    "non-deliverable": forward("2026-03-09", NDF, currencies=("USD", "KRW")),
    "delivered, and filed as an NDF": forward("2026-06-09", label("ForeignExchange:NDF")),
    "offshore": forward("2026-06-09", currencies=("USD", "CNH")),
    "swap": tag("fxSwap", tag("nearLeg", exchanged("GBP", "USD"))),
    "swap whose far leg is non-deliverable": tag(
        "fxSwap",
        tag("nearLeg", exchanged("INR", "USD")),
        tag("farLeg", exchanged("USD", "INR"), NDF),
    ),
    "call on the euro": fx_option("EUR", "USD"),
    "call on the dollar": fx_option("USD", "EUR"),
    "option settled in cash": fx_option("EUR", "USD", tag("cashSettlement", IN_DOLLARS)),
    "non-deliverable option": fx_option(
        "BRL", "USD", tag("cashSettlement", IN_DOLLARS, tag("fixing"))
    ),
    "barrier": fx_option("EUR", "USD", tag("features/barrier"), tag("cashSettlement", IN_DOLLARS)),
    "average rate": fx_option("EUR", "USD", tag("features/asian")),
    "digital": digital(tag("trigger", pair("EUR", "USD"), tag("triggerCondition", "AtOrAbove"))),
    "digital, quoted the other way": digital(
        tag(
            "trigger", pair("EUR", "USD", "Currency1PerCurrency2"), tag("triggerCondition", "Above")
        )
    ),
    "one touch": digital(tag("touch", pair("EUR", "USD"), tag("direction", "AtOrBelow"))),
    "double touch": digital(*[tag("touch", pair("EUR", "USD"), tag("direction", "Above"))] * 2),
    "variance": tag("fxVarianceSwap", pair("EUR", "USD"), tag("cashSettlement", IN_DOLLARS)),
    "volatility agreement": tag(
        "fxForwardVolatilityAgreement", pair("EUR", "USD"), tag("straddle", EUROPEAN)
    ),
    "straddle": tag(
        "fxStraddle", tag("notional/currency", "EUR"), tag("counterCurrency", "USD"), EUROPEAN
    ),
    "accrual": tag("fxAccrualForward", pair("EUR", "USD")),
}
CREDIT = {
    "an entity": cds(name(instrument("bond", BUND, "ISIN", tag("seniority", "SubLowerTier2"))))
    + TERMS,
    "settled in cash": cds(name(), tag("cashSettlementTerms")) + TERMS,
    "a RED code with a CUSIP's check digit": cds(name(code="037833100", scheme="RED")) + TERMS,
    "no standard terms": cds(name()),
    "a loan": cds(name(tag("loan")), label("Credit:SingleName:Corporate")),
    "an index": cds(index()),
    "a tranche": cds(index(tag("tranche"))),
    "an index filed as a tranche": cds(index(), label("Credit:IndexTranche:CDX")),
    "a basket": cds(tag("basketReferenceInformation"), label("Credit:Exotic:Corporate")),
    "a call, which may be either side": tag(
        "creditDefaultSwapOption", CALL, EUROPEAN, cds(index())
    ),
    "the return on a bond": returns(
        instrument("underlyer/singleUnderlyer/bond", BUND), "Total", tag("settlementType", "Cash")
    ),
}
EQUITY = {
    "price return": returns(SHARE, "Price"),
    "total return on an index": returns(SPX, "Total"),
    "a basket": returns(
        tag("underlyer/basket", instrument("basketConstituent/equity", APPLE)), "Total"
    ),
    "a RIC": returns(instrument("underlyer/singleUnderlyer/equity", "AAPL.O", "RIC"), "Total"),
    "contract for difference": returns(SHARE, "Total", label("Equity:ContractForDifference")),
    "portfolio": returns(SHARE, "Total", label("Equity:PortfolioSwap")),
    "dividends": tag("dividendSwapTransactionSupplement/dividendLeg", SPX),
    "variance": tag("varianceSwap/varianceLeg", SHARE),
    "dispersion": tag("varianceSwap", tag("varianceLeg", SPX), tag("varianceLeg", SHARE)),
    "volatility": tag("volatilitySwap/volatilityLeg", SPX),
    "forward": tag("equityForward", SHARE, tag("equityExercise/settlementType", "Physical")),
    "option": tag("equityOption", CALL, SHARE, EXERCISE),
    "knock-out": tag("equityOption", CALL, SPX, EXERCISE, tag("feature/knock")),
    "option on variance": tag(
        "varianceOptionTransactionSupplement",
        CALL,
        EXERCISE,
        tag("varianceSwapTransactionSupplement/varianceLeg", SPX),
    ),
    "shares and metals": tag(
        "equityOption", CALL, tag("underlyer/basket", tag("equity"), tag("commodity"))
    ),
}
COMMODITIES = {
    "swap": tag("commoditySwap", tag("fixedLeg"), tag("floatingLeg", WTI)),
    "oil filed as coal": tag(
        "commoditySwap", label("Commodity:Energy:Coal:Swap:Cash"), tag("floatingLeg", WTI)
    ),
    "basis": tag("commoditySwap", tag("floatingLeg", WTI), tag("floatingLeg", BRENT)),
    "two periods on one price": tag(
        "commoditySwap", *[tag("fixedLeg"), tag("floatingLeg", WTI)] * 2
    ),
    "delivered": tag(
        "commoditySwap",
        tag("oilPhysicalLeg", classed("NRGY", "OILP", "WTIO")),
        tag("floatingLeg", WTI),
    ),
    "delivered at a fixed price": tag("commoditySwap", tag("coalPhysicalLeg"), tag("fixedLeg")),
    "option": tag("commodityOption", WTI, FINANCIAL),
    "option on an average": tag("commodityOption", WTI, FINANCIAL, tag("averagingMethod")),
    "digital": tag("commodityDigitalOption", WTI, FINANCIAL),
    "index": tag(
        "commodityPerformanceSwap",
        label("Commodity:Energy:Index:Swap:Cash"),
        tag("commodityReturnLeg", instrument("commodity", "An Energy Index", "price")),
    ),
}
NO_UPI = {
    "generic": tag("genericProduct", label("InterestRate:Exotic")),
    "deposit": tag("termDeposit"),
    "security": tag("instrumentTradeDetails"),
    "an element that FpML lacks": tag("equitySwapOption"),
    "no product": "",
}


def answer(product, *reference):
    (only,) = resolve_fpml(document(trade(product)), *reference, profile="market")
    return only


def in_short(found):
    record = found["record"] or {}
    header = ".".join(list(record.get("Header", {}).values())[:3])
    said = [
        f"{header} {list(record['Attributes'].values())}" if record else "",
        *(f"assumed {each['field']} = {each['value']}" for each in found["assumptions"]),
        *(f"{each['code']} at {each['path']}" for each in found["problems"]),
        *(each["message"] for each in found["problems"] if each["code"] == "no_upi"),
        *(each["code"] for each in found["notices"] if each["code"] != "inferred"),
    ]
    return " | ".join(filter(None, said))


@pytest.mark.parametrize("kind", ["RATES", "FX", "CREDIT", "EQUITY", "COMMODITIES", "NO_UPI"])
def test_each_product_element_gives_its_product_or_says_why_not(kind, snapshot):
    assert {case: in_short(answer(each)) for case, each in globals()[kind].items()} == snapshot


def test_a_swaption_is_a_call_if_its_buyer_would_pay_fixed(stocked):
    legs = fixed("USD") + SOFR
    bought, sold = (answer(swaption(each, EUROPEAN, legs=legs), stocked.library) for each in "AB")
    assert bought["record"]["Identifier"]["UPI"] == "QZZGWPNBF5R3"
    assert sold["record"]["Attributes"]["OptionType"] == "PUTO"


def test_a_swaption_and_its_swap_each_have_their_own_delivery(stocked):
    in_cash = answer(swaption("A", EUROPEAN, tag("cashSettlement")), stocked.library)
    legs = fixed("EUR", NON_DELIVERABLE) + floating()
    delivered = answer(
        swaption("A", EUROPEAN, tag("physicalSettlement"), legs=legs), stocked.library
    )
    assert [
        [
            each["record"]["Attributes"][field]
            for field in ("UnderlyingInstrumentUPI", "DeliveryType")
        ]
        for each in (in_cash, delivered)
    ] == [["QZLD2DP407JN", "CASH"], ["QZ92R7QNJNXV", "PHYS"]]


def test_a_straddle_is_a_chooser_whoever_pays_fixed(stocked):
    found = answer(swaption("A", EUROPEAN, tag("swaptionStraddle", " true ")), stocked.library)
    assert found["record"]["Attributes"]["OptionType"] == "OPTL"


def test_a_swaption_whose_type_contradicts_its_parties_is_refused(stocked):
    found = answer(swaption("A", EUROPEAN, tag("optionType", "Receiver")), stocked.library)
    assert [each["code"] for each in found["problems"]] == ["conflicting_cells"]


@pytest.mark.parametrize(
    ("option", "use_case"),
    [
        (swaption("A", EUROPEAN), "Fixed_Float"),
        (
            tag("creditDefaultSwapOption", tag("optionType", "Payer"), EUROPEAN, cds(index())),
            "Index",
        ),
        (
            tag(
                "commoditySwaption",
                CALL,
                tag("physicalExercise", EUROPEAN),
                tag("commoditySwap/floatingLeg", WTI),
            ),
            "Swap",
        ),
    ],
)
def test_an_option_whose_swap_has_no_upi_gives_that_swaps_request(option, use_case):
    found = answer(option)
    assert [each["code"] for each in found["problems"]] == ["swap_has_no_upi"]
    assert found["underlying_request"]["Header"]["UseCase"] == use_case


def test_the_docs_list_every_product_element():
    page = (ROOT / "docs" / "fpml.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\|(.*?)\|", page, re.MULTILINE))
    assert ELEMENTS.keys() <= set(re.findall(r"`(\w+)`", first_cells))
