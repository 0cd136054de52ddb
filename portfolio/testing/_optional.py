"""Holding a whole front against brute force. The core cannot tell that a point is missing."""

import operator
from collections.abc import Iterable, Sequence

from portfolio._base.run import Run
from portfolio._logic.sums import Sum
from portfolio._planning.prepared import Prepared
from portfolio._planning.task import Task
from portfolio._running.verification import WrongAnswer, verified
from portfolio.testing._brute_force import models_of

Point = tuple[int, ...]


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
