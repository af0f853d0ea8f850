"""The worked examples of spec/examples/, with the reference data that each needs."""

import re
from functools import cache, reduce
from operator import getitem

from codegen.composition import Composer
from codegen.examples import read_examples
from tests.support.commands import ROOT
from upi_gen import InMemoryReference, resolve, to_json
from upi_gen.pipeline.answers import Resolver


@cache
def spec():
    return Composer(ROOT).compose()


@cache
def examples():
    """Every example by its name. A product's starter has the product's name."""
    return read_examples(ROOT / "spec", spec())


def stored_records(example):
    """The records that an example's reference data holds, in the DSB's wire form."""
    records = []
    for stored in example.reference.stored.values():
        held = examples()[stored.example]
        record = to_json(resolve(held.request, reference_of(held)).unwrap().record)
        for (*outer, key), value in stored.amendments:
            reduce(getitem, outer, record)[key] = value
        identifier = {
            "UPI": stored.upi,
            "Status": "New" if stored.status == "sandbox" else stored.status,
            "LastUpdateDateTime": "2024-01-01T00:00:00",
        }
        records.append(record | {"Identifier": identifier})
    return records


class _Reference(InMemoryReference):
    """Reference data in which some records have sandbox codes."""

    sandbox = frozenset()

    def record(self, upi):
        stored = super().record(upi)
        return stored and stored._replace(sandbox=upi in self.sandbox)

    def matches(self, key):
        return [self.record(stored.upi) for stored in super().matches(key)]


def reference_of(example):
    data = example.reference
    reference = _Reference(
        stored_records(example),
        names=data.names,
        isins=data.isins,
        proprietary_indices=data.indices,
        allowed_sources=data.permitted,
    )
    reference.sandbox = {upi for upi, stored in data.stored.items() if stored.status == "sandbox"}
    return reference


def answer_of(example):
    """An example's answer, as `upi-gen resolve` prints it."""
    resolver = Resolver(
        reference=reference_of(example),
        strict=example.strict or (example.is_starter and not example.product.former),
    )
    return resolver.answer(example.request).json(example.source)


def starter_underliers():
    """The records of the swaps under the swaptions of `catalog.example`, for a library."""
    starters = [example for example in examples().values() if example.is_starter]
    return [record for example in starters for record in stored_records(example)]


def starter_reference():
    """Reference data with which every request of `catalog.example` is valid."""
    return InMemoryReference(starter_underliers())


def place(row):
    return f"{row.file}, line {row.line}"


def is_worded(message, wording):
    """Whether a message has a wording, in which `*` stands for any text."""
    return re.fullmatch(".*".join(map(re.escape, wording.split("*"))), message) is not None
