"""Our rulings on what is valid, where the DSB's sources disagree or are silent."""

import pytest
from stdnum.isin import calc_check_digit

from tests.support.mutations import dropped, replaced
from tests.support.requests import (
    BASKET,
    CALL,
    ISIN,
    LEI,
    SCHEDULE,
    SOFR,
    VANILLA,
    cross_asset_option,
    leg,
    notices,
    other_leg,
    pair,
    problems,
    record,
    rejection,
    request,
    resolution,
    underlier,
)
from tests.support.samples import with_identifier
from upi_gen import InMemoryReference, derive, validate
from upi_gen.pipeline.catalog import example

UPI = "QZXQ4R16245X"
FIXED_FLOAT = request("Rates.Swap.Fixed_Float", leg(SOFR), SCHEDULE, NotionalCurrency="USD")
OPTION = CALL | VANILLA | {"DeliveryType": "CASH"}
TRANCHE = {
    "UnderlyingInstrumentIndexTermValue": 5,
    "UnderlyingInstrumentIndexTermUnit": "YEAR",
    "UnderlyingCreditIndexSeries": 40,
    "UnderlyingCreditIndexVersion": 1,
}
IN_EQUITY = "/Attributes/UnderlyingAssetClass/Equity"


def share_option(identifier, source="ISIN"):
    return request("Equity.Option.Single_Name", underlier(source, identifier), OPTION)


def index_option(source, identifier):
    return request("Equity.Option.Single_Index", OPTION, Underlying=underlier(source, identifier))


def index_swap(source="CRIDX", product="Index"):
    return request(
        f"Credit.Swap.{product}",
        Underlying=underlier(source, "ITRAXX EUROPE") | TRANCHE,
        UnderlyingIssuerType="Corporate",
        DeliveryType="CASH",
    )


def loan_swap(source, identifier):
    return request(
        "Credit.Swap.Loan",
        Underlying=underlier(source, identifier),
        DebtSeniority="SNDB",
        UnderlyingIssuerType="Corporate",
        DeliveryType="CASH",
    )


def commodity_swap(product, *parts, **attributes):
    terms = {"ReturnorPayoutTrigger": "Total Return", "DeliveryType": "CASH"}
    return request(f"Commodities.Swap.{product}", terms, *parts, **attributes)


def gold_swap(source="COMM"):
    tree = {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}
    return commodity_swap("Swap", underlier(source, "GOLD-P.M. FIX"), BaseProduct=tree)


def commodity_index_swap(source, identifier):
    index = underlier(source, identifier)
    return commodity_swap("Single_Index", Underlying=index, BaseProduct="AGRI")


def price_swap(kind, *parts, **attributes):
    terms = {"ReturnorPayoutTrigger": "Total Return", "DeliveryType": "CASH"}
    product = f"Equity.Swap.Price_Return_Basic_Performance_{kind}"
    return request(product, terms, *parts, **attributes)


def fx_swap(product, delivery):
    return request(f"Foreign_Exchange.Swap.{product}", pair("EUR", "USD"), DeliveryType=delivery)


def fx_forward(*parts, **attributes):
    terms = {
        "UnderlyingAssetType": "Spot",
        "ReturnorPayoutTrigger": "Forward price of underlying instrument",
        "DeliveryType": "PHYS",
    }
    return request("Foreign_Exchange.Forward.Non_Standard", terms, *parts, **attributes)


def isin_with(prefix):
    body = f"{prefix}000000001"
    return body + calc_check_digit(body)


RETIRED = {
    "EQIDX": (index_option("EQIDX", "KOSPI 200"), "2026-01-31", "ISIN"),
    "RIC": (share_option("IBM.N", "RIC"), "2026-01-31", "FIGI"),
    "Total Return, basket": (price_swap("Basket"), "2026-03-28", "Total_Return_Swap_"),
    "Total Return, name": (
        price_swap("Single_Name", underlier("ISIN", ISIN)),
        "2026-03-28",
        "Total_Return_Swap_",
    ),
    "Total Return, index": (
        price_swap("Single_Index", Underlying=underlier("ISIN", "KRD020020016")),
        "2026-03-28",
        "Total_Return_Swap_",
    ),
    "OPTL": (fx_swap("FX_Swap", "OPTL"), "2024-09", "CASH"),
    "OPTL, non-deliverable": (fx_swap("Non_Deliverable_FX_Swap", "OPTL"), "2024-09", "CASH"),
    "MRKT": (index_swap("MRKT"), "2023-10", "CRIDX"),
    "ESMA": (index_option("ESMA", "KOSPI 200"), "2023-10", "EQIDX"),
    "ISDA": (gold_swap("ISDA"), "2023-10", "COMM"),
    "INDX": (commodity_index_swap("INDX", "OTHER"), "2023-10", "COIDX"),
}


