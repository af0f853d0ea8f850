"""A table that cannot be used is refused with its file, line and column."""

import random
import re

import pytest

from codegen import output
from codegen.tables import SpecError
from tests.support.checkouts import Checkout
from tests.support.commands import ROOT
from tests.support.samples import draws

TABLES = sorted(path.relative_to(ROOT / "spec").as_posix() for path in ROOT.glob("spec/**/*.csv"))
BASIS = {"product": "Rates.Swap.Basis"}
DELIVERY = {"owner": "delivery"}
SHORT_NAME = {"owner": "Rates.Swap.Basis_OIS", "field": "ShortName"}
CHECK = {"owner": "two_currencies"}
NESTED = {"owner": "nested_contract"}
NAMELESS = "fx_forward distinct_pair spot forward_price delivery"
CITED = {"evidence": "document", "source": "templates"}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return Checkout(tmp_path_factory.mktemp("checkout")).lightened()


@pytest.fixture(scope="module")
def sound(checkout):
    """The files that the tables give as they are."""
    return output.render(checkout.root)


def refusal(checkout, table):
    try:
        with pytest.raises(SpecError) as raised:
            output.render(checkout.root)
    finally:
        checkout.restore(table)
    return str(raised.value)


def place(checkout, table, line, column):
    number = list(checkout.rows(table)[0]).index(column) + 1
    return f"spec/{table}, line {line}, column {number} ({column}): "


CHANGES = [
    ("fields.csv", DELIVERY, "type", "cash_or_fysical", "did you mean 'cash_or_physical'?"),
    ("fields.csv", DELIVERY, "owner", "deliveries", "unknown part or product"),
    ("fields.csv", DELIVERY, "attribute", "class", "cannot be a name"),
    ("fields.csv", DELIVERY, "request", "Delivery", "unknown field of glossary.csv"),
    ("fields.csv", DELIVERY, "presence", "maybe", "unknown presence"),
    ("fields.csv", DELIVERY, "needs", "colour", "unknown attribute"),
    ("fields.csv", DELIVERY, "fixed", "OPTL", "unknown value of cash_or_physical"),
    ("fields.csv", {"owner": "term"}, "attribute", "length", "unknown attribute of Term"),
    ("products.csv", BASIS, "includes", "two_floting", "did you mean 'two_floating'?"),
    (
        "products.csv",
        {"product": "Rates.Swap.Fixed_Fixed"},
        "includes",
        "currency",
        "nothing derives",
    ),
    ("parts.csv", {"part": "currency"}, "includes", "currency", "includes itself"),
    ("parts.csv", {"part": "term"}, "class", "Tenor", "unknown class"),
    ("parts.csv", {"part": "rates_block"}, "description", 'The "rates"', "double quote"),
    ("checks.csv", CHECK, "rule", "check_curencies", "did you mean 'check_currencies'?"),
    ("checks.csv", CHECK, "on", "notional_currency", "takes currency, other"),
    ("checks.csv", CHECK, "at", "currency", "unknown attribute"),
    ("checks.csv", CHECK, "evidence", "certain", "unknown evidence"),
    ("checks.csv", CHECK, "source", "hearsay", "no name in sources.csv"),
    ("derivations.csv", SHORT_NAME, "template", "NA/{notional_currency", "a placeholder is"),
    ("derivations.csv", SHORT_NAME, "template", "{delivery_type:verbs}", "unknown table"),
    ("derivations.csv", SHORT_NAME, "template", "", "either a template or a rule"),
    ("derivations.csv", SHORT_NAME, "template", "NA\\{notional_currency}", "backslash"),
    ("cfi-letters.csv", {"value": "Constant"}, "letter", "c", "one capital letter"),
    ("cfi-letters.csv", {"value": "Constant"}, "groups", "SZ", "unknown CFI group"),
    ("codes.csv", {"value": "RIC"}, "retired", "long ago", "unknown retirement"),
    ("code-lists.csv", {"list": "all_rates"}, "enum", "All rates", "cannot be a name"),
    ("types.csv", {"type": "term_value"}, "minimum", "low", "not a whole number"),
    ("types.csv", {"type": "term_value"}, "maximum", "-1000", "below the minimum"),
    ("types.csv", {"type": "lei"}, "pattern", "(", "unterminated"),
    ("messages/requests.csv", {"code": "invalid_upi"}, "hint", "{0}", "a name in braces"),
    ("wordings.csv", {"code": "missing_field"}, "message", "{colour}", "unknown placeholder"),
    ("withdrawn.csv", {}, "successor", "Credit.Forward", "unknown product"),
    ("products.csv", BASIS, "level", "ISIN", "unknown level"),
    ("types.csv", {"type": "expiry_date"}, "minimum", "01/01/1970", "not a date"),
    ("types.csv", {"type": "rate_list"}, "item", "rates", "unknown code list or earlier type"),
    ("otc_isin/fields.csv", {"type": "flag"}, "fixed", "no", "unknown boolean"),
    ("checks.csv", CHECK, "on", "notional_currency[] notional_currency", "a check on a list"),
    (
        "otc_isin/normalizations.csv",
        NESTED,
        "on",
        "rates.leg.term expiry_date",
        "one level into one block",
    ),
    ("former-layouts.csv", {}, "without", "DeliveryType", "key that only today's layout has"),
    ("otc_isin/parents.csv", {}, "owner", "Other.Forward", "unknown part or product"),
    ("otc_isin/parent-mappings.csv", {"rule": "parent_bond"}, "attribute", "bond", "unknown attr"),
    ("otc_isin/defaults.csv", {"default": "PHYS"}, "default", "OPTL", "unknown value"),
    ("otc_isin/defaults.csv", {}, "attribute", "colour", "unknown attribute"),
    ("otc_isin/parts.csv", {"part": "one_leg"}, "part", "term", "only a group can be added to"),
    ("glossary-values.csv", {"value": "PUTO"}, "value", "PUT", "did you mean 'PUTO'?"),
]


