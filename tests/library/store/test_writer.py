"""Records that go in by pattern, in batches and on a second thread are stored as any others are."""

import json
import random
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.libraries import (
    FORWARD,
    RECORDS,
    SOFR_SWAP,
    Shelf,
    assert_sound,
    changed,
    code,
    lines,
    many,
)
from tests.support.samples import draws
from upi_gen.formats.json.text import dumps, loads
from upi_gen.library.store import outlines, writer
from upi_gen.library.store.blocks import Block, Sample, restored
from upi_gen.reference import product_key


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(outlines, "_WORTH_A_PATTERN", 1)
    monkeypatch.setattr(writer, "_WORTH_A_THREAD", 1)


LAYOUTS = {
    "compact": lambda record: dumps(record).decode(),
    "spaced": json.dumps,
    "indented": lambda record: json.dumps(record, indent=2),
    "escaped slashes": lambda record: json.dumps(record).replace("/", "\\/"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_line_like_one_that_was_parsed_is_split_without_parsing(layout):
    first, second = (each | {"CFI": [{"A": [{"B": None}]}]} for each in many(2))
    splitter, write = outlines.Splitter(), LAYOUTS[layout]
    splitter.learning(write(first), first)
    outline, values = splitter.quickly(write(second))
    assert outline.filled(values) == second


def test_no_line_passes_for_a_known_one_unless_it_parses_to_the_same():
    rng, splitter, passed = random.Random(4), outlines.Splitter(), 0
    line = json.dumps(RECORDS[SOFR_SWAP])
    splitter.learning(line, RECORDS[SOFR_SWAP])
    for _ in range(5000):
        at = rng.randrange(len(line))
        spoilt = line[:at] + rng.choice('"\\{}[],:0-.e \t\0\udce9') + line[at + rng.randrange(2) :]
        if known := splitter.quickly(spoilt):
            assert known[0].filled(known[1]) == loads(spoilt)
            passed += 1
    assert 500 < passed < 4000


TEXTS = st.text(st.sampled_from('a1 %s"\\\t\n\0\x7fé/:'), max_size=4)
NUMBERS = st.sampled_from([0, 1, -7, Decimal("1.0"), Decimal("1.50"), Decimal("1E+2")])
VALUES = st.recursive(
    TEXTS | NUMBERS | st.booleans() | st.none(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXTS, inner, max_size=2),
    max_leaves=5,
)


@settings(max_examples=draws(200))
@given(VALUES, st.sampled_from(["UPI", "InstRefDataReporting"]), st.data())
def test_any_record_comes_back_whole_and_has_the_key_that_a_request_would(attributes, level, data):
    first = {"Header": {"Level": level}, "Attributes": attributes}
    sample = Sample(1, dumps(first).decode())
    values = [dumps(data.draw(TEXTS | NUMBERS | st.lists(TEXTS))).decode() for _ in sample.values]
    block = Block(sample, [0], [[sample.values[0], *values[1:]]])
    record = sample.outline.filled(block.rows[0])
    (changes,) = block.changes()
    assert dumps(restored(f"{dumps(first).decode()}\n{changes}")) == dumps(record)
    assert list(block.keys()) == [product_key(record)]


def test_a_fault_or_a_missing_code_is_seen_among_many_sound_records(shelf):
    records = list(many(100))
    records[40]["Attributes"]["DeliveryType"] = "OPTL"
    records[70]["Identifier"]["UPI"] = ""
    records[90]["Attributes"]["ReferenceRateTermValue"] = True
    assert shelf.add(records) == {"files": 1, "new": 99, "faulty": 2, "unreadable": 1}
    assert sorted(shelf.reported()) == [
        ("download:41", "not_in_list", True),
        ("download:71", "unreadable_line", False),
        ("download:91", "not_an_integer", True),
    ]


def test_versions_in_any_order_and_any_files_leave_the_same_records_and_index(tmp_path):
    rng = random.Random(4)
    versions = [
        changed(upi, UPI=code(n), LastUpdateDateTime=f"202{year}-01-01", ShortName=f"Year{year}")
        for n in range(40)
        for year, upi in enumerate([SOFR_SWAP, FORWARD, SOFR_SWAP][: 1 + n % 3])
    ]
    latest = {each["Identifier"]["UPI"]: each for each in versions}
    for trial in range(4):
        order = rng.sample(versions * 2, 2 * len(versions))
        shelf = Shelf(tmp_path / str(trial))
        with shelf.library:
            shelf.add(lines(order[: 30 * trial]))
            shelf.add(order[30 * trial :])
            assert shelf.held() == latest
            for year in range(3):
                assert shelf.found(f"year{year}") == list(map(code, range(year, 40, 3)))
        assert_sound(shelf.path, 40)
