"""The optimum under every single literal at once, on a circuit.

A linear base takes one pass up and one down. With non-linear criteria, those passes are made for
each way of meeting or giving up the goals, except the ways that a bound rules out.
"""

from collections.abc import Callable, Iterable, Sequence
from math import prod
from typing import Any

import numpy as np

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._base.wholes import Wholes, unguarded, wholes
from portfolio._kernel.layout import slots_of
from portfolio._kernel.linear_bases.dp import LaidOut
from portfolio._kernel.nonlinear_bases.goals import GoalSearch
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term
from portfolio._logic.weighted_base import WeightedBase

_MOST_WAYS = 50_000


class CircuitWhatIfs:
    def __init__(self, constraint: LaidOut, base: WeightedBase, check: Callable[[], None]) -> None:
        self._search, self._check = GoalSearch(constraint, base), check
        self._variables, self._run = constraint.variables, Run()
        self.never = sum(map(abs, base.costs)) + 1
        """Stands for the cost of a literal that no model has."""
        if prod(len(terms) + 1 for _, terms in self._search.goals) > _MOST_WAYS:
            raise BudgetExceeded("the non-linear criteria are too many to branch on")

    def best(self, assumptions: Term) -> Model:
        found = self._search.best(assumptions, self._run)
        assert found is not None
        return found[1]

    def costs(self, assumptions: Term, literals: Sequence[int]) -> Iterable[tuple[int, int | None]]:
        """Each literal, and the least cost of a model that has it."""
        slots = slots_of(literals, self._variables)
        costs = self._search.linear.by_literal(assumptions, self.never)
        if self._search.goals:
            possible = slots[costs[slots] < self.never]
            costs = self._least(assumptions, lambda least: least[possible].max(initial=-self.never))
        found = costs[slots].tolist()
        return zip(literals, map({self.never: None}.get, found, found), strict=True)

    def nearest_rival(self, assumptions: Term, model: Model, among: Any) -> tuple[int, int] | None:
        """The least cost of a model that differs from `model`, and a literal in which it differs.

        Only the variables at the indices `among` count as a difference.
        """
        slots = among + self._variables * model[among]
        costs = self._least(assumptions, lambda least: least[slots].min(initial=self.never))[slots]
        if not len(costs) or (least := costs[nearest := costs.argmin()]) == self.never:
            return None
        index = int(among[nearest])
        return int(least), -(index + 1) if model[index] else index + 1

    def _least(self, assumptions: Term, ceiling_of: Callable[[Wholes], int]) -> Wholes:
        """The least costs by slot. Those above `ceiling_of(costs)` may be inexact."""
        linear, goals = self._search.linear, self._search.goals
        self._check()
        if not goals:
            return linear.by_literal(assumptions, self.never)
        # The arrays need no guard. They meet no list, and are in 64 bits only if `never` fits.
        least = unguarded(wholes([self.never])).repeat(2 * self._variables)
        ceiling = self.never
        pending = [(-self.never, 0, assumptions, self._search.rewards)]
        while pending:
            bound, depth, conditions, paid = pending.pop()
            self._check()
            if bound >= ceiling:
                continue
            if depth == len(goals):
                costs = unguarded(linear.by_literal(conditions, self.never))
                least = np.where(costs < self.never, np.minimum(least, costs + paid), least)
                ceiling = ceiling_of(least)
                continue
            penalty, terms = goals[depth]
            ways = [(conditions + term, paid) for term in terms] + [(conditions, paid + penalty)]
            children = [
                (found[0] + owed, depth + 1, literals, owed)
                for literals, owed in ways
                if (found := linear.best(literals))
            ]
            pending += sorted(children, reverse=True)
        return least
