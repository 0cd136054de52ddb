"""The part of Proposition 9 that does not depend on the kind of diagram."""

from dataclasses import replace

from portfolio._kernel.linear_bases.dp import LinearPart
from portfolio._logic.circuits.circuit import Circuit, is_well_formed
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula
from portfolio._planning.hooks import Route, Verdict
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.decomposable import shared_variable

_PATIENCE = 20.0
_HARMLESS_VARIABLES = 16  # no diagram over so few can be large or deep


def linearization_verdict(task: Task, diagram: str) -> Verdict:
    """Whether defining the criteria in an `obdd` or an `sdd` suits the task.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a & b": -3, "b": 2}))
    >>> plugin.linearization_verdict(task, "obdd").applies
    False
    """
    cell, needed = task.classification, "obdd" if diagram == "obdd" else "sdnnf"
    if not task.constraint.is_in(needed):
        what = "an OBDD" if diagram == "obdd" else "a structured circuit"
        return Verdict(False, f"it needs {what}, and the constraint is in {cell.language}")
    if cell.aggregator == "owa":
        return Verdict(False, "it takes sum and leximax, not OWA")
    defined = len(defining_variables(task))
    cost = (0.1 + 1e-5 * task.constraint.size) * 1.5 ** min(defined, 100)
    if 9 in cell.propositions and cell.bounded_n and task.held_as == diagram:
        route = Route.TABLE
        reason = f"`bounded_n` is set, and the criteria are held as {diagram} (Prop. 9)"
    else:
        route, cost = Route.SEARCH, 100 + cost
        reason = f"it is made for few criteria held as {diagram}, with `bounded_n` set"
    isolate = task.variables > _HARMLESS_VARIABLES or defined > _HARMLESS_VARIABLES
    return Verdict(True, reason, cost, route, isolate=isolate, patience=_PATIENCE)


def defining_variables(task: Task) -> dict[Formula, int]:
    """A new variable for each distinct criterion that is no literal.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a & b": -3, "b": 2}))
    >>> [(formula.term, v) for formula, v in plugin.defining_variables(task).items()]
    [((1, 2), 3)]
    """
    compound = dict.fromkeys(formula for formula in task.base.formulas if not formula.is_literal)
    return {formula: variable for variable, formula in enumerate(compound, task.variables + 1)}


def minimize_linearized(task: Task, circuit: Circuit) -> Model | None:
    """An optimal model, given the constraint conjoined with the `defining_variables`.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a & b": -3, "b": 2}))
    >>> gates = plugin.CircuitBuilder()  # variable 3 is defined as `a & b`
    >>> root = gates.decide(1, gates.decide(2, 3, -3), gates.conjoin([2, -3]))
    >>> plugin.minimize_linearized(task, gates.build(root))
    array([ True,  True])
    """
    definitions = defining_variables(task)
    variables = task.variables + len(definitions)
    if not is_well_formed(circuit, variables) or shared_variable(circuit):
        raise ValueError("the circuit is not a decomposable one over the task's variables")
    formulas = tuple(Formula((), definitions[f]) if f.gates else f for f in task.base.formulas)
    constraint = Constraint(variables, "dnnf", None, circuit)
    base = replace(task.base, formulas=formulas)
    model = LinearPart(constraint, base).best_model(task.assumptions)
    return None if model is None else model[: task.variables]
