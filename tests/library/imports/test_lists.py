"""Reference data: names, alternative IDs and proprietary indices."""

import gzip

import pytest

from tests.support.libraries import BOND, BOND_NAME, DOWNLOAD, resolved, write
from tests.support.requests import ISIN, LEI, problems, record, request, underlier

MAPPINGS = f"source,id,isin\nCUSIP,459200101,{ISIN}\nsedol,2005973,{ISIN}\n"
GLEIF = (
    '"LEI","Entity.LegalName","Entity.LegalName.xmllang","Entity.LegalAddress.City"\r\n'
    f'"{LEI}","Société ""Générale"", S.A.","fr","Paris\r\nCedex"\r\n'
)


def equity_forward(source, identifier):
    terms = {"ReturnorPayoutTrigger": "Spreadbets", "DeliveryType": "CASH"}
    product = "Equity.Forward.Price_Return_Basic_Performance_Single_Name"
    return request(product, underlier(source, identifier), terms)


@pytest.mark.parametrize(
    ("content", "identifier", "name"),
    [
        (gzip.compress(GLEIF.encode()), LEI, 'Société "Générale", S.A.'),
        (f"lei,name\n{LEI},A Bank\n", LEI, "A Bank"),
        (f"A register,,\n,,\nFirm Name,Number,LEI\nA Bank,1,{LEI}\n", LEI, "A Bank"),
        (f"isin,name\n{ISIN},IBM\n", ISIN, "IBM"),
        (f"isin,name\n{ISIN},\n", ISIN, ""),
        (f"Our list\n\nName ; Desk ; ISIN\n IBM ;7; {ISIN.lower()}\n;;\n", ISIN, "IBM"),
        (f"isin\tname\r\n{ISIN}\tNestlé\r\n".encode("utf-16"), ISIN, "Nestlé"),
    ],
)
def test_a_list_gives_names(shelf, content, identifier, name):
    assert shelf.library.name(identifier) is None
    assert shelf.add(content) == {"files": 1, "names": 1}
    assert shelf.library.name(identifier) == name


def test_a_list_that_is_not_unicode_is_read_with_a_remark_or_as_told(shelf):
    path = write(shelf.folder / "names", f"isin,name\n{ISIN},Škoda Plzeň\n".encode("cp1250"))
    shelf.load(path)
    assert "Windows-1252" in str(shelf.findings[0])
    shelf.library.import_files(path, encoding="cp1250")
    assert shelf.library.name(ISIN) == "Škoda Plzeň"


def test_a_listed_name_outranks_a_learnt_one_unless_it_is_empty(shelf):
    shelf.add(f"isin,name\n{BOND},\n")
    shelf.load(DOWNLOAD)
    assert shelf.library.name(BOND) == BOND_NAME
    shelf.add(f"isin,name\n{BOND},OAT 2052\n{BOND},\n")
    shelf.load(DOWNLOAD)
    assert shelf.library.name(BOND) == "OAT 2052"


def test_an_alternative_id_resolves_to_its_isin_and_name(shelf):
    assert problems(equity_forward("SEDOL", "2005973"), shelf.library)[0][0] == "no_mapping"
    shelf.add(MAPPINGS)
    shelf.add(f"isin,name\n{ISIN},IBM\n")
    derived = record(equity_forward("SEDOL", "2005973"), shelf.library)
    assert derived["Attributes"]["UnderlyingInstrumentISIN"] == ISIN
    assert derived["Derived"]["UnderlierName"] == "IBM"


def test_allow_sources_narrows_the_sources_in_every_worker(shelf):
    shelf.add(MAPPINGS)
    sources = ("CUSIP", "459200101"), ("SEDOL", "2005973"), ("ISIN", ISIN)
    requests = [equity_forward(*each) for each in sources]
    given = resolved(shelf.path, requests, "--allow-sources", "SEDOL", "--jobs", 2)
    assert [each["status"] for each in given] == ["rejected", "derived", "derived"]
    assert given[0]["problems"][0]["code"] == "source_not_permitted"


def test_a_security_master_gives_all_its_ids_and_names_and_says_what_it_passed_over(shelf):
    counts = shelf.add(
        "ISIN,Name,CUSIP,SEDOL,FIGI,LEI,Issuer Name,Sector\n"
        f"{ISIN},IBM,459200101,2005973,BBG000BLNNH6,{LEI},IBM Corp,Tech\n"
        f"{BOND},OAT,,2005974,,,,State\n"
    )
    assert counts == {"files": 1, "names": 3, "mappings": 3, "unreadable": 1}
    ids = ("CUSIP", "459200101"), ("SEDOL", "2005973"), ("FIGI", "BBG000BLNNH6")
    assert [shelf.library.isin(*each) for each in ids] == [ISIN] * 3
    assert list(map(shelf.library.name, (ISIN, LEI, BOND))) == ["IBM", "IBM Corp", "OAT"]
    passed_over, wrong = map(str, shelf.findings)
    assert passed_over.endswith('passed over: "Sector"')
    assert wrong.endswith("the check digit of the SEDOL 2005974 is wrong")


def test_a_changed_mapping_is_taken_and_reported(shelf):
    shelf.add(MAPPINGS)
    shelf.add(MAPPINGS + f"CUSIP,459200101,{BOND}\n")
    assert shelf.library.isin("CUSIP", "459200101") == BOND
    assert shelf.reported() == [("download:4", "import_remark", True)]


def test_indices_are_checked_only_once_a_list_is_loaded(shelf):
    assert shelf.library.index_classes("11423-BCRIHGDU") is None
    shelf.add("index,asset_class\n11423-BCRIHGDU,credit\n11423-BCRIHGDU,Equity\n")
    assert sorted(shelf.library.index_classes("11423-BCRIHGDU")) == ["Credit", "Equity"]
    assert list(shelf.library.index_classes("another")) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("isin,name\nUS4592001015,IBM", "check digit"),
        ("isin,name\n459200101,IBM", "not an ISIN"),
        (f"isin,name\n{ISIN},IBM, Inc.", "2 cells, and this row 3"),
        ("lei,name\n5.493E+19,A Bank", "not an LEI"),
        (f"source,id,isin\nTICKER,IBM,{ISIN}", "not one of FIGI"),
        (f"source,id,isin\nFIGI,,{ISIN}", "its id is empty"),
        (f"source,id,isin\nCUSIP,37833100,{ISIN}", "Has it lost a leading zero?"),
        (f"source,id,isin\nCUSIP,4.59E+08,{ISIN}", "is not a CUSIP"),
        (f"source,id,isin\nRIC,#REF!,{ISIN}", "its id is a spreadsheet's error"),
        (f"isin,name\n{ISIN},#N/A", "its name is a spreadsheet's error"),
        ("index,asset_class\nHOUSE,Shares", "not one of Commodities"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(shelf, content, cause):
    assert shelf.add(content) == {"files": 1, "unreadable": 1}
    assert shelf.reported() == [("download:2", "unreadable_line", False)]
    assert cause in str(shelf.findings[0])


@pytest.mark.parametrize("heading", ["isin,lei,name", "isin,name,name"])
def test_a_heading_that_can_be_read_in_two_ways_is_refused(shelf, heading):
    assert shelf.add(f"{heading}\n{ISIN},{LEI},IBM") == {"unreadable": 1}
    assert shelf.library.name(ISIN) is None
