"""The best Lagrangian bound on a sum under limits, in floats.

The excess of each limited sum, times a multiplier, is added to the cost. A model that keeps the
limits has no positive excess, so the least such cost is a lower bound. It takes one pass to find.

The best multipliers are found by column generation. They are the duals of a small linear program
over convex combinations of models, and each pass adds one model to it. With one limit, this is the
secant method. Any multipliers give a true bound, so nothing here needs to be exact.
"""

from __future__ import annotations

from typing import NamedTuple

import cython
import numpy as np

from portfolio._base.arrays import Reals, Truths
from portfolio._kernel.layout import Program
from portfolio._kernel.linear_bases.linear import minimize_reals

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, uint8s
else:
    from portfolio._kernel.memory import float64s, uint8s

_STEEPEST = cython.declare(cython.double, 1e6)
_TOLERANCE = cython.declare(cython.double, 1e-11)
_PASSES_PER_ROW = cython.declare(cython.Py_ssize_t, 25)


class Relaxation(NamedTuple):
    bound: float
    multipliers: Reals
    """The first is 1, for the cost."""
    weights: Reals
    """Each variable's cost under the multipliers."""
    models: list[Truths]
    """The models in the basis of the linear program."""
    passes: int


def relax(
    program: Program,
    amounts: Reals,
    optional: Reals,
    offsets: Reals,
    assumptions: bytes,
    cutoff: cython.double,
) -> Relaxation | None:
    """The Lagrangian relaxation, or None if there is no model.

    Row 0 is the cost, and each other row must be at most 0. Each row is scaled to a magnitude of
    about 1. `amounts` has a column for each variable. `optional` has one for each undecided bundle,
    which is added only where that lowers the bound. The search for multipliers ends early once the
    bound passes `cutoff`.
    """
    rows: cython.Py_ssize_t = len(amounts)
    mix = _Mix(rows)
    multipliers, column = np.zeros(rows), np.empty(rows)
    multiplier, entry = float64s(multipliers), float64s(column)
    multiplier[0] = 1
    best: cython.double = -np.inf
    best_multipliers = best_weights = multipliers
    passes: cython.Py_ssize_t = 0
    while passes < _PASSES_PER_ROW * rows:
        passes += 1
        weights = _combined(amounts, multiplier)
        found = minimize_reals(program, weights, assumptions, 1)
        if found is None:
            return None
        bound: cython.double = _evaluate(amounts, optional, offsets, multiplier, found[1], entry)
        if bound > best:
            best, best_multipliers, best_weights = bound, multipliers.copy(), weights
        if passes == 1:
            mix.begin(entry, found[1])
        elif best > cutoff or not mix.take(entry, found[1]):
            break
        if not mix.set_duals(multiplier) and passes == 1:
            break
    models = [model for model in mix.models if model is not None]
    return Relaxation(best, best_multipliers, best_weights, models, passes)


@cython.cfunc
def _combined(amounts: Reals, multiplier: cython.p_double) -> Reals:
    weights = amounts[0].copy()
    weight, amount = float64s(weights), float64s(amounts)
    variables: cython.Py_ssize_t = len(weights)
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for row in range(1, len(amounts)):
        factor: cython.double = multiplier[row]
        for at in range(variables):
            weight[at] += factor * amount[row * variables + at]
    return weights


@cython.cfunc
def _evaluate(
    amounts: Reals,
    optional: Reals,
    offsets: Reals,
    multiplier: cython.p_double,
    model: Truths,
    entry: cython.p_double,
) -> cython.double:
    """Fill in each row's sum for the model, and return their total under the multipliers."""
    amount, extra = float64s(amounts), float64s(optional)
    offset, truth = float64s(offsets), uint8s(model)
    rows: cython.Py_ssize_t = len(offsets)
    variables: cython.Py_ssize_t = len(model)
    extras: cython.Py_ssize_t = optional.shape[1]
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for row in range(rows):
        total: cython.double = offset[row]
        for at in range(variables):
            total += amount[row * variables + at] * truth[at]
        entry[row] = total
    for at in range(extras):
        total = 0
        for row in range(rows):
            total += multiplier[row] * extra[row * extras + at]
        for row in range(rows if total < 0 else 0):
            entry[row] += extra[row * extras + at]
    total = 0
    for row in range(rows):
        total += multiplier[row] * entry[row]
    return total


