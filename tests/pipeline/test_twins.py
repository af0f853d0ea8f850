"""A live record under a retired spelling is named, for every retired input in the spec."""

import csv

import pytest

from tests.support.commands import ROOT
from tests.support.libraries import code, contract
from tests.support.requests import ISIN, record, resolution
from tests.support.samples import with_identifier
from upi_gen import InMemoryReference
from upi_gen.pipeline.catalog import example

UPI = code(1)
KOSPI = "KRD020020016"
BY_NAME = {"UnderlyingInstrumentIndex": "KOSPI 200"}
ON_INDEX = "Equity.Swap.Price_Return_Basic_Performance_Single_Index"


def stating(product, **attributes):
    request = example(product)
    request["Attributes"] |= attributes
    return request


def stored(request, **attributes):
    derived = record(request)
    return with_identifier(derived | {"Attributes": derived["Attributes"] | attributes}, UPI)


def on_kospi(product):
    request = example(product)
    request["Attributes"]["Underlying"]["UnderlierID"] = KOSPI
    return request


def total_return(underlier, level=""):
    old = f"Equity.Swap.Price_Return_Basic_Performance_{underlier}{level}"
    return (
        stating(f"Equity.Swap.Total_Return_Swap_{underlier}{level}", DeliveryType="CASH"),
        stating(old, DeliveryType="CASH", ReturnorPayoutTrigger="Total Return"),
    )


def fx_swap():
    name = "Foreign_Exchange.Swap.Non_Deliverable_FX_Swap"
    return stating(name, DeliveryType="CASH"), stating(name, DeliveryType="OPTL")


def respelt(today, retired):
    return today, stored(retired)


def flat_layout():
    name = "Other.Swap.Non_Standard.InstRefDataReporting"
    nested = example(name)
    rate = {"ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH"}
    rate |= {"ReferenceRate": ["USD-LIBOR-BBA"], "ExpiryDate": "2031-06-30"}
    flat = stating(f"{name}.Flat", **rate, TermofContractValue=5, TermofContractUnit="YEAR")
    return nested, record(flat) | {"ISIN": contract()["ISIN"]}


TWINS = {
    "fx_swap_optl": lambda: respelt(*fx_swap()),
    "name_total_return": lambda: respelt(*total_return("Single_Name")),
    "index_total_return": lambda: respelt(*total_return("Single_Index")),
    "basket_total_return": lambda: respelt(*total_return("Basket")),
    "eqidx": lambda: (on_kospi(ON_INDEX), stored(on_kospi(ON_INDEX), Underlying=BY_NAME)),
    "flat_layout": flat_layout,
}
with (ROOT / "spec" / "retirements.csv").open(encoding="utf-8") as file:
    RETIREMENTS = {row["retirement"]: row for row in csv.DictReader(file)}


def named(request, held):
    answer = resolution(request, InMemoryReference([held]))
    assert answer.status == "derived"
    return [each.message for each in answer.notices if each.code == "retired_twin"]


def test_every_retired_input_has_a_twin_here_or_leaves_no_mark_on_a_record():
    renamed_sources = {name for name, row in RETIREMENTS.items() if row["formerly"]}
    assert RETIREMENTS.keys() == {*TWINS, *renamed_sources, "ric"}


@pytest.mark.parametrize("retirement", TWINS)
def test_todays_spelling_names_the_live_record_of_the_retired_one(retirement):
    request, held = TWINS[retirement]()
    (message,) = named(request, held)
    assert message.startswith(held["ISIN"]["ISIN"] if "ISIN" in held else UPI)


@pytest.mark.parametrize("pair", [fx_swap, lambda: total_return("Basket")], ids=["code", "product"])
def test_the_retired_spelling_names_todays_record_too(pair):
    today, retired = pair()
    assert len(named(retired, stored(today))) == 1


def test_two_retired_inputs_in_one_record_are_both_named():
    _, retired = total_return("Single_Index")
    request = on_kospi("Equity.Swap.Total_Return_Swap_Single_Index")
    (message,) = named(request, stored(retired, Underlying=BY_NAME))
    assert "KOSPI 200" in message
    assert "Total Return" in message


def test_a_deleted_twin_is_not_named():
    today, retired = fx_swap()
    assert named(today, with_identifier(record(retired), UPI, "Deleted")) == []


def test_a_retired_source_finds_the_very_record_of_its_successor():
    today = example("Equity.Swap.Total_Return_Swap_Single_Name")
    today["Attributes"] |= {"UnderlierIDSource": "ISIN", "UnderlierID": ISIN}
    reference = InMemoryReference([stored(today)], isins={("RIC", "IBM.N"): ISIN})
    today["Attributes"] |= {"UnderlierIDSource": "RIC", "UnderlierID": "IBM.N"}
    assert resolution(today, reference).status == "found"
