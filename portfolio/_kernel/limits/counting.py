"""Counting the models of a smooth, deterministic circuit whose sums keep some limits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import add

from portfolio._base.errors import BudgetExceeded
from portfolio._kernel.counting import of_literals
from portfolio._kernel.layout import Program
from portfolio._kernel.limits.dense_counting import DenseCount
from portfolio._kernel.limits.sum_matrix import SumMatrix

_MOST_VECTORS = 3_000_000
_PAIRS_PER_REPORT = 20_000
_DENSE_PER_SPARSE = 4
"""Dense counting takes over once it needs at most this many times the steps spent so far."""

_Vector = tuple[int, ...]
_Counts = dict[_Vector, int]


def count_within(
    smooth: Program, assumptions: Sequence[int], matrix: SumMatrix, spend: Callable[[int], None]
) -> int:
    """The number of models that keep the limits. Each slot counts its own models by their sums.

    The matrix must have no bundles, and its cost is ignored. A sum is dropped once it breaks a
    limit whatever the rest of the circuit adds. The sums that keep the limit whatever the rest adds
    are merged into one. `spend` is told how many pairs of sums have been added, and may raise.
    """
    tables: list[_Counts] = []
    try:
        return _count_into(tables, smooth, assumptions, matrix, spend)
    finally:  # Freeing millions of sums at once would hold up all other threads.
        for table in tables:
            while table:
                table.popitem()


def _count_into(
    tables: list[_Counts],
    smooth: Program,
    assumptions: Sequence[int],
    matrix: SumMatrix,
    spend: Callable[[int], None],
) -> int:
    rows = matrix.amounts[1:].tolist()
    windows = [_window(smooth, row, -c) for row, c in zip(rows, matrix.constants[1:], strict=True)]
    vectors = [*zip(*rows, strict=True), *[(0,) * len(rows)] * (smooth.variables + 1)]
    possible = of_literals(smooth, assumptions)
    tables += [{v: 1} if on else {} for v, on in zip(vectors, possible, strict=True)]
    held = pairs = spent = 0
    dense = None
    for slot, is_or, one, other in _operations(smooth):
        floors, ceilings = zip(*(window[slot] for window in windows), strict=True)
        table: _Counts = defaultdict(int)
        tables.append(table)
        parts = [(vectors[-1], 1, tables[one]), (vectors[-1], 1, tables[other])]
        if not is_or:
            parts = [(vector, count, tables[other]) for vector, count in tables[one].items()]
        for shift, factor, part in parts:
            if (pairs := pairs + len(part) + 1) >= _PAIRS_PER_REPORT:
                spend(pairs)
                pairs, spent = 0, spent + pairs
                if len(rows) == 1:  # once the tables prove long, dense ones may be quicker
                    dense = dense or _dense(smooth, rows[0], windows[0])
                    if spent >= dense.steps / _DENSE_PER_SPARSE:
                        return dense.count(assumptions, spend)
            for vector, count in part.items():
                total = tuple(map(max, map(add, shift, vector), floors))
                if all(map(int.__le__, total, ceilings)):
                    table[total] += factor * count
            if held + len(table) > _MOST_VECTORS:
                raise BudgetExceeded(f"the limits give over {_MOST_VECTORS:,} distinct sums")
        held += len(table)
    maxima = [-constant for constant in matrix.constants[1:]]
    kept = (n for vector, n in tables[smooth.root].items() if all(map(int.__le__, vector, maxima)))
    return sum(kept) if smooth.satisfiable else 0


def _dense(smooth: Program, amounts: list[int], window: list[tuple[int, int]]) -> DenseCount:
    return DenseCount(smooth, list(_operations(smooth)), amounts, [most for _, most in window])


def _window(smooth: Program, amounts: list[int], maximum: int) -> list[tuple[int, int]]:
    """For each slot, a sum up to which the limit is sure to hold, and one above which it cannot."""
    least = [*amounts, *[0] * (smooth.variables + 1)]
    most, operations = list(least), list(_operations(smooth))
    for _, is_or, one, other in operations:
        least.append(min(least[one], least[other]) if is_or else least[one] + least[other])
        most.append(max(most[one], most[other]) if is_or else most[one] + most[other])
    windows = {smooth.root: (maximum, maximum)}
    for slot, is_or, one, other in reversed(operations):
        safe, possible = windows.get(slot, (maximum, maximum))
        for child, sibling in ((one, other), (other, one)):
            low, high = (
                (safe, possible) if is_or else (safe - most[sibling], possible - least[sibling])
            )
            known = windows.get(child, (low, high))
            windows[child] = min(low, known[0]), max(high, known[1])
    found = (windows.get(slot, (maximum, maximum)) for slot in range(smooth.slots))
    return [(min(safe, top), possible) for (safe, possible), top in zip(found, most, strict=True)]


def _operations(smooth: Program) -> Iterable[tuple[int, int, int, int]]:
    first = smooth.first_operation
    columns = (array[first:].tolist() for array in (smooth.is_or, smooth.left, smooth.right))
    return zip(range(first, smooth.slots), *columns, strict=True)
