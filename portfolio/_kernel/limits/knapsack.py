"""The least sum under limits on a circuit, exactly.

The search is branch and bound. It first branches on the bundles, the criteria that are no literals.
Lagrangian multipliers then give a lower bound. A model that costs little more than that bound can
use only a small part of the circuit. Lists of exact vectors over that part either find such a
model, or prove a higher bound. The part grows until the bound meets the best model.

The bound is weak if the relaxation averages two very different models. Then the search splits on
a variable in which they differ.

Floats only ever choose what to leave out, with a margin for all their rounding.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from heapq import heappop, heappush
from itertools import count

import numpy as np

from portfolio._base.arrays import Reals
from portfolio._base.errors import BudgetExceeded
from portfolio._kernel.limits.lists.pareto_lists import Lists, Outgrown
from portfolio._kernel.limits.lists.slack import Slack
from portfolio._kernel.limits.lists.subcircuits import Pruned
from portfolio._kernel.limits.multipliers import Relaxation, relax
from portfolio._kernel.limits.splitting import splitting_variable
from portfolio._kernel.limits.sum_matrix import SumMatrix
from portfolio._kernel.linear_bases.dp import LaidOut
from portfolio._logic.clauses import Model, packed
from portfolio._logic.formula import Term
from portfolio._logic.sums import Bound, Sum

STEPS = 2_000_000_000
"""The budget of one search."""
_MOST_NUMBERS = 2**25
_STEPS_PER_ROW = 8
_PASSES_PER_SPLIT = 8
_STEPS_PER_REGION = 20_000
"""The overhead of Python for one region, in steps."""
_WIDE_SLOWDOWN = 30
_USEFUL_SPLIT = 5
"""A split is of some use if so many times the gain of its halves would reach the target."""


@dataclass
class Effort:
    """A budget of steps, each about a nanosecond, and the listeners of a search."""

    budget: int
    check: Callable[[], None] = lambda: None
    offer: Callable[[Model], None] = lambda _: None
    bound: Callable[[int], None] = lambda _: None
    spent: int = 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        self.check()
        if self.spent > self.budget:
            raise BudgetExceeded(f"the search passed its budget of {self.budget:,} steps")


class _TooLong(Exception):
    pass


@dataclass
class _Region:
    """Some of the models. `paid` is what each row gets from constants and decided bundles."""

    assumptions: Term
    paid: list[int]
    lower: int
    allowance: int
    """The steps that building the lists may take, before splitting the region is tried instead."""
    decided: int = 0
    halves: "list[_Region] | None" = None
    """The split, if it has been tried. The list is empty if there is none."""
    relaxation: Relaxation = field(init=False)


class Knapsack:
    def __init__(self, constraint: LaidOut, objective: Sum, bounds: Sequence[Bound]) -> None:
        self.constraint, self.matrix = constraint, SumMatrix(objective, bounds)

    def best(
        self, assumptions: Term, effort: Effort, below: int | None = None
    ) -> tuple[int, Model] | None:
        """The least sum and a model that has it. None if there is no model, or none `below`."""
        return _Search(self.constraint, self.matrix, effort, below).run(assumptions)

    def lower_bounds(self, assumptions: Term) -> Reals:
        """A scaled lower bound on the cost under each literal, by slot. See `whole_bound`."""
        matrix, literals = self.matrix, packed(assumptions)
        offsets = matrix.scaled(matrix.constants)
        relaxation = relax(
            self.constraint.program, matrix.reals, matrix.optional, offsets, literals, np.inf
        )
        if relaxation is None:
            return np.full(2 * self.constraint.variables, np.inf, np.float64)
        slack = Slack(self.constraint.smooth_program, relaxation.weights, literals)
        rest = relaxation.bound - slack.least - 2 * matrix.margin(relaxation.multipliers)
        return slack.by_literal() + rest


class _Search:
    def __init__(
        self, constraint: LaidOut, matrix: SumMatrix, effort: Effort, below: int | None
    ) -> None:
        self._constraint, self._matrix, self._effort = constraint, matrix, effort
        self._upper = matrix.scales[0] + 1
        if below is not None:
            self._upper = min(self._upper, below - matrix.base)
        self._best: Model | None = None
        self._regions: list[tuple[int, int, _Region]] = []
        self._serial = count()

    def run(self, assumptions: Term) -> tuple[int, Model] | None:
        matrix, regions = self._matrix, self._regions
        split = _STEPS_PER_REGION + _PASSES_PER_SPLIT * self._constraint.program.slots
        self._keep(self._bounded(_Region(assumptions, matrix.constants, -matrix.scales[0], split)))
        while regions and regions[0][0] < self._upper:
            region = heappop(regions)[2]
            self._effort.bound(matrix.base + region.lower)
            if region.decided < len(matrix.bundles):
                self._decide_a_bundle(region)
            else:
                self._narrow(region)
        return None if self._best is None else (matrix.base + self._upper, self._best)

    def _keep(self, region: _Region) -> None:
        if region.lower < self._upper:
            heappush(self._regions, (region.lower, -next(self._serial), region))

    def _bounded(self, region: _Region) -> _Region:
        matrix, program = self._matrix, self._constraint.program
        relaxation = relax(
            program,
            matrix.reals,
            np.ascontiguousarray(matrix.optional[:, region.decided :], np.float64),
            matrix.scaled(region.paid),
            packed(region.assumptions),
            self._upper / matrix.scales[0],
        )
        if relaxation is None:
            region.lower = self._upper
            return region
        for model in relaxation.models:
            self._consider(model)
        least = matrix.whole_bound(relaxation.bound - matrix.margin(relaxation.multipliers))
        region.relaxation, region.lower = relaxation, max(region.lower, least)
        self._effort.spend(_STEPS_PER_REGION + 2 * relaxation.passes * program.slots)
        return region

    def _consider(self, model: Model) -> None:
        cost, *excesses = self._matrix.at(model)
        if cost < self._upper and max(excesses, default=0) <= 0:
            self._upper, self._best = cost, model
            self._effort.offer(model)

    def _decide_a_bundle(self, region: _Region) -> None:
        bundle = self._matrix.bundles[region.decided]
        lower, allowance, decided = region.lower, region.allowance, region.decided + 1
        with_it = [paid + amount for paid, amount in zip(region.paid, bundle.amounts, strict=True)]
        for terms, paid in ((bundle.true_under, with_it), (bundle.false_under, region.paid)):
            for term in terms:
                part = _Region(region.assumptions + term, paid, lower, allowance, decided)
                self._keep(self._bounded(part))

    def _narrow(self, region: _Region) -> None:
        """Raise the region's bound until it meets the best model, or the region is split."""
        matrix, multipliers = self._matrix, region.relaxation.multipliers
        slack = self._slack(region, region.relaxation.weights)
        rest, margin = float(multipliers @ matrix.scaled(region.paid)), matrix.margin(multipliers)
        first, reach = region.lower, matrix.first_reach
        while region.lower < self._upper:
            target = min(self._upper - 1, first + reach)
            try:
                part = slack.subcircuit(target / matrix.scales[0] - rest + margin)
                is_cheap = self._search_in(part, region)
            except _TooLong:
                is_last_try = region.halves is not None
                if self._split(region, target):
                    return
                # A split that is refused twice stays refused, so stopping again would be waste.
                region.allowance = max(4 * region.allowance, STEPS if is_last_try else 0)
                continue
            region.lower = target + 1
            reach += 1 + (2 * reach if is_cheap else reach // len(region.paid))

    def _slack(self, region: _Region, weights: Reals) -> Slack:
        smooth = self._constraint.smooth_program
        self._effort.spend(_STEPS_PER_REGION + 4 * smooth.slots)
        return Slack(smooth, weights, packed(region.assumptions))

    def _search_in(self, part: Pruned, region: _Region) -> bool:
        """Find the region's best model within the part's ceiling. True if that was little work."""
        matrix, effort, relaxation = self._matrix, self._effort, region.relaxation
        maxima = [self._upper - 1 - region.paid[0], *(-paid for paid in region.paid[1:])]
        slowdown, reported = _WIDE_SLOWDOWN if matrix.amounts.dtype.hasobject else 1, 0

        def report(steps: int) -> None:
            nonlocal reported
            effort.spend(slowdown * (steps - reported))
            reported = steps
            if steps > region.allowance:
                raise _TooLong

        most_rows = _MOST_NUMBERS // len(maxima) // slowdown
        room = min(region.allowance // _STEPS_PER_ROW + 16, most_rows)
        try:
            multipliers = relaxation.multipliers[None]
            lists = Lists(part, matrix, multipliers, matrix.row(maxima), room, report)
        except Outgrown:
            if room == most_rows:
                raise BudgetExceeded("its lists of vectors outgrew their memory") from None
            raise _TooLong from None
        effort.spend(_STEPS_PER_REGION + slowdown * (lists.steps - reported))
        for row, vector in enumerate((vectors := lists.vectors()).tolist()):
            if all(map(int.__le__, vector, maxima)):
                self._consider(lists.model(vectors[row]))
                break
        return lists.steps < 10 * len(part.allowed) + _STEPS_PER_REGION

    def _split(self, region: _Region, target: int) -> bool:
        """Split the region if that lifts the bound of one half above `target`. True if it did.

        Once the lists have been too long twice, a smaller gain will do.
        """
        is_first_try = region.halves is None
        if region.halves is None:
            region.halves = self._halves(region, target)
        bound = self._matrix.whole_bound(region.relaxation.bound)
        lifts = [half.lower - bound for half in region.halves]
        is_useful = not is_first_try and _USEFUL_SPLIT * sum(lifts) > max(target - bound, 0)
        if not is_useful and all(half.lower <= target for half in region.halves):
            return False
        for half in region.halves:
            half.lower, half.allowance = max(half.lower, region.lower), region.allowance
            self._keep(half)
        return True

    def _halves(self, region: _Region, target: int) -> list[_Region]:
        """Each has the bound of its own relaxation, even if the region's is higher by now."""
        matrix, scale = self._matrix, self._matrix.scales[0]
        offsets, slack_under = matrix.scaled(region.paid), partial(self._slack, region)
        variable = splitting_variable(
            matrix, region.relaxation, offsets, slack_under, target / scale, self._upper / scale
        )
        return [
            self._bounded(replace(region, assumptions=(*region.assumptions, literal), lower=-scale))
            for literal in ((variable, -variable) if variable else ())
        ]
