"""Solving a task level by level, and deciding what of HiGHS's answers counts."""

from collections.abc import Callable
from functools import partial
from math import floor, gcd, inf, isfinite

import numpy as np

from portfolio.plugin import (
    INFEASIBLE,
    Answer,
    BudgetExceeded,
    Level,
    Linear,
    Model,
    Run,
    Task,
    encode,
)

from .highs import Box, branch_and_cut, row_duals
from .matrix import Matrix, Wholes
from .pricing import Prices
from .ranges import doubt, reach

_CORE = 1000
"""The free columns of the first core."""
_WIDE = 5
"""Cores are for programs with this many times more columns than rows, and than the first core."""
_CORE_NODES = 200


def solve(task: Task, run: Run) -> Answer:
    encoding = encode(task, run.check, native_linear=True)
    levels, linear = encoding.levels or [Level({}, 0, 1)], list(encoding.linear)
    reaches = [reach(level.weights.values()) for level in levels]
    if cause := doubt(max((reach(row.coefficients) for row in linear), default=0), reaches):
        raise BudgetExceeded(cause)  # `assess` has only estimated these
    settled = sum(level.offset * level.scale for level in levels)
    model: Model | None = None
    for level in levels:
        matrix = Matrix(encoding.variables, encoding.clauses, linear, run.check)
        unit = gcd(*level.weights.values()) or 1
        costs = np.zeros(matrix.width, np.int64)
        for literal, weight in level.weights.items():
            costs[abs(literal) - 1] = (weight if literal > 0 else -weight) // unit
        search = _Search(
            matrix,
            costs,
            run,
            offer=lambda better: run.offer(better[: task.variables]),
            bound=partial(_report_bound, run, settled, unit * level.scale),
        )
        if model is not None:
            search.consider(model)
        elif len(task.hints) == matrix.width:
            search.consider(np.isin(np.arange(1, matrix.width + 1), task.hints))
        if not search.minimize():
            raise BudgetExceeded("HiGHS's optimum does not hold in whole numbers")
        if (model := search.model) is None:
            break
        least = unit * search.above_the_least(int(search.cost))
        settled += least * level.scale
        linear.append(Linear(list(level.weights.values()), list(level.weights), 0, least, None))
    return INFEASIBLE if model is None else model[: task.variables]


def _report_bound(run: Run, settled: int, step: int, steps: int) -> None:
    run.bound(settled + step * steps)


class _Search:
    """Minimises `costs`. `bound` is told lower bounds on the cost above the least conceivable."""

    def __init__(
        self,
        matrix: Matrix,
        costs: Wholes,
        run: Run,
        offer: Callable[[Model], None],
        bound: Callable[[int], None],
    ) -> None:
        self._matrix, self._costs, self._run = matrix, costs, run
        self._offer, self._bound = offer, bound
        self._least = self._lower = int(costs[costs < 0].sum())
        self.model: Model | None = None
        self.cost: float = inf

    def above_the_least(self, cost: int) -> int:
        return cost - self._least

    def consider(self, model: Model) -> None:
        cost = int(self._costs[model].sum())
        if cost < self.cost and self._matrix.holds(model):
            self.model, self.cost = model, cost
            self._offer(model)

    def minimize(self) -> bool:
        """Whether HiGHS's least cost is that of a checked model, or there is no model by either."""
        matrix = self._matrix
        if self.cost == self._least:
            return True
        if matrix.width > _WIDE * max(len(matrix), _CORE) and self._costs.any():
            least = self._by_cores()
        else:
            everything = Box(np.zeros(matrix.width, np.bool_), np.ones(matrix.width, np.bool_))
            least = self._within(everything, inf)
        return least is not None and (least == self.cost or abs(least - self.cost) < 0.5)

    def _by_cores(self) -> float | None:
        """Find a good model among the columns of low reduced cost. It rules out many of the rest.

        HiGHS's presolve, cliques and cuts take far longer on all the columns.
        """
        prices = Prices(self._matrix, self._costs, row_duals(self._matrix, self._costs, self._run))
        self._raise_bound(inf, prices.bound)
        size, least = _CORE, None
        while size < prices.movable(self.cost):
            box, outside = prices.core(size)
            least = self._within(box, outside, nodes=_CORE_NODES, sub_mips=False)
            if least is not None and self.cost <= outside:
                return least if self._has_model_in(box) else min(least, self.cost)
            if least != inf:
                break
            size *= 2
        # After a core's optimum there is little left for heuristics to find.
        has_good_model = least is not None and isfinite(least)
        return self._within(*prices.core(prices.movable(self.cost)), sub_mips=not has_good_model)

    def _within(
        self, box: Box, outside: float, nodes: int | None = None, sub_mips: bool = True
    ) -> float | None:
        """The least cost in the box. No model outside it costs less than `outside`."""
        return branch_and_cut(
            self._matrix,
            self._costs,
            box,
            self._run,
            offer=self.consider,
            bound=partial(self._raise_bound, outside),
            start=self.model if self._has_model_in(box) else None,
            nodes=nodes,
            sub_mips=sub_mips,
        )

    def _has_model_in(self, box: Box) -> bool:
        model = self.model
        return model is not None and bool(((box.lows <= model) & (model <= box.highs)).all())

    def _raise_bound(self, outside: float, inside: float) -> None:
        lower = min(outside, inside, self.cost)
        if isfinite(lower) and floor(lower) > self._lower:  # rounding down absorbs float errors
            self._lower = floor(lower)
            self._bound(self.above_the_least(self._lower))
