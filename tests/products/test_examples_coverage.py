"""Every rule row of the spec has a worked example that exercises it."""

import re
from functools import cache
from string import Formatter

from returns.result import Success

from codegen.model import Part as SpecPart
from codegen.tables import read_table
from tests.support.worked_examples import (
    ROOT,
    answer_of,
    examples,
    is_worded,
    place,
    reference_of,
    rows_taken,
    spec,
)
from upi_gen import normalize, validate
from upi_gen.pipeline import catalog
from upi_gen.pipeline.explanation import replay
from upi_gen.wire.faults import Faults
from upi_gen.wire.inspection import inspect
from upi_gen.wire.layout import Choice, Part

BEYOND_A_TABLE = {
    *("not_an_object", "not_a_request", "wrong_class", "no_parent"),
    *("value_from_library", "value_in_library", "underlier_not_checked", "precedent_gone"),
    "retired_twin",
}
"""These need more than a header and its attributes: a call from Python, or an issued record."""
FOR_A_RATE_TO_COME = [
    "iso_rate ISOReferenceRate rate",
    "iso_rates ISOOtherLegReferenceRate other_rate",
]
"""Every rate of today has an ISO name, so only a new release's can need shortening."""


def watched(part, layout, watch):
    """A layout whose rules tell `watch` their row, their arguments and their result."""

    def wrapped(calls, rules):
        def wrap(row, rule):
            def call(*arguments):
                result = rule(*arguments)
                watch(row, arguments, result)
                return result

            return call

        pairs = zip(calls, rules, strict=True)
        return tuple(each._replace(rule=wrap(call.row, each.rule)) for call, each in pairs)

    def branch(rows, own):
        fields = tuple(
            field._replace(type=watched(row.type, field.type, watch))
            if isinstance(row.type, SpecPart)
            else field
            for row, field in zip(rows, own.fields, strict=True)
        )
        checks, steps = wrapped(part.checks, own.checks), wrapped(part.steps, own.steps)
        return own._replace(fields=fields, checks=checks, steps=steps)

    if isinstance(layout, Choice):
        return Choice(tuple(map(branch, part.branches.values(), layout.branches)))
    return branch(part.fields, layout) if isinstance(layout, Part) else layout


@cache
def valid_examples():
    results = ((each, validate(each.request, reference_of(each))) for each in examples().values())
    return [(each, result.unwrap()) for each, result in results if isinstance(result, Success)]


def unexercised(table, exercised):
    """Of the tables of this name at every level. A row that only takes another away is left out."""
    rows = []
    for path in (ROOT / "spec").glob(f"**/{table}"):
        columns = path.read_text(encoding="utf-8").partition("\n")[0].replace(",", " ")
        rows += read_table(ROOT / "spec", path.relative_to(ROOT / "spec").as_posix(), columns)
    done = {place(row) for row in exercised}
    return [
        f"{place(row)}: {' '.join(filter(None, list(row.cells.values())[:4]))}"
        for row in rows
        if place(row) not in done and (row.cells.get("rule", "-") or row.cells.get("template"))
    ]


def findings():
    return [each for example in examples().values() for each in example.problems + example.notices]


def checks_that_fire(example):
    """The rows of the checks that find what the example expects to be found."""
    expected = {each.code for each in example.problems + example.notices}
    fired = []

    def watch(row, _, finding):
        fired.extend([row] if finding and finding.code in expected else [])

    product, attributes = catalog.load(example.product.name), example.request["Attributes"]
    faults = Faults(strict=False)
    faults.check(product.shape, attributes, "/Attributes")
    layout = watched(example.product.part, product.layout, watch)
    inspect(layout, attributes, "/Attributes", faults, reference_of(example))
    return fired


def steps_that_change(example, valid):
    changing = []

    def watch(row, arguments, result):
        count = len(row.names("on"))
        changing.extend([row] if (result if count > 1 else (result,)) != arguments[:count] else [])

    layout = watched(example.product.part, valid.request.product.layout, watch)
    list(replay(layout, valid.request, valid.reference))
    return changing


def test_every_check_fires_in_an_example():
    expecting = [each for each in examples().values() if each.problems or each.notices]
    fired = [row for example in expecting for row in checks_that_fire(example)]
    assert unexercised("checks.csv", fired) == []


def test_every_normalization_changes_an_example():
    changing = [row for each in valid_examples() for row in steps_that_change(*each)]
    assert unexercised("normalizations.csv", changing) == []


def test_every_derivation_is_taken_by_an_example():
    taken = [
        row
        for _, valid in valid_examples()
        for row in rows_taken(normalize(valid).unwrap().request, valid.reference)
    ]
    left = [each.partition(": ")[2] for each in unexercised("derivations.csv", taken)]
    assert left == FOR_A_RATE_TO_COME


def test_every_wording_is_expected_by_an_example():
    def is_expected(row):
        pieces = Formatter().parse(row["message"])
        wording = "".join(text + "*" * bool(name) for text, name, _, _ in pieces)
        kinds = {*spec().vocabulary.lists, *spec().vocabulary.scalars}
        fields = set(row.names("fields"))
        return any(
            each.code == row["code"]
            and is_worded(each.message, wording)
            and (each.path.rpartition("/")[2] in fields or fields <= kinds)
            for each in findings()
        )

    assert unexercised("wordings.csv", filter(is_expected, spec().vocabulary.wordings)) == []


def test_every_retirement_is_named_in_the_answer_to_an_example():
    expecting = [
        each
        for each in examples().values()
        if any(found.code.startswith("retired_") for found in each.problems + each.notices)
    ]
    answers = map(answer_of, expecting)
    hints = {each["hint"] for answer in answers for each in answer["problems"] + answer["notices"]}
    rows = spec().vocabulary.retirements.values()
    named = [row for row in rows if f"Use {row['successor']}" in hints]
    assert unexercised("retirements.csv", named) == []


def test_every_code_that_the_pipeline_gives_is_expected_by_an_example():
    package = ROOT / "upi_gen"
    modules = [
        path
        for each in ("*.py", "wire/*.py", "pipeline/*.py", "rules/**/*.py")
        for path in package.glob(each)
    ]
    source = "".join(path.read_text(encoding="utf-8") for path in modules)
    given = set(re.findall(r'"(\w+)"', source)) & spec().vocabulary.messages.keys()
    values = (each for example in examples().values() for each in example.values)
    of_parents = {each.value for each in values if each.keys[-1] == "code"}
    assert given - {each.code for each in findings()} - of_parents == BEYOND_A_TABLE
