"""One problem through the backend `mip`, in this process, against enumeration."""

from importlib import import_module
from random import Random
from typing import Any

from benchmarks.budgets import Budgets
from benchmarks.tolerances.families import FAMILIES
from portfolio.plugin import INFEASIBLE, BudgetExceeded, Run
from portfolio.testing import task_for

MIP = "portfolio_plugins.backends.mip"
Bits = tuple[float, float]


def draw(seed: int, row_bits: Bits, objective_bits: Bits) -> tuple[str, Budgets]:
    """A family's name, and a problem of it whose totals lie in about these ranges."""
    dice, name = Random(seed), list(FAMILIES)[seed % len(FAMILIES)]
    row, objective = (int(2 ** dice.uniform(*bits)) for bits in (row_bits, objective_bits))
    return name, FAMILIES[name](dice, row, objective)


def verdict(budgets: Budgets) -> str:
    """`right`, `unproved`, `declined`, or `wrong` if any proof, model or bound is false."""
    backend, task = import_module(MIP).Mip(), task_for(budgets.problem())
    if not backend.assess(task).applies:
        return "declined"
    optimum = budgets.optimum()
    reports: dict[str, list[Any]] = {"model": [], "bound": []}
    try:
        answer = backend.solve(task, Run(lambda kind, report: reports[kind].append(report)))
    except BudgetExceeded:
        found = "unproved"
    else:
        reports["model"] += [] if answer is INFEASIBLE else [answer]
        cost = None if answer is INFEASIBLE else task.base.cost(answer)
        found = "right" if cost == optimum else "wrong"
    bounds_hold = optimum is None or all(bound <= optimum for bound in reports["bound"])
    return found if bounds_hold and all(map(task.constraint.holds, reports["model"])) else "wrong"
