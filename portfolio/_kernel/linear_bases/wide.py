"""What `linear` does, for weights that do not fit a machine word: on Python's own integers."""

from __future__ import annotations

from collections.abc import Iterable

import cython
import numpy as np

from portfolio._kernel.layout import Program
from portfolio._logic.clauses import Model

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, uint8s
else:
    from portfolio._kernel.memory import int32s, uint8s

Cost = int  # Cython checks and converts what is annotated `int`, but not an alias
Priced = tuple[Cost, Model]


def minimize(program: Program, weights: list[Cost], assumptions: Iterable[int]) -> Priced | None:
    """The optimum and a model that has it, or None."""
    costs, offset, infinite = _sweep_up(program, weights, assumptions)
    if costs[program.root] >= infinite:
        return None
    variables = program.variables
    model = np.array([cost > 0 for cost in costs[variables : 2 * variables]], np.bool_)
    left, right, is_or = int32s(program.left), int32s(program.right), uint8s(program.is_or)
    pending = [program.root]
    while pending:
        slot: cython.Py_ssize_t = pending.pop()
        if slot < 2 * variables:
            model[slot % variables] = slot < variables
        elif is_or[slot]:
            pending.append(left[slot] if costs[left[slot]] == costs[slot] else right[slot])
        elif slot > 2 * variables:
            pending += left[slot], right[slot]
    return offset + costs[program.root], model


def what_ifs(smooth: Program, weights: list[Cost], assumptions: Iterable[int]) -> list[Cost | None]:
    """The optimum under each literal, by slot, with None where there is no model."""
    costs, offset, infinite = _sweep_up(smooth, weights, assumptions)
    left, right, is_or = int32s(smooth.left), int32s(smooth.right), uint8s(smooth.is_or)
    through = [infinite] * smooth.slots
    through[smooth.root] = costs[smooth.root]
    slot: cython.Py_ssize_t
    for slot in range(smooth.slots - 1, smooth.first_operation - 1, -1):
        total = through[slot]
        if total < infinite:
            for child in (left[slot], right[slot]):
                cost = total - costs[slot] + costs[child] if is_or[slot] else total
                through[child] = min(through[child], cost)
    return [offset + cost if cost < infinite else None for cost in through[: 2 * smooth.variables]]


def _sweep_up(
    program: Program, weights: list[Cost], assumptions: Iterable[int]
) -> tuple[list[Cost], Cost, Cost]:
    costs = [max(weight, 0) for weight in weights] + [max(-weight, 0) for weight in weights]
    infinite = sum(costs) + 1
    offset = -sum(costs[len(weights) :])
    costs.append(0)
    possible = program.satisfiable
    for literal in assumptions:
        kept = program.slot(literal)
        possible &= costs[kept] < infinite
        offset += costs[kept]
        costs[kept], costs[program.slot(-literal)] = 0, infinite
    left, right, is_or = int32s(program.left), int32s(program.right), uint8s(program.is_or)
    slot: cython.Py_ssize_t
    for slot in range(program.first_operation, program.slots):
        one, other = costs[left[slot]], costs[right[slot]]
        costs.append(min(one, other) if is_or[slot] else one + other)
    return costs, offset, infinite if possible else 0
