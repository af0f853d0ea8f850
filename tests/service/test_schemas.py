"""Our JSON schemas, against our own answers and against the DSB's templates."""

from functools import cache

import pytest
from jsonschema_rs import Draft4Validator, meta

from tests.products.test_templates import distinct_mutants, explored
from tests.support.libraries import RECORDS
from tests.support.mutations import mutants, nodes, replaced
from tests.support.samples import Sampler, draws, with_identifier
from tests.support.server import record_of
from tests.support.templates import FLAT, TODAY, request_templates
from upi_gen.description import schemas
from upi_gen.pipeline import catalog

PAIRS = [
    {"OptionType", "OptionExerciseStyle"},
    {"UnderlyingInstrumentIndexTermValue", "UnderlyingInstrumentIndexTermUnit"},
]


@cache
def ours(name):
    return Draft4Validator(schemas.schema_named(name))


def of_request(request):
    return ours(".".join(["Request", *request["Header"].values()]))


def of_record(record):
    return ours(".".join([*record["Header"].values(), f"V{record['TemplateVersion']}"]))


def test_every_schema_is_valid_draft_4():
    for name in schemas.names():
        meta.validate(schemas.schema_named(name))


def test_each_products_requests_and_records_meet_their_schemas():
    sampler = Sampler(seed=8)
    for product in catalog.products():
        for retired in (False, True) * draws(4):
            request = sampler.valid(product, retired=retired or bool(product.retired))
            if not (retired or product.retired):
                of_request(request).validate(request)
            record = with_identifier(record_of(request, sampler.reference), "QZXQ4R16245X")
            of_record(record).validate(record)


def test_no_schema_offers_one_branch_twice():
    """A record that fitted it would then fit two, which `oneOf` refuses."""
    for name in (each for each in schemas.names() if "Non_Standard" in each):
        for path, branches in nodes(schemas.schema_named(name)):
            if path[-1:] == ("oneOf",):
                assert len(set(map(repr, branches))) == len(branches), (name, path)


def test_a_record_with_a_field_added_or_retyped_is_refused():
    for record in RECORDS.values():
        record["Derived"].pop("CFI", None)
        assert of_record(record).is_valid(record)
        for kind, path, mutant in mutants(record):
            if kind in ("added", "misspelt key", "retyped") and path != "/TemplateVersion":
                assert not of_record(record).is_valid(mutant), (kind, path)


@pytest.mark.conformance
def test_the_names_are_those_of_the_dsbs_templates(dsb):
    files = [
        file for each in (TODAY, FLAT) for file in (dsb / "templates" / each).glob("*/*/*.json")
    ]
    ours, theirs = set(schemas.names()), {file.stem for file in files}
    assert ours <= theirs
    # Only the superseded record templates of OTC ISINs have no schema.
    assert all(".InstRefDataReporting.V" in name for name in theirs - ours)


def is_refused_by_a_ruling(request):
    """A few templates let through an empty underlier, or one field of a pair."""
    for _, holder in nodes(request):
        if isinstance(holder, dict) and any(len(pair & set(holder)) == 1 for pair in PAIRS):
            return True
    empty = [keys for keys, value in nodes(request) if value == {}]
    return any("Underlying" in keys and keys[-1] != "Basket" for keys in empty)


@pytest.mark.conformance
def test_request_schemas_accept_and_refuse_what_the_dsbs_do(dsb):
    verdicts, differences = set(), []
    for template in request_templates(dsb, TODAY):
        schema = of_request({"Header": template.header})
        drawn = [("drawn", "", request) for request, _ in explored(template)[0]]
        for kind, path, request in [*drawn, *distinct_mutants(template)]:
            verdicts.add(theirs := template.admits(request))
            if schema.is_valid(request) != theirs and not (
                theirs and is_refused_by_a_ruling(request)
            ):
                differences.append((template, kind, path, theirs))
    assert (verdicts, differences) == ({True, False}, [])


@pytest.mark.conformance
def test_record_schemas_accept_every_issued_record(issued):
    for record in issued:
        of_record(record).validate(record)


@pytest.mark.conformance
def test_record_schemas_refuse_the_attributes_that_the_dsbs_do(dsb, issued):
    templates = {tuple(each.header.values()): each for each in request_templates(dsb, TODAY)}
    refused = 0
    for header, record in {tuple(each["Header"].values()): each for each in issued}.items():
        for kind, path, attributes in mutants(record["Attributes"]):
            mutant = replaced(record, ("Attributes",), attributes)
            if not any(version.admits(mutant) for version in templates[header].records):
                assert not of_record(record).is_valid(mutant), (header, kind, path)
                refused += 1
    assert refused > 1000
