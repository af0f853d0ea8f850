"""A profile's file."""

import io
from os import PathLike
from pathlib import Path

from upi_gen.formats import FileError
from upi_gen.formats.delimited.rows import text_lines
from upi_gen.formats.inputs import what_it_is
from upi_gen.trades.profiles import MARKET, Profile, ProfileError
from upi_gen.trades.profiles.parsing import parse_profile

MARKET_TEXT = f'conventions = "{MARKET}"\n'

_MARKET = Profile(conventions=True)
_MOST_BYTES = 10_000_000


def profile_text(source: str | PathLike[str]) -> str:
    """The TOML of a file, or of the profile that is called `market`."""
    if source == MARKET:
        return MARKET_TEXT
    path = Path(source)
    try:
        with path.open("rb") as stream:
            return decoded_profile(stream.read(_MOST_BYTES + 1), str(path))
    except OSError as error:
        advice = f". Give a TOML file, or {MARKET}" if not path.suffix else ""
        raise ProfileError(f"{path}: {error.strerror}{advice}") from None


def decoded_profile(saved: bytes, name: str) -> str:
    if len(saved) > _MOST_BYTES:
        raise ProfileError(f"{name}: a profile has at most {_MOST_BYTES:,} bytes")
    if kind := what_it_is(saved):
        raise ProfileError(f"{name}: this is {kind}, and a profile is a text file in TOML")
    try:
        lines = text_lines(io.BufferedReader(io.BytesIO(saved)), name, None, lambda _: None)
        return "".join(line.rstrip("\r\n\x1a").replace("\u00a0", " ") + "\n" for line in lines)
    except FileError as error:
        raise ProfileError(str(error)) from None


def load_profile(source: str | PathLike[str] | Profile) -> Profile:
    """The profile in a TOML file, or the one called `market`. A mistake raises `ProfileError`."""
    if isinstance(source, Profile):
        return source
    return _MARKET if source == MARKET else parse_profile(profile_text(source), str(source))
