import io
import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from upi_gen.formats.encoding import open_text
from upi_gen.formats.json.entries import json_entries
from upi_gen.formats.json.text import DEEPEST_NESTING, LONGEST_REQUEST, JsonError, dumps, loads

VALUES = [{"a": 'x, "y" ]}'}, {"b": [1, {"c": "Côte"}]}, {"d": {}}]


def read(data, name="in.json"):
    """Each entry's source, and its value or the code of its problem."""
    data = data.encode() if isinstance(data, str) else data
    found = []
    for source, line, text in json_entries(open_text(io.BufferedReader(io.BytesIO(data))), name):
        try:
            found.append(
                (source, loads(text, first_line=line) if isinstance(text, str) else text.code)
            )
        except JsonError as error:
            found.append((source, error.problem.code))
    return found


def values(data, name="in.json"):
    return [value for _, value in read(data, name)]


def as_lines(items):
    return "".join(json.dumps(item, ensure_ascii=False) + "\n" for item in items)


LAYOUTS = {
    "lines": as_lines(VALUES),
    "lines with blanks": "\n \n" + as_lines(VALUES).replace("\n", "\n\n"),
    "one-line array": json.dumps(VALUES, ensure_ascii=False),
    "indented array": json.dumps(VALUES, indent=2, ensure_ascii=False),
    "array of lines": "[\n" + ",\n".join(as_lines(VALUES).splitlines()) + "\n]\n",
    "array opened on its first item": "[" + ",\n".join(as_lines(VALUES).splitlines()) + "]",
    "indented objects": "\n".join(json.dumps(item, indent=2) for item in VALUES),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_layout_encoding_and_line_end_gives_the_same_requests(layout, encoding, line_end):
    assert values(LAYOUTS[layout].replace("\n", line_end).encode(encoding)) == VALUES


def test_a_source_is_the_line_in_the_file_or_the_place_in_the_array():
    assert [source for source, _ in read('\n{"a":1}\n\n{"a":2}\n')] == ["in.json:2", "in.json:4"]
    assert [source for source, _ in read('[{"a":1},{"a":2}]')] == ["in.json#1", "in.json#2"]


@pytest.mark.parametrize(
    "bad", ["not json", '{"a": ', '{"a": "open', "[1, 2", '{"a": NaN}', "{", "}"]
)
@pytest.mark.parametrize("place", [0, 1])
def test_a_broken_line_costs_no_other_line_its_answer(bad, place):
    lines = ['{"a": 1}', '{"a": 2}']
    expected = [{"a": 1}, {"a": 2}]
    lines.insert(place, bad)
    expected.insert(place, "invalid_json")
    assert values("\n".join(lines), "<stdin>") == expected


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_comment_above_any_layout_costs_no_request_its_answer(layout):
    found = read(f"\n// Monday's trades\n{LAYOUTS[layout]}")
    assert found[0] == ("in.json:2", "invalid_json")
    assert [value for _, value in found[1:]] == VALUES


def test_an_indented_array_is_read_under_the_name_of_json_lines_too():
    assert values(LAYOUTS["indented array"], "in.jsonl") == VALUES
    assert values(f"[\n{LAYOUTS['lines']}", "in.jsonl") == ["invalid_json", *VALUES]


def test_a_broken_item_costs_no_other_item_its_answer():
    text = '[{"a": 1, "a": 2}, {"a": tru}, 7, {"a": 3}]'
    assert values(text) == ["duplicate_key", "invalid_json", 7, {"a": 3}]


def test_an_array_that_is_cut_off_says_so():
    assert values('[{"a": 1},\n {"a": 2}') == [{"a": 1}, {"a": 2}, "invalid_json"]


def test_a_fault_is_placed_by_its_line_in_the_file():
    with pytest.raises(JsonError, match="line 12, column 7"):
        loads('{\n "a": x}', first_line=11)


@pytest.mark.parametrize(
    "text", ['{"a":1,"a":1}', '{"x":{"a":"1:2","a":3}}', '{"a":1,"\\u0061":"\\u003a"}']
)
def test_a_duplicate_key_is_refused(text):
    assert values(text) == ["duplicate_key"]


@pytest.mark.parametrize("number", ["123456789012345678", "0.123456789012345678", "1.10", "1" * 40])
def test_a_number_keeps_every_digit(number):
    assert loads(f"[{number}]") == [Decimal(number)]
    assert dumps(loads(f"[{number}]")) == f"[{number}]".encode()


@pytest.mark.parametrize("number", ["1" * 5000, "1e" + "9" * 30])
def test_a_number_too_long_to_read_is_a_problem(number):
    assert values(f'{{"a": {number}}}') == ["invalid_json"]


def test_limits_refuse_one_request_and_keep_the_next():
    deep = '{"a":' * (DEEPEST_NESTING + 1) + "1" + "}" * (DEEPEST_NESTING + 1)
    long = json.dumps({"a": "x" * 3 * LONGEST_REQUEST})
    found = read(f'{deep}\n{long}\n{{"a": 1}}\n', "in.jsonl")
    assert found == [
        ("in.jsonl:1", "nested_too_deeply"),
        ("in.jsonl:2", "request_too_large"),
        ("in.jsonl:3", {"a": 1}),
    ]


def test_an_array_may_be_far_longer_than_one_request():
    items = [{"n": index, "padding": "x" * 5000} for index in range(1500)]
    assert values(json.dumps(items)) == items


@pytest.mark.parametrize("indent", [None, 2])
def test_the_dsbs_wrappers_are_opened(indent):
    post = {"requestContext": {"record": 1}, "record": VALUES[0]}
    page = {"query": "x", "totalResults": 3, "records": VALUES, "responseCode": 200}
    assert read(json.dumps(post, indent=indent)) == [("in.json:1", VALUES[0])]
    assert values(json.dumps([post, page], indent=indent)) == [VALUES[0], *VALUES]
    text = json.dumps(page, indent=indent, ensure_ascii=False)
    assert read(text.encode("cp1252"))[1] == ("in.json:1#2", VALUES[1])


def test_a_page_may_have_a_record_on_each_line():
    assert values(f'{{"records": {LAYOUTS["array of lines"]}}}') == VALUES


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("before", ["", '{"a": 1}\n'])
def test_a_full_page_may_be_longer_than_one_request(indent, before):
    items = [{"n": index, "padding": "x" * 3500} for index in range(1000)]
    before = before and json.dumps({"a": 1}, indent=indent) + "\n"
    found = values(before + json.dumps({"pageNum": 1, "records": items}, indent=indent))
    assert found == [{"a": 1}] * bool(before) + items


def test_a_wrapper_hides_no_duplicate_key_and_a_bad_record_costs_no_other_its_answer():
    assert values('{"record": {"a": 1}, "record": {"a": 2}}') == ["duplicate_key"]
    assert values('{"records": [{"a": 1, "a": 2}, {"a": 3}]}') == ["duplicate_key", {"a": 3}]


@pytest.mark.parametrize(
    "value",
    [
        {"Header": {}, "record": {}},
        {"record": {}, "records": []},
        {"records": 7},
        {"status": "issued", "record": {}, "problems": []},
    ],
)
def test_what_only_looks_like_a_wrapper_stays_whole(value):
    assert values(json.dumps(value)) == [value]


@given(st.text('[]{}",:\\1a \n', max_size=30))
def test_any_text_gives_entries_and_raises_nothing(text):
    assert read(text) or not text.strip("[] \n")
