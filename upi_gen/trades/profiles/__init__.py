"""A firm's profile: what its own words mean, and what to assume when a trade is silent."""

from collections.abc import Mapping
from typing import NamedTuple
from unicodedata import normalize

from attrs import Factory, frozen

MARKET = "market"
"""The name of the market's conventions, and of the profile that has nothing else."""


class ProfileError(ValueError):
    """A profile that cannot be used. The message starts with the place."""


class Default(NamedTuple):
    when: Mapping[str, tuple[str, ...]]
    """Patterns in small letters, by fact or by the `heading_key` of one of the firm's columns."""
    values: Mapping[str, str]
    reason: str
    source: str


@frozen(eq=False)
class Profile:
    """It is data, and runs nothing."""

    conventions: bool = False
    columns: Mapping[str, str] = Factory(dict)
    """Our heading for each of the firm's, by `heading_key`."""
    values: Mapping[str, Mapping[str, str | Mapping[str, str]]] = Factory(dict)
    """By `heading_key` and by `cell_key`: the word that a cell means, or its cells by heading."""
    defaults: tuple[Default, ...] = ()


def cell_key(text: str) -> str:
    return " ".join(normalize("NFKC", text).casefold().split())
