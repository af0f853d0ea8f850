"""Whatever release 0.1.0 made public is still there. Additions are free."""

import asyncio
import json
import pickle
import tomllib
from enum import Enum
from inspect import Parameter, signature
from pkgutil import resolve_name

import click
import pytest

from codegen.__main__ import main as codegen
from tests.support.commands import EXAMPLES, ROOT
from upi_gen import InMemoryReference, Reference, request_from_record, resolve, to_json
from upi_gen.cli import cli
from upi_gen.codes.messages import MESSAGES
from upi_gen.library import Library
from upi_gen.products import PRODUCTS
from upi_gen.service.app import create_app
from upi_gen.service.openapi import description

RELEASED = tomllib.loads((ROOT / "tests/fixtures/released-0.1.0.toml").read_text("utf-8"))


def spelt(parameter):
    if parameter.kind is Parameter.VAR_POSITIONAL:
        return f"*{parameter.name}"
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    return parameter.name if default is Parameter.empty else f"{parameter.name}={default!r}"


def breaks(released, function):
    """The parameters, old or new, on which a call that was right could now fail or differ."""
    today = {name: each for name, each in signature(function).parameters.items() if name != "self"}
    by_position = [name for name, each in today.items() if each.kind is not each.KEYWORD_ONLY]
    found, positional = [], True
    for index, old in enumerate(filter(None, released.split(", "))):
        name = old.lstrip("*").partition("=")[0]
        if name:
            new = today.pop(name, None)
            kept = new and old in (spelt(new), name) and new.kind is not new.POSITIONAL_ONLY
            if not kept or (positional and by_position[index : index + 1] != [name]):
                found.append(old)
        positional = positional and not old.startswith("*")
    variadic = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    required = (each for each in today.values() if each.default is each.empty)
    return found + [each.name for each in required if each.kind not in variadic]


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a=0, b=1, c=2, *, d=3, **more: 0, []),
        (lambda a, new=0, b=1, *, c=2: 0, ["b=1"]),
        (lambda a, *, b=1, c=2: 0, ["b=1"]),
        (lambda a, b=5, *, c: 0, ["b=1", "c=2"]),
        (lambda a, /, b=1, *, c=2: 0, ["a"]),
        (lambda a, b=1, *, d: 0, ["c=2", "d"]),
    ],
)
def test_a_break_is_told_from_an_addition(function, broken):
    assert breaks("a, b=1, *, c=2", function) == broken


def test_every_function_and_class_takes_the_arguments_that_it_took():
    found = {name: breaks(old, resolve_name(name)) for name, old in RELEASED["calls"].items()}
    assert {name: broken for name, broken in found.items() if broken} == {}


def test_every_class_has_the_attributes_that_it_had():
    for name, attributes in RELEASED["attributes"].items():
        assert set(attributes.split()) <= set(dir(resolve_name(name))), name


def test_every_enum_has_the_members_that_it_had():
    for name, members in RELEASED["enums"].items():
        assert {member: resolve_name(name)[member].value for member in members} == members


def test_an_identifier_is_the_four_values_that_it_was():
    stored = json.loads((EXAMPLES / "dsb-download.records").read_bytes().splitlines()[0])
    record = resolve(request_from_record(stored), InMemoryReference([stored])).unwrap().record
    keys = "UPI", "Status", "StatusReason", "LastUpdateDateTime"
    assert record.identifier == tuple(map(stored["Identifier"].get, keys))
    assert record.isin is None


@pytest.mark.parametrize(
    ("name", "fields"),
    {
        "upi_gen.wire.product:Identifier": "upi status status_reason last_update",
        "upi_gen.wire.product:Header": "asset_class instrument_type use_case level",
        "upi_gen:StoredRecord": "json sandbox",
        "upi_gen.answers:Answer": "status record problems notices changes parent",
        "upi_gen.pipeline.explanation:FieldChange": "path before after",
        "upi_gen.library:Page": "total records",
        "upi_gen.library.imports.job:Finding": "source problem kept",
        "upi_gen.library.queries.audit:Audit": "products differences",
        "upi_gen.library.queries.audit:Difference": "product path kind records upi detail",
    }.items(),
)
def test_a_tuple_that_callers_unpack_gains_no_field(name, fields):
    assert resolve_name(name)._fields == tuple(fields.split())


def test_the_results_that_it_pickled_still_load():
    """They are its answers to the examples' requests and contract, and then to `{}`."""
    *results, refused = pickle.loads((ROOT / "tests/fixtures/results-0.1.0.pickle").read_bytes())
    answers = [each.unwrap() for each in results]
    assert {each.status for each in answers} == {"found", "derived"}
    for answer in answers:
        wire = to_json(answer.record)
        assert request_from_record(wire) == to_json(answer.record.attributes)
        assert (answer.record.identifier or [None])[0] == wire.get("Identifier", {}).get("UPI")
    assert str(refused.failure()) == str(resolve({}).failure())


def test_a_librarys_paths_are_sorted(tmp_path):
    with Library.open(tmp_path / "dsb.db", create=True) as library:
        library.import_files(EXAMPLES / "dsb-download.records")
        assert library.paths() == sorted(library.paths()) != []


def test_a_callers_own_reference_needs_no_new_method():
    methods = {f"upi_gen:Reference.{name}" for name in dir(Reference) if name[0] != "_"}
    assert methods <= RELEASED["calls"].keys()


def test_every_product_and_every_code_of_a_problem_keeps_its_name():
    assert set(RELEASED["products"]) - PRODUCTS.keys() == set()
    assert set(RELEASED["codes"]) - MESSAGES.keys() == set()


def words_taken(parameter):
    if isinstance(parameter, click.Argument):
        yield from ["<1>", "<...>"] if parameter.nargs == -1 else ["<1>"]
        return
    values = [f"={choice}" for choice in getattr(parameter.type, "choices", [""])]
    for flag in parameter.opts:
        yield from [flag] if parameter.is_flag else [flag + value for value in values]
    yield f"${parameter.envvar}"


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_takes_the_flags_that_it_took_and_requires_no_new_one(name):
    program, *rest = name.split()
    command = {"upi-gen": cli, "codegen": codegen}[program]
    command = command.get_command(None, *rest) if rest else command
    released = set(RELEASED["commands"][name].split())
    assert released - {word for each in command.params for word in words_taken(each)} == set()
    assert all(released & set(words_taken(each)) for each in command.params if each.required)


def methods_served(path):
    """As the service lists them when it refuses another."""
    sent, host = [], [(b"host", b"localhost")]
    call = {"type": "http", "method": "DELETE", "path": path, "query_string": b"", "headers": host}

    async def send(message):
        sent.append(message)

    asyncio.run(create_app()(call, None, send))
    return dict(sent[0]["headers"]).get(b"allow", b"").decode().split(", ")


@pytest.mark.parametrize("route", RELEASED["routes"])
def test_a_route_is_served_with_the_parameters_that_it_had(route):
    method, path = route.split()
    assert method in methods_served(f"/api{path}")
    described = description()["paths"][path][method.lower()].get("parameters", [])
    assert set(RELEASED["routes"][route].split()) <= {each["name"] for each in described}
