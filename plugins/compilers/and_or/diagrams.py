"""Each formula as a decision diagram over the steps, with a child for each value of a step.

A node is a signed number, and the sign negates. 1 is true, and -1 is false.
"""

from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from math import inf

from portfolio.plugin import Algebra, BudgetExceeded, Gate

from .steps import Step

_MOST_WORK = 12_000_000
"""Arcs and terms that may be looked at, which takes a few seconds."""
_WORK_BETWEEN_CHECKS = 20_000

_Interval = tuple[float, float, int]
"""From and to which bound the diagram of `sum >= bound` is this node."""


class _Sum:
    """A weighted sum of nodes, and what is known of its diagrams."""

    __slots__ = ("branches", "known", "least", "most", "step", "terms")

    def __init__(self, terms: dict[int, int], step: int) -> None:
        self.terms, self.step = terms, step
        self.least = sum(weight for weight in terms.values() if weight < 0)
        self.most = sum(terms.values()) - self.least
        self.branches: list[tuple[_Sum, int]] = []
        """For each value of the step, the sum that is left and the constant that it has given."""
        self.known: list[_Interval] = []

    def look_up(self, bound: int) -> _Interval | None:
        if bound <= self.least:
            return -inf, self.least, 1
        if bound > self.most:
            return self.most + 1, inf, -1
        at = bisect_right(self.known, (bound, inf, 0))
        return self.known[at - 1] if at and self.known[at - 1][1] >= bound else None


class Diagrams(Algebra[int]):
    def __init__(self, steps: Sequence[Step], check: Callable[[], None]) -> None:
        self._steps, self._check = steps, check
        self._step_of = {v: at for at, step in enumerate(steps) for v in step.variables}
        self.steps = [len(steps)] * 2
        """The step that each node decides."""
        self.children: list[tuple[int, ...]] = [(), ()]
        self._nodes: dict[tuple[int, tuple[int, ...]], int] = {}
        self._literals: dict[int, int] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}
        self._sums: dict[frozenset[tuple[int, int]], _Sum] = {}
        self._work = self._check_at = 0

    def literal(self, literal: int) -> int:
        if literal not in self._literals:
            at = self._step_of[abs(literal)]
            truths = self._steps[at].truths(literal)
            self._literals[literal] = self._node(at, [1 if truth else -1 for truth in truths])
        return self._literals[literal]

    def negate(self, operand: int) -> int:
        return -operand

    def conjoin(self, operands: Sequence[int]) -> int:
        result = 1
        for operand in sorted(operands, key=lambda node: -self.steps[abs(node)]):
            result = self._both(result, operand)
        return result

    def linear(self, gate: Gate, operands: Sequence[int]) -> int:
        """Terms that have become the same node add up, which makes a product linear in the end."""
        total, constant = self._sum(list(zip(operands, gate.coefficients, strict=True)))
        reached, passed = (self._at_least(total, n - constant) for n in (gate.low, gate.high + 1))
        return self._both(reached, -passed)

    def _node(self, step: int, children: list[int]) -> int:
        self._spend(len(children) + 4)
        if children.count(children[0]) == len(children):
            return children[0]
        sign = 1 if children[-1] > 0 else -1
        key = step, tuple([sign * child for child in children])
        if key not in self._nodes:
            self._nodes[key] = len(self.steps)
            self.steps.append(step)
            self.children.append(key[1])
        return sign * self._nodes[key]

    def _under(self, node: int, step: int) -> Sequence[int]:
        """What the node becomes under each value of the step."""
        if self.steps[abs(node)] != step:
            return [node] * self._steps[step].values
        return self.children[node] if node > 0 else [-child for child in self.children[-node]]

    def _both(self, one: int, other: int) -> int:
        pending = [(one, other)]
        while pending:
            pair = pending.pop()
            if self._known_both(*pair) is None:
                step = min(self.steps[abs(node)] for node in pair)
                pairs = list(zip(*(self._under(node, step) for node in pair), strict=True))
                found = [self._known_both(*below) for below in pairs]
                if None in found:
                    pending += [pair, *(p for p, n in zip(pairs, found, strict=True) if n is None)]
                else:
                    self._conjunctions[pair] = self._node(step, found)  # type: ignore[arg-type]
        return self._known_both(one, other) or 0

    def _known_both(self, one: int, other: int) -> int | None:
        if one in (-1, -other) or other == -1:
            return -1
        if one in (1, other) or other == 1:
            return other if one == 1 else one
        return self._conjunctions.get((one, other))

    def _sum(self, weighted: list[tuple[int, int]]) -> tuple[_Sum, int]:
        """Pairs of a node and a weight, as a sum of positive nodes and a constant."""
        self._spend(len(weighted) // 2 + 4)
        terms: dict[int, int] = {}
        constant = 0
        for node, weight in weighted:
            if node < 0:
                constant, node, weight = constant + weight, -node, -weight
            terms[node] = terms.get(node, 0) + weight
        constant += terms.pop(1, 0)
        if (key := frozenset(terms.items())) not in self._sums:
            self._sums[key] = _Sum(terms, min(map(self.steps.__getitem__, terms), default=0))
        return self._sums[key], constant

    def _branches(self, total: _Sum) -> list[tuple[_Sum, int]]:
        if not total.branches:
            steps, step = self.steps, total.step
            later = [pair for pair in total.terms.items() if steps[pair[0]] != step]
            now = [(self.children[n], w) for n, w in total.terms.items() if steps[n] == step]
            total.branches = [
                self._sum(later + [(children[value], weight) for children, weight in now])
                for value in range(self._steps[step].values)
            ]
        return total.branches

    def _at_least(self, whole: _Sum, wanted: int) -> int:
        """The diagram of `sum >= wanted`. A node is remembered for all bounds that give it."""
        pending = [(whole, wanted)]
        while pending:
            total, bound = pending.pop()
            if total.look_up(bound):
                continue
            first, last, children, missing = -inf, inf, [], []
            for rest, gained in self._branches(total):
                if found := rest.look_up(bound - gained):
                    first = first if found[0] == -inf else max(first, found[0] + gained)
                    last = last if found[1] == inf else min(last, found[1] + gained)
                    children.append(found[2])
                else:
                    missing.append((rest, bound - gained))
            if missing:
                pending += [(total, bound), *missing]
            else:
                insort(total.known, (first, last, self._node(total.step, children)))
        return (whole.look_up(wanted) or (0, 0, 0))[2]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work >= self._check_at:
            self._check_at = self._work + _WORK_BETWEEN_CHECKS
            self._check()
            if self._work > _MOST_WORK:
                raise BudgetExceeded("the rules are too large as decision diagrams")
