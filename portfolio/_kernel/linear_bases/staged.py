"""Lexicographic optima over a decomposable circuit: leximax and priorities.

As many levels as fit are packed into one machine word. After each pass every OR drops its
costlier child, and the next levels are optimised in what is left.

Levels come as three arrays. Entry `i` says that `variables[i]` (from 0) costs `deltas[i]` more when
it is true than when it is false. Level `k` has the entries from `ends[k - 1]` up to `ends[k]`.
"""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Integers
from portfolio._kernel.layout import Program
from portfolio._logic.clauses import Model

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace, borrow, walk_down
else:
    from portfolio._kernel.memory import int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Workspace, borrow, walk_down

Scored = tuple[Integers, Model]

LEVEL_ROOM = 2**62
"""The magnitudes of one level's deltas must add up to less than this."""

_ROOM = cython.declare(cython.longlong, LEVEL_ROOM)
_empty, _BOOL, _INT64 = np.empty, np.dtype(np.bool_), np.dtype(np.int64)


def minimize_levels(
    program: Program, variables: Integers, deltas: Integers, ends: Integers
) -> Model:
    """A model of a satisfiable program that is least on each level in turn. Arrays are 64-bit."""
    return _refine(program, int64s(variables), int64s(deltas), int64s(ends), len(ends))


def leximax(
    program: Program, weights: Integers, criteria: int, assumptions: bytes, sign: cython.longlong
) -> Scored | None:
    """The leximax optimum for 64-bit weights by variable, or None if there is no model.

    It returns the scores, worst first, and the model. `criteria` is how many scores there are. The
    count of each score is minimised from the highest down. Zero is one of the scores: the one that
    a variable with a reward gets when it is false.
    """
    if not program.satisfiable:
        return None
    total: cython.Py_ssize_t = len(weights)
    count: cython.Py_ssize_t = len(assumptions) // 4
    worst_first = _sorted_indices(weights, sign)
    room = 2 * total + count + 2
    arrays = _empty(room, _INT64), _empty(room, _INT64), _empty(room, _INT64)
    variable, delta, ends = int64s(arrays[0]), int64s(arrays[1]), int64s(arrays[2])
    order, weight, assumed = int64s(worst_first), int64s(weights), int32s(assumptions)
    index: cython.Py_ssize_t
    for index in range(count):
        variable[index], delta[index] = abs(assumed[index]) - 1, -1 if assumed[index] > 0 else 1
    size: cython.Py_ssize_t = count
    ends[0] = size
    levels: cython.Py_ssize_t = 1
    first_reward: cython.Py_ssize_t = total
    for index in range(total):
        here: cython.longlong = weight[order[index]]
        if here == 0:
            continue
        if first_reward == total and (here < 0) == (sign > 0):
            first_reward = index
            for later in range(index, total):
                variable[size], delta[size] = order[later], -1
                size += 1
            ends[levels] = size
            levels += 1
        variable[size], delta[size] = order[index], 1
        size += 1
        ends[levels] = size
        levels += index + 1 == total or weight[order[index + 1]] != here
    model = _refine(program, variable, delta, ends, levels)
    truth = uint8s(model)
    for index in range(count):
        if truth[abs(assumed[index]) - 1] != (assumed[index] > 0):
            return None
    return _scores(weight, order, truth, first_reward, total, criteria), model


@cython.cfunc
def _sorted_indices(weights: Integers, sign: cython.longlong) -> Integers:
    """The variables, worst weight first; by counting, where the weights lie close together."""
    weight = int64s(weights)
    total: cython.Py_ssize_t = len(weights)
    index: cython.Py_ssize_t
    bits: cython.longlong = 0
    for index in range(total):
        bits |= weight[index] ^ (weight[index] >> 63)
    if bits > 4 * total + 256:
        ascending = weights.argsort()
        return ascending if sign < 0 else ascending[::-1].copy()
    result, counts = _empty(total, _INT64), np.zeros(2 * bits + 4, _INT64)
    order, start = int64s(result), int64s(counts)
    for index in range(total):
        start[bits + 2 - sign * weight[index]] += 1
    for index in range(2 * bits + 3):
        start[index + 1] += start[index]
    for index in range(total):
        order[start[bits + 1 - sign * weight[index]]] = index
        start[bits + 1 - sign * weight[index]] += 1
    return result