@pytest.mark.parametrize(("stated", "date", "successor"), RETIRED.values(), ids=RETIRED)
def test_a_retired_input_gets_a_notice_and_is_refused_under_strict(stated, date, successor):
    reference = InMemoryReference(isins={("RIC", "IBM.N"): ISIN})
    answer = resolution(stated, reference)
    (notice,) = [each for each in answer.notices if each.code == "retired_input"]
    assert date in notice.message
    assert successor in notice.hint
    assert rejection(stated, reference, strict=True).problems == (notice,)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (index_swap("MRKT"), index_swap("CRIDX")),
        (index_option("ESMA", "KOSPI 200"), index_option("EQIDX", "KOSPI 200")),
        (gold_swap("ISDA"), gold_swap("COMM")),
        (commodity_index_swap("INDX", "OTHER"), commodity_index_swap("COIDX", "OTHER")),
    ],
)
def test_a_source_name_of_2021_gives_the_record_that_its_successor_gives(old, new):
    assert record(old) == record(new)


@pytest.mark.parametrize("field", ["NotionalSchedule", "DeliveryType", "ReferenceRateTermUnit"])
def test_a_templates_default_is_never_applied(field):
    stated = dropped(FIXED_FLOAT, ("Attributes", field))
    assert problems(stated) == [("missing_field", f"/Attributes/{field}")]


def test_an_id_source_with_one_possible_value_may_be_left_out_except_under_strict():
    stated = dropped(FIXED_FLOAT, ("Attributes", "UnderlierIDSource"))
    assert resolution(stated) == resolution(FIXED_FLOAT)
    assert problems(stated, strict=True) == [("missing_field", "/Attributes/UnderlierIDSource")]


def test_an_id_source_with_several_possible_values_may_not_be_left_out():
    for stated, holder in [(share_option(ISIN), ()), (index_option("ISIN", ISIN), ("Underlying",))]:
        keys = ("Attributes", *holder, "UnderlierIDSource")
        assert problems(dropped(stated, keys)) == [("missing_field", "/" + "/".join(keys))]


def test_the_withdrawn_credit_debt_forward_points_to_its_successor():
    (found,) = rejection(request("Credit.Forward.Debt")).problems
    assert (found.code, found.hint) == ("withdrawn_product", "Use Credit.Forward.Non_Standard")


def test_a_list_of_possible_values_is_cut_at_ten_with_the_nearest_in_the_hint():
    stated = replaced(FIXED_FLOAT, ("Attributes", "UnderlierID"), "USD-SOFR OIS Compound")
    (found,) = rejection(stated).problems
    assert found.message.startswith(
        'Error: Reference Rate: instance value ("USD-SOFR OIS Compound") not found in enum'
    )
    assert found.message.partition("possible values")[2].count('"') == 2 * 10
    assert found.hint == 'Did you mean "USD-SOFR-OIS Compound"?'


@pytest.mark.parametrize(
    ("product", "text", "meant"),
    [
        ("Commodities.Swap.Swap", "oil-brent-ice", "BRENT/BFOEOIL-BRENT/BFOE-ICE"),
        ("Rates.Swap.Fixed_Float", "SOFR USD", "USD-SOFR"),
        ("Rates.Swap.Fixed_Float", "EUR-EURIBOR-6M", "EUR-EURIBOR"),
    ],
)
def test_a_hint_prefers_a_slip_then_a_name_with_every_word(product, text, meant):
    (found,) = rejection(replaced(example(product), ("Attributes", "UnderlierID"), text)).problems
    assert found.hint.startswith(f'Did you mean "{meant}"')


def test_a_record_given_for_a_request_is_called_a_record():
    (found,) = rejection(record(FIXED_FLOAT)).problems
    assert found.message == "Error: This is a DSB record, not a request"


def test_a_fault_in_a_choice_is_reported_inside_the_branch_that_was_meant():
    keys = ("Attributes", "Underlying", "UnderlyingCreditIndexSeries")
    (found,) = rejection(replaced(index_swap(), keys, 1000)).problems
    assert (found.path, found.message) == ("/" + "/".join(keys), "Value must be at most 999.")


