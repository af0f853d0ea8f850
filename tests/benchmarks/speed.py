"""Our whole job beside tools that only validate; rejections; a cold start; and `--jobs`.

    python -m tests.benchmarks.speed TEMPLATES_DIR [distinct] [wrong] [flow] [start] [jobs]

Every contender reads the same lines and writes a line for each, with the same JSON library. The
rounds are interleaved, so a busy moment favours no one. A ratio is the median of the rounds.
"""

import copy
import os
import random
import resource
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from operator import itemgetter
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from tests.benchmarks import peers
from tests.support.commands import COMMAND, EXAMPLES, environment, peak_memory, run
from tests.support.mutations import mutants
from tests.support.samples import Sampler
from upi_gen import hints, resolve
from upi_gen.batch.requests import JsonLines, answer_entry, line_of
from upi_gen.formats.inputs import JSON_BATCH
from upi_gen.formats.json.text import dumps
from upi_gen.pipeline.answers import Resolver
from upi_gen.pipeline.catalog import products

PRODUCTS_IN_A_FLOW = 2000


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


def children_time():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def command(*arguments):
    return lambda: subprocess.run(arguments, env=environment(), check=True, capture_output=True)


def batches_of(requests):
    entries = [(f"in:{n}", n, dumps(each).decode()) for n, each in enumerate(requests, 1)]
    return [entries[start : start + JSON_BATCH] for start in range(0, len(entries), JSON_BATCH)]


def each_batch(work, batches):
    for batch in batches:
        work(batch)


def afresh(resolver, batches):
    """Our job, with no answer or suggestion left over from the round before."""
    hints.nearest.cache_clear()
    each_batch(JsonLines(resolver), batches)


def is_accepted(request, reference=None):
    return resolve(request, reference).value_or(None) is not None


