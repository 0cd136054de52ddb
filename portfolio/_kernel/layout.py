"""A circuit as a straight-line program, so that a pass over it has no branch to mispredict.

Every value has a slot: with n variables, slot `v - 1` is the literal `v`, slot `n + v - 1` its
negation, slot `2n` the constant true, and the rest are operations on two earlier slots. The
operations are sorted into *runs*. Runs 0, 2, 4... hold only ANDs, and the odd runs only ORs.

A *tree* is what remains of the circuit when each OR keeps one child. Its literals give a model.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import cython
import numpy as np

from portfolio._base.arrays import Integers, Integers32
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.formula import FALSE, FIRST_GATE, TRUE

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s

_STRETCH_ARCS = 80_000
_CACHED_SLOTS, _SLOTS_PER_RUN = 200_000, 8


class Program:
    def __init__(self, circuit: Circuit, variables: int) -> None:
        self.variables = variables
        self.satisfiable = circuit.root != FALSE
        self.first_operation = 2 * variables + 1
        self.spare_workspaces: list[Any] = []  # scratch memory, which `sweeps` lends to queries
        self.spare_blocks: list[object] = []

        run_of_gate = _runs_of_gates(circuit)
        sizes = np.bincount(run_of_gate, np.diff(circuit.starts) - 1).astype(np.int32)
        self.runs = np.cumsum([self.first_operation, *sizes], dtype=np.int32)
        self.slots = int(self.runs[-1])
        self.is_or = np.zeros(self.slots, np.uint8)
        self.is_or[self.first_operation :] = np.repeat(np.arange(len(sizes)) % 2, sizes)
        self.left = np.zeros(self.slots, np.int32)
        self.right = np.zeros(self.slots, np.int32)
        last_gate = _split_gates(self, circuit, run_of_gate)
        if circuit.root >= FIRST_GATE:
            self.root = last_gate
        else:
            self.root = 2 * variables if abs(circuit.root) == TRUE else self.slot(circuit.root)
        self.arcs = self.right.astype(np.int64) << 32 | self.left
        """Both children of a slot in one word, which saves the upward pass a read in four."""

    @cached_property
    def blocks(self) -> Integers32 | None:
        """They make a tree quick to trace, unless the program is deep or outgrows the cache."""
        is_shallow = self.slots >= _SLOTS_PER_RUN * (len(self.runs) - 1)
        return _blocks(self) if is_shallow and self.slots <= _CACHED_SLOTS else None

    def slot(self, literal: int) -> int:
        return literal - 1 if literal > 0 else self.variables - literal - 1


def slots_of(literals: Sequence[int], variables: int) -> Integers:
    signed = np.array(literals, np.int64)
    return np.where(signed > 0, signed - 1, variables - signed - 1)


def _runs_of_gates(circuit: Circuit) -> Integers32:
    """For each gate, the earliest run of its kind (AND or OR) that is not before its children.

    A large circuit is laid out in stretches of gates, one after the other, so that the values of a
    stretch stay in the cache.
    """
    result = np.zeros(len(circuit.is_or), np.int32)
    run_of, is_or = int32s(result), uint8s(circuit.is_or)
    starts, children = int32s(circuit.starts), int32s(circuit.children)
    first_gate: cython.int = FIRST_GATE
    gate: cython.int
    earliest: cython.int = 0
    latest: cython.int = 0
    stretch_end: cython.Py_ssize_t = 0
    for gate in range(len(result)):
        if starts[gate] >= stretch_end:
            earliest, stretch_end = latest, starts[gate] + _STRETCH_ARCS
        run: cython.int = earliest
        for arc in range(starts[gate], starts[gate + 1]):
            if children[arc] >= first_gate:
                run = max(run, run_of[children[arc] - first_gate])
        run_of[gate] = run + (run + is_or[gate]) % 2
        latest = max(latest, run_of[gate])
    return result


def _split_gates(program: Program, circuit: Circuit, run_of_gate: Integers32) -> int:
    """Write each gate as a balanced tree of operations. Returns the slot of the last gate."""
    run_starts, gate_slots = program.runs.copy(), np.empty(len(run_of_gate), np.int32)
    room = np.empty(2 * circuit.size, np.int32)
    next_slot, slot_of, queue = int32s(run_starts), int32s(gate_slots), int32s(room)
    left, right, run_of = int32s(program.left), int32s(program.right), int32s(run_of_gate)
    starts, children = int32s(circuit.starts), int32s(circuit.children)
    variables: cython.int = program.variables
    first_gate: cython.int = FIRST_GATE
    slot: cython.int = 0
    gate: cython.int
    head: cython.int
    for gate in range(len(run_of_gate)):
        count: cython.int = starts[gate + 1] - starts[gate]
        for head in range(count):
            child: cython.int = children[starts[gate] + head]
            if child >= first_gate:
                queue[head] = slot_of[child - first_gate]
            else:
                queue[head] = child - 1 if child > 0 else variables - child - 1
        for head in range(count - 1):
            slot = next_slot[run_of[gate]]
            next_slot[run_of[gate]] += 1
            left[slot], right[slot] = queue[2 * head], queue[2 * head + 1]
            queue[count + head] = slot
        slot_of[gate] = slot
    return slot


def _blocks(program: Program) -> Integers32:
    """For each slot, a *block* of what lies under it, through as many ANDs as fit.

    Its nine numbers are four literals, four operations, and how many of those operations count.
    Spare places hold the constant true.
    """
    true: cython.int = 2 * program.variables
    blocks = np.full((program.slots, 9), true, np.int32)
    literal_counts = np.zeros(program.slots, np.int32)
    block, literals = int32s(blocks), int32s(literal_counts)
    left, right, is_or = int32s(program.left), int32s(program.right), uint8s(program.is_or)
    slot: cython.Py_ssize_t
    at: cython.Py_ssize_t
    side: cython.int
    for slot in range(true + 1):
        block[9 * slot], block[9 * slot + 8], literals[slot] = slot, 0, 1
    for slot in range(true + 1, program.slots):
        if is_or[slot]:
            block[9 * slot + 4], block[9 * slot + 8] = slot, 1
            continue
        small: cython.Py_ssize_t = left[slot]
        large: cython.Py_ssize_t = right[slot]
        if literals[small] + block[9 * small + 8] > literals[large] + block[9 * large + 8]:
            small, large = large, small
        count: cython.int = 0
        for side in range(2):
            child: cython.Py_ssize_t = large if side else small
            room: cython.int = 3 + side - count  # the other child may need a place
            fits: cython.bint = literals[slot] + literals[child] <= 4
            if not fits or block[9 * child + 8] > room:
                block[9 * slot + 4 + count] = child
                count += 1
                continue
            for at in range(literals[child]):
                block[9 * slot + literals[slot] + at] = block[9 * child + at]
            for at in range(block[9 * child + 8]):
                block[9 * slot + 4 + count + at] = block[9 * child + 4 + at]
            literals[slot] += literals[child]
            count += block[9 * child + 8]
        block[9 * slot + 8] = count
    return blocks
