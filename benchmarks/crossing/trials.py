"""The requests on one seeded catalogue, spread over the questions and the routes."""

import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import portfolio
from benchmarks.crossing.questions import Trial
from benchmarks.crossing.samples import EDGES, WAYS, Catalogue, Keywords

QUESTIONS = ("solve", "top", "alternatives", "options", "count", "front", "optimize_many")


class Verdict(NamedTuple):
    question: str
    edge: int
    fault: str | None


def verdicts(seed: int, requests: int) -> Iterator[Verdict]:
    """Any 20 seeds in a row reach each edge in each way."""
    dice, edge = random.Random(seed), EDGES[seed % len(EDGES)]
    catalogue = Catalogue(dice, edge, WAYS[seed % len(WAYS)])
    compiled = _compiled(catalogue.problem, dice)
    for number in range(requests):
        question = QUESTIONS[number % len(QUESTIONS)]
        asked, keywords = catalogue.request(question)
        space = compiled if question == "optimize_many" or dice.random() < 0.75 else None
        how: Keywords = {"jobs": 1, "confirm": dice.random() < 0.05}
        if (space is None or question == "front") and dice.random() < 0.3:
            how["backend"] = "maxsat"
        trial = Trial(catalogue, asked, keywords, space, how, dice)
        try:
            getattr(trial, question)()
        except Exception as error:
            route = f"{'a Space' if space else 'a Problem'} with {how}"
            fault = f"seed {seed}, request {number}: {question} on {route}: {error!r}; {keywords}"
            yield Verdict(question, edge, fault)
        else:
            yield Verdict(question, edge, None)


def _compiled(problem: portfolio.Problem, dice: random.Random) -> portfolio.Space:
    space = portfolio.compile(problem)
    if dice.random() < 0.7:
        return space
    with TemporaryDirectory() as folder:
        space.save(path := Path(folder, "catalogue.pfc"))
        return portfolio.compile(path)