class Benchmark:
    def __init__(self, templates, folder, count, lines, rounds):
        self.templates, self.folder = templates, folder
        self.count, self.lines, self.rounds = count, lines, rounds
        self.rng, self.sampler = random.Random(7), Sampler(seed=7)

    @cached_property
    def requests(self):
        """Distinct valid requests for all UPI products, in random order."""
        among = [product for product in products() if product.header.level == "UPI"]
        requests = list(self.sampler.distinct(self.count, among))
        self.rng.shuffle(requests)
        return requests

    @cached_property
    def resolver(self):
        """It has the underliers, and leaves out finding a UPI, which is a further job."""
        reference = copy.copy(self.sampler.reference)
        reference.may_hold = lambda use_case: False
        return Resolver(reference=reference)

    @cached_property
    def standing_alone(self):
        """The lines of those requests that need no reference data."""
        return [dumps(each) + b"\n" for each in self.requests if is_accepted(each)]

    def peer(self, compile_schema):
        return peers.Validators(self.templates, compile_schema)

    def warm(self, jobs):
        interleaved(1, time.process_time, jobs)
        return interleaved(self.rounds, time.process_time, jobs)

    def distinct(self):
        batches, resolver = batches_of(self.requests), self.resolver
        assert all(set(JsonLines(resolver)(batch)[1]) == {"derived"} for batch in batches)
        looking_up = copy.copy(self.sampler.reference)
        looking_up.may_hold = lambda use_case: True
        fast = self.peer(peers.with_fastjsonschema).lines
        works = {
            "fastjsonschema": fast,
            "fastjsonschema, each batch sorted": lambda each: fast(sorted(each, key=itemgetter(2))),
            "jsonschema-rs": self.peer(peers.with_jsonschema_rs).lines,
            "jsonschema": self.peer(peers.with_jsonschema).lines,
            "upi-gen, one request at a time": lambda batch: [
                line_of(answer_entry(resolver, entry)) for entry in batch
            ],
        }
        jobs = {
            "upi-gen": partial(afresh, resolver, batches),
            **{name: partial(each_batch, work, batches) for name, work in works.items()},
            "upi-gen, and a look-up": partial(afresh, Resolver(reference=looking_up), batches),
        }
        times = self.warm(jobs)
        print(f"{len(self.requests):,} distinct requests; our time as a share of each one's")
        for name, own in times.items():
            print(f"  {name:36}{micros(own, self.requests)}  {ratio(times['upi-gen'], own)}")

    def wrong(self):
        wrong = list(map(self.with_one_thing_wrong, self.requests))
        jobs = {
            name: partial(afresh, self.resolver, batches_of(requests))
            for name, requests in {"valid": self.requests, "wrong": wrong}.items()
        }
        valid, rejected = self.warm(jobs).values()
        print(f"The same requests with one thing wrong: {micros(rejected, wrong)}")
        print(f"  {ratio(rejected, valid)} times the valid ones, at {micros(valid, wrong)}")

    def with_one_thing_wrong(self, request):
        """An attribute dropped, added, retyped, misspelt or out of range, each as likely."""
        kinds = defaultdict(list)
        for mutant in mutants(request):
            if mutant.path.startswith("/Attributes/"):
                kinds[mutant.kind].append(mutant.request)
        while True:
            mutant = self.rng.choice(self.rng.choice(list(kinds.values())))
            if not is_accepted(mutant, self.sampler.reference):
                return mutant

    def flow(self):
        """The nth commonest product is traded 1/n as often as the first."""
        lines, path = self.standing_alone[:PRODUCTS_IN_A_FLOW], self.folder / "flow.jsonl"
        weights = [1 / rank for rank in range(1, len(lines) + 1)]
        drawn = self.rng.choices(lines, weights, k=self.lines)
        path.write_bytes(b"".join(drawn))
        arguments = "resolve", path, "-o", os.devnull
        assert run(*arguments).stderr.endswith(f": {self.lines:,} derived\n".encode())
        floor = partial(self.peer(peers.with_jsonschema_rs).file, path)
        ours, theirs = self.warm({"ours": partial(run, *arguments), "theirs": floor}).values()
        print(f"{self.lines:,} lines over {len(set(drawn)):,} products: {micros(ours, drawn)}")
        print(f"  {ratio(ours, theirs)} times jsonschema-rs, at {micros(theirs, drawn)}")
        jobs = {
            "ours": command(*COMMAND, *arguments),
            "theirs": command(sys.executable, "-m", peers.__name__, self.templates, path),
        }
        ours, theirs = interleaved(self.rounds, children_time, jobs).values()
        print(f"  {ratio(ours, theirs)} as whole processes, ours in {median(ours):.2f} s")
        if sys.platform == "linux":
            print(f"  {peak_memory(*arguments) / 1000:.0f} MB at the peak")

    def start(self):
        one = self.folder / "one.jsonl"
        one.write_bytes((EXAMPLES / "requests.jsonl").read_bytes().splitlines()[0])
        jobs = {
            "imports": command(sys.executable, "-c", "import cattrs, returns.result"),
            "request": command(*COMMAND, "resolve", one),
        }
        imports, request = interleaved(3 * self.rounds, children_time, jobs).values()
        print(f"One request from a cold start: {median(request) * 1000:.0f} ms")
        print(f"  {ratio(request, imports)} times the time to import cattrs and returns")

    def jobs(self):
        """By the clock. A different run of white space makes each line new to the command."""
        lines, count = self.standing_alone, self.lines // 2
        many, half = self.folder / "many.jsonl", self.folder / "half.jsonl"
        for path, length in ((many, count), (half, count // 2)):
            turns = (divmod(index, len(lines)) for index in range(length))
            path.write_bytes(b"".join(b" " * turn + lines[index] for turn, index in turns))
        jobs = {n: command(*COMMAND, "resolve", many, "--jobs", n, "-o", os.devnull) for n in "12"}
        alone = command(*COMMAND, "resolve", half, "-o", os.devnull)
        with ThreadPoolExecutor(2) as pool:
            jobs["apart"] = lambda: list(pool.map(lambda _: alone(), range(2)))
            one, two, apart = interleaved(self.rounds, time.perf_counter, jobs).values()
        print(f"{count:,} distinct lines through the command: {median(one):.1f} s")
        print(f"  {ratio(one, two)} times the rate with --jobs 2")
        print(f"  {ratio(one, apart)} with two commands on half each: the machine's ceiling")


def micros(times, requests):
    return f"{median(times) / len(requests) * 1e6:5.1f} µs"


PARTS = ("distinct", "wrong", "flow", "start", "jobs")


@click.command(help=__doc__)
@click.argument("templates", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--requests", "count", default=10_000, show_default=True)
@click.option("--lines", default=400_000, show_default=True, help="Of the flow.")
@click.option("--rounds", default=7, show_default=True)
def main(templates, parts, count, lines, rounds):
    with TemporaryDirectory() as folder:
        benchmark = Benchmark(templates, Path(folder), count, lines, rounds)
        for part in parts or PARTS:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
