"""Neighbourhoods of a model: a few variables are free, and all others keep their values."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import chain
from random import Random

import numpy as np

from portfolio.plugin import Model

Clause = Sequence[int]
Truths = list[bool]
"""The value of each literal, at its own index. Those of negative literals count from the end."""

_SIZE_OF_AN_AUXILIARY = 0.05


def truths_of(model: Model) -> Truths:
    return [False, *model.tolist(), *(~model[::-1]).tolist()]


class ClauseGraph:
    """Which variables share a clause. Those above `own` are auxiliary: they serve the encoding."""

    def __init__(self, clauses: list[Clause], variables: int, own: int) -> None:
        self._clauses, self._own, self._dice = clauses, own, Random(0)
        owners = np.repeat(np.arange(len(clauses)), list(map(len, clauses)))
        occurring = np.abs(np.fromiter(chain.from_iterable(clauses), np.int32))
        self._owners = owners[occurring.argsort(kind="stable")]
        self._ends: list[int] = np.bincount(occurring, minlength=variables + 1).cumsum().tolist()

    def around(self, seeds: list[int], size: float, truths: Truths) -> list[int]:
        """About `size` variables that may have to change together, breadth first from some seeds.

        Auxiliaries go first and count little, since a variable cannot change without its own.
        """
        free: dict[int, None] = {}
        own: deque[int] = deque()
        auxiliary: deque[int] = deque()
        drawn = (self._dice.choice(seeds) for _ in seeds)
        while size > 0:
            queue = auxiliary or own
            if not (variable := queue.popleft() if queue else next(drawn, 0)):
                break
            if variable in free:
                continue
            free[variable] = None
            size -= 1 if variable <= self._own else _SIZE_OF_AN_AUXILIARY
            linked = []
            for at in self._clauses_with(variable):
                clause = self._clauses[at]
                auxiliary += [v for v in map(abs, clause) if v > self._own and v not in free]
                if len(own) < 4 * size:
                    linked += _linked(variable, clause, truths)
            self._dice.shuffle(linked)
            own += [other for other in linked if other not in free]
        return list(free)

    def restricted(self, numbers: dict[int, int], truths: Truths) -> Iterable[Clause]:
        """What is left of the clauses for the free literals, which `numbers` gives new numbers."""
        for at in {at for free in numbers if free > 0 for at in self._clauses_with(free)}:
            rest = []
            for literal in self._clauses[at]:
                if literal in numbers:
                    rest.append(numbers[literal])
                elif truths[literal]:
                    break
            else:
                yield rest

    def occurrences(self, variables: list[int]) -> int:
        return sum(self._ends[variable] - self._ends[variable - 1] for variable in variables)

    def _clauses_with(self, variable: int) -> list[int]:
        start, end = self._ends[variable - 1 : variable + 1]
        indices: list[int] = self._owners[start:end].tolist()
        return indices


def _linked(variable: int, clause: Clause, truths: Truths) -> list[int]:
    """Where one variable alone satisfies a clause: that one, or those that could take its place."""
    true = [abs(literal) for literal in clause if truths[literal]]
    if len(true) > 1:
        return []
    return list(map(abs, clause)) if true == [variable] else true
