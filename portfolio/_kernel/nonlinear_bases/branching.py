"""Best-first search over a few non-linear criteria, with an oracle for everything else.

A *goal* is a penalty and a list of terms: the penalty is paid unless one of the terms holds.
An *oracle* takes a tuple of literals, and returns the least cost of the rest under them together
with a model, or None. The model need only be right on the goals' variables, which are called the
*focus*.

On a circuit the oracle is a `Cone`, so each step of the search reruns only the part of the circuit
above the focus, that is above the bundles' variables. Only weights too large for a machine word
make each step a pass over the whole circuit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from heapq import heappop, heappush

import cython
import numpy as np

from portfolio._base.arrays import Integers
from portfolio._kernel.layout import Program
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term

if cython.compiled:
    from cython.cimports.portfolio._kernel.linear_bases.linear import sweep_integers
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace, borrow
else:
    from portfolio._kernel.linear_bases.linear import sweep_integers
    from portfolio._kernel.memory import int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Workspace, borrow

Goal = tuple[int, tuple[Term, ...]]
Cost = int  # Cython checks and converts what is annotated `int`, but not an alias
Literal = int
Found = tuple[Cost, list[int]]
Priced = tuple[Cost, Model]
Node = tuple[Cost | None, int, Term, int, Cost]
Oracle = Callable[[Term], Priced | None]
Watch = Callable[[int | None, list[int] | None], None]

_NEVER = cython.declare(cython.longlong, 2**60)


def search(
    oracle: Oracle,
    goals: list[Goal],
    focus: Sequence[int],
    budget: cython.Py_ssize_t,
    watch: Watch | None,
) -> Found | None:
    """The least total cost and the literals of the `focus` variables that reach it, or None.

    Raises TimeoutError after `budget` calls of the oracle. `watch`, unless None, is called at
    each step with a lower bound and the best literals so far.
    """
    best: Cost | None = None
    best_literals = None
    # Each entry: bound, tie-breaker (newest first), conditions, goals given up, their penalties.
    frontier: list[Node] = [(None, 0, (), 0, 0)]
    serial: cython.Py_ssize_t = 0
    while frontier:
        bound, _, conditions, waived, paid = heappop(frontier)
        if best is not None and bound is not None and bound >= best:
            break
        if watch is not None:
            watch(bound, best_literals)
        budget -= 1
        if budget < 0:
            raise TimeoutError
        answer = oracle(conditions)
        if answer is None:
            continue
        total, model = answer
        truth = uint8s(model)
        bound = total + paid
        bit = 1
        for penalty, terms in goals:
            if not _any_holds(terms, truth):
                total += penalty
                if not waived & bit:
                    # Either one of its terms is made to hold, or it is given up as well.
                    for term in terms if best is None or bound < best else ():
                        serial -= 1
                        heappush(frontier, (bound, serial, conditions + term, waived, paid))
                    waived, paid, bound = waived | bit, paid + penalty, bound + penalty
            bit <<= 1
        if best is None or total < best:
            best = total
            best_literals = [variable if truth[variable - 1] else -variable for variable in focus]
    return None if best is None or best_literals is None else (best, best_literals)


@cython.cfunc
def _any_holds(terms: tuple[Term, ...], truth: cython.p_uchar) -> cython.bint:
    literal: cython.int
    term: tuple[Literal, ...]
    for term in terms:
        for literal in term:
            if truth[abs(literal) - 1] != (literal > 0):
                break
        else:
            return True
    return False


@cython.final
@cython.cclass
class Cone:
    """An oracle that reruns only the part of a circuit that lies above the focus variables.

    An operation with no focus variable below it has a constant cost. So a chain of operations that
    each have one constant child shrinks to one *arc*, which costs `min(source + add, most)`. Only
    the operations where two arcs meet remain as nodes. Nodes 2i and 2i + 1 are the literals of the
    i-th focus variable.
    """

    arrays: object
    places: dict[int, int]
    model: Model
    truth: cython.p_uchar
    focus: cython.p_int
    leaves: cython.Py_ssize_t
    size: cython.Py_ssize_t
    offset: cython.longlong
    infinite: cython.longlong
    prices: cython.p_longlong
    costs: cython.p_longlong
    is_or: cython.p_uchar
    reached: cython.p_uchar
    pending: cython.p_int
    source: cython.p_int  # node i has arcs 2i and 2i + 1, and the root's comes last
    add: cython.p_longlong
    most: cython.p_longlong

    def __init__(
        self,
        program: Program,
        weights: Integers,
        assumptions: bytes,
        sign: cython.longlong,
        focus: Sequence[int],
    ) -> None:
        work: Workspace = borrow(program)
        self.leaves = 2 * len(focus)
        room = self.leaves + work.slots - work.first_operation + 1
        self.arrays = arrays = (
            np.array(focus, np.int32),
            *[np.empty(room, np.uint8) for _ in range(2)],
            np.empty(2 * room, np.int32),
            *[np.empty(2 * room, np.int64) for _ in range(4)],
            np.empty(room, np.int32),
        )
        self.focus, self.pending = int32s(arrays[0]), int32s(arrays[8])
        self.is_or, self.reached = uint8s(arrays[1]), uint8s(arrays[2])
        self.source, self.add, self.most = int32s(arrays[3]), int64s(arrays[4]), int64s(arrays[5])
        self.prices, self.costs = int64s(arrays[6]), int64s(arrays[7])
        self.model = np.empty(work.variables, np.bool_)
        self.truth = uint8s(self.model)
        self.places = {}
        for index, variable in enumerate(focus):
            self.places[variable], self.places[-variable] = 2 * index, 2 * index + 1
        weight, assumed = int64s(weights), int32s(assumptions)
        count: cython.Py_ssize_t = len(assumptions) // 4
        scratch = np.empty(2 * work.slots, np.int64)
        arcs = int64s(scratch)
        with cython.nogil:
            frame = sweep_integers(work, weight, sign, assumed, count)
            self.offset, self.infinite = frame.offset, frame.infinite
            if self.infinite > 0:
                self._contract(work, arcs)
        work.home.append(work)
        if self.infinite < 0:
            raise OverflowError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _contract(self, work: Workspace, arcs: cython.p_longlong) -> cython.void:
        """Give an arc to each slot that has a focus variable below it."""
        source, costs = work.queue, work.integers
        slot: cython.Py_ssize_t
        node: cython.Py_ssize_t
        for slot in range(work.first_operation):
            source[slot] = -1
        for node in range(self.leaves):
            slot = self.focus[node // 2] - 1 + node % 2 * work.variables
            source[slot], arcs[2 * slot], arcs[2 * slot + 1] = node, 0, _NEVER
            self.prices[node] = costs[slot]
        node = self.leaves
        for slot in range(work.first_operation, work.slots):
            one: cython.Py_ssize_t = work.left[slot]
            other: cython.Py_ssize_t = work.right[slot]
            source[slot] = max(source[one], source[other])
            if source[slot] < 0:
                continue
            if source[one] < 0:
                one, other = other, one
            add: cython.longlong = arcs[2 * one]
            most: cython.longlong = arcs[2 * one + 1]
            if source[other] < 0 and work.is_or[slot]:
                most = min(most, costs[other])
            elif source[other] < 0:
                add, most = add + costs[other], min(most + costs[other], _NEVER)
            elif source[other] == source[one]:  # an OR, since an AND's children share nothing
                add, most = min(add, arcs[2 * other]), min(most, arcs[2 * other + 1])
            else:
                self._set_arc(2 * node, source[one], add, most)
                self._set_arc(2 * node + 1, source[other], arcs[2 * other], arcs[2 * other + 1])
                self.is_or[node], source[slot], add, most = work.is_or[slot], node, 0, _NEVER
                node += 1
            arcs[2 * slot], arcs[2 * slot + 1] = add, most
        self.size, slot = node, work.root
        if source[slot] < 0:
            self._set_arc(2 * node, 0, _NEVER, costs[slot])
        else:
            self._set_arc(2 * node, source[slot], arcs[2 * slot], arcs[2 * slot + 1])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _set_arc(
        self,
        arc: cython.Py_ssize_t,
        source: cython.int,
        add: cython.longlong,
        most: cython.longlong,
    ) -> cython.void:
        self.source[arc], self.add[arc], self.most[arc] = source, add, most

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _cost(self, arc: cython.Py_ssize_t) -> cython.longlong:
        return min(self.costs[self.source[arc]] + self.add[arc], self.most[arc])

    def __call__(self, conditions: tuple[Literal, ...]) -> Priced | None:
        if self.infinite == 0:
            return None
        costs = self.costs
        offset: cython.longlong = self.offset
        node: cython.Py_ssize_t
        costs[0] = 0
        for node in range(self.leaves):
            costs[node] = self.prices[node]
        for literal in conditions:
            node = self.places[literal]
            if costs[node] >= self.infinite:
                return None
            offset += costs[node]
            costs[node], costs[node ^ 1] = 0, _NEVER
        least: cython.longlong = self._solve()
        return (offset + least, self.model) if least < self.infinite else None

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _solve(self) -> cython.longlong:
        costs, reached, pending = self.costs, self.reached, self.pending
        node: cython.Py_ssize_t
        for node in range(self.leaves, self.size):
            one: cython.longlong = self._cost(2 * node)
            other: cython.longlong = self._cost(2 * node + 1)
            costs[node] = min(one, other) if self.is_or[node] else min(one + other, _NEVER)
        for node in range(self.leaves):
            reached[node] = 0
        pending[0] = 2 * self.size
        count: cython.Py_ssize_t = 1
        while count:  # a tree has at most one pending arc for each focus variable
            count -= 1
            arc: cython.Py_ssize_t = pending[count]
            node = self.source[arc]
            if costs[node] + self.add[arc] > self.most[arc]:
                continue
            if node < self.leaves:
                reached[node] = 1
            elif self.is_or[node]:
                pending[count] = 2 * node + (self._cost(2 * node + 1) < self._cost(2 * node))
                count += 1
            else:
                pending[count], pending[count + 1] = 2 * node, 2 * node + 1
                count += 2
        for node in range(0, self.leaves, 2):
            cheaper: cython.bint = costs[node + 1] > 0 and not reached[node + 1]
            self.truth[self.focus[node // 2] - 1] = reached[node] or cheaper
        return self._cost(2 * self.size)
