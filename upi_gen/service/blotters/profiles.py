"""The profile that the page builds: one change to its text, and what it then says in words."""

import re
from typing import Any

import msgspec
from anyio import to_thread
from starlette.requests import Request
from starlette.responses import Response

from upi_gen.formats.profiles import decoded_profile
from upi_gen.problems import problem, quote
from upi_gen.reference import Json
from upi_gen.service import limits
from upi_gen.service.blotters.orders import decoded
from upi_gen.service.calls import Body
from upi_gen.service.replies import Refusal, reply
from upi_gen.trades.profiles import ProfileError
from upi_gen.trades.profiles.parsing import parse_profile
from upi_gen.trades.profiles.writing import Draft, Place, entries
from upi_gen.trades.questions import Question

_OPENING = "## A profile for upi-gen: what our own words mean, and what to assume.\n"


class Answer(msgspec.Struct, tag="answer"):
    value: str
    text: str
    field: str = ""
    when: tuple[tuple[str, str], ...] = ()
    heading: str = ""
    cell: str = ""


class Column(msgspec.Struct, tag="column"):
    heading: str
    field: str | None


class Conventions(msgspec.Struct, tag="conventions"):
    follow: bool


class Removal(msgspec.Struct, tag="removal"):
    place: tuple[str | int, ...]


class Edit(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    text: str = ""
    saved: bytes | None = None
    """A file's bytes, in the place of `text`."""
    change: Answer | Column | Conventions | Removal | None = None


async def edit_profile(request: Request) -> Response:
    edit = decoded(await Body(request, limits.LARGEST_BODY).whole(), Edit)
    try:
        return reply(request.scope, await to_thread.run_sync(_edited, edit))
    except ProfileError as error:
        raise Refusal(400, problem("unreadable_upload", reason=error)) from None


def _edited(edit: Edit) -> Json:
    text = edit.text if edit.saved is None else decoded_profile(edit.saved, edit.name)
    profile = parse_profile(text, edit.name)
    if edit.change:
        text = _changed(Draft(text.strip() or _OPENING), edit.change)
        try:
            profile = parse_profile(text, edit.name)
        except ProfileError as error:
            # The line at fault is one that the user has not seen, and that is not kept.
            place = rf"^{re.escape(edit.name)}:\d+: (in (default \d+, \w+|\[.*?\]): )?"
            raise ProfileError(re.sub(place, "", str(error))) from None
    listed = [_in_words(place, value) for place, (_, value) in entries(text) if place[1:]]
    return {"name": edit.name, "text": text, "conventions": profile.conventions, "entries": listed}


def _changed(draft: Draft, change: Answer | Column | Conventions | Removal) -> str:
    match change:
        case Answer(value, text, field, when, heading, cell):
            draft.answer(Question(text, field=field, when=when, heading=heading, cell=cell), value)
        case Column(heading, field):
            draft.map_column(heading, field)
        case Conventions(follow):
            draft.follow_conventions(follow=follow)
        case Removal(place) if place:
            draft.remove(place)
    return draft.text


def _in_words(place: Place, value: Any) -> Json:
    match place:
        case ["columns", heading]:
            about, says = f"The column {quote(heading)}", value or "Set aside"
        case ["values", heading, cell]:
            about, says = f"{quote(cell)}, under {heading}", _pairs(value) or "Nothing"
        case _:
            when = _pairs(value.get("when", {}))
            about, says = f"Assumed when {when}" if when else "Assumed", _pairs(value["set"])
    return {"place": place, "about": about, "says": says}


def _pairs(value: object) -> str:
    if isinstance(value, dict):
        return " and ".join(f"{key} is {_pairs(each) or 'empty'}" for key, each in value.items())
    return " or ".join(map(str, value)) if isinstance(value, list) else str(value)
