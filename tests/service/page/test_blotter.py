"""The Blotter view."""

import csv

from playwright.sync_api import expect

from tests.support.commands import EXAMPLES
from tests.support.server import SWAP_UPI


def test_a_blotter_is_uploaded_and_comes_back_checked(page):
    page.get_by_role("link", name="Blotter").click()
    page.set_input_files("#file", EXAMPLES / "trades.csv")
    expect(page.locator(".tiles .rejected")).to_have_text("1 rejected")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download trades-checked.csv").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as checked:
        first = list(csv.reader(checked))[1]
    assert {"000101", SWAP_UPI} < set(first)


def test_a_dropped_file_that_is_no_blotter_is_refused_with_the_reason(page):
    page.get_by_role("link", name="Blotter").click()
    dropped = page.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["a,b\\n1,2\\n"], "notes.csv"));
        return transfer;
    }""")
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    expect(page.locator("#checked").get_by_role("alert")).to_contain_text("notes.csv")
