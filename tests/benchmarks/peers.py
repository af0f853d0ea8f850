"""Tools that only validate against the DSB's templates, each with JSON in and out.

As a program, it is the floor of a whole command:

    python -m tests.benchmarks.peers TEMPLATES_DIR REQUESTS.jsonl
"""

import os
import sys
from functools import cache
from pathlib import Path

from msgspec.json import decode, encode


def with_jsonschema(template):
    import jsonschema

    return jsonschema.Draft4Validator(template).validate


def with_fastjsonschema(template):
    import fastjsonschema

    return fastjsonschema.compile(template, use_default=False)


def with_jsonschema_rs(template):
    import jsonschema_rs

    return jsonschema_rs.Draft4Validator(template).validate


class Validators(dict):
    """By header, each made on first use. Code lists are inlined, which is a peer at its best."""

    def __init__(self, templates, compile_schema):
        self.templates, self.compile_schema = templates, compile_schema
        self.paths = {path.name: path for path in templates.rglob("Request.*.json")}

    def __missing__(self, header):
        template = decode(self.paths[f"Request.{'.'.join(header)}.json"].read_bytes())
        return self.setdefault(header, self.compile_schema(self.inlined(template)))

    def inlined(self, node):
        if isinstance(node, list):
            return [self.inlined(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return _code_list(self.templates / "codesets" / Path(node["$ref"]).name)
        return {key: self.inlined(each) for key, each in node.items()}

    def lines(self, entries):
        lines = []
        for source, _, text in entries:
            request = decode(text)
            self[tuple(request["Header"].values())](request)
            lines.append(encode({"source": source, "request": request}))
        return b"\n".join(lines)

    def file(self, path):
        with path.open("rb") as lines, Path(os.devnull).open("wb") as out:
            for number, text in enumerate(lines, 1):
                request = decode(text)
                self[tuple(request["Header"].values())](request)
                out.write(encode({"line": number, "request": request}) + b"\n")


@cache
def _code_list(path):
    return {"type": "string", "enum": decode(path.read_bytes())["enum"]}


if __name__ == "__main__":
    Validators(Path(sys.argv[1]), with_jsonschema_rs).file(Path(sys.argv[2]))
