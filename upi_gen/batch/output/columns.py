"""Where the input's cells go in the output: in their own order, before the results."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from upi_gen.batch.checker import Batch, Plan, Rows, sources
from upi_gen.batch.output.results import Answers, earlier_results, our_headings
from upi_gen.trades.headings import PRODUCT, heading_key

_SOURCE = "Source"


class Line(NamedTuple):
    cells: list[str]
    surplus: Sequence[str]
    """Cells past the last heading. They go after the results, which must keep their columns."""


class Layout:
    """Several inputs share the columns that have one heading, and gain one for the source.

    A JSON request has no columns of its own, so it shows its source and its product.
    """

    def __init__(self, plans: Sequence[Plan], report: Answers, *, has_json: bool = False) -> None:
        self._ours = report.own_headings
        self.has_source = (
            has_json or len(plans) > 1 or any(each.identity is not None for each in plans)
        )
        self.headings = [_SOURCE] if self.has_source else []
        self._known: dict[tuple[str, int], int] = {}
        self.places = {plan.number: self._add(plan.headings) for plan in plans}
        """For each sheet, the output's position for each position of its own."""
        self._product = self._add([PRODUCT])[0] if has_json else 0
        if self.has_source and _SOURCE.casefold() in map(heading_key, self.headings[1:]):
            self.headings[0] = f"{_SOURCE} (upi-gen)"
        self.width = len(self.headings)
        self.headings += our_headings(report.headings, self.headings)

    def lines(self, batch: Batch, products: Iterable[str]) -> Iterator[Line]:
        if not isinstance(batch, Rows):
            for source, product in zip(sources(batch), products, strict=True):
                cells = [source, *[""] * (self.width - 1)]
                cells[self._product] = product
                yield Line(cells, ())
            return
        places, width = self.places[batch.plan.number], len(batch.plan.headings)
        as_it_is = not self.has_source and len(places) == width
        named = sources(batch) if self.has_source else [""] * len(batch.rows)
        for source, (_, own, _) in zip(named, batch.rows, strict=True):
            if as_it_is:
                cells = own if len(own) == width else own[:width]
            else:
                cells = [source, *[""] * (self.width - 1)]
                for position, place in places.items():
                    cells[place] = own[position]
            yield Line(cells, own[width:])

    def _add(self, headings: Sequence[str]) -> dict[int, int]:
        stale = earlier_results(headings, self._ours)
        seen: Counter[str] = Counter()
        places = {}
        for position, heading in enumerate(headings):
            if position not in stale:
                seen[key := heading_key(heading)] += 1
                places[position] = self._known.setdefault((key, seen[key]), len(self.headings))
                if places[position] == len(self.headings):
                    self.headings.append(heading)
        return places
