"""`upi_gen/products/starters.py`: the one part of the worked examples that is installed."""

from collections.abc import Iterable

from codegen.examples import Example
from codegen.render import heading


def render_starters(examples: Iterable[Example]) -> str:
    starters = {each.name: each.request["Attributes"] for each in examples if each.is_starter}
    summary = "The attributes of one valid request for each product."
    return f"{heading('spec/examples/', summary)}STARTERS: dict[str, object] = {starters!r}\n"
