"""Vtrees: full binary trees with one variable at each leaf."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Vtree:
    """Nodes come children first and root last: `(variable,)` or `(left node, right node)`."""

    nodes: tuple[tuple[int, ...], ...]

    @staticmethod
    def right_linear(order: Sequence[int]) -> "Vtree":
        """The vtree under which an SDD is the OBDD of this order."""
        return Vtree(()).preceded_by(order)

    def with_siblings(self, siblings: Mapping[int, Sequence[int]]) -> "Vtree":
        """This vtree with new variables right beside the leaves of some old ones."""
        nodes: list[tuple[int, ...]] = []
        moved: list[int] = []
        for node in self.nodes:
            if len(node) == 2:
                nodes.append((moved[node[0]], moved[node[1]]))
            else:
                first = len(nodes)
                nodes += [(variable,) for variable in (*node, *siblings.get(node[0], ()))]
                joined_evenly(nodes, list(range(first, len(nodes))))
            moved.append(len(nodes) - 1)
        return Vtree(tuple(nodes))

    def preceded_by(self, variables: Sequence[int]) -> "Vtree":
        """This vtree under a chain of new variables."""
        nodes = list(self.nodes)
        for variable in reversed(variables):
            nodes.append((variable,))
            if len(nodes) > 1:
                nodes.append((len(nodes) - 1, len(nodes) - 2))
        return Vtree(tuple(nodes))

    @cached_property
    def leaves(self) -> dict[int, int]:
        """The node of each variable."""
        return {node[0]: index for index, node in enumerate(self.nodes) if len(node) == 1}

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """For each node, the left-to-right positions of its first leaf and past its last."""
        sizes: list[int] = []
        for node in self.nodes:
            sizes.append(1 if len(node) == 1 else sizes[node[0]] + sizes[node[1]])
        firsts = [0] * len(sizes)
        for index in reversed(range(len(sizes))):
            if len(self.nodes[index]) == 2:
                left, right = self.nodes[index]
                firsts[left], firsts[right] = firsts[index], firsts[index] + sizes[left]
        return [(first, first + size) for first, size in zip(firsts, sizes, strict=True)]

    @cached_property
    def _parents(self) -> dict[int, int]:
        inner = ((index, node) for index, node in enumerate(self.nodes) if len(node) == 2)
        return {child: index for index, node in inner for child in node}

    @property
    def order(self) -> tuple[int, ...]:
        """The variables from left to right."""
        return tuple(sorted(self.leaves, key=lambda variable: self.spans[self.leaves[variable]]))

    def covers(self, upper: int, lower: int) -> bool:
        (first, end), (inner_first, inner_end) = self.spans[upper], self.spans[lower]
        return first <= inner_first and inner_end <= end

    def lowest_above(self, nodes: Iterable[int]) -> int:
        """The lowest common ancestor."""
        lowest, *others = nodes
        for other in others:
            # Climbing from both sides takes one step on the long chains of linear vtrees.
            while not self.covers(lowest, other):
                lowest, other = other, self._parents[lowest]
        return lowest


def joined_evenly(nodes: list[tuple[int, ...]], subtrees: list[int]) -> int:
    """Append to `nodes` a balanced tree over the subtrees, and return its root."""
    while len(subtrees) > 1:
        pairs = list(zip(subtrees[::2], subtrees[1::2], strict=False))
        subtrees = [*range(len(nodes), len(nodes) + len(pairs)), *subtrees[2 * len(pairs) :]]
        nodes += pairs
    return subtrees[0]
