"""The least weighted sum over a decomposable circuit, in machine words.

Each variable's two costs are shifted so that the cheaper is zero. A branch then pays nothing
for the variables that it does not mention, and the circuit need not be smooth. An assumption
makes one polarity infinite and moves the other's cost into the offset.

`weights` is a buffer with a weight for each variable being true, `assumptions` a buffer of
32-bit literals, and `sign` is -1 to maximise. None is returned where there is no model, and
OverflowError is raised where a sum might not fit.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import (
        Costs,
        Workspace,
        borrow,
        sweep_up,
        walk_down,
    )
else:
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Costs, Workspace, borrow, sweep_up, walk_down

    Frame = cython.struct(offset=cython.longlong, infinite=cython.longlong)

Whole = cython.fused_type(cython.int, cython.longlong)

NO_MODEL = -(2**63)
"""Stands in the arrays of `what_ifs` for a literal that no model has."""

_ROOM = cython.declare(cython.longlong, 2**60)
_NARROW_ROOM = cython.declare(cython.longlong, 2**31 - 1)
_FEW_SLOTS = cython.declare(cython.Py_ssize_t, 5_000)
_INFINITY = cython.declare(cython.double, float("inf"))
_empty = cython.declare(object, np.empty)
_BOOL = cython.declare(object, np.dtype(np.bool_))


def minimize(program: Any, weights: Any, assumptions: bytes, sign: cython.longlong) -> Any:
    """The optimum for 64-bit integer weights, and a model that has it."""
    work: Workspace = borrow(program)
    model = _empty(work.variables, _BOOL)
    truth, weight, assumed = uint8s(model), int64s(weights), int32s(assumptions)
    count: cython.Py_ssize_t = len(assumptions) // 4
    least = cython.declare(cython.longlong[1], [0])
    if work.slots < _FEW_SLOTS:  # releasing the GIL would cost more than others could gain
        frame = _solve(work, weight, sign, assumed, count, truth, least)
    else:
        with cython.nogil:
            frame = _solve(work, weight, sign, assumed, count, truth, least)
    work.home.append(work)
    if frame.infinite < 0:
        raise OverflowError
    return (sign * (frame.offset + least[0]), model) if least[0] < frame.infinite else None


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve(
    work: Workspace,
    weights: cython.p_longlong,
    sign: cython.longlong,
    assumed: cython.p_int,
    count: cython.Py_ssize_t,
    truth: cython.p_uchar,
    least: cython.p_longlong,
) -> Frame:
    """Costs take 32 bits where they fit, so that twice as many stay in the cache."""
    infinite: cython.longlong = _infinite(work, weights, count)
    if 0 < infinite < _NARROW_ROOM // (count + 1):
        frame = _sweep(work, work.narrow, weights, sign, assumed, count, infinite)
        least[0] = work.narrow[work.root]
        if least[0] < frame.infinite:
            _read_model(work, work.narrow, truth)
    else:
        frame = _sweep(work, work.integers, weights, sign, assumed, count, infinite)
        least[0] = work.integers[work.root]
        if least[0] < frame.infinite:
            _read_model(work, work.integers, truth)
    return frame


def minimize_reals(program: Any, weights: Any, assumptions: bytes, sign: cython.longlong) -> Any:
    """The same for float64 weights. Those that are not finite count as an overflow."""
    work: Workspace = borrow(program)
    model = _empty(work.variables, _BOOL)
    truth, weight, assumed = uint8s(model), float64s(weights), int32s(assumptions)
    count: cython.Py_ssize_t = len(assumptions) // 4
    costs = work.reals
    variables: cython.Py_ssize_t = work.variables
    index: cython.Py_ssize_t
    magnitude: cython.double = 0
    value: cython.double = 0
    possible: cython.bint = work.satisfiable
    with cython.nogil:
        for index in range(variables):
            costs[index] = max(sign * weight[index], 0.0)
            costs[variables + index] = costs[index] - sign * weight[index]
            magnitude += costs[index] + costs[variables + index]
        for index in range(count):
            kept: cython.Py_ssize_t = _slot(assumed[index], variables)
            possible &= costs[kept] < _INFINITY
            costs[kept], costs[_slot(-assumed[index], variables)] = 0, _INFINITY
        sweep_up(work, costs)
        possible &= costs[work.root] < _INFINITY
        _read_model(work, costs, truth)
        for index in range(variables):
            value += weight[index] * truth[index]
    work.home.append(work)
    if not magnitude < _INFINITY:
        raise OverflowError
    return (value, model) if possible else None


def what_ifs(smooth: Any, weights: Any, assumptions: bytes, sign: cython.longlong) -> Any:
    """The optimum under each literal, by slot. Every branch must mention every variable."""
    work: Workspace = borrow(smooth)
    result = _empty(work.slots, np.int64)
    through, weight, assumed = int64s(result), int64s(weights), int32s(assumptions)
    count: cython.Py_ssize_t = len(assumptions) // 4
    no_model: cython.longlong = NO_MODEL
    slot: cython.Py_ssize_t
    with cython.nogil:
        frame = sweep_integers(work, weight, sign, assumed, count)
        least: cython.longlong = work.integers[work.root]
        if least < frame.infinite:
            _sweep_down(work, through, frame.infinite)
            for slot in range(2 * work.variables):
                cost: cython.longlong = through[slot]
                through[slot] = sign * (frame.offset + cost) if cost < frame.infinite else no_model
    work.home.append(work)
    if frame.infinite < 0:
        raise OverflowError
    return result[: 2 * work.variables] if least < frame.infinite else None


def sweep_integers(
    work: Workspace,
    weights: cython.p_longlong,
    sign: cython.longlong,
    assumed: cython.p_int,
    count: cython.Py_ssize_t,
) -> Frame:
    """The upward pass, which fills `work.integers` with the least cost of each slot.

    A cost of at least `Frame.infinite` means no model. That field is -1 if a sum might overflow.
    """
    infinite: cython.longlong = _infinite(work, weights, count)
    return _sweep(work, work.integers, weights, sign, assumed, count, infinite)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _infinite(
    work: Workspace, weights: cython.p_longlong, assumptions: cython.Py_ssize_t
) -> cython.longlong:
    """More than any model costs, or -1 if a sum might overflow."""
    variables: cython.Py_ssize_t = work.variables
    index: cython.Py_ssize_t
    bits: cython.longlong = 0
    for index in range(variables):
        bits |= weights[index] ^ (weights[index] >> 63)
    if bits >= _ROOM // ((variables + 1) * (assumptions + 1)) - 1:
        return -1
    return (bits + 1) * variables + 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep(
    work: Workspace,
    costs: cython.pointer[Whole],
    weights: cython.p_longlong,
    sign: cython.longlong,
    assumed: cython.p_int,
    count: cython.Py_ssize_t,
    infinite: cython.longlong,
) -> Frame:
    variables: cython.Py_ssize_t = work.variables
    index: cython.Py_ssize_t
    costs[work.root] = 0
    if infinite < 0:
        return Frame(0, -1)
    flip: Whole = sign >> 1  # all ones to negate: vector units lack a 64-bit multiply
    rewards: Whole = 0
    for index in range(variables):
        weight: Whole = weights[index]
        weight = (weight ^ flip) - flip
        reward: Whole = min(weight, 0)
        costs[index], costs[variables + index] = weight - reward, -reward
        rewards += reward
    offset: cython.longlong = rewards
    for index in range(count):
        kept: cython.Py_ssize_t = _slot(assumed[index], variables)
        if costs[kept] == infinite:
            return Frame(0, 0)
        offset += costs[kept]
        costs[kept], costs[_slot(-assumed[index], variables)] = 0, infinite
    sweep_up(work, costs)
    return Frame(offset, infinite if work.satisfiable else 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _slot(literal: cython.Py_ssize_t, variables: cython.Py_ssize_t) -> cython.Py_ssize_t:
    return literal - 1 if literal > 0 else variables - literal - 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _read_model(work: Workspace, costs: Costs, truth: cython.p_uchar) -> cython.void:
    """The literals of a cheapest tree, and the cheaper polarity of every other variable."""
    walk_down(work, costs, work.left, work.right)
    used = work.used
    variables: cython.Py_ssize_t = work.variables
    index: cython.Py_ssize_t
    for index in range(variables):
        cheaper: cython.uchar = costs[variables + index] > 0
        truth[index] = used[index] | (cheaper & (used[variables + index] ^ 1))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_down(
    work: Workspace, through: cython.p_longlong, infinite: cython.longlong
) -> cython.void:
    """Find for every slot the least cost of a whole tree that passes through it."""
    costs, left, right = work.integers, work.left, work.right
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    for slot in range(work.slots):
        through[slot] = infinite
    through[work.root] = costs[work.root]
    for run in range(work.run_count - 1, -1, -1):
        for slot in range(work.runs[run + 1] - 1, work.runs[run] - 1, -1):
            one: cython.Py_ssize_t = left[slot]
            other: cython.Py_ssize_t = right[slot]
            total: cython.longlong = through[slot]
            if run % 2:
                through[one] = min(through[one], total - costs[slot] + costs[one])
                through[other] = min(through[other], total - costs[slot] + costs[other])
            else:
                through[one] = min(through[one], total)
                through[other] = min(through[other], total)
