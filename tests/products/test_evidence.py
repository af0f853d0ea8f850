"""A row of the spec that says it was seen in issued records was, and no other claim is silent."""

import csv

import pytest

from codegen.composition import Composer
from tests.support.commands import ROOT
from tests.support.mutations import nodes
from tests.support.requests import resolution
from tests.support.samples import Sampler
from upi_gen.pipeline.catalog import product_of, products

SEEN_UNDER_A_SWAPTION = {"single_name_swap", "index_swap"}
"""No credit swap is public, but a credit swaption is named by its swap's short name."""


def issued_rows(pattern):
    for path in sorted((ROOT / "spec").glob(pattern)):
        with path.open(encoding="utf-8", newline="") as file:
            yield from (row for row in csv.DictReader(file) if row["evidence"] == "issued")


def rule_rows(part):
    yield from part.derivations
    yield from (call.row for call in part.checks + part.steps)
    for _, block in part.blocks:
        yield from rule_rows(block)


@pytest.mark.conformance
def test_a_rule_marked_issued_belongs_to_a_product_with_issued_records(issued):
    public = {product_of(record).name for record in issued}
    composed = Composer(ROOT).compose().products
    seen = {row for each in composed if each.name in public for row in rule_rows(each.part)}
    claimed = {
        row for each in composed for row in rule_rows(each.part) if row["evidence"] == "issued"
    }
    assert {row["owner"] for row in claimed - seen} == SEEN_UNDER_A_SWAPTION


@pytest.mark.conformance
def test_a_cfi_letter_marked_issued_is_in_an_issued_code_of_one_of_its_groups(issued):
    codes = {record["Derived"]["ClassificationType"] for record in issued}
    seen = {(code[:2], str(n), letter) for code in codes for n, letter in enumerate(code, 1)}
    rows = list(issued_rows("cfi-letters.csv"))
    assert rows
    for row in rows:
        assert any(
            (group, row["position"], row["letter"]) in seen for group in row["groups"].split()
        )


@pytest.mark.conformance
def test_a_word_marked_issued_is_in_an_issued_record_with_the_value_that_it_stands_for(issued):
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
        text[:2] for record in issued for text in texts(record["Attributes"]) if len(text) == 12
    }
    unseen = set()
    for row in issued_rows("lookups/*.csv"):
        if row["table"] == "isin_prefixes":
            assert row["value"] in prefixes
            continue
        words = f" {row['result'].replace('-', ' - ').replace('  ', ' ')} "
        if not any(
            words in said and (hidden or row["value"] in given) for given, said, hidden in seen
        ):
            unseen.add((row["table"], row["value"]))
    assert unseen == set()


def texts(value):
    return [each for keys, each in nodes(value) if isinstance(each, str) and "CFI" not in keys]


def test_a_field_whose_own_rule_is_inferred_always_has_the_notice():
    sampler, checked = Sampler(), 0
    for product in products():
        fields = [each for each in product.derived_fields if each.evidence == "inferred"]
        for _ in range(5 if fields else 0):
            answer = resolution(sampler.valid(product), sampler.reference)
            noticed = {notice.path for notice in answer.notices if notice.code == "inferred"}
            for field in fields:
                if answer.status == "derived" and getattr(answer.record.derived, field.attribute):
                    assert f"/Derived/{field.path}" in noticed
                    checked += 1
    assert checked > 200


@pytest.mark.conformance
def test_a_short_name_is_inferred_unless_a_record_or_a_upi_document_shows_it(issued):
    public = {product_of(record).name for record in issued}
    sure = {
        product.name
        for product in products()
        for field in product.derived_fields
        if (product.header.level, field.path) == ("UPI", "ShortName")
        and field.evidence != "inferred"
    }
    assert sure - public == {
        "Credit.Option.Non_Standard",
        "Other.Forward.Non_Standard",
        *(f"Credit.Swap.{name}" for name in ("Corporate", "Sovereign", "Index")),
    }
