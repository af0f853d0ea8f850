"""`upi_gen/products/starters.py`: the one part of the worked examples that is installed."""

from collections.abc import Iterable

from codegen.examples import Example
from codegen.render import heading


def render_starters(examples: Iterable[Example]) -> str:
    starters = [each for each in examples if each.is_starter]
    attributes = {each.name: each.request["Attributes"] for each in starters}
    underliers = {
        each.name: {upi: stored.example for upi, stored in each.reference.stored.items()}
        for each in starters
        if each.reference.stored
    }
    return f"""{heading("spec/examples/", "The attributes of one valid request for each product.")}
from decimal import Decimal

STARTERS: dict[str, object] = {attributes!r}

UNDERLIERS: dict[str, dict[str, str]] = {underliers!r}
\"""The UPIs that a starter refers to, each with the product whose starter has that UPI.\"""
"""
