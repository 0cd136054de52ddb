"""Checking a model against clauses, which every answer of a search goes through."""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Truths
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
