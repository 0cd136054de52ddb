"""Formulas as reduced, ordered decision diagrams, products of numbers included."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterable, Sequence
from math import inf

from portfolio._base.errors import BudgetExceeded
from portfolio._logic.algebra import Algebra
from portfolio._logic.formula import Formula, Gate

_WORK_BETWEEN_CHECKS = 20_000

_Interval = tuple[float, float, int]
"""From and to which bound the diagram of `sum >= bound` is this node."""


class _Sum:
    """A weighted sum of nodes, and what is known of its diagrams."""

    __slots__ = ("branches", "known", "least", "level", "most", "terms")

    def __init__(self, terms: dict[int, int], level: int) -> None:
        self.terms, self.level = terms, level
        self.least = sum(weight for weight in terms.values() if weight < 0)
        self.most = sum(terms.values()) - self.least
        self.branches: list[tuple[_Sum, int]] = []
        """For each value of the level, the sum that is left and the constant that it has given."""
        self.known: list[_Interval] = []

    def look_up(self, bound: int) -> _Interval | None:
        if bound <= self.least:
            return -inf, self.least, 1
        if bound > self.most:
            return self.most + 1, inf, -1
        at = bisect_right(self.known, (bound, inf, 0))
        return self.known[at - 1] if at and self.known[at - 1][1] >= bound else None


class Diagrams(Algebra[int]):
    """An Algebra of decision diagrams, in which equivalent formulas fold to the same node.

    A node is a signed number, and the sign negates. 1 is true, and -1 is false.
    Each of the `levels` lists the variables that it decides. A lone variable has the values false
    and true. Of several, exactly one is taken to be true, and the value `k` is the `k`th.
    It calls `check` often, and raises BudgetExceeded after `budget` microseconds of counted work.

    >>> from portfolio import plugin
    >>> diagrams = plugin.Diagrams([[1], [2, 3, 4]])
    >>> diagrams.children[diagrams.fold(plugin.Formula.of_term([-2, -3]))]
    (-1, -1, 1)
    """

    def __init__(
        self,
        levels: Sequence[Sequence[int]],
        check: Callable[[], None] = lambda: None,
        budget: int = 8_000_000,
    ) -> None:
        self._check, self._budget = check, budget
        self._values = [2 if len(variables) == 1 else len(variables) for variables in levels]
        self._true_at = {
            variable: (level, 1 if len(variables) == 1 else value)
            for level, variables in enumerate(levels)
            for value, variable in enumerate(variables)
        }
        self.levels = [len(levels)] * 2
        """The level of each positive node."""
        self.children: list[tuple[int, ...]] = [(), ()]
        """For each positive node, the node under each value of its level."""
        self._nodes: dict[tuple[int, tuple[int, ...]], int] = {}
        self._literals: dict[int, int] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}
        self._sums: dict[frozenset[tuple[int, int]], _Sum] = {}
        self._work = self._check_at = 0

    @staticmethod
    def choices_among(
        formulas: Iterable[Formula], taken: Iterable[int] = ()
    ) -> dict[Formula, tuple[int, ...]]:
        """The formulas that say "exactly one" and can each be a level, with their variables.

        None of them shares a variable with another, or has one that is `taken`.
        """
        found, used = {}, set(taken)
        for formula in formulas:
            if len(formula.gates) == 1 and formula.root > 0:
                _, inputs, coefficients, low, high = formula.gates[0]
                is_free = min(inputs) > 0 and len({*inputs} - used) == len(inputs)
                if is_free and low == high == max(coefficients, default=0) == 1:
                    found[formula] = inputs
                    used.update(inputs)
        return found

    def literal(self, literal: int) -> int:
        if literal not in self._literals:
            level, true_at = self._true_at[abs(literal)]
            children = [1 if value == true_at else -1 for value in range(self._values[level])]
            self._literals[literal] = self._node(level, children) * (1 if literal > 0 else -1)
        return self._literals[literal]

    def negate(self, operand: int) -> int:
        return -operand

    def conjoin(self, operands: Sequence[int]) -> int:
        result = 1
        for operand in sorted(operands, key=lambda node: -self.levels[abs(node)]):
            result = self._both(result, operand)
        return result

    def linear(self, gate: Gate, operands: Sequence[int]) -> int:
        """Terms that have become the same node add up, which makes a product linear in the end."""
        total, constant = self._sum(list(zip(operands, gate.coefficients, strict=True)))
        reached, passed = (self._at_least(total, n - constant) for n in (gate.low, gate.high + 1))
        return self._both(reached, -passed)

    def _node(self, level: int, children: list[int]) -> int:
        self._spend(len(children) // 2 + 4)
        if children.count(children[0]) == len(children):
            return children[0]
        sign = 1 if children[-1] > 0 else -1
        key = level, tuple([sign * child for child in children])
        if key not in self._nodes:
            self._nodes[key] = len(self.levels)
            self.levels.append(level)
            self.children.append(key[1])
        return sign * self._nodes[key]

    def _under(self, node: int, level: int) -> Sequence[int]:
        """What the node becomes under each value of the level."""
        if self.levels[abs(node)] != level:
            return [node] * self._values[level]
        return self.children[node] if node > 0 else [-child for child in self.children[-node]]

    def _both(self, one: int, other: int) -> int:
        pending = [(one, other)]
        while pending:
            pair = pending.pop()
            if self._known_both(*pair) is None:
                level = min(self.levels[abs(node)] for node in pair)
                pairs = list(zip(*(self._under(node, level) for node in pair), strict=True))
                found = [self._known_both(*below) for below in pairs]
                if None in found:
                    pending += [pair, *(p for p, n in zip(pairs, found, strict=True) if n is None)]
                else:
                    self._conjunctions[pair] = self._node(level, found)  # type: ignore[arg-type]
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
            self._sums[key] = _Sum(terms, min(map(self.levels.__getitem__, terms), default=0))
        return self._sums[key], constant

    def _branches(self, total: _Sum) -> list[tuple[_Sum, int]]:
        if not total.branches:
            levels, level = self.levels, total.level
            later = [pair for pair in total.terms.items() if levels[pair[0]] != level]
            now = [(self.children[n], w) for n, w in total.terms.items() if levels[n] == level]
            total.branches = [
                self._sum(later + [(children[value], weight) for children, weight in now])
                for value in range(self._values[level])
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
                insort(total.known, (first, last, self._node(total.level, children)))
        return (whole.look_up(wanted) or (0, 0, 0))[2]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work >= self._check_at:
            self._check_at = self._work + _WORK_BETWEEN_CHECKS
            self._check()
            if self._work > self._budget:
                raise BudgetExceeded("the rules are too large as decision diagrams")
