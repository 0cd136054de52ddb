"""Lists of non-dominated vectors, carried up a smooth circuit. Less is better in each component.

An OR unites its children's lists, and an AND adds up each pair. Lists are sorted, and lie in one
pool of exact numbers: machine words, or else Python's integers. A node has a list and a *shift*
that is added to all its vectors, so that joining a single vector copies nothing.

Vectors that cannot be part of a wanted model are dropped: those above a node's *maximum*, and
those whose weighted cost is more than the node is *allowed*.
"""

from __future__ import annotations

from collections.abc import Callable

import cython
import numpy as np

from portfolio._base.arrays import Reals, Truths
from portfolio._base.wholes import Wholes, wholes
from portfolio._kernel.limits.lists.subcircuits import Pruned, Subcircuit
from portfolio._kernel.limits.lists.tracing import traced_model
from portfolio._kernel.limits.sum_matrix import SumMatrix

if cython.compiled:
    from cython.cimports.portfolio._kernel.limits.lists.dominance import Number, step_onto
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
else:
    from portfolio._kernel.limits.lists.dominance import Number, step_onto
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s

_STEPS_PER_REPORT = cython.declare(cython.longlong, 20_000)
_REACH = cython.declare(cython.Py_ssize_t, 4)
_DENSE_FROM = cython.declare(cython.Py_ssize_t, 4)
_ABSENT = cython.declare(cython.longlong, 2**62)


class Outgrown(Exception):
    """The pool is full."""


