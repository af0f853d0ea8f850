"""Our answers against the DSB's templates, on requests that are made from those templates."""

from collections import defaultdict
from functools import cache

import pytest
from returns.result import Success

from tests.building import problems
from tests.mutations import mutants, nodes, pointer, replaced
from tests.sampling import Sampler, with_identifier
from tests.templates import TODAY, Drawing, branches, request_templates
from upi_gen import resolve, to_json
from upi_gen.catalog import product_of, products
from upi_gen.products import PRODUCTS
from upi_gen.wire.kinds import Kind, ListOf
from upi_gen.wire.shape import OneOf, allowed

pytestmark = pytest.mark.conformance

LAUNCH = "2023-10"
HEADERS = sorted({entry.header for entry in PRODUCTS.values() if entry.header[3] == "UPI"})
DRAWS = 4
"""Requests for each template, at the least."""
PATIENCE = 60
"""Draws down one branch before it counts as out of reach."""

every_product = pytest.mark.parametrize("header", HEADERS, ids=".".join)


@cache
def sampler():
    return Sampler()


def template_of(dsb, release, header):
    found = [each for each in request_templates(dsb, release) if (*each.header.values(),) == header]
    return found[0] if found else None


@cache
def explored(template):
    """Answers to requests down every branch of a template, and the branches with no valid one."""
    sampler().rng.seed(str(template))
    product = product_of({"Header": template.header})
    answers, reached, out_of_reach = [], set(), []
    for branch in [*[()] * DRAWS, *branches(template.schema)]:
        for _ in range(0 if branch and branch in reached else PATIENCE):
            drawing = Drawing(template, branch, sampler(), product)
            if not template.admits(drawing.request):
                continue
            result = resolve(drawing.request, sampler().reference, strict=template.release == TODAY)
            answers.append((drawing.request, result))
            if isinstance(result, Success):
                reached |= drawing.taken
                break
        else:
            out_of_reach += [] if branch in reached else [branch]
    return answers, [branch for branch in out_of_reach if branch not in reached]


def accepted(template):
    answers, _ = explored(template)
    return [(each, result.unwrap()) for each, result in answers if isinstance(result, Success)]


def documented_refusals(request):
    """The rules of Rules v5 §2.2 and §3, and our rulings, that a template cannot express."""
    attributes = request["Attributes"]
    blocks = attributes.get("UnderlyingAssetClass", {})
    for block in [attributes, *blocks.values()]:
        is_pair = block.get("UnderlierIDSource") == "CCY"
        field = "UnderlierID" if is_pair else "NotionalCurrency"
        if field in block and block[field] == block.get(f"Other{field}"):
            place = block.get("PlaceofSettlement")
            if block[field] != "CNY" or place is None:
                yield "identical_currencies"
            elif place != "Hong Kong":
                yield "place_of_settlement"
        first = block.get("Underlying", {}).get("UnderlierType", {})
        if "OtherUnderlying" in block and first.get("UnderlierIDSource") in ("COIDX", "PROP"):
            yield "index_with_other_leg"
        if block.get("Underlying") in ({}, {"UnderlyingAssetType": {}}):
            yield "nothing_chosen"
    if "SettlementCurrency" in blocks.get("Foreign_Exchange", ()):
        yield from ["delivery_must_be_cash"] * (attributes["DeliveryType"] != "Cash")
    if "OptionExerciseStyle" in attributes and "OptionType" not in attributes:
        yield "missing_field"


@every_product
def test_what_a_template_admits_is_accepted_unless_a_documented_rule_refuses_it(dsb, header):
    for release in (TODAY, LAUNCH):
        template = template_of(dsb, release, header)
        for request, result in explored(template)[0] if template else ():
            found = [] if isinstance(result, Success) else result.failure().problems
            assert {each.code for each in found} == set(documented_refusals(request)), request


@every_product
def test_valid_requests_reach_every_branch_but_an_empty_underlier(dsb, header):
    _, out_of_reach = explored(template_of(dsb, TODAY, header))
    empty = [("without", key) for key in ("Underlying", "UnderlierType", "SingleName")]
    assert [branch for branch in out_of_reach if branch[-1] not in empty] == []


@every_product
def test_each_record_follows_the_newest_template_that_admits_it(dsb, header):
    today = template_of(dsb, TODAY, header)
    for template in filter(None, [today, template_of(dsb, LAUNCH, header)]):
        for _, answer in accepted(template):
            wire = with_identifier(to_json(answer.record), "QZXQ4R16245X")
            versions = [each.version for each in today.records if each.admits(wire)]
            assert versions[:1] == [wire["TemplateVersion"]], today.records[0].errors(wire)


def test_an_old_request_is_said_to_be_retired_just_when_todays_template_refuses_it(dsb):
    values = set()
    for launch in request_templates(dsb, LAUNCH):
        today = template_of(dsb, TODAY, tuple(launch.header.values()))
        for request, answer in accepted(launch):
            retired = [notice for notice in answer.notices if notice.code == "retired_input"]
            assert bool(retired) != today.admits(request)
            strictly = problems(request, sampler().reference, strict=True)
            assert strictly == [("retired_input", notice.path) for notice in retired]
            values.update(notice.message.split('"')[1] for notice in retired)
    assert values == {"EQIDX", "RIC", "Total Return", "OPTL"}


def distinct_mutants(template):
    """Each mutation of each field of each branch, once. The commodity tree is only sampled."""
    done = set()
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
        for mutant in mutants(request) if new else ():
            if mutant.path.removesuffix("/Colour").lower() in new:
                yield mutant


@every_product
def test_a_mutation_that_the_template_refuses_is_refused_at_its_path(dsb, header):
    template = template_of(dsb, TODAY, header)
    kinds = set()
    for kind, path, request in distinct_mutants(template):
        if not template.admits(request):
            kinds.add(kind)
            found = problems(request, sampler().reference, strict=True)
            emptied = kind == "dropped" and ("nothing_chosen", path.rpartition("/")[0]) in found
            assert emptied or path in [at for _, at in found], (kind, path, found, request)
    assert kinds >= {"added", "dropped", "retyped", "misspelt key", "misspelt value"}


def test_strict_accepts_nothing_that_todays_templates_refuse(dsb):
    own = Sampler(seed=1)
    for product in (each for each in products() if each.header in HEADERS):
        template = template_of(dsb, TODAY, tuple(product.header))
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
def test_our_fields_and_their_code_lists_are_exactly_the_templates(dsb, header):
    template = template_of(dsb, TODAY, header)
    theirs = by_path(listed_by_template(template.schema["properties"]["Attributes"]))
    assert by_path(listed_by_us(product_of({"Header": template.header}).shape)) == theirs


def isins_in_requests_and_records(template):
    """Each accepted request with an ISIN's place in it, and its record with that ISIN's place."""
    for request, answer in accepted(template):
        wire = with_identifier(to_json(answer.record), "QZXQ4R16245X")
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
