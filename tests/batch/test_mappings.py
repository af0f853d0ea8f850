"""Trades that a program holds: flat dicts, and DataFrames of pandas, Polars and Arrow."""

from datetime import date
from decimal import Decimal
from importlib import import_module

import numpy as np
import pytest

from tests.support.blotters import checked
from tests.support.commands import EXAMPLES
from tests.support.trades import issued_examples
from upi_gen import ProfileError, resolve_frame, resolve_trades
from upi_gen.trades.cells import cell_of

EXPORT = EXAMPLES / "export.csv"
INDEX = {"Product": "CDS", "Underlying": "CDX.NA.IG", "Tenor": "5Y"}


@pytest.fixture
def pd():
    """The frame libraries take a second to import, and only one worker needs them."""
    return import_module("pandas")


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow.csv"])
def test_a_frame_gets_the_columns_that_its_file_would(library, stocked):
    frame = import_module(library).read_csv(EXPORT)
    answered = resolve_frame(frame, stocked.library, profile="market")
    rows = checked(EXPORT, "--library", stocked.path, "--profile", "market")
    assert (type(answered), frame.shape[1]) == (type(frame), 12)
    for name in list(rows[0])[12:]:
        assert np.asarray(answered[name]).tolist() == [row[name] for row in rows]


def test_a_pandas_frame_keeps_its_index_and_its_own_columns_and_can_be_checked_again(pd):
    frame = pd.DataFrame(
        [INDEX | {"Series": 45, "Status": "Live"}, INDEX | {"Series": None}], index=["b", "b"]
    )
    answered = resolve_frame(frame, profile="market")
    assert answered[frame.columns].equals(frame)
    assert answered["Status (upi-gen)"].tolist() == ["derived", "rejected"]
    assert resolve_frame(answered, profile="market").equals(answered)


def test_an_empty_frame_gets_the_columns_too(pd):
    pl = import_module("polars")
    assert resolve_frame(pd.DataFrame(columns=["Product"])).shape == (0, 9)
    assert resolve_frame(pl.DataFrame(schema={"Product": pl.String})).shape == (0, 9)


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        (np.int64(45), "45"),
        (45.0, "45"),
        (np.float32(0.1), "0.1"),
        (np.bool_(True), "TRUE"),
        (np.str_("EUR"), "EUR"),
        (date(2027, 3, 15), "2027-03-15"),
        (np.array(["a", "b"]), "a; b"),
    ],
)
def test_a_value_is_read_as_a_person_would_type_it(value, cell):
    assert str(cell_of(value)) == cell


def test_every_kind_of_missing_value_is_an_empty_cell(pd):
    missing = [None, float("nan"), np.nan, pd.NA, pd.NaT, Decimal("NaN")]
    assert [str(cell_of(value)) for value in missing] == [""] * 6


def test_flat_dicts_may_each_have_their_own_keys():
    trades = [{"id": 1, "Product": "NDF", "Pair": "USD/BRL"}, INDEX | {"Series": 45}]
    first, second = resolve_trades(iter(trades), issued_examples(), profile="market")
    assert (first["id"], first["UPI"], second["CFI"]) == (1, "QZ95QCJX1JRX", "SCICCA")
    assert "UPI" not in trades[0]


def test_a_bad_profile_is_refused_before_any_trade_is_read():
    with pytest.raises(ProfileError, match="markt"):
        resolve_trades([], profile="markt")