@cython.final
@cython.cclass
class Lists:
    """The list of each node of a circuit.

    A vector has a component for each row of the matrix. `multipliers` has a row for each weighted
    cost: just one, or in machine words the lanes of an `Envelope`. `maxima` has a row for each
    output. `room` is how many vectors fit the pool. `report` is called with the steps taken so far,
    and may raise. With more than two components, some dominated vectors may stay unless `is_exact`.
    """

    steps = cython.declare(cython.longlong, visibility="readonly")
    top = cython.declare(cython.Py_ssize_t, visibility="readonly")
    circuit: Subcircuit
    pool: Wholes
    arrays: object
    report: object
    report_at: cython.longlong
    width: cython.Py_ssize_t
    nodes: cython.Py_ssize_t
    leaves: cython.Py_ssize_t
    # The pool's rows: a shift and a maximum for each node, a spare, a zero, and the lists.
    spare: cython.Py_ssize_t
    rows: cython.Py_ssize_t
    is_or: cython.p_uchar
    left: cython.p_int
    right: cython.p_int
    allowed: cython.p_double
    lanes: cython.Py_ssize_t
    factors: cython.p_double
    cost: cython.p_double
    start: cython.p_longlong
    count: cython.p_longlong
    is_exact: cython.bint
    stairs: cython.p_int

    def __init__(
        self,
        part: Pruned,
        matrix: SumMatrix,
        multipliers: Reals,
        maxima: Wholes,
        room: int,
        report: Callable[[int], None],
        is_exact: bool = False,
    ) -> None:
        self.circuit = circuit = part.circuit
        self.report, self.lanes = report, part.allowed.shape[1]
        amounts, costs = matrix.amounts, multipliers[0] @ matrix.reals
        self.width, self.nodes, self.leaves = len(amounts), len(circuit.is_or), len(circuit.leaves)
        self.spare = 2 * self.nodes
        self.top = self.spare + 2
        self.rows = self.top + room
        self.steps, self.report_at = self.nodes * self.width, _STEPS_PER_REPORT
        self.is_exact = is_exact and self.width > 2
        self.pool = np.empty(self.rows * self.width, amounts.dtype)
        self.arrays = (
            np.empty(self.rows),
            np.empty(self.nodes, np.int64),
            np.empty(self.nodes, np.int64),
            np.empty(room if self.is_exact else 1, np.int32),
        )
        self.stairs = int32s(self.arrays[3])
        self.cost = float64s(self.arrays[0])
        self.start, self.count = int64s(self.arrays[1]), int64s(self.arrays[2])
        self.is_or, self.allowed = uint8s(circuit.is_or), float64s(part.allowed)
        self.left, self.right = int32s(circuit.left), int32s(circuit.right)
        if amounts.dtype.hasobject:
            wide: object[::1] = self.pool
            wide_amounts: object[:, ::1] = amounts
            wide_maxima: object[:, ::1] = maxima
            _carry(self, wide, wide_amounts, wide_maxima, float64s(costs))
        else:
            factors = matrix.factors(multipliers)
            self.factors = float64s(factors)
            words: cython.longlong[::1] = self.pool
            word_amounts: cython.longlong[:, ::1] = amounts
            word_maxima: cython.longlong[:, ::1] = maxima
            _carry(self, words, word_amounts, word_maxima, float64s(costs))
        # `report` may refer to a caller that keeps these lists. Such a reference cycle would hold
        # their memory until the garbage collector runs.
        self.report = None

    def vectors(self) -> Wholes:
        """The root's list, a row for each vector. Some may be above the maxima."""
        table, root = self.pool.reshape(-1, self.width), self.nodes - 1
        rows = table[self.start[root] : self.start[root] + self.count[root]]
        return wholes(rows + table[root], table.dtype)

    def least(self, maxima: Wholes) -> Wholes:
        """For each output, the least first component among its vectors within its row of `maxima`.

        Where there is none, it is one more than that row's. The pool must be of machine words.
        """
        found = maxima[:, 0] + 1
        word, most, least = int64s(self.pool), int64s(maxima), int64s(found)
        output = int32s(self.circuit.outputs)
        width: cython.Py_ssize_t = self.width
        index: cython.Py_ssize_t
        row: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for index in range(len(found)):
            node: cython.Py_ssize_t = output[index]
            for row in range(self.start[node], self.start[node] + self.count[node]):
                fits: cython.bint = True
                for at in range(width):
                    amount: cython.longlong = word[row * width + at] + word[node * width + at]
                    fits &= amount <= most[index * width + at]
                if fits:
                    least[index] = word[row * width] + word[node * width]
                    break
        return found

    def model(self, vector: Wholes) -> Truths:
        """A model for one of the root's vectors. One thread at a time may ask."""
        return traced_model(self.circuit, self.pool, self.arrays[1], self.arrays[2], vector)

    @cython.cfunc
    @cython.inline
    def claim(self, rows: cython.Py_ssize_t) -> cython.void:
        """Count the work on this many rows, and raise Outgrown if the pool has no room for them."""
        if self.top + rows > self.rows:
            raise Outgrown
        self.steps += rows + 1
        if self.steps >= self.report_at:
            self.report_at = self.steps + _STEPS_PER_REPORT
            self.report(self.steps)


@cython.cfunc
def _carry(
    lists: Lists,
    pool: Number[::1],
    amounts: Number[:, ::1],
    maxima: Number[:, ::1],
    costs: cython.p_double,
) -> cython.void:
    width: cython.Py_ssize_t = lists.width
    zero: cython.Py_ssize_t = lists.spare + 1
    leaf = int32s(lists.circuit.leaves)
    node: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for at in range(width):
        pool[zero * width + at] = 0
    lists.cost[zero] = 0
    for node in range(lists.leaves):
        is_on: cython.bint = leaf[node] < amounts.shape[1]
        for at in range(width):
            pool[node * width + at] = amounts[at, leaf[node]] if is_on else 0
        lists.start[node], lists.count[node] = zero, 1
        lists.cost[node] = costs[leaf[node]] if is_on else 0
    _spread_maxima(lists, pool, maxima)
    for node in range(lists.leaves, lists.nodes):
        one: cython.Py_ssize_t = lists.left[node]
        other: cython.Py_ssize_t = lists.right[node]
        if lists.count[other] < lists.count[one]:
            one, other = other, one
        first: cython.Py_ssize_t = lists.top
        if lists.is_or[node]:
            _append(lists, pool, node, one, zero, zero)
            middle: cython.Py_ssize_t = lists.top
            _append(lists, pool, node, other, zero, zero)
            _unite(lists, pool, first, middle)
        elif lists.count[one] == 1:
            only: cython.Py_ssize_t = lists.start[one]
            for at in range(width):
                pool[node * width + at] = (
                    pool[other * width + at] + pool[one * width + at] + pool[only * width + at]
                )
            lists.cost[node] = lists.cost[other] + lists.cost[one] + lists.cost[only]
            lists.start[node], lists.count[node] = lists.start[other], lists.count[other]
            continue
        elif not _add_densely(lists, pool, node, one, other):
            _add_pairs(lists, pool, node, one, other)
        if lists.lanes > 1:
            _keep_within_lanes(lists, node, first)
        for at in range(width):
            pool[node * width + at] = 0
        lists.cost[node], lists.start[node], lists.count[node] = 0, first, lists.top - first