@pytest.mark.parametrize(("table", "where", "column", "cell", "reason"), CHANGES)
def test_a_bad_cell_is_refused_at_its_place(checkout, table, where, column, cell, reason):
    line = checkout.change(table, where, **{column: cell})
    message = refusal(checkout, table)
    assert message.startswith(place(checkout, table, line, column))
    assert reason in message


ADDITIONS = [
    (
        "fields.csv",
        DELIVERY | {"attribute": "twin", "request": "DeliveryType", "type": "cash_or_physical"},
        "request",
        "duplicate field 'DeliveryType'",
    ),
    (
        "fields.csv",
        DELIVERY | {"attribute": "delivery_type", "request": "OptionType", "type": "option_types"},
        "attribute",
        "duplicate 'delivery_type'",
    ),
    ("codes.csv", {"list": "notional_schedules", "value": "Bullet"}, "value", "no letter for SR4"),
    ("codes.csv", {"list": "further_groupings", "value": "Art"}, "value", "no letter for MM3"),
    (
        "products.csv",
        {"product": "Rates.Swap.Nameless", "level": "UPI", "includes": NAMELESS},
        "includes",
        "nothing derives its ShortName",
    ),
    ("codes.csv", {"list": "exercise_styles", "value": "ASIA"}, "value", "no result for style_"),
    ("codes.csv", {"list": "term_units", "value": "Days"}, "value", "would both be TermUnit.DAYS"),
    ("codes/currencies.csv", {"value": "EUR"}, "value", "duplicate 'EUR'"),
    ("code-lists.csv", {"list": "colours"}, "list", "it has no values"),
    ("products.csv", BASIS | {"level": "UPI"}, "product", "duplicate"),
    ("products.csv", {"product": "Rates.Basis", "level": "UPI"}, "product", "a product is named"),
    ("trees/commodity.csv", {"base_product": "AGRI"}, "base_product", "an earlier row"),
    (
        "derivations.csv",
        {"owner": BASIS["product"], "field": "ShortName", "template": "{short_name}", **CITED},
        "field",
        "derived from itself",
    ),
]


@pytest.mark.parametrize(("table", "cells", "column", "reason"), ADDITIONS)
def test_a_row_that_does_not_fit_the_others_is_refused_at_its_place(
    checkout, table, cells, column, reason
):
    line = checkout.add(table, **cells)
    message = refusal(checkout, table)
    assert message.startswith(place(checkout, table, line, column))
    assert reason in message


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "line 1: the columns must be source,title"),
        (b"source;title\n", "line 1: the columns must be source,title"),
        (b"source,title\na,b\nc,caf\xe9\n", "line 3: not UTF-8"),
        (b"source,title\na,b, c\n", "line 2, column 3: more cells than columns"),
        (b'source,title\na,"b" c\n', "line 2: "),
    ],
)
def test_a_file_that_is_no_table_is_refused_at_its_line(checkout, content, expected):
    (checkout.root / "spec/sources.csv").write_bytes(content)
    assert refusal(checkout, "sources.csv").startswith(f"spec/sources.csv, {expected}")


def test_a_missing_table_is_named(checkout):
    (checkout.root / "spec/checks.csv").unlink()
    assert refusal(checkout, "checks.csv").startswith("spec/checks.csv: ")


def test_a_table_as_a_spreadsheet_saves_it_gives_the_same_code(checkout, sound):
    path = checkout.root / "spec/fields.csv"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n") + b",,,,\r\n")
    assert output.render(checkout.root) == sound
    checkout.restore("fields.csv")


DAMAGE = [
    "",
    " ",
    "X y",
    "class",
    "-1",
    "a.b",
    "a/b",
    "{",
    "{x}",
    '"""',
    "\\",
    "a\nb",
    "é",
    "*",
    ";",
]


@pytest.mark.parametrize("seed", range(draws(12)))
def test_a_damaged_cell_is_refused_with_a_place_or_still_gives_python(checkout, sound, seed):
    rng = random.Random(seed)
    table = rng.choice([table for table in TABLES if checkout.rows(table)])
    rows = checkout.rows(table)
    row, column = rng.choice(rows), rng.choice(list(rows[0]))
    row[column] = rng.choice([*DAMAGE, rng.choice(rows)[column], row[column] + rng.choice(DAMAGE)])
    checkout.save(table, rows)
    try:
        files = output.render(checkout.root)
    except SpecError as error:
        assert re.match(r"spec/\S+, line \d+, column \d+ \(\w+\): ", str(error))
    else:
        assert files
        for name, text in files.items() - sound.items():
            assert not name.endswith(".py") or compile(text, name, "exec")
    finally:
        checkout.restore(table)
