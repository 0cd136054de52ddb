"""One compiler's job: from a constraint to a checked circuit in its final form."""

from dataclasses import replace
from typing import NamedTuple

from portfolio._base.run import Run
from portfolio._logic.circuits.smoothing import smoothed
from portfolio._planning.hooks import Compiled, Compiler
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.recognition import Recognition, verify
from portfolio._problem.languages.witness import Refuted
from portfolio._running.compiling.checking import Unsound, checked
from portfolio._running.compiling.shrinking import shrunk


class Built(NamedTuple):
    known: Recognition
    is_complete: bool
    """Whether it is proved already to have lost no model."""


def build(compiler: Compiler, source: Constraint, target: str, run: Run) -> Built:
    """The compiler's circuit, checked and in its final form."""
    output = compiler.compile(source, run)
    circuit, is_proved = checked(output, source, run)
    known = _in_language(replace(output, circuit=circuit), compiler, source, target)
    return Built(known, is_proved)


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
