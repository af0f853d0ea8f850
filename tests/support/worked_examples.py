"""The worked examples of spec/examples/, with the reference data that each needs."""

import re
import sys
from functools import cache, reduce

from codegen.composition import Composer
from codegen.derivation import Derivation
from codegen.examples import read_examples
from tests.support.commands import ROOT
from tests.support.samples import with_identifier
from upi_gen import InMemoryReference, resolve, to_json
from upi_gen.pipeline.answers import Resolver


@cache
def _composer():
    return Composer(ROOT)


@cache
def spec():
    return _composer().compose()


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
        status = "New" if stored.status == "sandbox" else stored.status
        record = with_identifier(record, stored.upi, status, "2024-01-01T00:00:00")
        for (*outer, key), value in stored.amendments:
            reduce(lambda held, name: held.setdefault(name, {}), outer, record)[key] = value
        records.append(record)
    return records


class _Reference(InMemoryReference):
    """Reference data in which some records have sandbox codes."""

    sandbox = frozenset()

    def record(self, upi):
        stored = super().record(upi)
        return stored and stored._replace(sandbox=upi in self.sandbox)

    def matches(self, key):
        return [self.record(stored.code) for stored in super().matches(key)]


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


@cache
def starter_reference():
    """Reference data with which every request of `catalog.example` is valid."""
    return InMemoryReference(starter_underliers())


def place(row):
    return f"{row.file}, line {row.line}"


def is_worded(message, wording):
    """Whether a message has a wording, in which `*` stands for any text."""
    return re.fullmatch(".*".join(map(re.escape, wording.split("*"))), message) is not None


@cache
def _derivation(name):
    """A product's derivation, its statements, and the condition of each row that has one."""
    (product,) = (each for each in spec().products if each.name == name)
    derivation = Derivation(_composer(), product.part)
    derivation.outputs()
    conditions = {
        row: compile(derivation.condition(row).code, name, "eval")
        for field in derivation.values
        for row in derivation.rows[field]
        if derivation.settled(row) is None
    }
    return derivation, compile("\n".join(derivation.lines), name, "exec"), conditions


def rows_taken(attributes, reference):
    """The rows of the derivations that a request in its normal form takes."""
    derivation, statements, conditions = _derivation(attributes.product.name)
    module = sys.modules[type(attributes).__module__]
    scope = vars(module) | {"attributes": attributes, "reference": reference}
    exec(statements, scope)
    for rows in map(derivation.rows.get, derivation.values):
        yield from [row for row in rows if eval(conditions.get(row, "True"), scope)][:1]
    for field, block in derivation.part.blocks:
        yield from block.derivations if getattr(attributes, field.attribute) else ()
