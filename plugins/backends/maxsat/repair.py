"""Finding a model by changing the last one a little.

A SAT call assigns every variable, though a small request changes only a few. Unit propagation finds
most of those, and each clause that they break names one more. A failure proves nothing.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from portfolio.plugin import Encoding, Model

Clause = Sequence[int]
Propagate = Callable[[list[int]], list[int] | None]

_CALLS_BEFORE_AN_INDEX = 10
_MOST_ROUNDS = 4
_VISITS_PER_VARIABLE = 0.25
"""To look at more clauses than this would take about as long as a SAT call."""


class Repair:
    def __init__(self, constraint: Encoding) -> None:
        self._clauses, self._variables = constraint.clauses, constraint.variables
        self._calls = 0
        self._values = np.zeros(self._variables, np.bool_)
        self.latest: Model | None = None
        """A model of the constraint."""

    def model(
        self, literals: list[int], added: list[Clause], variables: int, propagate: Propagate
    ) -> Model | None:
        """A model of the constraint and the `added` clauses that has the literals, or None."""
        self._calls += 1
        visits = _VISITS_PER_VARIABLE * self._variables - len(added)
        if self.latest is None or self._calls <= _CALLS_BEFORE_AN_INDEX or visits < 0:
            return None
        model = np.zeros(variables, np.bool_)
        model[: self._variables] = self.latest[: self._variables]
        self._move_to(model)
        for _ in range(_MOST_ROUNDS):
            if (derived := propagate(literals)) is None:
                return None
            signed = np.array(derived + literals, np.intp)
            model[np.abs(signed) - 1] = signed > 0
            at_risk = [self._clauses_with[-gained] for gained in self._move_to(model)]
            if (visits := visits - sum(map(len, at_risk))) < 0:
                return None
            broken = [c for clauses in at_risk for c in filter(self._true.isdisjoint, clauses)]
            broken += (c for c in added if not any(model[abs(x) - 1] == (x > 0) for x in c))
            if not broken:
                self.latest = model
                return model
            literals = literals + self._gentlest_literals(broken, set(derived))
        return None

    def _gentlest_literals(self, clauses: list[Clause], forced: set[int]) -> list[int]:
        """From each clause, the open literal that puts the fewest other clauses at risk.

        A clause with no open literal gives one that makes the next round fail.
        """
        counts = self._clause_counts
        return [min(clause, key=lambda x: (-x in forced, counts[-x])) for clause in clauses]

    def _move_to(self, model: Model) -> list[int]:
        """Make `_true` hold the model's literals on the constraint, and return the new ones."""
        changed = np.flatnonzero(model[: self._variables] != self._values)
        self._values[changed] = model[changed]
        gained: list[int] = np.where(model[changed], changed + 1, -changed - 1).tolist()
        self._true.difference_update([-literal for literal in gained])
        self._true.update(gained)
        return gained

    @cached_property
    def _true(self) -> set[int]:
        return set(range(-self._variables, 0))

    @cached_property
    def _clause_counts(self) -> Counter[int]:
        return Counter(chain.from_iterable(self._clauses))

    @cached_property
    def _clauses_with(self) -> list[list[Clause]]:
        """By literal, with negative ones from the end. Propagation mends all shorter clauses."""
        occurrences: list[list[Clause]] = [[] for _ in range(2 * self._variables + 1)]
        for clause in (clause for clause in self._clauses if len(clause) > 2):
            for literal in clause:
                occurrences[literal].append(clause)
        return occurrences
