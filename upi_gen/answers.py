"""The released name of `upi_gen.pipeline.answers`."""

from upi_gen.pipeline.answers import STATUSES, Answer, Resolver

__all__ = ["STATUSES", "Answer", "Resolver"]
