"""The least cost under a limit with each of many literals, in one search for them all.

The derivative of the circuit has an output for each literal. A *round* gives each open literal a
target a little above its lower bound. It carries lists of sums up the part of the derivative that
models within the targets can use. That finds a literal's least cost, or lifts its bound past the
target. The targets reach further in each round.

Floats only ever choose what to leave out, with a margin for all their rounding.
"""

from collections.abc import Callable, Iterator

import numpy as np

from portfolio._base.arrays import Integers, Integers32, Reals
from portfolio._kernel.layout import slots_of
from portfolio._kernel.limits.lists.envelope import Envelope
from portfolio._kernel.limits.lists.pareto_lists import Lists, Outgrown
from portfolio._kernel.limits.lists.subcircuits import Subcircuit, derivative, whole
from portfolio._kernel.limits.multipliers import relax
from portfolio._kernel.limits.sum_matrix import SumMatrix
from portfolio._kernel.linear_bases.dp import LaidOut
from portfolio._logic.clauses import packed
from portfolio._logic.formula import Term

_TILTS = 1, 0, 0.1, 0.4, 0.67, 0.83, 0.93, 0.97, 0.99, 1.01, 1.03, 1.08, 1.2, 1.5, 2.5, 10
"""The multiplier of each lane, over the best one. Most literals shift that one only a little."""
_GROWTH = 3
_LEAST_STEPS, _STEPS_PER_NODE, _STEPS_PER_NODE_IN_ONE_LANE = 20_000, 300, 20_000
"""A longer round is given up. Its literals then go on lane by lane, or else one by one."""
_STEPS_PER_SEARCH, _STEPS_PER_SEARCH_AND_SLOT = 400_000, 8
"""About what a search for a single literal takes. A round may not take more than it saves."""
_MOST_SLOTS, _MOST_ROWS = 500_000, 2**23
"""These keep the memory under a gibibyte."""