@cython.cfunc
def _spread_maxima(lists: Lists, pool: Number[::1], given: Number[:, ::1]) -> cython.void:
    """Give each node its maximum: that of an output, less the least that the rest of a tree adds.

    Meanwhile, the row for the shift of each operation holds the least amounts of that operation.
    """
    width: cython.Py_ssize_t = lists.width
    maxima: cython.Py_ssize_t = lists.nodes * width
    seen = np.zeros(lists.nodes, np.bool_)
    has_maximum = uint8s(seen)
    node: cython.Py_ssize_t
    at: cython.Py_ssize_t
    side: cython.Py_ssize_t
    one: Number
    other: Number
    maximum: Number
    for node in range(lists.leaves, lists.nodes):
        for at in range(width):
            one, other = pool[lists.left[node] * width + at], pool[lists.right[node] * width + at]
            pool[node * width + at] = min(one, other) if lists.is_or[node] else one + other
    output = int32s(lists.circuit.outputs)
    for side in range(given.shape[0]):
        has_maximum[output[side]] = True
        for at in range(width):
            pool[maxima + output[side] * width + at] = given[side, at]
    for node in range(lists.nodes - 1, lists.leaves - 1, -1):
        for side in range(2):
            child: cython.Py_ssize_t = lists.left[node] if side else lists.right[node]
            sibling: cython.Py_ssize_t = lists.right[node] if side else lists.left[node]
            for at in range(width if child >= lists.leaves else 0):
                maximum = pool[maxima + node * width + at]
                if not lists.is_or[node]:
                    maximum -= pool[sibling * width + at]
                if not has_maximum[child] or maximum > pool[maxima + child * width + at]:
                    pool[maxima + child * width + at] = maximum
            has_maximum[child] = True


@cython.cfunc
def _append(
    lists: Lists,
    pool: Number[::1],
    node: cython.Py_ssize_t,
    source: cython.Py_ssize_t,
    shift: cython.Py_ssize_t,
    addend: cython.Py_ssize_t,
) -> cython.void:
    """Copy the vectors of `source` to the top of the pool, adding the rows `shift` and `addend`.

    Vectors that pass the maximum of `node`, or the ceiling, are left out.
    """
    lists.claim(lists.count[source])
    width: cython.Py_ssize_t = lists.width
    spare: cython.Py_ssize_t = lists.spare * width
    maximum: cython.Py_ssize_t = (lists.nodes + node) * width
    top: cython.Py_ssize_t = lists.top
    cost = lists.cost
    added: cython.double = cost[source] + cost[shift] + cost[addend]
    allowed: cython.double = lists.allowed[node * lists.lanes] - added
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for at in range(width):
        pool[spare + at] = (
            pool[source * width + at] + pool[shift * width + at] + pool[addend * width + at]
        )
    for row in range(lists.start[source], lists.start[source] + lists.count[source]):
        if cost[row] <= allowed:
            fits: cython.bint = True
            for at in range(width):
                pool[top * width + at] = pool[row * width + at] + pool[spare + at]
                fits &= pool[top * width + at] <= pool[maximum + at]
            cost[top] = cost[row] + added
            top += fits
    lists.top = top


