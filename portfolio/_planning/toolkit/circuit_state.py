"""The optional methods of a prepared state, as the kernel answers them on a circuit."""

from collections.abc import Iterable, Sequence

import numpy as np

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._base.wholes import unguarded
from portfolio._kernel.alternatives import models_after
from portfolio._kernel.counting import count_models
from portfolio._kernel.limits.counting import count_within
from portfolio._kernel.limits.fronts import CircuitFront
from portfolio._kernel.limits.knapsack import Knapsack
from portfolio._kernel.limits.sum_matrix import SumMatrix
from portfolio._kernel.limits.what_ifs import LimitedWhatIfs
from portfolio._kernel.nonlinear_bases.what_ifs import CircuitWhatIfs
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula
from portfolio._logic.sums import Bound, Sum
from portfolio._planning.prepared import Instant, Points
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint


class CircuitState(Instant):
    def __init__(self, constraint: Constraint) -> None:
        self._constraint, self._program = constraint, constraint.program

    def what_ifs(
        self, task: Task, literals: Sequence[int], run: Run
    ) -> Iterable[tuple[int, int | None]]:
        return _what_ifs(task, run).costs(task.assumptions, literals)

    def alternatives(self, task: Task, best: Model, distinct: Model, run: Run) -> Iterable[Model]:
        return models_after(_what_ifs(task, run), task.assumptions, best, np.flatnonzero(distinct))

    def count(self, task: Task, run: Run) -> int:
        smooth, assumptions = task.constraint.smooth_program, task.assumptions
        if not task.limits:
            return count_models(smooth, assumptions)
        bounds = [_linear_bound(limit, task.variables) for limit in task.limits]
        matrix = SumMatrix(Sum.of((), task.variables), bounds)
        return count_within(smooth, assumptions, matrix, lambda pairs: run.spend(pairs / 1e6))

    def front(self, task: Task, measures: Sequence[Sum], run: Run) -> Points:
        def spend(steps: int) -> None:
            run.spend(steps / 1e9)

        found = CircuitFront(task.constraint, measures, _bounds(task), task.assumptions, spend)
        return Points(unguarded(found.values), found.model)


def knapsack_of(task: Task) -> Knapsack:
    """The search that minimises the base's `costs` under the task's limits."""
    objective = Sum.of(zip(task.base.formulas, task.base.costs, strict=True), task.variables)
    return Knapsack(task.constraint, objective, _bounds(task))


def _bounds(task: Task) -> list[Bound]:
    return [Bound.of(limit, task.variables) for limit in task.limits]


def _what_ifs(task: Task, run: Run) -> CircuitWhatIfs | LimitedWhatIfs:
    if task.limits:
        return LimitedWhatIfs(knapsack_of(task), task.assumptions, run.check)
    return CircuitWhatIfs(task.constraint, task.base, run.check)


def _linear_bound(limit: Formula, variables: int) -> Bound:
    """A limit on a sum of literals, which may have been simplified to a term or to its negation."""
    if (term := limit.term or (~limit).term) is not None:
        total = Sum.of(((Formula((), literal), 1) for literal in term), variables)
        return Bound(total, len(term), None) if limit.term else Bound(total, None, len(term) - 1)
    if (bound := Bound.of(limit, variables)).sum.bundles:
        raise BudgetExceeded("it counts only under limits on sums of literals")
    return bound
