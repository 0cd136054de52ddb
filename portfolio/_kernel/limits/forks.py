"""Splitting a smooth circuit in two, at an OR where two models take different children."""

from __future__ import annotations

from copy import copy

import cython
import numpy as np

from portfolio._base.arrays import Reals, Truths
from portfolio._kernel.layout import Program, paired

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, uint8s
else:
    from portfolio._kernel.memory import float64s, int32s, uint8s


def fork(smooth: Program, one: Truths, other: Truths, sizes: Reals) -> list[Program]:
    """Two programs that together have all the models. The list is empty if no OR parts the two.

    If the models differ in several parts of the circuit, the split is in the part where the
    differing variables have the largest total of `sizes`.
    """
    slot = _parting(smooth, one, other, sizes)
    halves = []
    for kept in (smooth.left, smooth.right) if slot else ():
        half = copy(smooth)
        half.left, half.right, half.spare_workspaces = smooth.left.copy(), smooth.right.copy(), []
        half.left[slot] = half.right[slot] = kept[slot]
        half.arcs = paired(half.left, half.right)
        halves.append(half)
    return halves


@cython.cfunc
def _parting(smooth: Program, one: Truths, other: Truths, sizes: Reals) -> cython.Py_ssize_t:
    arrays = np.zeros(smooth.slots, np.uint8), np.zeros(smooth.slots)
    holds, apart = uint8s(arrays[0]), float64s(arrays[1])  # a bit for each of the two models
    left, right, is_or = int32s(smooth.left), int32s(smooth.right), uint8s(smooth.is_or)
    first, second, size = uint8s(one), uint8s(other), float64s(sizes)
    variables: cython.Py_ssize_t = smooth.variables
    slots: cython.Py_ssize_t = smooth.slots
    slot: cython.Py_ssize_t
    for slot in range(variables):
        holds[slot] = first[slot] + 2 * second[slot]
        holds[variables + slot] = 3 - holds[slot]
        apart[slot] = apart[variables + slot] = size[slot] if first[slot] != second[slot] else 0
    holds[2 * variables] = 3
    for slot in range(2 * variables + 1, slots):
        if is_or[slot]:
            holds[slot], apart[slot] = holds[left[slot]] | holds[right[slot]], apart[left[slot]]
        else:
            holds[slot] = holds[left[slot]] & holds[right[slot]]
            apart[slot] = apart[left[slot]] + apart[right[slot]]
    slot = smooth.root
    while slot > 2 * variables and apart[slot] > 0:
        if not is_or[slot]:
            slot = left[slot] if apart[left[slot]] > apart[right[slot]] else right[slot]
        elif holds[left[slot]] == 3 or holds[right[slot]] == 3:
            slot = left[slot] if holds[left[slot]] == 3 else right[slot]
        else:
            return slot if left[slot] != right[slot] else 0
    return 0
