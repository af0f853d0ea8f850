"""auth.030 reports: their files, and what each trade is taken to state."""

import csv
import io

import pytest

from tests.support.commands import answers, run
from tests.support.libraries import DOWNLOAD, FORWARD, SOFR_SWAP, SWAPTION, contract, write
from tests.support.reports import (
    CFI,
    DELIVERY,
    EURIBOR_6M,
    UNDERLIER,
    UPI,
    document,
    fixed,
    floating,
    kind,
    notionals,
    option,
    report,
)

SWAP = report(EURIBOR_6M)
NDF, EUR_PUT = "QZ95QCJX1JRX", "QZTG5N9T1NQH"
PHYSICAL, CASH = {DELIVERY: "PHYS"}, {DELIVERY: "CASH"}
SOFR = notionals("USD", "USD") | fixed(1) | floating(2, "SOFR", 1, "DAIL") | PHYSICAL
FX_OPTION = kind("CURR", "OPTN") | notionals("USD", "EUR") | PHYSICAL | {UPI: EUR_PUT}
APPLE = {f"{UNDERLIER}/ISIN": "US0378331005"}
CONTRACT = contract(product="Foreign_Exchange.Forward.Forward")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    isins = write(folder / "isins.records", [CONTRACT])
    assert run("import", DOWNLOAD, isins, "--library", folder / "dsb.db").returncode == 0
    return folder / "dsb.db"


@pytest.fixture
def command(tmp_path, library):
    def running(name, text, *options):
        write(tmp_path / "in.xml", text)
        return run(name, "in.xml", "--library", library, *options, cwd=tmp_path)

    return running


@pytest.fixture
def verdict(command):
    return lambda *parts: answers(command("reconcile", document(report(*parts))))[0]


@pytest.fixture
def answer(command):
    def resolving(*parts):
        return answers(command("resolve", document(report(*parts)), "--profile", "market"))[0]

    return resolving


def enveloped(*documents):
    header = '<AppHdr xmlns="urn:iso:std:iso:20022:tech:xsd:head.001.001.01"><MsgDefIdr>'
    header += "auth.030.001.03</MsgDefIdr></AppHdr>"
    root = '<BizData xmlns="urn:iso:std:iso:20022:tech:xsd:head.003.001.01">'
    return f"{root}<Hdr>{header}</Hdr><Pyld>{''.join(documents)}</Pyld></BizData>"


@pytest.mark.parametrize(
    "text",
    [
        document(SWAP),
        document(SWAP, version="04"),
        enveloped(document(SWAP)),
        document(SWAP).replace("xmlns=", "xmlns:a=").replace("<", "<a:").replace("<a:/", "</a:"),
        document(SWAP).replace("xmlns=", "was="),
        document(SWAP).encode("utf-16"),
    ],
    ids=["03", "04", "envelope", "prefixes", "no namespace", "UTF-16"],
)
def test_a_trade_is_named_by_its_line_and_its_uti(command, text):
    done = command("reconcile", text)
    assert [(each["source"], each["verdict"]) for each in answers(done)] == [
        ("in.xml:2 UTI1", "agrees")
    ]
    assert (done.returncode, done.stderr) == (0, b"1 trade: 1 agrees\n")


def test_every_document_in_an_envelope_is_read(command):
    done = command("reconcile", enveloped(document(SWAP), document(SWAP, SWAP, version="04")))
    assert done.stderr == b"3 trades: 3 agrees\n"


def test_a_report_may_come_through_a_pipe(library):
    done = run("reconcile", "-", "--library", library, stdin=document(SWAP).encode())
    assert answers(done)[0]["source"] == "<stdin>:2 UTI1"


def test_any_action_that_states_a_product_is_a_trade_and_the_others_are_counted(command):
    actions = [
        "New",
        "Mod",
        "Crrctn",
        "Termntn",
        "PosCmpnt",
        "ValtnUpd",
        "Cmprssn",
        "Err",
        "PortOut",
        "Rvv",
        "Othr",
    ]
    bare = [report(action=each) for each in ("ValtnUpd", "Err", "ValtnUpd")]
    done = command("reconcile", document(*(report(EURIBOR_6M, action=a) for a in actions), *bare))
    assert done.stderr.decode().splitlines() == [
        "Warning: in.xml: passed over 3 reports that state no product (2 valuation, 1 error)",
        "11 trades: 11 agrees",
    ]
    assert done.returncode == 0


