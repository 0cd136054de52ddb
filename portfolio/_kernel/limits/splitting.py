"""Choosing the variable on which to split, where the relaxation averages very different models.

If a variable is fixed to its value in one of those models, the multipliers rise for the limits that
this model breaks. So we move them that way first, and one pass then bounds every literal at once.
The best variable lifts the bound on both of its sides. This only guides the search, so nothing
here needs to be exact.
"""

from collections.abc import Callable

import numpy as np

from portfolio._base.arrays import Reals
from portfolio._kernel.limits.lists.slack import Slack
from portfolio._kernel.limits.multipliers import Relaxation
from portfolio._kernel.limits.sum_matrix import SumMatrix

_MOVES = 0.3, 0.1, 0.03, 0.01, 0.003
"""How far the multipliers move, as a part of their length.

If the models differ in only a small part of a large product, the long moves overshoot the lift.
"""


def splitting_variable(
    matrix: SumMatrix,
    relaxation: Relaxation,
    offsets: Reals,
    slack_under: Callable[[Reals], Slack],
    enough: float,
    most: float,
) -> int | None:
    """None if the relaxation has just one model.

    The bounds `enough` and `most` are scaled. It looks no further once both sides of a variable
    pass the first, and a bound past the second is worth no more than that.
    """
    models = np.array(relaxation.models, np.bool_)
    differing = np.flatnonzero(models.any(axis=0) & ~models.all(axis=0))
    if not len(differing):
        return None
    bounds = np.full((2, len(differing)), relaxation.bound, np.float64)
    excesses = models @ matrix.reals.T + offsets
    excesses[:, 0] = 0
    lengths = np.linalg.norm(excesses, axis=1, keepdims=True)
    directions = excesses / np.maximum(lengths, 1e-100) * np.linalg.norm(relaxation.multipliers[1:])
    least_lift = 1 / (10 * matrix.scales[0])  # so that a lift on one side alone still counts
    for move in _MOVES:
        for multipliers in np.maximum(relaxation.multipliers + move * directions, 0):
            by_literal = slack_under(multipliers @ matrix.reals).by_literal().reshape(2, -1)
            bounds = np.maximum(bounds, by_literal[:, differing] + multipliers @ offsets)
        lifts = np.minimum(bounds, most) - relaxation.bound + least_lift
        best = lifts.prod(axis=0).argmax()
        if bounds[:, best].min() > enough:
            break
    return int(differing[best]) + 1
