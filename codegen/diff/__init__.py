"""`python -m codegen diff`: how a release of the DSB's templates differs from the spec.

Both sides become `forms`: the release through `schemas`, the tables through `stated`. Nothing here
imports `upi_gen`, whose generated code may be out of date.
"""