class JointSearch:
    """Its costs leave out the matrix's `base`. The assumptions of each call include these."""

    @staticmethod
    def suits(constraint: LaidOut, matrix: SumMatrix) -> bool:
        is_plain = not matrix.bundles and not matrix.amounts.dtype.hasobject
        is_small = constraint.smooth_program.slots <= _MOST_SLOTS
        return len(matrix.scales) == 2 and is_plain and is_small

    def __init__(
        self, constraint: LaidOut, matrix: SumMatrix, assumptions: Term, check: Callable[[], None]
    ) -> None:
        self._matrix, self._check = matrix, check
        self._circuit = whole(constraint.smooth_program)
        self._never, self._limit = matrix.scales[0] + 1, -matrix.constants[1]
        offsets, literals = matrix.scaled(matrix.constants), packed(assumptions)
        found = relax(constraint.program, matrix.reals, matrix.optional, offsets, literals, np.inf)
        assert found is not None
        tilts = np.array(_TILTS, np.float64) * found.multipliers[1]
        if not tilts[0]:  # the limit does not bind yet, but it may with a further literal
            tilts[1:] = np.geomspace(1e-3, 10, len(tilts) - 1)
        self._lanes = np.column_stack([np.ones_like(tilts), tilts])
        self._costs = np.zeros((2 * constraint.variables + 1, len(tilts)))
        self._costs[: constraint.variables] = matrix.reals.T @ self._lanes.T
        self._unit, unit_of_limit = matrix.factors(self._lanes)
        margins = np.array([2 * matrix.margin(lane) for lane in self._lanes], np.float64)
        self._offsets = self._limit * unit_of_limit + margins

    def costs(self, assumptions: Term, slots: Integers) -> Iterator[tuple[int, int | None]]:
        """Some of these distinct slots, each with its least cost. The rest need single searches."""
        costs = self._costs_under(assumptions)
        part = self._within(Envelope(self._circuit, costs), self._never)
        is_there = np.isin(slots, part.leaves)
        yield from ((slot, None) for slot in slots[~is_there].tolist())
        slots = slots[is_there]
        envelope, outputs = self._by_literal(part, slots, costs)
        lower, lanes = self._bounds(envelope, outputs)
        upper = np.full(len(slots), self._never, np.int64)
        groups = [(np.arange(len(slots)), 1 + self._matrix.first_reach)]
        while groups:
            group, reach = groups.pop()
            is_settled = lower[group] >= upper[group]
            settled, group = group[is_settled], group[~is_settled]
            for slot, cost in zip(slots[settled].tolist(), upper[settled].tolist(), strict=True):
                yield slot, cost if cost < self._never else None
            if not len(group):
                continue
            targets = np.minimum(lower[group] + reach, upper[group] - 1)
            used = np.unique(lanes[group])
            try:
                found = self._round(envelope, outputs[group], targets, is_mixed=len(used) > 1)
            except Outgrown:
                # Literals that lie far apart need long lists for all that is between them.
                groups += [(group[lanes[group] == lane], reach) for lane in used if len(used) > 1]
                continue
            lower[group], upper[group] = targets + 1, np.minimum(upper[group], found)
            groups.append((group, min(_GROWTH * reach + 1, self._never)))

    def cheapest(self, assumptions: Term, slots: Integers, lower: int) -> tuple[int, int] | None:
        """The least cost of a model with any of the slots, and such a slot. It may raise Outgrown.

        `lower` is the least cost of any model.
        """
        costs = self._costs_under(assumptions)
        everything = Envelope(self._circuit, costs)
        best, upper, reach = None, self._never, self._matrix.first_reach
        while lower < upper:
            target = min(lower + reach, upper - 1)
            part = self._within(everything, target)
            near = slots[np.isin(slots, part.leaves)]
            envelope, outputs = self._by_literal(part, near, costs)
            targets = np.full(len(near), target, np.int64)
            found = self._round(envelope, outputs, targets, is_mixed=False)
            if found.min(initial=upper) < upper:
                best, upper = int(near[found.argmin()]), int(found.min())
            lower, reach = target + 1, _GROWTH * reach + 1
        return None if best is None else (upper, best)

    def _costs_under(self, assumptions: Term) -> Reals:
        costs = self._costs.copy()
        costs[slots_of([-literal for literal in assumptions], self._circuit.variables)] = np.inf
        return costs

    def _within(self, everything: Envelope, target: int) -> Subcircuit:
        ceilings = self._ceilings(np.array([target], np.int64))
        return everything.within(self._circuit.outputs, ceilings).circuit

    def _ceilings(self, targets: Integers) -> Reals:
        return targets[:, None] * self._unit + self._offsets

    @staticmethod
    def _by_literal(part: Subcircuit, slots: Integers, costs: Reals) -> tuple[Envelope, Integers32]:
        circuit = derivative(part, np.searchsorted(part.leaves, slots).astype(np.int32))
        return Envelope(circuit, costs), circuit.outputs

    def _bounds(self, envelope: Envelope, outputs: Integers32) -> tuple[Integers, Integers]:
        """A lower bound on each output's cost, and the lane that gives it."""
        bounds = (envelope.least[outputs] - self._offsets) / self._unit
        highest = np.clip(bounds.max(axis=1), -self._never, 2 * self._never)
        return np.ceil(highest).astype(np.int64), bounds.argmax(axis=1)

    def _round(
        self, envelope: Envelope, outputs: Integers32, targets: Integers, *, is_mixed: bool
    ) -> Integers:
        """For each output, the cost of some model: the least, if that is within the target."""
        self._check()
        part = envelope.within(outputs, self._ceilings(targets))
        per_node = _STEPS_PER_NODE if is_mixed else _STEPS_PER_NODE_IN_ONE_LANE
        per_search = _STEPS_PER_SEARCH + _STEPS_PER_SEARCH_AND_SLOT * len(self._circuit.is_or)
        allowance = _LEAST_STEPS + min(per_node * len(part.allowed), per_search * len(outputs))

        def report(steps: int) -> None:
            self._check()
            if steps > allowance:
                raise Outgrown

        maxima = np.column_stack([targets, np.full_like(targets, self._limit)])
        lists = Lists(part, self._matrix, self._lanes, maxima, min(allowance, _MOST_ROWS), report)
        maxima[:, 0] = self._never - 1
        return lists.least(maxima)
