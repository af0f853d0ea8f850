"""Our answers against the DSB's templates, on requests that are made from those templates."""

import random
from collections import defaultdict
from functools import cache

import pytest
from returns.result import Success

from tests.support.mutations import mutants, nodes, pointer, replaced
from tests.support.refusals import documented_refusals
from tests.support.requests import problems
from tests.support.samples import Sampler, with_identifier
from tests.support.templates import FLAT, TODAY, Drawing, branches, request_templates
from upi_gen import resolve, to_json
from upi_gen.pipeline.catalog import load, product_of, products
from upi_gen.products import PRODUCTS
from upi_gen.wire.kinds import Kind, ListOf
from upi_gen.wire.shape import OneOf, allowed

pytestmark = pytest.mark.conformance

LAUNCH = "2023-10"
DRAWS = 4
"""Requests for each template, at the least."""
PATIENCE = 5000
"""Draws down one branch before it counts as out of reach."""
REFUSED_BRANCHES = [
    *(("without", key) for key in ("Underlying", "UnderlierType", "SingleName")),
    ("is", ""),
]
"""An empty underlier and a blank seniority. Other draws come upon them, and see them refused."""

every_product = pytest.mark.parametrize("name", PRODUCTS)


@cache
def sampler():
    return Sampler()


def template_of(dsb, name, release=None):
    """A product's request template: today's, or for the flat layout the last that it had."""
    entry = PRODUCTS[name]
    templates = request_templates(dsb, release or (FLAT if entry.without else TODAY))
    stem = ".".join(["Request", *entry.header])
    return next((each for each in templates if each.path.stem == stem), None)


def templates_of(dsb, name):
    return filter(None, [template_of(dsb, name), template_of(dsb, name, LAUNCH)])


def is_worth_reaching(template, branch):
    """At OTC ISIN level few draws are valid, so the commodity tree is followed to its top only."""
    in_tree = any(str(step).endswith("BaseProduct") for step in branch[:-2])
    deep = in_tree and template.header["Level"] != "UPI"
    delivered = template.header["UseCase"] == "NDF" and branch[-1] == ("is", "PHYS")
    return branch[-1] not in REFUSED_BRANCHES and not deep and not delivered


@cache
def explored(template):
    """Answers to requests down every branch of a template, and the branches with no valid one."""
    sampler().rng.seed(str(template))
    product = product_of({"Header": template.header})
    wanted = [branch for branch in branches(template.schema) if is_worth_reaching(template, branch)]
    answers, reached = [], set()
    for branch in [*[()] * DRAWS, *wanted]:
        for _ in range(0 if branch and branch in reached else PATIENCE):
            drawing = Drawing(template, branch, sampler(), product)
            if not template.admits(drawing.request):
                continue
            result = resolve(drawing.request, sampler().reference, strict=template.release == TODAY)
            answers.append((drawing.request, result))
            if isinstance(result, Success):
                reached |= drawing.taken
                break
    return answers, [branch for branch in wanted if branch not in reached]


def accepted(template):
    answers, _ = explored(template)
    return [(each, result.unwrap()) for each, result in answers if isinstance(result, Success)]


def as_issued(answer):
    """The record with the identifier that only the DSB can give it."""
    return with_identifier(to_json(answer.record), "QZXQ4R16245X")


def test_we_have_a_product_for_each_template(dsb):
    ours = [template_of(dsb, name) for name in PRODUCTS]
    theirs = [*request_templates(dsb, TODAY), *request_templates(dsb, FLAT)]
    assert sorted(ours, key=str) == sorted(theirs, key=str)


@every_product
def test_what_a_template_admits_is_accepted_unless_a_documented_rule_refuses_it(dsb, name):
    for template in templates_of(dsb, name):
        for request, result in explored(template)[0]:
            found = set() if isinstance(result, Success) else result.failure().problems
            codes, expected = {each.code for each in found}, documented_refusals(request)
            # A field that cannot be read keeps the rules on it from running.
            unreadable = expected & {"missing_field", "not_in_list"}
            assert unreadable <= codes <= expected if unreadable else codes == expected, request


