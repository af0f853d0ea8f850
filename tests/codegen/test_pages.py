"""The generated pages: docs/products/ and docs/codes.md."""

import json
import re
from decimal import Decimal

from tests.support.commands import ROOT
from tests.support.worked_examples import examples, spec
from upi_gen.pipeline import catalog
from upi_gen.products import PRODUCTS

PAGES = {
    path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs/products").glob("*.md")
}


def sections():
    found = (
        re.findall(r"^## (\S+)\n(.*?)(?=^## |\Z)", text, re.M | re.S) for text in PAGES.values()
    )
    return {name: text for own in found for name, text in own}


def test_every_product_has_a_section_with_its_example():
    texts = sections()
    for name in PRODUCTS:
        shown = re.search(r"```json\n(.*?)```", texts[name], re.S)[1]
        assert json.loads(shown, parse_float=Decimal) == catalog.example(name)


def test_the_index_has_the_cfi_and_short_name_that_each_starters_source_states():
    for name in PRODUCTS:
        fragment = name.replace(".", "").lower()
        (row,) = [line for line in PAGES["README.md"].splitlines() if f"#{fragment})" in line]
        stated = {"/".join(each.keys): each.value for each in examples()[name].values}
        expected = [
            stated[f"record/Derived/{each}"] for each in ("ClassificationType", "ShortName")
        ]
        assert re.findall("`(.*?)`", row) == expected


def test_every_link_to_a_heading_finds_it():
    def headings(text):
        titles = re.findall(r"^#+ (.*)", re.sub(r"\]\([^)]*\)", "", text), re.M)
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}

    known = {name: headings(text) for name, text in PAGES.items()}
    links = [
        (target or name, fragment)
        for name, text in PAGES.items()
        for target, fragment in re.findall(r"\]\(([^)#]*)#([^)]+)\)", text)
    ]
    assert len(links) > len(PRODUCTS)
    assert [link for link in links if link[1] not in known[link[0]]] == []


def test_every_code_is_listed_with_its_meaning():
    page = (ROOT / "docs/codes.md").read_text(encoding="utf-8")
    problems, _, notices = page.partition("## Notices")
    for code, row in spec().vocabulary.messages.items():
        line = f"| `{code}` | {row['meaning']} |"
        assert (line in problems) == (row["kind"] != "notice"), code
        assert (line in notices) == (row["kind"] != "problem"), code
