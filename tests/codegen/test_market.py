"""A row of the market's tables that cannot be used is refused with its file, line and column."""

import csv
import shutil

import pytest

from codegen.market.modules import render_market
from codegen.tables import SpecError
from tests.support.commands import ROOT
from tests.support.worked_examples import spec

DELIVERY = {"field": "DeliveryType"}

CHANGES = [
    ("answers", {}, "answer", "", "cannot be empty"),
    ("cfi-editions", {}, "group", "ZZ", "unknown group"),
    ("cfi-editions", {}, "position", "7", "a position from 3 to 6"),
    ("cfi-editions", {}, "newer", "d", "one capital letter"),
    ("choices", {}, "product", "Rates.Swap.Fixed_Flot", "did you mean 'Rates.Swap.Fixed_Float'?"),
    ("choices", {}, "when", "Rates; not exotik", "unknown field or trait 'exotik'"),
    ("conventions", {}, "field", "Delivery Typ", "unknown field"),
    ("conventions", {}, "when", "Product=Rates.Swop.*", "unknown Product"),
    ("conventions", DELIVERY, "value", "PHIS", "did you mean 'PHYS'?"),
    ("conventions", DELIVERY, "value", "{Colour}", "unknown field"),
    ("conventions", DELIVERY, "others", "CASH; NETT", "unknown DeliveryType 'NETT'"),
    ("conventions", {}, "settled", "no", "give yes, or leave it empty"),
    ("conventions", {}, "reason", "", "cannot be empty"),
    ("conventions", {}, "source", "hearsay", "no name in sources.csv"),
    ("families", {}, "products", "Rates.Swop.*", "unknown Product"),
    ("fields", DELIVERY, "kind", "colour", "unknown kind"),
    ("fields", DELIVERY, "codes", "deliverys", "unknown code list"),
    ("fields", DELIVERY, "fills", "Delivery", "unknown field"),
    ("fields", DELIVERY, "from", "Colour", "unknown field"),
    ("fields", DELIVERY, "legs", "no", "give yes, or leave it empty"),
    ("fields", DELIVERY, "ordinary", "no", "give yes, or leave it empty"),
    ("headings", {}, "field", "Prodcut", "did you mean 'Product'?"),
    ("headings", {"field": "Product"}, "leg", "2", "only for a field that has legs"),
    ("headings", {}, "after", "Colour", "unknown field"),
    ("headings", {}, "source", "hearsay", "no name in sources.csv"),
    ("inferences", {}, "means", "OptionType=PUT", "did you mean 'PUTO'?"),
    ("inferences", {}, "compared", "no", "give yes, or leave it empty"),
    ("notices", {}, "notice", "cash_on_delivery", "unknown notice"),
    ("notices", {}, "when", "NotionalCurrency=EUR|EURO", "unknown NotionalCurrency 'EURO'"),
    ("offshore", {}, "place", "Atlantis", "unknown place"),
    ("patterns", {}, "on", "colour", "unknown kind of name"),
    ("patterns", {}, "pattern", "(", "unterminated"),
    ("periods", {}, "term", "1 DAY", "a term such as 3 MNTH"),
    ("questions", {}, "asks", "which {Colour}?", "unknown field"),
    ("questions", {}, "asks", "", "cannot be empty"),
    ("rates", {}, "currency", "EURO", "unknown currency"),
    ("rates", {}, "rate", "USD-SOFA", "unknown rate"),
    ("rates", {}, "family", "NOTHING", "it does not fit"),
    ("traits", {}, "fits", "Rates.*; -Rates.Swop.*", "unknown Product"),
    ("underliers", {}, "of", "indices", "unknown code list"),
    ("underliers", {}, "underlier", "CDX.NA.XX", "unknown credit_indices"),
    ("words", {}, "means", "Rates; oiss", "unknown trait 'oiss'"),
    ("words", {}, "means", "Colour=Red", "unknown field 'Colour'"),
    ("words", {}, "source", "hearsay", "no name in sources.csv"),
]
REPEATS = {
    "answers": "spellings",
    "cfi-editions": "letter",
    "choices": "when",
    "conventions": "when",
    "families": "products",
    "fields": "field",
    "heading-words": "spellings",
    "headings": "headings",
    "inferences": "means",
    "offshore": "offshore",
    "periods": "spellings",
    "questions": "when",
    "rates": "names",
    "traits": "trait",
    "underliers": "names",
    "words": "words",
}


def rows_of(table):
    with (ROOT / "spec/market" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def refusal(tmp_path, table, rows, index, column):
    """What is said of a table with these rows, after the place, which must be this one."""
    for folder in ("market", "fpml"):
        shutil.copytree(ROOT / "spec" / folder, tmp_path / "spec" / folder)
    with (tmp_path / f"spec/market/{table}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    with pytest.raises(SpecError) as raised:
        dict(render_market(tmp_path / "spec", spec()))
    place, _, reason = str(raised.value).partition(": ")
    number = list(rows[0]).index(column) + 1
    assert place == f"spec/market/{table}.csv, line {index + 2}, column {number} ({column})"
    return reason


@pytest.mark.parametrize(("table", "where", "column", "cell", "reason"), CHANGES)
def test_a_bad_cell_is_refused_at_its_place(tmp_path, table, where, column, cell, reason):
    rows = rows_of(table)
    index = next(at for at, row in enumerate(rows) if where.items() <= row.items())
    rows[index][column] = cell
    assert reason in refusal(tmp_path, table, rows, index, column)


@pytest.mark.parametrize(("table", "column"), REPEATS.items())
def test_a_repeated_row_is_refused_with_the_line_of_the_first(tmp_path, table, column):
    rows = rows_of(table)
    assert "line 2" in refusal(tmp_path, table, [*rows, rows[0]], len(rows), column)


def test_a_word_is_repeated_whatever_its_case_and_punctuation(tmp_path):
    rows = rows_of("words")
    again = rows[0] | {"words": "Unheard Of; i.r.s."}
    assert "'i.r.s.' is in line" in refusal(tmp_path, "words", [*rows, again], len(rows), "words")
