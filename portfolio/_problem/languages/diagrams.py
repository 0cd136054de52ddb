"""Verifying that a circuit is a decision diagram: a BDD, FBDD or OBDD.

A decision node has the form `x & high | !x & low`. Circuits have no constants inside. So a chain
of decisions that each have a false branch appears as an AND of literals and at most one more node.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.formula import FIRST_GATE
from portfolio._problem.languages.decomposable import some_variable
from portfolio._problem.languages.witness import Refuted, Spell


class _Node(NamedTuple):
    candidates: list[int]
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
        candidates = []
        if is_or and len(branches) == 2:
            opposite = {-literal for literal in branches[1][0]}
            candidates = [abs(literal) for literal in branches[0][0] if literal in opposite]
        if is_or and not candidates:
            raise refuted(node, "is a disjunction that is not of the form `x & ... | !x & ...`")
        nodes[node] = _Node(candidates, branches)
    return nodes


def verified_order(circuit: Circuit, given: Sequence[int] | None, spell: Spell) -> tuple[int, ...]:
    """The given order if every path follows it, or else one that they do follow."""
    nodes = decision_nodes(circuit, spell)
    if given is None:
        given = _some_order(nodes, circuit.root, spell)
    order = tuple(dict.fromkeys([*given, *circuit.variables.tolist()]))
    rank = {variable: at for at, variable in enumerate(order)}
    top: dict[int | None, int] = {None: len(order)}
    for node, (candidates, branches) in nodes.items():
        levels = [[rank[abs(literal)] for literal in literals] for literals, _ in branches]
        top[node] = min(map(min, levels))
        misplaced = [
            (max(tested), top[below])
            for tested, (_, below) in zip(levels, branches, strict=True)
            if max(tested) > top[below]
        ]
        if candidates and order[top[node]] not in candidates:
            misplaced.append((rank[candidates[0]], top[node]))
        for upper, lower in misplaced:
            raise Refuted(
                f"a path tests `{spell(order[upper])}` before `{spell(order[lower])}`, "
                "against the order"
            )
    return order


def _some_order(nodes: dict[int, _Node], root: int, spell: Spell) -> list[int]:
    """A variable order that all paths follow, found as in a topological sort.

    A variable can be placed next once every node that tests it is ready for it. A node is ready
    for its candidates once all variables tested above it are placed. It is ready for its other
    literals once one candidate is placed. Placing a variable never blocks another, so this greedy
    method finds an order if there is one.
    """
    # An AND that is only ever a branch of an OR is already part of that node.
    standing = {root, *(below for node in nodes.values() for _, below in node.branches)}
    nodes = {at: node for at, node in nodes.items() if at in standing}
    arcs_into = Counter(below for node in nodes.values() for _, below in node.branches)
    tests: dict[int, list[tuple[int, int]]] = defaultdict(list)
    unplaced: dict[tuple[int, int], int] = {}
    for at, node in nodes.items():
        for side, (literals, _) in enumerate(node.branches):
            unplaced[at, side] = len(literals)
            for literal in literals:
                tests[abs(literal)].append((at, side))
    unready = {variable: len(places) for variable, places in tests.items()}
    order: list[int] = []
    decided: set[int] = set()

    def release(at: int, *, candidates: bool) -> None:
        """Make the node ready for its candidates, or else for its other literals."""
        among = set(nodes[at].candidates)
        for literals, _ in nodes[at].branches:
            for variable in map(abs, literals):
                if (not among or variable in among) == candidates:
                    unready[variable] -= 1
                    order.extend([] if unready[variable] else [variable])

    if root in nodes:
        release(root, candidates=True)
    for variable in order:  # grows
        for at, side in tests[variable]:
            if at not in decided:
                decided.add(at)
                release(at, candidates=False)
            unplaced[at, side] -= 1
            below = nodes[at].branches[side][1]
            if not unplaced[at, side] and below is not None:
                arcs_into[below] -= 1
                if not arcs_into[below]:
                    release(below, candidates=True)
    if stuck := [v for v, count in unready.items() if 0 < count < len(tests[v])]:
        names = " and ".join(f"`{spell(variable)}`" for variable in sorted(stuck)[:6])
        raise Refuted(f"its paths test {names} in different orders")
    return order
