"""Seeded series of requests on one constraint, as a Space would get them."""

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from portfolio._logic.sums import Sum
from portfolio._planning.task import Task, task_of
from portfolio._problem.constraint import Constraint
from portfolio._problem.limits import Limit
from portfolio._problem.request import Request
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.problem import Problem, spec_of
from portfolio._reading.requests.builder import RequestBuilder
from portfolio.testing._cells import any_base, any_literal

_LENGTH = 10


class Asked(NamedTuple):
    request: Request
    task: Task
    words: str


class Series:
    """Variable `v` is called `xv` here, whatever name the problem has for it."""

    def __init__(self, constraint: Constraint, dice: random.Random, *, with_limits: bool) -> None:
        self._constraint, self._dice, self._with_limits = constraint, dice, with_limits
        self._names = [f"x{variable}" for variable in range(1, constraint.variables + 1)]
        vocabulary = spec_of(Problem("true", variables=self._names)).vocabulary
        self._requests = RequestBuilder(ProblemSpec(vocabulary, constraint))

    def __iter__(self) -> Iterator[Asked]:
        so_far: list[Asked] = []
        for _ in range(_LENGTH if self._names else 0):
            is_repeat = so_far and self._dice.random() < 0.15
            so_far.append(self._dice.choice(so_far) if is_repeat else self._fresh())
            yield so_far[-1]

    def _fresh(self) -> Asked:
        dice, weights = self._dice, self._weights()
        given: dict[str, Any] = {
            "weights": weights,
            "aggregator": dice.choice(["sum", "sum", "sum", "leximax", "owa"]),
            "assume": self._literals(dice.choice([0, 0, 1, 2])),
            "maximize": dice.random() < 0.2,
        }
        if given["aggregator"] == "owa":  # on many criteria, it would take most of the kit's time
            weights = given["weights"] = any_base(dice, self._names)[:4]
            given["owa"] = [dice.randint(-1, 3) for _ in weights]
        if dice.random() < 0.1:
            given["assume"] += ["x1", "!x1"]
        if limits := [self._limit() for _ in range(dice.choice([0, 1, 2]) * self._with_limits)]:
            given["limits"] = limits
        request = self._requests.request(**given)
        task = task_of(self._constraint, request)
        if hints := self._literals(dice.choice([0, 0, 3])):
            task = replace(task, hints=self._requests.request(assume=hints).assumptions)
            given["hints"] = hints
        return Asked(request, task, "    " + " ".join(repr(given).split()))  # NumPy wraps arrays

    def front(self) -> tuple[Task, list[Sum], str]:
        """Two or three measures that pull against each other, so that the front is long."""
        dice, variables = self._dice, self._constraint.variables
        unit = dice.choice([1, 1, 1, 10**9 + 7, 2**53, 2**62])
        sizes = [dice.randint(1, 9) for _ in self._names]
        bases = []
        for sign in (1, -1, dice.choice([1, -1]))[: dice.choice([2, 2, 3])]:
            weights = [
                sign * (size + dice.randint(0, 3)) * unit + dice.randint(0, 2) for size in sizes
            ]
            base = dict(zip(self._names, weights, strict=True))
            if dice.random() < 0.3:
                base[" & ".join(self._literals(dice.randint(1, 2)))] = dice.randint(-9, 9) * unit
            bases.append(base)
        objectives = (self._requests.request(base).objective.stated() for base in bases)
        measures = [objective.as_sum({}, variables) for objective in objectives]
        given: dict[str, Any] = {"assume": self._literals(dice.choice([0, 0, 1]))}
        if self._with_limits and dice.random() < 0.5:
            given["limits"] = [self._limit()]
        task = task_of(self._constraint, self._requests.request(bases[0], **given))
        return task, measures, "    " + repr({"measures": bases} | given)

    def _weights(self) -> Any:
        dice, kind = self._dice, self._dice.random()
        if kind < 0.3:
            constants = [(word, dice.randint(-9, 9)) for word in ("true", "false") if kind < 0.1]
            return any_base(dice, self._names) + constants
        if kind < 0.5:
            terms = (" & ".join(self._literals(dice.choice([1, 1, 2]))) for _ in range(4))
            return {term: dice.randint(-9, 9) for term in terms}
        lowest, unit = dice.choice([0, -7, -7]), dice.choice([1, 1, 1, 0.25, 2**60])
        return np.array(
            [dice.randint(lowest, 7) * unit for _ in self._names],
            np.int64 if unit >= 1 else np.float64,
        )

    def _limit(self) -> Limit:
        """At least one of some literals or terms, or bounds on their weighted sum."""
        dice, literals = self._dice, self._literals(self._dice.randint(1, 4))
        if dice.random() < 0.4:
            literals = [f"{literal} & {self._literals(1)[0]}" for literal in literals]
        if dice.random() < 0.4:
            return Limit(dict.fromkeys(literals, 1), at_least=1)
        unit = dice.choice([1, 1, 10**9 + 7, 10**20 + 1])
        sizes = {literal: dice.randint(1, 9) * unit + dice.randint(0, 1) for literal in literals}
        bound = sum(size for size in sizes.values() if dice.random() < 0.5)
        return Limit(
            sizes, *dice.choice([(bound, None), (bound, None), (None, bound), (bound, bound)])
        )

    def _literals(self, count: int) -> list[str]:
        return [any_literal(self._dice, self._names, 0.4) for _ in range(count)]
