"""Setting the terms of products aside, so that proofs run on a far smaller circuit.

Most of a circuit for `width * height` only gives the terms of that product their values. Once each
of its models is known to define them rightly, the rest can be proved with the terms forgotten.
"""

from dataclasses import replace

from portfolio._kernel.forgetting import forgotten
from portfolio._kernel.layout import Program
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.clauses import Clauses
from portfolio._logic.formula import Term
from portfolio._problem.constraint import Constraint


def defining_clauses(source: Constraint) -> Clauses:
    """The clauses that make each term's variable equal to the term."""
    clauses: list[list[int]] = []
    for variable, term in _terms(source).items():
        clauses += [[-variable, literal] for literal in term]
        clauses.append([variable, *(-literal for literal in term)])
    return Clauses.of(clauses)


def without_terms(circuit: Circuit, source: Constraint) -> tuple[Circuit, Constraint]:
    """The circuit and its source, in which the terms' variables are now free."""
    if not (terms := _terms(source)):
        return circuit, source
    others = {formula: v for formula, v in source.definitions.items() if v not in terms}
    smaller = forgotten(Program(circuit, source.variables), terms)
    return smaller, replace(source, definitions=others)


def _terms(source: Constraint) -> dict[int, Term]:
    definitions = source.definitions.items() if source.numbers else ()
    return {variable: formula.term for formula, variable in definitions if formula.term}