@cython.cfunc
def _add_pairs(
    lists: Lists,
    pool: Number[::1],
    node: cython.Py_ssize_t,
    few: cython.Py_ssize_t,
    many: cython.Py_ssize_t,
) -> cython.void:
    """The list of an AND: all sums of a vector of `few` and a vector of `many`.

    Each vector of `few` gives one sorted list of sums. Those are united as in a merge sort.
    """
    runs = cython.declare(cython.Py_ssize_t[66])
    depth: cython.Py_ssize_t = 0
    row: cython.Py_ssize_t
    end: cython.Py_ssize_t = lists.start[few] + lists.count[few]
    for row in range(lists.start[few], end):
        runs[depth] = lists.top
        _append(lists, pool, node, many, few, row)
        depth += lists.top > runs[depth]
        while depth > 1 and (
            row + 1 == end or 2 * (lists.top - runs[depth - 1]) >= runs[depth - 1] - runs[depth - 2]
        ):
            depth -= 1
            _unite(lists, pool, runs[depth - 1], runs[depth])


@cython.cfunc
def _add_densely(
    lists: Lists,
    pool: Number[::1],
    node: cython.Py_ssize_t,
    few: cython.Py_ssize_t,
    many: cython.Py_ssize_t,
) -> cython.bint:
    """A faster `_add_pairs` for two components in machine words. False if it does not apply.

    The sums go into an array that is indexed by the first component, so its range must be small.
    """
    if lists.width != 2 or lists.count[few] < _DENSE_FROM or lists.pool.dtype.hasobject:
        return False
    word, cost = int64s(lists.pool), lists.cost
    first: cython.Py_ssize_t = lists.start[many]
    end: cython.Py_ssize_t = first + lists.count[many]
    few_end: cython.Py_ssize_t = lists.start[few] + lists.count[few]
    lowest: cython.longlong = word[2 * lists.start[few]] + word[2 * first]
    span: cython.longlong = word[2 * few_end - 2] + word[2 * end - 2] - lowest + 1
    if span > 2 * lists.count[few] * lists.count[many] or lists.top + span > lists.rows:
        return False
    lists.claim(span)
    top: cython.Py_ssize_t = lists.top
    added: cython.double = cost[few] + cost[many]
    allowed: cython.double = lists.allowed[node * lists.lanes]
    shift: cython.longlong = word[2 * few] + word[2 * many]
    second_shift: cython.longlong = word[2 * few + 1] + word[2 * many + 1]
    most: cython.longlong = word[2 * (lists.nodes + node)] - shift
    second_most: cython.longlong = word[2 * (lists.nodes + node) + 1] - second_shift
    cheapest: cython.double = cost[first]
    row: cython.Py_ssize_t
    other: cython.Py_ssize_t
    cell: cython.Py_ssize_t
    for other in range(first, end):
        cheapest = min(cheapest, cost[other])
    span = min(span, most - lowest + 1)
    for cell in range(top, top + span):
        word[2 * cell + 1] = _ABSENT
    # As the first component of `few` rises and the second falls, the rows that fit move down.
    low: cython.Py_ssize_t = end
    for row in range(lists.start[few], few_end):
        second: cython.longlong = word[2 * row + 1]
        while end > first and word[2 * row] + word[2 * end - 2] > most:
            end -= 1
        while low > first and second + word[2 * low - 1] <= second_most:
            low -= 1
        if low < end and cost[row] + cheapest + added <= allowed:
            lists.steps += end - low
            lists.claim(0)
            place: cython.longlong = top + word[2 * row] - lowest
            for other in range(low, end):
                cell = 2 * (place + word[2 * other]) + 1
                word[cell] = min(word[cell], second + word[2 * other + 1])
    factor: cython.double = lists.factors[0]
    second_factor: cython.double = lists.factors[lists.lanes]
    place = lowest - top + shift
    least: cython.longlong = _ABSENT
    for cell in range(lists.top, lists.top + span):
        if word[2 * cell + 1] < least:
            least = word[2 * cell + 1]
            word[2 * top], word[2 * top + 1] = place + cell, least + second_shift
            cost[top] = factor * word[2 * top] + second_factor * word[2 * top + 1]
            top += cost[top] <= allowed
    lists.top = top
    return True