@every_product
def test_valid_requests_reach_every_branch(dsb, name):
    assert explored(template_of(dsb, name))[1] == []


@every_product
def test_each_record_follows_the_newest_template_that_admits_it(dsb, name):
    records = template_of(dsb, name).records
    for template in templates_of(dsb, name):
        for _, answer in accepted(template):
            wire = as_issued(answer)
            versions = [each.version for each in records if each.admits(wire)]
            assert versions[:1] == [str(wire["TemplateVersion"])], records[0].errors(wire)


@every_product
def test_every_derived_value_fits_the_code_set_that_any_template_has_for_it(dsb, issued, name):
    """A product's own template may leave open a field for which another has a list."""
    template = template_of(dsb, name)
    code_sets = derived_code_sets(dsb)
    for _, answer in accepted(template):
        derived = to_json(answer.record)["Derived"]
        assert len(derived["ShortName"]) <= 35
        for field, value in derived.items():
            if field in code_sets and value not in NO_ONE_NAME and not is_an_index(name, field):
                in_records = (each["Derived"].get(field) == value for each in issued)
                assert value in code_sets[field] or (field in CFI_WORDS and any(in_records))


CFI_WORDS = ("UnderlyingAssetType", "CFIOptionStyleandType")
"""Issued records have two values of these that are in no template's list."""
NO_ONE_NAME = ("Multiple Indices",)


def is_an_index(name, field):
    """Only a cap or a floor has a rate in the field for an index."""
    return field == "ISOUnderlyingInstrumentIndex" and "CapFloor" not in name


@cache
def derived_code_sets(dsb):
    found = defaultdict(set)
    for request in request_templates(dsb, TODAY):
        for field, schema in (
            request.records[0].schema["properties"]["Derived"]["properties"].items()
        ):
            found[field].update(schema.get("enum", ()))
    return {field: values for field, values in found.items() if values}


def test_a_field_that_is_left_out_takes_its_templates_default_with_a_notice(dsb):
    taken = 0
    for template in request_templates(dsb, TODAY):
        schema = template.schema["properties"]["Attributes"]
        schema = schema.get("oneOf", [schema])[0]
        defaults = {
            name: field["default"]
            for name, field in schema["properties"].items()
            if "default" in field and name not in schema["required"]
        }
        for request, answer in accepted(template) if template.header["Level"] != "UPI" else ():
            left_out = {name: defaults[name] for name in defaults.keys() - request["Attributes"]}
            assert left_out.items() <= to_json(answer.record)["Attributes"].items()
            noticed = {each.path for each in answer.notices if each.code == "default_applied"}
            assert noticed == {f"/Attributes/{name}" for name in left_out}
            taken += len(left_out)
    assert taken > 200


def test_an_old_request_is_said_to_be_retired_just_when_todays_template_refuses_it(dsb):
    values = set()
    for launch in request_templates(dsb, LAUNCH):
        today = template_of(dsb, product_of({"Header": launch.header}).name)
        for request, answer in accepted(launch):
            retired = [notice for notice in answer.notices if notice.code == "retired_input"]
            assert bool(retired) != today.admits(request)
            strictly = problems(request, sampler().reference, strict=True)
            assert strictly == [("retired_input", notice.path) for notice in retired]
            values.update(notice.message.split('"')[1] for notice in retired)
    assert values >= {"EQIDX", "RIC", "Total Return", "OPTL"}


def distinct_mutants(template):
    """Each kind of mutation of each field of each branch. The commodity tree is only sampled."""
    done, rng = set(), random.Random(str(template))
    for request, _ in accepted(template):
        places = {
            pointer(keys): (*keys, value.get("UnderlierIDSource"))
            for keys, value in nodes(request)
            if isinstance(value, dict)
        }
        fields = {
            pointer(keys): (places.get(pointer(keys[:-1])), *keys[-1:])
            for keys, _ in nodes(request)
            if len(done) < 100 or not any(str(key).endswith("BaseProduct") for key in keys[:-1])
        }
        new = {path.lower() for path, field in fields.items() if field not in done}
        done.update(fields.values())
        alike = defaultdict(list)
        for mutant in mutants(request) if new else ():
            if mutant.path.removesuffix("/Colour").lower() in new:
                alike[mutant.kind, mutant.path].append(mutant)
        for (kind, _), group in alike.items():
            yield from group if kind == "out of range" else [rng.choice(group)]


