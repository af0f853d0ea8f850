"""FpML documents: where their trades are, what is refused, and where each value stood."""

import csv
import io
import zipfile

import pytest

from tests.formats.fpml_documents import CONFIRMATION, document, exchanged, instrument, tag, trade
from tests.support.commands import EXAMPLES, answers, run
from upi_gen import resolve_fpml
from upi_gen.formats import FileError

EXAMPLE = EXAMPLES / "trades.xml"


def forward(first="EUR", second="USD"):
    return tag("fxSingleLeg", exchanged(first, second), tag("valueDate", "2026-09-01"))


def names(found):
    return [each["record"] and each["record"]["Derived"]["UnderlierName"] for each in found]


def place(answer, heading):
    return next(
        (each["path"], each["line"]) for each in answer["read"] if each["heading"] == heading
    )


def test_a_document_is_a_path_or_its_bytes_or_its_text_or_a_file():
    text = EXAMPLE.read_text(encoding="utf-8")
    with EXAMPLE.open("rb") as file:
        forms = [EXAMPLE, str(EXAMPLE), text.encode(), text.replace("UTF-8", "UTF-16"), file]
        found = [names(resolve_fpml(each, profile="market")) for each in forms]
    assert found == [["EUR-EURIBOR", "BRL USD"]] * len(forms)


def test_python_gives_what_the_command_writes():
    done = run("resolve", EXAMPLE, "--profile", "market", "--explain")
    assert resolve_fpml(EXAMPLE, profile="market", explain=True) == answers(done)


def test_each_trade_of_an_event_is_read_in_any_view():
    trades = (
        trade(forward(second=currency), name=name)
        for name, currency in (("oldTrade", "USD"), ("newTrade", "GBP"))
    )
    view = "http://www.fpml.org/FpML-5/recordkeeping"
    text = document(tag("novation", *trades), root="nonpublicExecutionReport", namespace=view)
    assert names(resolve_fpml(text)) == ["EUR USD", "EUR GBP"]


@pytest.mark.parametrize(
    "text",
    [
        tag("envelope", tag("trade/name", "not FpML"), document(trade(forward()))),
        tag("dataDocument", trade(forward()), fpmlVersion="5-10"),
        document(trade(forward()))
        .replace("<", "<f:")
        .replace("<f:/", "</f:")
        .replace("ns=", "ns:f="),
        trade(forward()).replace("<trade>", f'<trade xmlns="{CONFIRMATION}">'),
    ],
    ids=["in an envelope", "with no namespace", "with a prefix", "a bare trade"],
)
def test_fpml_is_found_however_it_is_wrapped(text):
    assert names(resolve_fpml(text)) == ["EUR USD"]


def test_an_extension_is_not_taken_for_the_element_of_its_name():
    extended = forward().replace(
        "<valueDate>", '<nonDeliverableSettlement xmlns="urn:x"/><valueDate>'
    )
    (found,) = resolve_fpml(document(trade(extended)))
    assert found["record"]["Header"]["UseCase"] == "Forward"


def test_a_strategy_gives_an_answer_for_each_part():
    inner = tag("strategy", tag("productType", "Hedge"), forward(second="JPY"))
    parts = tag("strategyComponentIdentifier/tradeId", "P1"), forward(), "\n", inner
    found = resolve_fpml(document(trade(tag("strategy", *parts))))
    assert names(found) == ["EUR USD", "EUR JPY"]
    assert [each["source"] for each in found] == ["<document>:2 T1", "<document>:3 T1"]


def test_a_message_that_only_names_its_trade_gets_a_reason():
    text = document(tag("termination/tradeIdentifier/tradeId", "T9"), root="executionAdvice")
    (found,) = resolve_fpml(text)
    assert found["source"] == "<document>:2 T9"
    assert "states no trade's terms" in found["problems"][0]["message"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            document(trade(forward()), namespace="http://www.fpml.org/2007/FpML-4-4"),
            "this is FpML 4.4, and only FpML 5 is read",
        ),
        (tag("FIXML/trade"), "its root is <FIXML>, in no namespace"),
        ("<!DOCTYPE a []>" + document(trade(forward())), "it has a DOCTYPE"),
        (document(trade(forward()))[:-30], "it is cut short"),
        ("nowhere.xml", "nowhere.xml: No such file"),
    ],
)
def test_a_document_that_cannot_be_read_says_what_it_is(text, said):
    with pytest.raises(FileError, match=said):
        resolve_fpml(text)


@pytest.mark.parametrize("gap", [0, 70_000])
def test_like_trades_each_have_their_own_places(gap):
    spread = trade(forward()).replace("<exchangedCurrency2>", "\n<exchangedCurrency2>")
    found = resolve_fpml("\n\n" + document(spread, "\n" * gap + spread), explain=True)
    path = "trade/fxSingleLeg/exchangedCurrency2/paymentAmount/currency"
    assert [place(each, "Ccy 2") for each in found] == [(path, 5), (path, 7 + gap)]


def test_a_leg_is_numbered_in_its_path():
    swap, _ = resolve_fpml(EXAMPLE, explain=True)
    path, line = place(swap, "Float Index 2")
    assert path.startswith("trade/swap/swapStream[2]/")
    assert "floatingRateIndex" in EXAMPLE.read_text(encoding="utf-8").splitlines()[line - 1]


def test_a_sheet_has_each_trades_file_and_id(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        for name in "ab":
            archive.writestr(f"{name}.xml", document(trade(forward(), trade_id=name.upper())))
    done = run("resolve", "day.zip", "--format", "csv", cwd=tmp_path)
    rows = list(csv.DictReader(io.StringIO(done.stdout.decode())))
    assert [(row["File"][-5:], row["Trade ID"], row["CFI"]) for row in rows] == [
        ("a.xml", "A", "JFTXFP"),
        ("b.xml", "B", "JFTXFP"),
    ]


@pytest.mark.parametrize(("code", "scheme"), [("AAPL.O", "RIC"), ("037833100", "CUSIP")])
def test_a_drafted_question_is_answered_by_a_profile(code, scheme, tmp_path):
    share = instrument("underlyer/singleUnderlyer/equity", code, scheme)
    (tmp_path / "in.xml").write_text(document(trade(tag("varianceSwap/varianceLeg", share))))
    run("profile", "in.xml", "--profile", "market", "-o", "firm.toml", cwd=tmp_path)
    draft = (tmp_path / "firm.toml").read_text()
    assert "Trade ID" not in draft
    answered = draft.replace(f'# "{code}" = "?"', f'"{code}" = "US0378331005"')
    (tmp_path / "firm.toml").write_text(answered)
    (found,) = resolve_fpml(tmp_path / "in.xml", profile=tmp_path / "firm.toml")
    assert found["record"]["Attributes"]["UnderlyingInstrumentISIN"] == "US0378331005"


@pytest.mark.conformance
def test_every_public_sample_gives_an_answer_or_a_reason(dsb):
    folder = dsb.parent / "samples" / "fpml"
    found = answers(run("resolve", folder, "--profile", "market"))
    assert len({each["source"].split(".xml:")[0] for each in found}) == len([*folder.iterdir()])
    assert all(each["record"] or each["problems"] for each in found)
    assert not [
        each for each in found for one in each["problems"] if one["code"] == "unreadable_row"
    ]
