"""Checks of a compiler's circuit. Every model of it is proved to satisfy the source.

The converse is mostly just tested here, on sampled models. `completeness` proves it if time allows.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._kernel import masks
from portfolio._kernel.layout import Program
from portfolio._kernel.linear_bases import linear
from portfolio._logic.circuits.circuit import Circuit, is_well_formed, without_variables_above
from portfolio._logic.clauses import Clauses, packed
from portfolio._logic.cnf import Encoder
from portfolio._logic.diagrams import Diagrams
from portfolio._logic.distribution import direct_clauses
from portfolio._logic.formula import FALSE, TRUE, Formula
from portfolio._planning.hooks import Compiled
from portfolio._planning.toolkit.maxsat_form import Encoding, encode_constraint
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.decomposable import shared_variable
from portfolio._running.compiling.completeness import LOST_MODEL
from portfolio._running.compiling.products import defining_clauses, without_terms

_BREAKS_A_LINE = "its circuit has a model that breaks a line of the constraint"
_BRIEF_TRY, _LONG_TRY, _TRY_PER_ARC = 500_000, 10_000_000, 20
"""Budgets for comparing diagrams, in microseconds."""
_LONG_SUM = 30
_SAMPLES = 16
_CONFLICTS_PER_SAMPLE = 20_000


class Unsound(Exception):
    """The compiler's circuit is not the constraint."""


class Checked(NamedTuple):
    circuit: Circuit
    """Over the source's own variables."""
    is_complete: bool
    """Whether the checks have proved that too."""


def checked(output: Compiled, source: Constraint, run: Run) -> Checked:
    circuit = output.circuit
    is_over_the_source = isinstance(circuit, Circuit) and is_well_formed(circuit, source.variables)
    encoded = cache(partial(encode_constraint, source, run.check))
    if not is_over_the_source and not (
        isinstance(circuit, Circuit) and is_well_formed(circuit, encoded().variables)
    ):
        raise Unsound("its output is not a circuit over the constraint's variables")
    check_decomposable(circuit)
    apart_from_terms = circuit, source
    if is_over_the_source and source.numbers:
        check_clauses(circuit, source.variables, defining_clauses(source), run)
        apart_from_terms = without_terms(circuit, source)
        if output.order and _are_equal_as_diagrams(*apart_from_terms, output.order, run):
            return Checked(circuit, is_complete=True)
    encoding = encoded()
    if not is_over_the_source:
        check_clauses(circuit, encoding.variables, Clauses.of(encoding.clauses), run)
        circuit = without_variables_above(circuit, source.variables)
    elif encoding.variables == source.variables:
        check_clauses(circuit, source.variables, Clauses.of(encoding.clauses), run)
    else:
        _check_conjuncts(*apart_from_terms, run)
    _check_samples(replace(source, circuit=circuit), encoding, run)
    return Checked(circuit, is_complete=False)


def _are_equal_as_diagrams(
    circuit: Circuit, source: Constraint, order: Sequence[int], run: Run
) -> bool:
    """A SAT solver is slow on arithmetic, but a diagram in a good order is not.

    False means that the diagrams are too large to tell.
    """
    formulas = list(source.conjunction.formulas())
    choices = Diagrams.choices_among(formulas).values()
    # The diagrams take it for granted that a choice has exactly one value.
    program = Program(circuit, source.variables)
    for choice, sign in product(choices, (1, -1)):
        run.check()
        ones = np.zeros(source.variables, np.int64)
        ones[[variable - 1 for variable in choice]] = 1
        if (found := linear.minimize(program, ones, b"", sign)) and found[0] != 1:
            raise Unsound(_BREAKS_A_LINE)
    choice_of = {variable: choice for choice in choices for variable in choice}
    every = (*order, *range(1, source.variables + 1))
    levels = list(dict.fromkeys(choice_of.get(variable, (variable,)) for variable in every))
    diagrams = Diagrams(levels, run.check, _diagram_budget(circuit, formulas))
    try:
        wanted = diagrams.conjoin(list(map(diagrams.fold, formulas)))
        given = diagrams.fold(circuit.formula())
        has_more = diagrams.conjoin([given, -wanted]) != -1
    except BudgetExceeded:
        return False
    if given != wanted:
        raise Unsound(_BREAKS_A_LINE if has_more else LOST_MODEL)
    return True


def _diagram_budget(circuit: Circuit, formulas: Sequence[Formula]) -> int:
    """Without a long weighted sum, the SAT solver is the better hope."""
    gates = (gate for formula in formulas for gate in formula.gates)
    if any(len(g.inputs) > _LONG_SUM and max(g.coefficients, default=1) > 1 for g in gates):
        return _LONG_TRY + _TRY_PER_ARC * circuit.size
    return _BRIEF_TRY


def check_decomposable(circuit: Circuit) -> None:
    if variable := shared_variable(circuit):
        raise Unsound(f"its circuit is not decomposable: an AND shares variable {variable}")


def check_clauses(circuit: Circuit, variables: int, clauses: Clauses, run: Run) -> None:
    index = masks.unentailed_clause(Program(circuit, variables), clauses, run.check)
    if index is not None:
        raise Unsound(f"its circuit has a model that breaks the clause {clauses[index][:20]}")


def _check_conjuncts(circuit: Circuit, source: Constraint, run: Run) -> None:
    """Clauses take one pass for hundreds of them. Any other formula takes a SAT call."""
    from pysat.solvers import Glucose4

    check_clauses(circuit, source.variables, source.conjunction.clauses, run)
    clauses, others = [], []
    for formula in (part for rule in source.conjunction.rules for part in rule.formula.conjuncts()):
        direct = direct_clauses(formula)
        clauses += direct or []
        others += [formula] if direct is None else []
    check_clauses(circuit, source.variables, Clauses.of(clauses), run)
    if not others or circuit.root == FALSE:
        return
    encoder = Encoder(source.variables, run.check)
    encoder.add([encoder.fold(circuit.formula())])
    literals = [encoder.fold(formula) for formula in others]
    with Glucose4(bootstrap_with=encoder.clauses) as solver:
        for literal in literals:
            if literal != TRUE and solver.solve([] if literal == FALSE else [-literal]):
                raise Unsound(_BREAKS_A_LINE)


def _check_samples(compiled: Constraint, encoding: Encoding, run: Run) -> None:
    from pysat.solvers import Glucose4

    if not all(encoding.clauses):
        return
    dice = random.Random(0)
    with Glucose4(bootstrap_with=encoding.clauses) as solver:
        for _ in range(_SAMPLES):
            run.check()
            solver.set_phases([dice.choice((v, -v)) for v in range(1, encoding.variables + 1)])
            solver.conf_budget(_CONFLICTS_PER_SAMPLE)
            if not solver.solve_limited():
                return
            literals = (solver.get_model() or [])[: compiled.variables]
            if not compiled.is_consistent_with(packed(literals)):
                raise Unsound(LOST_MODEL)
