"""The Library view."""

from playwright.sync_api import expect

from tests.support.browser import search
from tests.support.libraries import RECORDS, code, contract
from tests.support.server import SWAP_UPI


def test_the_library_is_searched(page):
    search(page, "euribor ReferenceRateTermValue:3")
    page.get_by_role("button", name="QZCBMKRX88GF").click()
    expect(page.locator("#record")).to_contain_text("NA/Swap Fxd Flt EUR")
    search(page, "USD~")
    expect(page.locator("#hits")).to_contain_text("not supported")


def test_a_record_does_not_outlast_the_search_that_found_it(page):
    for query, words in (("nosuchword", "Nothing matches"), ("(", "cannot be read")):
        search(page, SWAP_UPI)
        expect(page.locator("#record")).to_contain_text("Found in the library")
        search(page, query)
        expect(page.locator("#hits")).to_contain_text(words)
        expect(page.locator("#record .verdict")).to_have_count(0)


def test_a_mistyped_upi_is_told_from_one_that_the_library_lacks(page):
    for query, words in (
        ("QZLD2DP407JM", "check character is wrong"),
        ("qzld2dp4o7jn", "none of them a vowel"),
        ("QZLD2DP407J", "QZ and ten more"),
        (code(1), "well-formed UPI, and the library does not hold it"),
    ):
        search(page, query)
        expect(page.locator("#hits")).to_contain_text(words)


def test_each_value_of_a_hit_has_its_label(page):
    search(page, SWAP_UPI)
    expect(page.locator(".hits .values > span")).to_have_text(
        [
            "Notional Currency EUR",
            "Reference Rate EUR-EURIBOR",
            "Reference Rate Term 6 MNTH (Months)",
            "Notional Schedule Constant",
            "Delivery Type PHYS (Physical)",
        ]
    )


def test_a_record_whose_status_is_new_is_shown_as_in_use_with_its_date(page):
    identifier = RECORDS[SWAP_UPI]["Identifier"]
    assert identifier["Status"] == "New"
    search(page, SWAP_UPI)
    verdict = page.locator("#record .verdict")
    expect(verdict.locator(".badge")).to_have_text("In use")
    expect(verdict).to_contain_text(identifier["LastUpdateDateTime"][:10])
    expect(verdict).not_to_contain_text("New")


def test_an_otc_isin_record_is_found_by_its_code(page, server):
    isin = contract()["ISIN"]["ISIN"]
    assert server.get(f"/api/records/{isin}").json["record"]["ISIN"]["ISIN"] == isin
    search(page, isin)
    expect(page.locator("#record .verdict.found code")).to_have_text(isin)
