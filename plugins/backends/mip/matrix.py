"""An encoding's clauses and linear constraints as rows over 0-1 columns, in whole numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from math import gcd

import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import Linear, Model

Wholes = NDArray[np.int64]
_Row = tuple[Sequence[int], Sequence[int], int, int]
"""Coefficients, literals, and the least and the most that their sum may be."""


class Matrix:
    """`lows <= A x <= highs`, where A has `values` at (`rows`, `columns`), sorted by row."""

    def __init__(
        self,
        variables: int,
        clauses: Iterable[Sequence[int]],
        linear: Iterable[Linear],
        check: Callable[[], None],
    ) -> None:
        given: list[_Row] = [((1,) * len(c), c, 1, max(len(c), 1)) for c in clauses]
        for row in linear:
            check()
            given += _unconditional(row)
        self.width = max(variables, 1)  # HiGHS solves no program without a column
        rows = np.repeat(np.arange(len(given)), np.array([len(row[1]) for row in given], np.intp))
        values = np.fromiter(chain.from_iterable(row[0] for row in given), np.int64)
        literals = np.fromiter(chain.from_iterable(row[1] for row in given), np.int64)
        # A negative literal is 1 - x.
        constants = _totals(rows, values * (literals < 0), len(given))
        self.lows = np.array([row[2] for row in given], np.int64) - constants
        self.highs = np.array([row[3] for row in given], np.int64) - constants
        # HiGHS takes a column only once in a row.
        cells, merged = np.unique(rows * self.width + abs(literals) - 1, return_inverse=True)
        values = _totals(merged, values * np.sign(literals), len(cells))
        self.rows, self.columns = np.divmod(cells[values != 0], self.width)
        self.values = values[values != 0]

    def __len__(self) -> int:
        return len(self.lows)

    def holds(self, model: Model) -> bool:
        sums = _totals(self.rows, self.values * model[self.columns], len(self))
        return bool(((self.lows <= sums) & (sums <= self.highs)).all())

    def open_ends(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The lows and highs, with infinity for those that no assignment can break."""
        least = _totals(self.rows, np.minimum(self.values, 0), len(self))
        most = _totals(self.rows, np.maximum(self.values, 0), len(self))
        return (
            np.where(self.lows > least, self.lows, -np.inf),
            np.where(self.highs < most, self.highs, np.inf),
        )


def _unconditional(row: Linear) -> Iterator[_Row]:
    """The row in lowest terms. A condition becomes a term that is just large enough to lift it."""
    unit = gcd(*row.coefficients) or 1
    sizes = [coefficient // unit for coefficient in row.coefficients]
    total = sum(sizes)
    low, high = max(-(-row.low // unit), 0), min(row.high // unit, total)
    if low > high:
        yield ((1,), (-row.only_if,), 1, 1) if row.only_if else ((), (), 1, 1)
    elif not row.only_if:
        yield sizes, row.literals, low, high
    else:
        if low > 0:
            yield [*sizes, low], [*row.literals, -row.only_if], low, total + low
        if high < total:
            yield [*sizes, total - high], [*row.literals, row.only_if], 0, total


def _totals(groups: NDArray[np.intp], values: Wholes, count: int) -> Wholes:
    totals = np.zeros(count, np.int64)
    np.add.at(totals, groups, values)
    return totals
