"""What holds for every request, right or wrong, of every product."""

import pickle
import random
from collections import UserDict
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from operator import attrgetter
from types import MappingProxyType

import cattrs
import pytest
from attrs import evolve, fields_dict, has
from hypothesis import given, settings
from hypothesis import strategies as st
from returns.result import Failure, Success

from tests.support.equivalents import in_smaller_units, mirrored
from tests.support.mutations import dropped, nodes, replaced
from tests.support.requests import record, resolution
from tests.support.samples import Sampler, draws, parts_of, with_identifier
from upi_gen import (
    Rejection,
    Valid,
    WireError,
    configure_converter,
    derive,
    explain,
    normalize,
    request_from_record,
    resolve,
    to_json,
    validate,
)
from upi_gen.codes import IdSource, OptionType, TermUnit
from upi_gen.formats.json.text import dumps, loads
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import load
from upi_gen.pipeline.explanation import replay
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.products import PRODUCTS
from upi_gen.values import Basket, Commodity, RateLeg, Security, Term
from upi_gen.wire.kinds import Kind
from upi_gen.wire.shape import OneOf

CONVERTER = cattrs.Converter()
configure_converter(CONVERTER)

every_product = pytest.mark.parametrize("name", PRODUCTS)


@cache
def sampler():
    return Sampler()


def reference():
    return sampler().reference


def valid_request(name, seed):
    sampler().rng.seed(seed)
    return sampler().valid(load(name), retired=True)


def forks(shape, path=()):
    """The keys, and the fixed values such as an ID source, that tell a shape's branches apart."""
    if isinstance(shape, OneOf):
        for branch in shape.branches:
            yield from forks(branch, path)
    elif not isinstance(shape, Kind):
        for member in shape.members:
            yield (*path, member.name)
            if not member.name.endswith("BaseProduct"):
                yield from forks(member.shape, (*path, member.name))
            if isinstance(getattr(member.shape, "wire", None), str):
                yield (*path, member.name, member.shape.wire)


def forks_taken(request):
    places = list(nodes(request["Attributes"]))
    fixed = {(*keys, value) for keys, value in places if isinstance(value, str)}
    return {keys for keys, _ in places} | fixed


@cache
def samples(name):
    """Valid requests of a product: a dozen, and then as many as it takes to have every branch."""
    found = [valid_request(name, seed) for seed in range(draws(12 if load(name).has_upi else 5))]
    wanted = set(forks(load(name).shape)).difference(*map(forks_taken, found))
    for _ in range(50_000):
        if not wanted:
            return found
        request = sampler().draw(load(name), retired=True)
        if wanted & forks_taken(request) and isinstance(resolve(request, reference()), Success):
            found.append(request)
            wanted -= forks_taken(request)
    raise AssertionError(f"No valid request of {name} has {wanted}")


def typed(request):
    return validate(request, reference()).unwrap().request


valid_requests = st.builds(valid_request, st.sampled_from(list(PRODUCTS)), st.integers(0, 10**6))
at_upi_level = valid_requests.filter(lambda request: request["Header"]["Level"] == "UPI")
familiar = st.sampled_from(
    [
        "Basket",
        "UnderlierID",
        "UnderlierIDSource",
        "ISIN",
        "PROP",
        "OTHER",
        "EUR",
        "DAYS",
        "{0}",
        "\ud800",
    ]
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=20) | familiar,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(familiar | st.text(max_size=5), inner, max_size=3)
    ),
    max_leaves=6,
)


@st.composite
def damaged_requests(draw):
    """A valid request with up to three values dropped, or put in the place of others."""
    request = draw(valid_requests)
    for _ in range(draw(st.integers(0, 3))):
        places = list(nodes(request))
        keys, _ = draw(st.sampled_from(places[1:] or places))
        if keys and draw(st.booleans()):
            request = dropped(request, keys)
        else:
            own = st.sampled_from([value for _, value in places])
            request = replaced(request, keys, draw(json_values | own))
    return request


@given(valid_requests)
def test_normalizing_twice_changes_nothing(request):
    once = validate(request, reference()).bind(normalize).unwrap()
    again = validate(once.request, reference()).bind(normalize).unwrap()
    assert again.request == once.request


@given(at_upi_level)
def test_equivalent_requests_give_one_record(request):
    equivalent = in_smaller_units(mirrored(request, reference()))
    assert record(equivalent, reference()) == record(request, reference())


@given(valid_requests, st.randoms(use_true_random=False))
def test_the_order_of_keys_and_the_class_of_a_mapping_mean_nothing(request, rng):
    def restated(value):
        if not isinstance(value, dict):
            return value
        items = rng.sample(list(value.items()), len(value))
        return rng.choice([dict, UserDict, MappingProxyType])({k: restated(v) for k, v in items})

    assert resolution(restated(request), reference()) == resolution(request, reference())


@given(json_values | damaged_requests(), st.booleans())
@settings(max_examples=draws(300))
def test_no_json_value_raises_and_every_rejection_can_be_written_out(request, strict):
    answer = Resolver(reference=reference(), strict=strict, explain=True).answer(request)
    assert (answer.status == "rejected") == bool(answer.problems) == (answer.record is None)
    assert loads(dumps(answer.json("")))["status"] == answer.status


@given(damaged_requests())
@settings(max_examples=draws(250))
def test_the_compiled_reader_takes_just_what_a_thorough_strict_reading_takes(request):
    thorough = read_thoroughly(request, reference(), strict=True)
    result = validate(request, reference(), strict=True)
    if isinstance(thorough, Rejection):
        assert result == Failure(thorough)
    else:
        assert compiled_reading(thorough[0].product, request) == thorough


def compiled_reading(product, request):
    notices = []
    try:
        return product.read(request["Attributes"], reference(), notices), tuple(notices)
    except TypeError:
        return None, ()


