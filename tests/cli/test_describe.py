"""`upi-gen products` and `upi-gen describe`."""

import json
import re
from decimal import Decimal

import pytest

from tests.support.commands import invoke, on_a_terminal, run
from tests.support.worked_examples import starter_reference
from upi_gen import resolve
from upi_gen.codes import currencies
from upi_gen.pipeline import catalog
from upi_gen.products import PRODUCTS

NESTED = "Other.Option.Non_Standard.InstRefDataReporting"


def described(name):
    """A description, with its lines unwrapped."""
    return " ".join(invoke("describe", name).stdout.split())


def without_styles(text):
    return re.sub(r"\x1b\[[0-9;]*m", "", text)


def test_products_are_one_a_line_in_a_pipe():
    done = run("products")
    assert (done.stdout.decode().splitlines(), done.stderr) == (list(PRODUCTS), b"")


@pytest.mark.parametrize(
    ("words", "names"),
    [
        (["OIS"], ["Rates.Swap.Basis_OIS", "Rates.Swap.Fixed_Float_OIS"]),
        (["ois", "fixed-float"], ["Rates.Swap.Fixed_Float_OIS"]),
        (["FX barrier options"], ["Foreign_Exchange.Option.Barrier_Option"]),
        (["undefined", "isin"], ["Other.Other.Undefined.InstRefDataReporting"]),
    ],
)
def test_products_are_filtered_by_every_word_or_the_markets_word_for_it(words, names):
    contracts = [f"{name}.InstRefDataReporting" for name in names if name.count(".") == 2]
    assert invoke("products", *words).stdout.splitlines() == names + contracts


def test_a_filter_that_leaves_nothing_says_so():
    result = invoke("products", "weather")
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("0 products")


@pytest.mark.parametrize("columns", [60, 120])
def test_a_terminal_has_the_products_in_groups_with_every_name_whole(columns):
    shown = on_a_terminal("products", "equity", COLUMNS=str(columns)).stdout
    shown = without_styles(shown.decode())
    names = [name for name in PRODUCTS if name.startswith("Equity")]
    assert re.findall(r"Equity\.\S+", shown) == names
    assert "Equity : Forward" in shown
    assert f"{len(names)} products" in shown


def test_a_description_fits_a_terminal_and_has_no_styles_in_a_pipe():
    shown = on_a_terminal("describe", "Credit.Swap.Index", COLUMNS="70").stdout.decode()
    assert shown != without_styles(shown)
    assert max(map(len, without_styles(shown).splitlines())) <= 70
    assert b"\x1b" not in run("describe", "Credit.Swap.Index").stdout


@pytest.mark.parametrize("name", PRODUCTS)
def test_the_example_in_a_description_can_be_copied_and_resolved(name):
    text = invoke("describe", name).stdout.partition("Example request")[2]
    request = json.loads(text[text.index("{") :], parse_float=Decimal)
    record = resolve(request, starter_reference()).unwrap().record
    assert record.attributes.product is catalog.load(name)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Rates.Swap.Basis", "ReferenceRateTermValue: a whole number from -999 to 999, but not 0"),
        ("Rates.Swap.Basis", 'UnderlierIDSource (implied): "FPML"'),
        ("Rates.Swap.Basis", "baskets last. Source: Rules v5 §4.4"),
        ("Credit.Swap.Index", "Underlying: exactly one of"),
        ("Credit.Swap.Index", '[Proprietary index] UnderlierIDSource: "PROP"'),
        ("Credit.Swap.Index", '"MRKT" is retired (2023-10): use CRIDX'),
        ("Equity.Option.Single_Index", "[Equity index name] (retired)"),
        ("Equity.Option.Single_Name", '"RIC" is retired (2026-01-31)'),
        ("Equity.Option.Single_Name", '"NA/O Sgle Stk Put Amr" Evidence: inferred'),
        ("Equity.Option.Non_Standard", "OptionType (optional, needs OptionExerciseStyle)"),
        ("Commodities.Swap.Swap", '"STJCXC" Evidence: document, partly inferred'),
        ("Commodities.Swap.Swap", "BaseProduct: one of the 104 places in `commodity_tree`"),
        ("Credit.Option.Index_Swaption", 'Its UnderlyingAssetType is "Index" or "Index Tranche".'),
        ("Rates.Option.Swaption", "needs a library that has the record of QZXQ4R16245X"),
        ("Rates.Option.Swaption", 'ShortName, such as "NA/O Call Brm OIS USD"'),
        ("Other.Swap.Non_Standard", "UnderlyingAssetClass: at least one of"),
        (NESTED, "ExpiryDate: a date as YYYY-MM-DD, from 1970-01-01 to 2500-12-31"),
        (NESTED, "StrikePrice: a number of at most 18 digits, at most 13 after the point"),
        (NESTED, "ExpiryDateAdjusted (optional): false"),
        (NESTED, "ReferenceRate: a list of one or more, all different, each item one of the"),
        (NESTED, "Its parent is Other.Option.Non_Standard (inferred"),
        (f"{NESTED}.Flat", "The DSB retired this layout"),
        ("Other.Swap.Non_Standard", "In Rates: The two legs differ"),
    ],
)
def test_a_description_has_fields_branches_limits_rules_and_evidence(name, words):
    assert words in described(name)


def test_a_product_is_named_in_any_case_and_punctuation():
    assert described("rates swap fixed-float") == described("Rates.Swap.Fixed_Float")


def test_a_product_is_named_in_the_markets_words():
    assert described("FX.Fwd.NDF") == described("Foreign_Exchange.Forward.NDF")


@pytest.mark.parametrize("subject", ["currencies", "NotionalCurrency", "notional currency"])
def test_a_long_list_is_printed_whole_by_its_own_name_or_its_fields(subject):
    printed = invoke("describe", "Rates.Swap.Basis", "--values", subject).stdout
    assert tuple(printed.splitlines()) == currencies.VALUES


def test_a_fields_values_are_todays_from_all_of_its_branches():
    printed = invoke("describe", "Credit.Swap.Corporate", "--values", "UnderlierIDSource").stdout
    assert printed.split() == ["ISIN", "FIGI", "CUSIP", "SEDOL", "LEI"]


def test_a_field_that_is_free_text_in_one_branch_says_so_beside_its_list():
    result = invoke("describe", "Commodities.Swap.Single_Index", "--values", "UnderlierID")
    assert result.stdout == "OTHER\n"
    assert result.stderr == "In another branch, UnderlierID takes text\n"


def test_each_place_in_a_tree_is_printed_as_a_request_states_it():
    request = catalog.example("Commodities.Swap.Swap")
    places = invoke("describe", "Commodities.Swap.Swap", "--values", "BaseProduct").stdout
    for place in places.splitlines():
        request["Attributes"]["BaseProduct"] = json.loads(place)
        resolve(request, strict=True).unwrap()
    assert '{"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}\n' in places


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Rates.Swap.Bases"], 'Did you mean "Rates.Swap.Basis"'),
        (["Credit.Forward.Debt"], "Use Credit.Forward.Non_Standard"),
        (["Rates.Swap.Basis", "--values", "curencies"], 'Did you mean "currencies"'),
        (["Rates.Swap.Basis", "--values", "\x1b[2J"], 'Give one of "NotionalCurrency"'),
        (["Rates.Swap.Basis", "--values", "ReferenceRateTermValue"], "takes a whole number"),
    ],
)
def test_what_cannot_be_described_ends_with_exit_2_and_a_way_forward(arguments, words):
    result = invoke("describe", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert "\x1b" not in result.stderr
