"""Checks of an untrusted circuit. Bit masks cover some 500 variables or clauses in each pass."""

from __future__ import annotations

from collections.abc import Callable

import cython
import numpy as np

from portfolio._kernel.layout import Program
from portfolio._logic.clauses import Clauses

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
else:
    from portfolio._kernel.memory import int32s, int64s, uint8s

_WORDS = cython.declare(cython.Py_ssize_t, 8)
_BITS = cython.declare(cython.Py_ssize_t, 63)  # the sign bit stays clear, for Python's sake


@cython.final
@cython.cclass
class _Masks:
    """A set of bits for each slot. If a slot is not `live`, its set counts as empty."""

    arrays: object
    left: cython.p_int
    right: cython.p_int
    is_or: cython.p_uchar
    words: cython.p_longlong
    live: cython.p_uchar
    first_operation: cython.Py_ssize_t
    slots: cython.Py_ssize_t

    def __init__(self, program: Program) -> None:
        words, live = np.zeros(program.slots * _WORDS, np.int64), np.zeros(program.slots, np.uint8)
        self.arrays = words, live
        self.words, self.live = int64s(words), uint8s(live)
        self.left, self.right = int32s(program.left), int32s(program.right)
        self.is_or = uint8s(program.is_or)
        self.first_operation, self.slots = program.first_operation, program.slots

    @cython.cfunc
    def add(self, slot: cython.Py_ssize_t, bit: cython.Py_ssize_t) -> cython.void:
        one: cython.longlong = 1
        if not self.live[slot]:
            self.live[slot] = 1
            for word in range(_WORDS):
                self.words[slot * _WORDS + word] = 0
        self.words[slot * _WORDS + bit // _BITS] |= one << (bit % _BITS)

    @cython.cfunc
    def has(self, slot: cython.Py_ssize_t, bit: cython.Py_ssize_t) -> cython.bint:
        return self.live[slot] & (self.words[slot * _WORDS + bit // _BITS] >> (bit % _BITS))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self, or_intersects: cython.bint) -> cython.Py_ssize_t:
        """Give each operation the union of its children's sets.

        With `or_intersects`, an OR gets their intersection instead. Returns the first AND whose
        children's sets overlap, or 0.
        """
        words, live = self.words, self.live
        nothing: cython.Py_ssize_t = self.first_operation - 1
        first_meeting: cython.Py_ssize_t = 0
        slot: cython.Py_ssize_t
        word: cython.Py_ssize_t
        for slot in range(self.first_operation, self.slots):
            live[slot] = live[self.left[slot]] | live[self.right[slot]]
            if not live[slot]:
                continue
            one: cython.Py_ssize_t = _WORDS * (
                self.left[slot] if live[self.left[slot]] else nothing
            )
            other: cython.Py_ssize_t = _WORDS * (
                self.right[slot] if live[self.right[slot]] else nothing
            )
            intersects: cython.bint = or_intersects and self.is_or[slot]
            common: cython.longlong = 0
            for word in range(_WORDS):
                both: cython.longlong = words[one + word] & words[other + word]
                either: cython.longlong = words[one + word] | words[other + word]
                words[slot * _WORDS + word] = both if intersects else either
                common |= both
            if intersects:
                live[slot] = common != 0
            elif common and not self.is_or[slot] and not first_meeting:
                first_meeting = slot
        return first_meeting


def shared_variable(program: Program, variables: list[int]) -> int | None:
    """One of the variables that two children of an AND share, if there is any."""
    masks = _Masks(program)
    for first in range(0, len(variables), _WORDS * _BITS):
        block = variables[first : first + _WORDS * _BITS]
        slots = [(program.slot(variable), program.slot(-variable)) for variable in block]
        for bit, (positive, negative) in enumerate(slots):
            masks.add(positive, bit)
            masks.add(negative, bit)
        with cython.nogil:
            meeting: cython.Py_ssize_t = masks.sweep(False)
        for bit in range(len(block) if meeting else 0):
            if masks.has(masks.left[meeting], bit) and masks.has(masks.right[meeting], bit):
                return block[bit]
        for positive, negative in slots:
            masks.live[positive] = masks.live[negative] = 0
    return None


def unentailed_clause(
    program: Program, clauses: Clauses, check: Callable[[], object]
) -> int | None:
    """The index of a clause that some model of the decomposable program falsifies, if any.

    Bit j marks the slots that are inconsistent once every literal of clause j is false.
    """
    if not program.satisfiable:
        return None
    masks = _Masks(program)
    literals, starts = int32s(clauses.literals), int32s(clauses.starts)
    variables: cython.Py_ssize_t = program.variables
    root: cython.Py_ssize_t = program.root
    first: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for first in range(0, len(clauses), _WORDS * _BITS):
        check()
        end: cython.Py_ssize_t = min(first + _WORDS * _BITS, len(clauses))
        tautologies = set()
        for index in range(first, end):
            for at in range(starts[index], starts[index + 1]):
                positive: cython.Py_ssize_t = abs(literals[at]) - 1
                masks.add(positive + variables * (literals[at] < 0), index - first)
                if masks.has(positive + variables * (literals[at] > 0), index - first):
                    tautologies.add(index)
        with cython.nogil:
            masks.sweep(True)
        for index in range(first, end):
            if not masks.has(root, index - first) and index not in tautologies:
                return index
        for at in range(starts[first], starts[end]):
            masks.live[abs(literals[at]) - 1 + variables * (literals[at] < 0)] = 0
    return None
