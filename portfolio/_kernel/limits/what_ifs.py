"""What-ifs under limits on a circuit: a joint search, then one for each literal that is left."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import wholes
from portfolio._kernel.layout import slots_of
from portfolio._kernel.limits.joint_search import JointSearch
from portfolio._kernel.limits.knapsack import STEPS, Effort, Knapsack
from portfolio._kernel.limits.lists.pareto_lists import Outgrown
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term


class LimitedWhatIfs:
    """It has the methods of `CircuitWhatIfs`. Each of its searches has the whole budget."""

    def __init__(self, knapsack: Knapsack, assumptions: Term, check: Callable[[], None]) -> None:
        """The assumptions must allow a model. Those of each later call include them."""
        self._knapsack, self._matrix, self._check = knapsack, knapsack.matrix, check
        self._variables = knapsack.constraint.variables
        self._joint = None
        if JointSearch.suits(knapsack.constraint, self._matrix):
            self._joint = JointSearch(knapsack.constraint, self._matrix, assumptions, check)

    def best(self, assumptions: Term) -> Model:
        found = self._best(assumptions, None)
        assert found is not None
        return found[1]

    def nearest_rival(
        self, assumptions: Term, model: Model, among: Integers
    ) -> tuple[int, int] | None:
        slots = among + len(model) * model[among]
        if self._joint:
            with suppress(Outgrown):
                near = self._joint.cheapest(assumptions, slots, self._matrix.at(model)[0])
                return near and (self._matrix.base + near[0], self._literal(near[1]))
        rival = None
        for _, literal, lower in self._by_bound(assumptions, slots):
            if rival and lower >= rival[0]:
                break
            if found := self._best((*assumptions, literal), rival[0] if rival else None):
                rival = found[0], literal
        return rival

    def costs(self, assumptions: Term, literals: Sequence[int]) -> Iterator[tuple[int, int | None]]:
        """Each literal and its least cost. A literal whose search passes the budget is left out."""
        is_open = np.zeros(2 * self._variables, np.bool_)
        is_open[slots_of(literals, self._variables)] = True
        if self._joint:
            for slot, cost in self._joint.costs(assumptions, np.flatnonzero(is_open)):
                is_open[slot] = False
                yield self._literal(slot), None if cost is None else self._matrix.base + cost
        if is_open.any():
            yield from self._one_by_one(assumptions, np.flatnonzero(is_open))

    def _one_by_one(self, assumptions: Term, slots: Integers) -> Iterator[tuple[int, int | None]]:
        """The highest bounds go first, since their models are often the best for others too."""
        hopeful = list(self._by_bound(assumptions, slots))
        for slot in np.setdiff1d(slots, [slot for slot, _, _ in hopeful]).tolist():
            yield self._literal(slot), None
        never = self._matrix.base + self._matrix.scales[0] + 1
        kind = wholes([self._matrix.base, self._matrix.scales[0]]).dtype
        known = wholes([never], kind).repeat(2 * self._variables)
        for slot, literal, lower in reversed(hopeful):
            upper = int(known[slot])
            with suppress(BudgetExceeded):
                if lower < upper and (found := self._best((*assumptions, literal), upper)):
                    has = np.concatenate([found[1], ~found[1]])
                    known[has] = np.minimum(known[has], found[0])
                yield literal, None if known[slot] == never else int(known[slot])

    def _by_bound(self, assumptions: Term, slots: Integers) -> Iterator[tuple[int, int, int]]:
        """Each slot that may have a model, its literal and a bound on its cost, lowest first."""
        matrix, bounds = self._matrix, self._knapsack.lower_bounds(assumptions)
        slots = slots[bounds[slots] <= 2]  # a cost's magnitude is scaled to 1
        for slot in slots[np.argsort(bounds[slots], kind="stable")].tolist():
            yield slot, self._literal(slot), matrix.base + matrix.whole_bound(float(bounds[slot]))

    def _literal(self, slot: int) -> int:
        return slot + 1 if slot < self._variables else self._variables - slot - 1

    def _best(self, assumptions: Term, below: int | None) -> tuple[int, Model] | None:
        return self._knapsack.best(assumptions, Effort(STEPS, self._check), below)
