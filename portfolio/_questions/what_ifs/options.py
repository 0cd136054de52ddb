"""What-ifs: the best value with each variable on, and with it off."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.arrays import Integers, Truths
from portfolio._base.json_text import dumps, object_text
from portfolio._logic.clauses import Model
from portfolio._planning.prepared import NO_MODEL, Instant
from portfolio._planning.toolkit.knapsack import LoneLimit
from portfolio._problem.objective import Objective, Value, as_floats
from portfolio._problem.request import SUM, Request, Weights
from portfolio._questions.json_pieces import options_by_name, quoted_names
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._questions.solve.best import best
from portfolio._questions.solve.cases import by_literal_of_cases
from portfolio._questions.what_ifs.extents import Extent, extents_by_solving, extents_in_an_instant
from portfolio._questions.what_ifs.selection import Selection, selection
from portfolio._reading.requests.arrays import are_floats
from portfolio._running.context import SolveSettings
from portfolio._running.direct_call import DirectCall
from portfolio._running.state import SpaceState


class _Table(NamedTuple):
    """An entry for each positive literal and then for each negative, and how to read one."""

    entries: NDArray[Any] = np.zeros(0)
    value_of: Callable[[Any], Value | None] | None = None
    unknown: Truths | None = None


class Option(NamedTuple):
    """What one variable would change."""

    on: Any
    """The best value with the variable true, or None if no model has that."""
    off: Any
    """The best value with the variable false, or None if no model has that."""
    forced: str | None
    """`on` or `off` if only that is possible, and else None."""


class Options(Mapping[str, Option]):
    """A mapping from each variable's name to its Option. A stop leaves some variables out.

    `best` is the Result of the request itself, and `status` is that result's.
    """

    def __init__(
        self, best: Result, asked: Selection, table: _Table, numbers: dict[str, Extent]
    ) -> None:
        """Not public."""
        self.best, self.status = best, best.status
        self.numbers = numbers
        """Each number's `least` and `most` value in any model. A stop leaves some numbers out."""
        self._asked, self._table = asked.indices, table

    def __getitem__(self, name: str) -> Option:
        index, entries = self._indices[name], self._table.entries
        on, off = entries[index], entries[len(entries) // 2 + index]
        if value_of := self._table.value_of:
            on, off = value_of(on), value_of(off)
        return Option(on, off, _forced(on, off))

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    @cached_property
    def _indices(self) -> dict[str, int]:
        count, unknown = len(self._table.entries) // 2, self._table.unknown
        if unknown is None or not unknown.any():
            return self._asked if count else {}
        left_out = {at % count for at in np.flatnonzero(unknown)}
        return {name: index for name, index in self._asked.items() if index not in left_out}

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        """The JSON answer of `portfolio options`. `compact` is as in a Result.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.options(problem).to_dict()["options"]["tea"]
        {'on': 3, 'off': 2, 'forced': None}
        """
        values, places = self._by_value()
        ons, offs = (map(values.__getitem__, side) for side in places.tolist())
        options = {
            name: {"on": on, "off": off, "forced": _forced(on, off)}
            for name, on, off in zip(self._indices, ons, offs, strict=True)
        }
        return self._report(self.best._model_entry(compact), options)

    def to_json(self, *, compact: bool = False) -> str:
        """`to_dict` as JSON, with its decimals exact.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.options(problem).to_json()[:32]
        '{"status": "optimal", "value": 2'
        """
        decoder = self.best._decoder
        is_whole = len(self) == len(decoder.names)
        names = quoted_names(decoder) if is_whole else list(map(dumps, self._indices))
        options = options_by_name(names, *self._by_value())
        return object_text(self._report(self.best._written_model(compact), options))

    def _report(self, model: dict[str, object], options: object) -> dict[str, Any]:
        report = self.best._report(model, None, False) | {"status": self.status}
        del report["criteria"]
        if "numbers" in report:
            report["best_numbers"] = report.pop("numbers")
            report["numbers"] = {name: extent._asdict() for name, extent in self.numbers.items()}
        return report | {"options": options}

    def _by_value(self) -> tuple[list[Value | None], Integers]:
        """The values, each once, and where each variable's is: a row for on, and one for off."""
        entries, value_of, _ = self._table
        sides = entries.reshape(2, -1)
        if len(self) < sides.shape[1]:
            sides = sides[:, list(self._indices.values())]
        if value_of is None:
            return sides.ravel().tolist(), np.arange(sides.size).reshape(sides.shape)
        if sides.dtype.hasobject:
            known: dict[Any, int] = {}
            places = np.array([known.setdefault(e, len(known)) for e in sides.flat], np.int64)
            return list(map(value_of, known)), places.reshape(sides.shape)
        distinct = np.unique(sides)
        return list(map(value_of, distinct.tolist())), np.searchsorted(distinct, sides)


def _forced(on: object, off: object) -> str | None:
    return "off" if on is None else "on" if off is None else None


def what_ifs(
    state: SpaceState, request: Request, settings: SolveSettings, only: Iterable[str] | None
) -> Options:
    asked = selection(state, only)
    if table := _in_an_instant(state, request, settings):
        wanted = asked.numbers if len(table.entries) else ()
        if (numbers := extents_in_an_instant(state, request, settings, wanted)) is not None:
            return Options(best(state, request, settings), asked, table, numbers)
    optimizer, table = Optimizer(state, request, settings), _Table()
    extents: dict[str, Extent] = {}

    def try_each_literal() -> None:
        nonlocal table
        table = _Table()
        extents.clear()
        if optimizer.outcome.status != "optimal":
            return
        slots, objective = 2 * state.decoder.width, optimizer.objective
        read = None if objective.aggregator == "owa" else partial(_value_of_cost, objective)
        table = _Table(np.full(slots, None, object), read, unknown := np.zeros(slots, np.bool_))
        unknown.reshape(2, -1)[:, list(asked.indices.values())] = True
        _WhatIfSearch(optimizer, table.entries, unknown).run()
        extents.update(extents_by_solving(optimizer, asked.numbers))

    return optimizer.answer_and_report(
        try_each_literal, lambda: Options(optimizer.result(), asked, table, extents)
    )


def _in_an_instant(state: SpaceState, request: Request, settings: SolveSettings) -> _Table | None:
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
        return _Table(totals, partial(_whole_value, weights.constant))
    units = weights._replace(vector=totals[:0], given=None, author=None)  # type: ignore[arg-type]
    return _Table(totals, partial(_value_of_total, units, in_floats))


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


def _fault_in(entries: NDArray[Any], least: int) -> str | None:
    """Each must be None, `...` for not yet known, or a whole number from `least` up."""
    try:
        lowest = min(map(operator.index, set(entries.tolist()) - {None, ...}), default=least)
    except TypeError:
        return "gave a what-if whose cost is no integer"
    return f"gave a what-if of cost {lowest}, below its optimum {least}" if lowest < least else None


class _WhatIfSearch:
    """Fills in an entry for each literal: its least cost, or under OWA its best value."""

    def __init__(self, optimizer: Optimizer, entries: NDArray[Any], unknown: Truths) -> None:
        self._optimizer, self._entries, self._unknown = optimizer, entries, unknown
        self._count = count = len(entries) // 2
        self._literals = np.concatenate([np.arange(1, count + 1), -np.arange(1, count + 1)])

    def run(self) -> None:
        optimizer, optimum = self._optimizer, self._optimizer.outcome.model
        assert optimum is not None
        least = self._settle(optimum)
        self._unknown[np.isin(-self._literals, optimizer.task.assumptions)] = False
        if call := optimizer.offer("assess_what_ifs", "finding all what-ifs at once"):
            self._take_from(call, least)
        self._solve_one_by_one()

    def _take_from(self, call: DirectCall, least: int) -> None:
        """What the backend has given still counts if it then gives up, or is stopped."""
        slots, wanted = np.flatnonzero(self._unknown), self._open_literals()
        costs: dict[int, Any] = dict.fromkeys(wanted, ...)
        try:
            call.one(lambda state: costs.update(state.what_ifs(call.bid.task, wanted, call)))
        finally:
            entries = np.fromiter(costs.values(), object, len(wanted))
            if not (fault := _fault_in(entries, least)):
                self._entries[slots], self._unknown[slots] = entries, entries == ...
        if fault:
            self._optimizer.overturn(fault)
        if call.ending == "done" and (left := np.count_nonzero(self._unknown)):
            self._optimizer.context.note(f"`{call.bid.name}` left {left} what-ifs to single solves")

    def _solve_one_by_one(self) -> None:
        """Solve for each open literal. The others are hints, so one model may settle many."""
        optimizer, count, hints = self._optimizer, self._count, self._open_literals()
        for slot in sorted(np.flatnonzero(self._unknown).tolist(), key=lambda slot: slot % count):
            if self._unknown[slot]:
                task = optimizer.task.assuming(int(self._literals[slot]))
                outcome = optimizer.subtask(replace(task, hints=hints))
                self._entries[slot], self._unknown[slot] = self._entry(outcome.model), False
                if outcome.model is not None and outcome.key == optimizer.outcome.key:
                    self._settle(outcome.model)
                    hints = self._open_literals()
                optimizer.context.report(f"trying variable {slot % count + 1} of {count}")

    def _settle(self, optimum: Model) -> Any:
        """Give each open literal of an optimal model that model's entry, and return the entry."""
        entry = np.full(1, None, object)
        entry[0] = self._entry(optimum)  # boxed, since a value may be a list
        slots = np.concatenate([optimum[: self._count], ~optimum[: self._count]]) & self._unknown
        self._entries[slots], self._unknown[slots] = entry, False
        return entry[0]

    def _entry(self, model: Model | None) -> Any:
        if model is None or self._optimizer.objective.aggregator == "owa":
            return self._optimizer.value(model)
        return self._optimizer.task.base.cost(model)

    def _open_literals(self) -> tuple[int, ...]:
        return tuple(self._literals[self._unknown].tolist())
