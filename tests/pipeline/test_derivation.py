"""Our rulings on what is derived, and on when it is said to be inferred."""

import pytest

from tests.support.requests import (
    BASKET,
    CALL,
    ISIN,
    LEI,
    VANILLA,
    Underliers,
    record,
    resolution,
    underlier,
)
from tests.support.samples import Sampler, with_identifier
from upi_gen import InMemoryReference, to_json
from upi_gen.pipeline.catalog import load

SAMPLER = Sampler()
UNDERLIERS = Underliers(SAMPLER.swaps + SAMPLER.contracts, isins=SAMPLER.isins)
UPI = "QZXQ4R16245X"
FORWARD = "Forward price of underlying instrument"
BOND = underlier("ISIN", ISIN)
SHORT_NAME, CFI = "ShortName", "ClassificationType"
GOLD = {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}
ON_A_PRICE = {"UnderlierType": underlier("COMM", "OTHER")}
ON_AN_INDEX = {"UnderlierType": underlier("COIDX", "OTHER")}
ONE_LEG = dict.fromkeys(["OtherUnderlying", "OtherBaseProduct", "OtherNotionalCurrency"])


def stating(name, **attributes):
    SAMPLER.rng.seed(name)
    return SAMPLER.stating(load(name), **attributes)


def derived(name, reference=UNDERLIERS, **attributes):
    """The derived values of a request with these attributes, and which of them are inferred."""
    answer = resolution(stating(name, **attributes), reference)
    paths = (notice.path for notice in answer.notices if notice.code == "inferred")
    inferred = {path.removeprefix("/Derived/") for path in paths if path.startswith("/Derived/")}
    return to_json(answer.record)["Derived"], inferred


@pytest.mark.parametrize(
    ("name", "attributes", "version"),
    [
        ("Rates.Swap.Basis", {}, 1),
        ("Equity.Option.Single_Index", {"Underlying": underlier("ISIN", "KRD020020016")}, 2),
        ("Equity.Option.Single_Index", {"Underlying": underlier("EQIDX", "KOSPI 200")}, 2),
        ("Equity.Option.Single_Index", {"Underlying": underlier("EQIDX", "MSCI EM USD")}, 1),
        ("Foreign_Exchange.Swap.FX_Swap", {"DeliveryType": "CASH"}, "1M2"),
        ("Foreign_Exchange.Swap.FX_Swap", {"DeliveryType": "OPTL"}, 1),
    ],
)
def test_the_template_version_is_the_newest_that_admits_the_record(name, attributes, version):
    assert record(stating(name, **attributes))["TemplateVersion"] == version


@pytest.mark.parametrize(
    ("name", "attribute", "value", "position", "letter", "is_inferred"),
    [
        ("Credit.Swap.Index", "DeliveryType", "OPTL", 6, "A", False),
        ("Credit.Option.Non_Standard", "DeliveryType", "OPTL", 6, "E", False),
        ("Foreign_Exchange.Swap.FX_Swap", "DeliveryType", "CASH", 6, "N", False),
        ("Rates.Option.Non_Standard", "ValuationMethodorTrigger", "Cap", 5, "M", True),
        ("Rates.Option.Non_Standard", "ValuationMethodorTrigger", "Floor", 5, "M", True),
        ("Rates.Forward.Debt", "ReturnorPayoutTrigger", "CFD", 5, "C", True),
        ("Commodities.Forward.Single_Index", "ReturnorPayoutTrigger", "Spreadbets", 5, "S", True),
        ("Commodities.Forward.Single_Index", "ReturnorPayoutTrigger", FORWARD, 5, "F", False),
        (
            "Foreign_Exchange.Forward.Non_Standard",
            "ReturnorPayoutTrigger",
            "Rolling spot",
            5,
            "F",
            True,
        ),
    ],
)
def test_a_cfi_letter_is_inferred_just_when_its_group_lacks_the_value(
    name, attribute, value, position, letter, is_inferred
):
    values, inferred = derived(name, **{attribute: value})
    assert (values[CFI][position - 1], CFI in inferred) == (letter, is_inferred)


WITHOUT_EXAMPLE = [
    (
        "Foreign_Exchange.Forward.TARF",
        {"UnderlierID": "EUR", "OtherUnderlierID": "USD"},
        "JFTXFC",
        "NA/Fwd TARF EUR USD",
    ),
    (
        "Credit.Forward.Non_Standard",
        {"Underlying": BOND, "ReturnorPayoutTrigger": FORWARD},
        "JCAXFC",
        "NA/Fwd Cr Nstd",
    ),
    (
        "Credit.Forward.Non_Standard",
        {"Underlying": BASKET, "ReturnorPayoutTrigger": FORWARD},
        "JCBXFC",
        "NA/Fwd Cr Nstd",
    ),
    ("Equity.Swap.Total_Return_Swap_Single_Name", {}, "SESTXC", "NA/Swaps Sgle Stk Tot Rtn"),
    ("Equity.Swap.Total_Return_Swap_Single_Index", {}, "SEITXC", "NA/Swaps Idx Tot Rtn"),
    ("Equity.Swap.Total_Return_Swap_Basket", {}, "SEBTXC", "NA/Swaps Bskt Tot Rtn"),
    (
        "Commodities.Forward.Non_Standard",
        {"NotionalCurrency": "USD", "Underlying": ON_A_PRICE, "BaseProduct": GOLD}
        | {"ReturnorPayoutTrigger": FORWARD},
        "JTKXFC",
        "NA/Fwd Nstd METL GOLD USD",
    ),
    (
        "Commodities.Swap.Non_Standard",
        {"NotionalCurrency": "USD", "Underlying": ON_AN_INDEX, "BaseProduct": GOLD}
        | {"ReturnorPayoutTrigger": "Total Return", **ONE_LEG},
        "STITXC",
        "NA/Swap Nstd METL GOLD USD",
    ),
    (
        "Commodities.Option.Non_Standard",
        {"NotionalCurrency": "USD", "Underlying": ON_A_PRICE, "BaseProduct": GOLD} | CALL | VANILLA,
        "HTKAVC",
        "NA/O Nstd METL GOLD Call USD",
    ),
]


