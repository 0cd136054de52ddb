"""The two passes of the dynamic program: costs flow up, then a cheapest tree is traced down."""

from __future__ import annotations

import cython
import numpy as np

from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
else:
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s

    Costs = memoryview  # compiled, any of the pointers that sweeps.pxd fuses


class Workspace:
    """The scratch memory of one query. Threads share a program, but never a workspace."""

    def __init__(self, program: Program) -> None:
        values, narrow = np.zeros(program.slots, np.int64), np.zeros(program.slots, np.int32)
        queue = np.empty(program.slots + 4, np.int32)
        used = np.empty(program.slots, np.uint8)
        blocks = program.blocks  # read once, since another thread may cache its own copy
        layout = program.left, program.right, program.runs, program.is_or, blocks
        self.arrays = values, narrow, queue, used, layout, program.arcs
        self.has_blocks = blocks is not None
        if self.has_blocks:
            self.blocks = int32s(blocks)
        self.home = program.spare_workspaces
        self.satisfiable = program.satisfiable
        self.variables, self.first_operation = program.variables, program.first_operation
        self.slots, self.root, self.run_count = program.slots, program.root, len(program.runs) - 1
        self.left, self.right = int32s(program.left), int32s(program.right)
        self.arcs = int64s(program.arcs)
        self.runs, self.is_or = int32s(program.runs), uint8s(program.is_or)
        self.queue, self.used = int32s(queue), uint8s(used)
        self.integers, self.reals = int64s(values), float64s(values.view(np.float64))
        self.narrow = int32s(narrow)


def borrow(program: Program) -> Workspace:
    """A workspace for this thread alone. Append it to its `home` afterwards."""
    try:
        return program.spare_workspaces.pop()
    except IndexError:
        return Workspace(program)


def sweep_up(work: Workspace, values: Costs) -> None:
    """From the costs of the literals, find the least cost of every operation."""
    arcs = work.arcs
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    both: cython.longlong
    for run in range(work.run_count):
        if run % 2:
            for slot in range(work.runs[run], work.runs[run + 1]):
                both = arcs[slot]
                values[slot] = min(values[both & 0x7FFF_FFFF], values[both >> 32])
        else:
            for slot in range(work.runs[run], work.runs[run + 1]):
                both = arcs[slot]
                values[slot] = values[both & 0x7FFF_FFFF] + values[both >> 32]


def walk_down(work: Workspace, values: Costs, left: cython.p_int, right: cython.p_int) -> None:
    """Mark in `work.used` the literals of a cheapest tree.

    Which child is cheaper cannot be predicted, so the loops do arithmetic instead of branching.
    All ORs in the queue choose before any block is read, so that no choice waits for another.
    """
    if not work.has_blocks:
        _scan_down(work, values, left, right)
        return
    used, queue, is_or, block = work.used, work.queue, work.is_or, work.blocks
    room: cython.Py_ssize_t = work.slots
    index: cython.Py_ssize_t
    for index in range(work.first_operation):
        used[index] = 0
    queue[0] = work.root
    head: cython.Py_ssize_t = 0
    tail: cython.Py_ssize_t = 1
    while head < tail:
        end: cython.Py_ssize_t = tail
        for index in range(head, end):
            slot: cython.Py_ssize_t = queue[index]
            one: cython.Py_ssize_t = left[slot]
            other: cython.Py_ssize_t = right[slot]
            one += (other - one) * (values[other] < values[one])
            queue[index] = slot + (one - slot) * is_or[slot]
        for index in range(head, end):
            at: cython.Py_ssize_t = 9 * queue[index]
            a, b, c, d = block[at], block[at + 1], block[at + 2], block[at + 3]
            e, f, g, h = block[at + 4], block[at + 5], block[at + 6], block[at + 7]
            count: cython.int = block[at + 8]
            used[a] = used[b] = used[c] = used[d] = 1
            queue[tail], queue[tail + 1], queue[tail + 2], queue[tail + 3] = e, f, g, h
            tail = min(tail + count, room)
        head = end


def _scan_down(work: Workspace, values: Costs, left: cython.p_int, right: cython.p_int) -> None:
    """As `walk_down`, but by visiting every slot in order."""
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
