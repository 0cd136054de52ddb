"""The order of the search: a tree of steps, in which each formula lies along one path."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import log2

from portfolio.plugin import TRUE, Formula

_NARROW = 6
"""A sum over more blocks than this remembers a total, and not their values."""
_MANY_BITS = 8
"""Numbers with more bits than this are too large to be decided one after the other."""


@dataclass(eq=False)
class Step:
    """The decision of one variable, or of a choice: some variables of which exactly one is true."""

    variables: tuple[int, ...]
    children: list[int] = field(default_factory=list)
    """The indices of the next steps. Given the steps above, their subtrees are independent."""

    @property
    def values(self) -> int:
        """A variable is false or true. A choice's value `k` makes its `k`th variable true."""
        return 2 if len(self.variables) == 1 else max(len(self.variables), 1)

    def truths(self, literal: int) -> list[bool]:
        """Whether the literal holds, for each value."""
        true_at = 1 if len(self.variables) == 1 else self.variables.index(abs(literal))
        return [(value == true_at) == (literal > 0) for value in range(self.values)]


_Block = list[Step]
"""Steps that stay together: a variable, a choice, or the bits of one or more numbers."""


def steps_for(
    formulas: Sequence[Formula],
    choices: Iterable[tuple[int, ...]],
    numbers: Sequence[Sequence[int]],
    variables: Iterable[int],
    check: Callable[[], None],
) -> list[Step]:
    """The steps in depth-first order. The first decides nothing, and is above all the others."""
    blocks = [[Step(choice)] for choice in choices]
    blocks += [[Step((bit,)) for bit in bits] for bits in _interleaved(numbers, formulas)]
    placed = {variable for block in blocks for step in block for variable in step.variables}
    blocks += [[Step((variable,))] for variable in variables if variable not in placed]
    order = [Step(()), *(step for block in _in_order(blocks, formulas, check) for step in block)]
    return _as_a_tree(order, formulas)


def _interleaved(numbers: Sequence[Sequence[int]], formulas: Sequence[Formula]) -> list[list[int]]:
    """The bits of each number, highest first.

    Large numbers that are added or compared share a list, with their bits of equal weight together.
    That needs only a carry to be remembered. It would not do for two factors of a product.
    """
    number_of = {bit: at for at, bits in enumerate(numbers) for bit in bits}
    factors, linked = set[tuple[int, int]](), set[tuple[int, int]]()
    for formula in formulas:
        for gate in formula.gates:
            found = {number_of[abs(i)] for i in gate.inputs if abs(i) in number_of}
            large = sorted(at for at in found if len(numbers[at]) > _MANY_BITS)
            (linked if gate.coefficients else factors).update(combinations(large, 2))
    groups = {at: {at} for at in range(len(numbers))}
    for one, other in sorted(linked):
        joined = groups[one] | groups[other]
        if factors.isdisjoint(combinations(sorted(joined), 2)):
            groups |= dict.fromkeys(joined, joined)
    return [
        [bit for _, bit in sorted((-k, b) for at in group for k, b in enumerate(numbers[at]))]
        for first, group in groups.items()
        if first == min(group)
    ]


def _in_order(
    blocks: list[_Block], formulas: Sequence[Formula], check: Callable[[], None]
) -> Iterator[_Block]:
    """Depth-first through an elimination tree.

    The block whose neighbours have the fewest joint values is eliminated first, and so is decided
    last. On a tie that is the block with the most values of its own.
    """
    block_of = {v: at for at, block in enumerate(blocks) for step in block for v in step.variables}
    bits = [sum(log2(step.values) for step in block) for block in blocks]
    neighbours = [set[int]() for _ in blocks]
    for scope in {scope for formula in formulas for scope in _scopes(formula, block_of)}:
        for at in scope:
            neighbours[at] |= scope - {at}

    def rank(at: int) -> tuple[float, float, int]:
        return round(sum(bits[other] for other in neighbours[at]), 6), -bits[at], -at

    ranks = {at: rank(at) for at in range(len(blocks))}
    queue, turns = sorted(ranks.values()), dict[int, int]()
    while queue:
        at = -(entry := heapq.heappop(queue))[2]
        if at not in turns and entry == ranks[at]:
            check()
            turns[at] = len(turns)
            for other in neighbours[at]:
                neighbours[other] = (neighbours[other] | neighbours[at]) - {at, other}
                ranks[other] = rank(other)
                heapq.heappush(queue, ranks[other])
    below: dict[int | None, list[int]] = {}
    for at in turns:
        below.setdefault(min(neighbours[at], key=turns.__getitem__, default=None), []).append(at)
    pending = below.get(None, [])[::-1]
    while pending:
        yield blocks[at := pending.pop()]
        pending += below.get(at, [])[::-1]


def _scopes(formula: Formula, block_of: dict[int, int]) -> Iterator[frozenset[int]]:
    """Sets of blocks that the formula must remember together. A wide sum has one for each term."""
    whole = frozenset(block_of[variable] for variable in formula.variables)
    if len(whole) <= _NARROW or not any(gate.coefficients for gate in formula.gates):
        yield whole
        return
    for gate in formula.gates:
        direct = frozenset(block_of[abs(i)] for i in gate.inputs if abs(i) < TRUE)
        if len(direct) <= _NARROW:
            yield direct


def _as_a_tree(order: list[Step], formulas: Sequence[Formula]) -> list[Step]:
    """A step's parent is the latest earlier step that shares a formula with its subtree."""
    position = {variable: at for at, step in enumerate(order) for variable in step.variables}
    above = [{0} for _ in order]
    for formula in formulas:
        if scope := {position[variable] for variable in formula.variables}:
            above[max(scope)] |= scope
    children = [list[int]() for _ in order]
    for at in range(len(order) - 1, 0, -1):
        above[at].discard(at)
        above[parent := max(above[at])] |= above[at]
        children[parent].append(at)
    steps: list[Step] = []
    pending: list[tuple[int, Step | None]] = [(0, None)]
    while pending:
        at, over = pending.pop()
        if over:
            over.children.append(len(steps))
        steps.append(order[at])
        pending += [(child, order[at]) for child in children[at]]
    return steps
