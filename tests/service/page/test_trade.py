"""The Trade view."""

import json

from playwright.sync_api import expect

from tests.support.browser import choose, field, fill, pick, press, search
from tests.support.samples import Sampler, draws
from tests.support.server import SWAP_UPI
from upi_gen.codes.glossary import GLOSSARY
from upi_gen.formats.json.text import dumps, loads
from upi_gen.pipeline import catalog


def test_a_rates_swap_is_filled_in_mended_and_found_by_keyboard_alone(page):
    keys, answer = page.keyboard, page.locator("#answer")
    expect(page.locator("#product")).to_be_visible()
    for _ in range(4):
        keys.press("Tab")
    keys.type("rates fixed float\n")
    expect(field(page, "NotionalCurrency").get_by_role("combobox")).to_be_focused()
    for text in ("EUR", "EUR EURIBOR", "6"):
        keys.type(text)
        keys.press("Tab")
    expect(page.locator("#help")).to_have_text(GLOSSARY["ReferenceRateTermUnit"].description)
    for text in ("M", "Con", "P"):
        keys.type(text)
        keys.press("Tab")
    keys.press("Enter")

    rate = field(page, "UnderlierID")
    expect(answer).to_contain_text("1 problem")
    expect(rate).to_contain_text('Did you mean "EUR-EURIBOR"?')
    expect(rate.get_by_role("combobox")).to_be_focused()
    expect(rate.get_by_role("combobox")).to_have_attribute("aria-invalid", "true")
    keys.press("ArrowDown")
    keys.press("Enter")

    expect(answer.locator(".verdict.found")).to_contain_text(SWAP_UPI)
    expect(rate.locator(".findings")).to_be_empty()
    expect(answer).to_contain_text("NA/Swap Fxd Flt EUR")
    expect(answer.locator(".cfi .letter")).to_have_text(list("SRCCSP"))
    expect(answer.locator(".cfi td:last-child")).to_have_text(
        ["Swaps", "Rates", "Fixed - Floating", "Constant", "Single Currency", "Physical"]
    )


def test_a_cross_asset_option_unfolds_as_it_is_filled_in(page):
    pick(page, "cross-asset option")
    fx, commodities = "UnderlyingAssetClass/Foreign_Exchange/", "UnderlyingAssetClass/Commodities/"
    expect(field(page, f"{fx}UnderlierID")).to_be_hidden()
    page.get_by_role("checkbox", name="Foreign Exchange").check()
    fill(page, {"UnderlierID": "USD", "OtherUnderlierID": "EUR", "SettlementCurrency": "USD"}, fx)
    page.get_by_role("checkbox", name="Commodities").check()
    fill(page, {"NotionalCurrency": "USD"}, commodities)
    choose(page, f"{commodities}Underlying", "Single underlier")
    choose(page, f"{commodities}Underlying/UnderlierType", "Commodity reference price")
    price = field(page, f"{commodities}Underlying/UnderlierType/UnderlierID")
    price.get_by_role("combobox").fill("argus brent")
    price.get_by_role("option", name="OIL-BRENT/BFOE-ARGUS CRUDE", exact=True).click()
    choose(page, f"{commodities}BaseProduct", "NRGY")
    choose(page, f"{commodities}BaseProduct/NRGY", "OILP")
    fill(page, {"BaseProduct/NRGY/OILP/AdditionalSubProduct": "BRNT"}, commodities)
    terms = {"OptionType": "CALL", "OptionExerciseStyle": "EURO", "DeliveryType": "Physical"}
    fill(page, terms | {"ValuationMethodorTrigger": "Vanilla"})
    press(page, "Check")
    expect(field(page, "DeliveryType")).to_contain_text("Delivery Type must be Cash")

    fill(page, {"DeliveryType": "Cash"})
    answer = page.locator("#answer")
    expect(answer.locator("h3").first).to_have_text("CFI HMMAVC")
    expect(answer.locator(".change dd")).to_have_text(["USD → EUR", "EUR → USD"])
    expect(answer.locator(".notices")).to_contain_text("the option type stays CALL")
    press(page, "Copy Record JSON")
    record = json.loads(page.evaluate("navigator.clipboard.readText()"))
    block = record["Attributes"]["UnderlyingAssetClass"]["Commodities"]
    assert (block["ReferenceRate"], block["AdditionalSubProduct"]) == (
        "OIL-BRENT/BFOE-ARGUS CRUDE",
        "BRNT",
    )


