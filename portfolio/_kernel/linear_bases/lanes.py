"""Many linear queries at once, by the method of `linear`.

A *cell* holds 32 costs side by side, one for each query, and a *mask* has a bit for each query.
The loops over lanes have a literal length, so that the C compiler turns them into a few vector
instructions. Those are the only gain over `linear`, so this module is only used compiled.
"""

from __future__ import annotations

from collections.abc import Iterator

import cython
import numpy as np

from portfolio._base.arrays import Integers, Integers32, Reals, Truths
from portfolio._kernel.layout import Program

if cython.compiled:
    from cython.cimports.libc.string import memcpy
    from cython.cimports.portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from cython.cimports.portfolio._kernel.sweeps import Workspace
else:
    from portfolio._kernel.memory import float64s, int32s, int64s, uint8s
    from portfolio._kernel.sweeps import Workspace

Numbers = Integers | Reals
Spans = Iterator[tuple[int, int]]

LANES = 32
Lane = cython.fused_type(cython.int, cython.longlong, cython.double)
Whole = cython.fused_type(cython.int, cython.longlong)
Weight = cython.fused_type(cython.longlong, cython.double)

_INFINITY = cython.declare(cython.double, float("inf"))
_ROOM = cython.declare(cython.longlong, 2**60)
_TILE = cython.declare(cython.Py_ssize_t, 248)  # variables that are transposed at a time, in cache


def minimize_rows(
    program: Program,
    rows: Numbers,
    spans: Spans,
    assumptions: bytes,
    sign: cython.int,
    values: Numbers,
    models: Truths,
) -> None:
    """Fill `values` and `models` for int64 or float64 rows, under possible assumptions.

    `spans` yields the ranges of rows to do, and can be shared by threads. Integers take 32-bit
    lanes where they fit. Raises OverflowError past 64 bits, and on floats that are not finite.
    """
    try:
        block: _Block = cython.cast(_Block, program.spare_blocks.pop())
    except IndexError:
        block = _Block(program)
    block.assumed, block.assumed_count = int32s(assumptions), len(assumptions) // 4
    block.sign, block.truth = sign, uint8s(models)
    narrow, wide = int32s(block.cells), int64s(block.cells)
    real = float64s(block.cells.view(np.float64))
    is_real: cython.bint = rows.dtype == np.float64
    if is_real:
        reals, real_values = float64s(rows), float64s(values)
    else:
        integers, integer_values = int64s(rows), int64s(values)
    width: cython.Py_ssize_t = program.variables
    terms: cython.longlong = (width + 1) * (block.assumed_count + 1)
    end: cython.Py_ssize_t
    bits: cython.longlong
    for block.first, end in spans:
        with cython.nogil:
            while block.first < end:
                block.count = min(32, end - block.first)
                if is_real:
                    _load(block, reals, real)
                    _solve(block, real, _INFINITY)
                    if not _add_up(block, reals, real_values):
                        break
                elif (bits := _load(block, integers, narrow)) < (1 << 30) // terms - 1:
                    _solve(block, narrow, cython.cast(cython.int, (bits + 1) * width + 1))
                    _read_values(block, narrow, integer_values)
                elif bits < _ROOM // terms - 1:
                    _load(block, integers, wide)
                    _solve(block, wide, (bits + 1) * width + 1)
                    _read_values(block, wide, integer_values)
                else:
                    break
                block.first += block.count
        if block.first < end:
            raise OverflowError
    program.spare_blocks.append(block)


