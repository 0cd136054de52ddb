"""Holding a state's optional methods against brute force. The core can check little of them."""

import operator
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

import numpy as np

from portfolio._base.run import Run
from portfolio._logic.sums import Sum
from portfolio._planning.prepared import Prepared
from portfolio._planning.task import Task
from portfolio._running.verification import WrongAnswer, verified
from portfolio.testing._brute_force import Assignments, models_of

Point = tuple[int, ...]
_MOST_ALTERNATIVES = 8


def check_what_ifs(state: Prepared, task: Task, models: Assignments) -> None:
    costs, variables = models.values(task.base), range(1, task.variables + 1)
    literals = [*variables, *(-variable for variable in variables)]
    for literal, cost in dict(state.what_ifs(task, literals, Run())).items():
        least = min(costs[models.literal(literal)].tolist(), default=None)
        if cost != least or not isinstance(cost, int | np.integer | None):
            name = f"{'!' * (literal < 0)}x{abs(literal)}"
            raise WrongAnswer(f"gave the cost {cost!r} for the literal {name}, not {least}")


def check_alternatives(state: Prepared, task: Task, models: Assignments) -> None:
    """With an even number of models, the last variable makes no difference."""
    costs, distinct = models.values(task.base), np.ones(task.variables, np.bool_)
    distinct[-1] = len(models) % 2
    order = np.argsort(costs, kind="stable")
    least = {models.rows[at][distinct].tobytes(): costs[at] for at in order[::-1]}
    del least[(best := models.rows[order[0]].copy())[distinct].tobytes()]
    found = islice(state.alternatives(task, best, distinct.copy(), Run()), _MOST_ALTERNATIVES)
    for answer, wanted in zip_longest(found, sorted(least.values())[:_MOST_ALTERNATIVES]):
        if answer is None or least.pop(verified(task, answer)[distinct].tobytes(), None) is None:
            raise WrongAnswer("ended too early" if answer is None else "gave a model twice")
        if (cost := task.base.cost(answer)) != wanted:
            raise WrongAnswer(f"gave a model of cost {cost} where the next costs {wanted}")


def check_count(state: Prepared, task: Task) -> None:
    count, wanted = state.count(task, Run()), len(models_of(task))
    if count != wanted or not isinstance(count, int | np.integer):
        raise WrongAnswer(f"counted {count!r} models, not {wanted}")


def check_front(state: Prepared, task: Task, measures: Sequence[Sum]) -> None:
    offered: list[object] = []
    run = Run(lambda kind, content: offered.append(content) if kind == "model" else None)
    front, feasible = state.front(task, measures, run), models_of(task)
    if front.values.shape[1:] != (len(measures),):
        raise WrongAnswer("did not return a column of values for each measure")
    found: list[Point] = list(map(tuple, front.values.tolist()))
    wanted = _non_dominated(zip(*map(feasible.totals, measures), strict=True))
    for row, point in enumerate(found):
        model = verified(task, front.model(row))
        if tuple(measure.at(model) for measure in measures) != point:
            raise WrongAnswer(f"returned a model that does not have the values {point}")
    if dominated := sorted(set(found) - set(wanted)):
        raise WrongAnswer(f"returned the dominated point {dominated[0]}")
    if missing := sorted(set(wanted) - set(found)):
        raise WrongAnswer(f"left out {len(missing)} of {len(wanted)} points, such as {missing[0]}")
    if len(found) > len(wanted):
        raise WrongAnswer("returned a point twice")
    for answer in offered:
        verified(task, answer)


def _non_dominated(points: Iterable[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(set(points)):  # a point comes after all that dominate it
        if not any(all(map(operator.le, rival, point)) for rival in reversed(kept)):
            kept.append(point)
    return kept
