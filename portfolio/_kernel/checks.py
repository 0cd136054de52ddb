"""Checks that take one pass: of a model against clauses, and of a circuit's smoothness."""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Truths
from portfolio._kernel.layout import Program
from portfolio._logic.clauses import Clauses

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s


def all_hold(clauses: Clauses, model: Truths) -> bool:
    """Whether each clause has a true literal.

    The loop keeps a running count of true literals, which must rise within each clause. That is
    faster than testing each literal, since the processor has no branch to predict.
    """
    size: cython.Py_ssize_t = len(clauses.literals)
    count: cython.Py_ssize_t = len(clauses)
    counts = np.empty(size + 1, np.int32)
    literals, starts = int32s(clauses.literals), int32s(clauses.starts)
    truth, before = uint8s(model), int32s(counts)
    at: cython.Py_ssize_t
    total: cython.int = 0
    for at in range(size):
        before[at] = total
        total += truth[abs(literals[at]) - 1] == (literals[at] > 0)
    before[size] = total
    broken: cython.Py_ssize_t = 0
    for at in range(count):
        broken += before[starts[at]] == before[starts[at + 1]]
    return not broken


def is_smooth(program: Program) -> bool:
    """Whether every tree of a decomposable program has all the variables."""
    fewest = np.ones(program.slots, np.int32)
    fewest[2 * program.variables] = 0
    count, left, right = int32s(fewest), int32s(program.left), int32s(program.right)
    is_or = uint8s(program.is_or)
    slot: cython.Py_ssize_t
    for slot in range(program.first_operation, program.slots):
        one: cython.int = count[left[slot]]
        other: cython.int = count[right[slot]]
        count[slot] = min(one, other) if is_or[slot] else one + other
    return bool(fewest[program.root] == program.variables)
