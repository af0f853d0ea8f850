"""Answers as the command line, the files and the service give them: plain JSON, with a status."""

from copy import deepcopy
from typing import Any, NamedTuple, Protocol

from attrs import evolve, frozen
from returns.result import Success

from upi_gen.pipeline.better_hints import with_rate_hint
from upi_gen.pipeline.catalog import product_of
from upi_gen.pipeline.conversion import to_json
from upi_gen.pipeline.derive import Resolution, derive
from upi_gen.pipeline.explanation import Change, explain
from upi_gen.pipeline.normalize import normalize
from upi_gen.pipeline.parents import parent_of
from upi_gen.pipeline.precedents import unlisted_values
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Problem, Rejection, problem, quote
from upi_gen.reference import Json, Reference, StoredRecord
from upi_gen.wire.product import AnyRecord, Parent

STATUSES = ("found", "derived", "issued", "rejected")


class Answer(NamedTuple):
    status: str
    """One of `STATUSES`."""
    record: Json | None
    problems: tuple[Problem, ...] = ()
    notices: tuple[Problem, ...] = ()
    changes: tuple[Change, ...] | None = None
    """What normalization did, if that was asked for."""
    parent: "Answer | None" = None
    """For a valid OTC ISIN request, the answer for its UPI product."""

    def json(self, source: str) -> Json:
        wire = {
            "source": source,
            "status": self.status,
            "record": self.record,
            "problems": list(map(problem_json, self.problems)) if self.problems else [],
            "notices": list(map(problem_json, self.notices)) if self.notices else [],
        }
        if self.changes is not None:
            wire["changes"] = [
                change._asdict() | {"fields": [field._asdict() for field in change.fields]}
                for change in self.changes
            ]
        if self.parent is not None:
            wire["parent"] = self.parent.json(source)
        return wire


def rejected(rejection: Rejection) -> Answer:
    return Answer("rejected", None, rejection.problems, rejection.notices)


def problem_json(found: Problem) -> Json:
    return {"code": found.code, "path": found.path, "message": found.message, "hint": found.hint}


class Store(Reference, Protocol):
    """Reference data that can also make sandbox codes and name near products, as a library can."""

    def issue(self, resolution: Resolution[AnyRecord]) -> Resolution[AnyRecord]:
        """The same product with a sandbox code."""

    def nearest(self, record: Json) -> tuple[Problem, ...]:
        """A notice for each stored product that comes close to this one."""

    def example(self, header: Json, value: str) -> StoredRecord | None:
        """A live record with this header that has this value among its attributes."""

    def holding(self, value: str) -> int:
        """How many records have this value among their attributes."""

    def revision(self) -> object:
        """A value that equals an earlier one only if nothing stored has changed since."""


@frozen(kw_only=True)
class Resolver:
    """The pipeline with one run's options. It pickles, so a worker process can be given one."""

    library: Store | None = None
    reference: Reference | None = None
    """Stands in when there is no library."""
    strict: bool = False
    issue: bool = False
    nearest: bool = False
    explain: bool = False

    def answer(self, request: Any) -> Answer:
        reference = self.reference if self.library is None else self.library
        valid = validate(request, reference, strict=self.strict)
        result = valid.bind(normalize).bind(derive)
        if not isinstance(result, Success):
            answer = rejected(result.failure())
            if self.library is None:
                return answer
            return _with_known(answer, request, self.library, strict=self.strict)
        resolution = result.unwrap()
        product = resolution.record.attributes.product
        library = self.library if self.library is not None and product.has_upi else None
        if library is not None and self.issue and resolution.status == "derived":
            resolution = library.issue(resolution)
        record, notices = to_json(resolution.record), resolution.notices
        if library is not None and self.nearest and resolution.status == "derived":
            notices += library.nearest(record)
        changes = explain(valid.unwrap()) if self.explain else None
        parent = product.parent and self._parent(resolution.record, product.parent, reference)
        return Answer(resolution.status, record, (), notices, changes, parent)

    def _parent(self, contract: AnyRecord, parent: Parent, reference: Reference | None) -> Answer:
        """The parent that the DSB's own record names outranks the one that we map to."""
        named = contract.identifier.upi if contract.identifier else ""
        if named and reference is not None and (stored := reference.record(named)):
            return Answer("found", deepcopy(dict(stored.json)))
        # A sandbox code is for a product that has no UPI, and this one has.
        resolver = evolve(self, issue=False) if named else self
        mapped = parent_of(contract.attributes, reference).map(resolver.answer)
        answer = mapped.unwrap() if isinstance(mapped, Success) else rejected(mapped.failure())
        notices = [problem("parent_named", "/ISIN/Parents/UPI", upi=named)] if named else []
        if parent.evidence == "inferred":
            name = contract.attributes.product.name
            notices.append(problem("parent_inferred", "/Attributes", product=name))
        return answer._replace(notices=(*notices, *answer.notices))


def _with_known(rejection: Answer, request: object, library: Store, *, strict: bool) -> Answer:
    """Say which of the refused values the library has in other products of the same template.

    A strict run has not looked for the very product, so it cannot say that these are others.
    """
    if not isinstance(request, dict) or not (product := product_of(request)):
        return rejection
    notices = tuple(
        problem("value_in_library", path, value=quote(value), upi=record.code)
        for path, value in unlisted_values(product, request, rejection.problems)
        if not strict and (record := library.example(product.header_json, value))
    )
    problems = tuple(with_rate_hint(each, request, library.holding) for each in rejection.problems)
    return rejection._replace(problems=problems, notices=rejection.notices + notices)
