"""Many queries in one call."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from portfolio._base.numbers import Number
from portfolio._problem.request import Request, Vector
from portfolio._questions.solve.best import best
from portfolio._running.context import SolveSettings, cores
from portfolio._running.state import SpaceState
from portfolio._running.verification import check_limits


@dataclass(frozen=True, eq=False)
class Results:
    """What `Space.optimize_many` returns."""

    status: str
    """As in a Result. Unless it is `optimal`, `values` and `assignments` are None."""
    values: Any
    """A NumPy array with the best value for each row of weights."""
    assignments: Any
    """A Boolean NumPy array with a best model for each row, and a column for each variable."""
    backend: str | None
    """The backend that answered."""
    numbers: dict[str, list[Number]] = field(default_factory=dict)
    """For each number, its value in each of those models."""


def best_of_rows(
    state: SpaceState,
    rows: Vector,
    widened: Callable[[Vector], Vector],
    request_for: Callable[[Vector], Request],
    settings: SolveSettings,
) -> Results:
    results = []
    for row in rows:
        request = request_for(row)
        results.append(result := best(state, request, settings))
        if result.status != "optimal":
            return Results(result.status, None, None, result.backend)
        if len(results) == 1 and (
            together := _in_an_instant(state, widened(rows), request, settings)
        ):
            return together
    values = np.array([result.value for result in results], object)
    if rows.dtype.kind == "f" or set(map(type, values.flat)) <= {int}:
        with suppress(OverflowError):
            values = values.astype(np.float64 if rows.dtype.kind == "f" else np.int64)
    models = np.array([result.assignment for result in results], np.bool_)
    backend = results[0].backend if results else None
    numbers = {
        number.name: [(result.numbers or {})[number.name] for result in results]
        for number in state.decoder.numbers
    }
    assignments = models.reshape(len(rows), len(state.decoder.names))
    return Results("optimal", values, assignments, backend, numbers)


def _in_an_instant(
    state: SpaceState, rows: Vector, first: Request, settings: SolveSettings
) -> Results | None:
    plan = state.plans[first.objective.shape]
    if not plan or first.is_by_cases or first.wishes or not settings.allow_instant(plan.name):
        return None
    jobs = cores(settings.jobs)
    try:
        if (found := plan.instant.best_of_rows(first, rows, jobs)) is None:
            return None
        values, models = found
        for model in models if first.limits else ():
            check_limits(first, model)
        numbers = {
            number.name: list(map(number.value_in, models)) for number in state.decoder.numbers
        }
        return Results("optimal", values, state.decoder.assignment(models), plan.name, numbers)
    except Exception as error:
        state.plans.drop(plan.name, error)
        return None
