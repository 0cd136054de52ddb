"""Checks that take one pass: of a model against clauses, and of a circuit's smoothness."""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Integers32, Truths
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


def still_hold(
    clauses: Clauses, owners: Integers32, bounds: Integers32, passed: Truths, model: Truths
) -> bool:
    """As `all_hold`, but it looks only at the clauses that have lost a literal of `passed`.

    `passed` satisfies them all. `owners` lists the clauses of each literal, in the order -1, 1, -2,
    2 and so on, and `bounds` tells where each list starts and the last one ends.
    """
    marks = np.zeros(len(clauses), np.bool_)
    literals, starts, is_seen = int32s(clauses.literals), int32s(clauses.starts), uint8s(marks)
    owner, bound, before, truth = int32s(owners), int32s(bounds), uint8s(passed), uint8s(model)
    index: cython.Py_ssize_t
    entry: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for index in range(len(bounds) // 2):
        if truth[index] == before[index]:
            continue
        lost: cython.Py_ssize_t = 2 * index + before[index]
        for entry in range(bound[lost], bound[lost + 1]):
            clause: cython.Py_ssize_t = owner[entry]
            if is_seen[clause]:
                continue
            is_seen[clause] = True
            for at in range(starts[clause], starts[clause + 1]):
                if truth[abs(literals[at]) - 1] == (literals[at] > 0):
                    break
            else:
                return False
    return True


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