def test_two_legs_with_one_rate_and_term_are_accepted_in_a_rates_product():
    stated = request(
        "Rates.Swap.Basis", leg(SOFR), other_leg(SOFR), SCHEDULE, NotionalCurrency="USD"
    )
    assert record(stated)["Derived"]["UnderlierName"] == f"{SOFR} vs {SOFR}"


@pytest.mark.parametrize(
    ("term", "other"), [((3, "MNTH"),) * 2, ((12, "MNTH"), (1, "YEAR")), ((0, "WEEK"), (0, "YEAR"))]
)
def test_two_legs_with_one_rate_and_term_are_refused_in_a_cross_asset_product(term, other):
    legs = {"Underlying": leg(SOFR, *term), "OtherLegUnderlying": other_leg(SOFR, *other)}
    assert problems(cross_asset_option(Rates={"NotionalCurrency": "USD", **legs})) == [
        ("identical_legs", "/Attributes/UnderlyingAssetClass/Rates/OtherLegUnderlying")
    ]


def test_two_baskets_are_not_identical_legs():
    rates = {"NotionalCurrency": "USD", "Underlying": BASKET, "OtherLegUnderlying": BASKET}
    assert problems(cross_asset_option(Rates=rates)) == []


def test_an_empty_underlier_is_refused():
    assert problems(cross_asset_option(Equity={})) == [("missing_field", f"{IN_EQUITY}/Underlying")]
    assert problems(cross_asset_option(Equity={"Underlying": {}})) == [
        ("nothing_chosen", f"{IN_EQUITY}/Underlying")
    ]


def test_a_cross_asset_product_needs_an_asset_class():
    (found,) = rejection(cross_asset_option()).problems
    assert found.message == "Error: At least one Underlying Asset Class must be selected"


@pytest.mark.parametrize(
    ("currency", "place", "codes"),
    [
        ("CNY", {"PlaceofSettlement": "Hong Kong"}, []),
        ("CNY", {"PlaceofSettlement": "Singapore"}, ["place_of_settlement"]),
        ("CNY", {}, ["identical_currencies"]),
        ("HKD", {"PlaceofSettlement": "Hong Kong"}, ["identical_currencies"]),
    ],
)
def test_identical_currencies_are_refused_but_for_cny_settled_in_hong_kong(currency, place, codes):
    block = pair(currency, currency) | {"SettlementCurrency": "USD"} | place
    for stated in (fx_forward(block), cross_asset_option(Foreign_Exchange=block)):
        assert [code for code, _ in problems(stated)] == codes


def test_a_settlement_currency_means_cash_delivery_in_a_cross_asset_product_only():
    block = pair("EUR", "USD") | {"SettlementCurrency": "USD"}
    assert problems(fx_forward(block, DeliveryType="PHYS")) == []
    assert problems(cross_asset_option({"DeliveryType": "Physical"}, Foreign_Exchange=block)) == [
        ("delivery_must_be_cash", "/Attributes/DeliveryType")
    ]


def test_a_place_of_settlement_needs_a_currency_in_a_cross_asset_product_only():
    block = pair("EUR", "USD") | {"PlaceofSettlement": "Brazil"}
    assert problems(fx_forward(block)) == []
    assert problems(cross_asset_option(Foreign_Exchange=block)) == [
        ("missing_field", "/Attributes/UnderlyingAssetClass/Foreign_Exchange/SettlementCurrency")
    ]


@pytest.mark.parametrize("field", CALL)
def test_an_option_type_and_an_exercise_style_come_together(field):
    stated = cross_asset_option(CALL, Equity={"Underlying": BASKET})
    assert problems(dropped(stated, ("Attributes", field))) == [
        ("missing_field", f"/Attributes/{field}")
    ]


def test_an_option_with_neither_type_nor_style_has_the_letter_x():
    derived = record(cross_asset_option(Equity={"Underlying": BASKET}))["Derived"]
    assert derived["ClassificationType"] == "HMMXVC"
    assert derived["CFIOptionStyleandType"] == "Not applicable/undefined"


@pytest.mark.parametrize(
    "isin",
    ["US4592001015", ISIN.lower(), ISIN[:-1], f" {ISIN}", *map(isin_with, ["XC", "EZ", "QZ"])],
)
def test_an_isin_needs_its_pattern_its_check_digit_and_a_known_prefix(isin):
    assert problems(share_option(isin)) == [("invalid_isin", "/Attributes/UnderlierID")]


