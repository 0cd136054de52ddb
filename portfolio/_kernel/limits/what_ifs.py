"""What-ifs under limits on a circuit: a search for each literal, unless bounds settle it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import wholes
from portfolio._kernel.limits.knapsack import Effort
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term
from portfolio._planning.task import Task
from portfolio._planning.toolkit.knapsack import STEPS, knapsack_of
from portfolio._running.incumbent import Outcome


class LimitedWhatIfs:
    """Costs are sums of the base's `costs`. A search that outgrows the kernel goes to `subtask`."""

    def __init__(
        self, task: Task, subtask: Callable[[Task], Outcome], check: Callable[[], None]
    ) -> None:
        self._task, self._subtask, self._check = task, subtask, check
        self._knapsack = knapsack_of(task)
        self._tally = self._knapsack.tally

    def best(self, assumptions: Term) -> Model:
        found = self._best(assumptions, None)
        assert found is not None
        return found[1]

    def nearest_rival(
        self, assumptions: Term, model: Model, among: Integers
    ) -> tuple[int, int] | None:
        """As on a circuit without limits."""
        rival = None
        slots = among + len(model) * model[among]
        for _, literal, lower in self._by_bound(assumptions, slots):
            if rival and lower >= rival[0]:
                break
            if found := self._best((*assumptions, literal), rival[0] if rival else None):
                rival = found[0], literal
        return rival

    def costs(self, optimum: Model, count: int) -> Iterator[tuple[int, int | None]]:
        """The least cost under each literal of the first `count` variables that the optimum lacks.

        The dearest go first, since their models are often the best for cheaper literals too.
        """
        assumptions, variables = self._task.assumptions, len(optimum)
        slots = np.arange(count) + variables * optimum[:count]
        hopeful = list(self._by_bound(assumptions, slots))
        for slot in np.setdiff1d(slots, [slot for slot, _, _ in hopeful]).tolist():
            yield self._literal(slot), None
        never = self._tally.base + self._tally.scales[0] + 1
        kind = wholes([self._tally.base, self._tally.scales[0]]).dtype
        known = wholes([never], kind).repeat(2 * variables)
        for slot, literal, lower in reversed(hopeful):
            upper = int(known[slot])
            if lower < upper and (found := self._best((*assumptions, literal), upper)):
                has = np.concatenate([found[1], ~found[1]])
                known[has] = np.minimum(known[has], found[0])
            yield literal, None if known[slot] == never else int(known[slot])

    def _by_bound(self, assumptions: Term, slots: Integers) -> Iterator[tuple[int, int, int]]:
        """Each slot that may have a model, its literal and a bound on its cost, lowest first."""
        tally, bounds = self._tally, self._knapsack.lower_bounds(assumptions)
        slots = slots[bounds[slots] <= 2]  # a cost's magnitude is scaled to 1
        for slot in slots[np.argsort(bounds[slots], kind="stable")].tolist():
            yield slot, self._literal(slot), tally.base + tally.whole_bound(float(bounds[slot]))

    def _literal(self, slot: int) -> int:
        variables = self._task.variables
        return slot + 1 if slot < variables else variables - slot - 1

    def _best(self, assumptions: Term, below: int | None) -> tuple[int, Model] | None:
        try:
            return self._knapsack.best(assumptions, Effort(STEPS, self._check), below)
        except BudgetExceeded:
            model = self._subtask(replace(self._task, assumptions=assumptions)).model
        if model is None:
            return None
        cost = self._tally.base + self._tally.at(model)[0]
        return (cost, model) if below is None or cost < below else None
