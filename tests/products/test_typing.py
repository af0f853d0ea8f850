"""What a type checker sees of a product, and what Python loads of the others."""

import json
import pydoc
import re
import subprocess
import sys
from enum import StrEnum

import pytest
from attrs import fields_dict

from tests.support.commands import ROOT, environment
from tests.support.requests import SCHEDULE, SOFR, leg, request
from tests.support.samples import parts_of
from upi_gen import codes
from upi_gen.pipeline.catalog import load, products

PROGRAM = """\
from upi_gen import resolve
from upi_gen.codes import DeliveryType, NotionalSchedule, OptionType, TermUnit
from upi_gen.products.rates.swap.fixed_float import Request
from upi_gen.values import Basket, RateLeg, Term

leg = RateLeg("USD-SOFR-COMPOUND", Term(3, TermUnit.MNTH))
constant, cash = NotionalSchedule.CONSTANT, DeliveryType.CASH
good = Request(notional_currency="USD", leg=leg, notional_schedule=constant, delivery_type=cash)
record = resolve(good).unwrap().record
"""
FIELDS = 'notional_currency="USD", leg=leg, notional_schedule=constant, delivery_type=cash'
LINES = {
    "misspelt field": (f"Request({FIELDS.replace('currency', 'curency')})", "call-arg"),
    "wrong enum": (f"Request({FIELDS.replace('cash', 'OptionType.CALL')})", "arg-type"),
    "text for an enum": (f"Request({FIELDS.replace('cash', 'str()')})", "arg-type"),
    "wrong underlier": (f"Request({FIELDS.replace('=leg', '=Basket()')})", "arg-type"),
    "change to a request": ("good.notional_currency = 'EUR'", "read-only"),
    "field of another record": ("record.derived.underlying_issuer_type", "attr-defined"),
    "the record": ("reveal_type(record)", "upi_gen.products.rates.swap.fixed_float.Record"),
    "its attributes": ("reveal_type(record.attributes.leg.term.unit)", "upi_gen.codes.TermUnit"),
}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    """What mypy says of each line of one program, by the line's text."""
    folder = tmp_path_factory.mktemp("typing")
    lines = [*PROGRAM.splitlines(), *(line for line, _ in LINES.values())]
    (folder / "program.py").write_text("\n".join(lines))
    options = ["--strict", "--follow-imports=silent", "--cache-dir", ROOT / ".mypy_cache/tests"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "program.py"],
        cwd=folder,
        env=environment(PYTHONPATH="", MYPYPATH=str(ROOT)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stdout + done.stderr
    remarks = dict.fromkeys(lines, "")
    for number, remark in re.findall(r"^program\.py:(\d+): (.*)", done.stdout, re.MULTILINE):
        remarks[lines[int(number) - 1]] += remark
    return remarks


def test_mypy_has_nothing_to_say_of_a_good_request(said):
    assert [said[line] for line in PROGRAM.splitlines() if said[line]] == []


@pytest.mark.parametrize(("line", "expected"), LINES.values(), ids=LINES)
def test_mypy_refuses_a_mistake_and_knows_the_records_type(said, line, expected):
    assert expected in said[line]


def test_resolving_one_request_imports_only_that_products_module():
    stated = request("Rates.Swap.Fixed_Float", leg(SOFR), SCHEDULE, NotionalCurrency="USD")
    program = (
        f"import json, sys, upi_gen; upi_gen.resolve({stated}).unwrap();"
        "print(json.dumps(list(sys.modules)))"
    )
    output = subprocess.check_output([sys.executable, "-c", program], env=environment())
    prefix = "upi_gen.products."
    loaded = {name.removeprefix(prefix) for name in json.loads(output) if name.startswith(prefix)}
    assert loaded == {
        "lists",
        "parts",
        "rates",
        "rates.parts",
        "rates.swap",
        "rates.swap.fixed_float",
    }


def test_no_generated_module_of_products_is_long():
    lengths = {
        path.relative_to(ROOT): path.read_text(encoding="utf-8").count("\n")
        for path in (ROOT / "upi_gen/products").rglob("*.py")
    }
    assert {path: lines for path, lines in lengths.items() if lines >= 700} == {}


def test_help_says_what_each_field_of_a_request_means_and_takes():
    shown = pydoc.render_doc(load("Rates.Swap.Basis").request)
    assert "notional_schedule: How the notional changes" in shown
    assert "Takes CASH or PHYS." in shown
    for product in products():
        for cls in (part.cls for part in parts_of(product.layout) if part.block):
            for name in fields_dict(cls):
                assert re.search(rf"^ +{name}: \w", cls.__doc__, re.MULTILINE), (cls, name)


def test_help_says_what_each_member_of_an_enum_means():
    assert "PUTO: A put: the right to sell." in pydoc.render_doc(codes.OptionType)
    for enum in StrEnum.__subclasses__():
        for name in enum.__members__ if enum.__module__ == codes.__name__ else ():
            assert re.search(rf"^ +{name}: \w", enum.__doc__, re.MULTILINE), (enum, name)
