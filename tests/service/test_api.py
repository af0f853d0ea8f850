"""The DSB's REST protocol, row by row, against the real server."""

import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from jsonschema_rs import Draft202012Validator

from tests.support.libraries import RECORDS
from tests.support.server import SWAP_UPI, new_library, record_of, serving, swap
from tests.support.templates import TODAY, request_templates
from upi_gen import request_from_record
from upi_gen.pipeline.catalog import example
from upi_gen.products import PRODUCTS
from upi_gen.rules.identifiers import is_upi
from upi_gen.service.api import Api
from upi_gen.service.app import routes

OTC_OPTION = "Other.Option.Non_Standard.InstRefDataReporting"
OIS_SWAPS = ["QZH55DK310GD", "QZPB5VSBGRCD", "QZWP6249QPX9", "QZXQ4R16245X"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(new_library(tmp_path_factory.mktemp("api"))) as running:
        yield running


@pytest.fixture(scope="module")
def sandbox(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("api") / "new.db", issue=True) as running:
        yield running


@pytest.fixture(scope="module")
def bare():
    with serving() as running:
        yield running


def found_by(server, query, **options):
    records = server.get("/api/search", query=query, **options).json["records"]
    return [record["Identifier"]["UPI"] for record in records]


def test_a_known_product_gets_the_dsbs_own_record(server):
    reply = server.post(swap())
    assert (reply.status, reply.json["status"]) == (200, "found")
    assert reply.json["record"] == RECORDS[SWAP_UPI]


def test_an_unknown_product_gets_its_derived_fields_and_an_empty_upi(server):
    reply = server.post(swap(NotionalCurrency="PLN"), create="false")
    assert (reply.status, reply.json["status"]) == (200, "derived")
    assert reply.json["record"]["Identifier"]["UPI"] == ""
    assert reply.json["record"]["Derived"]["ShortName"] == "NA/Swap Fxd Flt PLN"
    assert reply.json["record"]["Derived"]["ClassificationType"] == "SRCCSP"


def test_a_record_with_no_code_has_the_rest_of_its_identifier(server):
    """REST guide §5.5."""
    before = datetime.now(UTC).replace(microsecond=0)
    identifier = server.post(swap(NotionalCurrency="PLN")).json["record"]["Identifier"]
    made = datetime.strptime(identifier.pop("LastUpdateDateTime"), "%Y-%m-%dT%H:%M:%S")
    assert identifier == {"UPI": "", "Status": "New", "StatusReason": ""}
    assert before <= made.replace(tzinfo=UTC) <= datetime.now(UTC)


@pytest.mark.conformance
def test_a_record_with_no_code_fits_the_dsbs_template(bare, dsb):
    names = {tuple(entry.header): name for name, entry in PRODUCTS.items() if not entry.without}
    fitted = 0
    for template in request_templates(dsb, TODAY):
        reply = bare.post(example(names[tuple(template.header.values())]))
        if reply.status == 200:  # A swaption needs a library that holds its swap.
            record = json.loads(reply.content)["record"]
            assert any(version.admits(record) for version in template.records), template
            fitted += 1
    assert fitted > 100


def test_without_issue_nothing_is_created_though_the_caller_asks(server):
    reply = server.post(swap(NotionalCurrency="PLN"), create="true")
    assert reply.json["record"]["Identifier"]["UPI"] == ""
    assert server.get("/api/search").json["totalResults"] == len(RECORDS)


def test_with_issue_a_product_is_created_unless_the_caller_declines(sandbox):
    request = swap(NotionalCurrency="HUF")
    assert sandbox.post(request, create="false").json["record"]["Identifier"]["UPI"] == ""
    assert found_by(sandbox, "HUF") == []
    code = sandbox.post(request).json["record"]["Identifier"]["UPI"]
    assert is_upi(code)
    assert sandbox.post(request, create="false").json["record"]["Identifier"]["UPI"] == code


def test_a_sandbox_code_says_what_it_is_on_every_route(sandbox):
    posted = sandbox.post(swap(NotionalCurrency="CZK")).json
    code = posted["record"]["Identifier"]["UPI"]
    for body in (posted, sandbox.get(f"/api/records/{code}").json):
        assert body["status"] == "issued"
        assert [notice["code"] for notice in body["notices"]] == ["sandbox_code"]
        assert "the DSB did not issue it" in body["record"]["Identifier"]["StatusReason"]
    searched = sandbox.get("/api/search", query=code).json
    assert (searched["sandbox"], searched["records"]) == ([code], [posted["record"]])


def test_an_invalid_request_gets_the_dsbs_message_and_all_of_its_problems(server):
    request = example("Foreign_Exchange.Forward.Forward")
    request["Attributes"] |= {"UnderlierID": "EUR", "OtherUnderlierID": "EUR"}
    reply = server.post(request)
    message = "Error: Notional Currency and Other Notional Currency cannot be identical."
    assert (reply.status, reply.json["message"]) == (400, message)
    assert "record" not in reply.json
    problems = server.post(swap(ReferenceRateTermValue="6", DeliveryType="X")).json["problems"]
    assert [(each["code"], each["path"]) for each in problems] == [
        ("not_an_integer", "/Attributes/ReferenceRateTermValue"),
        ("not_in_list", "/Attributes/DeliveryType"),
    ]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b'{"record": ', "invalid_json"),
        (b"", "invalid_json"),
        (b"\x81\x8d", "invalid_json"),
        (b'{"record": NaN}', "invalid_json"),
        (b'{"record": {}, "record": {}}', "duplicate_key"),
        (b"[" * 100_000, "nested_too_deeply"),
        (b"[]", "bad_envelope"),
        (json.dumps(swap()).encode(), "bad_envelope"),
        (json.dumps({"record": swap(), "create": False}).encode(), "bad_envelope"),
        (b'{"record": 3}', "not_an_object"),
        (b'{"record": {"\\ud800": "\\udfff"}}', "missing_field"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_malformed_body_is_a_400(server, body, code):
    assert server.call("POST", "/api/records", body).refusal == (400, code)


def test_a_body_in_utf_16_is_told_so(server):
    body = json.dumps({"record": swap()}).encode("utf-16")
    assert "UTF-16" in server.call("POST", "/api/records", body).json["message"]


@pytest.mark.parametrize("request_", [swap(), swap(DeliveryType="X")], ids=["valid", "invalid"])
@pytest.mark.parametrize(
    "context",
    ['{"id": [1, "é"]}', "null", "1.123456789012345678901", str(2**70), '{"\\ud800": [1.50]}'],
)
def test_a_posted_context_comes_back_unchanged(server, request_, context):
    body = f'{{"record": {json.dumps(request_)}, "requestContext": {context}}}'.encode()
    reply = server.call("POST", "/api/records", body)
    assert reply.json["requestContext"] == json.loads(context, parse_float=Decimal)


def test_a_context_comes_back_from_every_route_and_refusal_but_only_if_sent(server):
    for path in (f"/api/records/{SWAP_UPI}", "/api/records/QZ", "/api/search", "/api/schemas"):
        assert server.get(path, requestContext='{"id": 7}').json["requestContext"] == {"id": 7}
        assert server.get(path, requestContext="job 7").json["requestContext"] == "job 7"
        assert "requestContext" not in server.get(path).json
    assert server.call("POST", "/api/records", '{"requestContext": 7}').json["requestContext"] == 7


def test_strict_explain_and_nearest_are_as_on_the_command_line(server):
    unsourced = swap()
    del unsourced["Attributes"]["UnderlierIDSource"]
    assert server.post(unsourced).status == 200
    assert server.post(unsourced, strict="true").refusal == (400, "missing_field")
    (change,) = server.post(swap(ReferenceRateTermValue=24), explain="true").json["changes"]
    assert [field["after"] for field in change["fields"]] == [2, "YEAR"]
    notices = server.post(swap(NotionalSchedule="Custom"), nearest="true").json["notices"]
    assert SWAP_UPI in notices[0]["message"]


def test_an_otc_isin_request_gets_no_isin_and_its_price_keeps_every_digit(server):
    request = example(OTC_OPTION)
    price = Decimal("1234567890123.45678")
    request["Attributes"]["UnderlyingAssetClass"]["Equity"]["StrikePriceType"]["StrikePrice"] = (
        price
    )
    record = server.post(request).json["record"]
    assert (record["ISIN"]["ISIN"], "Identifier" in record) == ("", False)
    equity = record["Attributes"]["UnderlyingAssetClass"]["Equity"]
    assert equity["StrikePriceType"]["StrikePrice"] == price


def test_the_parent_of_an_otc_isin_request_is_answered_as_its_own_request_would_be(sandbox):
    unknown = sandbox.post(example(OTC_OPTION), create="false").json["parent"]
    assert (unknown["status"], unknown["record"]["Identifier"]["UPI"]) == ("derived", "")
    created = sandbox.post(example(OTC_OPTION)).json
    assert (created["status"], created["parent"]["status"]) == ("derived", "issued")
    direct = sandbox.post(request_from_record(unknown["record"])).json
    assert direct["record"] == created["parent"]["record"]


def test_a_stored_record_is_served_by_its_upi(server):
    reply = server.get("/api/records/QZZGWPNBF5R3")
    assert (reply.status, reply.json["message"]) == (200, "Success")
    assert reply.json["record"] == RECORDS["QZZGWPNBF5R3"]


@pytest.mark.parametrize("code", ["QZG253MJ0QT3", "nonsense", "%ff%00"])
def test_an_unknown_upi_is_a_404(server, code):
    assert server.get(f"/api/records/{code}").refusal == (404, "not_found_here")


def test_a_search_echoes_its_query_and_has_the_dsbs_defaults(server):
    body = server.get("/api/search", query="SONIA").json
    assert (body["query"], body["pageNum"], body["pageSize"]) == ("SONIA", 1, 1000)
    assert (body["totalResults"], body["records"]) == (1, [RECORDS["QZWP6249QPX9"]])


@pytest.mark.parametrize(
    ("query", "upis"),
    [
        (SWAP_UPI, [SWAP_UPI]),
        ("euribor cash", ["QZ92R7QNJNXV"]),
        ("/Header/UseCase:Fixed_Float_OIS", OIS_SWAPS),
        (r"\/Header\/UseCase:Fixed_Float_OIS", OIS_SWAPS),
        ("/Header/AssetClass:Foreign_Exchange AND BRL", ["QZ95QCJX1JRX"]),
        ("(EURIBOR&&(ReferenceRateTermValue:6)) && DeliveryType:PHYS", [SWAP_UPI]),
        ('ReferenceRate:"USD-SOFR-OIS Compound" PHYS', ["QZPB5VSBGRCD"]),
        ("/Header/AssetClass:Equity", []),
        ("'; DROP TABLE records;", []),
        ("*", sorted(RECORDS)),
        (
            "/Header/Level:UPI && ((/Header/AssetClass: Rates) && (UseCase: Fixed_Float_OIS))",
            OIS_SWAPS,
        ),
        ("SONIA OR BRL", ["QZ95QCJX1JRX", "QZWP6249QPX9"]),
        ("SONIA||BRL", ["QZ95QCJX1JRX", "QZWP6249QPX9"]),
        ("SONIA OR euribor cash", ["QZ92R7QNJNXV", "QZWP6249QPX9"]),
        ("(SONIA OR euribor) cash", ["QZ92R7QNJNXV"]),
        ("UseCase:Fixed_Float_OIS NotionalCurrency:(GBP OR CHF)", ["QZWP6249QPX9"]),
        ("UseCase:Fixed_Float_OIS AND NOT USD", ["QZWP6249QPX9"]),
        ("NOT UseCase:Fixed_Float_OIS", sorted(set(RECORDS) - set(OIS_SWAPS))),
        ("SONI*", ["QZWP6249QPX9"]),
        ("QZLD2*", [SWAP_UPI]),
        ("ReferenceRate:GBP-SON*", ["QZWP6249QPX9"]),
        ('ReferenceRate:"GBP-SONIA-OIS C"*', ["QZWP6249QPX9"]),
        ('"SONI*" OR SONI\\*', []),
        ('SONIA "OR" BRL', []),
        ("SONIA AND ()", ["QZWP6249QPX9"]),
        ("(x OR y " * 12 + "z" + ")" * 12 + " OR SONIA", ["QZWP6249QPX9"]),
        ("x OR y NOT (" * 6 + "z" + ")" * 6 + " OR SONIA", ["QZWP6249QPX9"]),
    ],
)
def test_a_search_takes_words_identifiers_and_fields(server, query, upis):
    assert found_by(server, query) == upis


@pytest.mark.parametrize(
    "query",
    [
        "-USD",
        "U*D",
        "*SD",
        "US?",
        "Level:*",
        "Term:[1 TO 5]",
        "USD OR",
        "OR USD",
        "USD OR ()",
        "USD NOT",
        "Level: AND USD",
        "Level: Level: UPI",
        "(" * 1000,
        "NOT " * 13 + "USD",
        "(USD",
        ")USD(",
        '"USD',
        "Level:",
        "a " * 51,
    ],
    ids=lambda query: query[:12],
)
def test_search_syntax_that_we_lack_is_refused_and_never_read_as_words(server, query):
    assert server.get("/api/search", query=query).refusal == (400, "bad_search")


@pytest.mark.parametrize("query", ["NotionalCurency:EUR", "swap NOT NotionalCurency:EUR"])
def test_a_misspelt_search_field_is_pointed_out(server, query):
    (notice,) = server.get("/api/search", query=query).json["notices"]
    assert notice["hint"].startswith('Did you mean "NotionalCurrency"')


def test_pages_hold_each_result_once(server):
    pages = [found_by(server, "Fixed_Float_OIS", pageSize=3, pageNum=n) for n in (1, 2, 10**9)]
    assert pages == [OIS_SWAPS[:3], OIS_SWAPS[3:], []]


@pytest.mark.parametrize(
    "target",
    [
        "search?pageSize=1001",
        "search?pageSize=0",
        "search?pageNum=-1",
        "search?pageNum=%C2%B2",
        f"search?pageNum={10**30}",
        "search?pagesize=5",
        "search?query=a&query=b",
        "search?totv=yes",
        "schemas",
        "schemas?names&schemaName=a",
    ],
)
def test_a_parameter_that_is_wrong_unknown_or_repeated_is_a_400(server, target):
    assert server.get(f"/api/{target}").refusal == (400, "bad_parameter")


def test_a_mistyped_create_creates_nothing(sandbox):
    for query in ({"create": "no"}, {"creat": "false"}):
        assert sandbox.post(swap(NotionalCurrency="RON"), **query).refusal == (400, "bad_parameter")
    assert found_by(sandbox, "RON") == []


def test_schemas_are_listed_and_served_under_the_dsbs_names(server):
    names = ["Request.Rates.Swap.Basis.UPI", "Foreign_Exchange.Swap.FX_Swap.UPI.V1M2"]
    assert set(names) < set(server.get("/api/schemas?names").json["names"])
    for name in names:
        assert server.get("/api/schemas", schemaName=name).json["schemas"][name]["title"] == name
    unknown = server.get("/api/schemas", schemaName="Rates.Swap.Basis.UPI.V9")
    assert unknown.refusal == (404, "not_found_here")


def test_an_unknown_route_or_method_is_an_error_in_the_same_envelope(server):
    assert server.get("/api/nothing").refusal == (404, "not_served")
    assert server.get("/static/../app.py").refusal == (404, "not_served")
    assert server.call("DELETE", f"/api/records/{SWAP_UPI}").refusal == (405, "not_served")


def test_routes_are_taken_as_the_guide_spells_them(server):
    """REST guide §3.2, §3.6 and §5.2."""
    name = "Request.Rates.Swap.Basis.UPI"
    assert server.get("/api/search/", query=SWAP_UPI).json["totalResults"] == 1
    assert server.get(f"/api/records/{SWAP_UPI}/").json["record"] == RECORDS[SWAP_UPI]
    assert server.call("POST", "/api/records/", json.dumps({"record": swap()})).status == 200
    assert name in server.get("/api/schema?names").json["names"]
    assert name in server.get("/api/schemas/", SchemaName=name).json["schemas"]


def test_page_0_is_the_first_page(server):
    """REST guide §5.9."""
    body = server.get("/api/search", query=SWAP_UPI, pageSize=5, pageNum=0).json
    assert (body["pageNum"], body["records"]) == (0, [RECORDS[SWAP_UPI]])


@pytest.mark.parametrize("path", [f"/api/records/{SWAP_UPI}", "/api/search"])
def test_totv_is_taken_and_the_reply_says_that_it_has_no_such_data(server, path):
    """REST guide §4.5 and §4.6."""
    plain, asked = server.get(path).json, server.get(path, totv="true").json
    assert server.get(path, totv="false").json == plain == asked | {"notices": []}
    assert [notice["code"] for notice in asked["notices"]] == ["no_totv"]


def test_a_clients_authorization_header_is_no_obstacle(server):
    assert server.post(swap(), {"Authorization": "Basic dXNlcjpwYXNz"}).status == 200
    assert server.post(swap(), {"Authorization": "dXNlcjpwYXNz", "DSB-Token": "t"}).status == 200


def test_with_no_library_requests_are_still_checked_and_look_ups_say_why_they_fail(bare):
    assert (
        bare.post(swap(), nearest="true").json["record"]["Derived"] == record_of(swap())["Derived"]
    )
    assert bare.get(f"/api/records/{SWAP_UPI}").json["problems"][0]["hint"] == "No library is open"
    assert [each["code"] for each in bare.get("/api/search").json["notices"]] == ["no_library"]


def test_every_product_has_a_form(bare):
    for name in PRODUCTS:
        assert bare.get(f"/page/forms/{name}").json["shape"]["type"] in ("object", "choice")
    assert bare.get("/page/forms/Rates").status == 404


def test_the_openapi_description_is_valid_and_has_every_route_of_the_api(server):
    from openapi_spec_validator import validate  # Slow, and only one worker needs it.

    description = json.loads(server.get("/api/openapi.json").content)
    validate(description)
    served = {each.path for each in routes(Api(None, issue=False)) if each.path.startswith("/api")}
    assert {f"/api{path}" for path in description["paths"]} == served - {"/api/openapi.json"}


def test_replies_are_as_the_openapi_description_says(server):
    description = json.loads(server.get("/api/openapi.json").content)
    for path, reply in [
        ("/records", server.post(swap(), explain="true")),
        ("/records", server.post(swap(NotionalCurrency="PLN"))),
        ("/records", server.post(example(OTC_OPTION))),
        ("/records", server.post({})),
        ("/records/{upi}", server.get(f"/api/records/{SWAP_UPI}")),
        ("/records/{upi}", server.get("/api/records/QZ")),
        ("/search", server.get("/api/search")),
        ("/schemas", server.get("/api/schemas?names")),
        ("/schemas", server.get("/api/schemas", schemaName="Rates.Swap.Basis.UPI.V1")),
    ]:
        (operation,) = description["paths"][path].values()
        response = operation["responses"]["200" if reply.status == 200 else "4XX"]
        schema = response["content"]["application/json"]["schema"]
        validator = Draft202012Validator(schema | {"components": description["components"]})
        validator.validate(reply.json)
        assert not validator.is_valid({"responseCode": reply.status})
