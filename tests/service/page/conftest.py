import os

import pytest
from playwright.sync_api import expect

from tests.support.browser import MARKUP, chromium, installed_browser
from tests.support.libraries import contract
from tests.support.samples import with_identifier
from tests.support.server import new_library, record_of, serving, swap

WINDOW = {"width": 1280, "height": 720}
HASTE = "(wait => window.setTimeout = (then, ms) => wait(then, ms / 10))(setTimeout)"
"""The page waits for a person to stop typing, and no test is that slow."""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    if not installed_browser():
        reason = "Chromium is not on the PATH, and UPI_GEN_BROWSER names no browser"
        (pytest.fail if os.environ.get("UPI_GEN_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def library(browser, tmp_path_factory):
    hostile = record_of(swap(NotionalCurrency="ISK"))
    hostile["Derived"] |= {"ShortName": MARKUP, "ClassificationType": "constructor"}
    hostile["Attributes"]["UnderlierID"] = MARKUP
    deleted = with_identifier(hostile, "QZG253MJ0QT3", "Deleted")
    return new_library(tmp_path_factory.mktemp("page"), deleted, contract())


@pytest.fixture(scope="package")
def server(library):
    with serving(library, issue=True) as running:
        yield running


@pytest.fixture(scope="package")
def tab(browser, server):
    """One for all the tests, since a new one starts a process. With it, all that it did wrong."""
    faults = []
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        context.add_init_script(HASTE)
        opened = context.new_page()
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("console", lambda note: "status of 400" in note.text or faults.append(note))
        opened.on("request", lambda call: server.url in call.url or faults.append(call))
        yield opened, faults


@pytest.fixture
def page(tab, server):
    """The page, newly loaded. It must throw nothing, break no policy, and call no other server."""
    opened, faults = tab
    faults.clear()
    opened.set_viewport_size(WINDOW)
    opened.goto(server.url)
    yield opened
    assert faults == []
