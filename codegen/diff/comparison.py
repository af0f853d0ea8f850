"""One comparison of a checkout's spec with a release."""

from collections.abc import Iterator
from pathlib import Path

from codegen.composition import Composer
from codegen.derivation import Derivation, Gap, Output
from codegen.diff.code_lists import CodeLists
from codegen.diff.departures import Departures
from codegen.diff.entries import Entry, Finding, Place, Uses, cited, gathered
from codegen.diff.gaps import gap_entries
from codegen.diff.records import Records
from codegen.diff.release import Header, Release
from codegen.diff.requests import Requests
from codegen.diff.stated import Stated
from codegen.model import Product


class Comparison:
    def __init__(self, root: Path, release: Release) -> None:
        self.release = release
        self.composer = Composer(root)
        self.spec = self.composer.compose()
        self.products = [each for each in self.spec.products if not each.former]
        """Those of today. No release has a former layout."""
        self.words = self.spec.vocabulary
        self.stated = Stated(self.composer)
        self.departures = Departures(root / "spec", self.composer.product_rows, self.words.sources)
        self.uses = Uses()
        self.gaps: list[tuple[str, Gap]] = []
        self.outputs = {each.name: self._outputs(each) for each in self.spec.products}

    @property
    def skipped(self) -> list[Product]:
        """The products whose asset class has no templates at their level."""
        return [each for each in self.products if not self.release.covers(each.header)]

    def entries(self) -> list[Entry]:
        """Products, requests, code lists and records, then what the spec itself lacks."""
        products = [each for each in self.products if each.header in self.release.requests]
        requests = Requests(self.release.codesets, self.uses)
        for product in products:
            ours, theirs = self.stated.request(product), self.release.requests[product.header]
            requests.compare((ours,), (theirs,), Place(product.name), product.row)
        findings = self._unmeant(requests.findings)
        lists = CodeLists(
            self.words.lists, self.release.codesets, requests.sightings, self.uses, self.departures
        )
        values = list(lists.entries())
        said = {(each.place.product, each.row) for each in findings} | lists.said
        records = self._unmeant([each for product in products for each in self._records(product)])
        kept = {(each.place.product, each.row) for each in records if each.still_held}
        findings = [each for each in findings if (each.place.product, each.row) not in kept]
        records = [
            each
            for each in records
            if not each.row or each.still_held or (each.place.product, each.row) not in said
        ]
        return [
            *self._products(),
            *gathered(findings, self.uses),
            *values,
            *gathered(records, self.uses),
            *self.departures.needless(
                {product.name for product in products}, whole=not self.skipped
            ),
            *gap_entries(self.gaps),
        ]

    def _outputs(self, product: Product) -> list[Output]:
        gaps: list[Gap] = []
        outputs = Derivation(self.composer, product.part, gaps=gaps).outputs()
        self.gaps += [(product.name, gap) for gap in gaps]
        return outputs

    def _unmeant(self, findings: list[Finding]) -> list[Finding]:
        return [each for each in findings if not self.departures.cover(each.place, each.difference)]

    def _records(self, product: Product) -> Iterator[Finding]:
        records = Records(product, self.stated.record_owners(product), self.uses)
        return records.compare(self.outputs[product.name], self.release.records[product.header])

    def _products(self) -> Iterator[Entry]:
        ours = {product.header: product for product in self.products}
        for header in sorted(self.release.requests.keys() - ours.keys()):
            advice = "Add a row to spec/products.csv" + self._likeness(header, ours)
            if ".".join(header[:-1]) in self.spec.withdrawn:
                advice += " Take it out of spec/withdrawn.csv."
            yield Entry("Added", f"the product {'.'.join(header[:-1])} ({header[-1]})", advice)
        for header, product in ours.items():
            if header not in self.release.requests and self.release.covers(header):
                advice = f"Move it from {cited([product.row])} to spec/withdrawn.csv."
                if not self.departures.cover(Place(product.name), "is not in the release"):
                    yield Entry("Removed", f"{product.name} is not in the release", advice)

    def _likeness(self, header: Header, ours: dict[Header, Product]) -> str:
        """A product of the same kind with the same request, whose row is a good start."""
        attributes = self.release.requests[header].members["Attributes"]
        for other, template in self.release.requests.items():
            alike = other in ours and other[:2] == header[:2]
            if alike and template.members["Attributes"] == attributes:
                return f". Its request is that of {ours[other].name}, line {ours[other].row.line}."
        return "."