def test_a_report_of_no_activity_has_no_trades(command):
    done = command("reconcile", document("<DataSetActn>NOTX</DataSetActn>", count=0))
    assert (done.returncode, done.stdout) == (0, b"")


def test_a_header_that_miscounts_is_remarked_on(command):
    assert b"counts 2 reports, and it holds 1" in command("resolve", document(SWAP, count=2)).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (document(SWAP, version="02"), "message auth.030.001.02, and only auth.030.001.03 and"),
        (enveloped(document(SWAP, version="05")), "message auth.030.001.05"),
        (document(SWAP).replace("auth.030.001.03", "auth.052.001.02"), "message auth.052.001.02"),
        (enveloped(), "it holds no auth.030 report"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]>" + document(SWAP), "DOCTYPE"),
        (document(SWAP.replace("PHYS", "<a>" * 300)), "limit of 256 levels"),
    ],
    ids=["old", "new", "SFTR", "empty envelope", "DTD", "deep"],
)
def test_other_xml_is_refused_as_what_it_is(command, text, cause):
    done = command("reconcile", text)
    assert done.returncode == 2
    assert cause in done.stderr.decode()


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (report(EURIBOR_6M, action="Nw"), 'its action, "Nw", is not one of New'),
        ("<Rpt/>", "holds 0 elements"),
        ("<Rpt><New/></Rpt>", "it has no CmonTradData"),
        (report(EURIBOR_6M, {DELIVERY: "POST"}), 'TxData/DlvryTp is "POST", and not one of CASH'),
        (report(EURIBOR_6M, {UPI: [FORWARD, NDF]}), f'Id is both "{FORWARD}" and "{NDF}"'),
        (report(EURIBOR_6M, floating(2, "EURI", "six", "MNTH")), '"six", and not a number'),
        (report({"CtrctData/PdctId/UnqPdctIdr": FORWARD}), "where auth.030 has elements"),
    ],
)
def test_a_damaged_trade_is_reported_by_its_line_and_stops_no_other(command, damaged, cause):
    done = command("reconcile", document(SWAP, damaged, SWAP))
    first, bad, last = answers(done)
    assert (first["verdict"], last["verdict"], done.returncode) == ("agrees", "agrees", 1)
    assert bad["source"].startswith("in.xml:3")
    assert cause in bad["problems"][0]["message"]


def test_a_file_that_is_cut_short_keeps_what_was_answered(command, tmp_path):
    done = command("reconcile", document(SWAP, SWAP, SWAP)[:-200], "-o", "out.csv")
    assert b"in.xml:4: it is cut short, in the trade that starts on line 4. 2 trades" in done.stderr
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig"))))
    assert [(each["Source"], each["Verdict"]) for each in rows] == [
        ("in.xml:2 UTI1", "agrees"),
        ("in.xml:3 UTI1", "agrees"),
        ("in.xml:4", "unchecked"),
    ]
    assert done.returncode == 1


def test_a_break_names_the_field_both_values_and_the_right_upi(verdict):
    found = verdict(EURIBOR_6M, {CFI: "SRCCSP"}, floating(2, "EURI", 3, "MNTH", "EUR-EURIBOR"))
    assert found["differences"] == [{"field": "ReferenceRateTermValue", "trade": 3, "record": 6}]
    assert found["expected"] == "QZCBMKRX88GF"