def points_to(kind, path, code, at):
    """A dropped key that was one of several choices is missed at the object that offers them."""
    holder = path.rpartition("/")[0]
    missed = ("nothing_chosen", "retired_layout", "no_term_of_contract", "term_not_stated")
    if kind == "dropped" and (code in missed or "/Underlying/UnderlyingInstrument" in path):
        return at.startswith(holder)
    return at == path


@every_product
def test_a_mutation_that_the_template_refuses_is_refused_at_its_path(dsb, name):
    template = template_of(dsb, name)
    kinds = set()
    for kind, path, request in distinct_mutants(template):
        if not template.admits(request):
            kinds.add(kind)
            found = problems(request, sampler().reference, strict=template.release == TODAY)
            assert any(points_to(kind, path, *each) for each in found), (kind, path, found, request)
    assert kinds >= {"added", "dropped", "retyped", "misspelt key", "misspelt value"}


def test_strict_accepts_nothing_that_todays_templates_refuse(dsb):
    own = Sampler(seed=1)
    for product in products():
        template = template_of(dsb, product.name, TODAY)
        for _ in range(30):
            request = own.draw(product, retired=True)
            assert problems(request, own.reference, strict=True) or template.admits(request)


def listed_by_template(schema, path=""):
    for branch in schema.get("oneOf", ()):
        yield from listed_by_template(branch, path)
    for key, inner in schema.get("properties", {}).items():
        yield from listed_by_template(inner, f"{path}/{key}")
    yield path, schema.get("items", schema).get("enum", ())


def listed_by_us(shape, path=""):
    if isinstance(shape, OneOf):
        for branch in shape.branches:
            yield from listed_by_us(branch, path)
    elif isinstance(shape, Kind):
        yield path, allowed(shape.item if isinstance(shape, ListOf) else shape)
    elif not shape.retired:
        yield path, ()
        for member in shape.members:
            yield from listed_by_us(member.shape, f"{path}/{member.name}")


def by_path(lists):
    values = defaultdict(set)
    for path, listed in lists:
        values[path].update(listed)
    return values


@every_product
def test_our_fields_and_their_code_lists_are_exactly_the_templates(dsb, name):
    template = template_of(dsb, name)
    theirs = by_path(listed_by_template(template.schema["properties"]["Attributes"]))
    ours = by_path(listed_by_us(load(name).shape))
    assert ours.keys() == theirs.keys()
    for path, values in theirs.items():
        # The flat templates name code lists that have since been replaced by longer ones.
        grown = template.release == FLAT and len(values) > 300
        assert ours[path] >= values if grown else ours[path] == values - {""}, path


def isins_in_requests_and_records(template):
    """Each accepted request with an ISIN's place in it, and its record with that ISIN's place."""
    for request, answer in accepted(template):
        wire = as_issued(answer)
        for keys, holder in nodes(request):
            if isinstance(holder, dict) and holder.get("UnderlierIDSource") == "ISIN":
                places = [at for at, value in nodes(wire) if value == holder["UnderlierID"]]
                if len(places) == 1:
                    yield request, (*keys, "UnderlierID"), wire, places[0]


def test_other_stands_for_an_isin_just_where_the_record_template_allows_it(dsb):
    outcomes = set()
    for template in request_templates(dsb, TODAY):
        if template.header["Level"] == "UPI":
            for request, asked, wire, recorded in isins_in_requests_and_records(template):
                allows = template.records[0].admits(replaced(wire, recorded, "OTHER"))
                other = replaced(request, asked, "OTHER")
                assert (problems(other, sampler().reference) == []) == allows, other
                outcomes.add(allows)
    assert outcomes == {True, False}
