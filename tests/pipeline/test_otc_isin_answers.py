"""OTC ISIN requests as a user meets them: typed, in files, and with a library."""

import json
import subprocess
import sys
from datetime import date
from decimal import Decimal

import pytest
from attrs import evolve

from tests.support.commands import environment, run
from tests.support.requests import ISIN, placed, problems, record
from upi_gen import explain, parent_request, resolve, to_json, validate
from upi_gen.codes import Delivery, IdSource, Valuation
from upi_gen.library import Library
from upi_gen.otc_isin.values import MonetaryValue
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import Resolver
from upi_gen.products.otc_isin.other.option import non_standard as option
from upi_gen.values import Security

SWAP = "Other.Swap.Non_Standard.InstRefDataReporting"
STRIKE = "12345.1234567890123"
TYPED = option.Request(
    expiry_date=date(2031, 6, 30),
    price_multiplier=Decimal(1),
    equity=option.Equity(isins=(ISIN,), strike=MonetaryValue(Decimal(STRIKE), "USD")),
    delivery_type=Delivery.CASH,
    valuation=Valuation.VANILLA,
)


def test_eighteen_digits_survive_reading_and_writing():
    text = json.dumps(to_json(TYPED), default=str).replace(f'"{STRIKE}"', STRIKE)
    assert repr(float(STRIKE)) != STRIKE
    done = run("resolve", "-", stdin=text.encode())
    assert done.returncode == 0
    answer = json.loads(done.stdout, parse_float=str)
    equity = answer["record"]["Attributes"]["UnderlyingAssetClass"]["Equity"]
    assert equity["StrikePriceType"]["StrikePrice"] == STRIKE


def test_a_typed_request_keeps_its_date_and_decimals():
    assert resolve(TYPED).unwrap().record.attributes == TYPED


def test_a_security_of_another_source_is_refused_where_only_an_isin_has_a_place():
    bond = validate(catalog.example("Credit.Swap.Corporate.InstRefDataReporting")).unwrap().request
    (found,) = validate(evolve(bond, underlier=Security(ISIN, IdSource.CUSIP))).failure().problems
    assert (found.code, found.argument) == ("wrong_class", "underlier.source")


def test_a_typed_list_that_is_one_text_is_not_read_as_its_letters():
    request = evolve(TYPED, equity=evolve(TYPED.equity, isins=ISIN))
    path = "/Attributes/UnderlyingAssetClass/Equity/Underlying/UnderlyingInstrumentISIN"
    assert problems(request) == [("wrong_type", path)]


def test_the_two_layouts_of_one_header_can_follow_each_other():
    for name in [SWAP, f"{SWAP}.Flat"] * 2:
        assert validate(catalog.example(name)).unwrap().request.product.name == name


@pytest.mark.parametrize("name", ["Other.Swap.Non_Standard", f"{SWAP}.Flat"])
def test_only_a_nested_request_has_a_parent(name):
    request = catalog.example(name)
    assert placed(parent_request(request).failure().problems) == [("no_parent", "/Header")]
    assert "parent" not in Resolver().answer(request).json("")


def test_a_rejected_request_has_its_own_problems_and_no_parent():
    request = catalog.example(SWAP)
    del request["Attributes"]["ExpiryDate"]
    assert parent_request(request) == validate(request)
    assert Resolver().answer(request).parent is None


def test_a_sandbox_code_goes_to_the_parent_and_never_to_the_contract(tmp_path):
    request = catalog.example(SWAP)
    with Library.open(tmp_path / "library.db", create=True) as library:
        answer = Resolver(library=library, issue=True, nearest=True).answer(request)
        parent = resolve(parent_request(request).unwrap(), library).unwrap()
    assert (answer.status, answer.record) == ("derived", record(request))
    assert (answer.parent.status, answer.parent.record) == ("issued", to_json(parent.record))


def test_a_step_that_reaches_into_a_block_is_explained():
    request = catalog.example("Other.Option.Non_Standard.InstRefDataReporting")
    request["Attributes"]["UnderlyingAssetClass"]["Foreign_Exchange"]["NotionalCurrency"] = "ZAR"
    (change,) = explain(validate(request).unwrap())
    assert {(field.path.rpartition("/")[2], field.after) for field in change.fields} == {
        ("NotionalCurrency", "USD"),
        ("OtherNotionalCurrency", "ZAR"),
        ("OptionType", "PUTO"),
    }


def test_upi_requests_import_nothing_of_this_level():
    script = """
import sys
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import Resolver
for name in ("Other.Swap.Non_Standard", "Rates.Swap.Basis"):
    assert Resolver().answer(catalog.example(name)).status == "derived"
print([name for name in sys.modules if "otc_isin" in name])
"""
    assert subprocess.check_output([sys.executable, "-c", script], env=environment()) == b"[]\n"


def test_a_misspelt_block_of_asset_classes_is_not_taken_for_the_flat_layout():
    request = catalog.example(catalog.load("Other.Swap.Non_Standard.InstRefDataReporting"))
    attributes = request["Attributes"]
    attributes["UnderlyingAssetclass"] = attributes.pop("UnderlyingAssetClass")
    hints = {found.code: found.hint for found in resolve(request).failure().problems}
    assert hints == {"missing_field": None, "unknown_field": 'Did you mean "UnderlyingAssetClass"?'}
