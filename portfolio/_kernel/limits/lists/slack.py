"""The part of a smooth circuit that trees within some cost can use.

One pass up and one down give each slot the cost of the cheapest tree through it. Costs are floats,
so a caller adds a margin for rounding to its ceiling.
"""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Reals
from portfolio._kernel.layout import Program
from portfolio._kernel.limits.lists.subcircuits import Pruned, Subcircuit

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace, borrow, sweep_up
else:
    from portfolio._kernel.memory import float64s, int32s, uint8s
    from portfolio._kernel.sweeps import Workspace, borrow, sweep_up

_INFINITY = cython.declare(cython.double, float("inf"))


@cython.final
@cython.cclass
class Slack:
    """For each slot, the least cost of a tree through it, under some weights and assumptions."""

    least = cython.declare(cython.double, visibility="readonly")
    """The cost of the cheapest tree. It is infinite if there is no model."""
    _program: Program
    _arrays: tuple[Reals, Reals]
    _inside: cython.p_double
    _outside: cython.p_double

    def __init__(self, smooth: Program, weights: Reals, assumptions: bytes) -> None:
        work: Workspace = borrow(smooth)
        self._program = smooth
        self._arrays = arrays = np.empty(work.slots), np.empty(work.slots)
        inside = self._inside = float64s(arrays[0])
        outside = self._outside = float64s(arrays[1])
        weight, assumed = float64s(weights), int32s(assumptions)
        count: cython.Py_ssize_t = len(assumptions) // 4
        left, right = work.left, work.right
        variables: cython.Py_ssize_t = work.variables
        slot: cython.Py_ssize_t
        run: cython.Py_ssize_t
        with cython.nogil:
            for slot in range(variables):
                inside[slot], inside[variables + slot] = weight[slot], 0
            inside[2 * variables] = 0
            for slot in range(count):
                inside[abs(assumed[slot]) - 1 + variables * (assumed[slot] > 0)] = _INFINITY
            sweep_up(work, inside)
            for slot in range(work.slots):
                outside[slot] = _INFINITY
            outside[work.root] = 0
            for run in range(work.run_count - 1, -1, -1):
                for slot in range(work.runs[run + 1] - 1, work.runs[run] - 1, -1):
                    one: cython.Py_ssize_t = left[slot]
                    other: cython.Py_ssize_t = right[slot]
                    rest: cython.double = outside[slot]
                    outside[one] = min(outside[one], rest if run % 2 else rest + inside[other])
                    outside[other] = min(outside[other], rest if run % 2 else rest + inside[one])
        self.least = inside[work.root] if work.satisfiable else _INFINITY
        work.home.append(work)

    def by_literal(self) -> Reals:
        """The least cost with each variable true, and then with each false."""
        inside, outside = self._arrays
        end = 2 * self._program.variables
        return inside[:end] + outside[:end]

    def subcircuit(self, ceiling: cython.double) -> Pruned:
        """The part of the circuit that trees of at most this finite cost use.

        The cheapest tree is included even if it costs more.
        """
        work: Workspace = borrow(self._program)
        used, number = work.used, work.queue
        inside, outside = self._inside, self._outside
        slot: cython.Py_ssize_t
        nodes: cython.Py_ssize_t = 0
        leaves: cython.Py_ssize_t = 0
        for slot in range(work.slots):
            used[slot] = 0
        used[work.root] = 1
        for slot in range(work.root, work.first_operation - 1, -1):
            if used[slot]:
                one: cython.Py_ssize_t = work.left[slot]
                other: cython.Py_ssize_t = work.right[slot]
                if inside[other] < inside[one]:
                    one, other = other, one
                used[one] |= 1
                if not work.is_or[slot] or outside[slot] + inside[other] <= ceiling:
                    used[other] |= 1
                    used[slot] = 3  # it keeps both children
                    nodes += 1
        for slot in range(work.first_operation):
            leaves += used[slot]
        nodes += leaves
        part = Subcircuit(
            work.variables,
            np.empty(leaves, np.int32),
            np.empty(nodes, np.bool_),
            np.empty(nodes, np.int32),
            np.empty(nodes, np.int32),
            np.array([nodes - 1], np.int32),
        )
        allowed = np.empty((nodes, 1))
        leaf, is_or, most = int32s(part.leaves), uint8s(part.is_or), float64s(allowed)
        left, right = int32s(part.left), int32s(part.right)
        node: cython.Py_ssize_t = 0
        for slot in range(work.root + 1):
            if not used[slot]:
                continue
            if slot < work.first_operation:
                leaf[node] = slot
            else:
                one, other = work.left[slot], work.right[slot]
                if used[slot] == 1:
                    number[slot] = number[other if inside[other] < inside[one] else one]
                    continue
                is_or[node], left[node], right[node] = work.is_or[slot], number[one], number[other]
            number[slot], most[node] = node, ceiling - outside[slot]
            node += 1
        work.home.append(work)
        return Pruned(part, allowed)
