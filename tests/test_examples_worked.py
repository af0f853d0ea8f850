"""Each worked example gives the values that its source states."""

import pytest

from codegen.examples import ABSENT
from tests.worked_examples import answer_of, examples, starter_reference
from upi_gen import catalog, resolve
from upi_gen.products import PRODUCTS


def place(row):
    return f"{row.file}, line {row.line}"


def value_at(wire, keys):
    for key in keys:
        if isinstance(wire, list):
            wire = {str(index): each for index, each in enumerate(wire)}
        wire = wire.get(key, ABSENT) if isinstance(wire, dict) else ABSENT
    return wire


def stated(findings):
    return sorted((each.code, each.path, each.message) for each in findings)


def given(findings):
    return sorted((each["code"], each["path"], each["message"]) for each in findings)


@pytest.mark.parametrize("name", examples())
def test_an_example_gives_the_answer_that_its_source_states(name):
    example = examples()[name]
    answer = answer_of(example)
    assert given(answer["problems"]) == stated(example.problems), place(example.row)
    for notice in example.notices:
        assert stated([notice])[0] in given(answer["notices"]), place(notice.row)
    for expected in example.values:
        assert value_at(answer, expected.keys) == expected.value, place(expected.row)


def test_every_product_has_an_example_that_todays_templates_accept():
    reference = starter_reference()
    for name in PRODUCTS:
        record = resolve(catalog.example(name), reference, strict=True).unwrap().record
        assert record.attributes.product is catalog.load(name)


def test_a_caller_may_change_the_example_that_it_is_given():
    product = catalog.load("Credit.Swap.Index")
    catalog.example(product)["Attributes"]["Underlying"].clear()
    assert catalog.example(product) == examples()[product.name].request
