"""Literals that exclude each other, as far as unit propagation shows."""

from collections.abc import Collection, Iterator
from itertools import islice

from .oracle import Oracle

_MOST_PAIRS = 2_000_000
_SAMPLE = 2_000


def exclusive_groups(oracle: Oracle, literals: Collection[int]) -> Iterator[list[int]]:
    """Disjoint groups of literals, in each of which at most one can hold.

    A group of one is a literal that cannot hold at all.
    """
    negations, pairs = {-literal for literal in literals}, 0
    if len(literals) > 5 * _SAMPLE and not _sample_has_rivals(oracle, literals, negations):
        return
    rivals: dict[int, set[int]] = {literal: set() for literal in literals}
    impossible = []
    for literal in literals:
        derived = oracle.consequences([literal])
        if derived is None:
            impossible.append(literal)
        for negation in negations.intersection(derived or ()) if pairs < _MOST_PAIRS else ():
            rivals[literal].add(-negation)
            rivals[-negation].add(literal)
            pairs += 1
    yield from ([literal] for literal in impossible)
    free = set(rivals).difference(impossible)
    degree = {literal: len(others & free) for literal, others in rivals.items()}
    for literal in sorted(rivals, key=degree.__getitem__):
        if literal in free:
            oracle.run.check()
            group, joinable = [literal], rivals[literal] & free
            for other in sorted(joinable, key=degree.__getitem__):
                if other in joinable:
                    group.append(other)
                    joinable &= rivals[other]
            free.difference_update(group)
            if len(group) > 1:
                yield group


def _sample_has_rivals(oracle: Oracle, literals: Collection[int], negations: set[int]) -> bool:
    """Soft clauses mostly propagate nothing, and to learn that of them all would take seconds."""
    sample = islice(literals, 0, None, len(literals) // _SAMPLE)
    derivations = (oracle.consequences([literal]) for literal in sample)
    return any(derived is None or not negations.isdisjoint(derived) for derived in derivations)
