"""Choosing well-spread points of a front. A row is a point, and less is better in each column."""

import numpy as np
from numpy.typing import NDArray

from portfolio._base.wholes import Wholes

Rows = NDArray[np.intp]


def ends(values: Wholes) -> list[int]:
    """The best row in each column. The rows are in lexicographic order, which settles ties."""
    return list(dict.fromkeys(values.argmin(axis=0).tolist()))


def normalized(values: Wholes, by: Wholes) -> NDArray[np.float64]:
    """The values, rescaled so that each column of `by` would run from 0 to 1."""
    low = by.min(axis=0)
    return np.asarray((values - low) / np.maximum(by.max(axis=0) - low, 1), np.float64)


def well_spread(values: Wholes, count: int) -> Rows:
    """`count` evenly spread rows of a front in lexicographic order. The ends are chosen first."""
    if len(values) <= count:
        return np.arange(len(values))
    places, chosen = normalized(values, values), ends(values)[:count]
    if values.shape[1] == 2 and count > 2:
        along = places[:, 0] - places[:, 1]  # rises from -1 to 1 along the front
        marks = np.linspace(-1, 1, count)[1:-1]
        after = np.searchsorted(along, marks)
        nearest = after - (marks - along[after - 1] < along[after] - marks)
        chosen = list({*chosen, *nearest.tolist()})
    distances = np.full(len(values), np.inf, np.float64)
    for at in range(count):
        if at == len(chosen):
            chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.abs(places - places[chosen[at]]).sum(axis=1))
        distances[chosen[at]] = -1
    return np.sort(chosen)