@cython.cfunc
def _keep_within_lanes(
    lists: Lists, node: cython.Py_ssize_t, first: cython.Py_ssize_t
) -> cython.void:
    """Drop from the list at the top of the pool what costs too much in any lane."""
    word, factors = int64s(lists.pool), lists.factors
    width: cython.Py_ssize_t = lists.width
    excess = cython.declare(cython.double[16])
    top: cython.Py_ssize_t = first
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    lists.steps += 4 * (lists.top - first)
    for row in range(first, lists.top):
        for lane in range(16):
            excess[lane] = -lists.allowed[16 * node + lane]
        for at in range(width):
            amount: cython.double = word[row * width + at]
            word[top * width + at] = word[row * width + at]
            for lane in range(16):
                excess[lane] += factors[16 * at + lane] * amount
        breaches: cython.longlong = 0
        for lane in range(16):
            breaches += excess[lane] > 0
        lists.cost[top] = lists.cost[row]
        top += not breaches
    lists.top = top


@cython.cfunc
def _unite(
    lists: Lists, pool: Number[::1], first: cython.Py_ssize_t, middle: cython.Py_ssize_t
) -> cython.void:
    """Make one list of the two at the top of the pool."""
    end: cython.Py_ssize_t = lists.top
    if first == middle or middle == end:
        return
    lists.claim(middle - first)
    lists.steps += 4 * (end - first)
    width: cython.Py_ssize_t = lists.width
    at: cython.Py_ssize_t
    # The first list is copied away. Writing the result then never overtakes reading the second.
    for at in range((middle - first) * width):
        pool[end * width + at] = pool[first * width + at]
    for at in range(middle - first):
        lists.cost[end + at] = lists.cost[first + at]
    one: cython.Py_ssize_t = end
    one_end: cython.Py_ssize_t = end + middle - first
    other: cython.Py_ssize_t = middle
    top: cython.Py_ssize_t = first
    stairs: cython.Py_ssize_t = 0
    while one < one_end or other < end:
        takes_one: cython.bint = other == end or (
            one < one_end and _order(pool, one, other, width) <= 0
        )
        row: cython.Py_ssize_t = one if takes_one else other
        one += takes_one
        other += not takes_one
        nearest: cython.Py_ssize_t = max(first, top - (1 if width == 2 else _REACH))
        if _is_dominated(pool, row, nearest, top, width):
            continue
        for at in range(width):
            pool[top * width + at] = pool[row * width + at]
        lists.cost[top] = lists.cost[row]
        if lists.is_exact:
            lists.steps += 20 + (stairs if width > 3 else stairs // 4)
            after: cython.Py_ssize_t = step_onto(lists.stairs, stairs, pool, top, width)
            if not after:
                continue
            stairs = after
        top += 1
    lists.top = top


@cython.cfunc
@cython.inline
def _order(
    pool: Number[::1], one: cython.Py_ssize_t, other: cython.Py_ssize_t, width: cython.Py_ssize_t
) -> cython.int:
    at: cython.Py_ssize_t
    for at in range(width):
        if pool[one * width + at] != pool[other * width + at]:
            return -1 if pool[one * width + at] < pool[other * width + at] else 1
    return 0


@cython.cfunc
@cython.inline
def _is_dominated(
    pool: Number[::1],
    row: cython.Py_ssize_t,
    first: cython.Py_ssize_t,
    end: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
) -> cython.bint:
    """Whether a row from `first` up to `end` dominates `row`. They must all sort before it."""
    rival: cython.Py_ssize_t
    at: cython.Py_ssize_t
    for rival in range(first, end):
        is_as_good: cython.bint = True
        for at in range(1, width):
            is_as_good &= pool[rival * width + at] <= pool[row * width + at]
        if is_as_good:
            return True
    return False
