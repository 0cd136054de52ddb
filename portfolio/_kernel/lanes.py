"""Many linear queries at once, by the method of `linear`.

Each slot holds 32 costs side by side, one for each query. The loops over them have a literal
length, so that the C compiler turns them into a few vector instructions. That is all its gain,
so this module is only used compiled.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.libc.string import memcpy
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace, borrow
else:
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Workspace, borrow

LANES = 32
Lane = cython.fused_type(cython.int, cython.longlong, cython.double)
Weight = cython.fused_type(cython.longlong, cython.double)

_INFINITY = cython.declare(cython.double, float("inf"))
_SPREAD = bytes(byte >> bit & 1 for byte in range(256) for bit in range(8))
_ROOM = cython.declare(cython.longlong, 2**60)


def minimize_rows(
    program: Any,
    rows: Any,
    spans: Any,
    assumptions: bytes,
    sign: cython.int,
    values: Any,
    models: Any,
) -> None:
    """Fill `values` and `models` for int64 or finite float64 rows, under possible assumptions.

    `spans` yields the ranges of rows to do, and can be shared by threads. Integers take 32-bit
    lanes where they fit. Raises OverflowError past 64 bits.
    """
    block: _Block = _Block(program, assumptions, sign, models)
    memory = np.empty(program.slots * LANES + 8, np.int64)
    memory = memory[-memory.ctypes.data % 64 // 8 :]  # so that no vector straddles cache lines
    narrow, wide, real = int32s(memory), int64s(memory), float64s(memory)
    integers, integer_values = int64s(rows), int64s(values)
    reals, real_values = float64s(rows), float64s(values)
    is_real: cython.bint = rows.dtype == np.float64
    width: cython.Py_ssize_t = program.variables
    terms: cython.longlong = (width + 1) * (block.assumed_count + 1)
    end: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for block.first, end in spans:
        with cython.nogil:
            while block.first < end:
                block.count = min(32, end - block.first)
                bits: cython.longlong = 0
                for index in range(block.first * width, (block.first + block.count) * width):
                    bits |= integers[index] ^ (integers[index] >> 63)
                infinite: cython.longlong = (bits + 1) * width + 1
                if is_real:
                    _solve(block, reals, real, _INFINITY, real_values)
                elif bits < (1 << 30) // terms - 1:
                    _solve(
                        block, integers, narrow, cython.cast(cython.int, infinite), integer_values
                    )
                elif bits < _ROOM // terms - 1:
                    _solve(block, integers, wide, infinite, integer_values)
                else:
                    break
                block.first += block.count
        if block.first < end:
            raise OverflowError
    block.work.home.append(block.work)


@cython.final
@cython.cclass
class _Block:
    """The rows from `first`, and for each slot and lane whether it is on the cheapest tree."""

    work: Workspace
    arrays: Any
    assumed: cython.p_int
    assumed_count: cython.Py_ssize_t
    sign: cython.int
    first: cython.Py_ssize_t
    count: cython.Py_ssize_t
    chosen: cython.p_uchar
    chosen_words: cython.p_longlong
    truth: cython.p_uchar
    spread: cython.p_uchar

    def __init__(self, program: Any, assumptions: bytes, sign: int, models: Any) -> None:
        self.work = borrow(program)
        self.arrays = assumptions, np.zeros(program.slots * LANES, np.uint8), models
        self.assumed, self.assumed_count = int32s(assumptions), len(assumptions) // 4
        self.chosen, self.chosen_words = uint8s(self.arrays[1]), int64s(self.arrays[1])
        self.sign, self.first, self.truth = sign, 0, uint8s(models)
        self.spread = uint8s(_SPREAD)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve(
    block: _Block,
    rows: cython.pointer[Weight],
    costs: cython.pointer[Lane],
    infinite: Lane,
    values: cython.pointer[Weight],
) -> cython.void:
    width: cython.Py_ssize_t = block.work.variables
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    _load(block, rows, costs)
    # The slot of the constant true lies under no operation, so it can collect the offset.
    offset: cython.Py_ssize_t = 64 * width
    for index in range(block.assumed_count):
        variable: cython.Py_ssize_t = abs(block.assumed[index]) - 1
        kept: cython.Py_ssize_t = 32 * (variable + width * (block.assumed[index] < 0))
        barred: cython.Py_ssize_t = 32 * (variable + width * (block.assumed[index] > 0))
        for lane in range(32):
            costs[offset + lane] += costs[kept + lane]
            costs[kept + lane], costs[barred + lane] = 0, infinite
    _sweep_up(block, costs)
    _sweep_down(block, costs)
    _store_models(block, costs)
    for lane in range(block.count):
        row: cython.Py_ssize_t = block.first + lane
        value: Weight = 0
        if Weight is cython.double:  # adding up afresh rounds as a single query does
            for index in range(row * width, (row + 1) * width):
                value += rows[index] * block.truth[index]
        elif Lane is not cython.double:
            if block.work.root != 2 * width:
                value = costs[32 * block.work.root + lane]
            value = block.sign * (value + costs[offset + lane])
        values[row] = value


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _load(block: _Block, rows: cython.pointer[Weight], costs: cython.pointer[Lane]) -> cython.void:
    """Transpose the rows into shifted costs. Spare lanes repeat the last row."""
    width: cython.Py_ssize_t = block.work.variables
    sign: Lane = block.sign
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    tile: cython.Py_ssize_t
    for lane in range(32):
        costs[64 * width + lane] = 0
    for tile in range(0, width, 64):  # a tile of the transpose stays in the fastest cache
        end: cython.Py_ssize_t = min(tile + 64, width)
        for lane in range(32):
            row: cython.Py_ssize_t = (block.first + min(lane, block.count - 1)) * width
            for index in range(tile, end):
                if Weight is cython.longlong or Lane is cython.double:  # the pairs that occur
                    costs[32 * index + lane] = rows[row + index]
        for index in range(tile, end):
            for lane in range(32):
                weight: Lane = sign * costs[32 * index + lane]
                reward: Lane = min(weight, 0)
                costs[32 * index + lane] = weight - reward
                costs[32 * (width + index) + lane] = -reward
                costs[64 * width + lane] += reward


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_up(block: _Block, costs: cython.pointer[Lane]) -> cython.void:
    left, right, runs = block.work.left, block.work.right, block.work.runs
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    for run in range(block.work.run_count):
        for slot in range(runs[run], runs[run + 1]):
            one: cython.Py_ssize_t = left[slot]
            other: cython.Py_ssize_t = right[slot]
            if run % 2:
                for lane in range(32):
                    costs[32 * slot + lane] = min(costs[32 * one + lane], costs[32 * other + lane])
            else:
                for lane in range(32):
                    costs[32 * slot + lane] = costs[32 * one + lane] + costs[32 * other + lane]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_down(block: _Block, costs: cython.pointer[Lane]) -> cython.void:
    chosen, words = block.chosen, block.chosen_words
    left, right, is_or = block.work.left, block.work.right, block.work.is_or
    slot: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    for slot in range(4 * block.work.slots):
        words[slot] = 0
    for lane in range(32):
        chosen[32 * block.work.root + lane] = 1
    for slot in range(block.work.slots - 1, block.work.first_operation - 1, -1):
        if not words[4 * slot] | words[4 * slot + 1] | words[4 * slot + 2] | words[4 * slot + 3]:
            continue
        one: cython.Py_ssize_t = left[slot]
        other: cython.Py_ssize_t = right[slot]
        if is_or[slot]:
            for lane in range(32):  # keep in this slot the lanes that go left
                turns: cython.uchar = costs[32 * other + lane] < costs[32 * one + lane]
                chosen[32 * other + lane] |= chosen[32 * slot + lane] & turns
                chosen[32 * slot + lane] &= turns ^ 1
        else:
            for lane in range(4):
                words[4 * other + lane] |= words[4 * slot + lane]
        for lane in range(4):
            words[4 * one + lane] |= words[4 * slot + lane]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _store_models(block: _Block, costs: cython.pointer[Lane]) -> cython.void:
    chosen, truth = block.chosen, block.truth
    width: cython.Py_ssize_t = block.work.variables
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    tile: cython.Py_ssize_t
    for index in range(32 * width):
        cheaper: cython.uchar = costs[32 * width + index] > 0
        chosen[index] |= cheaper & (chosen[32 * width + index] ^ 1)
    # Transposing bytes one by one would take longer than the passes. So eight variables become
    # a byte for each lane, and a table spreads that over the eight bytes of the row.
    words = block.chosen_words
    spare: cython.Py_ssize_t = 64 * width
    for tile in range(0, width - 7, 8):
        for lane in range(4):
            packed: cython.longlong = 0
            for index in range(8):
                packed |= words[4 * (tile + index) + lane] << index
            words[spare // 8 + lane] = packed
        for lane in range(block.count):
            row: cython.Py_ssize_t = (block.first + lane) * width
            memcpy(truth + row + tile, block.spread + 8 * chosen[spare + lane], 8)
    for index in range(width - width % 8, width):
        for lane in range(block.count):
            truth[(block.first + lane) * width + index] = chosen[32 * index + lane]
