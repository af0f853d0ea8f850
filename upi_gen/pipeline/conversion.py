"""Requests and records to and from the DSB's JSON, as cattrs hooks built once per class."""

import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import takewhile
from typing import Any, TypeVar

from attrs import evolve
from cattrs import BaseConverter

from upi_gen.pipeline.catalog import product_of
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Problem, Rejection, json_type, pointer, problem, quote
from upi_gen.reference import Json, StoredRecord
from upi_gen.wire.kinds import not_listed, wrong_type
from upi_gen.wire.layout import keys
from upi_gen.wire.product import Identifier, Product, ProductRecord, ProductRequest
from upi_gen.wire.rebuild import rebuild
from upi_gen.wire.source import Source

RecordT = TypeVar("RecordT", bound=ProductRecord[Any, Any])

_STANDING = ("Status", "StatusReason", "LastUpdateDateTime")


class WireError(ValueError):
    """JSON that is not of the class asked for."""

    def __init__(self, rejection: Rejection) -> None:
        super().__init__(rejection)
        self.rejection = rejection


def configure_converter(converter: BaseConverter) -> None:
    """Teach a cattrs converter every product's `Request` and `Record`.

    Structuring never coerces, and raises `WireError` with the DSB's paths. It checks fields and
    values; the rules that relate them are `validate`'s.
    """
    converter.register_unstructure_hook_factory(_is_a(ProductRequest), _request_writer)
    converter.register_unstructure_hook_factory(_is_a(ProductRecord), _record_writer)
    converter.register_structure_hook_func(_is_a(ProductRequest), _structure_request)
    converter.register_structure_hook_func(_is_a(ProductRecord), _structure_record)


def to_json(value: ProductRequest[Any] | ProductRecord[Any, Any]) -> Json:
    """The DSB's wire form of a request or a record, as plain values that the caller may keep."""
    if not isinstance(value, (ProductRecord, ProductRequest)):
        raise TypeError(f"to_json takes a Request or a Record, not {type(value).__name__}")
    wire: Json = _CONVERTER.unstructure(value)
    return wire


def request_from_record(record: Mapping[str, Any]) -> Json:
    """A request for the product that a record, in the DSB's wire form, describes.

    Nothing is checked here: `resolve` says what is wrong with the result.
    """
    if not isinstance(record, Mapping):
        raise TypeError(f"request_from_record takes a mapping, not {type(record).__name__}")
    product, attributes = product_of(record), record.get("Attributes")
    if product and isinstance(attributes, Mapping):
        attributes = rebuild(product.layout, attributes)
    return {"Header": _copy(record.get("Header")), "Attributes": attributes}


def whole_request_from(record: Mapping[str, Any]) -> Json | Rejection:
    """As `request_from_record`, unless the request would leave out part of what the record says."""
    request = request_from_record(record)
    read = read_thoroughly(request, None, strict=False)
    if isinstance(read, Rejection):
        return request
    written = read[0].product.write_attributes(read[0])
    strays = tuple(_strays(record["Attributes"], written, "/Attributes"))
    return Rejection(strays) if strays else request


def with_stored(record: RecordT, stored: Mapping[str, Any]) -> RecordT:
    """A record with the identifier, version and derived values of its stored twin."""
    return evolve(
        record,
        template_version=stored.get("TemplateVersion", record.template_version),
        derived=evolve(record.derived, **_derived_values(record.attributes.product, stored)),
        identifier=_identifier(stored),
        stored=stored,
    )


def _is_a(base: type) -> Callable[[Any], bool]:
    return lambda cls: isinstance(cls, type) and issubclass(cls, base)


def _product(record: type[ProductRecord[Any, Any]]) -> Product:
    product: Product = sys.modules[record.__module__].PRODUCT
    return product


def _request_writer(cls: type[ProductRequest[Any]]) -> Callable[[Any], Json]:
    header, write = cls.product.header_json, cls.product.write_request
    return lambda request: {"Header": header.copy(), "Attributes": write(request)}


