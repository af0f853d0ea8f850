"""From a request to the cells of a row: the inverse of filling in a form."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from upi_gen.pipeline.catalog import product_of
from upi_gen.trades.form.nodes import Box, Fork, Node, Section, Tagged, form_of
from upi_gen.trades.headings import Column
from upi_gen.wire.product import HEADER_FIELDS


def flatten(request: Mapping[str, Any]) -> dict[str, str]:
    """The cells of a valid request, by heading.

    >>> header = dict(zip(HEADER_FIELDS, ["Rates", "Forward", "Debt", "UPI"]))
    >>> flatten({"Header": header, "Attributes": {"Underlying": {"Basket": {}}}})["Underlying"]
    'Basket'
    """
    product = product_of(request)
    assert product is not None
    cells = {field: request["Header"][field] for field in HEADER_FIELDS}
    stated = _cells(form_of(product).attributes, request["Attributes"])
    return cells | {str(column): text for column, text in stated}


def _cells(node: Node, wire: Any) -> Iterator[tuple[Column, str]]:
    match node:
        case Box():
            yield node.columns[0], _text(wire)
        case Section():
            for key, (_, inner) in node.members.items():
                yield from _cells(inner, wire[key]) if key in wire else ()
        case Tagged():
            for branch in node.branches:
                if (box := branch.box(node.tag)) and box.kind.read(wire[node.tag]) is not None:
                    yield from _cells(branch, wire)
        case Fork() if isinstance(wire, str):
            yield from (
                (node.chooser[0], name) for name, each in node.branches.items() if each == wire
            )
        case Fork():
            for name, each in node.sections.items():
                if not each.members.keys().isdisjoint(wire):
                    yield from ((column, name) for column in node.chooser[:1])
                    yield from _cells(each, wire)


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value))
    if isinstance(value, float | Decimal):
        number = f"{Decimal(str(value)):f}"
        # With three decimals, the point could be read as marking thousands.
        return f"{number}0" if len(number.partition(".")[2]) == 3 else number
    return str(value).upper() if isinstance(value, bool) else str(value)
