"""Reading the tables of worked examples."""

from decimal import Decimal

import pytest

from codegen.examples import ABSENT, read_examples
from codegen.tables import SpecError
from tests.support.worked_examples import spec

OPENING = """\
example,role,field,value,as
swap,product,,Rates.Swap.Fixed_Fixed,
,source,,templates,
,request,Attributes/NotionalCurrency,EUR,
,record,Derived/ShortName,NA/Swap Fxd Fxd EUR,
"""
REJECTED = ",problem,Attributes/DeliveryType,Must have property DeliveryType,missing_field\n"


@pytest.fixture
def read(tmp_path):
    def read(rows, encoding="utf-8", newline="\n"):
        (tmp_path / "spec" / "examples").mkdir(parents=True)
        table = tmp_path / "spec" / "examples" / "own.csv"
        table.write_text(OPENING + rows, encoding=encoding, newline=newline)
        return read_examples(tmp_path / "spec", spec())

    return read


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        ("EUR,", "EUR"),
        ("-12,", -12),
        ("0.5,", Decimal("0.5")),
        ("TRUE,", True),
        ("037833100,", "037833100"),
        ("459200101,text", "459200101"),
        (",text", ""),
        ("EUR; USD,list", ["EUR", "USD"]),
        (",empty", {}),
        (",absent", ABSENT),
    ],
)
def test_a_cell_is_read_in_its_form(read, cells, value):
    found = read(f",record,Attributes/DeliveryType,{cells}\n")["swap"].values[-1].value
    assert (found, type(found)) == (value, type(value))


def test_a_table_may_be_saved_by_a_spreadsheet(read):
    example = read(",,,,\n  \n,note,,§ and é\n", encoding="utf-8-sig", newline="\r\n")["swap"]
    assert example.note == "§ and é"


def test_an_example_like_another_takes_its_request_and_reference_data_and_leaves_it_alone(read):
    examples = read(
        ",name,US4592001014,IBM,\n"
        "dollars,like,,swap,\n,source,,templates,\n,name,US4592001014,Big Blue,\n"
        ",request,Attributes/NotionalCurrency,USD,\n,answer,status,derived,\n"
    )
    swap, dollars = examples.values()
    assert dollars.request == {**swap.request, "Attributes": {"NotionalCurrency": "USD"}}
    assert swap.request["Attributes"] == {"NotionalCurrency": "EUR"}
    assert swap.reference.names == {"US4592001014": "IBM"}
    assert [each.keys for each in dollars.values] == [("status",)]


def test_a_first_row_with_several_products_makes_an_example_for_each(read):
    examples = read(
        "bare,product,,Rates.Swap.Basis; Rates.Swap.Basis_OIS,\n,source,,templates,\n" + REJECTED
    )
    assert {name: each.request["Header"]["UseCase"] for name, each in examples.items()} == {
        "swap": "Fixed_Fixed",
        "bare [Rates.Swap.Basis]": "Basis",
        "bare [Rates.Swap.Basis_OIS]": "Basis_OIS",
    }


@pytest.mark.parametrize(
    ("rows", "line", "column", "reason"),
    [
        (",requst,Attributes/DeliveryType,CASH,", 6, "role", "did you mean 'request'"),
        (",request,Attributes/Delivery,CASH,", 6, "field", "did you mean 'DeliveryType'"),
        (",request,Attributes//DeliveryType,CASH,", 6, "field", "one / between"),
        (",request,Attributes/DeliveryType,,", 6, "value", "cannot be empty"),
        (",request,Attributes/DeliveryType,CASH,txt", 6, "as", "did you mean 'text'"),
        (",request,Attributes/DeliveryType,CASH,absent", 6, "value", "has no value"),
        (",request,Attributes/DeliveryType,,absent", 6, "field", "no DeliveryType to take out"),
        (",request,Attributes/NotionalCurrency/Basket,,empty", 6, "field", "already has a value"),
        (",source,,A rumour,", 6, "value", "no name in sources.csv"),
        (",strict,,no,", 6, "value", "leaves this cell empty"),
        (",problem,,Oh dear,missing", 6, "as", "unknown code"),
        (",problem,,Oh dear,inferred", 6, "as", "is a notice, not a problem"),
        (",index,My index,Equities,", 6, "value", "did you mean 'Equity'"),
        (",stored,QZ000000001K,swap,", 6, "value", "rests on itself"),
        (",amended,QZ000000001K/Derived/ShortName,x,", 6, "field", "unknown stored UPI"),
        ("swap,like,,swap,", 6, "example", "duplicate 'swap'"),
        ("next,source,,templates,", 6, "role", "first row"),
        ("next,product,,Rates.Swap.Bases,", 6, "value", "did you mean 'Rates.Swap.Basis'"),
        ("next,like,,swop,", 6, "value", "did you mean 'swap'"),
        ("next,like,,;,", 6, "value", "names nothing"),
        ("next,like,,swap,\n" + REJECTED, 6, "example", "needs a source"),
        ("next,like,,swap,\n,source,,templates,", 6, "example", "expects nothing"),
        (
            "Rates.Swap.Fixed_Fixed,like,,swap,\n,source,,templates,\n" + REJECTED,
            8,
            "role",
            "valid",
        ),
        ("Rates.Swap.Basis,like,,swap,\n,source,,templates,\n" + REJECTED, 6, "value", "starter"),
        (REJECTED + "next,like,,swap,\n,stored,QZ000000001K,swap,", 8, "value", "is rejected"),
    ],
)
def test_a_bad_row_is_refused_with_its_file_line_and_column(read, rows, line, column, reason):
    place = rf"^spec/examples/own.csv, line {line}, column \d \({column}\): "
    with pytest.raises(SpecError, match=f"{place}.*{reason}"):
        read(rows)
