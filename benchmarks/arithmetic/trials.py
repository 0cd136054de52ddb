"""The requests on one seeded catalogue, spread over the questions and the routes."""

import random
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.arithmetic import keywords
from benchmarks.arithmetic.questions import Trial
from benchmarks.arithmetic.routes import COMPILERS, IN_PROCESS, ON_SPACES, WRITERS, Routes
from benchmarks.arithmetic.samples import EDGES, Sample

QUESTIONS = "solve top alternatives options count front optimize_many export".split()
EVERY_ROUTE = {
    **dict.fromkeys(ON_SPACES, 8),
    **dict.fromkeys(IN_PROCESS, 2),
    "pfc as parent": 2,
    "forced on pfc": 1,
    "forced": 1,
    "compile=True": 1,
    "keep_request": 1,
}
"""The number of requests on each route. Those that start a process each time get few."""


class Verdict(NamedTuple):
    question: str
    route: str
    fault: str | None


def verdicts(
    seed: int, requests: Mapping[str, int] = EVERY_ROUTE, compiler: str | None = None
) -> Iterator[Verdict]:
    """Any 36 seeds in a row reach each edge with each compiler."""
    dice = random.Random(seed)
    sample = Sample(dice, EDGES[seed % len(EDGES)])
    compiler = compiler or list(COMPILERS)[seed % len(COMPILERS)]
    with TemporaryDirectory() as folder:
        routes = Routes(sample.catalogue, compiler, Path(folder))
        for route, count in requests.items():
            for number in range(count):
                # Seeded anew, so that a request does not depend on those before it.
                dice.seed(label := f"seed {seed}, request {number} on the route {route}")
                question = dice.choice(_questions_on(route))
                asked = sample.request(question, is_for_file=route in WRITERS)
                fault = None
                try:
                    getattr(Trial(sample, asked, routes, route, dice), question)()
                except Exception as error:
                    query = keywords.of_query(asked, question)
                    fault = f"{label}: {question}, compiled by {compiler}: {error!r}; {query}"
                yield Verdict(question, route, fault)


def _questions_on(route: str) -> list[str]:
    if route == "json":
        left_out = {"alternatives", "optimize_many", "export"}
    elif route == "keep_request":
        left_out = {"optimize_many", "export"}
    elif route == "uncompiled space":
        left_out = {"count", "export"}
    elif route in IN_PROCESS:
        left_out = {"optimize_many", "count"}  # counting compiles
    else:
        left_out = {"export" if route in ON_SPACES else "optimize_many"}
    return [question for question in QUESTIONS if question not in left_out]
