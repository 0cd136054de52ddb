"""Large neighbourhood search, so that a search that is stopped has a good model to report.

Cores raise the lower bound, and meet hardly any good model before the last. So in turns with them,
a part of the best model is set free, and is optimised by a small solver of its own.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from portfolio.plugin import Encoding, Level, Model, Run

from .levels import minimize
from .neighbourhoods import ClauseGraph, Truths, truths_of
from .oracle import Oracle

_FIRST_TURN = 0.5
"""A proof that takes less work than this pays nothing for good models."""
_STALL = 0.1
"""The work without a better model after which the cores get help."""
_SECONDS_PER_CLAUSE, _SECONDS_PER_FREE_VARIABLE, _SECONDS_PER_VARIABLE = 3e-6, 1e-5, 1e-7
_SECONDS_PER_TRIAL = 0.002
_FIRST_SIZE, _LEAST_SIZE, _GROWTH = 30.0, 5.0, 1.1
_LEAST_REST, _MOST_REST, _PATIENCE = 0.5, 15, 0.1
"""After a trial the cores work so many times as long: once more for each `_PATIENCE` in vain."""


class NeighbourhoodSearch:
    """The variables above `own` serve the encoding."""

    def __init__(self, constraint: Encoding, request: Encoding, own: int, run: Run) -> None:
        self._constraint, self._request, self._own, self._run = constraint, request, own, run
        self._size, self._in_vain = _FIRST_SIZE, 0.0
        clauses = len(constraint.clauses) + len(request.clauses)
        self.due = _FIRST_TURN + _SECONDS_PER_CLAUSE * clauses

    def postpone(self, now: float) -> None:
        self.due = max(self.due, now + _STALL)

    def improved(self, model: Model) -> Model:
        """A model that is no worse. One that is as good is taken, since it may lead further."""
        truths = truths_of(model[: self._request.variables])
        paid = [abs(literal) for literal in self._weights if truths[literal]]
        free = self._graph.around(paid, self._size, truths)
        part, cost = self._part(free, truths)
        trial = self._tried(part, self._graph.occurrences(free))
        gain = cost - trial.cost if trial.best is not None else -1
        self._adapt(trial, has_gained=gain > 0)
        if gain >= 0:
            model = model.copy()
            model[np.array(free, np.intp) - 1] = trial.best
        if gain > 0:
            self._run.offer(model[: self._own])
        return model

    def _part(self, free: list[int], truths: Truths) -> tuple[Encoding, int]:
        """The problem of the free variables alone, and its cost in the model."""
        numbers = {sign * old: sign * new for new, old in enumerate(free, 1) for sign in (1, -1)}
        weights = {old: self._weights[old] for old in numbers if old in self._weights}
        level = Level({numbers[old]: weight for old, weight in weights.items()}, 0, 1)
        part = Encoding(len(free), list(self._graph.restricted(numbers, truths)), [], [level])
        return part, sum(weight for old, weight in weights.items() if truths[old])

    def _tried(self, part: Encoding, visited: int) -> "_Trial":
        setup = (
            _SECONDS_PER_CLAUSE * visited
            + _SECONDS_PER_FREE_VARIABLE * part.variables
            + _SECONDS_PER_VARIABLE * self._request.variables
        )
        # A model that has long resisted needs larger parts, and so longer trials.
        budget = _SECONDS_PER_TRIAL + 1.5 * setup + self._in_vain / 50
        trial = _Trial(self._run, part.levels[0], budget)
        trial.spend(setup)
        with suppress(_OutOfWork):
            minimize(Oracle(part, 0, trial), part.levels, part.variables)
        return trial

    def _adapt(self, trial: "_Trial", *, has_gained: bool) -> None:
        """Small parts are the quickest, so they grow only when they are proved to hold no gain."""
        growth = 1 / _GROWTH if trial.is_spent else _GROWTH**-0.5 if has_gained else _GROWTH
        self._size = max(min(self._size * growth, self._request.variables), _LEAST_SIZE)
        self._in_vain = 0.0 if has_gained else self._in_vain + trial.spent
        self.due += trial.spent * min(_LEAST_REST + self._in_vain / _PATIENCE, _MOST_REST)

    @cached_property
    def _graph(self) -> ClauseGraph:
        clauses = self._constraint.clauses + self._request.clauses
        return ClauseGraph(clauses, self._request.variables, self._own)

    @cached_property
    def _weights(self) -> Counter[int]:
        """All levels as one sum."""
        weights: Counter[int] = Counter()
        for level in self._request.levels:
            weights.update({lit: weight * level.scale for lit, weight in level.weights.items()})
        return weights


class _OutOfWork(Exception):
    pass


class _Trial(Run):
    """The run of one part. It keeps the best model, and tells the whole run only of its work."""

    def __init__(self, whole: Run, level: Level, budget: float) -> None:
        super().__init__()
        self._whole, self._level, self._budget, self.spent = whole, level, budget, 0.0
        self.best: Model | None = None

    @property
    def is_spent(self) -> bool:
        return self.spent > self._budget

    @property
    def cost(self) -> int:
        assert self.best is not None
        truths = truths_of(self.best)
        return sum(weight for literal, weight in self._level.weights.items() if truths[literal])

    def check(self) -> None:
        self._whole.check()

    def spend(self, seconds: float) -> None:
        self._whole.spend(seconds)
        self.spent += seconds
        if self.is_spent:
            raise _OutOfWork

    def offer(self, model: Model | Sequence[bool]) -> None:
        self.best = np.asarray(model, np.bool_)
