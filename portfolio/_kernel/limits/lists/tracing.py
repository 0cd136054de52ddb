"""From a vector in the root's list back to a model that has it.

The lists lie in a pool, as `pareto_lists` leaves them. Its first rows are the shift of each node.
The next are each node's maximum, and are overwritten with the vector that the node must supply.
"""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Integers, Truths
from portfolio._base.wholes import Wholes
from portfolio._kernel.limits.lists.subcircuits import Subcircuit

if cython.compiled:
    from cython.cimports.portfolio._kernel.limits.lists.dominance import Number
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
else:
    from portfolio._kernel.limits.lists.dominance import Number
    from portfolio._kernel.memory import int32s, int64s, uint8s


def traced_model(
    circuit: Subcircuit, pool: Wholes, starts: Integers, counts: Integers, vector: Wholes
) -> Truths:
    """A node's list is the `counts[node]` rows from `starts[node]` on."""
    nodes: cython.Py_ssize_t = len(circuit.is_or)
    width: cython.Py_ssize_t = len(vector)
    pool[(2 * nodes - 1) * width : 2 * nodes * width] = vector
    reached = np.zeros(nodes, np.bool_)
    if pool.dtype.hasobject:
        wide: object[::1] = pool
        _trace(circuit, wide, width, int64s(starts), int64s(counts), uint8s(reached))
    else:
        words: cython.longlong[::1] = pool
        _trace(circuit, words, width, int64s(starts), int64s(counts), uint8s(reached))
    truths = np.zeros(2 * circuit.variables + 1, np.bool_)
    truths[circuit.leaves] = reached[: len(circuit.leaves)]
    return truths[: circuit.variables]


@cython.cfunc
def _trace(
    circuit: Subcircuit,
    pool: Number[::1],
    width: cython.Py_ssize_t,
    start: cython.p_longlong,
    count: cython.p_longlong,
    reached: cython.p_uchar,
) -> cython.void:
    """Mark in `reached` a tree that adds up to the root's wanted vector."""
    is_or, left, right = uint8s(circuit.is_or), int32s(circuit.left), int32s(circuit.right)
    nodes: cython.Py_ssize_t = len(circuit.is_or)
    node: cython.Py_ssize_t
    at: cython.Py_ssize_t
    row: cython.Py_ssize_t
    reached[nodes - 1] = True
    for node in range(nodes - 1, len(circuit.leaves) - 1, -1):
        if not reached[node]:
            continue
        one: cython.Py_ssize_t = left[node]
        other: cython.Py_ssize_t = right[node]
        if count[other] < count[one]:
            one, other = other, one
        wanted: cython.Py_ssize_t = (nodes + node) * width
        from_one: cython.Py_ssize_t = (nodes + one) * width
        from_other: cython.Py_ssize_t = (nodes + other) * width
        if is_or[node]:
            has_one: cython.bint = _has(pool, width, one, start[one], count[one], wanted)
            child: cython.Py_ssize_t = one if has_one else other
            for at in range(width):
                pool[(nodes + child) * width + at] = pool[wanted + at]
            reached[child] = True
            continue
        for row in range(start[one], start[one] + count[one]):
            for at in range(width):
                pool[from_one + at] = pool[row * width + at] + pool[one * width + at]
                pool[from_other + at] = pool[wanted + at] - pool[from_one + at]
            if count[one] == 1 or _has(pool, width, other, start[other], count[other], from_other):
                break
        reached[one] = reached[other] = True


@cython.cfunc
@cython.inline
def _has(
    pool: Number[::1],
    width: cython.Py_ssize_t,
    node: cython.Py_ssize_t,
    low: cython.Py_ssize_t,
    count: cython.Py_ssize_t,
    wanted: cython.Py_ssize_t,
) -> cython.bint:
    """Whether the node's list, of `count` rows from `low`, has the vector at `wanted`."""
    high: cython.Py_ssize_t = low + count
    at: cython.Py_ssize_t
    while low < high:
        middle: cython.Py_ssize_t = (low + high) // 2
        for at in range(width):
            amount: Number = pool[middle * width + at] + pool[node * width + at]
            if amount < pool[wanted + at]:
                low = middle + 1
                break
            if amount > pool[wanted + at]:
                high = middle
                break
        else:
            return True
    return False