@cython.cfunc
def _scores(
    weight: cython.p_longlong,
    order: cython.p_longlong,
    truth: cython.p_uchar,
    first_reward: cython.Py_ssize_t,
    total: cython.Py_ssize_t,
    criteria: cython.Py_ssize_t,
) -> Integers:
    """Penalties paid fill the front, rewards won fill the back, and zeros stay between."""
    scores = _empty(criteria, _INT64)
    score = int64s(scores)
    front: cython.Py_ssize_t = 0
    back: cython.Py_ssize_t = criteria - 1
    index: cython.Py_ssize_t
    for index in range(first_reward):
        if weight[order[index]] == 0:
            break
        score[front] = weight[order[index]]
        front += truth[order[index]]
    for index in range(total - 1, first_reward - 1, -1):
        score[back] = weight[order[index]]
        back -= truth[order[index]]
    for index in range(front, back + 1):
        score[index] = 0
    return scores


@cython.cfunc
def _refine(
    program: Program,
    variable: cython.p_longlong,
    delta: cython.p_longlong,
    ends: cython.p_longlong,
    levels: cython.Py_ssize_t,
) -> Model:
    work: Workspace = borrow(program)
    variables: cython.Py_ssize_t = work.variables
    model = _empty(variables, _BOOL)
    arrays = program.left.copy(), program.right.copy(), _empty(levels, _INT64)
    left, right, radix = int32s(arrays[0]), int32s(arrays[1]), int64s(arrays[2])
    truth, costs = uint8s(model), work.integers
    index: cython.Py_ssize_t
    level: cython.Py_ssize_t
    with cython.nogil:
        # The polarity that a variable's first entry prefers costs nothing, at every level.
        for index in range(variables):
            truth[index], costs[index], costs[variables + index] = 0, 0, 0
        for level in range(levels - 1, -1, -1):
            radix[level] = 1
            for index in range(ends[level - 1] if level else 0, ends[level]):
                radix[level] += abs(delta[index])
                truth[variable[index]] = delta[index] < 0
        first: cython.Py_ssize_t = 0
        while True:
            last: cython.Py_ssize_t = first
            scale: cython.longlong = 1
            while last < levels and radix[last] <= _ROOM // scale:
                scale *= radix[last]
                last += 1
            start: cython.Py_ssize_t = ends[first - 1] if first else 0
            for level in range(first, last):
                scale //= radix[level]
                for index in range(ends[level - 1] if level else 0, ends[level]):
                    prefers: cython.Py_ssize_t = truth[variable[index]]
                    dearer: cython.Py_ssize_t = variable[index] + prefers * variables
                    costs[dearer] += (1 - 2 * prefers) * delta[index] * scale
            _sweep_and_prune(work, left, right)
            if last == levels:
                break
            for index in range(start, ends[last - 1]):
                costs[variable[index]], costs[variables + variable[index]] = 0, 0
            first = last
        walk_down(work, costs, left, right)
        used = work.used
        for index in range(variables):
            truth[index] = used[index] | (truth[index] & (used[variables + index] ^ 1))
    work.home.append(work)
    return model


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_and_prune(work: Workspace, left: cython.p_int, right: cython.p_int) -> cython.void:
    """The upward pass. An OR whose children differ in cost points both arcs at the cheaper."""
    costs = work.integers
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    for run in range(work.run_count):
        if run % 2 == 0:
            for slot in range(work.runs[run], work.runs[run + 1]):
                costs[slot] = costs[left[slot]] + costs[right[slot]]
            continue
        for slot in range(work.runs[run], work.runs[run + 1]):
            one: cython.int = left[slot]
            other: cython.int = right[slot]
            cost: cython.longlong = costs[one]
            other_cost: cython.longlong = costs[other]
            left[slot] = one + (other - one) * (other_cost < cost)
            right[slot] = other + (one - other) * (cost < other_cost)
            costs[slot] = min(cost, other_cost)
