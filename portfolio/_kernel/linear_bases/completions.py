"""The best completion of a few picks, for weights that are asked about again and again.

One pass finds the least cost of each slot with nothing assumed. Assumptions can only raise those
costs. So a query is a branch and bound from the root, which looks only at the slots that could
still be part of the best model. On a large diagram that is a tiny part of it.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from portfolio._base.arrays import Integers
from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.portfolio._kernel.linear_bases.linear import sweep_integers
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace, borrow
else:
    from portfolio._kernel.linear_bases.linear import sweep_integers
    from portfolio._kernel.memory import int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Workspace, borrow

_NEVER = cython.declare(cython.longlong, 2**61)
_DEEPEST = cython.declare(cython.int, 600)
_SLOTS_PER_VISIT = 10
"""A visit takes about as long as this many slots of a whole pass."""
_EXACT = cython.declare(cython.int, 1)
_TAKES_RIGHT = cython.declare(cython.int, 2)
_STAMP = cython.declare(cython.int, 4)


@cython.final
@cython.cclass
class Prices:
    """For each slot of a smooth program, its least cost and a sketch of its cheapest tree.

    A sketch has a bit for each literal of the first `assumable` variables that is in the tree.
    Literals may share a bit. Raises OverflowError where a sum might not fit.
    """

    array: object
    table: cython.p_longlong  # the cost of slot `s` is at `2 * s`, and its sketch comes next
    offset: cython.longlong
    sign: cython.longlong

    def __init__(
        self, program: Program, weights: Integers, sign: cython.longlong, assumable: cython.int
    ) -> None:
        self.array, self.sign = np.zeros(2 * program.slots, np.int64), sign
        table = self.table = int64s(self.array)
        work: Workspace = borrow(program)
        frame = sweep_integers(work, int64s(weights), sign, int32s(b"none"), 0)
        costs, one = work.integers, cython.cast(cython.longlong, 1)
        slot: cython.Py_ssize_t
        for slot in range(assumable):
            table[2 * slot + 1] = one << (2 * slot % 62)
            table[2 * (work.variables + slot) + 1] = one << (2 * slot % 62 + 1)
        for slot in range(work.slots):
            table[2 * slot] = costs[slot]
        for slot in range(work.first_operation, work.slots):
            left: cython.Py_ssize_t = work.left[slot]
            right: cython.Py_ssize_t = work.right[slot]
            if work.is_or[slot]:
                left = right = left if costs[left] <= costs[right] else right
            table[2 * slot + 1] = table[2 * left + 1] | table[2 * right + 1]
        work.home.append(work)
        self.offset = frame.offset
        if frame.infinite < 0:
            raise OverflowError


@cython.final
@cython.cclass
class Completer:
    """Memory for one search at a time. Its methods raise TimeoutError where a pass is quicker."""

    arrays: object
    left: cython.p_int
    right: cython.p_int
    is_or: cython.p_uchar
    table: cython.p_longlong
    bounds: cython.p_longlong  # what this search has found of each slot's cost
    marks: cython.p_int  # the stamp of the search that found it, plus flags
    pending: cython.p_int
    variables: cython.Py_ssize_t
    root: cython.Py_ssize_t
    stamp: cython.int
    banned: cython.longlong
    budget: cython.Py_ssize_t
    visits_left: cython.Py_ssize_t

    def __init__(self, program: Program) -> None:
        bounds, marks = np.zeros(program.slots, np.int64), np.zeros(program.slots, np.int32)
        pending = np.zeros(program.variables + 2, np.int32)
        self.arrays = marks, bounds, pending, program
        self.bounds, self.marks, self.pending = int64s(bounds), int32s(marks), int32s(pending)
        self.left, self.right = int32s(program.left), int32s(program.right)
        self.is_or, self.variables = uint8s(program.is_or), program.variables
        self.root, self.budget, self.stamp = program.root, program.slots // _SLOTS_PER_VISIT, 0

    def best(self, prices: Prices, assumptions: bytes, incumbent: Any) -> Any:
        """The optimum and a model that has it. None if there is none that beats the incumbent."""
        self.table, self.visits_left = prices.table, self.budget
        allowed: cython.longlong = _NEVER - 1
        if incumbent is not None:
            allowed = prices.sign * incumbent - prices.offset - 1
        least: cython.longlong = self._solve(assumptions, -1, allowed)
        if least > allowed:
            return None
        model = np.zeros(self.variables, np.bool_)
        self._read_model(uint8s(model))
        return prices.sign * (prices.offset + least), model

    def what_ifs(self, prices: Prices, assumptions: bytes, wanted: bytes, no_model: int) -> Any:
        """The optimum under each literal of the `wanted` variables, by slot, or None."""
        if (found := self.best(prices, assumptions, None)) is None:
            return None
        result = np.full(2 * self.variables, found[0], np.int64)
        costs, truth, variables = int64s(result), uint8s(found[1]), int32s(wanted)
        self.visits_left = 3 * self.budget
        at: cython.Py_ssize_t
        for at in range(len(wanted) // 4):
            index: cython.Py_ssize_t = variables[at] - 1
            held: cython.Py_ssize_t = index if truth[index] else self.variables + index
            least: cython.longlong = self._solve(assumptions, held, _NEVER - 1)
            other: cython.Py_ssize_t = self.variables + index if truth[index] else index
            costs[other] = prices.sign * (prices.offset + least) if least < _NEVER else no_model
        return result

    @cython.cfunc
    def _solve(
        self, assumptions: bytes, also_banned: cython.Py_ssize_t, allowed: cython.longlong
    ) -> cython.longlong:
        if self.stamp > 2**30:
            self.arrays[0][:], self.stamp = 0, 0  # type: ignore[index]
        self.stamp += _STAMP
        self.banned = 0
        literals = int32s(assumptions)
        at: cython.Py_ssize_t
        for at in range(len(assumptions) // 4):
            self._ban(self.variables + literals[at] - 1 if literals[at] > 0 else -literals[at] - 1)
        if also_banned >= 0:
            self._ban(also_banned)
        least: cython.longlong = self._least(self.root, allowed, 0)
        if self.visits_left < 0:
            raise TimeoutError
        return least

    @cython.cfunc
    @cython.exceptval(check=False)
    def _ban(self, slot: cython.Py_ssize_t) -> cython.void:
        self.banned |= self.table[2 * slot + 1]
        self.bounds[slot], self.marks[slot] = _NEVER, self.stamp
        if not self.table[2 * slot + 1]:  # no sketch would show this literal
            self.visits_left = -1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _known(self, slot: cython.Py_ssize_t) -> cython.longlong:
        return self.bounds[slot] if self.marks[slot] >= self.stamp else self.table[2 * slot]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _least(
        self, slot: cython.Py_ssize_t, allowed: cython.longlong, depth: cython.int
    ) -> cython.longlong:
        """The slot's cost if that is at most `allowed`, and else a lower bound that is above it."""
        if not self.table[2 * slot + 1] & self.banned:
            return self.table[2 * slot]
        cost: cython.longlong = self._known(slot)
        is_exact: cython.bint = self.marks[slot] >= self.stamp and self.marks[slot] & _EXACT
        if cost > allowed or is_exact or slot < 2 * self.variables:
            return cost
        self.visits_left = self.visits_left - 1 if depth < _DEEPEST else -1
        if self.visits_left < 0:
            return _NEVER
        first: cython.Py_ssize_t = self.left[slot]
        second: cython.Py_ssize_t = self.right[slot]
        flags: cython.int = 0
        if self.is_or[slot]:
            if self._known(second) < self._known(first):
                first, second, flags = second, first, _TAKES_RIGHT
            cost = self._least(first, allowed, depth + 1)
            rival: cython.longlong = self._least(second, min(allowed, cost - 1), depth + 1)
            if rival < cost:
                cost, flags = rival, flags ^ _TAKES_RIGHT
        else:
            broken: cython.longlong = self.table[2 * first + 1] & self.banned
            if broken & (broken - 1):  # a part that breaks only one pick is quicker to settle
                first, second = second, first
            rest: cython.longlong = self._known(second)
            cost = self._least(first, allowed - rest, depth + 1)
            if cost + rest <= allowed:
                rest = self._least(second, allowed - cost, depth + 1)
            cost = min(cost + rest, _NEVER)
        self.bounds[slot] = cost
        self.marks[slot] = self.stamp + flags + (_EXACT if cost <= allowed else 0)
        return cost

    @cython.cfunc
    @cython.exceptval(check=False)
    def _read_model(self, truth: cython.p_uchar) -> cython.void:
        """The trees that wait are over different variables, so `pending` has room for them."""
        pending, table = self.pending, self.table
        pending[0] = self.root
        count: cython.Py_ssize_t = 1
        while count:
            count -= 1
            slot: cython.Py_ssize_t = pending[count]
            if slot <= 2 * self.variables:
                if slot < self.variables:
                    truth[slot] = 1
                continue
            left: cython.Py_ssize_t = self.left[slot]
            right: cython.Py_ssize_t = self.right[slot]
            if not self.is_or[slot]:
                pending[count], pending[count + 1] = left, right
                count += 2
                continue
            takes_right: cython.bint = table[2 * right] < table[2 * left]
            if table[2 * slot + 1] & self.banned:
                takes_right = self.marks[slot] & _TAKES_RIGHT
            pending[count] = right if takes_right else left
            count += 1