@pytest.mark.parametrize(("name", "attributes", "cfi", "short_name"), WITHOUT_EXAMPLE)
def test_a_product_with_no_example_at_either_level_is_all_inferred(
    name, attributes, cfi, short_name
):
    values, inferred = derived(name, DeliveryType="CASH", **attributes)
    assert (values[CFI], values[SHORT_NAME]) == (cfi, short_name)
    assert inferred >= {CFI, SHORT_NAME, "UnderlyingAssetType"}


@pytest.mark.parametrize(
    ("tree", "asset_type"),
    [
        ({"AGRI": {"DIRY": {}}}, "Agriculture"),
        ({"NRGY": {"COAL": {}}}, "Energy"),
        (GOLD, "Metals"),
        ({"ENVR": {"WTHR": {}}}, "Environmental"),
        ({"FRGT": {"CSHP": {}}}, "Freight"),
        ({"FRTL": {"UREA": {}}}, "Fertilizer"),
        ({"PAPR": {"PULP": {}}}, "Paper"),
        ({"POLY": {"PLST": {}}}, "Polypropylene Products"),
        ({"INDP": {"CSTR": {}}}, "Other"),
        ({"OTHC": {"DLVR": {}}}, "Other"),
        *(({code: {}}, "Other") for code in ("INFL", "OEST", "OTHR")),
    ],
)
@pytest.mark.parametrize("name", ["Swap.Swap", "Option.Option", "Forward.Forward"])
def test_a_commoditys_asset_type_is_by_base_product_and_only_energy_is_known(
    name, tree, asset_type
):
    values, inferred = derived(f"Commodities.{name}", BaseProduct=tree)
    assert values["UnderlyingAssetType"] == asset_type
    assert ("UnderlyingAssetType" in inferred) == (asset_type != "Energy")


@pytest.mark.parametrize(
    ("name", "attributes", "asset_type"),
    [
        ("Swap.Single_Index", {}, "Index"),
        ("Swap.Basis_Swap", {}, "Multi Commodity"),
        ("Swap.Multi_Exotic_Swap", {}, "Multi Commodity"),
        ("Option.Multi_Exotic_Option", {}, "Multi Commodity"),
        ("Forward.Multi_Exotic_Forward", {}, "Other"),
        ("Swap.Swap", {"BaseProduct": {"MCEX": {}}}, "Multi Commodity"),
        ("Option.Option", {"BaseProduct": {"MCEX": {}}}, "Multi Commodity"),
        ("Forward.Forward", {"BaseProduct": {"MCEX": {}}}, "Other"),
    ],
)
def test_an_index_or_several_commodities_have_an_asset_type_of_their_own(
    name, attributes, asset_type
):
    assert derived(f"Commodities.{name}", **attributes)[0]["UnderlyingAssetType"] == asset_type


@pytest.mark.parametrize(
    ("swap", "letter", "words"),
    [
        ("Basis", "A", "Flt Flt"),
        ("Fixed_Float", "C", "Fxd Flt"),
        ("Fixed_Fixed", "D", "Fxd Fxd"),
        ("Inflation_Swap", "G", "Infl Idx"),
        ("Fixed_Float_OIS", "H", "OIS"),
        ("Fixed_Float_Zero_Coupon", "M", "Oth"),
        ("Non_Standard", "M", "Oth"),
    ],
)
def test_a_swaption_has_the_asset_type_of_its_swap_and_its_own_currency(swap, letter, words):
    underlying = record(stating(f"Rates.Swap.{swap}", NotionalCurrency="USD"))
    stated = stating("Rates.Option.Swaption", NotionalCurrency="EUR", **CALL)
    stated["Attributes"]["UnderlierID"] = UPI
    values = record(stated, InMemoryReference([with_identifier(underlying, UPI)]))["Derived"]
    assert (values[CFI][2], values[SHORT_NAME]) == (letter, f"NA/O Call Epn {words} EUR")
    assert values["UnderlierName"] == underlying["Derived"][SHORT_NAME]


@pytest.mark.parametrize(("source", "identifier"), [("ISIN", ISIN), ("LEI", LEI)])
@pytest.mark.parametrize(
    ("listed", "name"), [("ACME", "ACME"), ("", "No name available"), (None, "No name obtainable")]
)
def test_an_isin_or_lei_is_named_from_the_reference_data(source, identifier, listed, name):
    reference = InMemoryReference(names={} if listed is None else {identifier: listed})
    values, _ = derived(
        "Credit.Swap.Corporate", reference, Underlying=underlier(source, identifier)
    )
    assert values["UnderlierName"] == name


def test_the_optional_arrays_are_not_derived_and_are_kept_whole_from_a_stored_record():
    stated = stating("Foreign_Exchange.Forward.TARF")
    stored = with_identifier(record(stated), UPI)
    assert not {"CFI", "UnderlyingRecord"} & set(stored["Derived"])
    stored["Derived"] |= {"CFI": [{"Version": "2021"}], SHORT_NAME: "NA/The DSB's own"}
    answer = resolution(stated, InMemoryReference([stored]))
    assert (answer.status, to_json(answer.record), answer.notices) == ("found", stored, ())
    assert answer.record.derived.short_name == "NA/The DSB's own"
