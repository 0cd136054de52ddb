"""Forgetting variables in a large decomposable circuit, and merging the gates that become equal."""

from __future__ import annotations

from collections.abc import Iterable

import cython
import numpy as np

from portfolio._base.arrays import Integers32, Truths
from portfolio._kernel.layout import Program
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.formula import FALSE, FIRST_GATE, TRUE

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s


def forgotten(program: Program, variables: Iterable[int]) -> Circuit:
    """The circuit with those variables existentially quantified. Each gate has two children."""
    count = program.variables
    nodes = np.zeros(program.slots, np.int32)
    nodes[: 2 * count + 1] = [*range(1, count + 1), *range(-1, -count - 1, -1), TRUE]
    for variable in variables:
        nodes[variable - 1] = nodes[count + variable - 1] = TRUE
    is_or, pairs = np.zeros(program.slots, np.bool_), np.zeros((program.slots, 2), np.int32)
    _merge(program, nodes, is_or, pairs)
    root = int(nodes[program.root]) if program.satisfiable else FALSE
    if root < FIRST_GATE:
        return CircuitBuilder().build(root)
    is_kept = _under(root - FIRST_GATE, pairs)
    children = pairs[: len(is_kept)][is_kept].ravel()
    is_gate = children >= FIRST_GATE
    children[is_gate] = TRUE + np.cumsum(is_kept)[children[is_gate] - FIRST_GATE]
    starts = np.arange(0, len(children) + 1, 2, dtype=np.int32)
    return Circuit(is_or[: len(is_kept)][is_kept], starts, children, TRUE + len(children) // 2)


def _merge(program: Program, nodes: Integers32, kinds: Truths, pairs: Integers32) -> None:
    """Fill in each operation's node. New gates go to `kinds` and `pairs`, through a hash table."""
    table = np.zeros(2 ** (program.slots.bit_length() + 1), np.int32)
    mask: cython.longlong = len(table) - 1
    gate_at, node_of, pair, kind = int32s(table), int32s(nodes), int32s(pairs), uint8s(kinds)
    left, right, is_or = int32s(program.left), int32s(program.right), uint8s(program.is_or)
    true: cython.int = TRUE
    gates: cython.int = 0
    slot: cython.Py_ssize_t
    for slot in range(program.first_operation, program.slots):
        one: cython.longlong = min(node_of[left[slot]], node_of[right[slot]])
        other: cython.longlong = max(node_of[left[slot]], node_of[right[slot]])
        if one == other:
            node_of[slot] = one
            continue
        if true in (one, other):
            node_of[slot] = true if is_or[slot] else one + other - true
            continue
        at: cython.longlong = ((one * 1_000_003 + other * 998_244_353) >> 7) & mask
        while gate_at[at]:
            gate: cython.Py_ssize_t = gate_at[at] - 1
            if pair[2 * gate] == one and pair[2 * gate + 1] == other and kind[gate] == is_or[slot]:
                break
            at = (at + 1) & mask
        if not gate_at[at]:
            pair[2 * gates], pair[2 * gates + 1], kind[gates] = one, other, is_or[slot]
            gates += 1
            gate_at[at] = gates
        node_of[slot] = true + gate_at[at]


def _under(root: cython.Py_ssize_t, pairs: Integers32) -> Truths:
    """Marks the gate `root` and those under it."""
    marks = np.zeros(root + 1, np.bool_)
    is_under, pair = uint8s(marks), int32s(pairs)
    first_gate: cython.int = FIRST_GATE
    arc: cython.Py_ssize_t
    is_under[root] = 1
    for arc in range(2 * root + 1, -1, -1):
        if is_under[arc // 2] and pair[arc] >= first_gate:
            is_under[pair[arc] - first_gate] = 1
    return marks
