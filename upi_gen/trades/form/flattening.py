"""From a request to the cells of a row: the inverse of filling in a form."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from upi_gen.pipeline.catalog import product_of
from upi_gen.trades.form.nodes import Box, Fork, Node, Section, Tagged, form_of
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
    stated = filled(form_of(product).attributes, request["Attributes"])
    return cells | {
        str((node.columns if isinstance(node, Box) else node.chooser)[0]): text_of(value)
        for node, value in stated
    }


def filled(node: Node, wire: Any) -> Iterator[tuple[Box | Fork, Any]]:
    """Each place that a request fills, with its value or with the name of its branch."""
    match node:
        case Box():
            yield node, wire
        case Section():
            for key, (_, inner) in node.members.items():
                yield from filled(inner, wire[key]) if key in wire else ()
        case Tagged():
            for branch in node.branches:
                if (box := branch.box(node.tag)) and box.kind.read(wire[node.tag]) is not None:
                    yield from filled(branch, wire)
        case Fork() if isinstance(wire, str):
            yield from ((node, name) for name, each in node.branches.items() if each == wire)
        case Fork():
            for name, each in node.sections.items():
                if not each.members.keys().isdisjoint(wire):
                    yield from [(node, name)] * bool(node.chooser)
                    yield from filled(each, wire)


def text_of(value: object) -> str:
    if isinstance(value, list | tuple):
        return "; ".join(map(text_of, value))
    if isinstance(value, float | Decimal):
        number = f"{Decimal(str(value)):f}"
        # With three decimals, the point could be read as marking thousands.
        return f"{number}0" if len(number.partition(".")[2]) == 3 else number
    return str(value).upper() if isinstance(value, bool) else str(value)
