"""What-ifs under limits on a circuit: a search for each literal, unless bounds settle it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import wholes
from portfolio._kernel.layout import slots_of
from portfolio._kernel.limits.knapsack import STEPS, Effort, Knapsack
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term


class LimitedWhatIfs:
    """It has the methods of `CircuitWhatIfs`. Each of its searches has the whole budget."""

    def __init__(self, knapsack: Knapsack, check: Callable[[], None]) -> None:
        self._knapsack, self._matrix, self._check = knapsack, knapsack.matrix, check
        self._variables = knapsack.constraint.variables

    def best(self, assumptions: Term) -> Model:
        found = self._best(assumptions, None)
        assert found is not None
        return found[1]

    def nearest_rival(
        self, assumptions: Term, model: Model, among: Integers
    ) -> tuple[int, int] | None:
        rival = None
        slots = among + len(model) * model[among]
        for _, literal, lower in self._by_bound(assumptions, slots):
            if rival and lower >= rival[0]:
                break
            if found := self._best((*assumptions, literal), rival[0] if rival else None):
                rival = found[0], literal
        return rival

    def costs(self, assumptions: Term, literals: Sequence[int]) -> Iterator[tuple[int, int | None]]:
        """Each literal and its least cost. A literal whose search passes the budget is left out.

        Those with the highest bound go first, since their models are often the best for others too.
        """
        slots = slots_of(literals, self._variables)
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
