"""SDDs on PySDD: the compiler, and Proposition 9 for structured circuits.

Defining a variable to equal a criterion needs the criterion's negation, which structured DNNF in
general lacks. So the work is done on SDDs under the constraint's vtree, where conjunction and
negation are polynomial. PySDD is only ever given a checked vtree, and never a user's file.
"""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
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
    Formula,
    Run,
    Task,
    Verdict,
    Vtree,
    defining_variables,
    hookimpl,
    linearization_verdict,
    minimize_linearized,
    missing_package,
)

if TYPE_CHECKING:
    from pysdd.sdd import SddNode

ELEMENT_BUDGET = 3_000_000


class _Diagrams(Algebra["SddNode"]):
    def __init__(self, vtree: Vtree, run: Run) -> None:
        from pysdd import sdd

        self._run = run
        with tempfile.TemporaryDirectory() as folder:  # PySDD takes a vtree only from a file
            path = Path(folder, "checked.vtree")
            path.write_text(_vtree_text(vtree if vtree.nodes else Vtree(((1,),))))
            self._manager = sdd.SddManager.from_vtree(sdd.Vtree(filename=bytes(path)))

    def literal(self, literal: int) -> SddNode:
        return self._manager.literal(literal)

    def negate(self, operand: SddNode) -> SddNode:
        return ~operand

    def conjoin(self, operands: Sequence[SddNode]) -> SddNode:
        manager = self._manager
        result = manager.true()
        for operand in operands:
            self._run.check()
            result &= operand
            if manager.dead_size() > ELEMENT_BUDGET // 3:
                manager.garbage_collect()
            if manager.live_size() > ELEMENT_BUDGET:
                raise BudgetExceeded(f"the SDD grew past its budget of {ELEMENT_BUDGET:,} elements")
        return result

    def circuit(self, root: SddNode) -> Circuit:
        builder = CircuitBuilder()
        built: dict[int, int] = {}
        pending = [root]
        while pending:
            node = pending.pop()
            if node.id in built:
                continue
            if not node.is_decision():
                constant = TRUE if node.is_true() else FALSE
                built[node.id] = node.literal if node.is_literal() else constant
                continue
            elements = node.elements()
            missing = [part for element in elements for part in element if part.id not in built]
            if missing:
                pending += [node, *missing]
            else:
                built[node.id] = builder.disjoin(
                    builder.conjoin([built[prime.id], built[sub.id]]) for prime, sub in elements
                )
        return builder.build(built[root.id])


def _vtree_text(vtree: Vtree) -> str:
    """The SDD package numbers the nodes from left to right."""
    ids: list[int] = []
    lines = [f"vtree {len(vtree.nodes)}"]
    for node, (first, _) in zip(vtree.nodes, vtree.spans, strict=True):
        if len(node) == 1:
            ids.append(2 * first)
            lines.append(f"L {ids[-1]} {node[0]}")
        else:
            ids.append(2 * vtree.spans[node[1]][0] - 1)
            lines.append(f"I {ids[-1]} {ids[node[0]]} {ids[node[1]]}")
    return "\n".join(lines) + "\n"


def _given_vtree(constraint: Constraint) -> Vtree:
    """The constraint's vtree or order, with all the variables that it lacks."""
    vtree = constraint.vtree or Vtree.right_linear(constraint.order or ())
    lacking = [v for v in range(1, constraint.variables + 1) if v not in vtree.leaves]
    return vtree.preceded_by(lacking)


class _NeedsPysdd:
    def unavailable(self) -> str | None:
        return missing_package("pysdd", "solver-portfolio[sdd]")


class SddCompiler(_NeedsPysdd, Compiler):
    name = "sdd"
    summary = "to sdd, on PySDD"
    language = "sdd"
    cost = 2.0
    takes_simplified = True

    def engine_version(self) -> str:
        return version("PySDD")

    def compile(self, constraint: Constraint, run: Run) -> Compiled:
        formulas = list(constraint.conjunction.formulas())
        if constraint.vtree or constraint.order:
            vtree = _given_vtree(constraint)
        else:
            vtree = EliminationTree(formulas, constraint.variables, run.check).vtree
        diagrams = _Diagrams(vtree, run)
        # Each conjunct joins at the lowest vtree node that covers it, after all that lie below.
        homes: dict[int | None, list[Formula]] = defaultdict(list)
        for formula in formulas:
            leaves = [vtree.leaves[variable] for variable in formula.variables]
            homes[vtree.lowest_above(leaves) if leaves else None].append(formula)
        built: dict[int, SddNode] = {}
        for index, node in enumerate(vtree.nodes):
            below = [built.pop(child) for child in node] if len(node) == 2 else []
            here = diagrams.conjoin([diagrams.fold(formula) for formula in homes[index]])
            built[index] = diagrams.conjoin([*below, here])
        root = diagrams.conjoin([*built.values(), *map(diagrams.fold, homes[None])])
        return Compiled(diagrams.circuit(root), vtree=vtree)


class SddLinearize(_NeedsPysdd, Backend):
    name = "sdd-linearize"
    summary = "Prop. 9: a few formulas on a structured DNNF, on PySDD"
    cooperative = True

    def assess(self, task: Task) -> Verdict:
        return linearization_verdict(task, "sdd")

    def solve(self, task: Task, run: Run) -> Answer:
        assert task.constraint.circuit is not None
        definitions = defining_variables(task)
        siblings = defaultdict(list)
        for formula, variable in definitions.items():
            siblings[min(formula.variables)].append(variable)
        diagrams = _Diagrams(_given_vtree(task.constraint).with_siblings(siblings), run)
        parts = [diagrams.fold(task.constraint.circuit.formula())]
        parts += [diagrams.literal(v).equiv(diagrams.fold(f)) for f, v in definitions.items()]
        model = minimize_linearized(task, diagrams.circuit(diagrams.conjoin(parts)))
        return INFEASIBLE if model is None else model


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [SddLinearize()]


@hookimpl
def portfolio_compilers() -> list[Compiler]:
    return [SddCompiler()]
