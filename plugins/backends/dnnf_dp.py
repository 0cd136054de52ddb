"""Proposition 3: a linear base on a DNNF.

The cheapest model of an OR is that of its cheapest child, and the children of an AND share no
variable, so theirs combine. One pass up the circuit finds the optimum, and one down a model.
Leximax takes a pass for as many distinct weights as fit a machine word.
"""

from portfolio.plugin import (
    KERNEL_IS_COMPILED,
    Backend,
    KernelBackend,
    Route,
    Task,
    Verdict,
    hookimpl,
)


class DnnfDp(KernelBackend):
    name = "dnnf-dp"
    summary = "Prop. 3: linear bases on DNNF, on the " + (
        "compiled kernel" if KERNEL_IS_COMPILED else "interpreted kernel"
    )

    def assess(self, task: Task) -> Verdict:
        cell = task.classification
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        if cell.family != "L":
            return Verdict(False, f"it needs literals as criteria, and these are in {cell.family}")
        if cell.aggregator == "owa":
            return Verdict(False, "OWA does not add up over a circuit (Prop. 4)")
        cost = 1e-9 * (task.constraint.size + task.variables) * (1 + len(task.base.stages) / 8)
        reason = "a linear base on a DNNF (Prop. 3)"
        reason += "" if KERNEL_IS_COMPILED else ", on the slow, interpreted kernel"
        return Verdict(True, reason, cost, Route.TABLE, instant=True)

    def assess_count(self, task: Task) -> Verdict:
        if not task.constraint.is_in("dnnf"):
            return Verdict(False, task.constraint.why_not_dnnf())
        return Verdict(True, "one pass counts a d-DNNF", 1e-7 * task.constraint.size, Route.TABLE)


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [DnnfDp()]
