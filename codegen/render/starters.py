"""Each asset class's `starters.py`: the one part of the worked examples that is installed."""

from collections.abc import Iterable

from codegen.examples import Example
from codegen.model import Spec
from codegen.render import heading


def render_starters(spec: Spec, examples: Iterable[Example]) -> dict[str, str]:
    families: dict[str, list[Example]] = {product.family: [] for product in spec.products}
    for example in examples:
        if example.is_starter:
            families[example.product.family].append(example)
    return {f"{name.replace('.', '/')}/starters.py": _module(own) for name, own in families.items()}


def _module(starters: list[Example]) -> str:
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
\"""The codes that a starter refers to, each with the product whose starter has that code.\"""
"""
