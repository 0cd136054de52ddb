"""What-ifs: the best value with each variable on, and with it off."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.arrays import Truths
from portfolio._base.json_text import dumps
from portfolio._kernel.limits.what_ifs import LimitedWhatIfs
from portfolio._kernel.linear_bases.linear import NO_MODEL
from portfolio._kernel.nonlinear_bases.what_ifs import CircuitWhatIfs
from portfolio._logic.clauses import Model
from portfolio._problem.objective import Objective, Value, as_floats
from portfolio._problem.request import Request, Weights
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._questions.solve.best import best
from portfolio._reading.requests.arrays import are_floats
from portfolio._running.context import SolveSettings
from portfolio._running.state import SpaceState


class _Table(NamedTuple):
    """An entry for each positive literal and then for each negative, and how to read one."""

    entries: NDArray[Any] = np.zeros(0)
    value_of: Callable[[Any], Value | None] | None = None
    unknown: Truths | None = None


class Option(NamedTuple):
    """The best values, with None where there is no model. `forced` is `on`, `off` or None."""

    on: Any
    off: Any
    forced: str | None


class Options(Mapping[str, Option]):
    """Maps each variable to its Option. After a stop, only the settled variables are in it.

    `best` is the Result without any further literal.
    """

    def __init__(self, best: Result, names: tuple[str, ...], table: _Table) -> None:
        """Not public."""
        self.best, self.status = best, best.status
        self._names, self._table = names, table

    def __getitem__(self, name: str) -> Option:
        index, (entries, value_of, _) = self._indices[name], self._table
        on, off = entries[index], entries[len(entries) // 2 + index]
        if value_of:
            on, off = value_of(on), value_of(off)
        return Option(on, off, _forced(on, off))

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    @cached_property
    def _indices(self) -> dict[str, int]:
        names, unknown = self._names[: len(self._table.entries) // 2], self._table.unknown
        left_out = set() if unknown is None else {at % len(names) for at in np.flatnonzero(unknown)}
        return {name: index for index, name in enumerate(names) if index not in left_out}

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        report = self.best.to_dict(compact=compact) | {"status": self.status}
        del report["criteria"]
        values, value_of = self._table.entries.tolist(), self._table.value_of
        if value_of:  # many literals share a value
            read = {entry: value_of(entry) for entry in set(values)}
            values = [read[entry] for entry in values]
        offs, options = values[len(values) // 2 :], {}
        for name, index in self._indices.items():
            on, off = values[index], offs[index]
            options[name] = {"on": on, "off": off, "forced": _forced(on, off)}
        return report | {"options": options}

    def to_json(self, *, compact: bool = False) -> str:
        return dumps(self.to_dict(compact=compact))


def _forced(on: object, off: object) -> str | None:
    return "off" if on is None else "on" if off is None else None


def what_ifs(state: SpaceState, request: Request, settings: SolveSettings) -> Options:
    if not settings.confirm and (table := _in_an_instant(state, request)):
        return Options(best(state, request, settings), state.names, table)
    optimizer, table = Optimizer(state, request, settings), _Table()

    def try_each_literal() -> None:
        nonlocal table
        table = _Table()
        if optimizer.outcome.status != "optimal":
            return
        if isinstance(on_kernel := optimizer.what_ifs(), CircuitWhatIfs):
            read = partial(_value_of_cost, optimizer.objective, on_kernel.never)
            table = _Table(on_kernel.by_literal(request.assumptions), read)
        else:
            slots = 2 * len(state.names)
            table = _Table(np.full(slots, None, object), None, unknown := np.ones(slots, np.bool_))
            if on_kernel:
                _search_under_limits(optimizer, on_kernel, table.entries, unknown)
            else:
                _solve_one_by_one(optimizer, table.entries, unknown)

    return optimizer.conduct(
        try_each_literal, lambda: Options(optimizer.result(), state.names, table)
    )


def _in_an_instant(state: SpaceState, request: Request) -> _Table | None:
    """Never under limits: the sums come without models, so none could be checked against them."""
    given = request.objective
    if request.limits or not isinstance(given, Weights) or not (plan := state.plans[given.shape]):
        return None
    if (weights := given.author.in_whole_numbers(given)) is not given:
        request = request._replace(objective=weights)
    try:
        if not isinstance(weights, Weights) or (totals := plan.instant.by_literal(request)) is None:
            return None
    except Exception as error:
        state.plans.drop(plan.name, error)
        return None
    units = weights._replace(vector=totals[:0], given=None, author=None)  # type: ignore[arg-type]
    read = partial(_value_of_total, units, are_floats(given.vector))
    return _Table(totals, read)


def _value_of_total(units: Weights, in_floats: bool, total: int) -> Value | None:
    if total == NO_MODEL:
        return None
    value = units.value(int(total))
    return as_floats(value) if in_floats else value


def _value_of_cost(objective: Objective, never: int, cost: int) -> Value | None:
    return None if cost == never else objective.value_of_cost(int(cost))


def _settle(optimizer: Optimizer, model: Model, values: NDArray[Any], unknown: Truths) -> None:
    """The literals of a model that is as good as the optimum have its value."""
    count, value = len(values) // 2, np.full(1, None, object)
    value[0] = optimizer.value(model)  # boxed, since it may be a list
    slots = np.concatenate([model[:count], ~model[:count]]) & unknown
    values[slots], unknown[slots] = value, False


def _search_under_limits(
    optimizer: Optimizer, limited: LimitedWhatIfs, values: NDArray[Any], unknown: Truths
) -> None:
    count, optimum = len(values) // 2, optimizer.outcome.model
    assert optimum is not None
    _settle(optimizer, optimum, values, unknown)
    for done, (literal, cost) in enumerate(limited.costs(optimum, count)):
        slot = literal - 1 if literal > 0 else count - literal - 1
        values[slot] = None if cost is None else optimizer.objective.value_of_cost(cost)
        unknown[slot] = False
        optimizer.context.report(f"trying variable {done + 1} of {count}")


def _solve_one_by_one(optimizer: Optimizer, values: NDArray[Any], unknown: Truths) -> None:
    """A solve for each literal, but for those in a model that is as good as the optimum.

    Each solve is nudged towards the literals that are still open, so that it settles many.
    """
    count, task, optimum = len(values) // 2, optimizer.task, optimizer.outcome
    literals = np.concatenate([np.arange(1, count + 1), -np.arange(1, count + 1)])
    assert optimum.model is not None
    _settle(optimizer, optimum.model, values, unknown)
    unknown[np.isin(literals, [-literal for literal in task.assumptions])] = False
    hints = tuple(literals[unknown].tolist())
    for slot in sorted(np.flatnonzero(unknown).tolist(), key=lambda slot: slot % count):
        if unknown[slot]:
            assumptions = (*task.assumptions, int(literals[slot]))
            outcome = optimizer.subtask(replace(task, assumptions=assumptions, hints=hints))
            values[slot], unknown[slot] = optimizer.value(outcome.model), False
            if outcome.model is not None and outcome.key == optimum.key:
                _settle(optimizer, outcome.model, values, unknown)
                hints = tuple(literals[unknown].tolist())
            optimizer.context.report(f"trying variable {slot % count + 1} of {count}")
