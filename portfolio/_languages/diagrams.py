"""The claims about decision diagrams: BDD, FBDD and OBDD.

A node is a choice `x & high | !x & low`. Constants are left out, so a plain conjunction of
literals with at most one further node is a chain of choices whose other branches are false.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from portfolio._languages.decomposable import some_variable
from portfolio._languages.witness import Refuted, Spell
from portfolio._logic.circuit import Circuit
from portfolio._logic.formula import FIRST_GATE


class _Node(NamedTuple):
    choices: list[int]
    """The variables that an OR could be deciding on. An AND has none."""
    branches: list[tuple[list[int], int | None]]
    """For each branch, its literals and the node under them."""


def decision_nodes(circuit: Circuit, spell: Spell) -> dict[int, _Node]:
    """Every gate, read as a decision or as a chain of literals."""
    gates = list(circuit.gates())

    def refuted(node: int, cause: str) -> Refuted:
        return Refuted(f"the part that holds `{spell(some_variable(circuit, node))}` {cause}")

    def branch(node: int) -> tuple[list[int], int | None]:
        """The literals that a branch tests first, and the node that it goes on to."""
        if node < FIRST_GATE:
            return [node], None
        is_or, children = gates[node - FIRST_GATE]
        if is_or:
            return [], node
        inner = [child for child in children if child >= FIRST_GATE]
        if len(inner) > 1:
            raise refuted(node, "is a conjunction of two compound parts, not a decision")
        return [child for child in children if child < FIRST_GATE], next(iter(inner), None)

    nodes = {}
    for node, (is_or, children) in enumerate(gates, FIRST_GATE):
        branches = list(map(branch, children if is_or else [node]))
        choices = []
        if is_or and len(branches) == 2:
            opposite = {-literal for literal in branches[1][0]}
            choices = [abs(literal) for literal in branches[0][0] if literal in opposite]
        if is_or and not choices:
            raise refuted(node, "is a disjunction that is not of the form `x & ... | !x & ...`")
        nodes[node] = _Node(choices, branches)
    return nodes


def verified_order(circuit: Circuit, given: Sequence[int] | None, spell: Spell) -> tuple[int, ...]:
    """The given order if every path follows it, or else one that they do follow."""
    nodes = decision_nodes(circuit, spell)
    if given is None:
        # Where a node can be read as deciding on several variables, the other nodes go first.
        clear = _some_order(nodes, {}, spell)
        given = _some_order(nodes, {variable: at for at, variable in enumerate(clear)}, spell)
    order = tuple(dict.fromkeys([*given, *circuit.variables.tolist()]))
    rank = {variable: at for at, variable in enumerate(order)}
    top: dict[int | None, int] = {None: len(order)}
    for node, (choices, branches) in nodes.items():
        levels = [[rank[abs(literal)] for literal in literals] for literals, _ in branches]
        top[node] = min(map(min, levels))
        misplaced = [
            (max(tested), top[below])
            for tested, (_, below) in zip(levels, branches, strict=True)
            if max(tested) > top[below]
        ]
        if choices and order[top[node]] not in choices:
            misplaced.append((rank[choices[0]], top[node]))
        for upper, lower in misplaced:
            raise Refuted(
                f"a path tests `{spell(order[upper])}` before `{spell(order[lower])}`, "
                "against the order"
            )
    return order


def _some_order(nodes: dict[int, _Node], rank: dict[int, int], spell: Spell) -> list[int]:
    graph: TopologicalSorter[int] = TopologicalSorter()
    for node, (choices, branches) in nodes.items():
        decided = sorted(choices, key=rank.__getitem__)[:1] if rank else choices
        for literals, below in branches:
            for variable in map(abs, literals):
                graph.add(variable, node)
                if len(decided) == 1 and variable != decided[0]:
                    graph.add(variable, decided[0])
                if below is not None:
                    graph.add(below, variable)
    try:
        return [item for item in graph.static_order() if item < FIRST_GATE]
    except CycleError as error:
        names = list(dict.fromkeys(spell(item) for item in error.args[1] if item < FIRST_GATE))
        raise Refuted(
            f"its paths test {' and '.join(f'`{name}`' for name in names[:6])} in different orders"
        ) from None
