"""The kernel's search under limits, as a prepared backend."""

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._kernel.limits.knapsack import STEPS, Effort, Knapsack
from portfolio._planning.hooks import INFEASIBLE, Answer
from portfolio._planning.prepared import Optimum
from portfolio._planning.task import Task
from portfolio._planning.toolkit.circuit_state import CircuitState, knapsack_of
from portfolio._problem.request import Request, Weights

_INSTANT_STEPS = 50_000_000
_MOST_TERMS = 5
"""A limit on a product has many terms. They are left to a search that can be stopped."""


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
