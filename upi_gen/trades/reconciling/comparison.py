"""What a trade states, held against a record. Conventions have no part in it."""

from collections.abc import Iterator

from upi_gen.codes.market.words import NEWER_CFI_LETTERS
from upi_gen.hints import squash
from upi_gen.pipeline.catalog import load, product_of
from upi_gen.pipeline.conversion import request_from_record, to_json
from upi_gen.pipeline.parents import parent_request
from upi_gen.reference import Reference, StoredRecord
from upi_gen.trades.columns import Stated
from upi_gen.trades.headings import PRODUCT
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.market.gathering import NAMED, gather
from upi_gen.trades.market.placing import place
from upi_gen.trades.market.products import HEADER, describes, fitting, offshore_twins
from upi_gen.trades.naming import CROSS_ASSET, speaks_of_markets
from upi_gen.trades.reconciling.attributes import Comparison, Difference, compare_attributes
from upi_gen.trades.requests import RowReader
from upi_gen.trades.trade import Cell
from upi_gen.wire.product import HEADER_FIELDS, Product

__all__ = ["Comparison", "Difference", "compare", "fits_cfi"]

_USE_CASE = HEADER_FIELDS[2]
_SWAP = "UnderlyingInstrumentUPI"
_ANY_LETTER = "X"
_GO_BY_AN_ID = ("Equity", "Credit", CROSS_ASSET)


def compare(
    reader: RowReader, stated: Stated, record: StoredRecord, reference: Reference
) -> Comparison:
    found = Comparison()
    statements = [each for each in stated.statements if each.topic.field != "Product Label"]
    stated = stated._replace(statements=statements)
    named = reader.named(stated)
    gathering = reader.gathering(stated, named)
    asset = record.field(HEADER[0]) or ""
    if isinstance(named, Product) and not speaks_of_markets(named):
        facts = gather([], {}, gathering.keywords["named"])
    else:
        facts = gathering({}, asset=asset)
    _compare_product(facts, record, found)
    is_same_kind = facts[HEADER[0]] in (asset, "") or asset == CROSS_ASSET
    for each in _with_parent(record, reference) if is_same_kind else ():
        if product := product_of(each):
            usable = facts if product.header.asset_class != CROSS_ASSET else Facts()
            cells = place(usable, product, stated.direct, only_stated=True)
            found.extend(
                compare_attributes(product, each, cells, usable, reference, reader.notation)
            )
    swap = reference.record(record.field(_SWAP) or "") if record.field(_SWAP) else None
    has_terms = "UPI" not in facts.ids and facts.cells("Float Index", "Underlier", "ISIN", "LEI")
    if swap and is_same_kind and has_terms and (product := product_of(swap.json)):
        inner, facts = Comparison(), gathering({}, asset=asset, of_its_swap=True)
        del facts.known[HEADER[1]]
        _compare_product(facts, swap, inner)
        cells = place(facts, product, {}, only_stated=True)
        request = request_from_record(swap.json)
        inner.extend(compare_attributes(product, request, cells, facts, reference, reader.notation))
        found.extend(inner, under=_SWAP)
    _compare_names(stated.carried, record, found)
    return found


def _with_parent(record: StoredRecord, reference: Reference) -> Iterator[dict[str, object]]:
    """The record's request and, for an OTC ISIN, that of the UPI above it."""
    yield (request := request_from_record(record.json))
    if record.isin:
        if parent := reference.record(record.parent_upi or ""):
            yield request_from_record(parent.json)
        elif mapped := parent_request(request, reference).value_or(None):
            yield to_json(mapped)


def _compare_product(facts: Facts, record: StoredRecord, found: Comparison) -> None:
    header = {field: record.field(field) or "" for field in HEADER_FIELDS[:3]}
    name = ".".join(header.values())
    # The same trade in an offshore currency is reported under either product.
    names = {name, *(offshore_twins(name) if "offshore" in facts else ())}
    is_named = NAMED in facts and PRODUCT in facts
    for field in HEADER:
        cell = facts.known.get(field)
        is_loose = header[field] == CROSS_ASSET and not is_named
        if cell and cell.position >= 0 and field not in facts.hinted and not is_loose:
            found.note(field, cell, cell.text, header[field], cell.text == header[field])
    if found.differences:
        return
    chosen = load(facts[PRODUCT]).header.use_case if PRODUCT in facts else ""
    if is_named:
        own = ".".join([facts[HEADER[0]], facts[HEADER[1]], chosen])
        fits = own in names or name in offshore_twins(own) * ("offshore" in facts)
        found.note(_USE_CASE, facts.known[NAMED], chosen, header[_USE_CASE], fits)
        return
    traits = [
        each for each in facts.known if describes(each) and each not in {*HEADER, *facts.hinted}
    ]
    against = [each for each in traits if names.isdisjoint(fitting(each))]
    if traits and name.split(".")[0] != CROSS_ASSET and name in fitting(""):
        cell = facts.known[(against or traits)[0]]
        found.note(_USE_CASE, cell, chosen or cell.as_written, header[_USE_CASE], not against)


def _compare_names(carried: dict[str, Cell], record: StoredRecord, found: Comparison) -> None:
    cfi, cell = record.field("ClassificationType"), carried.get("CFI")
    if cfi and cell and len(cell.text) == len(cfi):
        found.note("ClassificationType", cell, cell.text, cfi, fits_cfi(cell.text, record))
    for field in ("ShortName", "UnderlierName"):
        cell, name = carried.get(field), record.field(field)
        # The name of a share or a bond changes, while its UPI stays.
        by_id = record.field(HEADER[0]) in _GO_BY_AN_ID or record.field("UnderlyingInstrumentISIN")
        if cell and name and not (by_id and field == "UnderlierName") and not record.isin:
            found.note(field, cell, cell.text, name, squash(cell.text) == squash(name))


def fits_cfi(stated: str, record: StoredRecord) -> bool:
    cfi = record.field("ClassificationType") or ""
    return any(_fits(stated.upper(), each) for each in _editions(cfi, record))


def _editions(cfi: str, record: StoredRecord) -> list[str]:
    """A record's CFI code of 2015, and that of 2021."""
    listed = record.json.get("Derived", {}).get("CFI")
    stored = (
        [each.get("Value") for each in listed if isinstance(each, dict)]
        if isinstance(listed, list)
        else []
    )
    newer = (NEWER_CFI_LETTERS.get((cfi[:2], at, each), each) for at, each in enumerate(cfi, 1))
    return [cfi, "".join(newer), *(each for each in stored if isinstance(each, str))]


def _fits(stated: str, cfi: str) -> bool:
    return all(a == b or _ANY_LETTER in (a, b) for a, b in zip(stated, cfi, strict=False))
