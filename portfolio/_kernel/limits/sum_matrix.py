"""A cost and its limits as rows of one matrix, both exact and in floats."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from portfolio._base.arrays import Reals
from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import WORD, Wholes, unguarded, wholes
from portfolio._kernel.nonlinear_bases.goals import best_case_terms
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula, Term
from portfolio._logic.sums import Bound, Sum

_ROUNDING = 2.0**-50
_FIRST_REACH = 1_000
"""The first search looks above the lower bound by an average weight divided by this."""


class BundleColumn(NamedTuple):
    formula: Formula
    amounts: list[int]
    """What it adds to each row."""
    true_under: tuple[Term, ...]
    false_under: tuple[Term, ...]


class SumMatrix:
    """Weighted sums, with a row for each sum and a column for each variable.

    Row 0 is the cost, without its constant `base`. Each other row is one side of a limit, shifted
    by its entry in `constants` so that it must be at most 0.
    """

    def __init__(self, objective: Sum, bounds: Sequence[Bound]) -> None:
        self.base, rows = objective.constant, [objective]
        self.constants = [0]
        for total, low, high in bounds:
            if high is not None:
                rows.append(total)
                self.constants.append(total.constant - high)
            if low is not None:
                rows.append(total.negated())
                self.constants.append(low - total.constant)
        vectors = [row.vector for row in rows]
        amounts = np.array(vectors, np.result_type(*(vector.dtype for vector in vectors)))
        self.scales: list[int] = np.abs(amounts).sum(axis=1).tolist()
        """Each row's magnitude, by which its floats are divided."""
        self.bundles = self._bundles_of(rows)
        for at, row in enumerate(rows):
            scale = self.scales[at] = self.scales[at] + sum(abs(w) for _, w in row.bundles) or 1
            self.constants[at] = min(max(self.constants[at], -scale), scale + 1)
        self.amounts = wholes(amounts, object if max(self.scales) >= WORD else amounts.dtype)
        self._unguarded = unguarded(self.amounts)  # quicker, and only meets arrays of its own type
        divisors = np.array(self.scales, self.amounts.dtype)[:, None]
        self.reals: Reals = np.asarray(self._unguarded / divisors, np.float64)
        self.bundles.sort(key=lambda bundle: -np.abs(self.scaled(bundle.amounts)).sum())
        optional = [self.scaled(bundle.amounts) for bundle in self.bundles]
        self.optional: Reals = np.array(optional, np.float64).reshape(-1, len(rows)).T.copy()
        self._terms = self.amounts.shape[1] + len(self.bundles) + len(rows)
        self.first_reach = self.scales[0] // (_FIRST_REACH * self._terms)

    @cached_property
    def sizes(self) -> Reals:
        """The total magnitude of each variable in the scaled rows."""
        sizes: Reals = np.abs(self.reals).sum(axis=0)
        return sizes

    def at(self, model: Model) -> list[int]:
        totals = list(map(int.__add__, self._unguarded.dot(model).tolist(), self.constants))
        truths = model.tolist() if self.bundles else []
        for bundle in self.bundles:
            if bundle.formula.holds(truths):
                totals = list(map(int.__add__, totals, bundle.amounts))
        return totals

    def row(self, amounts: list[int]) -> Wholes:
        """A matrix of one row, with a number for each sum. Each must fit the sums' own type."""
        return np.array([amounts], self.amounts.dtype)

    def scaled(self, amounts: list[int]) -> Reals:
        return np.array(list(map(int.__truediv__, amounts, self.scales)), np.float64)

    def factors(self, multipliers: Reals) -> Reals:
        """What a unit of each sum costs, by each row of multipliers. For machine words only."""
        return np.divide(multipliers, np.array(self.scales, np.float64), order="F").T

    def margin(self, multipliers: Reals) -> float:
        """An upper bound on the rounding error of any sum of the floats under these multipliers."""
        return _ROUNDING * (self._terms + 8) * sum(multipliers.tolist())

    def whole_bound(self, cost: float) -> int:
        """A scaled cost in whole units again, rounded up."""
        numerator, denominator = cost.as_integer_ratio()
        return -(-numerator * self.scales[0] // denominator)

    @staticmethod
    def _bundles_of(rows: list[Sum]) -> list[BundleColumn]:
        amounts: dict[Formula, list[int]] = {}
        for at, row in enumerate(rows):
            for formula, weight in row.bundles:
                amounts.setdefault(formula, [0] * len(rows))[at] += weight
        bundles = []
        for formula, added in amounts.items():
            true_under, false_under = (
                best_case_terms(formula, is_reward=is_on) for is_on in (True, False)
            )
            if true_under is None or false_under is None:
                raise BudgetExceeded("a criterion is too large to branch on")
            bundles.append(BundleColumn(formula, added, true_under, false_under))
        return bundles
