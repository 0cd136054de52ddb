"""Every non-dominated vector of some sums on a circuit, exactly.

With three measures or more, one pass carries lists of vectors up the whole circuit. With two, the
front is swept in *windows*. A window weighs the measures by multipliers, and finds each point whose
weighted cost is under a *ceiling*. The ceiling is the least weighted cost plus an *allowance*. With
a small allowance, only a small part of the circuit has to be searched.

The known points form a staircase. A point that is still missing would lie at or below one of its
inner *corners*. So the front is whole once each corner is under the ceiling of some window.

Only vectors are kept. A point's model is traced in its window's lists, which are made again if need
be. Floats only ever choose what to leave out, with a margin for all their rounding.
"""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from portfolio._base.arrays import Reals
from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import Wholes, wholes
from portfolio._kernel.limits.lists.dominance import sifted
from portfolio._kernel.limits.lists.pareto_lists import Lists, Outgrown
from portfolio._kernel.limits.lists.slack import Slack
from portfolio._kernel.limits.multipliers import relax
from portfolio._kernel.limits.sum_matrix import SumMatrix
from portfolio._kernel.linear_bases.dp import LaidOut
from portfolio._logic.clauses import Model, packed
from portfolio._logic.sums import Bound, Sum

MEMORY = 2**30
"""The bytes that the lists of one pass may take. Those kept for tracing get a quarter more."""
_FIRST_ROOM = 2**16
_MOST_REGIONS = 4_096
_PATIENCE = 2
"""If a window misses the corner that it aims at, the allowance doubles.

It then may not shrink for this many windows.
"""
_STEPS_PER_PASS = 200_000
"""The overhead of Python for one pass, in steps. A step is about a nanosecond."""
_SLOWDOWN, _WIDE_SLOWDOWN, _WIDE_BYTES = 3, 30, 64


class _Region(NamedTuple):
    """The models with these literals, which decide every bundle.

    `paid` is what the true bundles add to each row.
    """

    literals: bytes
    paid: list[int]


class _Pass(NamedTuple):
    region: _Region
    multipliers: Reals
    ceiling: float
    maxima: list[int]


