"""Counting the models of a smooth, deterministic circuit: an OR adds, and an AND multiplies."""

from collections.abc import Sequence

import cython

from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s


def count_models(smooth: Program, assumptions: Sequence[int]) -> int:
    counts = of_literals(smooth, assumptions)
    left, right, is_or = int32s(smooth.left), int32s(smooth.right), uint8s(smooth.is_or)
    slot: cython.Py_ssize_t
    for slot in range(len(counts), smooth.slots):
        one, other = counts[left[slot]], counts[right[slot]]
        counts.append(one + other if is_or[slot] else one * other)
    return counts[smooth.root] if smooth.satisfiable else 0


def of_literals(smooth: Program, assumptions: Sequence[int]) -> list[int]:
    counts = [1] * smooth.first_operation
    for literal in assumptions:
        counts[smooth.slot(-literal)] = 0
    return counts
