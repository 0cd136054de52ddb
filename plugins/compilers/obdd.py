"""OBDDs on OxiDD: the compiler, and Proposition 9.

For Proposition 9 each criterion gets a variable that is defined to equal it. Conjoining n
definitions to an OBDD in its own order multiplies its size by at most theirs, and what is left
is a linear base for the dynamic program.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from typing import TYPE_CHECKING

from portfolio.plugin import (
    FALSE,
    INFEASIBLE,
    TRUE,
    Algebra,
    Answer,
    Backend,
    BudgetExceeded,
    Circuit,
    CircuitBuilder,
    Compiled,
    Compiler,
    Constraint,
    EliminationTree,
    Run,
    Task,
    Verdict,
    deepest_first,
    defining_variables,
    hookimpl,
    linearization_verdict,
    minimize_linearized,
    missing_package,
)

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

NODE_BUDGET = 2**24
"""Nodes alive at once, while building."""
RESULT_BUDGET = 2**20
"""Nodes in the finished diagram."""


class _Diagrams(Algebra["BCDDFunction"]):
    """BDDs with complemented arcs, on which negation is free."""

    def __init__(self, order: Sequence[int], run: Run) -> None:
        from oxidd.bcdd import BCDDManager

        capacity = min(NODE_BUDGET, 2 ** max(16, min(len(order) + 4, 30)))
        self._manager = BCDDManager(capacity, capacity // 16, 1)
        self._manager.add_vars(len(order))
        self._order, self._run = order, run
        self._level = {variable: level for level, variable in enumerate(order)}

    def literal(self, literal: int) -> BCDDFunction:
        positive = self._manager.var(self._level[abs(literal)])
        return positive if literal > 0 else ~positive

    def negate(self, operand: BCDDFunction) -> BCDDFunction:
        return ~operand

    def conjoin(self, operands: Sequence[BCDDFunction]) -> BCDDFunction:
        result = self._manager.true()
        for operand in sorted(operands, key=lambda diagram: -(diagram.node_level() or 0)):
            self._run.check()
            result &= operand
        return result

    def choose(
        self, condition: BCDDFunction, then: BCDDFunction, otherwise: BCDDFunction
    ) -> BCDDFunction:
        return condition.ite(then, otherwise)

    def circuit(self, root: BCDDFunction) -> Circuit:
        if root.node_count() > RESULT_BUDGET:
            raise BudgetExceeded(f"the OBDD has more than {RESULT_BUDGET:,} nodes")
        builder = CircuitBuilder()
        built = {self._manager.true(): TRUE, self._manager.false(): FALSE}
        pending = [root]
        while pending:
            node = pending.pop()
            if node not in built:
                high, low = node.cofactors()
                if high in built and low in built:
                    variable = self._order[node.node_var()]
                    built[node] = builder.decide(variable, built[high], built[low])
                else:
                    pending += [node, high, low]
        return builder.build(built[root])


@contextmanager
def _diagrams(order: Sequence[int], run: Run) -> Iterator[_Diagrams]:
    from oxidd.util import DDMemoryError

    try:
        yield _Diagrams(order, run)
    except DDMemoryError:
        raise BudgetExceeded(f"the OBDD grew past its budget of {NODE_BUDGET:,} nodes") from None


def _completed(order: Sequence[int], variables: int) -> tuple[int, ...]:
    return tuple(dict.fromkeys([*order, *range(1, variables + 1)]))


class _NeedsOxidd:
    def unavailable(self) -> str | None:
        return missing_package("oxidd", "solver-portfolio[obdd]")


class ObddCompiler(_NeedsOxidd, Compiler):
    name = "obdd"
    summary = "to obdd, on OxiDD"
    language = "obdd"
    cost = 3.0
    takes_simplified = True

    def engine_version(self) -> str:
        return version("oxidd")

    def compile(self, constraint: Constraint, run: Run) -> Compiled:
        formulas = list(constraint.conjunction.formulas())
        given = constraint.order or (constraint.vtree and constraint.vtree.order)
        order = given or EliminationTree(formulas, constraint.variables, run.check).order
        order = _completed(order, constraint.variables)
        with _diagrams(order, run) as diagrams:
            root = diagrams.conjoin([])
            for formula in deepest_first(formulas, order):
                root &= diagrams.fold(formula)
            return Compiled(diagrams.circuit(root), order)


class ObddLinearize(_NeedsOxidd, Backend):
    name = "obdd-linearize"
    summary = "Prop. 9: a few formulas on an OBDD, on OxiDD"
    cooperative = True

    def assess(self, task: Task) -> Verdict:
        return linearization_verdict(task, "obdd")

    def solve(self, task: Task, run: Run) -> Answer:
        constraint, definitions = task.constraint, defining_variables(task)
        assert constraint.circuit is not None
        level = {v: at for at, v in enumerate(_completed(constraint.order or (), task.variables))}
        # A defined variable goes just below its formula's last variable, to keep the OBDD narrow.
        level |= {v: max(map(level.__getitem__, f.variables)) for f, v in definitions.items()}
        with _diagrams(sorted(level, key=level.__getitem__), run) as diagrams:
            root = diagrams.fold(constraint.circuit.formula())
            for formula, variable in definitions.items():
                root &= diagrams.literal(variable).equiv(diagrams.fold(formula))
            model = minimize_linearized(task, diagrams.circuit(root))
        return INFEASIBLE if model is None else model


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [ObddLinearize()]


@hookimpl
def portfolio_compilers() -> list[Compiler]:
    return [ObddCompiler()]
