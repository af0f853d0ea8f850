"""Small FpML documents, with only the elements that bear on a UPI."""

CONFIRMATION = "http://www.fpml.org/FpML-5/confirmation"
SCHEMES = "http://www.fpml.org/coding-scheme"


def tag(path, *content, **attributes):
    """`tag("a/b", "x")` is `<a><b>x</b></a>`. The attributes are the innermost element's."""
    *outer, name = path.split("/")
    stated = "".join(f' {key}="{value}"' for key, value in attributes.items())
    text = f"<{name}{stated}>{''.join(map(str, content))}</{name}>"
    return tag("/".join(outer), text) if outer else text


def trade(product, *rest, name="trade", trade_id="T1"):
    header = tag("partyTradeIdentifier/tradeId", trade_id), tag("tradeDate", "2026-03-05")
    return tag(name, tag("tradeHeader", *header), product, *rest)


def document(*trades, root="dataDocument", namespace=CONFIRMATION):
    return tag(root, "\n", "\n".join(trades), "\n", xmlns=namespace)


def label(text):
    return tag("productType", text, productTypeScheme=f"{SCHEMES}/product-taxonomy")


def period(name, text):
    return tag(name, tag("periodMultiplier", text[:-1]), tag("period", text[-1]))


def notional(currency, *steps, rule=""):
    dated = (
        tag("step", tag("stepDate", f"{2030 + at}-01-01"), tag("stepValue", each))
        for at, each in enumerate(steps)
    )
    amounts = tag("initialValue", 100), *dated, tag("currency", currency)
    parameters = rule and tag("notionalStepParameters/notionalStepAmount", rule)
    return tag("notionalSchedule", tag("notionalStepSchedule", *amounts), parameters)


def stream(calculation, *rest, pays="1Y", payer="A", name="swapStream"):
    dates = (
        tag("effectiveDate/unadjustedDate", "2026-03-09"),
        tag("terminationDate/unadjustedDate", "2036-03-10"),
    )
    return tag(
        name,
        tag("payerPartyReference", href=payer),
        tag("receiverPartyReference", href="B" if payer == "A" else "A"),
        tag("calculationPeriodDates", *dates),
        tag("paymentDates", period("paymentFrequency", pays)),
        tag("calculationPeriodAmount", calculation),
        *rest,
    )


def fixed(currency="EUR", *rest, amount=None, **more):
    rate = tag("fixedRateSchedule/initialValue", "0.02")
    return stream(tag("calculation", amount or notional(currency), rate), *rest, **more)


def floating(index="EUR-EURIBOR", tenor="6M", *rest, amount=None, terms="", **more):
    kind = "inflation" if index in ("UK-RPI", "UK-CPIH") else "floating"
    amount = amount or notional("GBP" if kind == "inflation" else index[:3])
    rate = tag("floatingRateIndex", index), tenor and period("indexTenor", tenor), terms
    calculation = tag("calculation", amount, tag(f"{kind}RateCalculation", *rate))
    return stream(calculation, *rest, **{"payer": "B"} | more)


def swap(*content):
    return tag("swap", *content)


def exchanged(first, second):
    return "".join(
        tag(f"exchangedCurrency{at}/paymentAmount/currency", each)
        for at, each in enumerate((first, second), 1)
    )


def pair(first, second, basis="Currency2PerCurrency1"):
    halves = tag("currency1", first), tag("currency2", second), tag("quoteBasis", basis)
    return tag("quotedCurrencyPair", *halves)


def instrument(path, code, scheme="ISIN", *rest):
    own = tag("instrumentId", code, instrumentIdScheme=f"{SCHEMES}/instrument-id-{scheme}")
    return tag(path, own, *rest)