class CircuitFront:
    """The front of some measures. `values` has a row for each point.

    Raises MemoryError if its lists need more than MEMORY.
    """

    values: Wholes

    def __init__(
        self,
        constraint: LaidOut,
        measures: Sequence[Sum],
        bounds: Sequence[Bound],
        assumptions: Sequence[int],
        spend: Callable[[int], None],
    ) -> None:
        self._constraint, self._count, self._spend = constraint, len(measures), spend
        # Lists add up fastest when their first component has a small range, so that goes first.
        order = sorted(range(len(measures)), key=lambda at: np.abs(measures[at].vector).sum())
        rows, maxima = _rows_and_maxima([measures[at] for at in order], bounds)
        self._matrix = matrix = SumMatrix(rows[0], [Bound(row, None, 0) for row in rows[1:]])
        self._maxima = [
            scale if maximum is None else min(max(maximum, -scale - 1), scale)
            for maximum, scale in zip(maxima, matrix.scales, strict=True)
        ]
        self._is_wide = matrix.amounts.dtype.hasobject
        self._row_bytes = 12 + len(rows) * (_WIDE_BYTES if self._is_wide else 8)
        self._room, self._steps = min(_FIRST_ROOM, MEMORY // self._row_bytes), 0
        self._passes: list[_Pass] = []
        self._kept: dict[int, Lists] = {}
        self._lock = threading.Lock()
        self._vectors = np.zeros_like(matrix.amounts, shape=(0, len(rows)))
        self._sources = np.zeros(0, np.intp)
        self._literals = packed(assumptions)
        self._regions = self._decided_bundles()
        if len(measures) == 2 and self._regions:
            self._sweep()
        else:
            self._window(np.zeros(len(rows)), 0.0, 1.0, self._maxima)
        self._spend = lambda _: None
        constants = [measure.constant for measure in measures]
        self.values = self._vectors[:, np.argsort(order)] + constants

    def model(self, row: int) -> Model:
        source = int(self._sources[row])
        with self._lock:
            lists = self._kept.get(source) or self._lists(source)
            return lists.model(self._vectors[row] - self._passes[source].region.paid)

    def _decided_bundles(self) -> list[_Region]:
        regions = [_Region(self._literals, [0] * len(self._maxima))]
        is_possible = self._constraint.is_consistent_with
        for bundle in self._matrix.bundles:
            self._spend(len(regions) * self._constraint.size)
            regions = [
                _Region(literals + packed(term), added)
                for literals, paid in regions
                for terms, added in (
                    (bundle.true_under, list(map(int.__add__, paid, bundle.amounts))),
                    (bundle.false_under, paid),
                )
                for term in terms
                if is_possible(literals + packed(term))
            ]
            if len(regions) > _MOST_REGIONS:
                raise BudgetExceeded("the non-linear criteria are too many to branch on")
        return [region for region in regions if is_possible(region.literals)]

    def _sweep(self) -> None:
        """Search window after window, each aimed at the first corner that no window has covered.

        The allowance grows after a window that took little work, and shrinks after one that took
        much.
        """
        matrix = self._matrix
        scales = wholes(matrix.scales, matrix.amounts.dtype)
        done: list[tuple[Reals, float]] = []
        cheap = 4 * len(self._regions) * (_STEPS_PER_PASS + 10 * self._constraint.size)
        allowance, first = 0.1 / (1 + np.count_nonzero(matrix.sizes)), self._maxima
        patience = 0
        while True:
            corners = self._corners(first[1])
            places = np.asarray(corners / scales, np.float64)
            is_open = np.ones(len(corners), np.bool_)
            for multipliers, ceiling in done[-4:]:
                is_open &= places @ multipliers > ceiling
            if not is_open.any():
                return
            aim = corners[is_open.argmax()].tolist()
            if done and aim[1] == first[1]:
                allowance, patience = 2 * allowance, _PATIENCE
            elif done:
                factor = min(max((cheap / (1 + self._steps)) ** 0.3, 0.5), 2)
                allowance *= max(factor, 1) if patience > 0 else factor
                patience -= 1
            first, self._steps = aim, 0
            multipliers = self._multipliers(first)
            margin = matrix.margin(multipliers)
            enough = float((places[is_open] @ multipliers).max()) + margin
            maxima = [self._maxima[0], *first[1:]]
            ceiling = self._window(multipliers, allowance, enough + margin, maxima)
            done.append((multipliers, ceiling - margin))

    def _corners(self, highest: int) -> Wholes:
        """The corners, in order, with the second measure cut off at `highest`.

        The components after the second belong to limits, and are at their maxima.
        """
        corners = np.tile(wholes(self._maxima, self._vectors.dtype), (len(self._vectors) + 1, 1))
        corners[:-1, 0], corners[1:, 1] = self._vectors[:, 0] - 1, self._vectors[:, 1] - 1
        corners[:, 1] = np.minimum(corners[:, 1], highest)
        return corners[np.count_nonzero(self._vectors[:, 1] > highest) :]

    def _multipliers(self, corner: list[int]) -> Reals:
        matrix, program = self._matrix, self._constraint.program
        offsets = matrix.scaled([0, *(-maximum for maximum in corner[1:])])
        relaxation = relax(program, matrix.reals, matrix.optional, offsets, self._literals, np.inf)
        assert relaxation is not None
        return relaxation.multipliers / relaxation.multipliers.sum()

    def _window(
        self, multipliers: Reals, allowance: float, most: float, maxima: list[int]
    ) -> float:
        """Find all points within the allowance of the least cost. Returns the ceiling for that."""
        matrix = self._matrix
        slacks = (self._slack(region, multipliers) for region in self._regions)
        least = [slack.least + rest for slack, rest in slacks]
        ceiling = min(min(least, default=0) + allowance, most)
        for region, cost in zip(self._regions, least, strict=True):
            if cost <= (loose := ceiling + matrix.margin(multipliers)):
                self._passes.append(_Pass(region, multipliers, loose, maxima))
                self._take(len(self._passes) - 1)
        return ceiling

    def _slack(self, region: _Region, multipliers: Reals) -> tuple[Slack, float]:
        smooth = self._constraint.smooth_program
        self._spend(_STEPS_PER_PASS + 4 * smooth.slots)
        slack = Slack(smooth, multipliers @ self._matrix.reals, region.literals)
        return slack, float(multipliers @ self._matrix.scaled(region.paid))

    def _take(self, source: int) -> None:
        """Unite a pass's vectors with those that are known."""
        region, _, _, maxima = self._passes[source]
        found = self._lists(source).vectors() + wholes(region.paid, self._vectors.dtype)
        found = found[(found <= wholes(maxima, found.dtype)).all(axis=1)]
        vectors = np.concatenate([self._vectors, found])
        sources = np.concatenate([self._sources, np.full(len(found), source, np.intp)])
        rows = sifted(vectors[:, : self._count])
        self._vectors, self._sources = vectors[rows], sources[rows]
        if 4 * len(rows) * self._row_bytes > MEMORY:
            raise MemoryError

    def _lists(self, source: int) -> Lists:
        region, multipliers, ceiling, maxima = self._passes[source]
        slack, rest = self._slack(region, multipliers)
        part, matrix = slack.subcircuit(ceiling - rest), self._matrix
        most = matrix.row(list(map(int.__sub__, maxima, region.paid)))
        while sum(lists.top for lists in self._kept.values()) * self._row_bytes > MEMORY // 4:
            del self._kept[next(iter(self._kept))]
        reported = 0

        def report(steps: int) -> None:
            nonlocal reported
            self._spend((steps - reported) * (_WIDE_SLOWDOWN if self._is_wide else _SLOWDOWN))
            reported = steps

        while True:
            reported = 0
            try:
                lists = Lists(part, matrix, multipliers[None], most, self._room, report, True)
                break
            except Outgrown:
                if self._room >= MEMORY // self._row_bytes:
                    raise MemoryError from None
                self._room = min(8 * self._room, MEMORY // self._row_bytes)
        report(lists.steps)
        self._steps += lists.steps
        self._kept[source] = lists
        return lists


def _rows_and_maxima(
    measures: list[Sum], bounds: Sequence[Bound]
) -> tuple[list[Sum], list[int | None]]:
    """The rows, and the maximum of each or None. The maxima leave out the rows' constants.

    A side of a limit on a measure bounds that measure's row. A side on any other sum adds a row.
    """
    rows: list[Sum] = list(measures)
    maxima: list[int | None] = [None] * len(rows)
    sides = [(total, high) for total, _, high in bounds if high is not None]
    sides += [(total.negated(), -low) for total, low, _ in bounds if low is not None]
    for total, high in sides:
        maximum = high - total.constant
        for at, row in enumerate(rows):
            if np.array_equal(row.vector, total.vector) and set(row.bundles) == set(total.bundles):
                maxima[at] = maximum if (known := maxima[at]) is None else min(known, maximum)
                break
        else:
            rows.append(total)
            maxima.append(maximum)
    return rows, maxima