@pytest.mark.parametrize(
    "parts",
    [
        pytest.param([EURIBOR_6M, floating(2, "EURI", 2, "QURT")], id="quarters"),
        pytest.param([EURIBOR_6M, floating(2, "EURI", 1, "EXPI")], id="no period"),
        pytest.param([EURIBOR_6M, floating(2, "EURI", name="Euro Interbank Offered")], id="name"),
        pytest.param([EURIBOR_6M, notionals("EUR", "XXX"), {CFI: "SRXXXX"}], id="fillers"),
        pytest.param([EURIBOR_6M, kind("CURR", "SWAP")], id="filed under currencies"),
        pytest.param([EURIBOR_6M, option("CALL", "BERM")], id="cancellable"),
        pytest.param([EURIBOR_6M, {f"{UNDERLIER}/ISIN": "EU0009652791"}], id="the rate's ISIN"),
        pytest.param([kind("INTR", "SWAP"), SOFR, {UPI: "QZXQ4R16245X"}], id="a rate's family"),
        pytest.param([kind("INTR", "SWPT"), SOFR, option("CALL"), {UPI: SWAPTION}], id="swaption"),
        pytest.param([FX_OPTION, option("CALL")], id="a call on either currency"),
        pytest.param([FX_OPTION, option("OTHR", ["EURO", "ASIA"])], id="other"),
        pytest.param(
            [
                kind("CURR", "FORW"),
                notionals("USD", "EUR"),
                PHYSICAL,
                {UPI: FORWARD, "CtrctData/SttlmCcy/Ccy": "USD"},
            ],
            id="delivered",
        ),
    ],
)
def test_what_a_report_leaves_in_doubt_raises_no_alarm(verdict, parts):
    assert verdict(*parts)["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("parts", "field"),
    [
        ([EURIBOR_6M, CASH], "DeliveryType"),
        ([EURIBOR_6M, {CFI: "SRCDSP"}], "ClassificationType"),
        ([EURIBOR_6M, floating(2, "ESTR", 6, "MNTH")], "ReferenceRate"),
        ([EURIBOR_6M, kind("INTR", "FRAS")], "InstrumentType"),
        ([EURIBOR_6M, kind("EQUI", "SWAP")], "AssetClass"),
        ([FX_OPTION, option("CALL"), {"TxData/Optn/CallAmt": ("EUR", 1)}], "OptionType"),
        ([FX_OPTION, option("PUTO", "AMER")], "OptionExerciseStyle"),
        (
            [kind("INTR", "SWPT"), {UPI: SWAPTION, f"{UNDERLIER}/UnqPdctIdr/Id": "QZLD2DP407JN"}],
            "UnderlyingInstrumentUPI",
        ),
    ],
)
def test_what_a_report_states_is_compared(verdict, parts, field):
    assert [each["field"] for each in verdict(*parts)["differences"]] == [field]


def test_an_otc_isin_is_checked_in_place_of_a_upi(verdict):
    attributes = CONTRACT["Attributes"]
    pair = attributes["NotionalCurrency"], attributes["OtherNotionalCurrency"]
    forward = kind("CURR", "FORW") | {"CtrctData/PdctId/ISIN": CONTRACT["ISIN"]["ISIN"]}
    assert verdict(forward, notionals(*pair))["verdict"] == "agrees"
    assert verdict(forward, notionals(pair[0], "ZAR"))["verdict"] == "differs"


def test_the_isin_of_a_listed_option_is_neither_a_upi_nor_its_underlier(verdict, answer):
    listed = kind("EQUI", "OPTN") | APPLE | {"CtrctData/PdctId/ISIN": "DE000C6EV0A9"}
    assert verdict(listed)["verdict"] == "missing"
    assert [each["code"] for each in answer(listed, option("CALL"), CASH)["problems"]] == ["no_upi"]


@pytest.mark.parametrize(
    ("parts", "upi"),
    [
        ([kind("INTR", "SWAP"), SOFR], SOFR_SWAP),
        ([kind("INTR", "SWPT"), SOFR, option("CALL")], SWAPTION),
        ([kind("CURR", "FORW"), notionals("USD", "EUR"), PHYSICAL], FORWARD),
        ([kind("CURR", "FORW"), notionals("USD", "BRL"), CASH], NDF),
        ([FX_OPTION, {UPI: None, "TxData/Optn/CallAmt": ("USD", 1)}, option("CALL")], EUR_PUT),
    ],
)
def test_resolve_gives_the_upi_where_the_report_says_enough(answer, parts, upi):
    assert answer(*parts)["record"]["Identifier"]["UPI"] == upi


def test_a_cfi_that_does_not_fit_the_product_gets_a_notice(answer):
    forward = kind("CURR", "FORW") | notionals("EUR", "USD") | PHYSICAL
    assert answer(forward, {CFI: "JFXXFP"})["notices"] == []
    (notice,) = answer(forward, {CFI: "JFRXFP"})["notices"]
    assert notice["message"] == """The trade's CFI is "JFRXFP", and this product's is JFTXFP"""


def steps(*amounts):
    periods = [
        {"UadjstdFctvDt": f"{2030 + at}-01-01", "Amt": {"Amt": ("EUR", each)}}
        for at, each in enumerate(amounts)
    ]
    return {"TxData/NtnlAmt/FrstLeg/SchdlPrd": periods[::-1]}


