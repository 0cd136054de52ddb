"""The least and the most that each number can be. Each is an optimum of the number itself."""

from collections.abc import Iterator
from typing import NamedTuple

from portfolio._base.numbers import Number
from portfolio._logic.clauses import Model
from portfolio._problem.objective import Objective
from portfolio._problem.request import Request, Weights, shape_of
from portfolio._questions.optimizer import Optimizer
from portfolio._running.context import SolveSettings
from portfolio._running.state import SpaceState
from portfolio._running.verification import check_limits


class Extent(NamedTuple):
    """The values that a number can still take. Some between the two may be impossible."""

    least: Number
    """The least value that any model has."""
    most: Number
    """The greatest value that any model has."""


def extents_in_an_instant(
    state: SpaceState, request: Request, settings: SolveSettings
) -> dict[str, Extent] | None:
    """From an `Instant`, or None. The request must have a model."""
    extents = {}
    for number in state.decoder.numbers:
        ends = []
        for objective in state.number_objectives[number.name]:
            if (model := _model(state, request, objective, settings)) is None:
                return None
            ends.append(number.value_in(model))
        extents[number.name] = Extent(*ends)
    return extents


def extents_by_solving(optimizer: Optimizer) -> Iterator[tuple[str, Extent]]:
    """For the optimizer's request, which must have a model. A stop raises Stopped."""
    state, context = optimizer.state, optimizer.context
    for number in state.decoder.numbers:
        context.report(f"finding the range of {number.name}")
        ends = []
        for objective in state.number_objectives[number.name]:
            context.deadline.check()
            model = _model(state, optimizer.request, objective, context.settings)
            if model is None:
                model = optimizer.best_for(objective.stated())
            ends.append(number.value_in(model))
        yield number.name, Extent(*ends)


def _model(
    state: SpaceState, request: Request, objective: Objective | Weights, settings: SolveSettings
) -> Model | None:
    if not isinstance(objective, Weights):
        return None
    if request.limits:
        objective = objective._replace(shape=shape_of("sum", 0, len(request.limits)))
    if (plan := state.plans[objective.shape]) is None or not settings.allow_instant(plan.name):
        return None
    asked = Request(objective, request.assumptions, request.limits)
    try:
        _, model = plan.instant.best(asked) or (None, None)
        if model is not None:
            check_limits(asked, model)
    except Exception as error:
        state.plans.drop(plan.name, error)
        return None
    return model
