"""The one XML reader: what it yields, where it says that a fault is, and what it never does."""

from io import BytesIO

import pytest

from upi_gen.formats.xml.reader import Document, XmlError, local_name
from upi_gen.formats.xml.text import is_xml

TRADE = "<trade>\n<id>Société</id>\n</trade>\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def document(text):
    return Document(BytesIO(text if isinstance(text, bytes) else text.encode()), "in.xml")


def saved(text, encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'.encode(encoding)


def trades(text):
    return [
        (line, "".join(each.itertext()).strip()) for line, each in document(text).elements("trade")
    ]


def failure(text):
    """The error, and how many trades came before it."""
    count = 0
    with pytest.raises(XmlError) as caught:
        for _ in document(text).elements("trade"):
            count += 1
    assert caught.value.read == count
    return str(caught.value)


def test_the_root_is_told_from_the_start_of_a_file_alone():
    stream = BytesIO(b'<!-- a --><p:book xmlns:p="urn:a" v="5-10">' + b"<a></b>" * 100_000)
    assert Document(stream, "in.xml").root == ("book", "urn:a", {"v": "5-10"})
    assert stream.tell() < 100_000


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_encoding_gives_the_same_trades(encoding):
    data = saved(f"<book>\n{TRADE * 3000}</book>", encoding)
    assert is_xml(data[:100])
    assert trades(data) == [(3 + 3 * at, "Société") for at in range(3000)]


def test_a_declaration_may_follow_empty_lines_or_wrongly_say_utf_16():
    text = f'\r\n\r\n<?xml version="1.0" encoding="utf-16"?>\r\n<book>{TRADE}</book>'
    assert trades(text) == [(4, "Société")]
    assert failure(text.replace("</id>", "</di>")).startswith("in.xml:5: ")


def test_lines_are_right_past_65535_whatever_looks_like_a_start_tag():
    decoys = "<!-- <trade> -->\n<a><![CDATA[<trade>]]></a>\n<tradeDate/>\n"
    text = f'<book xmlns:p="urn:a">{chr(10) * 70_000}{decoys}<p:trade\n\nid="1"/>\n{TRADE}</book>'
    assert trades(text) == [(70_004, ""), (70_007, "Société")]


def test_an_element_inside_a_chosen_one_is_part_of_it_and_the_root_may_be_chosen():
    assert trades("<trade>a<trade>b</trade>c</trade>") == [(1, "abc")]
    assert trades("<book><book>a</book><trade>b<book>c</book></trade></book>") == [(1, "bc")]


def test_a_trade_has_its_ancestors_and_what_came_before_is_freed():
    text = f"<book>{'<party/>' * 50_000}<new>{TRADE * 20_000}</new></book>"
    for at, (_, trade) in enumerate(document(text).elements("trade")):
        if at % 5000 == 4999:
            assert [local_name(each) for each in trade.iterancestors()] == ["new", "book"]
            assert trade.xpath("count(//*)") < 3000
    assert at == 19_999


@pytest.mark.parametrize("encoding", [*ENCODINGS, "utf-7", "shift_jis"])
@pytest.mark.parametrize("doctype", ['[<!ENTITY a "expanded">]', 'SYSTEM "{path}"', ""])
def test_a_doctype_is_refused_in_any_encoding(encoding, doctype, tmp_path):
    (path := tmp_path / "a.dtd").write_text('<!ENTITY a "expanded">')
    prolog = f"<!--{' ' * 70_000}--><!DOCTYPE book {doctype.format(path=path)}>"
    assert "has a DOCTYPE" in failure(saved(f"{prolog}<book><trade>&a;</trade></book>", encoding))


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (b"<id>R&D</id>", "not well-formed"),
        (b"<id>&nbsp;</id>", "nbsp"),
        (b"<id></di>", "mismatch"),
        (b"<id>\xe9t\xe9</id>", "not well-formed"),
        (b"<p:id/>", "prefix p"),
        (b"<a>" * 300 + b"</a>" * 300, "the limit of 256 levels"),
    ],
    ids=["ampersand", "entity", "tag", "byte", "prefix", "depth"],
)
def test_a_fault_is_told_by_its_line_after_the_trades_before_it(bad, cause):
    before, after = f"<book>\n{TRADE * 2}<trade>\n", f";\n</trade>{TRADE}</book>"
    message = failure(before.encode() + bad + after.encode())
    assert message.startswith("in.xml:9: ")
    assert cause in message
    assert message.endswith("in the trade that starts on line 8. 2 trades were read before that")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_is_cut_anywhere_says_so_and_how_many_trades_were_read(encoding):
    data = f"<book>{TRADE * 2}</book>".encode(encoding)
    for end in range(len(f"<book>{TRADE}".encode(encoding)), len(data)):
        message = failure(data[:end])
        assert "it is cut short" in message
        assert ("2 trades were" in message) == (
            data[:end].decode(encoding, "ignore").count("</trade>") == 2
        )


def test_documents_that_were_joined_are_not_read_as_the_first_alone():
    message = failure(f"<book>{TRADE}</book>\n" * 2)
    assert message.startswith("in.xml:5: it goes on after its root element")


@pytest.mark.parametrize(
    ("start", "filler", "what"),
    [
        ("<book><trade>", "<a/>", "a trade"),
        ("<book><trade>", f"<a>{'x' * 1000}</a>", "a trade"),
        ("<book><!--", "x" * 100, "a text, tag or comment"),
        ("<!--", "x" * 100, "a text, tag or comment"),
    ],
    ids=["tags", "bytes", "comment", "prolog"],
)
def test_what_is_too_large_to_hold_is_refused_before_its_end(start, filler, what):
    stream = BytesIO((start + filler * (12_000_000 // len(filler))).encode())
    with pytest.raises(XmlError, match=f"{what} is past the limit of"):
        list(Document(stream, "in.xml").elements("trade"))
    assert stream.tell() < 10_200_000


def test_there_is_no_limit_on_what_stands_between_trades():
    party = f"<party>{'x' * 1000}</party>"
    assert trades(f"<book>{party * 11_000}{TRADE}</book>") == [(1, "Société")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "there is nothing in it"),
        (b"Trade,Product\n", "not well-formed"),
        (b'<?xml version="1.0" encoding="klingon"?><a/>', '"klingon", is unknown'),
        (b'<?xml version="1.0" encoding="zlib"?><a/>', '"zlib", is unknown'),
    ],
)
def test_what_is_no_document_is_refused(data, cause):
    assert cause in failure(data)


@pytest.mark.conformance
def test_the_sample_reports_are_read_with_the_lines_that_an_editor_shows(dsb):
    paths = sorted((dsb.parent / "samples" / "auth030").glob("*.xml"))
    assert paths
    for path in paths:
        lines = path.read_bytes().split(b"\n")
        found = [line for line, _ in document(path.read_bytes()).elements("Rpt")]
        assert found == [at for at, line in enumerate(lines, 1) if b"<Rpt>" in line]


def test_a_stray_ampersand_is_not_taken_for_the_end_of_the_file():
    message = failure(f"<book>\n{TRADE}<trade>R&D</trade>\n{TRADE}</book>")
    assert message.startswith("in.xml:5: it is not well-formed")
