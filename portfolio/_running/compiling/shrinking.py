"""Rewriting a decomposable circuit into an equivalent one with fewer arcs.

Decomposability and determinism are kept. Every arc saved is saved again in each query.
"""

from itertools import pairwise

import numpy as np

from portfolio._kernel.sharing import share_groups
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.formula import FIRST_GATE, TRUE

_WIDEST_INLINED = 300  # copying a conjunction into all its parents must stay linear
_WIDEST_SEARCHED = 500  # a wider AND is searched in pieces, since the work is quadratic


def shrunk(circuit: Circuit) -> Circuit:
    smaller = with_shared_groups(factored(circuit))
    return min(circuit, smaller, key=lambda candidate: candidate.size - len(candidate.is_or))


def factored(circuit: Circuit) -> Circuit:
    """Move out of an OR what all its branches have: `s & a | s & b` is `s & (a | b)`."""
    if circuit.root < FIRST_GATE:
        return circuit
    builder = CircuitBuilder()
    factors: list[frozenset[int]] = []
    for is_or, children in circuit.gates():
        parts = [
            frozenset([child]) if child < FIRST_GATE else factors[child - FIRST_GATE]
            for child in children
        ]
        if is_or:
            common = frozenset.intersection(*parts)
            branches = {builder.conjoin(part - common) for part in parts}
            is_free = any(-branch in branches for branch in branches)
            whole = common | ({TRUE if is_free else builder.disjoin(branches)} - {TRUE})
        else:
            whole = frozenset().union(*parts)
        is_wide = len(whole) > _WIDEST_INLINED
        factors.append(frozenset([builder.conjoin(whole)]) if is_wide else whole)
    return builder.build(builder.conjoin(factors[-1]))


def with_shared_groups(circuit: Circuit) -> Circuit:
    """Give the children that several ANDs have together a gate of their own."""
    gates = len(circuit.is_or)
    parents = np.repeat(np.arange(gates), np.diff(circuit.starts))
    arcs = np.flatnonzero(~circuit.is_or[parents])
    if not len(arcs):
        return circuit
    distinct, numbers = np.unique(circuit.children[arcs], return_inverse=True)
    members = numbers.astype(np.int32)
    is_first = (arcs - circuit.starts[parents[arcs]]) % _WIDEST_SEARCHED == 0
    groups = share_groups(np.flatnonzero(np.append(is_first, True)).astype(np.int32), members)
    first_group = FIRST_GATE + gates
    nodes = np.concatenate([distinct, first_group + np.arange(len(groups))])
    node_of = nodes.tolist()

    builder = CircuitBuilder()
    built: dict[int, int] = {}

    def rebuilt(top: int) -> int:
        pending = [top]
        while pending:
            node = pending.pop()
            if node >= FIRST_GATE and node not in built:
                parts = [node_of[number] for number in groups[node - first_group]]
                if missing := [part for part in parts if part >= FIRST_GATE and part not in built]:
                    pending += [node, *missing]
                else:
                    built[node] = builder.conjoin(built.get(part, part) for part in parts)
        return built.get(top, top)

    spans = pairwise(np.searchsorted(parents[arcs[members >= 0]], np.arange(gates + 1)).tolist())
    kept = nodes[members[members >= 0]].tolist()
    for gate, (is_or, children) in enumerate(circuit.gates(), FIRST_GATE):
        start, end = next(spans)
        built[gate] = builder.join(is_or, map(rebuilt, children if is_or else kept[start:end]))
    return builder.build(built[circuit.root])
