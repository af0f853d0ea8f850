"""A blotter in JSON: flat objects, whose keys are its headings."""

import json

import pytest

from tests.support.blotters import SWAP, SWAP_ATTRIBUTES, checked, resolved
from tests.support.commands import EXAMPLES, invoke

ROW = json.dumps(SWAP)
LAYOUTS = ["{}\n{}\n", "[{},\n{}]"]


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "rows.json"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_later_row_may_bring_a_new_key(layout, tmp_path):
    path = saved(tmp_path, layout.format(ROW, json.dumps(SWAP | {"Book": 7})))
    assert [(row["Book"], row["CFI"]) for row in checked(path)] == [("", "SRCCSP"), ("7", "SRCCSP")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_damaged_first_row_costs_no_other_row_its_answer(layout, tmp_path):
    damaged, sound = resolved(saved(tmp_path, layout.format(ROW.replace("}", ",}"), ROW)))
    assert "at line 1" in damaged["problems"][0]["message"]
    assert sound["record"]["Attributes"] == SWAP_ATTRIBUTES


def test_the_parts_of_a_damaged_first_request_are_not_taken_for_rows(tmp_path):
    request = json.dumps(json.loads((EXAMPLES / "forward.json").read_text("utf-8")))
    damaged, sound = resolved(saved(tmp_path, f"{request[:-1]},}}\n{request}\n"))
    assert (damaged["problems"][0]["code"], sound["status"]) == ("invalid_json", "derived")


def test_nan_is_an_empty_cell_and_infinity_is_refused(tmp_path):
    rows = [SWAP | {"OptionType": float(each)} for each in ("nan", "inf")]
    empty, infinite = resolved(saved(tmp_path, json.dumps(rows)))
    assert (empty["record"]["Attributes"], empty["notices"]) == (SWAP_ATTRIBUTES, [])
    assert "JSON has no Infinity" in infinite["problems"][0]["message"]


def test_a_code_page_is_assumed_with_a_warning_unless_it_is_named(tmp_path):
    text = json.dumps([SWAP | {"Desk": "Заявки"}], ensure_ascii=False, indent=1)
    path = saved(tmp_path, text, "cp1251")
    assert "line 10 is not UTF-8" in invoke("resolve", path).stderr
    named = invoke("resolve", path, "--encoding", "cp1251", "--format", "csv")
    assert "Заявки" in named.stdout_bytes.decode()
    assert "Warning" not in named.stderr
