"""Saying which derived fields rest on an inferred rule."""

from functools import cache

from upi_gen.problems import Problem, problem


@cache
def inferred(*fields: str) -> tuple[Problem, ...]:
    """One notice for each field.

    >>> inferred("ShortName")[0].path
    '/Derived/ShortName'
    """
    return tuple(problem("inferred", f"/Derived/{field}", what=field) for field in fields)
