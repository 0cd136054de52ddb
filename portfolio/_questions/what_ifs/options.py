"""What-ifs: the best value with each variable on, and with it off."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._planning.prepared import NO_MODEL, Instant
from portfolio._planning.toolkit.knapsack import LoneLimit
from portfolio._problem.objective import Objective, Value, as_floats
from portfolio._problem.request import SUM, Request, Weights
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.solve.best import best
from portfolio._questions.solve.cases import by_literal_of_cases
from portfolio._questions.what_ifs.extents import Extent, extents_by_solving, extents_in_an_instant
from portfolio._questions.what_ifs.result import Options, Table
from portfolio._questions.what_ifs.search import WhatIfSearch
from portfolio._questions.what_ifs.selection import selection
from portfolio._reading.requests.arrays import are_floats
from portfolio._running.context import SolveSettings
from portfolio._running.state import SpaceState


def what_ifs(
    state: SpaceState, request: Request, settings: SolveSettings, only: Iterable[str] | None
) -> Options:
    asked = selection(state, only)
    if table := _in_an_instant(state, request, settings):
        wanted = asked.numbers if len(table.entries) else ()
        if (numbers := extents_in_an_instant(state, request, settings, wanted)) is not None:
            return Options(best(state, request, settings), asked, table, numbers)
    optimizer, table = Optimizer(state, request, settings), Table()
    extents: dict[str, Extent] = {}

    def try_each_literal() -> None:
        nonlocal table
        table = Table()
        extents.clear()
        if optimizer.outcome.status != "optimal":
            return
        slots, objective = 2 * state.decoder.width, optimizer.objective
        read = None if objective.aggregator == "owa" else partial(_value_of_cost, objective)
        table = Table(np.full(slots, None, object), read, unknown := np.zeros(slots, np.bool_))
        unknown.reshape(2, -1)[:, list(asked.indices.values())] = True
        WhatIfSearch(optimizer, table.entries, unknown).run()
        extents.update(extents_by_solving(optimizer, asked.numbers))

    return optimizer.answer_and_report(
        try_each_literal, lambda: Options(optimizer.result(), asked, table, extents)
    )


def _in_an_instant(state: SpaceState, request: Request, settings: SolveSettings) -> Table | None:
    """All what-ifs from an `Instant`, or None.

    It is given no limits: its sums come without models, so the limits could not be checked.
    """
    given = request.objective
    if not isinstance(given, Weights):
        return None
    if (weights := given.author.in_whole_numbers(given)) is not given:
        request = request._replace(objective=weights)
    lone = LoneLimit.of(request) if given.shape.limits else None
    if not isinstance(weights, Weights) or (given.shape.limits and not _settles(lone, weights)):
        return None
    plan = state.plans[SUM if lone else given.shape]
    if not plan or not settings.allow_instant(plan.name):
        return None
    try:
        if lone:
            totals = _within(plan.instant, lone, weights)
        elif request.limits:
            totals = by_literal_of_cases(plan.instant, request, weights)
        else:
            totals = plan.instant.by_literal(request)
        if totals is None:
            return None
    except Exception as error:
        state.plans.drop(plan.name, error)
        return None
    in_floats = are_floats(given.vector)
    if not weights.places and weights.span is None and not in_floats:
        return Table(totals, partial(_whole_value, weights.constant))
    units = weights._replace(vector=totals[:0], given=None, author=None)  # type: ignore[arg-type]
    return Table(totals, partial(_value_of_total, units, in_floats))


def _settles(limit: LoneLimit | None, weights: Weights) -> bool:
    """Whether the limited sum's own what-ifs tell all: it is the objective, or there is none."""
    if limit is None or not weights.vector.any():
        return limit is not None
    is_same_way = weights.sign == limit.weights.sign
    return is_same_way and np.array_equal(weights.vector, limit.weights.vector)


def _within(instant: Instant, limit: LoneLimit, weights: Weights) -> Integers | None:
    if (sums := instant.by_literal(Request(limit.weights, limit.assumptions))) is None:
        return None
    is_possible = (sums != NO_MODEL) & limit.admits(sums)
    totals = np.where(is_possible, sums if weights.vector.any() else 0, NO_MODEL)
    return totals if is_possible.any() else sums[:0]


def _whole_value(constant: int, total: int) -> int | None:
    return None if total == NO_MODEL else int(total) + constant


def _value_of_total(units: Weights, in_floats: bool, total: int) -> Value | None:
    if total == NO_MODEL:
        return None
    value = units.value(int(total))
    return as_floats(value) if in_floats else value


def _value_of_cost(objective: Objective, cost: int | None) -> Value | None:
    return None if cost is None else objective.value_of_cost(int(cost))
