"""A row of the spec that says it was seen was, where it says, and no other claim is silent."""

import csv
import re
from functools import cache

import pytest

from tests.support.firds import rebuilt, reported
from tests.support.mutations import nodes
from tests.support.requests import resolution
from tests.support.samples import Sampler
from tests.support.worked_examples import ROOT, place, rows_taken, spec
from upi_gen import InMemoryReference, normalize, request_from_record, validate
from upi_gen.pipeline.catalog import load, product_of, products
from upi_gen.pipeline.validate import read_thoroughly

RECORDS, ISINS, TRADES = "issued records", "FIRDS", "Reported trades"


def issued_rows(pattern):
    for path in sorted((ROOT / "spec").glob(pattern)):
        with path.open(encoding="utf-8", newline="") as file:
            yield from (row for row in csv.DictReader(file) if row["evidence"] == "issued")


@cache
def reported_names(dsb):
    with (dsb / "tables/short-names-reported.csv").open(encoding="utf-8") as file:
        return [(row["likely_product"], row["short_name"]) for row in csv.DictReader(file)]


@cache
def answers_named(dsb):
    """For each reported name, the reference data and an answer of its product that has the name."""
    sampler, found = Sampler(), {}
    for product, name in reported_names(dsb):
        for _ in range(0 if (product, name) in found else 8000):
            answer = resolution(request_like(product, name, sampler), sampler.reference)
            found.setdefault((product, answer.record.derived.short_name), answer)
            if (product, name) in found:
                break
    return sampler.reference, {each: found.get(each) for each in reported_names(dsb)}


def request_like(product, name, sampler):
    if product == "Rates.Forward.Debt":
        return sampler.stating(load(product), NotionalCurrency=name[-3:])
    while True:
        request = sampler.draw(load(product), retired=True)
        category = request["Attributes"].get("Category", {})
        is_near = not category or "Others" in category or "Credit" in category.get("Swaps", ())
        if is_near and validate(request, sampler.reference).value_or(None):
            return request


@pytest.mark.conformance
def test_each_name_in_public_trade_reports_is_given_and_is_not_said_to_be_inferred(dsb):
    _, answers = answers_named(dsb)
    assert len(answers) > 30
    for named, answer in answers.items():
        assert answer is not None, named
        assert "/Derived/ShortName" not in {notice.path for notice in answer.notices}, named


@pytest.mark.conformance
def test_a_derivation_marked_issued_is_taken_by_something_in_the_source_that_it_cites(dsb, issued):
    reference, answers = answers_named(dsb)
    records, isins = InMemoryReference(issued), rebuilt(dsb)
    requests = {
        RECORDS: (
            (read_thoroughly(request_from_record(each), None, strict=False)[0], records)
            for each in issued
            if each["Header"]["AssetClass"] != "Credit"
        ),
        ISINS: (
            (
                validate(each.request, each.reference).bind(normalize).unwrap().request,
                each.reference,
            )
            for each in isins
        ),
        TRADES: ((answer.record.attributes, reference) for answer in answers.values()),
    }
    taken = {
        source: {place(row) for each in own for row in rows_taken(*each)}
        for source, own in requests.items()
    }
    # The swaps under the issued credit swaptions are not public, and these have no branches.
    public = {product_of(each).name for each in issued if each["Header"]["AssetClass"] == "Credit"}
    swaptions = (each.part for each in spec().products if each.name in public)
    taken[RECORDS] |= {place(row) for part in swaptions for row in part.derivations}
    claimed = (row for each in spec().products for row in each.part.derivations)
    unseen = {
        (place(row), row["owner"], row["field"])
        for row in claimed
        if row["evidence"] == "issued"
        and not any(source in row["source"] and place(row) in taken[source] for source in taken)
    }
    assert unseen == set()


