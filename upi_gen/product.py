"""The name under which release 0.1.0 pickled these classes of `upi_gen.wire.product`."""

from upi_gen.wire.product import Header, Identifier

__all__ = ["Header", "Identifier"]
