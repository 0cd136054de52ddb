"""Linear bases on decomposable circuits: folding the weights, and choosing the kernel's routine."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, Protocol

import numpy as np

from portfolio._base.wholes import Wholes, wholes
from portfolio._kernel.layout import Program
from portfolio._kernel.linear_bases import linear, staged, wide
from portfolio._logic.clauses import Model, packed
from portfolio._logic.formula import FALSE, TRUE, Formula
from portfolio._logic.weighted_base import WeightedBase, spread


class LaidOut(Protocol):
    """A constraint whose circuit the kernel can run."""

    @property
    def variables(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def program(self) -> Program: ...
    @property
    def smooth_program(self) -> Program: ...
    def is_consistent_with(self, packed_literals: bytes) -> bool: ...


def folded(
    formulas: Sequence[Formula], weights: Iterable[tuple[int, int]]
) -> tuple[dict[int, int], int]:
    """What each variable costs more when true than when false, and what all cost when false.

    A variable can occur many times, in both polarities. Criteria that are no literals are skipped.
    """
    deltas: dict[int, int] = {}
    constant = 0
    for index, weight in weights:
        literal = formulas[index].root
        if literal == TRUE or FALSE < literal < 0:
            constant += weight
        if abs(literal) < TRUE:
            delta = weight if literal > 0 else -weight
            deltas[abs(literal)] = deltas.get(abs(literal), 0) + delta
    return deltas, constant


class LinearPart:
    """The literal criteria of a base, to be minimised over a circuit under any assumptions."""

    def __init__(self, constraint: LaidOut, base: WeightedBase) -> None:
        self.constraint, self._base = constraint, base
        stages = [folded(base.formulas, stage.items())[0] for stage in base.stages]
        self._stages = [{v: delta for v, delta in stage.items() if delta} for stage in stages]
        self._is_staged = len(stages) > 1 and max(map(spread, stages)) < staged.LEVEL_ROOM

    @cached_property
    def as_sum(self) -> tuple[list[int], Any, int]:
        """The `costs` by variable as a list, the same in int64 or else None, and a constant."""
        deltas, constant = folded(self._base.formulas, enumerate(self._base.costs))
        weights = [0] * self.constraint.variables
        for variable, delta in deltas.items():
            weights[variable - 1] = delta
        fits = spread(deltas) < staged.LEVEL_ROOM
        return weights, np.array(weights, np.int64) if fits else None, constant

    def best_model(self, assumptions: Sequence[int]) -> Model | None:
        if self._is_staged:
            return self._lexicographic(assumptions)
        found = self.best(assumptions)
        return None if found is None else found[1]

    def best(self, assumptions: Sequence[int]) -> tuple[int, Model] | None:
        """The least sum of `costs`, and a model that has it."""
        weights, words, constant = self.as_sum
        try:
            if words is None:
                raise OverflowError
            found = linear.minimize(self.constraint.program, words, packed(assumptions), 1)
        except OverflowError:
            if self._is_staged:
                model = self._lexicographic(assumptions)
                found = None if model is None else (sum(compress(weights, model.tolist())), model)
            else:
                found = wide.minimize(self.constraint.program, weights, assumptions)
        return None if found is None else (found[0] + constant, found[1])

    def by_literal(self, assumptions: Sequence[int], never: int) -> Wholes:
        """An array of the least sum under each literal, by slot, with `never` for no model."""
        weights, words, constant = self.as_sum
        smooth = self.constraint.smooth_program
        try:
            if words is None or never >= staged.LEVEL_ROOM // 2:
                raise OverflowError
            costs = linear.what_ifs(smooth, words, packed(assumptions), 1)
        except OverflowError:
            exact = wide.what_ifs(smooth, weights, assumptions)
            return wholes([never if cost is None else cost + constant for cost in exact], object)
        if costs is None:
            return wholes([never] * (2 * len(weights)), np.int64)
        costs[costs == linear.NO_MODEL] = never - constant
        return wholes(costs + constant, np.int64)

    def _lexicographic(self, assumptions: Sequence[int]) -> Model | None:
        if not self.constraint.is_consistent_with(packed(assumptions)):
            return None
        variables, deltas, ends = self._entries
        literals = np.array(list(dict.fromkeys(assumptions)), np.int64)
        model: Model = staged.minimize_levels(
            self.constraint.program,
            np.append(np.abs(literals) - 1, variables),  # the assumptions are the highest level
            np.append(-np.sign(literals), deltas),
            ends + len(literals),
        )
        return model

    @cached_property
    def _entries(self) -> tuple[Any, Any, Any]:
        return (
            np.array([variable - 1 for stage in self._stages for variable in stage], np.int64),
            np.array([delta for stage in self._stages for delta in stage.values()], np.int64),
            np.cumsum([0, *map(len, self._stages)], dtype=np.int64),
        )
