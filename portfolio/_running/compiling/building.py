"""One compiler's job: from a constraint to a checked circuit in its final form."""

from dataclasses import replace
from typing import NamedTuple

from portfolio._base.run import Run, tell
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.smoothing import smoothed
from portfolio._planning.hooks import Compiled, Compiler
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.recognition import Recognition, verify
from portfolio._problem.languages.witness import Refuted
from portfolio._running.compiling.checking import (
    Unsound,
    check_clauses,
    check_decomposable,
    checked,
)
from portfolio._running.compiling.shrinking import factored, shrunk, with_shared_groups
from portfolio._running.compiling.simplifying import Simplification, simplified

HAS_CIRCUIT = "has a circuit"
"""The event that the compiler is done, and the checks begin."""
_UNSTRUCTURED = ("dnnf", "d-dnnf", "sd-dnnf")
"""Putting variables back keeps a circuit in these languages, but not in an order or a vtree."""


class Built(NamedTuple):
    known: Recognition
    is_complete: bool
    """Whether it is proved already to have lost no model."""


def build(compiler: Compiler, source: Constraint, target: str, run: Run) -> Built:
    """The compiler's circuit, checked and in its final form."""
    may_simplify = compiler.takes_simplified and target in _UNSTRUCTURED
    simpler = simplified(source, run) if may_simplify else None
    given = simpler.constraint if simpler else source
    output = compiler.compile(given, run)
    tell(run, HAS_CIRCUIT)
    circuit, is_proved = checked(output, given, run)
    if simpler:
        circuit = _restored(circuit, simpler, run, is_compact=output.is_compact)
        output, is_proved = Compiled(circuit, is_compact=True), False
    known = _in_language(replace(output, circuit=circuit), compiler, source, target)
    return Built(known, is_proved)


def _restored(circuit: Circuit, simpler: Simplification, run: Run, *, is_compact: bool) -> Circuit:
    """The simplification is not trusted either: the result must imply what it has rewritten."""
    if is_compact:
        circuit = simpler.restored(circuit)
    else:  # factoring would take the new conjunctions apart, so it comes first
        circuit = with_shared_groups(simpler.restored(factored(circuit)))
    check_decomposable(circuit)
    check_clauses(circuit, simpler.constraint.variables, simpler.rewritten, run)
    return circuit


def _in_language(
    output: Compiled, compiler: Compiler, source: Constraint, target: str
) -> Recognition:
    circuit = output.circuit
    if target in ("dnnf", "d-dnnf"):
        return Recognition(target, circuit if output.is_compact else shrunk(circuit))
    if target == "sd-dnnf":
        return Recognition(target, smoothed(circuit, source.variables))
    try:
        known = Recognition(compiler.language, circuit, output.order, output.vtree)
        return verify(circuit, known, target, lambda literal: f"variable {literal}")
    except Refuted as witness:
        raise Unsound(f"its circuit is not in {target}: {witness}") from None
