"""The proof that a circuit has lost no model: *source and not circuit* is unsatisfiable.

It asks nothing of the circuit's shape, so it serves every compiler and every language.
"""

from collections.abc import Iterator

from portfolio._base.run import Run
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.formula import FALSE, FIRST_GATE, TRUE
from portfolio._planning.toolkit.maxsat_form import encode_constraint
from portfolio._problem.constraint import Constraint
from portfolio._running.compiling.products import without_terms

LOST_MODEL = "its circuit lacks a model of the constraint"
_CONFLICTS_BETWEEN_CHECKS = 10_000  # PySAT cannot interrupt CaDiCaL


def is_complete(circuit: Circuit, source: Constraint, run: Run) -> bool:
    """Whether every model of the source is one of the circuit, which is over its variables.

    The circuit must have passed `checked`.
    """
    from pysat.solvers import Cadical195

    circuit, source = without_terms(circuit, source)
    encoding = encode_constraint(source, run.check)
    if circuit.root == TRUE or not all(encoding.clauses):
        return True
    with Cadical195(bootstrap_with=encoding.clauses) as solver:
        solver.append_formula(_denial(circuit, encoding.variables + 1))
        while True:
            run.check()
            solver.conf_budget(_CONFLICTS_BETWEEN_CHECKS)
            if (has_lost_model := solver.solve_limited()) is not None:
                return not has_lost_model


def _denial(circuit: Circuit, first_free: int) -> Iterator[list[int]]:
    """Clauses that can hold just where the circuit is false.

    No gate is negated, so it is enough that true children force a gate's variable to be true.
    """

    def literal(node: int) -> int:
        return node if node < FIRST_GATE else node - FIRST_GATE + first_free

    for gate, (is_or, children) in enumerate(circuit.gates(), first_free):
        if is_or:
            yield from ([gate, -literal(child)] for child in children)
        else:
            yield [gate, *(-literal(child) for child in children)]
    if circuit.root != FALSE:
        yield [-literal(circuit.root)]