@pytest.mark.conformance
def test_a_normalization_marked_issued_belongs_to_a_product_with_issued_records(issued):
    public = {product_of(record).name for record in issued}
    steps = {each.name: [call.row for call in each.part.steps] for each in spec().products}
    claimed = {row for rows in steps.values() for row in rows if row["evidence"] == "issued"}
    assert claimed
    assert claimed <= {row for name in public for row in steps[name]}


@pytest.mark.conformance
def test_a_cfi_letter_is_marked_issued_for_just_the_groups_whose_codes_have_it(dsb, issued):
    codes = {record["Derived"]["ClassificationType"] for record in issued}
    codes |= {row["cfi"] for row in reported(dsb)}
    seen = {(code[:2], str(n), letter) for code in codes for n, letter in enumerate(code, 1)}
    with (ROOT / "spec/cfi-letters.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["evidence"] != "inferred"]
    assert rows
    for row in rows:
        for group in row["groups"].split():
            is_seen = (group, row["position"], row["letter"]) in seen
            assert is_seen == (row["evidence"] == "issued"), row


@pytest.mark.conformance
def test_a_word_marked_issued_is_in_the_source_that_it_cites(dsb, issued):
    """In a record, it stands beside the value that it is for."""
    by_upi = {record["Identifier"]["UPI"]: record for record in issued}
    seen = set()
    for record in issued:
        swap = by_upi.get(record["Attributes"].get("UnderlyingInstrumentUPI"))
        given = frozenset(
            texts([record["Attributes"], record["Derived"], swap and swap["Derived"]])
        )
        said = " ".join(texts(record["Derived"])).replace("-", " - ").replace("  ", " ")
        seen.add((given, f" {said} ", record["Header"]["AssetClass"] == "Credit"))
    prefixes = {
        text[:2]
        for each in [*(record["Attributes"] for record in issued), *reported(dsb)]
        for text in texts(each)
        if len(text) == 12
    }
    names = {
        ISINS: " ".join({text for row in reported(dsb) for text in texts(row)}),
        TRADES: " ".join(name for _, name in reported_names(dsb)),
    }
    unseen = set()
    for row in issued_rows("lookups/**/*.csv"):
        if row["table"] == "isin_prefixes":
            is_seen = row["value"] in prefixes
        elif cited := [names[each] for each in names if each in row["source"]]:
            word = row["value" if row["table"] == "currency_markets" else "result"]
            is_seen = re.search(rf"\b{re.escape(word)}\b", " ".join(cited))
        else:
            words = f" {row['result'].replace('-', ' - ').replace('  ', ' ')} "
            is_seen = any(
                words in said and (hidden or row["value"] in given) for given, said, hidden in seen
            )
        unseen |= set() if is_seen else {(row["table"], row["value"])}
    assert unseen == set()


def texts(value):
    return [each for keys, each in nodes(value) if isinstance(each, str) and "CFI" not in keys]


def test_a_field_whose_own_rule_is_inferred_always_has_the_notice():
    sampler, checked = Sampler(), 0
    for product in products():
        fields = [each for each in product.derived_fields if each.evidence == "inferred"]
        for _ in range(3 if fields else 0):
            answer = resolution(sampler.valid(product), sampler.reference)
            noticed = {notice.path for notice in answer.notices if notice.code == "inferred"}
            for field in fields:
                if answer.status == "derived" and getattr(answer.record.derived, field.attribute):
                    assert f"/Derived/{field.path}" in noticed
                    checked += 1
    assert checked > 200


@pytest.mark.conformance
def test_a_short_name_is_inferred_unless_a_record_a_report_or_a_upi_document_shows_it(dsb, issued):
    public = {product_of(record).name for record in issued}
    public |= {product for product, _ in reported_names(dsb)}
    sure = {
        product.name
        for product in products()
        for field in product.derived_fields
        if (product.header.level, field.path) == ("UPI", "ShortName")
        and field.evidence != "inferred"
        and not field.sometimes_inferred
    }
    assert sure - public == {"Other.Forward.Non_Standard"}