@cython.final
@cython.cclass
class _Mix:
    """The linear program over combinations of models, solved by the revised simplex method.

    Row 0 says that the shares of the models add up to 1. Each other row is a limit. It has a slack
    variable that costs nothing, and an overshoot variable that costs `_STEEPEST`.
    """

    models: list[Truths | None]
    arrays: object
    rows: cython.Py_ssize_t
    inverse: cython.p_double
    costs: cython.p_double
    duals: cython.p_double
    column: cython.p_double
    direction: cython.p_double

    def __init__(self, rows: int) -> None:
        self.rows, self.models = rows, [None] * rows
        self.arrays = arrays = [np.zeros(rows * rows), *np.zeros((4, rows))]
        self.inverse, self.costs = float64s(arrays[0]), float64s(arrays[1])
        self.duals, self.column = float64s(arrays[2]), float64s(arrays[3])
        self.direction = float64s(arrays[4])

    @cython.cfunc
    def begin(self, entry: cython.p_double, model: Truths) -> cython.void:
        row: cython.Py_ssize_t
        self.inverse[0], self.costs[0], self.models[0] = 1, entry[0], model
        for row in range(1, self.rows):
            sign: cython.double = -1 if entry[row] > 0 else 1
            self.inverse[row * self.rows] = -sign * entry[row]
            self.inverse[row * self.rows + row] = sign
            self.costs[row] = _STEEPEST if entry[row] > 0 else 0

    @cython.cfunc
    def take(self, entry: cython.p_double, model: Truths) -> cython.bint:
        """Bring a model into the basis. False if that would not lower the cost."""
        row: cython.Py_ssize_t
        gain: cython.double = self.duals[0] - entry[0]
        scale: cython.double = 1
        self.column[0] = 1
        for row in range(1, self.rows):
            self.column[row] = entry[row]
            gain += self.duals[row] * entry[row]
            scale += abs(self.duals[row] * entry[row])
        return gain > _TOLERANCE * scale and self._pivot(entry[0], model)

    @cython.cfunc
    def set_duals(self, multiplier: cython.p_double) -> cython.bint:
        """Fill in the multipliers from the duals. False if none of them is positive.

        Slack and overshoot variables that lower the cost are first brought into the basis.
        """
        rows: cython.Py_ssize_t = self.rows
        row: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for _ in range(4 * rows):
            entering: cython.Py_ssize_t = 0
            for row in range(rows):
                self.duals[row] = 0
                for at in range(rows):
                    self.duals[row] += self.costs[at] * self.inverse[at * rows + row]
                if row and not -_STEEPEST * 1.001 <= self.duals[row] <= _TOLERANCE:
                    entering = row
            for row in range(rows):
                self.column[row] = (1 if self.duals[row] > 0 else -1) if row == entering else 0
            if not entering or not self._pivot(0 if self.duals[entering] > 0 else _STEEPEST, None):
                break
        is_binding: cython.bint = False
        for row in range(1, rows):
            multiplier[row] = min(-self.duals[row], _STEEPEST) if self.duals[row] < 0 else 0
            is_binding |= multiplier[row] > 0
        return is_binding

    @cython.cfunc
    def _pivot(self, cost: cython.double, model: Truths | None) -> cython.bint:
        """The right-hand side is 1 in row 0 alone, so the shares are the inverse's first column."""
        rows: cython.Py_ssize_t = self.rows
        inverse, direction = self.inverse, self.direction
        row: cython.Py_ssize_t
        at: cython.Py_ssize_t
        leaving: cython.Py_ssize_t = -1
        for row in range(rows):
            direction[row] = 0
            for at in range(rows):
                direction[row] += inverse[row * rows + at] * self.column[at]
            if direction[row] > _TOLERANCE and (
                leaving < 0
                or inverse[row * rows] * direction[leaving]
                < inverse[leaving * rows] * direction[row]
            ):
                leaving = row
        if leaving < 0:
            return False
        for at in range(rows):
            inverse[leaving * rows + at] /= direction[leaving]
            for row in range(rows):
                if row != leaving:
                    inverse[row * rows + at] -= direction[row] * inverse[leaving * rows + at]
        self.costs[leaving], self.models[leaving] = cost, model
        return True
