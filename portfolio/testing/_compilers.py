"""Holding a compiler's circuits against their sources, assignment by assignment."""

import random
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from portfolio._base.run import Run
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.formula import FIRST_GATE
from portfolio._planning.hooks import Compiler
from portfolio._problem.languages.names import is_within
from portfolio._reading.problem import Problem, spec_of
from portfolio._running.compiling.building import build
from portfolio._running.compiling.checking import Unsound
from portfolio._running.verification import WrongAnswer
from portfolio.testing._brute_force import Assignments, Truths
from portfolio.testing._cells import any_cell
from portfolio.testing._magnitudes import knapsack_rows, large_coefficients, large_weights
from portfolio.testing._trials import count_passed, trials


def check_compiler(
    compiler: Compiler, *, cases: int = 200, seed: int = 0, problems: Iterable[Problem] = ()
) -> int:
    """Check on seeded constraints that each circuit has just their models, in its language.

    Add small `problems` of your own, whose constraints are taken. Returns how many it compiled.
    Raises AssertionError, with code that rebuilds the problem, at the first fault.

    >>> from portfolio import plugin, testing
    >>> class Hopeless(plugin.Compiler):
    ...     name, language = "hopeless", "dnnf"
    ...
    ...     def compile(self, constraint, run):
    ...         return plugin.Compiled(plugin.CircuitBuilder().build(plugin.FALSE))
    >>> testing.check_compiler(Hopeless())
    Traceback (most recent call last):
    AssertionError: `hopeless` ...
    """
    families = [any_cell] * 6 + [large_coefficients, large_weights, knapsack_rows]
    families += [_ordered] if is_within(compiler.language, "obdd") else []
    stream = trials(problems, families, cases, seed)
    return count_passed(compiler, stream, partial(_compiles, compiler))


def _ordered(dice: random.Random) -> dict[str, Any]:
    given = large_weights(dice)
    order = dice.sample(given["variables"], len(given["variables"]))
    return given | {"language": "obdd", "compile": True, "order": order}


def _compiles(compiler: Compiler, problem: Problem) -> bool:
    given = spec_of(problem).whole().constraint
    source = replace(given, source=given.source or given.conjunction, circuit=None)
    every = Assignments.every(source.variables)
    try:
        built = build(compiler, source, compiler.language, Run()).known
    except Unsound as fault:
        raise WrongAnswer(f"failed, as {fault},") from None
    assert built.circuit is not None
    wanted = every.satisfy(source)
    if len(wrong := np.flatnonzero(wanted != every.fold(built.circuit.formula()))):
        on = list(compress(problem.variables, every.rows[wrong[0]]))
        raise WrongAnswer(f"{'lost' if wanted[wrong[0]] else 'added'} the model {on}")
    if is_within(compiler.language, "d-dnnf") and not _is_deterministic(built.circuit, every):
        raise WrongAnswer("built an OR whose children share a model")
    if is_within(compiler.language, "obdd") and source.order:
        kept = tuple(variable for variable in built.order or () if variable in source.order)
        if kept != tuple(variable for variable in source.order if variable in kept):
            raise WrongAnswer("did not keep the constraint's order")
    return True


def _is_deterministic(circuit: Circuit, every: Assignments) -> bool:
    gates: list[Truths] = []
    for is_or, children in circuit.gates():
        parts = [every.literal(c) if c < FIRST_GATE else gates[c - FIRST_GATE] for c in children]
        if is_or and np.sum(parts, axis=0).max() > 1:
            return False
        gates.append(every.disjoin(parts) if is_or else every.conjoin(parts))
    return True
