"""Each worked example gives the values that its source states, and its whole answer is pinned."""

from collections.abc import Mapping

import pytest

from codegen.examples import ABSENT
from tests.support.worked_examples import answer_of, examples, is_worded, place, starter_reference
from upi_gen import resolve
from upi_gen.pipeline import catalog
from upi_gen.products import PRODUCTS


def value_at(wire, keys):
    for key in keys:
        if isinstance(wire, list):
            wire = {str(index): each for index, each in enumerate(wire)}
        wire = wire.get(key, ABSENT) if isinstance(wire, dict) else ABSENT
    return wire


def assert_among(stated, given):
    here = [each for each in given if (each["code"], each["path"]) == (stated.code, stated.path)]
    assert any(is_worded(each["message"], stated.message) for each in here), (
        f"{place(stated.row)}: not among {given}"
    )


def outline(wire, indent=""):
    """JSON as indented lines, which are easier to read against a document."""
    for key, value in wire.items():
        if key == "Header":
            yield f"{indent}{key}: {' : '.join(value.values())}"
        elif key in ("problems", "notices"):
            for each in value:
                yield f"{indent}{key[:-1]} {each['code']} at {each['path'] or 'the top'}"
                yield f"{indent}  {each['message']}"
                yield from [f"{indent}  hint: {each['hint']}"] if each["hint"] else []
        elif key == "record":
            yield from outline(value or {}, indent)
        elif isinstance(value, Mapping):
            yield f"{indent}{key}"
            yield from outline(value, f"{indent}  ")
        else:
            yield f"{indent}{key}: {value}"


def assert_as_its_source_states(example, answer):
    assert len(answer["problems"]) == len(example.problems), (
        f"{place(example.row)}: {answer['problems']}"
    )
    for stated in example.problems:
        assert_among(stated, answer["problems"])
    for stated in example.notices:
        assert_among(stated, answer["notices"])
    for expected in example.values:
        assert value_at(answer, expected.keys) == expected.value, place(expected.row)


@pytest.mark.parametrize("name", examples(), ids=str)
def test_an_answer_is_as_pinned(name, snapshot):
    answer = answer_of(examples()[name])
    assert "\n".join(outline(answer)) == snapshot
    assert_as_its_source_states(examples()[name], answer)  # Which no new snapshot can satisfy.


def test_every_product_has_an_example_that_todays_templates_accept():
    reference = starter_reference()
    for name in PRODUCTS:
        strict = not catalog.load(name).retired
        record = resolve(catalog.example(name), reference, strict=strict).unwrap().record
        assert record.attributes.product is catalog.load(name)


def test_a_caller_may_change_the_example_that_it_is_given():
    product = catalog.load("Credit.Swap.Index")
    catalog.example(product)["Attributes"]["Underlying"].clear()
    assert catalog.example(product) == examples()[product.name].request
