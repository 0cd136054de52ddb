"""The least and the most that each number can be. Each is an optimum of the number itself."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from portfolio._base.numbers import Number
from portfolio._problem.objective import NO_OBJECTIVE
from portfolio._problem.request import Request, Weights
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.solve.cases import checked_best
from portfolio._running.context import SolveSettings
from portfolio._running.state import SpaceState


class Extent(NamedTuple):
    """The values that a number can still take. Some between the two may be impossible."""

    least: Number
    """The least value that any model has."""
    most: Number
    """The greatest value that any model has."""


def extents_in_an_instant(
    state: SpaceState, request: Request, settings: SolveSettings, numbers: Sequence[DeclaredNumber]
) -> dict[str, Extent] | None:
    """From an `Instant`, or None. The request must have a model."""
    extents = {}
    for number in numbers:
        least, most = (_end(state, request, number, side, settings) for side in (0, 1))
        if least is None or most is None:
            return None
        extents[number.name] = Extent(least, most)
    return extents


def extents_by_solving(
    optimizer: Optimizer, numbers: Sequence[DeclaredNumber]
) -> Iterator[tuple[str, Extent]]:
    """For the optimizer's request, which must have a model. A stop raises Stopped."""
    state, context = optimizer.state, optimizer.context
    for number in numbers:
        context.report(f"finding the range of {number.name}")
        ends = []
        for side, objective in enumerate(state.number_objectives[number.name]):
            context.deadline.check()
            end = _end(state, optimizer.request, number, side, context.settings)
            ends.append(
                number.value_in(optimizer.best_for(objective.stated())) if end is None else end
            )
        yield number.name, Extent(*ends)


def _end(
    state: SpaceState, request: Request, number: DeclaredNumber, side: int, settings: SolveSettings
) -> Number | None:
    """The least value for `side` 0, and the greatest for 1. None if no `Instant` tells it."""
    if request.cases is not None and settings.backend is None:  # then no price plays a part
        state = state.without_definitions
    asked = Request(NO_OBJECTIVE, request.assumptions, request.limits)
    asked = asked.under(state.number_objectives[number.name][side])
    weights = asked.objective
    if not isinstance(weights, Weights) or (plan := state.plans[weights.shape]) is None:
        return None
    if not settings.allow_instant(plan.name):
        return None
    try:
        total, _ = checked_best(plan.instant, asked, weights) or (None, None)
    except Exception as error:
        state.plans.drop(plan.name, error)
        return None
    return None if total is None else weights.value(int(total))  # type: ignore[arg-type]