@pytest.mark.parametrize("prefix", ["US", "AN", "EU", "XS"])
def test_the_prefix_of_a_country_a_former_country_or_an_issued_record_is_taken(prefix):
    assert ("inferred", "/Attributes/UnderlierID") not in notices(share_option(isin_with(prefix)))


@pytest.mark.parametrize("prefix", ["QS", "QT", "XA", "XB", "XD", "XF", "XK"])
def test_the_other_prefixes_that_are_no_country_are_taken_with_a_notice(prefix):
    assert ("inferred", "/Attributes/UnderlierID") in notices(share_option(isin_with(prefix)))


@pytest.mark.parametrize("stated", [share_option("OTHER"), loan_swap("LEI", "OTHER")])
def test_other_is_its_own_name_with_a_notice(stated):
    assert record(stated)["Derived"]["UnderlierName"] == "OTHER"
    assert any(
        code == "inferred" and path.endswith("/UnderlierID") for code, path in notices(stated)
    )


def test_other_is_no_isin_for_a_bond():
    assert problems(loan_swap("ISIN", "OTHER")) == [
        ("invalid_isin", "/Attributes/Underlying/UnderlierID")
    ]


def test_an_lei_needs_its_pattern_and_wrong_check_digits_only_get_a_notice():
    at = "/Attributes/Underlying/UnderlierID"
    assert problems(loan_swap("LEI", LEI[1:])) == [("pattern_mismatch", at)]
    assert ("lei_check_digits", at) in notices(loan_swap("LEI", f"{LEI[:-1]}8"))
    assert ("lei_check_digits", at) not in notices(loan_swap("LEI", LEI))


def swaption(product, upi=UPI):
    currency = {"NotionalCurrency": "USD"} if product.startswith("Rates") else {}
    return request(product, currency, underlier("UPI", upi), OPTION)


@pytest.mark.parametrize(
    ("upi", "code"),
    [
        ("QZXQ4R16245A", "pattern_mismatch"),
        ("QZXQ4R16245W", "invalid_upi"),
        ("QZLPDFD5N6T3", "invalid_upi"),
        (UPI, "underlier_not_found"),
    ],
)
def test_an_underlier_upi_needs_its_pattern_its_check_character_and_a_record(upi, code):
    assert problems(swaption("Rates.Option.Swaption", upi)) == [(code, "/Attributes/UnderlierID")]


def test_an_underlier_that_is_not_found_has_a_hint_on_importing_it():
    assert "upi-gen import" in rejection(swaption("Rates.Option.Swaption")).problems[0].hint


SWAPS = {
    "rates": FIXED_FLOAT,
    "rates option": request(
        "Rates.Option.Debt_Option", underlier("ISIN", ISIN), OPTION, NotionalCurrency="USD"
    ),
    "fx": fx_swap("FX_Swap", "PHYS"),
    "index": index_swap(),
    "tranche": index_swap(product="Index_Tranche"),
    "loan": loan_swap("LEI", LEI),
    "gold": gold_swap(),
    "non-standard commodity": commodity_swap(
        "Non_Standard", NotionalCurrency="USD", Underlying=BASKET, BaseProduct={"OTHR": {}}
    ),
}


@pytest.mark.parametrize(
    ("product", "fitting"),
    [
        ("Rates.Option.Swaption", {"rates"}),
        ("Credit.Option.Index_Swaption", {"index", "tranche"}),
        ("Credit.Option.Single_Name_Swaption", {"loan"}),
        ("Commodities.Option.Swaption", {"gold"}),
    ],
)
@pytest.mark.parametrize("status", ["New", "Updated", "Deprecated", "Deleted"])
def test_a_swaption_takes_only_a_live_swap_of_its_own_kind(product, fitting, status):
    for name, swap in SWAPS.items():
        reference = InMemoryReference([with_identifier(record(swap), UPI, status)])
        fits = name in fitting and status != "Deleted"
        refusal = [("unsuitable_underlier", "/Attributes/UnderlierID")]
        assert problems(swaption(product), reference) == ([] if fits else refusal), name


@pytest.mark.parametrize(
    ("listed", "accepted"),
    [
        ([("1-A", "Equity")], True),
        ([("1-A", "Other")], True),
        ([("1-A", "Credit")], False),
        ([], False),
    ],
)
def test_a_proprietary_index_must_be_listed_for_its_asset_class_or_for_all(listed, accepted):
    found = problems(index_option("PROP", "1-A"), InMemoryReference(proprietary_indices=listed))
    refusal = [("unknown_proprietary_index", "/Attributes/Underlying/UnderlierID")]
    assert found == ([] if accepted else refusal)