@pytest.mark.parametrize("name", [name for name, entry in PRODUCTS.items() if not entry.without])
def test_both_readers_give_the_same_value_and_notices_on_every_branch(name):
    for request in samples(name):
        thorough = read_thoroughly(request, reference(), strict=True)
        value, notices = compiled_reading(load(name), request)
        assert (value is None) if isinstance(thorough, Rejection) else (value, notices) == thorough


@every_product
def test_the_replay_of_a_products_steps_ends_where_normalize_does(name):
    product = load(name)
    for request in map(typed, samples(name)):
        steps = [request, *(value for _, value in replay(product.layout, request, reference()))]
        assert steps[-1] == product.normalize(request, reference())
        assert bool(explain(Valid(request, (), reference()))) == (steps[-1] != request)


@every_product
def test_a_request_comes_back_from_its_typed_form(name):
    for request in samples(name):
        value = CONVERTER.structure(request, load(name).request)
        assert CONVERTER.unstructure(value) == to_json(value) == request
        assert resolution(value, reference()) == resolution(request, reference())


@every_product
def test_a_record_comes_back_from_its_wire_form_and_from_its_own_request(name):
    for request in samples(name):
        derived = evolve(resolution(request, reference()).record, identifier=None, stored=None)
        wire = to_json(derived)
        assert CONVERTER.structure(wire, load(name).record) == derived
        assert typed(request_from_record(wire)) == derived.attributes
        whole = with_identifier(wire, "QZXQ4R16245X")
        assert CONVERTER.unstructure(CONVERTER.structure(whole, load(name).record)) == whole


@given(valid_requests, st.data())
@settings(max_examples=draws(200))
def test_a_damaged_record_gives_a_request_or_a_wire_error_and_nothing_else(request, data):
    derived = resolution(request, reference()).record
    wire = to_json(derived)
    keys, _ = data.draw(st.sampled_from(list(nodes(wire))[1:]))
    damaged = replaced(wire, keys, data.draw(json_values))
    assert isinstance(resolve(request_from_record(damaged), reference()), Success | Failure)
    try:
        structured = CONVERTER.structure(damaged, type(derived))
    except WireError as error:
        assert error.rejection.problems
    else:
        assert type(structured.template_version) in (int, str)
        assert to_json(evolve(structured, stored=None))["Attributes"] == damaged["Attributes"]


WRONG_VALUES = [
    *(None, True, 0, 3.0, float("nan"), 10**5000, Decimal("sNaN"), "", "EUR", b"EUR", object()),
    *([], ["EUR"], (), ((),), {}, {"Basket": {}}, set(), date.max, datetime.min, Basket, Basket()),
    *(OptionType.CALL, IdSource.FIGI, Term(1, TermUnit.DAYS), Term([], {}), RateLeg(None, None)),
    *(Security([]), Commodity([], {}), Commodity("NRGY", None, "GASP"), Commodity(None, "OTHR")),
]


def attribute_paths(value, path=()):
    for name in fields_dict(type(value)) if has(type(value)) else ():
        yield (*path, name)
        yield from attribute_paths(getattr(value, name), (*path, name))


def holding(value, path, new):
    name, *rest = path
    return evolve(value, **{name: holding(getattr(value, name), rest, new) if rest else new})


def test_a_typed_request_with_any_wrong_value_is_rejected_or_means_what_it_says():
    done, rng = set(), random.Random(0)
    for name in PRODUCTS:
        for request in map(typed, samples(name)):
            for path in attribute_paths(request):
                if (place := (path, load(name).has_upi, *classes_along(request, path))) not in done:
                    attribute = (path[-1], place[-1])
                    wrongs = rng.sample(WRONG_VALUES, 3) if attribute in done else WRONG_VALUES
                    done |= {place, attribute}
                    for wrong in wrongs:
                        check_is_not_misread(holding(request, path, wrong))
    assert len(done) > 100


def classes_along(value, path):
    for name in path:
        value = getattr(value, name)
        yield type(value).__name__


def check_is_not_misread(request):
    result = validate(request, reference())
    if isinstance(result, Success):
        assert result.unwrap().request == request
    else:
        assert result.failure().problems
        for argument in filter(None, (found.argument for found in result.failure().problems)):
            attrgetter(argument.partition("[")[0])(request)


def test_the_samples_have_every_part_of_every_layout():
    for name in PRODUCTS:
        wanted = {part.cls for part in parts_of(load(name).layout)} - {None}
        held = {type(typed(samples(name)[0]))}
        for request in map(typed, samples(name)):
            for path in attribute_paths(request):
                value = request
                for attribute in path:
                    value = getattr(value, attribute)
                held.add(type(value))
        assert wanted <= held, name


@every_product
def test_requests_and_their_results_pickle(name):
    request = samples(name)[0]
    values = [
        typed(request),
        resolve(request, reference()),
        resolve(dropped(request, ("Attributes", next(iter(request["Attributes"])))) | {"x": 1}),
        Resolver(reference=reference(), explain=True).answer(request),
    ]
    assert pickle.loads(pickle.dumps(values)) == values


def test_a_stage_a_resolver_and_a_wire_error_still_work_once_pickled():
    request = samples("Rates.Option.Swaption")[0]
    valid, resolver = pickle.loads(
        pickle.dumps([validate(request, reference()), Resolver(reference=reference())])
    )
    normal = pickle.loads(pickle.dumps(valid.bind(normalize)))
    assert to_json(normal.bind(derive).unwrap().record) == resolver.answer(request).record
    with pytest.raises(WireError) as raised:
        CONVERTER.structure({}, load("Rates.Option.Swaption").request)
    assert pickle.loads(pickle.dumps(raised.value)).rejection == raised.value.rejection
