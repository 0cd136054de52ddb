"""What-ifs from the backend that solved the task: all at once, or else by a solve for each."""

import operator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio._base.arrays import Truths
from portfolio._logic.clauses import Model
from portfolio._questions.optimizer import Optimizer
from portfolio._running.direct_call import DirectCall


def _fault_in(entries: NDArray[Any], least: int) -> str | None:
    """Each must be None, `...` for not yet known, or a whole number from `least` up."""
    try:
        lowest = min(map(operator.index, set(entries.tolist()) - {None, ...}), default=least)
    except TypeError:
        return "gave a what-if whose cost is no integer"
    return f"gave a what-if of cost {lowest}, below its optimum {least}" if lowest < least else None


class WhatIfSearch:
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
