"""`python -m codegen` as a maintainer runs it."""

import json

import pytest
from click.testing import CliRunner

from codegen import __main__ as command
from codegen.output import GENERATED
from tests.support.checkouts import Checkout
from tests.support.requests import CALL, request

BASIS = "upi_gen/products/rates/swap/basis.py"
NEW = "Foreign_Exchange.Option.Window_Option"
STALE = "upi_gen/products/weather/swap/rainfall.py"


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture
def codegen(checkout, monkeypatch):
    """The command on the checkout, in this process."""
    monkeypatch.setattr(command, "ROOT", checkout.root)
    return lambda *options: CliRunner().invoke(command.main, options, catch_exceptions=False)


def test_it_writes_the_committed_bytes_from_nothing_whatever_the_hash_seed(checkout):
    committed = checkout.files()
    for name in committed:
        if name.startswith(("upi_gen/codes/", "upi_gen/products/")):
            (checkout.root / name).unlink()
    assert checkout.codegen(PYTHONHASHSEED="1").returncode == 0
    assert checkout.files() == committed


def test_check_names_what_is_out_of_date_and_a_run_mends_it(checkout, codegen, monkeypatch):
    committed = checkout.files()
    # That generating gives these is the test above, and it takes seconds.
    ours = (name for name in committed if name.startswith((*GENERATED, "docs/codes.md")))
    generated = {name: committed[name].decode() for name in ours}
    monkeypatch.setattr(command, "generate", lambda root: generated)
    (checkout.root / BASIS).write_text("# Edited by hand.\n")
    (checkout.root / STALE).parent.mkdir(parents=True)
    (checkout.root / STALE).write_text("")
    edited = checkout.files()

    checked = codegen("--check")
    assert (checked.exit_code, checked.stdout) == (
        1,
        f"out of date: {BASIS}\nout of date: {STALE}\n",
    )
    assert checkout.files() == edited

    mended = codegen()
    assert (mended.exit_code, mended.stdout) == (0, f"wrote {BASIS}\nremoved {STALE}\n")
    assert checkout.files() == committed
    assert not (checkout.root / "upi_gen/products/weather").exists()


def test_a_bad_row_is_named_and_nothing_is_written(checkout, codegen):
    committed = checkout.lightened().files()
    checkout.add("codes/currencies.csv", value="XYZ")
    where = {"owner": "Other.Other.Non_Standard", "field": "ShortName"}
    line = checkout.change("derivations.csv", where, template="NA/{colour}")
    done = codegen()
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith(f"spec/derivations.csv, line {line}, column 5 (template): ")
    assert checkout.files() == committed


def test_nothing_is_written_if_the_pages_cannot_be_made(checkout, codegen):
    checkout.lightened().add("codes/currencies.csv", value="XYZ")
    wording = checkout.root / "upi_gen/description/wording.py"
    wording.write_text("raise SystemExit('Out of order')")
    before = checkout.files()
    done = codegen()
    assert (done.exit_code, done.stdout) == (2, "")
    assert "Out of order" in done.stderr
    assert checkout.files() == before


def add_product(checkout, name):
    cited = {"evidence": "inferred", "source": "templates"}
    parts = "fx_option distinct_pair spot option option_delivery"
    checkout.add("products.csv", product=name, level="UPI", includes=parts)
    checkout.add("code-lists.csv", list="window_valuations", enum="Valuation")
    checkout.add("codes.csv", list="window_valuations", value="Digital Barrier")
    checkout.add(
        "fields.csv",
        owner=name,
        attribute="valuation",
        request="ValuationMethodorTrigger",
        record="same",
        type="window_valuations",
    )
    words = "NA/O Window {option_type:fx_option_type_names} {notional_currency}"
    checkout.add("derivations.csv", owner=name, field="long_name", template=words, **cited)
    # The rule is a documented one, so the notice can only come from what it is given.
    shortened = {"rule": "shorten_name", "on": "long_name", **cited, "evidence": "document"}
    checkout.add("derivations.csv", owner=name, field="ShortName", **shortened)


@pytest.fixture(scope="module")
def regenerated(tmp_path_factory):
    """A checkout with a new product, a changed name and broken code, and what a run said of it."""
    root = tmp_path_factory.mktemp("regenerated")
    checkout = Checkout(root).lightened()
    add_product(checkout, NEW)
    where = {"owner": "Foreign_Exchange.Forward.TARF", "field": "ShortName"}
    checkout.change("derivations.csv", where, template="NA/Fwd Target", evidence="document")
    (root / "upi_gen/products/parts.py").write_text("raise SystemExit")
    (root / "docs/products/weather.md").write_text("")
    (root / "docs/codes.md").unlink()
    done = checkout.codegen()
    assert done.returncode == 0, done.stderr
    return checkout, done.stdout.splitlines()


def test_the_pages_follow_the_tables_while_the_committed_code_is_broken(regenerated):
    checkout, said = regenerated
    assert {"wrote docs/codes.md", "removed docs/products/weather.md"} < {*said}
    index = (checkout.root / "docs/products/README.md").read_text(encoding="utf-8")
    assert "| `NA/Fwd Target` | document |" in index


def test_a_product_is_added_by_rows_alone(regenerated):
    checkout, _ = regenerated
    stated = request(
        NEW,
        CALL,
        UnderlierID="USD",
        OtherUnderlierID="EUR",
        ValuationMethodorTrigger="Digital Barrier",
        DeliveryType="CASH",
    )
    answer = json.loads(
        checkout.python("-m", "upi_gen", "resolve", "-", stdin=json.dumps(stated)).stdout
    )
    assert answer["record"]["Attributes"]["OptionType"] == "PUTO"
    assert answer["record"]["Derived"]["ClassificationType"] == "HFTDGC"
    assert answer["record"]["Derived"]["ShortName"] == "NA/O Window Put EUR"
    assert [notice["path"] for notice in answer["notices"]] == ["/Derived/ShortName"]
