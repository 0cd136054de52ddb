"""Enumeration on arrays that have one entry for each assignment. All of it is exact."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio._logic.algebra import Algebra
from portfolio._logic.formula import Gate
from portfolio._logic.sums import Sum
from portfolio._logic.weighted_base import WeightedBase
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint

MOST_VARIABLES = 16
Truths = NDArray[np.bool_]
Integers = NDArray[Any]
"""64-bit words where they suffice, and else Python's integers."""


class Assignments(Algebra[Truths]):
    """Rows of truth values. Folding a formula tells in which of them it holds."""

    def __init__(self, rows: Truths) -> None:
        self.rows = rows

    @staticmethod
    def every(variables: int) -> "Assignments":
        assert variables <= MOST_VARIABLES, f"brute force takes {MOST_VARIABLES} variables"
        bits = np.arange(2**variables) >> np.arange(variables)[:, None] & 1
        return Assignments(bits.astype(np.bool_).T)

    def __len__(self) -> int:
        return len(self.rows)

    def satisfy(self, constraint: Constraint) -> Truths:
        return self.conjoin([self.fold(part) for part in constraint.conjunction.formulas()])

    def values(self, base: WeightedBase) -> Integers:
        """What a backend minimises, and bounds: the sum of the `costs`, or the OWA value."""
        truths = [self.fold(formula) for formula in base.formulas]
        if base.aggregator != "owa" or not truths:
            return self._sum(base.costs, truths)
        scores = np.column_stack(truths) * np.array(base.weights, object)
        return np.asarray(np.sort(scores)[:, ::-1] @ np.array(base.owa, object), object)

    def totals(self, measure: Sum) -> list[int]:
        terms = measure.terms()
        sums = self._sum([w for _, w in terms], [self.fold(formula) for formula, _ in terms])
        return [total + measure.constant for total in sums.tolist()]

    def literal(self, literal: int) -> Truths:
        column = self.rows[:, abs(literal) - 1]
        return column if literal > 0 else ~column

    def negate(self, operand: Truths) -> Truths:
        return ~operand

    def conjoin(self, operands: Sequence[Truths]) -> Truths:
        result = np.ones(len(self), np.bool_)
        for operand in operands:
            result &= operand
        return result

    def linear(self, gate: Gate, operands: Sequence[Truths]) -> Truths:
        totals = self._sum(gate.coefficients, operands)
        return (gate.low <= totals) & (totals <= gate.high)

    def _sum(self, weights: Sequence[int], truths: Sequence[Truths]) -> Integers:
        totals = np.zeros(len(self), np.int64 if sum(map(abs, weights)) < 2**63 else object)
        for weight, holds in zip(weights, truths, strict=True):
            totals += holds.astype(totals.dtype) * weight
        return totals


def models_of(task: Task) -> Assignments:
    """Those that keep its assumptions and its limits."""
    assumed = models(task.constraint, task.assumptions)
    return Assignments(assumed.rows[assumed.conjoin(list(map(assumed.fold, task.limits)))])


def models(constraint: Constraint, assumptions: Sequence[int] = ()) -> Assignments:
    every = Assignments.every(constraint.variables)
    holds = every.conjoin([every.satisfy(constraint), *map(every.literal, assumptions)])
    return Assignments(every.rows[holds])
