"""Circuits with several outputs, as the lists of `pareto_lists` are carried over them."""

from __future__ import annotations

from typing import Any, NamedTuple

import cython
import numpy as np

from portfolio._base.arrays import Integers32, Reals, Truths
from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s

_UNREACHED = cython.declare(cython.int, -1)
_EMPTY = cython.declare(cython.int, -2)  # the context of the root, which has no variable


class Subcircuit(NamedTuple):
    """Leaves, and then operations on two earlier nodes."""

    variables: int
    leaves: Integers32
    """Each leaf's slot in the program, in rising order."""
    is_or: Truths
    left: Integers32
    right: Integers32
    outputs: Integers32
    """The nodes whose trees are whole models."""


class Pruned(NamedTuple):
    """The part of a circuit that trees within some ceilings can use."""

    circuit: Subcircuit
    allowed: Reals
    """The most that each node may cost. It has a column for each set of multipliers."""


def whole(program: Program) -> Subcircuit:
    leaves, root = np.arange(program.first_operation, dtype=np.int32), [program.root]
    nodes = program.is_or.view(np.bool_), program.left, program.right
    return Subcircuit(program.variables, leaves, *nodes, np.array(root, np.int32))


def derivative(circuit: Subcircuit, wanted: Integers32) -> Subcircuit:
    """From a smooth circuit with one output, one whose outputs have the models with each leaf.

    The *context* of a node is a circuit for the rest of any tree through it. The children of an OR
    have the context of that OR. A child of an AND has it too, joined with its sibling. A node with
    several parents has the OR of their contexts. Each leaf of `wanted` must lie under the output.
    """
    nodes: cython.Py_ssize_t = len(circuit.is_or)
    first_operation: cython.Py_ssize_t = len(circuit.leaves)
    marks, contexts = np.zeros(nodes, np.bool_), np.full(nodes, _UNREACHED, np.int32)
    marks[wanted], contexts[circuit.outputs] = True, _EMPTY
    outputs = wanted.copy()
    leads_to_wanted, context, output = uint8s(marks), int32s(contexts), int32s(outputs)
    grown = _Growing(circuit, 5 * nodes)
    left, right, is_or = grown.left, grown.right, grown.is_or
    node: cython.Py_ssize_t
    side: cython.int
    for node in range(first_operation, nodes):
        leads_to_wanted[node] = leads_to_wanted[left[node]] | leads_to_wanted[right[node]]
    for node in range(nodes - 1, first_operation - 1, -1):
        for side in range(2 * (context[node] != _UNREACHED)):
            child: cython.int = right[node] if side else left[node]
            if leads_to_wanted[child]:
                around: cython.int = context[node]
                if not is_or[node]:
                    around = grown.conjoin(around, left[node] if side else right[node])
                context[child] = grown.disjoin(context[child], around)
    for node in range(len(outputs)):
        assert context[output[node]] != _UNREACHED
        output[node] = grown.conjoin(context[output[node]], output[node])
    arrays = [array[: grown.count] for array in grown.arrays]
    return Subcircuit(circuit.variables, circuit.leaves, arrays[0], arrays[1], arrays[2], outputs)


@cython.final
@cython.cclass
class _Growing:
    """A copy of a circuit's nodes, with room for more."""

    arrays: list[Any]
    count: cython.int
    is_or: cython.p_uchar
    left: cython.p_int
    right: cython.p_int

    def __init__(self, circuit: Subcircuit, room: int) -> None:
        self.count, self.arrays = len(circuit.is_or), []
        for given in (circuit.is_or, circuit.left, circuit.right):
            self.arrays.append(array := np.empty(room, given.dtype))
            array[: self.count] = given
        self.is_or = uint8s(self.arrays[0])
        self.left, self.right = int32s(self.arrays[1]), int32s(self.arrays[2])

    @cython.cfunc
    def conjoin(self, context: cython.int, node: cython.int) -> cython.int:
        return node if context == _EMPTY else self._add(False, context, node)

    @cython.cfunc
    def disjoin(self, known: cython.int, context: cython.int) -> cython.int:
        is_new: cython.bint = known != _UNREACHED and known != context
        return self._add(True, known, context) if is_new else context

    @cython.cfunc
    def _add(self, is_or: cython.bint, left: cython.int, right: cython.int) -> cython.int:
        self.is_or[self.count], self.left[self.count], self.right[self.count] = is_or, left, right
        self.count += 1
        return self.count - 1
