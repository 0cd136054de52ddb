"""A linear base plus a few small formulas of any shape, on a DNNF. This goes beyond the paper.

Each formula is unfolded into the terms that make it cheap, and the search of Proposition 8 runs
on those, with the linear dynamic program as its bound. The cost is at most one pass for each
combination of terms.
"""

from portfolio.plugin import Backend, KernelBackend, Route, Task, Verdict, branching_ways, hookimpl

_MOST_WAYS = 10**9


class DnnfBranch(KernelBackend):
    name = "dnnf-branch"
    summary = "a few small formulas and any number of literals on DNNF, by branch and bound"

    def assess(self, task: Task) -> Verdict:
        cell = task.classification
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        if cell.aggregator == "owa":
            return Verdict(False, "it takes sum and leximax, not OWA")
        if cell.family != "G":
            return Verdict(False, "the criteria are terms already, so there is nothing to unfold")
        ways = branching_ways(task.base)
        if ways is None or ways > _MOST_WAYS:
            return Verdict(False, "the non-linear criteria are too many or too large to branch on")
        cost = (1e-4 + 1e-8 * task.constraint.size) * ways**0.5
        reason = "the non-linear criteria are few and small enough to branch on"
        return Verdict(True, reason, cost, Route.SHORTCUT)


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [DnnfBranch()]
