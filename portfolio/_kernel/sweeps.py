"""The two passes of the dynamic program: costs flow up, then a cheapest tree is traced down."""

from __future__ import annotations

import cython
import numpy as np

from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
else:
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s

    Costs = memoryview  # compiled, either of the pointers that sweeps.pxd fuses

_CACHED_SLOTS = cython.declare(cython.Py_ssize_t, 200_000)
_DENSE = cython.declare(cython.double, 5.5)


class Workspace:
    """The scratch memory of one query. Threads share a program, but never a workspace."""

    def __init__(self, program: Program) -> None:
        values = np.zeros(program.slots, np.int64)
        queue = np.empty(program.slots + 2, np.int32)
        used = np.empty(program.slots, np.uint8)
        self.arrays = values, queue, used, program.left, program.right, program.runs, program.is_or
        self.home = program.spare_workspaces
        self.satisfiable = program.satisfiable
        self.variables, self.first_operation = program.variables, program.first_operation
        self.slots, self.root, self.run_count = program.slots, program.root, len(program.runs) - 1
        self.left, self.right = int32s(program.left), int32s(program.right)
        self.runs, self.is_or = int32s(program.runs), uint8s(program.is_or)
        self.queue, self.used = int32s(queue), uint8s(used)
        self.integers, self.reals = int64s(values), float64s(values.view(np.float64))


def borrow(program: Program) -> Workspace:
    """A workspace for this thread alone. Append it to its `home` afterwards."""
    try:
        return program.spare_workspaces.pop()
    except IndexError:
        return Workspace(program)


def sweep_up(work: Workspace, values: Costs) -> None:
    """From the costs of the literals, find the least cost of every operation."""
    left, right = work.left, work.right
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    for run in range(work.run_count):
        if run % 2:
            for slot in range(work.runs[run], work.runs[run + 1]):
                values[slot] = min(values[left[slot]], values[right[slot]])
        else:
            for slot in range(work.runs[run], work.runs[run + 1]):
                values[slot] = values[left[slot]] + values[right[slot]]


def walk_down(work: Workspace, values: Costs, left: cython.p_int, right: cython.p_int) -> None:
    """Mark in `work.used` the literals of a cheapest tree.

    Which child is cheaper cannot be predicted, so the loop does arithmetic instead of branching.
    """
    if work.slots > _CACHED_SLOTS or work.slots < _DENSE * work.variables:
        _scan_down(work, values, left, right)
        return
    used, queue, is_or = work.used, work.queue, work.is_or
    first_operation: cython.Py_ssize_t = work.first_operation
    room: cython.Py_ssize_t = work.slots
    head: cython.Py_ssize_t
    for head in range(first_operation):
        used[head] = 0
    used[work.root], queue[0] = 1, work.root
    head = 0
    tail: cython.Py_ssize_t = work.root >= first_operation
    while head < tail < room:
        slot: cython.Py_ssize_t = queue[head]
        head += 1
        one: cython.Py_ssize_t = left[slot]
        other: cython.Py_ssize_t = right[slot]
        both: cython.Py_ssize_t = 1 - is_or[slot]
        one += (other - one) * (is_or[slot] & (values[other] < values[one]))
        used[one], queue[tail] = 1, one
        tail += one >= first_operation
        used[other] |= both
        queue[tail] = other
        tail += both & (other >= first_operation)


def _scan_down(work: Workspace, values: Costs, left: cython.p_int, right: cython.p_int) -> None:
    """As `walk_down`, but by visiting every slot in order.

    That is quicker if a tree covers much of the program, or if the slots do not fit the cache.
    """
    used = work.used
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    for slot in range(work.slots):
        used[slot] = 0
    used[work.root] = 1
    for run in range(work.run_count - 1, -1, -1):
        is_or: cython.uchar = run % 2
        for slot in range(work.runs[run + 1] - 1, work.runs[run] - 1, -1):
            one: cython.Py_ssize_t = left[slot]
            other: cython.Py_ssize_t = right[slot]
            mark: cython.uchar = used[slot]
            if is_or:
                used[one + (other - one) * (values[other] < values[one])] |= mark
            else:
                used[one] |= mark
                used[other] |= mark
