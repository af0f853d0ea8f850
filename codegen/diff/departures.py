"""`spec/departures.csv`: differences from the templates that are meant, each with its reason."""

from collections.abc import Collection, Iterator
from pathlib import Path

from codegen.diff.entries import Entry, Place, cited
from codegen.diff.forms import listed
from codegen.tables import Row, read_table
from codegen.vocabulary import check_citation


class Departures:
    def __init__(self, spec: Path, products: Collection[str], sources: dict[str, Row]) -> None:
        self.rows = read_table(spec, "departures.csv", "products fields difference reason source")
        self.met: set[tuple[Row, str, str]] = set()
        for row in self.rows:
            for column in ("fields", "difference", "reason"):
                row.required(column)
            for name in row.names("products"):
                row.one_of("products", products, "product", name)
            check_citation(row, sources)

    def cover(self, place: Place, difference: str) -> bool:
        """Whether a difference is meant. A row with no products is for all of them."""
        for row in self.rows:
            product = place.product if row["products"] else ""
            if (
                row["difference"] == difference
                and place.field in row.names("fields")
                and product in (row.names("products") or [""])
            ):
                self.met.add((row, product, place.field))
                return True
        return False

    def needless(self, compared: Collection[str], *, whole: bool) -> Iterator[Entry]:
        """Rows for differences that have gone, which would hide them if they came back."""
        for row in self.rows:
            unmet = [
                (product, field)
                for product in row.names("products") or [""]
                for field in row.names("fields")
                if (row, product, field) not in self.met
                and (product in compared if product else whole)
            ]
            if unmet:
                fields = listed(field for _, field in unmet)
                products = tuple(sorted({product for product, _ in unmet} - {""}))
                headline = f'the departure "{fields} {row["difference"]}" is not in this release'
                yield Entry("Removed", headline, f"Take it out of {cited([row])}.", products)
