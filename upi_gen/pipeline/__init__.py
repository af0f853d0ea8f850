"""validate → normalize → derive: three pure stages, chained through `Result`."""

from upi_gen.pipeline.derive import Resolution

__all__ = ["Resolution"]  # Release 0.1.0 pickled it under this name.
