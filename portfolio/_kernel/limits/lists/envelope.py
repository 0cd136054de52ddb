"""The part of a circuit that trees within several weighted costs at once can use.

`slack` does the same for one cost, and one output. One set of multipliers suits only the models
near one optimum. Sixteen sets side by side, the *lanes*, bound models that lie far apart.
"""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Integers32, Reals, Truths
from portfolio._kernel.limits.lists.subcircuits import Pruned, Subcircuit

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, uint8s
else:
    from portfolio._kernel.memory import float64s, int32s, uint8s

_LANES = 16  # the loops over lanes have a literal length, so that they become vector instructions
_ONE_CHILD = cython.declare(cython.uchar, 1)
_LEFT = cython.declare(cython.uchar, 2)
_RIGHT = cython.declare(cython.uchar, 4)
_REACHED = cython.declare(cython.uchar, 8)


@cython.final
@cython.cclass
class Envelope:
    """The least cost of each node in each lane. `costs` has a row for each slot of a literal."""

    least = cython.declare(object, visibility="readonly")
    _circuit: Subcircuit
    _allowed: Reals

    def __init__(self, circuit: Subcircuit, costs: Reals) -> None:
        nodes: cython.Py_ssize_t = len(circuit.is_or)
        first_operation: cython.Py_ssize_t = len(circuit.leaves)
        self._circuit = circuit
        self.least, self._allowed = np.empty((nodes, _LANES)), np.empty((nodes, _LANES))
        np.take(costs, circuit.leaves, 0, self.least[:first_operation], "clip")
        least, is_or = float64s(self.least), uint8s(circuit.is_or)
        left, right = int32s(circuit.left), int32s(circuit.right)
        node: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        with cython.nogil:
            for node in range(first_operation, nodes):
                one, other = _row(least, left[node]), _row(least, right[node])
                own = _row(least, node)
                if is_or[node]:
                    for lane in range(16):
                        own[lane] = min(one[lane], other[lane])
                else:
                    for lane in range(16):
                        own[lane] = one[lane] + other[lane]

    def within(self, outputs: Integers32, ceilings: Reals) -> Pruned:
        """What the trees of these distinct outputs use, if each is under its row of ceilings.

        The ceilings must be finite, and so must the outputs' least costs.
        """
        marks = np.zeros(len(self.least), np.uint8)
        marks[outputs], self._allowed[outputs] = _REACHED, ceilings
        self._spread(marks)
        kept = np.flatnonzero((marks & (_REACHED | _ONE_CHILD)) == _REACHED)
        return Pruned(self._renumbered(marks, len(kept), outputs), self._allowed[kept])

    @cython.cfunc
    def _spread(self, marks: object) -> cython.void:
        """Hand the ceilings down. An OR gives up a child that is too dear in some lane."""
        circuit = self._circuit
        least, allowed, mark = float64s(self.least), float64s(self._allowed), uint8s(marks)
        left, right, is_or = int32s(circuit.left), int32s(circuit.right), uint8s(circuit.is_or)
        rest = cython.declare(cython.double[16])
        node: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        side: cython.int
        for node in range(len(self.least) - 1, len(circuit.leaves) - 1, -1):
            if not mark[node]:
                continue
            own = _row(allowed, node)
            mark[node] |= _LEFT | _RIGHT
            if is_or[node]:
                one, other = _row(least, left[node]), _row(least, right[node])
                has_left: cython.bint = _is_within(one, own)
                has_right: cython.bint = _is_within(other, own)
                if not has_left and not has_right:  # keep one that breaks no assumption
                    has_left = one[0] <= other[0]
                if not has_left or not has_right:
                    mark[node] = _REACHED | _ONE_CHILD | (_LEFT if has_left else _RIGHT)
            for side in range(2):
                if not mark[node] & (_RIGHT if side else _LEFT):
                    continue
                child: cython.Py_ssize_t = right[node] if side else left[node]
                sibling = _row(least, left[node] if side else right[node])
                if is_or[node]:
                    for lane in range(16):
                        rest[lane] = own[lane]
                else:
                    for lane in range(16):
                        rest[lane] = own[lane] - sibling[lane]
                known = _row(allowed, child)
                if mark[child]:
                    for lane in range(16):
                        rest[lane] = max(rest[lane], known[lane])
                for lane in range(16):
                    known[lane] = rest[lane]
                mark[child] = _REACHED

    @cython.cfunc
    def _renumbered(self, marks: Truths, nodes: int, outputs: Integers32) -> Subcircuit:
        """The marked nodes. An OR with one child gives way to that child."""
        circuit = self._circuit
        numbers = np.empty(len(marks), np.int32)
        arrays = np.empty(nodes, np.bool_), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
        mark, number = uint8s(marks), int32s(numbers)
        left, right, is_or = int32s(circuit.left), int32s(circuit.right), uint8s(circuit.is_or)
        new_is_or, new_left, new_right = uint8s(arrays[0]), int32s(arrays[1]), int32s(arrays[2])
        count: cython.int = 0
        node: cython.Py_ssize_t
        for node in range(len(marks)):
            if mark[node] & _ONE_CHILD:
                number[node] = number[left[node] if mark[node] & _LEFT else right[node]]
            elif mark[node]:
                if mark[node] & _LEFT:
                    new_is_or[count] = is_or[node]
                    new_left[count], new_right[count] = number[left[node]], number[right[node]]
                number[node] = count
                count += 1
        leaves = circuit.leaves[marks[: len(circuit.leaves)] != 0]
        return Subcircuit(circuit.variables, leaves, *arrays, numbers[outputs])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _row(table: cython.p_double, node: cython.Py_ssize_t) -> cython.p_double:
    if cython.compiled:
        return table + 16 * node
    else:  # noqa: RET505 (Cython warns of unreachable code without it)
        return table[16 * node : 16 * node + 16]


@cython.cfunc
@cython.inline
def _is_within(costs: cython.p_double, allowed: cython.p_double) -> cython.bint:
    lane: cython.Py_ssize_t
    excesses: cython.longlong = 0
    for lane in range(16):
        excesses += costs[lane] > allowed[lane]
    return not excesses
