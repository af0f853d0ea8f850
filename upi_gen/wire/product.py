"""What every product module has: a request, a record, and the rules between them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from attrs import field, frozen

from upi_gen.problems import Problem, Rejection
from upi_gen.reference import Json, Reference, StoredRecord
from upi_gen.wire.kinds import Retirement
from upi_gen.wire.layout import Part
from upi_gen.wire.reader import Reader, build_reader
from upi_gen.wire.shape import Object, shape_of
from upi_gen.wire.writer import build_writer

RecordT_co = TypeVar("RecordT_co", bound="ProductRecord[Any, Any]", covariant=True)
RequestT_co = TypeVar("RequestT_co", bound="ProductRequest[Any]", covariant=True)
DerivedT_co = TypeVar("DerivedT_co", covariant=True)


class Header(NamedTuple):
    """Which product a request or a record is of."""

    asset_class: str
    instrument_type: str
    use_case: str
    level: str


HEADER_FIELDS = ("AssetClass", "InstrumentType", "UseCase", "Level")


class Identifier(NamedTuple):
    """A record's code and its standing, as the library holds them."""

    upi: str
    """For an OTC ISIN, the parent that its record names. Empty if it names none."""
    status: str
    status_reason: str | None = None
    last_update: str | None = None


class ProductRequest(Generic[RecordT_co]):
    """The base of every product's `Request`. It tells a type checker the record's type."""

    __slots__ = ()
    product: ClassVar["Product"]


@frozen
class ProductRecord(Generic[RequestT_co, DerivedT_co]):
    """The base of every product's `Record`."""

    template_version: int | str
    attributes: RequestT_co
    """The request in its normal form."""
    derived: DerivedT_co
    identifier: Identifier | None = None
    stored: Mapping[str, Any] | None = field(default=None, eq=False, repr=False)
    """The library's record, whole, when that is where this one came from."""

    @property
    def header(self) -> Header:
        return self.attributes.product.header

    @property
    def isin(self) -> str | None:
        """The OTC ISIN of a contract that the reference data holds."""
        return StoredRecord(self.stored or {}).isin or None


AnyRecord = ProductRecord[Any, Any]


class DerivedField(NamedTuple):
    """One field of a record's `Derived` section."""

    attribute: str
    path: str
    evidence: str
    source: str
    optional: bool = False
    sometimes_inferred: bool = False
    """Some requests take an inferred branch, letter or abbreviation."""
    cls: type[str | int] = str


class Parent(NamedTuple):
    """The UPI product above an OTC ISIN's."""

    name: str
    restate: Callable[[Any, Reference], "ProductRequest[Any] | Rejection"]
    """From a request in its normal form to the parent's request, or to what that would lack."""
    evidence: str
    source: str


class Product:
    """One product: its classes, layout and rules. Its wire functions are built on demand."""

    def __init__(
        self,
        *,
        name: str,
        header: Header,
        layout: Part,
        record: type[ProductRecord[Any, Any]],
        derived: type,
        derived_fields: tuple[DerivedField, ...],
        versions: tuple[int | str, ...],
        normalize: Callable[[Any, Reference], Any],
        derive: Callable[[Any, Reference], tuple[Any, tuple[Problem, ...]]],
        retired: Retirement | None = None,
        parent: Parent | None = None,
    ) -> None:
        assert layout.cls is not None
        assert issubclass(layout.cls, ProductRequest)
        self.name = name
        self.header = header
        self.layout = layout
        self.request: type[ProductRequest[Any]] = layout.cls
        self.record = record
        self.derived = derived
        self.derived_fields = derived_fields
        self.versions = versions
        self.normalize = normalize
        self.derive = derive
        self.retired = retired
        """Set for a former layout, which shares its header with today's."""
        self.parent = parent
        self.header_json: Json = dict(zip(HEADER_FIELDS, header, strict=True))
        self.request.product = self

    def __repr__(self) -> str:
        return f"<Product {self.name}>"

    @property
    def has_upi(self) -> bool:
        """Whether a UPI identifies it. Only such a product is given a sandbox code."""
        return self.header.level == "UPI"

    @cached_property
    def shape(self) -> Object:
        """The JSON that a request's `Attributes` may be."""
        shape = shape_of(self.layout)
        assert isinstance(shape, Object)
        return shape

    @cached_property
    def read(self) -> Reader:
        return build_reader(self.layout, "/Attributes", self.name)

    @cached_property
    def write_request(self) -> Callable[[Any], Json]:
        return build_writer(self.layout, "request", "/Attributes", self.name)

    @cached_property
    def write_attributes(self) -> Callable[[Any], Json]:
        return build_writer(self.layout, "record", "/Attributes", self.name)
