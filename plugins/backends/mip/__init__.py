"""Any cell, as a 0-1 integer program on HiGHS, with linear constraints passed as rows.

HiGHS computes in floats. So it gets only small numbers, and its models are checked exactly.
Levels of leximax and priorities are solved in turn, each under the optima of those before it. The
worst case is exponential.
"""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from portfolio.plugin import (
    Answer,
    Backend,
    Constraint,
    Formula,
    Run,
    Task,
    Verdict,
    hookimpl,
    missing_package,
)

from .ranges import doubt, reach


class _Rows(NamedTuple):
    """What the linear constraints of some formulas are like."""

    gates: int
    """How many gates there are, of any kind."""
    literals: int
    reach: int
    are_weighted: bool


_ROWS: WeakKeyDictionary[Constraint, _Rows] = WeakKeyDictionary()


class Mip(Backend):
    name = "mip"
    summary = "every cell with small numbers, by branch and cut on HiGHS"
    takes_limits = True

    def unavailable(self) -> str | None:
        return missing_package("highspy", "solver-portfolio[mip]")

    def assess(self, task: Task) -> Verdict:
        constraint, base, cell = task.constraint, task.base, task.classification
        if constraint not in _ROWS:
            rules = constraint.source.rules if constraint.source else ()
            _ROWS[constraint] = _rows_of(rule.formula for rule in rules)
        criteria = base.formulas if cell.family == "G" else ()
        fixed, asked = _ROWS[constraint], _rows_of((*task.limits, *criteria))
        levels = [reach(stage.values()) for stage in base.stages]
        if base.owa:
            levels.append(2 * reach(base.weights) * reach(base.owa))
        if cause := doubt(max(fixed.reach, asked.reach), levels):
            return Verdict(False, cause)
        size = constraint.size + 10 * cell.n
        is_one_sum = cell.aggregator == "sum" and len(levels) == 1 and not constraint.numbers
        if is_one_sum and (fixed.are_weighted or asked.are_weighted):
            cost = 0.45 + 4e-6 * size  # CP-SAT is the better start on knapsack rows
        elif is_one_sum and _has_tight_relaxation(task, fixed):
            cost = 0.41 + 2.5e-6 * size
        else:
            cost = 0.45 + 5e-6 * size * (1 + len(levels))
        # HiGHS can go for many seconds without a callback, so only a process can be stopped.
        return Verdict(True, "HiGHS takes every cell with small numbers", cost, isolate=True)

    def solve(self, task: Task, run: Run) -> Answer:
        from .search import solve

        return solve(task, run)


def _has_tight_relaxation(task: Task, rows: _Rows) -> bool:
    """Whether it is like assignment or covering: mostly counting, or many priced columns a row."""
    constraint, cell = task.constraint, task.classification
    if not constraint.source or cell.family != "L":
        return False
    conjuncts = len(constraint.source.clauses) + rows.gates
    return 2 * rows.literals > constraint.size or cell.n > 2 * conjuncts


def _rows_of(formulas: Iterable[Formula]) -> _Rows:
    gates = [gate for formula in formulas for gate in formula.gates]
    rows = [gate.coefficients for gate in gates if gate.coefficients]
    reaches = list(map(reach, rows))
    literals = sum(map(len, rows))
    return _Rows(len(gates), literals, max(reaches, default=0), sum(reaches) > literals)


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [Mip()]