def _record_writer(cls: type[ProductRecord[Any, Any]]) -> Callable[[Any], Json]:
    product = _product(cls)
    source = Source(f"hook of {product.name}")
    with source.function("write", "record") as name:
        source.line(f"if record.stored is not None: return {source.constant(_copy)}(record.stored)")
        source.line("value = record.derived")
        always = takewhile(lambda f: not f.optional and "/" not in f.path, product.derived_fields)
        entries = [f"{field.path!r}: value.{field.attribute}" for field in always]
        source.line(f"derived = {{{', '.join(entries)}}}")
        for field in product.derived_fields[len(entries) :]:
            *outer, key = keys(field.path)
            holder = "derived" + "".join(f".setdefault({each!r}, {{}})" for each in outer)
            guard = f"if value.{field.attribute} is not None: " if field.optional else ""
            source.line(f"{guard}{holder}[{key!r}] = value.{field.attribute}")
        header, attributes = map(source.constant, (product.header_json, product.write_attributes))
        source.line(
            f"wire = {{'TemplateVersion': record.template_version, 'Header': {header}.copy(),"
            f" 'Attributes': {attributes}(record.attributes), 'Derived': derived}}"
        )
        with source.block("if record.identifier is not None"):
            write = source.constant(_identifier_json)
            source.line(f"wire['Identifier'] = {write}(record.identifier)")
        source.line("return wire")
    return source.compile(name)


def _identifier_json(identifier: Identifier) -> Json:
    fields = zip(("UPI", *_STANDING), identifier, strict=True)
    return {name: value for name, value in fields if value is not None}


def _structure_request(wire: object, cls: type[ProductRequest[Any]]) -> ProductRequest[Any]:
    read = read_thoroughly(wire, None, strict=False)
    if isinstance(read, Rejection):
        raise WireError(read)
    if not isinstance(read[0], cls):
        found = read[0].product.name
        wrong = problem("wrong_class", "/Header", found=found, expected=cls.product.name)
        raise WireError(Rejection((wrong,)))
    return read[0]


def _structure_record(wire: object, cls: type[RecordT]) -> RecordT:
    if not isinstance(wire, Mapping):
        raise WireError(Rejection((wrong_type(wire, "", "object"),)))
    product = _product(cls)
    attributes = _structure_request(request_from_record(wire), product.request)
    # The way back to a request passes over what it does not know, so see that nothing was.
    faults = list(_strays(wire["Attributes"], product.write_attributes(attributes), "/Attributes"))
    version = wire.get("TemplateVersion")
    if "TemplateVersion" not in wire:
        faults.append(problem("missing_field", "/TemplateVersion"))
    elif json_type(version) not in ("integer", "string"):
        faults.append(wrong_type(version, "/TemplateVersion", "integer"))
    derived = _derived_values(product, wire)
    for field in product.derived_fields:
        if derived.setdefault(field.attribute, None) is None and not field.optional:
            faults.append(problem("missing_field", f"/Derived/{field.path}"))
    if faults:
        raise WireError(Rejection(tuple(faults)))
    typed = product.derived(**derived)
    return cls(wire["TemplateVersion"], attributes, typed, _identifier(wire), _copy(wire))


def _strays(stated: object, written: object, path: str) -> Iterator[Problem]:
    """Where a record's attributes differ from those of the value that was read from them."""
    if isinstance(stated, Mapping) and isinstance(written, Mapping):
        for key, value in stated.items():
            if key in written:
                yield from _strays(value, written[key], pointer(path, key))
            else:
                yield problem("unknown_field", pointer(path, key), name=quote(key))
        yield from (
            problem("missing_field", f"{path}/{key}") for key in written if key not in stated
        )
    elif isinstance(written, Mapping):
        yield wrong_type(stated, path, "object")
    elif isinstance(written, str) and stated != written:
        yield not_listed(stated, path, path.rpartition("/")[2], [written])


def _derived_values(product: Product, stored: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for field in product.derived_fields:
        value = stored.get("Derived")
        for key in keys(field.path):
            value = value.get(key) if isinstance(value, Mapping) else None
        if isinstance(value, field.cls):
            values[field.attribute] = value
    return values


def _identifier(stored: Mapping[str, Any]) -> Identifier | None:
    record = StoredRecord(stored)
    if not record.code:
        return None
    reason, time = map(record.field, _STANDING[1:])
    return Identifier(record.upi or record.parent_upi, record.status, reason, time)


def _copy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: each if type(each) is str else _copy(each) for key, each in value.items()}
    return [_copy(each) for each in value] if isinstance(value, list) else value


_CONVERTER = BaseConverter()
configure_converter(_CONVERTER)
