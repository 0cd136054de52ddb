"""Filtering vectors down to those that no other dominates. Less is better in each component."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from portfolio._base.arrays import Truths
from portfolio._base.wholes import Wholes

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s

    Number = cython.fused_type(cython.longlong, object)  # compiled, dominance.pxd says the same


def sifted(vectors: Wholes) -> Any:
    """The indices of the non-dominated rows, in lexicographic order and without duplicates."""
    order = np.lexsort(vectors.T[::-1])
    table, is_kept = vectors[order], np.zeros(len(order), np.bool_)
    width: cython.Py_ssize_t = table.shape[1]
    if width <= 2:
        lowest = np.minimum.accumulate(table[:, -1])
        is_kept[:1], is_kept[1:] = True, lowest[1:] < lowest[:-1]
    elif table.dtype.hasobject:
        wide: object[::1] = table.ravel()
        _sift(wide, width, is_kept)
    else:
        words: cython.longlong[::1] = table.ravel()
        _sift(words, width, is_kept)
    return order[is_kept]


@cython.cfunc
def _sift(pool: Number[::1], width: cython.Py_ssize_t, is_kept: Truths) -> cython.void:
    room = np.empty(len(is_kept), np.int32)
    stairs, kept = int32s(room), uint8s(is_kept)
    count: cython.Py_ssize_t = 0
    row: cython.Py_ssize_t
    for row in range(len(is_kept)):
        after: cython.Py_ssize_t = step_onto(stairs, count, pool, row, width)
        kept[row], count = after > 0, after or count


def step_onto(
    stairs: cython.p_int,
    count: cython.Py_ssize_t,
    pool: Number[::1],
    row: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
) -> cython.Py_ssize_t:
    """Add a row to `stairs` and return their new count, or 0 if one of them dominates the row.

    Rows come in sorted order, so only the components after the first need comparing. `stairs` lists
    the earlier rows that are non-dominated in those components, sorted by the second. With three
    components, the third then falls along the list, so one comparison is enough.
    """
    low: cython.Py_ssize_t = 0
    high: cython.Py_ssize_t = count
    at: cython.Py_ssize_t
    while low < high:
        at = (low + high) // 2
        if pool[stairs[at] * width + 1] <= pool[row * width + 1]:
            low = at + 1
        else:
            high = at
    for at in range(low - 1, max(low - 2, -1) if width == 3 else -1, -1):
        if _dominates(pool, stairs[at], row, width):
            return 0
    while low and pool[stairs[low - 1] * width + 1] == pool[row * width + 1]:
        low -= 1
    waiting: cython.int = row
    for at in range(low, count):
        stair: cython.int = stairs[at]
        if not _dominates(pool, row, stair, width):
            if width == 3 and low + 1 == at:  # the row replaces one stair, so the rest stay put
                stairs[low] = waiting
                return count
            stairs[low], waiting = waiting, stair
            low += 1
    stairs[low] = waiting
    return low + 1


@cython.cfunc
@cython.inline
def _dominates(
    pool: Number[::1], row: cython.Py_ssize_t, other: cython.Py_ssize_t, width: cython.Py_ssize_t
) -> cython.bint:
    """Whether `row` is at most `other` in every component after the first."""
    at: cython.Py_ssize_t
    for at in range(1, width):
        if pool[row * width + at] > pool[other * width + at]:
            return False
    return True
