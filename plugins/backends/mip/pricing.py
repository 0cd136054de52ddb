"""Reduced costs, which tell the columns that no good model moves from their cheaper value.

Any multipliers give a true bound. So HiGHS's are rounded, and the rest is in whole numbers.
"""

import numpy as np
from numpy.typing import NDArray

from .highs import Box
from .matrix import Matrix, Wholes

_BITS = 24
"""The binary places that are kept of each multiplier."""


class Prices:
    def __init__(self, matrix: Matrix, costs: Wholes, duals: NDArray[np.float64]) -> None:
        multipliers = np.array([round(y * 2**_BITS) for y in duals.tolist()], object)
        reduced = costs.astype(object) << _BITS
        np.subtract.at(reduced, matrix.columns, multipliers[matrix.rows] * matrix.values)
        self._cheaper = reduced < 0
        ends = np.where(multipliers > 0, matrix.lows, matrix.highs)
        least = sum(multipliers * ends) + sum(reduced[self._cheaper])
        self.bound: int = -(-least >> _BITS)
        """No model costs less."""
        self._order = np.argsort(abs(reduced), kind="stable")
        self._if_moved: list[int] = (-(-(least + abs(reduced[self._order])) >> _BITS)).tolist()

    def movable(self, cost: float) -> int:
        """How many columns a model that costs no more than this may have at their dearer value."""
        return sum(bound <= cost for bound in self._if_moved)

    def core(self, size: int) -> tuple[Box, float]:
        """The box in which only so many columns are free, and a bound on the models outside it."""
        free = np.zeros(len(self._order), np.bool_)
        free[self._order[:size]] = True
        outside = self._if_moved[size] if size < len(free) else np.inf
        return Box(self._cheaper & ~free, self._cheaper | free), outside
