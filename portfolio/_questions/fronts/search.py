"""Finding the points of a front one at a time, each by a solve under limits.

A solve minimises one measure and then the sum of the others, under upper limits. Whatever
dominated its optimum would keep those limits and be better, so the optimum is on the front.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from portfolio._base.wholes import Wholes, wholes
from portfolio._logic.spreading import normalized

Values = tuple[int, ...]


class Probe(NamedTuple):
    lead: int
    """The measure to minimise first."""
    maxima: Values
    """The most that each measure may be."""


class FrontSearch:
    def __init__(self, solve: Callable[[Probe], Values | None], top: Wholes) -> None:
        """No model has a value above `top`."""
        self._solve, self._top = solve, top
        self.found = np.zeros_like(top, shape=(0, len(top)))
        self._boxes = top[np.newaxis]
        """Upper corners of boxes. Each point that is not found yet lies in one of the boxes."""
        self._emptied = self.found
        """Upper corners of the boxes that are proved to hold no model."""

    @property
    def is_whole(self) -> bool:
        return not len(self._boxes)

    def find_ends(self) -> None:
        for lead in range(len(self._top)):
            self._ask(Probe(lead, tuple(self._top.tolist())))

    @property
    def most_points(self) -> int:
        """About how many there can be, by the ranges of all measures but the widest."""
        return math.prod(span + 1 for span in sorted(np.ptp(self.found, axis=0).tolist())[:-1])

    def sample(self, count: int) -> None:
        """Find points in the widest gaps, until there are so many."""
        probes = self._into_gaps()
        while len(self.found) < count and not self.is_whole and (probe := next(probes, None)):
            self._ask(probe)
        self.exhaust(count)

    def exhaust(self, count: float = np.inf) -> None:
        """Search box after box, until none is left or there are `count` points.

        The lead measure gets no limit, so that one solve can rule out many boxes. The measure with
        the widest range leads, since limits on narrow ranges are easier to solve under.
        """
        lead = int(np.ptp(self.found, axis=0).argmax())
        while len(self.found) < count and not self.is_whole:
            maxima = self._boxes[np.lexsort(np.roll(self._boxes.T, -lead, axis=0))[-1]].copy()
            maxima[lead] = self._top[lead]
            self._ask(Probe(lead, tuple(maxima.tolist())))

    def _ask(self, probe: Probe) -> None:
        values = self._solve(probe)
        empty = wholes(probe.maxima, self._top.dtype)
        if values is not None:
            empty[probe.lead] = values[probe.lead] - 1
        self._emptied = np.vstack([self._emptied, empty])
        self._boxes = self._boxes[(self._boxes > empty).any(axis=1)]
        if values is not None and not (self.found == values).all(axis=1).any():
            self._add(wholes(values, self._top.dtype))

    def _add(self, point: Wholes) -> None:
        """Each box that holds it splits into one box for each measure, below the point."""
        self.found = np.vstack([self.found, point])
        holds = (point <= self._boxes).all(axis=1)
        split, kept = self._boxes[holds], self._boxes[~holds]
        for measure, value in enumerate(point):
            parts = split.copy()
            parts[:, measure] = value - 1
            for box in parts[np.lexsort(parts.T)[::-1]]:  # a box comes before those inside it
                if not any((box <= rows).all(axis=1).any() for rows in (kept, self._emptied)):
                    kept = np.vstack([kept, box])
        self._boxes = kept

    def _into_gaps(self) -> Iterator[Probe]:
        """Probes between neighbouring points, first where the middle is farthest from any point."""
        scale, paired = self.found, 0
        pairs: list[tuple[float, int, int, bool]] = []
        while True:
            places = normalized(self.found, scale)
            for new in range(paired, len(places)):
                distances = np.abs(places[:new] - places[new]).sum(axis=1)
                for old in distances.argsort(kind="stable")[: 4 * len(self._top)].tolist():
                    heapq.heappush(pairs, (-distances[old] / 2, new, old, False))
            paired = len(places)
            while paired == len(self.found):
                if not pairs:
                    return
                promise, one, other, is_retry = heapq.heappop(pairs)
                middle = (places[one] + places[other]) / 2
                room = np.abs(places - middle).sum(axis=1).min()
                if room < -promise * 0.99:  # a newer point is nearer than the pair's own
                    heapq.heappush(pairs, (-room, one, other, is_retry))
                    continue
                if not is_retry:
                    heapq.heappush(pairs, (-room / 2, one, other, True))
                widest = int((places[one] - places[other]).argmax())
                lead = int((places[one] - places[other]).argmin())
                if widest != lead:
                    cut, lead = (lead, widest) if is_retry else (widest, lead)
                    maxima = np.maximum(self.found[one], self.found[other])
                    maxima[cut] = (self.found[one, cut] + self.found[other, cut]) // 2
                    maxima[lead] = self._top[lead]
                    yield Probe(lead, tuple(maxima.tolist()))
