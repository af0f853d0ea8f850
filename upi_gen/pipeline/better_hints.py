"""Hints for a refused value that its field alone cannot give. They are offered, never applied."""

from collections.abc import Callable, Mapping

from attrs import evolve

from upi_gen.problems import Problem, problem, quote
from upi_gen.rules.identifiers import scheme_of

_OF_A_RATE = "FPML"


def with_scheme_hint(found: Problem, request: object) -> Problem:
    """A value that a list or a pattern refuses, with the scheme of which it is plainly an ID."""
    if found.code not in ("not_in_list", "pattern_mismatch"):
        return found
    value = request
    for key in found.path.split("/")[1:]:
        if isinstance(value, list | tuple):
            value = value[int(key)]
        else:
            value = value.get(key) if isinstance(value, Mapping) else None
    if not isinstance(value, str) or not (scheme := scheme_of(value)):
        return found
    if found.code == "pattern_mismatch":
        return evolve(found, hint=f"This is {scheme}. {found.hint}")
    return evolve(found, hint=problem("wrong_scheme", id=value, scheme=scheme, expected="").hint)


def with_rate_hint(
    found: Problem, request: object, holding: Callable[[str], int] | None = None
) -> Problem:
    """A refused rate, with the listed ones that its name and its trade's currency point to.

    Where a short name fits several, those that more of a library's records are `holding` lead.
    """
    if found.code != "not_in_list" or not found.path.endswith(("UnderlierID", "ReferenceRate")):
        return found
    *outer, key = found.path.split("/")[1:]
    currencies: list[object] = []
    header = request.get("Header") if isinstance(request, Mapping) else None
    for step in outer:
        request = request.get(step) if isinstance(request, Mapping) else None
        if not isinstance(request, Mapping):
            return found
        sides = ("NotionalCurrency", "OtherNotionalCurrency")
        currencies += map(request.get, sides[:: -1 if key.startswith("Other") else 1])
    assert isinstance(request, Mapping)
    assert isinstance(header, Mapping)
    is_rate = request.get(f"{key}Source") == _OF_A_RATE or header.get("AssetClass") == "Rates"
    if not is_rate or not isinstance(text := request.get(key), str):
        return found
    from upi_gen.pipeline.rate_names import suggestions

    codes = [each for each in currencies if isinstance(each, str)]
    near = suggestions(text, codes, holding, on_a_swap=header.get("InstrumentType") == "Swap")
    near = () if text in near else near
    hint = f"Did you mean {' or '.join(map(quote, near))}?" if near else found.hint
    return Problem(found.code, found.path, found.message, hint)
