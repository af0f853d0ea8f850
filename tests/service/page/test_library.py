"""The Library view."""

from playwright.sync_api import expect

from tests.support.browser import search


def test_the_library_is_searched(page):
    search(page, "euribor ReferenceRateTermValue:3")
    page.get_by_role("button", name="QZCBMKRX88GF").click()
    expect(page.locator("#record")).to_contain_text("NA/Swap Fxd Flt EUR")
    search(page, "USD OR EUR")
    expect(page.locator("#hits")).to_contain_text("not supported")