@cython.final
@cython.cclass
class _Block:
    """One thread's memory, and the `count` rows from `first` that it is working on."""

    work: Workspace
    cells: Integers
    arrays: object  # keeps alive what the pointers point into
    cell_of: cython.p_int
    first_spare_cell: cython.Py_ssize_t
    lane_bits: cython.p_int
    wide_bits: cython.p_longlong
    cheaper: cython.p_int  # for each variable, the lanes in which it is cheaper on than off
    turns: cython.p_int  # for each OR, the lanes in which its right child is the cheaper
    chosen: cython.p_int  # for each slot, the lanes whose cheapest tree it is on
    assumed: cython.p_int
    assumed_count: cython.Py_ssize_t
    sign: cython.int
    first: cython.Py_ssize_t
    count: cython.Py_ssize_t
    truth: cython.p_uchar

    def __init__(self, program: Program) -> None:
        self.work = Workspace(program)
        self.arrays = arrays = (
            _recycled_cells(self.work),
            1 << np.arange(LANES, dtype=np.uint32),
            *np.zeros((3, program.slots), np.int32),
            1 << np.arange(LANES, dtype=np.int64),
        )
        self.cell_of, self.lane_bits = int32s(arrays[0]), int32s(arrays[1])
        self.cheaper, self.turns = int32s(arrays[2]), int32s(arrays[3])
        self.chosen, self.wide_bits = int32s(arrays[4]), int64s(arrays[5])
        self.first_spare_cell = arrays[0].max() + 1
        cells = np.empty((self.first_spare_cell + _TILE + 1) * LANES, np.int64)
        self.cells = cells[-cells.ctypes.data % 64 // 8 :]  # no vector straddles cache lines


@cython.cfunc
def _recycled_cells(work: Workspace) -> Integers32:
    """A cell for each slot. An operation reuses the cell last freed, which is still in cache."""
    arrays = np.arange(work.slots, dtype=np.int32), np.zeros(work.slots, np.int32)
    cell_of, last_use, free = int32s(arrays[0]), int32s(arrays[1]), work.queue
    slot: cython.Py_ssize_t
    for slot in range(work.first_operation, work.slots):
        last_use[work.left[slot]] = last_use[work.right[slot]] = slot
    unused: cython.int = work.first_operation
    count: cython.Py_ssize_t = 0
    for slot in range(work.first_operation, work.slots):
        if count:
            count -= 1
            cell_of[slot] = free[count]
        else:
            cell_of[slot] = unused
            unused += 1
        for side in range(2):
            child: cython.int = (work.right if side else work.left)[slot]
            if last_use[child] == slot:
                free[count], last_use[child] = cell_of[child], 0
                count += 1
    return arrays[0]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _load(
    block: _Block, rows: cython.pointer[Weight], cells: cython.pointer[Lane]
) -> cython.longlong:
    """Transpose the rows of weights into cells, with the costs shifted as in `linear`.

    For integers it returns the bitwise OR of their magnitudes, to tell how wide the lanes must be.
    """
    width: cython.Py_ssize_t = block.work.variables
    spare = cells + 32 * block.first_spare_cell
    stride: cython.Py_ssize_t = 4 * _TILE
    sign: Lane = block.sign
    bits: cython.longlong = 0
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    group: cython.Py_ssize_t
    # No operation reads the cell of the constant true, so that cell can hold the offset.
    offset = cells + 64 * width
    for lane in range(32):
        offset[lane] = 0
    tile: cython.Py_ssize_t = 0
    while tile < width:
        size: cython.Py_ssize_t = min(_TILE, width - tile)
        for group in range(8):  # vector shuffles can interleave four rows
            a, b = _row(block, rows, 4 * group) + tile, _row(block, rows, 4 * group + 1) + tile
            c, d = _row(block, rows, 4 * group + 2) + tile, _row(block, rows, 4 * group + 3) + tile
            fours = spare + stride * group
            for index in range(size):
                if Weight is cython.longlong or Lane is cython.double:  # the pairs that occur
                    fours[4 * index], fours[4 * index + 1] = a[index], b[index]
                    fours[4 * index + 2], fours[4 * index + 3] = c[index], d[index]
                if Weight is cython.longlong:
                    bits |= _used(a[index]) | _used(b[index]) | _used(c[index]) | _used(d[index])
        for index in range(size):
            on, off = cells + 32 * (tile + index), cells + 32 * (width + tile + index)
            for group in range(8):
                memcpy(on + 4 * group, spare + stride * group + 4 * index, 4 * cython.sizeof(sign))
            for lane in range(32):
                weight: Lane = sign * on[lane]
                reward: Lane = min(weight, 0)
                on[lane], off[lane] = weight - reward, -reward
                offset[lane] += reward
            block.cheaper[tile + index] = _where_less(block, on, off)
        tile += size
    return bits


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _row(
    block: _Block, rows: cython.pointer[Weight], lane: cython.Py_ssize_t
) -> cython.pointer[Weight]:
    """Spare lanes repeat the last row."""
    return rows + (block.first + min(lane, block.count - 1)) * block.work.variables


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _where_less(
    block: _Block, one: cython.pointer[Lane], other: cython.pointer[Lane]
) -> cython.int:
    """The mask of the lanes in which `one` is less than `other`.

    Its bits are gathered in integers as wide as a lane, so that the loop is vectorised.
    """
    lane: cython.Py_ssize_t
    if Lane is cython.int:
        bits: cython.int = 0
        for lane in range(32):
            bits |= block.lane_bits[lane] & -cython.cast(cython.int, one[lane] < other[lane])
        return bits
    wide: cython.longlong = 0
    for lane in range(32):
        wide |= block.wide_bits[lane] & -cython.cast(cython.longlong, one[lane] < other[lane])
    return wide


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _used(weight: cython.longlong) -> cython.longlong:
    return weight ^ (weight >> 63)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve(block: _Block, cells: cython.pointer[Lane], infinite: Lane) -> cython.void:
    width: cython.Py_ssize_t = block.work.variables
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for index in range(block.assumed_count):
        variable: cython.Py_ssize_t = abs(block.assumed[index]) - 1
        is_on: cython.int = block.assumed[index] > 0
        kept = cells + 32 * (variable + width * (1 - is_on))
        barred = cells + 32 * (variable + width * is_on)
        block.cheaper[variable] = -is_on
        for lane in range(32):
            cells[64 * width + lane] += kept[lane]
            kept[lane], barred[lane] = 0, infinite
    _sweep_up(block, cells)
    _sweep_down(block)
    _store_models(block)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_up(block: _Block, cells: cython.pointer[Lane]) -> cython.void:
    left, right, runs = block.work.left, block.work.right, block.work.runs
    cell_of = block.cell_of
    run: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    for run in range(block.work.run_count):
        for slot in range(runs[run], runs[run + 1]):
            one = cells + 32 * cython.cast(cython.Py_ssize_t, cell_of[left[slot]])
            other = cells + 32 * cython.cast(cython.Py_ssize_t, cell_of[right[slot]])
            result = cells + 32 * cython.cast(cython.Py_ssize_t, cell_of[slot])
            if run % 2:
                block.turns[slot] = _where_less(block, other, one)
                for lane in range(32):
                    result[lane] = min(one[lane], other[lane])
            else:
                for lane in range(32):
                    result[lane] = one[lane] + other[lane]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_down(block: _Block) -> cython.void:
    chosen, turns = block.chosen, block.turns
    left, right, is_or = block.work.left, block.work.right, block.work.is_or
    slot: cython.Py_ssize_t
    for slot in range(block.work.slots):
        chosen[slot] = 0
    chosen[block.work.root] = -1
    for slot in range(block.work.slots - 1, block.work.first_operation - 1, -1):
        mask: cython.int = chosen[slot]
        chosen[left[slot]] |= mask & ~turns[slot]
        chosen[right[slot]] |= mask & (turns[slot] | (is_or[slot] - 1))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _store_models(block: _Block) -> cython.void:
    """The literals of the cheapest trees, and the cheaper polarity of every other variable."""
    chosen, cheaper, eights = block.chosen, block.cheaper, block.work.used
    width: cython.Py_ssize_t = block.work.variables
    lane: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for index in range(width):
        chosen[index] |= cheaper[index] & ~chosen[width + index]
    for lane in range(block.count):
        if lane % 8 == 0:  # work on bytes: a vector holds four times as many of them as of masks
            shift: cython.int = lane
            for index in range(width):
                eights[index] = chosen[index] >> shift
        truth = block.truth + (block.first + lane) * width
        bit: cython.uchar = 1 << lane % 8
        for index in range(width):
            truth[index] = eights[index] & bit != 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _read_values(
    block: _Block, cells: cython.pointer[Whole], values: cython.p_longlong
) -> cython.void:
    true: cython.Py_ssize_t = 2 * block.work.variables
    offset = cells + 32 * true
    least = cells + 32 * cython.cast(cython.Py_ssize_t, block.cell_of[block.work.root])
    lane: cython.Py_ssize_t
    for lane in range(block.count):
        cost: cython.longlong = least[lane] if block.work.root != true else 0
        values[block.first + lane] = block.sign * (cost + offset[lane])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_up(block: _Block, rows: cython.p_double, values: cython.p_double) -> cython.bint:
    """Sum the weights of each model, in the order of a single query so that they round alike.

    False if a cost might not be finite.
    """
    width: cython.Py_ssize_t = block.work.variables
    row: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for row in range(block.first, block.first + block.count):
        value: cython.double = 0
        magnitude: cython.double = 0
        for index in range(row * width, (row + 1) * width):
            value += rows[index] * block.truth[index]
            magnitude += abs(rows[index])
        values[row] = value
        if not magnitude < _INFINITY:
            return False
    return True
