"""Finding a product's record, its neighbours, or a sandbox code for it; searching; auditing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.libraries import (
    BOND_OPTION,
    FORWARD,
    LATER,
    RECORDS,
    SOFR_SWAP,
    SOFR_SWAP_IN_CASH,
    SWAPTION,
    Shelf,
    asking,
    changed,
    code,
    many,
    notices,
    resolved,
)
from tests.support.requests import resolution
from tests.support.samples import draws
from upi_gen import to_json
from upi_gen.library import AllOf, AnyOf, Field, Not, Word, audit
from upi_gen.library.queries import search
from upi_gen.library.store import sandbox
from upi_gen.reference import product_key
from upi_gen.rules.identifiers import is_upi


def test_resolve_gives_the_stored_record_and_says_what_else_is_stored(stocked):
    stocked.add(
        [
            changed(FORWARD, Status="Deleted", LastUpdateDateTime=LATER),
            changed(BOND_OPTION, Status="Deprecated", LastUpdateDateTime=LATER),
            changed(SOFR_SWAP_IN_CASH, UPI=code(1)),
        ]
    )
    requests = map(asking, [SOFR_SWAP, FORWARD, BOND_OPTION, SOFR_SWAP_IN_CASH])
    plain, deleted, deprecated, twice = resolved(stocked.path, requests)
    assert (plain["status"], plain["record"], plain["notices"]) == ("found", RECORDS[SOFR_SWAP], [])
    assert (deleted["status"], "Identifier" in deleted["record"]) == ("derived", False)
    assert FORWARD in notices(deleted)["deleted_match"]
    assert deprecated["status"] == twice["status"] == "found"
    assert BOND_OPTION in notices(deprecated)["deprecated_match"]
    assert f"{code(1)}, {SOFR_SWAP_IN_CASH}" in notices(twice)["several_matches"]


def test_nearest_names_the_closest_product_and_the_field_that_differs(stocked):
    requests = [asking(FORWARD, DeliveryType="CASH"), asking(FORWARD)]
    near, found = resolved(stocked.path, requests, "--nearest")
    (notice,) = near["notices"]
    assert (near["status"], notice["path"]) == ("derived", "/Attributes/DeliveryType")
    assert notice["message"] == f'{FORWARD} is close: its DeliveryType is "PHYS", not "CASH"'
    assert found["notices"] == []


def neighbours(shelf, upi, **fields):
    return [notice.message[:12] for notice in shelf.library.nearest(changed(upi, **fields))]


def test_nearest_puts_the_delivery_type_before_a_crowd_of_other_terms(shelf):
    shelf.add([*many(50), RECORDS[SOFR_SWAP_IN_CASH]])
    assert neighbours(shelf, SOFR_SWAP) == [SOFR_SWAP_IN_CASH, code(0), code(1)]


def test_nearest_puts_other_forms_of_a_rate_first_however_many_other_rates_are_stored(shelf):
    rates = [*(f"SGD-SOR-{n}" for n in range(150)), "USD-LIBOR", "USD-SOFR Average 30D"]
    shelf.add(
        changed(SOFR_SWAP, UPI=code(n), ReferenceRate=rate, UnderlierName=rate)
        for n, rate in enumerate(rates)
    )
    shelf.add([RECORDS[SOFR_SWAP], RECORDS[SOFR_SWAP_IN_CASH]])
    assert neighbours(shelf, SOFR_SWAP, ReferenceRate="USD-SOFR")[:2] == [SOFR_SWAP, code(151)]


def test_nearest_gives_the_closest_number_first(shelf):
    shelf.add(many(9))
    assert neighbours(shelf, SOFR_SWAP, ReferenceRateTermValue=-10) == list(map(code, (8, 7, 6)))


def test_nearest_goes_as_far_as_two_fields(stocked):
    term = {"ReferenceRateTermValue": 2, "ReferenceRateTermUnit": "WEEK"}
    assert neighbours(stocked, SOFR_SWAP, **term) == [SOFR_SWAP]
    assert neighbours(stocked, SOFR_SWAP, **term, NotionalSchedule="Custom") == []


def test_nearest_offers_no_deleted_record_and_no_sandbox_code(shelf):
    shelf.add([changed(SOFR_SWAP_IN_CASH, Status="Deleted")])
    for term in range(-30, 0):
        issue(shelf, asking(SOFR_SWAP, ReferenceRateTermValue=term, ReferenceRateTermUnit="YEAR"))
    assert neighbours(shelf, SOFR_SWAP) == []
    last = changed(SOFR_SWAP, UPI=code(30**9 - 1), ReferenceRateTermUnit="YEAR")
    shelf.add([last])
    assert neighbours(shelf, SOFR_SWAP, ReferenceRateTermValue=5, ReferenceRateTermUnit="YEAR") == [
        code(30**9 - 1)
    ]


def issue(shelf, request):
    return shelf.library.issue(resolution(request, shelf.library))


def test_a_sandbox_code_lasts_serves_as_an_underlier_and_yields_to_the_real_record(tmp_path):
    path = tmp_path / "library.db"
    first, second = resolved(path, [asking(SOFR_SWAP)] * 2, "--issue")
    identifier = first["record"]["Identifier"]
    local = identifier["UPI"]
    assert is_upi(local)
    assert "the DSB did not issue it" in identifier["StatusReason"]
    assert (first["status"], first["record"]) == (second["status"], second["record"])
    assert first["status"] == "issued"

    requests = [asking(SOFR_SWAP), asking(SWAPTION, UnderlyingInstrumentUPI=local)]
    swap, swaption = resolved(path, requests)
    assert (swap["status"], swap["record"]) == ("issued", first["record"])
    assert swaption["record"]["Derived"] == RECORDS[SWAPTION]["Derived"]
    assert local in notices(swaption)["sandbox_code"]

    shelf = Shelf(tmp_path)
    with shelf.library:
        shelf.add([RECORDS[SOFR_SWAP]])
    swap, swaption = resolved(path, requests, "--issue")
    assert (swap["status"], swap["record"], swap["notices"]) == ("found", RECORDS[SOFR_SWAP], [])
    assert swaption["status"] == "issued"
    assert SOFR_SWAP in notices(swaption)["sandbox_superseded"]


def test_issue_leaves_a_found_answer_alone(stocked):
    assert to_json(issue(stocked, asking(FORWARD)).record) == RECORDS[FORWARD]
    assert stocked.held() == RECORDS


def test_a_product_whose_record_is_deleted_gets_a_code_and_one_notice_of_each(shelf):
    shelf.add([changed(FORWARD, Status="Deleted")])
    answer = issue(shelf, asking(FORWARD))
    assert [notice.code for notice in answer.notices] == ["deleted_match", "sandbox_code"]


def test_a_code_that_is_taken_is_passed_over(shelf):
    taken = next(sandbox.codes(product_key(RECORDS[FORWARD])))
    shelf.add([changed(SOFR_SWAP, UPI=taken)])
    assert issue(shelf, asking(FORWARD)).record.identifier.upi != taken
    assert not shelf.library.record(taken).sandbox


def test_a_real_record_takes_its_upi_from_a_sandbox_code_however_old_it_is(shelf):
    local = issue(shelf, asking(FORWARD)).record.identifier.upi
    shelf.add([changed(SOFR_SWAP, UPI=local)])
    assert shelf.held() == {local: changed(SOFR_SWAP, UPI=local)}


def test_a_sandbox_record_stays_one_when_it_is_imported_elsewhere(shelf, tmp_path):
    other = Shelf(tmp_path / "other")
    with other.library:
        other.add([to_json(issue(shelf, asking(FORWARD)).record)])
        assert resolution(asking(FORWARD), other.library).status == "issued"


@pytest.mark.parametrize(
    ("words", "fields", "expected"),
    [
        (["sofr", "CASH"], {}, [SOFR_SWAP_IN_CASH]),
        (["usd-sofr-ois"], {"deliverytype": "phys"}, [SOFR_SWAP]),
        (["ois-sofr"], {}, []),
        ([SOFR_SWAP], {}, [SOFR_SWAP, SWAPTION]),
        ([], {"UPI": SOFR_SWAP}, [SOFR_SWAP]),
        ([], {"ReferenceRate": "USD-SOFR-OIS Compound"}, [SOFR_SWAP_IN_CASH, SOFR_SWAP]),
        ([], {"ReferenceRate": "USD-SOFR"}, []),
        ([], {"ReferenceRateTermValue": 3, "/Header/UseCase": "Fixed_Float"}, ["QZCBMKRX88GF"]),
        ([], {"ReferenceRateTermValue": -3}, []),
        ([], {"/Derived/UseCase": "Fixed_Float"}, []),
        (["sofr", "OR", "euribor"], {}, []),
        (["sof*"], {}, []),
        (["x'; DROP TABLE records; --"], {}, []),
        ([], {"%": "%"}, []),
    ],
)
def test_search_takes_all_words_and_whole_values_and_no_syntax(stocked, words, fields, expected):
    assert stocked.found(*words, **fields) == expected


SOFR = Field("ReferenceRate", "usd-sofr-ois c", prefix=True)
CASH = Field("DeliveryType", "CASH")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (SOFR, {SOFR_SWAP, SOFR_SWAP_IN_CASH}),
        (Field("ReferenceRate", "sofr", prefix=True), set()),
        (Field("UPI", FORWARD[:6], prefix=True), {FORWARD}),
        (Word("sofr-ois comp", prefix=True), {SOFR_SWAP, SOFR_SWAP_IN_CASH}),
        (Word(FORWARD[:6], prefix=True), {FORWARD}),
        (AllOf(SOFR, Not(CASH)), {SOFR_SWAP}),
        (AnyOf(AllOf(SOFR, CASH), Word("oat")), {SOFR_SWAP_IN_CASH, BOND_OPTION}),
        (Not(SOFR), set(RECORDS) - {SOFR_SWAP, SOFR_SWAP_IN_CASH}),
        (AnyOf(Not(SOFR), CASH), set(RECORDS) - {SOFR_SWAP}),
        (Not(Field("Colour", "Red")), set(RECORDS)),
        (AnyOf(Field("Colour", "Red"), Word("oat")), {BOND_OPTION}),
        (AllOf(), set(RECORDS)),
        (AnyOf(), set()),
    ],
)
def test_a_query_has_alternatives_exclusions_and_prefixes(stocked, query, expected):
    total, records = stocked.library.find(query)
    assert (total, [each.upi for each in records]) == (len(expected), sorted(expected))


def test_the_records_that_hold_a_value_as_an_attribute_are_counted(stocked):
    values = "usd-sofr-ois compound", "USD-SOFR", "NA/Swap OIS USD"
    assert list(map(stocked.library.holding, values)) == [2, 0, 0]


SYNTAX = st.lists(st.sampled_from([*"\"'*^:(){}+-, %_\0\ud800", "NEAR", "NOT", "upi"])).map("".join)


@settings(max_examples=draws(60))
@given(text=SYNTAX | st.text())
def test_no_text_is_syntax_to_any_look_up(stocked, text):
    library = stocked.library
    assert set(stocked.found("oat", text)) <= {BOND_OPTION}
    assert stocked.found(UPI=text) == stocked.found(DeliveryType=text) == []
    assert library.search(fields=[(text, text)]).total == 0
    assert library.record(text) is library.name(text) is library.isin(text, text) is None


@pytest.mark.parametrize("most_sorted", [0, 1000])
def test_pages_follow_the_order_of_upis_whatever_the_order_of_import(
    shelf, monkeypatch, most_sorted
):
    monkeypatch.setattr(search, "_MOST_SORTED", most_sorted)
    shelf.add([*list(many(25))[::-1], RECORDS[FORWARD]])
    pages = [shelf.library.search(["sofr"], page=n, page_size=10) for n in (1, 2, 3, 10**30)]
    assert [(page.total, len(page.records)) for page in pages] == [(25, n) for n in (10, 10, 5, 0)]
    assert [each.upi for page in pages for each in page.records] == list(map(code, range(25)))


def test_the_audit_reports_by_product_and_field(stocked):
    issue(stocked, asking(FORWARD, DeliveryType="CASH"))
    stocked.add(
        [
            changed(SOFR_SWAP, UPI=code(1), ShortName="NA/Wrong"),
            changed(SOFR_SWAP, UPI=code(2), ShortName="NA/Wrong"),
            changed(SOFR_SWAP, UPI=code(3), ReferenceRateTermValue=14),
            changed(FORWARD, UPI=code(4), UnderlierName="EUR GBP"),
            changed(FORWARD, UPI=code(5), UseCase="Brand_New"),
            changed(SWAPTION, UPI=code(6), UnderlyingInstrumentUPI=code(99)),
        ]
    )
    result = audit(stocked.library)
    swap, forward = "Rates.Swap.Fixed_Float_OIS", "Foreign_Exchange.Forward.Forward"
    assert [each[:5] for each in result.differences] == [
        ("Foreign_Exchange.Forward.Brand_New", "/Header/UseCase", "rejected", 1, code(5)),
        (forward, "/Derived/UnderlierName", "differs", 1, code(4)),
        ("Rates.Option.Swaption", "/Attributes/UnderlierID", "unchecked", 1, code(6)),
        (swap, "/Attributes/ReferenceRateTermUnit", "differs", 1, code(3)),
        (swap, "/Attributes/ReferenceRateTermValue", "differs", 1, code(3)),
        (swap, "/Derived/ShortName", "differs", 2, code(1)),
    ]
    assert result.products[forward] == {"agree": 1, "differ": 1}


def test_the_audit_passes_over_what_varies_with_age(shelf):
    record = changed(BOND_OPTION, UnderlierName="An older name") | {"TemplateVersion": 7}
    record["Derived"] |= {"CFI": [{"Value": "X"}], "CFI_0_Value": "X", "UnderlyingRecord": []}
    shelf.add([record])
    assert audit(shelf.library) == ({"Rates.Option.Debt_Option": {"agree": 1}}, [])
