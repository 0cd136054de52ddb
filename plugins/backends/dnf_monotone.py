"""Proposition 6: positive formulas with no negative weight, on a DNF.

Turning a variable on never makes such a base cheaper. So each term is best served by its least
model, and the best of those is optimal. Each criterion is evaluated on all terms at once, in
time proportional to the terms times the size of the base.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import (
    INFEASIBLE,
    Algebra,
    Answer,
    Backend,
    Gate,
    Route,
    Run,
    Task,
    Verdict,
    hookimpl,
)

_Truths = NDArray[np.bool_]


class DnfMonotone(Backend):
    name = "dnf-monotone"
    summary = "Prop. 6: monotone bases on DNF, IP and MODS"
    cooperative = True

    def assess(self, task: Task) -> Verdict:
        cell = task.classification
        if not task.constraint.is_in("dnf"):
            return Verdict(False, f"it needs a DNF, and the constraint is in {cell.language}")
        if not (cell.positive_literals and cell.nonnegative_weights):
            return Verdict(False, "it needs positive literals only, and no negative weight")
        if cell.aggregator == "owa":
            return Verdict(False, "it takes sum and leximax, not OWA")
        cost = 1e-4 + task.constraint.size * (1e-6 + 1e-9 * cell.n)
        route = Route.TABLE if 6 in cell.propositions else Route.SHORTCUT
        return Verdict(True, "a monotone base on a DNF (Prop. 6)", cost, route)

    def solve(self, task: Task, run: Run) -> Answer:
        assert task.constraint.circuit is not None
        barred = {-literal for literal in task.assumptions}
        terms = [term for term in task.constraint.circuit.terms() if barred.isdisjoint(term)]
        if not terms or not barred.isdisjoint(task.assumptions):
            return INFEASIBLE
        least_models = _LeastModels(terms, task.assumptions)
        best = np.arange(len(terms))
        for stage in task.base.stages:
            totals = _zeros(len(best), sum(stage.values()))
            for index, weight in stage.items():
                run.check()
                totals[least_models.fold(task.base.formulas[index])[best]] += weight
            best = best[totals == totals.min()]
        on = {*terms[best[0]], *task.assumptions}
        return [variable in on for variable in range(1, task.variables + 1)]


def _zeros(count: int, largest: int) -> NDArray[np.int64] | NDArray[np.object_]:
    """Totals that stay exact up to `largest`."""
    return np.zeros(count, np.int64) if largest < 2**63 else np.zeros(count, np.object_)


class _LeastModels(Algebra[_Truths]):
    """A formula's value is its truth in the least model of each term."""

    def __init__(self, terms: list[list[int]], assumptions: Sequence[int]) -> None:
        self._count, self._assumed = len(terms), set(assumptions)
        holders = defaultdict(list)
        for index, term in enumerate(terms):
            for literal in term:
                holders[literal].append(index)
        self._holders = {literal: np.array(found, np.intp) for literal, found in holders.items()}

    def literal(self, literal: int) -> _Truths:
        truths = np.full(self._count, abs(literal) in self._assumed, np.bool_)
        truths[self._holders.get(abs(literal), [])] = True
        return truths if literal > 0 else ~truths

    def negate(self, operand: _Truths) -> _Truths:
        return ~operand

    def conjoin(self, operands: Sequence[_Truths]) -> _Truths:
        return reduce(np.logical_and, operands, np.ones(self._count, np.bool_))

    def linear(self, gate: Gate, operands: Sequence[_Truths]) -> _Truths:
        totals = _zeros(self._count, sum(gate.coefficients))
        for coefficient, truths in zip(gate.coefficients, operands, strict=True):
            totals[truths] += coefficient
        return (totals >= gate.low) & (totals <= gate.high)


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [DnfMonotone()]
