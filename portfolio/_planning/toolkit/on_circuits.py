"""The kernel's algorithms, applied to a task."""

from collections.abc import Iterable, Sequence

import numpy as np

from portfolio._base.run import Run
from portfolio._kernel.linear_bases import linear
from portfolio._kernel.linear_bases.dp import LinearPart
from portfolio._kernel.nonlinear_bases.goals import Extend, GoalSearch, goals_of, searched
from portfolio._logic.clauses import Model, packed
from portfolio._logic.formula import Term
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint


def minimize_linear(task: Task) -> Model | None:
    """An optimal model, for a sum or leximax of literals on a constraint that has a circuit.

    It is None if there is no model.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> plugin.minimize_linear(task)
    array([False,  True])
    """
    return LinearPart(task.constraint, task.base).best_model(task.assumptions)


def model_with(constraint: Constraint, literals: Iterable[int]) -> Model | None:
    """Some model in which the literals hold, or None. The constraint must have a circuit.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> plugin.model_with(task.constraint, [-2])
    array([ True, False])
    """
    zeros = np.zeros(constraint.variables, np.int64)
    found = linear.minimize(constraint.program, zeros, packed(literals), 1)
    return None if found is None else found[1]


def branch_and_bound(task: Task, run: Run, extend: Extend | None = None) -> Model | None:
    """An optimal model for a sum or leximax, or None. Raises BudgetExceeded past its budget.

    On a circuit it branches on the non-linear criteria alone. Given `extend`, which returns some
    model in which the literals hold or None, it needs nothing else and branches on them all.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a & b": -3, "b": 2}))
    >>> plugin.branch_and_bound(task, plugin.Run())
    array([ True,  True])
    """
    if extend is None:
        found = GoalSearch(task.constraint, task.base).best(task.assumptions, run)
        return None if found is None else found[1]
    goals, rewards = goals_of(task.base, with_literals=True)

    def assuming(literals: Sequence[int]) -> Model | None:
        return extend((*task.assumptions, *literals))

    def oracle(conditions: Term) -> tuple[int, Model] | None:
        model = assuming(conditions)
        return None if model is None else (0, model)

    budget = max(2_000, 20_000_000 // (task.constraint.size + 100))
    found = searched(oracle, assuming, goals, rewards, budget, run)
    return None if found is None else found[1]
