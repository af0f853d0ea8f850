"""The Blotter view."""

import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect
from xlsxwriter import Workbook

from tests.support.browser import MARKUP, press
from tests.support.commands import run
from tests.support.server import EXPORT, SWAP_UPI


@pytest.fixture
def page(page):
    page.get_by_role("link", name="Blotter").click()
    return page


def give(page, name, content, chooser="#file"):
    page.set_input_files(chooser, {"name": name, "mimeType": "text/plain", "buffer": content})


def download(page, name, folder):
    with page.expect_download() as coming:
        press(page, name)
    path = folder / coming.value.suggested_filename
    coming.value.save_as(path)
    return path


def question(page, text):
    return page.get_by_role("listitem", name=text)


def has_bar(page, text):
    bar = page.locator("#bench:not([aria-busy]) .bar", has_text=text.rpartition(" ")[0]).first
    expect(bar).to_have_text(text)
    return bar


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def test_an_export_is_answered_and_its_profile_gives_the_same_on_the_command_line(
    page, library, tmp_path, monkeypatch
):
    press(page, "Try an example export")
    has_bar(page, "Rejected 14")
    press(page, "Use them")
    has_bar(page, "Rejected 4")
    question(page, "VAN01").get_by_role("button", name="3 trades").click()
    expect(page.locator("#grid .faulty")).to_have_text(["VAN01"] * 3)
    question(page, "VAN01").get_by_role("combobox").fill("IRS")
    page.keyboard.press("Enter")
    has_bar(page, "Rejected 1")
    question(page, "delivery for KRW").get_by_role("button", name="CASH").click()
    expect(page.locator(".question")).to_have_count(1)
    for term, outcome in [("quarterly-ish", "is not a value"), ("3M", "No question is open")]:
        question(page, "Which term").get_by_role("textbox").fill(term)
        page.keyboard.press("Enter")
        expect(page.locator(".desk")).to_contain_text(outcome)
    has_bar(page, "Agrees 1").click()
    page.locator("#grid").press("ArrowDown")
    expect(page.locator("#detail .verdict")).to_contain_text(SWAP_UPI)
    expect(page.locator("#detail")).to_contain_text("Delivery Type: PHYS (Physical)")

    workbook = download(page, "Download workbook", tmp_path)
    requests = download(page, re.compile("products to request"), tmp_path)
    page.get_by_role("tab", name="Profile").click()
    profile = download(page, "Download profile", tmp_path)
    monkeypatch.chdir(tmp_path)
    given = ("--profile", profile.name, "--library", library, "--to-request", "wanted.jsonl")
    run("resolve", EXPORT, *given, "-o", "cli.xlsx")
    assert sheets_of(workbook) == sheets_of(tmp_path / "cli.xlsx")
    assert requests.read_text() == (tmp_path / "wanted.jsonl").read_text()
    assert SWAP_UPI in next(row for row in sheets_of(workbook)["Trades"] if row[0] == "24005")

    press(page, "Remove: Rates.Swap.Fixed_Float")
    has_bar(page, "Rejected 3")
    press(page, "Start afresh")
    has_bar(page, "Rejected 14")
    give(page, profile.name, profile.read_bytes(), "#profile-file")
    expect(page.locator(".by-status .rejected")).to_have_count(0)


def test_every_sheet_is_checked_and_a_cell_stays_text_in_a_narrow_window(page):
    content = io.BytesIO()
    with Workbook(content) as book:
        for name, pair in [("London", "EUR/USD"), ("Tokyo", MARKUP)]:
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, [MARKUP, "Product Type", "Ccy Pair", "Settlement"])
            sheet.write_row(1, 0, [MARKUP, "FX Fwd", pair, "Physical"])
    page.set_viewport_size({"width": 320, "height": 640})
    give(page, "desks.xlsx", content.getvalue())
    expect(page.locator("#file-state")).to_have_text("2 trades in 2 sheets: London, Tokyo")
    has_bar(page, "Rejected 1").click()
    page.locator("#grid").press("End")
    expect(page.locator("#detail .faulty")).to_have_text(MARKUP)
    expect(page.locator("main img, main b")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_a_dropped_file_is_read_by_the_controls_that_its_warnings_name(page):
    content = "Сделка,Вид,Пара,Расчёт\n1,FX Fwd,EUR/USD,Physical\n".encode("cp1251")
    dropped = page.evaluate_handle(
        """(bytes) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "ours.csv"));
            return transfer;
        }""",
        list(content),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    expect(page.locator("#warnings")).to_contain_text("choose its Encoding under Settings")
    page.get_by_role("tab", name="Settings").click()
    page.get_by_label("Encoding").select_option("cp1251")
    expect(page.locator("#warnings p")).to_have_text([re.compile("no column names the product")])
    page.get_by_role("tab", name="Columns").click()
    press(page, "Read as Product")
    expect(page.locator("#warnings")).to_be_hidden()
    press(page, "Read as Ccy Pair")
    expect(page.get_by_role("button", name="Reset Пара")).to_be_visible()
    page.get_by_role("combobox", name="Расчёт").fill("deliverytype")
    page.keyboard.press("Enter")
    expect(page.locator(".by-status .bar")).to_have_text(re.compile("(found|yet) 1"))


def test_a_starter_file_is_made_for_the_products_picked_and_checks_clean(page, tmp_path):
    for count, words in enumerate(["IRS", "NDF"], 1):
        page.get_by_label("starter file").fill(words)
        page.keyboard.press("Enter")
        expect(page.locator("#starter .chip")).to_have_count(count)
    page.set_input_files("#file", download(page, "Download starter", tmp_path))
    expect(page.locator(".by-product .bar")).to_have_text(
        [re.compile("Float 1"), re.compile("NDF 1")]
    )
    expect(page.locator(".by-status .rejected")).to_have_count(0)
