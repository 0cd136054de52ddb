"""A sum under limits on a DNNF. This goes beyond the paper.

Lagrangian multipliers give a bound in a few passes, and show how little of the circuit a model near
that bound can use. Lists of non-dominated sums over that part then find the optimum. The worst case
is pseudo-polynomial: for one limit, the circuit's size times the square of the range of the sums.
"""

from collections.abc import Sequence

from portfolio.plugin import (
    Backend,
    Constraint,
    KernelBackend,
    LimitedKernel,
    Route,
    Run,
    Sum,
    Task,
    Verdict,
    hookimpl,
)

_MOST_LIMITS = 6
_MOST_BUNDLES = 24
_MOST_BUNDLES_ON_NUMBERS = 5
"""The terms of a product share their bits, so bounds hardly ever rule out a way of meeting them."""
_MOST_STAGES = 4


class DnnfKnapsack(KernelBackend):
    name = "dnnf-knapsack"
    summary = "sums under a few limits on DNNF, by multipliers and lists of non-dominated sums"
    takes_limits = True

    def assess(self, task: Task) -> Verdict:
        base = task.base
        if not task.limits:
            return Verdict(False, "there is no limit")
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        if base.aggregator != "sum" or len(base.stages) > _MOST_STAGES:
            return Verdict(False, f"it takes a sum, with up to {_MOST_STAGES} priorities")
        if len(task.limits) > _MOST_LIMITS:
            return Verdict(False, f"it takes up to {_MOST_LIMITS} limits")
        bundles = len({formula for formula in base.formulas if not formula.is_literal})
        if _has_too_many(bundles, task):
            return Verdict(False, "the non-linear criteria are too many to branch on")
        cost = (1e-4 + 3e-8 * task.constraint.size) * 10 ** (len(task.limits) - 1) * 1.3**bundles
        reason = "a sum under limits on a DNNF is pseudo-polynomial"
        return Verdict(True, reason, cost, Route.SHORTCUT, instant=True)

    def assess_count(self, task: Task) -> Verdict:
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        reason = "models are counted by their sums"
        return Verdict(True, reason, 1e-4 * task.constraint.size, Route.SHORTCUT)

    def assess_front(self, task: Task, measures: Sequence[Sum]) -> Verdict:
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        bundles = len({formula for measure in measures for formula, _ in measure.bundles})
        if _has_too_many(bundles, task):
            return Verdict(False, "the non-linear criteria are too many to branch on")
        reason = "lists of non-dominated sums are carried up the circuit"
        return Verdict(True, reason, 1e-6 * task.constraint.size, Route.SHORTCUT)

    def prepare(self, constraint: Constraint, run: Run) -> LimitedKernel:
        return LimitedKernel(constraint)


def _has_too_many(bundles: int, task: Task) -> bool:
    counts = [bundles, *(max(len(limit.gates) - 1, 0) for limit in task.limits)]
    if task.constraint.numbers:
        return sum(counts) > _MOST_BUNDLES_ON_NUMBERS
    return max(counts) > _MOST_BUNDLES


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [DnnfKnapsack()]
