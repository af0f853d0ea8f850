"""Turning a product's rows of `derivations.csv` into the body of its `derive`.

Each value carries what it can be, so that a missing CFI letter or abbreviation is found now and
not by a user, and when it is inferred, so that the answer can say so.
"""

from codegen.derivation.coverage import Gap
from codegen.derivation.outputs import Output
from codegen.derivation.statements import VERSION, Derivation

__all__ = ["VERSION", "Derivation", "Gap", "Output"]
