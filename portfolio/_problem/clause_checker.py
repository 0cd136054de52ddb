"""Checking one model after another against the same clauses."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from portfolio._kernel import checks
from portfolio._logic.clauses import Clauses, Model

_FEWEST_LITERALS = 50_000
_CHECKS_BEFORE_AN_INDEX = 4
"""The index costs some twenty checks, but only a fraction of loading the clauses into a solver."""


class ClauseChecker:
    """A warm solver's models differ in few variables, and only those can break a clause.

    So a model is compared with the last one that passed. Threads may share a checker.
    """

    def __init__(self, clauses: Clauses) -> None:
        self._clauses, self._checks = clauses, 0
        self._passed: Model | None = None

    def all_hold(self, model: Model) -> bool:
        if len(self._clauses.literals) < _FEWEST_LITERALS:
            return checks.all_hold(self._clauses, model)
        model, passed = model.copy(), self._passed
        self._checks += 1
        if passed is not None and self._checks > _CHECKS_BEFORE_AN_INDEX:
            holds = checks.still_hold(self._clauses, *self._occurrences, passed, model)
        else:
            holds = checks.all_hold(self._clauses, model)
        if holds:
            self._passed = model
        return holds

    @cached_property
    def _occurrences(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The clauses of each literal in turn, in the order -1, 1, -2, 2, and where each starts."""
        clauses = self._clauses
        keys = 2 * (np.abs(clauses.literals) - 1) + (clauses.literals > 0)
        owners = np.repeat(np.arange(len(clauses), dtype=np.int32), np.diff(clauses.starts))
        counts = np.bincount(keys, minlength=(int(keys.max()) | 1) + 1)
        return owners[keys.argsort()], np.append(0, counts).cumsum(dtype=np.int32)
