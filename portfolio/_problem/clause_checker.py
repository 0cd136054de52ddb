"""Checking one model after another against the same clauses."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from portfolio._kernel import checks
from portfolio._logic.clauses import Clauses, Model

_FEWEST_LITERALS = 50_000
_CHECKS_BEFORE_AN_INDEX = 20
_SMALL_SHARE = 16
"""Picking a clause out costs about as much as checking this many in place."""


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
        clauses = self._clauses
        if passed is not None and self._checks > _CHECKS_BEFORE_AN_INDEX:
            clauses = self._at_risk(passed, model)
        if not checks.all_hold(clauses, model):
            return False
        self._passed = model
        return True

    def _at_risk(self, passed: Model, model: Model) -> Clauses:
        """The clauses that have lost a true literal, or all clauses if those are many."""
        clauses, (owners, starts) = self._clauses, self._occurrences
        used = len(starts) // 2
        changed = np.flatnonzero(model[:used] != passed[:used])
        lost = 2 * changed + passed[changed]
        first, end = starts[lost], starts[lost + 1]
        if (end - first).sum() * _SMALL_SHARE > len(clauses):
            return clauses
        picked = owners[_ranges(first, end)[0]]
        positions, bounds = _ranges(clauses.starts[picked], clauses.starts[picked + 1])
        return Clauses(clauses.literals[positions], bounds, clauses.lines[picked])

    @cached_property
    def _occurrences(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The clauses of each literal in turn, in the order -1, 1, -2, 2, and where each starts."""
        clauses = self._clauses
        keys = 2 * (np.abs(clauses.literals) - 1) + (clauses.literals > 0)
        owners = np.repeat(np.arange(len(clauses), dtype=np.int32), np.diff(clauses.starts))
        counts = np.bincount(keys, minlength=(int(keys.max()) | 1) + 1)
        return owners[keys.argsort()], _offsets(counts)


def _offsets(lengths: NDArray[np.integer]) -> NDArray[np.int32]:
    offsets = np.zeros(len(lengths) + 1, np.int32)
    lengths.cumsum(out=offsets[1:])
    return offsets


def _ranges(
    first: NDArray[np.int32], end: NDArray[np.int32]
) -> tuple[NDArray[np.integer], NDArray[np.int32]]:
    """The numbers of all the ranges, one range after another, and where each starts among them."""
    offsets = _offsets(lengths := end - first)
    return (first - offsets[:-1]).repeat(lengths) + np.arange(offsets[-1]), offsets
