"""Rewriting a decomposable circuit into an equivalent one with fewer arcs.

Decomposability and determinism are kept. Every arc saved is saved again in each query.
"""

from itertools import pairwise

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.formula import FIRST_GATE, TRUE

_WIDEST_INLINED = 300  # copying a conjunction into all its parents must stay linear
_ROUNDS = 40


def shrunk(circuit: Circuit) -> Circuit:
    smaller = with_shared_pairs(factored(circuit))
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


def with_shared_pairs(circuit: Circuit) -> Circuit:
    """Give two children that several ANDs have together a gate of their own, round after round."""
    if circuit.root < FIRST_GATE:
        return circuit
    gates = len(circuit.is_or)
    parents = np.repeat(np.arange(gates), np.diff(circuit.starts))
    in_and = ~circuit.is_or[parents]
    owners, members = parents[in_and], circuit.children[in_and].astype(np.int64)
    pairs: list[list[int]] = []
    random = np.random.default_rng(0)
    for _ in range(_ROUNDS):
        first_new = FIRST_GATE + gates + len(pairs)
        owners, members, found = _merge_neighbours(owners, members, first_new, random)
        pairs += found

    builder = CircuitBuilder()
    built: dict[int, int] = {}

    def rebuilt(top: int) -> int:
        pending = [top]
        while pending:
            node = pending.pop()
            if node >= FIRST_GATE and node not in built:
                pair = pairs[node - FIRST_GATE - gates]
                if missing := [part for part in pair if part >= FIRST_GATE and part not in built]:
                    pending += [node, *missing]
                else:
                    built[node] = builder.conjoin(built.get(part, part) for part in pair)
        return built.get(top, top)

    spans = pairwise(np.searchsorted(owners, np.arange(gates + 1)).tolist())
    kept = members.tolist()
    for gate, (is_or, children) in enumerate(circuit.gates(), FIRST_GATE):
        start, end = next(spans)
        built[gate] = builder.join(is_or, map(rebuilt, children if is_or else kept[start:end]))
    return builder.build(built[circuit.root])


def _merge_neighbours(
    owners: Integers, members: Integers, first_new: int, random: "np.random.Generator"
) -> tuple[Integers, Integers, list[list[int]]]:
    """One round of merging pairs of children.

    Children that tend to occur together are about equally frequent. So the children of each AND are
    sorted by frequency, and only neighbours are tried as pairs.
    """
    if len(members) < 4:
        return owners, members, []
    distinct, index, counts = np.unique(members, return_inverse=True, return_counts=True)
    # Children of the very same ANDs get the same fingerprint, and end up side by side.
    fingerprints = np.bincount(index, random.random(owners[-1] + 1)[owners])
    rank = np.empty(len(distinct), np.int64)
    rank[np.lexsort((fingerprints, -counts))] = np.arange(len(distinct))
    order = np.argsort(owners * len(distinct) + rank[index])
    members, index = members[order], index[order]
    codes = np.where(owners[:-1] == owners[1:], index[:-1] * len(distinct) + index[1:], -1)
    kinds, kind, uses = np.unique(codes, return_inverse=True, return_counts=True)
    merit = np.where(codes < 0, 0, (uses + random.random(len(kinds)))[kind])
    beside = np.concatenate([[0], merit, [0]])
    chosen = np.flatnonzero((merit >= 2) & (merit > beside[:-2]) & (merit > beside[2:]))
    chosen = chosen[np.bincount(kind[chosen], minlength=len(kinds))[kind[chosen]] >= 2]
    _, first, new = np.unique(kind[chosen], return_index=True, return_inverse=True)
    found = np.column_stack([members[chosen[first]], members[chosen[first] + 1]]).tolist()
    members[chosen] = first_new + new
    return np.delete(owners, chosen + 1), np.delete(members, chosen + 1), found
