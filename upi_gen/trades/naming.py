"""Which product a row names, in one cell or in several."""

import re
from functools import cache, lru_cache

from upi_gen.pipeline.catalog import (
    header_problem,
    header_value,
    header_values,
    name_meant,
    product_named,
    product_of,
)
from upi_gen.problems import Problem, problem, quote
from upi_gen.products import PRODUCTS
from upi_gen.trades.cells import either
from upi_gen.trades.headings import PRODUCT, Column
from upi_gen.wire.product import HEADER_FIELDS, Header, Product

NAMING_FIELDS = (*HEADER_FIELDS, PRODUCT)
NAMING = tuple(Column("", name) for name in NAMING_FIELDS)
CROSS_ASSET = "Other"
_USE_CASE, _LEVEL = HEADER_FIELDS[2:]
_DEFAULT_LEVEL = "UPI"
_MOST_NAMED = 3


@lru_cache(maxsize=1024)
def product_stated(texts: tuple[str, ...], default: Header | None) -> Product | Problem:
    """The product that the cells of `NAMING_FIELDS` state. `default` has what they leave out.

    A problem's path ends in the field of the cell at fault.

    >>> product_stated(("fx", "forward", "", "", "ndf"), None)
    <Product Foreign_Exchange.Forward.NDF>
    """
    cells = {field: text for field, text in zip(NAMING_FIELDS, texts, strict=True) if text}
    if _USE_CASE in cells and PRODUCT in cells and not _is_known(cells[PRODUCT]):
        del cells[PRODUCT]  # The firm's own word for the product.
    header: dict[str, str] = {}
    origins: dict[str, str] = {}
    for origin, text in cells.items():
        for field, value in _stated(origin, text).items():
            if header.setdefault(field, value) != value:
                other = {"other": quote(cells[origins[field]]), "heading": origins[field]}
                path = f"/Header/{origin}"
                return problem("conflicting_cells", path, hint=None, value=quote(text), **other)
            origins.setdefault(field, origin)
    if default:
        fallback = dict(zip(HEADER_FIELDS, default, strict=True))
        if all(fallback[field] == value for field, value in header.items() if field != _LEVEL):
            header = fallback | header
    header.setdefault(_LEVEL, _DEFAULT_LEVEL)
    if len(header) == len(HEADER_FIELDS):
        if product := product_of({"Header": header}):
            return product
        found = header_problem(header)
        field = found.path.rpartition("/")[2]
        return found.at(f"/Header/{origins.get(field, field)}")
    if list(origins) == [_USE_CASE] and not _is_known(name := cells[origins[_USE_CASE]]):
        return product_named(name).failure().problems[0].at(f"/Header/{origins[_USE_CASE]}")
    missing = next(field for field in HEADER_FIELDS if field not in header)
    if _USE_CASE in header and (names := _names_with(header)):
        path = f"/Header/{origins[_USE_CASE]}"
        return problem("no_product", path, hint=f"Give its whole name, such as {either(names)}")
    return problem("no_product", f"/Header/{missing}" if origins else "/Header")


def speaks_of_markets(product: Product) -> bool:
    """Whether the market has words for a product. The others go by the DSB's names alone."""
    return product.has_upi and product.header.asset_class != CROSS_ASSET


def _names_with(header: dict[str, str]) -> list[str]:
    """The first few products whose header has these values."""
    return [
        name
        for name, entry in PRODUCTS.items()
        if header.items() <= set(zip(HEADER_FIELDS, entry.header, strict=True))
    ][:_MOST_NAMED]


@cache
def without_blocks(product: Product) -> Product:
    """The product of this header for a request with no asset class block: its flat twin, if any."""
    return product_of({"Header": product.header_json, "Attributes": {}}) or product


def _stated(field: str, text: str) -> dict[str, str]:
    """The header fields that one cell states."""
    if field not in (_USE_CASE, PRODUCT):
        return {field: header_value(field, text)}
    parts = _whole_name(text) or re.split(r"\s*[.:]\s*", text)
    if len(parts) not in (3, 4):
        return {_USE_CASE: header_value(_USE_CASE, text)}
    return {
        each: header_value(each, part) for each, part in zip(HEADER_FIELDS, parts, strict=False)
    }


def _is_known(text: str) -> bool:
    return all(value in header_values(field) for field, value in _stated(PRODUCT, text).items())


def _whole_name(text: str) -> tuple[str, ...]:
    """A name at the default level leaves the level for another cell to state."""
    header = PRODUCTS[name].header if (name := name_meant(text)) else ()
    return header[:3] if header[3:] == (_DEFAULT_LEVEL,) else header
