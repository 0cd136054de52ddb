"""The kernel's search under limits, as a prepared backend."""

from contextlib import suppress
from typing import Any, NamedTuple

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._kernel.limits.knapsack import STEPS, Effort, Knapsack
from portfolio._kernel.linear_bases import linear
from portfolio._logic.clauses import packed
from portfolio._planning.hooks import INFEASIBLE, Answer
from portfolio._planning.prepared import Optimum
from portfolio._planning.task import Task
from portfolio._planning.toolkit.circuit_state import CircuitState, knapsack_of
from portfolio._problem.request import SUM, Request, Weights, shape_of

_UNDER_ONE_LIMIT = shape_of("sum", 0, 1)
_INSTANT_STEPS = 50_000_000
_MOST_TERMS = 5
"""A limit on a product has many terms. They are left to a search that can be stopped."""


class LoneLimit(NamedTuple):
    """The only limit of a request, which bounds a sum of literals on one side.

    Some model keeps it just if the model with the best such sum does. That takes no search.
    """

    weights: Weights
    """The sum as an objective."""
    assumptions: tuple[int, ...]
    worst: int
    """The worst that the sum may be, without its constant."""

    @staticmethod
    def of(request: Request) -> "LoneLimit | None":
        """None for other limits, or unless the objective is a sum of integers on literals."""
        given = request.objective
        if not isinstance(given, Weights) or given.shape is not _UNDER_ONE_LIMIT:
            return None
        total, low, high = request.limits[0].bound
        worst, sign = (high, 1) if low is None else (low, -1) if high is None else (None, 0)
        are_words = total.vector.dtype.kind == given.vector.dtype.kind == "i"
        if worst is None or total.bundles or not are_words:
            return None
        vector = total.vector
        weights = Weights(vector, SUM, sign, len(vector), (), 0, 0, vector, given.author, None)
        return LoneLimit(weights, request.assumptions, worst - total.constant)

    def admits(self, sums: Any) -> Any:
        return sums <= self.worst if self.weights.sign > 0 else sums >= self.worst


class LimitedKernel(CircuitState):
    """The built-in `Instant` for sums under limits, on a constraint with a circuit."""

    def solve(self, task: Task, run: Run) -> Answer:
        effort = Effort(STEPS, run.check, run.offer, run.bound)
        found = knapsack_of(task).best(task.assumptions, effort)
        return INFEASIBLE if found is None else found[1]

    def best(self, request: Request) -> Optimum | None:
        weights = request.objective
        assert isinstance(weights, Weights)
        if weights.shape.aggregator != "sum" or weights.vector.dtype.kind != "i":
            return None
        if not weights.vector.any() and (lone := LoneLimit.of(request)):
            with suppress(OverflowError):
                return self._any_within(lone)
        total = weights.as_sum()
        objective = total if weights.sign > 0 else total.negated()
        bounds = [limit.bound for limit in request.limits]
        if self._constraint.numbers and any(bound.sum.bundles[_MOST_TERMS:] for bound in bounds):
            return None
        try:
            knapsack = Knapsack(self._constraint, objective, bounds)
            found = knapsack.best(request.assumptions, Effort(_INSTANT_STEPS))
        except BudgetExceeded:
            return None
        if found is None:
            return None, None
        return weights.sign * found[0] - total.constant, found[1]

    def _any_within(self, limit: LoneLimit) -> Optimum:
        vector, sign = limit.weights.vector, limit.weights.sign
        found = linear.minimize(self._program, vector, packed(limit.assumptions), sign)
        return (0, found[1]) if found and limit.admits(found[0]) else (None, None)
