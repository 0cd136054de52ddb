"""The objective as backends see it: whole weights, to be minimised, with no priorities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from typing import Any

import numpy as np

from portfolio._logic.clauses import Model
from portfolio._logic.formula import (
    AND,
    FIRST_GATE,
    TRUE,
    Formula,
    PlainFormula,
    from_plain_form,
    in_plain_form,
)

Stage = Mapping[int, int]
"""A weighted sum: the weight of each criterion in it, by the criterion's index."""
_TRUE = np.ones(1, np.bool_)


class Evaluator:
    """Tells which of some formulas hold in a model. Literals, terms and clauses are vectorised."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        literals: list[int] = []
        starts, negated = [], []
        self._compound: list[tuple[int, Formula]] = []
        for at, formula in enumerate(formulas):
            gates, root = formula.gates, formula.root
            is_flat = len(gates) == 1 and gates[0].kind == AND and abs(root) == FIRST_GATE
            starts.append(len(literals))
            literals += (gates[0].inputs or (TRUE,)) if is_flat else (root,)
            negated.append(is_flat and root < 0)
            if gates and not is_flat:
                self._compound.append((at, formula))
        signed = np.array(literals, np.int64)
        self._positive = signed > 0
        self._indices = np.where(np.abs(signed) < TRUE, np.abs(signed), 0)
        self._starts, self._negated = np.array(starts, np.intp), np.array(negated, np.bool_)

    def __call__(self, model: Model) -> list[bool]:
        truths: list[bool] = self.array(model).tolist()
        return truths

    def array(self, model: Model) -> Model:
        holding = np.concatenate((_TRUE, model))[self._indices] == self._positive
        if len(holding) > len(self._starts):
            holding = np.logical_and.reduceat(holding, self._starts)
        truths: Model = holding != self._negated
        values = model.tolist() if self._compound else []
        for index, formula in self._compound:
            truths[index] = formula.holds(values)
        return truths


@dataclass(frozen=True, eq=False)
class WeightedBase:
    """A task's objective, in whole numbers and to be minimised. Priorities are folded in."""

    formulas: tuple[Formula, ...]
    """The criteria."""
    weights: tuple[int, ...]
    """What each criterion costs when it is true."""
    aggregator: str
    """`sum`, `leximax` or `owa`."""
    owa: tuple[int, ...]
    """Under OWA, the weight of each rank of cost, the worst first."""
    stages: tuple[Stage, ...]
    """Sums to minimise in turn, each mapping a criterion's index to a weight. Not for OWA."""

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuilt, (self._plain, self.weights, self.aggregator, self.owa, self.stages)

    @cached_property
    def costs(self) -> tuple[int, ...]:
        """A weight for each criterion, whose plain sum ranks models as the aggregator does.

        Under a sum they are the `weights`. Under leximax they can be very large. Not for OWA.
        """
        return flattened(self.stages, len(self.formulas))

    def cost(self, model: Model | Sequence[bool]) -> int:
        """The sum of the `costs` of the formulas that hold in the model. Not for OWA."""
        return sum(compress(self.costs, self._evaluator(np.asarray(model, np.bool_))))

    def key(self, model: Model | Sequence[bool]) -> tuple[int, ...]:
        """A sort key that is less for a better model. Under sum and OWA, it holds the value."""
        truths = self._evaluator(np.asarray(model, np.bool_))
        if self.aggregator == "owa":
            scores = sorted(map(int.__mul__, self.weights, truths), reverse=True)
            return (sum(map(int.__mul__, scores, self.owa)),)
        return tuple(
            sum(compress(stage.values(), map(truths.__getitem__, stage))) for stage in self.stages
        )

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.formulas)

    @cached_property
    def _plain(self) -> list[PlainFormula]:
        """Kept, since each rival in a race gets a copy."""
        return in_plain_form(self.formulas)


def _rebuilt(formulas: list[PlainFormula], *rest: Any) -> WeightedBase:
    return WeightedBase(from_plain_form(formulas), *rest)


def leximax_stages(weights: Stage) -> dict[int, Stage]:
    """For each score from the highest down, a sum that counts it, up to a constant.

    Zero is one of the scores. With the penalties' counts settled, it is rarest when the most
    rewards are won.
    """
    stages: dict[int, dict[int, int]] = {}
    for index, weight in weights.items():
        if weight:
            stages.setdefault(weight, {})[index] = 1
        if weight < 0:
            stages.setdefault(0, {})[index] = -1
    return {score: stages[score] for score in sorted(stages, reverse=True)}


def spread(stage: Stage) -> int:
    """One more than the most by which two models can differ on the stage."""
    return sum(map(abs, stage.values())) + 1


def flattened(stages: Sequence[Stage], count: int) -> tuple[int, ...]:
    """One weight for each criterion, such that a stage outweighs all the stages after it."""
    costs, scale = [0] * count, 1
    for stage in reversed(stages):
        for index, weight in stage.items():
            costs[index] += weight * scale
        scale *= spread(stage)
    return tuple(costs)


def owa_steps(weights: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each distinct score but the lowest, from the top, with its distance to the next.

    The i-th highest score is the lowest one plus the distances of the scores that at least i
    criteria reach. That makes OWA a weighted sum of counting conditions.
    """
    for score, below in pairwise(sorted({0, *weights}, reverse=True)):
        yield score, score - below
