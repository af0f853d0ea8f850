"""What holds in every view."""

from playwright.sync_api import expect

from tests.support.browser import MARKUP, choose, field, fill, pick, press, search
from tests.support.server import TOKEN, serving


def test_text_from_a_request_or_from_the_library_stays_text(page):
    pick(page, "credit swap corporate")
    choose(page, "Underlying", "Legal entity")
    fill(page, {"Underlying/UnderlierID": "<b>bold</b>"})
    press(page, "Check")
    expect(field(page, "Underlying/UnderlierID")).to_contain_text("<b>bold</b>")
    search(page, "ISK")
    page.locator(".hits").get_by_text(MARKUP).click()
    expect(page.locator("#record dd").first).to_have_text(MARKUP)
    expect(page.locator("#record .out-of-use")).to_contain_text("Deleted")
    expect(page.locator("main img, main b")).to_have_count(0)


def test_nothing_is_wider_than_a_narrow_window(page):
    page.set_viewport_size({"width": 320, "height": 640})
    pick(page, "other other non standard")
    press(page, "Fill in an example")
    page.get_by_text("Record JSON").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    search(page, "USD")
    page.locator(".hits button").first.click()
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_with_a_token_the_page_works_once_the_browser_has_it_as_a_password(browser):
    login = {"username": "anyone", "password": TOKEN}
    with (
        serving(token=TOKEN) as locked,
        browser.new_context(http_credentials=login) as context,
    ):
        page = context.new_page()
        page.goto(f"{locked.url}#trade/Rates.Swap.Basis")
        press(page, "Fill in an example")
        expect(page.locator(".verdict")).to_contain_text("Valid")
