"""Rebuilding a formula in another representation: clauses, circuits, diagrams, bit vectors."""

from abc import ABC, abstractmethod
from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Generic, TypeVar

from portfolio._base.errors import BudgetExceeded
from portfolio._logic.formula import AND, TRUE, XOR, Formula, Gate

T = TypeVar("T")


class Algebra(ABC, Generic[T]):
    """Supply three operations, and `fold` builds any formula from them."""

    linear_budget = 200_000
    """The most decisions that one linear constraint may unfold into."""

    @abstractmethod
    def literal(self, literal: int) -> T:
        """A literal, in your representation."""

    @abstractmethod
    def negate(self, operand: T) -> T:
        """The negation."""

    @abstractmethod
    def conjoin(self, operands: Sequence[T]) -> T:
        """The conjunction. Of no operands, it is true."""

    def disjoin(self, operands: Sequence[T]) -> T:
        return self.negate(self.conjoin([self.negate(operand) for operand in operands]))

    def choose(self, condition: T, then: T, otherwise: T) -> T:
        return self.disjoin(
            [self.conjoin([condition, then]), self.conjoin([self.negate(condition), otherwise])]
        )

    def linear(self, gate: Gate, operands: Sequence[T]) -> T:
        """A linear gate, as a chain of choices."""
        # Large coefficients first settle the sum soonest, which keeps the diagram small.
        order = sorted(range(len(operands)), key=lambda index: -gate.coefficients[index])
        coefficients = [gate.coefficients[index] for index in order]
        built = [self.disjoin([]), self.conjoin([])]
        pause = partial(self.conjoin, built[1:])  # where a subclass can end the work
        for depth, then, otherwise in _decisions(coefficients, gate, self.linear_budget, pause):
            built.append(self.choose(operands[order[depth]], built[then], built[otherwise]))
        return built[-1] if len(built) > 2 else built[0]

    def fold(self, formula: Formula) -> T:
        """The formula, in your representation.

        It calls `conjoin` often, so call `run.check()` there. It raises BudgetExceeded if a linear
        constraint needs more decisions than `linear_budget`.
        """
        return self.fold_inputs(formula.gates, [formula.root])[0]

    def fold_inputs(self, gates: Sequence[Gate], references: Sequence[int]) -> list[T]:
        """Build the gates in order, and return what the references stand for."""
        built = [self.conjoin([])]

        def value(reference: int) -> T:
            if abs(reference) < TRUE:
                return self.literal(reference)
            positive = built[abs(reference) - TRUE]
            return positive if reference > 0 else self.negate(positive)

        for gate in gates:
            built.append(self.apply(gate, list(map(value, gate.inputs))))
        return list(map(value, references))

    def apply(self, gate: Gate, operands: Sequence[T]) -> T:
        if gate.kind == AND:
            return self.conjoin(operands)
        if gate.kind == XOR:
            return self.choose(operands[0], self.negate(operands[1]), operands[1])
        return self.linear(gate, operands)


def unfolds_within(gate: Gate, budget: int) -> bool:
    """Whether a linear gate needs at most `budget` decisions. The test stops at that many."""
    try:
        _decisions(sorted(gate.coefficients, reverse=True), gate, budget)
    except BudgetExceeded:
        return False
    return True


def _decisions(
    coefficients: list[int], gate: Gate, budget: int, pause: Callable[[], object] = lambda: None
) -> list[tuple[int, int, int]]:
    """The reduced decision diagram of a linear gate, as (depth, then, otherwise), root last.

    Nodes 0 and 1 are false and true. Each node stands for a whole interval of partial sums.
    """
    rest = [*reversed(list(accumulate(reversed(coefficients)))), 0]
    far = rest[0] + 1
    known: list[list[tuple[int, int, int]]] = [[] for _ in coefficients]
    nodes: list[tuple[int, int, int]] = []

    def lookup(depth: int, total: int) -> tuple[int, int, int] | None:
        if total > gate.high:
            return gate.high + 1, far, 0
        if total + rest[depth] < gate.low:
            return -far, gate.low - rest[depth] - 1, 0
        if total >= gate.low and (gate.high == rest[0] or total + rest[depth] <= gate.high):
            return gate.low, gate.high - (0 if gate.high == rest[0] else rest[depth]), 1
        at = bisect_right(known[depth], (total, 2 * far, 0))
        return known[depth][at - 1] if at and known[depth][at - 1][1] >= total else None

    pending = [(0, 0)]
    while pending:
        depth, total = pending[-1]
        step = coefficients[depth]
        then, otherwise = lookup(depth + 1, total + step), lookup(depth + 1, total)
        if then is None or otherwise is None:
            pending.append((depth + 1, total + step if then is None else total))
            continue
        pending.pop()
        if not (budget := budget - 1) % 1024:
            pause()
        if budget < 0:
            raise BudgetExceeded("a linear constraint is too large to unfold into decisions")
        node = then[2]
        if node != otherwise[2]:
            node = len(nodes) + 2
            nodes.append((depth, then[2], otherwise[2]))
        first, last = max(then[0] - step, otherwise[0]), min(then[1] - step, otherwise[1])
        insort(known[depth], (first, last, node))
    return nodes
