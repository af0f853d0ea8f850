"""Headless Chromium, which can reach loopback and nothing else, and what a user does in it."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

MARKUP = '<img src="x" onerror="document.title=1"><b>bold</b>'

_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--disable-gpu",
]


def installed_browser():
    return os.environ.get("UPI_GEN_BROWSER") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=installed_browser(), args=_OFFLINE)
        yield browser
        browser.close()


def pick(page, words):
    page.get_by_role("combobox", name="Product", exact=True).fill(words)
    page.keyboard.press("Enter")
    expect(page.locator("#fields :focus")).to_be_attached()


def field(page, path):
    return page.locator(f'[data-path="/Attributes/{path}"]')


def fill(page, values, within=""):
    for name, value in values.items():
        control = field(page, within + name).locator("input, select").first
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
            control.press("Escape")


def choose(page, path, title):
    field(page, path).get_by_text(title, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def search(page, query):
    page.get_by_role("link", name="Library").click()
    page.get_by_role("searchbox").fill(query)
    page.keyboard.press("Enter")