def test_a_proprietary_index_gets_a_notice_when_no_list_is_loaded():
    at = "/Attributes/Underlying/UnderlierID"
    assert ("index_not_checked", at) in notices(index_option("PROP", "1-A"))


@pytest.mark.parametrize("source", ["FIGI", "CUSIP", "SEDOL", "RIC"])
def test_an_alternative_id_needs_a_mapping_and_a_source_that_is_permitted(source):
    stated, isins = share_option("ID", source), {(source, "ID"): ISIN}
    assert record(stated, InMemoryReference(isins=isins)) == record(share_option(ISIN))
    assert problems(stated) == [("no_mapping", "/Attributes/UnderlierID")]
    narrowed = InMemoryReference(isins=isins, allowed_sources=[])
    assert problems(stated, narrowed) == [("source_not_permitted", "/Attributes/UnderlierIDSource")]
    assert problems(share_option(ISIN), narrowed) == []


def test_an_alternative_id_that_maps_to_a_bad_isin_is_refused():
    reference = InMemoryReference(isins={("FIGI", "ID"): "US4592001015"})
    assert problems(share_option("ID", "FIGI"), reference) == [
        ("invalid_isin", "/Attributes/UnderlierID")
    ]


def test_every_problem_is_reported_at_once():
    stated = cross_asset_option(
        {"DeliveryType": "Physical", "OptionType": "CALL", "Strike": 1},
        Rates={"NotionalCurrency": "EURO", "Underlying": leg(SOFR, "3", "MONTH")},
        Equity={"Underlying": {"UnderlierType": underlier("ISIN", "US4592001015")}},
        Foreign_Exchange=pair("USD", "USD") | {"SettlementCurrency": "USD"},
    )
    block = "/Attributes/UnderlyingAssetClass"
    assert sorted(problems(stated)) == [
        ("delivery_must_be_cash", "/Attributes/DeliveryType"),
        ("identical_currencies", f"{block}/Foreign_Exchange/OtherUnderlierID"),
        ("invalid_isin", f"{block}/Equity/Underlying/UnderlierType/UnderlierID"),
        ("missing_field", "/Attributes/OptionExerciseStyle"),
        ("not_an_integer", f"{block}/Rates/Underlying/ReferenceRateTermValue"),
        ("not_in_list", f"{block}/Rates/NotionalCurrency"),
        ("not_in_list", f"{block}/Rates/Underlying/ReferenceRateTermUnit"),
        ("unknown_field", "/Attributes/Strike"),
    ]


def test_a_request_cannot_be_derived_from_before_it_is_normalized():
    with pytest.raises(TypeError, match="normalize"):
        derive(validate(FIXED_FLOAT).unwrap())


@pytest.mark.parametrize(
    ("name", "source", "code"),
    [
        ("Credit.Swap.Corporate", "LEI", "pattern_mismatch"),
        ("Rates.Option.Swaption", "UPI", "pattern_mismatch"),
        ("Credit.Swap.Index", "CRIDX", "not_in_list"),
        ("Equity.Option.Single_Index", "EQIDX", "not_in_list"),
        ("Rates.Swap.Fixed_Float", "FPML", "not_in_list"),
        ("Commodities.Swap.Swap", "COMM", "not_in_list"),
    ],
)
def test_an_isin_under_another_source_keeps_the_dsbs_code_and_is_called_one(name, source, code):
    stated = example(name)
    holder = stated["Attributes"].get("Underlying", stated["Attributes"])
    holder |= underlier(source, ISIN)
    (found,) = rejection(stated).problems
    assert (found.code, found.hint[:15]) == (code, "This is an ISIN")
    holder["UnderlierID"] = ISIN[:-1] + "5"
    assert "This is" not in (rejection(stated).problems[0].hint or "")


def test_an_isin_in_a_contracts_list_of_leis_is_called_one():
    stated = example("Credit.Swap.Non_Standard.InstRefDataReporting")
    stated["Attributes"]["Underlying"] = {"UnderlyingInstrumentLEI": [LEI, ISIN]}
    found = rejection(stated).problems[0]
    assert (found.path[-5:], found.hint[:15]) == ("LEI/1", "This is an ISIN")


def test_a_mistyped_upi_that_adds_up_as_an_isin_is_not_called_one():
    mistyped = UPI[:-1] + calc_check_digit(UPI[:-1])
    stated = example("Rates.Swap.Fixed_Float")
    stated["Attributes"]["UnderlierID"] = mistyped
    assert rejection(stated).problems[0].hint is None
