"""Our whole job beside tools that only validate; a cold start; and `--jobs`.

    python -m tests.benchmarks.speed TEMPLATES_DIR

Every contender reads the same lines and writes a line for each, with the same JSON library. The
rounds are interleaved, so a busy moment favours no one. A ratio is the median of the rounds.
"""

import copy
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import itemgetter
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click
import fastjsonschema
import jsonschema
import jsonschema_rs
import msgspec
from referencing import Registry
from referencing.jsonschema import DRAFT4

from tests.support.commands import COMMAND, EXAMPLES, environment
from tests.support.samples import Sampler
from upi_gen import resolve
from upi_gen.batch.requests import JsonLines, answer_entry
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import products

BATCH = 1000


def with_jsonschema(template, codesets):
    resources = [(uri, DRAFT4.create_resource(each)) for uri, each in codesets.items()]
    registry = Registry().with_resources(resources).crawl()
    return jsonschema.Draft4Validator(template, registry=registry).validate


def with_fastjsonschema(template, codesets):
    return fastjsonschema.compile(template, handlers={"dsb": codesets.get}, use_default=False)


def with_jsonschema_rs(template, codesets):
    return jsonschema_rs.Draft4Validator(template, retriever=codesets.get).validate


def with_fastjsonschema_inlined(template, codesets):
    return with_fastjsonschema(inlined(template, codesets), codesets)


PEERS = {
    "jsonschema": with_jsonschema,
    "fastjsonschema": with_fastjsonschema,
    "jsonschema-rs": with_jsonschema_rs,
}


def inlined(node, codesets):
    """A template with its code sets in place, which spares a peer a call for each."""
    if isinstance(node, list):
        return [inlined(each, codesets) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return {"type": "string", "enum": codesets[node["$ref"]]["enum"]}
    return {key: inlined(each, codesets) for key, each in node.items()}


def peer(compile_schema, schemas, codesets):
    validators = {header: compile_schema(schema, codesets) for header, schema in schemas.items()}

    def job(entries):
        lines = []
        for source, _, text in entries:
            request = msgspec.json.decode(text)
            validators[tuple(request["Header"].values())](request)
            lines.append(msgspec.json.encode({"source": source, "request": request}))
        return b"\n".join(lines)

    return job


def interleaved(rounds, clock, jobs):
    """The time that each job took, in each round."""
    times = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = clock()
            job()
            times[name].append(clock() - start)
    return times


def ratio(times, others):
    ratios = [one / other for one, other in zip(times, others, strict=True)]
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def one_at_a_time(resolver, entries):
    return [dumps(answer_entry(resolver, entry).json(entry[0])) for entry in entries]


def throughput(templates, sampler, among, count):
    requests = list(sampler.distinct(count, among))
    entries = [(f"in:{n}", n, dumps(each).decode()) for n, each in enumerate(requests, 1)]
    batches = [entries[start : start + BATCH] for start in range(0, len(entries), BATCH)]
    schemas = {}
    for product in among:
        (path,) = templates.rglob(f"Request.{'.'.join(product.header)}.json")
        schemas[tuple(product.header)] = json.loads(
            path.read_text("utf-8").replace("../..", "dsb://local")
        )
    codesets = {
        f"dsb://local/codesets/{path.name}": json.loads(path.read_bytes())
        for path in templates.glob("codesets/*.json")
    }
    looking_up = copy.copy(sampler.reference)
    looking_up.may_hold = lambda use_case: True
    sampler.reference.may_hold = lambda use_case: False  # Finding a UPI is a further job.
    resolver = Resolver(reference=sampler.reference)
    assert set(JsonLines(resolver)(entries)[1]) == {"derived"}
    works = {
        name: peer(compile_schema, schemas, codesets) for name, compile_schema in PEERS.items()
    }
    works["upi-gen"] = lambda batch: JsonLines(resolver)(batch)
    works["upi-gen, and a look-up in memory"] = lambda batch: JsonLines(
        Resolver(reference=looking_up)
    )(batch)
    works["upi-gen, one request at a time"] = partial(one_at_a_time, resolver)
    tuned = peer(with_fastjsonschema_inlined, schemas, codesets)
    works["fastjsonschema, inlined and sorted"] = lambda batch: tuned(
        sorted(batch, key=itemgetter(2))
    )
    jobs = {
        name: lambda work=work: [work(batch) and None for batch in batches]
        for name, work in works.items()
    }
    times = interleaved(7, time.process_time, jobs)
    print(f"{len(entries):,} distinct requests over {len(among)} products, on one core")
    for name, own in times.items():
        each = median(own) / len(entries) * 1e6
        print(f"  {name:36}{each:6.1f} µs  {ratio(own, times['upi-gen'])} times our time")
    return requests


def command(*arguments):
    # As installed, where every module has been compiled.
    settings = environment(PYTHONDONTWRITEBYTECODE="")
    return lambda: subprocess.run(arguments, env=settings, check=True, capture_output=True)


def cold_start(folder):
    one = folder / "one.jsonl"
    one.write_bytes((EXAMPLES / "requests.jsonl").read_bytes().splitlines()[0])
    jobs = {
        "imports": command(sys.executable, "-c", "import cattrs, returns.result"),
        "request": command(*COMMAND, "resolve", one),
    }
    imports, request = interleaved(21, time.perf_counter, jobs).values()
    print(f"One request from a cold start: {median(request) * 1000:.0f} ms")
    print(f"  {ratio(request, imports)} times the time to import cattrs and returns")


def two_jobs(folder, requests, count):
    lines = [dumps(each) + b"\n" for each in requests if resolve(each).value_or(None)]
    many, half = folder / "many.jsonl", folder / "half.jsonl"
    for path, length in ((many, count), (half, count // 2)):
        path.write_bytes(b"".join(lines[index % len(lines)] for index in range(length)))
    jobs = {n: command(*COMMAND, "resolve", many, "--jobs", n, "-o", os.devnull) for n in "12"}
    alone = command(*COMMAND, "resolve", half, "-o", os.devnull)
    with ThreadPoolExecutor(2) as pool:
        jobs["apart"] = lambda: [each.result() for each in [pool.submit(alone), pool.submit(alone)]]
        one, two, apart = interleaved(7, time.perf_counter, jobs).values()
    print(f"{count:,} lines through the command: {median(one):.1f} s")
    print(f"  {ratio(one, two)} times the rate with --jobs 2")
    print(f"  {ratio(one, apart)} with two separate commands on half each: the machine's ceiling")


@click.command(help=__doc__)
@click.argument("templates", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--requests", "count", default=10_000, show_default=True)
@click.option("--lines", default=400_000, show_default=True, help="For --jobs.")
def main(templates, count, lines):
    among = [product for product in products() if product.header.level == "UPI"]
    requests = throughput(templates, Sampler(seed=7), among, count)
    with TemporaryDirectory() as folder:
        cold_start(Path(folder))
        two_jobs(Path(folder), requests, lines)


if __name__ == "__main__":
    main()
