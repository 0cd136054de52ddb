"""Variable orders and vtrees that keep decision diagrams small.

Eliminating variables by least degree gives a tree in which every conjunct lies along one path.
Once the variables above a node are decided, its subtrees are independent.
"""

import heapq
from collections.abc import Callable, Sequence
from itertools import pairwise

from portfolio._logic.circuits.vtree import Vtree, joined_evenly
from portfolio._logic.formula import Formula

_LARGEST_CLIQUE = 400


class EliminationTree:
    """A heuristic for compilers, which keeps the variables of each formula close together."""

    def __init__(
        self, formulas: Sequence[Formula], variables: int, check: Callable[[], None] = lambda: None
    ) -> None:
        neighbours: list[set[int]] = [set() for _ in range(variables + 1)]
        for formula in formulas:
            for scope in _scopes(formula):
                for variable in scope:
                    neighbours[variable].update(scope)
        self._eliminated = _least_degree_first(neighbours, check)
        step = {variable: at for at, variable in enumerate(self._eliminated)}
        self._children: list[list[int]] = [[] for _ in neighbours]  # 0 is above the roots
        sizes = [1] * len(neighbours)
        for variable in self._eliminated:
            parent = min(neighbours[variable], key=step.__getitem__, default=0)
            self._children[parent].append(variable)
            sizes[parent] += sizes[variable]
        for children in self._children:
            # The largest subtree goes last, so the diagram is narrow while it crosses the others.
            children.sort(key=lambda child: (sizes[child], child))

    @property
    def order(self) -> tuple[int, ...]:
        """A good order of the variables for an OBDD."""
        order, pending = [], [0]
        while pending:
            order.append(pending.pop())
            pending += reversed(self._children[order[-1]])
        return tuple(order[1:])

    @property
    def vtree(self) -> Vtree:
        """A good vtree for an SDD."""
        nodes: list[tuple[int, ...]] = []
        roots: dict[int, int] = {}
        for variable in [*self._eliminated, 0]:
            below = [roots[child] for child in self._children[variable]]
            subtrees = [joined_evenly(nodes, below)] if below else []
            if variable:
                nodes.append((variable,))
                roots[variable] = joined_evenly(nodes, [len(nodes) - 1, *subtrees])
        return Vtree(tuple(nodes))


def deepest_first(formulas: Sequence[Formula], order: Sequence[int]) -> list[Formula]:
    """The order in which to conjoin: from the bottom of the diagram up, so that it grows slowly.

    >>> from portfolio import plugin
    >>> formulas = [plugin.Formula.of_term([1, 2]), plugin.Formula.of_term([2, 3])]
    >>> [formula.term for formula in plugin.deepest_first(formulas, [1, 2, 3])]
    [(2, 3), (1, 2)]
    """
    level = {variable: at for at, variable in enumerate(order)}

    def depths(formula: Formula) -> tuple[int, int]:
        levels = [level[variable] for variable in formula.variables] or [len(level)]
        return min(levels), max(levels)

    return sorted(formulas, key=depths, reverse=True)


def _scopes(formula: Formula) -> list[Sequence[int]]:
    """Sets of variables to keep together. A huge formula gives a chain of pairs, to save time."""
    if len(formula.variables) <= _LARGEST_CLIQUE:
        return [list(formula.variables)]
    inputs = (abs(reference) for gate in formula.gates for reference in gate.inputs)
    variables = formula.variables
    return list(pairwise(dict.fromkeys(i for i in inputs if i in variables)))


def _least_degree_first(neighbours: list[set[int]], check: Callable[[], None]) -> list[int]:
    """The elimination order. Each variable is left with the neighbours that it had at its turn."""
    for variable, others in enumerate(neighbours):
        others.discard(variable)
    # On a tie the later variable goes first, and so ends up below: files list parents first.
    queue = [(len(neighbours[variable]), -variable) for variable in range(1, len(neighbours))]
    heapq.heapify(queue)
    eliminated: dict[int, None] = {}
    while queue:
        degree, negated = heapq.heappop(queue)
        variable, others = -negated, neighbours[-negated]
        if variable in eliminated or degree != len(others):
            continue
        check()
        eliminated[variable] = None
        for other in others:
            neighbours[other] |= others
            neighbours[other] -= {other, variable}
            heapq.heappush(queue, (len(neighbours[other]), -other))
    return list(eliminated)