CDS = kind("CRDT", "SWAP") | {DELIVERY: "OPTL", "TxData/Cdt/Snrty": "SBOD"}
BRENT = {"BasePdct": "NRGY", "SubPdct": "OILP", "AddtlSubPdct": "BRNT"}


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([EURIBOR_6M, steps(100, 80, 60)], {"NotionalSchedule": "Amortizing"}),
        ([EURIBOR_6M, steps("100", "100.00")], {"NotionalSchedule": "Constant"}),
        ([EURIBOR_6M, {CFI: "SRCISP"}], {"NotionalSchedule": "Accreting"}),
        ([EURIBOR_6M, fixed(1, "EXPI")], {"UseCase": "Fixed_Float_Zero_Coupon"}),
        ([kind("INTR", "SWAP"), SOFR, fixed(1, "EXPI")], {"UseCase": "Fixed_Float_OIS"}),
        (
            [kind("INTR", "SWAP"), SOFR, floating(2, "SOFR", 3, "MNTH", "CME Term SOFR")],
            {"UseCase": "Fixed_Float", "ReferenceRate": "USD-SOFR CME Term"},
        ),
        (
            [EURIBOR_6M, kind("CURR", "SWAP"), notionals("USD", "EUR")],
            {"UseCase": "Cross_Currency_Fixed_Float", "ReferenceRate": "EUR-EURIBOR"},
        ),
        (
            [
                kind("INTR", "OPTN"),
                notionals("EUR"),
                floating(1, "EURI", 3, "MNTH"),
                option("PUTO"),
            ],
            {"UseCase": "CapFloor", "OptionType": "PUTO"},
        ),
        (
            [
                FX_OPTION,
                option("CALL"),
                {"TxData/Optn/BrrrLvls/Sngl/Dcml": "1.2", "CtrctData/SttlmCcy/Ccy": "USD"},
            ],
            {"UseCase": "Barrier_Option"},
        ),
        (
            [
                kind("CURR", "FORW"),
                notionals("USD", "CNY"),
                CASH,
                {"CtrctData/SttlmCcy/Ccy": "USD", "CtrctData/PlcOfSttlm": "HK"},
            ],
            {"UseCase": "Non_Standard", "PlaceofSettlement": "Hong Kong"},
        ),
        (
            [kind("EQUI", "SWAP"), APPLE, CASH, {CFI: "SESVXC"}, floating(2, "SOFR", 1, "DAIL")],
            {"UseCase": "Parameter_Return_Variance_Single_Name"},
        ),
        (
            [kind("EQUI", "OPTN"), {f"{UNDERLIER}/Bskt/Id": "B1"}, option("CALL", "ASIA"), CASH],
            {"UseCase": "Basket", "ValuationMethodorTrigger": "Asian"},
        ),
        (
            [
                kind("COMM", "SWAP"),
                CASH,
                {f"{UNDERLIER}/Indx/Nm": "OIL-BRENT-ICE"},
                {"TxData/Cmmdty/Nrgy/Oil": BRENT},
            ],
            {"UseCase": "Swap", "AdditionalSubProduct": "BRNT"},
        ),
    ],
)
def test_the_terms_and_then_the_cfi_say_which_product_it_is(answer, parts, expected):
    found = answer(*parts)
    assert found["problems"] == []
    stated = found["record"]["Header"] | found["record"]["Attributes"]
    assert {name: stated.get(name) for name in expected} == expected


@pytest.mark.parametrize(
    "parts",
    [
        [kind("INTR", "SWAP"), notionals("EUR", "EUR"), PHYSICAL],
        [EURIBOR_6M, kind("INTR", "OTHR")],
        [EURIBOR_6M, floating(2, "EURI")],
        [kind("EQUI", "SWAP"), APPLE, CASH],
        [CDS, {f"{UNDERLIER}/Indx/Nm": "CDX.NA.IG", "TxData/Cdt/Srs": 45}],
    ],
    ids=["no legs", "other", "no term", "no trigger", "no index term"],
)
def test_resolve_gives_no_upi_where_the_report_says_too_little(answer, parts):
    assert answer(*parts)["status"] == "rejected"


@pytest.mark.conformance
def test_every_sample_report_is_read_as_one_sound_trade(dsb, library):
    folder = dsb.parent / "samples" / "auth030"
    done = run("reconcile", folder, "--library", library)
    count = len(list(folder.iterdir()))
    assert (done.returncode, done.stderr.decode()) == (0, f"{count} trades: {count} missing\n")
