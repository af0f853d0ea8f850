"""`docs/codes.md`: every problem and notice."""

from collections.abc import Iterator

from codegen.render.markdown import code, page, table
from codegen.tables import Row
from codegen.vocabulary import Vocabulary

_INTRODUCTION = """\
A **problem** rejects a request, a row or a file. A **notice** is a remark on an answer that stands.
Each has a `code`, which will not change, a `path`, a `message` and perhaps a `hint` on how to mend
it. Match on the code. A message is in the DSB's words unless its source is `upi-gen`, and `{...}`
stands for a value. [The sources](products/README.md#sources) have their full titles."""


def render_messages(words: Vocabulary) -> str:
    return page("Problem and notice codes", "spec/messages/ and spec/wordings.csv", _blocks(words))


def _blocks(words: Vocabulary) -> Iterator[str]:
    yield _INTRODUCTION
    for title, kind in (("Problems", "problem"), ("Notices", "notice")):
        rows = [row for _, row in sorted(words.messages.items()) if row["kind"] in (kind, "either")]
        yield f"## {title}"
        yield table(["Code", "Meaning", "Message", "Source"], map(_message, rows))
    yield "## Other wordings"
    yield "The DSB words some problems differently for some fields, code lists and types."
    yield table(["Code", "For", "Message", "Source"], map(_wording, words.wordings))


def _message(row: Row) -> list[str]:
    return [code(row["code"]), row.required("meaning"), code(row["message"]), row["source"]]


def _wording(row: Row) -> list[str]:
    fields = ", ".join(map(code, row.names("fields")))
    return [code(row["code"]), fields, code(row["message"]), row["source"]]
