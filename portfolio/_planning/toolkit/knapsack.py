"""The kernel's search under limits, as a prepared backend."""

from collections.abc import Sequence

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._base.wholes import unguarded
from portfolio._kernel.limits.fronts import CircuitFront
from portfolio._kernel.limits.knapsack import Effort, Knapsack
from portfolio._logic.sums import Bound, Sum
from portfolio._planning.hooks import INFEASIBLE, Answer
from portfolio._planning.prepared import Instant, Optimum, Points
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request, Weights

_INSTANT_STEPS = 50_000_000
STEPS = 2_000_000_000


def knapsack_of(task: Task) -> Knapsack:
    """It minimises the base's `costs`."""
    base, variables = task.base, task.variables
    objective = Sum.of(zip(base.formulas, base.costs, strict=True), variables)
    return Knapsack(
        task.constraint, objective, [Bound.of(limit, variables) for limit in task.limits]
    )


class LimitedKernel(Instant):
    """Sums of literals and a few small formulas under limits, on a constraint with a circuit."""

    def __init__(self, constraint: Constraint) -> None:
        self._constraint = constraint

    def solve(self, task: Task, run: Run) -> Answer:
        found = knapsack_of(task).best(
            task.assumptions, Effort(STEPS, run.check, run.offer, run.bound)
        )
        return INFEASIBLE if found is None else found[1]

    def front(self, task: Task, measures: Sequence[Sum], run: Run) -> Points:
        bounds = [Bound.of(limit, task.variables) for limit in task.limits]
        found = CircuitFront(
            task.constraint,
            measures,
            bounds,
            task.assumptions,
            lambda steps: run.spend(steps / 1e9),
        )
        return Points(unguarded(found.values), found.model)

    def best(self, request: Request) -> Optimum | None:
        weights = request.objective
        assert isinstance(weights, Weights)
        if weights.shape.aggregator != "sum" or weights.vector.dtype.kind != "i":
            return None
        total = weights.as_sum()
        objective = total if weights.sign > 0 else total.negated()
        try:
            knapsack = Knapsack(
                self._constraint, objective, [limit.bound for limit in request.limits]
            )
            found = knapsack.best(request.assumptions, Effort(_INSTANT_STEPS))
        except BudgetExceeded:
            return None
        return (
            (None, None) if found is None else (weights.sign * found[0] - total.constant, found[1])
        )
