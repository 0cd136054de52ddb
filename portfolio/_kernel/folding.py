"""From a mapping of names to weights to the kernel's array, at the speed of a dictionary."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int64s
else:
    from portfolio._kernel.memory import int64s

_ROOM = cython.declare(cython.longlong, 2**40)  # so that millions of weights add up safely


def fold(weights: dict[Any, Any], literals: dict[Any, Any], variables: int) -> Any:
    """The weight of each variable being true, a constant, and the items that are no literals.

    `literals` maps the keys that are known to be literals. Raises TypeError on a weight that is
    not a plain integer, and OverflowError on a large one.
    """
    result = np.zeros(variables, np.int64)
    folded = int64s(result)
    constant: cython.longlong = 0
    others = []
    for key, value in weights.items():
        if type(value) is not int:
            raise TypeError
        weight: cython.longlong = value
        if not -_ROOM < weight < _ROOM:
            raise OverflowError
        found = literals.get(key)
        if found is None:
            others.append((key, value))
            continue
        literal: cython.Py_ssize_t = found
        if literal > 0:
            folded[literal - 1] += weight
        else:
            folded[-literal - 1] -= weight
            constant += weight
    return result, constant, others