def test_an_otc_isin_takes_lists_and_dates_keeps_every_digit_and_shows_its_parent(page):
    pick(page, "cross-asset option otc isin")
    press(page, "Fill in an example")
    equity, price = "UnderlyingAssetClass/Equity/", "1234567890123.45678"
    fill(page, {f"{equity}StrikePriceType/StrikePrice": price, "ExpiryDate": "2031-02-30"})
    isins = field(page, f"{equity}Underlying/UnderlyingInstrumentISIN")
    isins.get_by_role("button", name="Add another").click()
    page.keyboard.type("US0378331006")
    expect(isins.locator(".problem")).to_contain_text("check digit")
    expect(field(page, "ExpiryDate").locator(".problem")).to_be_visible()
    isins.locator("input").last.fill("US0378331005")
    fill(page, {"ExpiryDate": "2031-02-28"})
    expect(page.locator(".parent")).to_contain_text("No UPI found")
    expect(page.locator(".parent pre")).to_contain_text('"UnderlierCharacteristic": "Basket"')
    expect(page.locator("#answer > .source pre").first).to_contain_text(f'"StrikePrice": {price},')
    press(page, "Issue a sandbox code")
    expect(page.locator(".parent .verdict")).to_contain_text("Sandbox code: not a UPI")


def test_every_products_form_gives_back_the_request_that_it_was_filled_with(page):
    round_trips = """(products) => Promise.all(products.map(async ([name, texts]) => {
        const { fetchForm } = await import("/static/wire/api.js");
        const { buildForm } = await import("/static/trade/form.js");
        const { parse, stringify } = await import("/static/wire/json.js");
        const form = buildForm((await fetchForm(name)).shape);
        return texts.map((text) => (form.fill(parse(text)), stringify(form.read())));
    }))"""
    sampler, sent = Sampler(seed=8), []
    for product in catalog.products():
        requests = [
            catalog.example(product),
            *(sampler.valid(product, retired=bool(product.retired)) for _ in range(draws(4))),
        ]
        sent.append([product.name, [dumps(each["Attributes"]).decode() for each in requests]])
    for (name, texts), back in zip(sent, page.evaluate(round_trips, sent), strict=True):
        assert list(map(loads, back)) == list(map(loads, texts)), name


def test_the_boxes_of_a_cross_asset_form_stand_in_rows_and_columns(page):
    measure = """fields => fields.map((field) => {
        const box = field.querySelector("input, select").getBoundingClientRect();
        return [field.getBoundingClientRect().top, box.top, box.left].map(Math.round);
    })"""
    pick(page, "other other non standard otc isin")
    press(page, "Fill in an example")
    page.locator(".tick input:not(:checked)").evaluate_all("all => all.forEach(box => box.click())")
    for width in (1280, 1000, 375):
        page.set_viewport_size({"width": width, "height": 720})
        corners = page.locator(".field:not(.block .block *)").evaluate_all(measure)
        assert len(corners) > 30
        assert len({row for row, _, _ in corners}) == len({(row, top) for row, top, _ in corners})
        assert len({left for _, _, left in corners}) <= 3  # In a block or not, and a second column.


def test_an_empty_form_chooses_nothing_and_says_what_is_needed(page):
    pick(page, "credit swap corporate")
    press(page, "Check")
    for path in ("Underlying", "DebtSeniority", "DeliveryType"):
        expect(field(page, path).locator(".problem")).to_have_count(1)
    field(page, "DebtSeniority").locator(".info").hover()
    expect(page.get_by_role("tooltip")).to_contain_text(GLOSSARY["DebtSeniority"].description)


def test_a_sandbox_code_is_made_only_on_request_and_never_looks_like_a_upi(page, server):
    pick(page, "rates fixed float")
    press(page, "Fill in an example")
    fill(page, {"NotionalCurrency": "PLN"})
    expect(page.locator(".verdict.derived h2")).to_have_text("Valid")
    assert server.get("/api/search", query="PLN").json["totalResults"] == 0
    press(page, "Issue a sandbox code")
    expect(page.locator("#answer .verdict")).to_contain_text("Sandbox code: not a UPI")
    expect(page.get_by_role("button", name="Copy UPI")).to_have_count(0)
    search(page, "PLN")
    page.locator(".hits").get_by_text("Sandbox").click()
    expect(page.locator("#record .verdict")).to_contain_text("Sandbox code: not a UPI")


def test_the_markets_words_find_a_product_whose_codes_have_their_names(page):
    box = page.get_by_role("combobox", name="Product", exact=True)
    for words, first in [
        ("IRS", "Rates · Swap · Fixed Float"),
        ("cds", "Credit · Swap · Corporate"),
        ("equity TRS", "Equity · Swap · Total Return Swap Single Name"),
    ]:
        box.fill(words)
        expect(page.get_by_role("option").first).to_have_text(first)
    pick(page, "commodities option option")
    expect(field(page, "OptionType")).to_contain_text("OPTL (Chooser)")
    expect(field(page, "BaseProduct")).to_contain_text("FRTL Fertilizer")
