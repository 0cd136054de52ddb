"""Decomposability, smoothness and flatness."""

from collections.abc import Iterable

import numpy as np

from portfolio._kernel import masks
from portfolio._kernel.layout import Program
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.smoothing import depth_first_variables, scopes
from portfolio._logic.clauses import Conjunction
from portfolio._logic.formula import FIRST_GATE
from portfolio._problem.languages.witness import Refuted, Spell


def shared_variable(circuit: Circuit) -> int | None:
    """A variable that occurs under two children of an AND, if there is any."""
    variables = circuit.variables.tolist()
    shared: int | None = masks.shared_variable(Program(circuit, max([0, *variables])), variables)
    return shared


def shared_between_conjuncts(source: Conjunction) -> int | None:
    """A quick refutation of decomposability, which spares building a circuit."""
    counts = np.bincount(np.abs(source.clauses.literals), minlength=1)
    if counts.max() > 1:
        return _first_repeated({abs(literal) for literal in clause} for clause in source.clauses)
    distinct = dict.fromkeys(rule.formula for rule in source.rules)
    return _first_repeated(formula.variables for formula in distinct)


def _first_repeated(groups: Iterable[set[int]]) -> int | None:
    seen: set[int] = set()
    for group in groups:
        if not seen.isdisjoint(group):
            return min(seen & group)
        seen |= group
    return None


def not_decomposable(variable: int, spell: Spell) -> Refuted:
    return Refuted(
        f"it is not decomposable, as two parts of a conjunction share the variable "
        f"`{spell(variable)}`"
    )


def check_smooth(circuit: Circuit, spell: Spell) -> None:
    order = depth_first_variables(circuit)
    for is_or, _, masks_of_children, scope in scopes(circuit, order):
        for mask in masks_of_children if is_or else ():
            if mask != scope:
                missing = order[(scope ^ mask).bit_length() - 1]
                raise Refuted(
                    f"it is not smooth, as only some branches of a disjunction mention "
                    f"`{spell(missing)}`"
                )


def check_flat(circuit: Circuit) -> None:
    if circuit.nests(or_under_and=True) and circuit.nests(or_under_and=False):
        raise Refuted("it has more than two levels of conjunction and disjunction")


def some_variable(circuit: Circuit, node: int) -> int:
    """A variable under the node, by which a message can point at it."""
    while node >= FIRST_GATE:
        node = int(circuit.children[circuit.starts[node - FIRST_GATE]])
    return abs(node)
