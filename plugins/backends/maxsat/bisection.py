"""Minimising a sum by asking for ever lower costs, which a binary adder puts into clauses.

Cores make almost no progress on a knapsack whose weights are large and all different. This does.
"""

from collections import deque
from itertools import product

from .oracle import Oracle

_CONFLICTS = 2_000


class Bisection:
    def __init__(self, oracle: Oracle, penalties: dict[int, int]) -> None:
        self._oracle = oracle
        self._false = oracle.fresh()
        oracle.add([[-self._false]])
        self._bits = self._added_up(penalties)
        self._at_most: dict[int, int] = {}
        self._is_bold = False
        self.lower = 0

    def step(self, lower: int, upper: int) -> bool:
        """Ask for a better model, and return whether the oracle has found one.

        Calls alternate between asking for the middle of the two bounds, and for any improvement.
        """
        self._is_bold, self.lower = not self._is_bold, max(lower, self.lower)
        target = (self.lower + upper - 1) // 2 if self._is_bold else upper - 1
        has_model = self._oracle.allows([self.at_most(target)], _CONFLICTS)
        if has_model is False:
            self.lower = target + 1
        return bool(has_model)

    def at_most(self, bound: int) -> int:
        """A literal under which the sum is within the bound."""
        if bound not in self._at_most:
            switch = self._at_most[bound] = self._oracle.fresh()
            ones: list[int] = []
            for place in reversed(range(0 if bound >> len(self._bits) else len(self._bits))):
                if bound >> place & 1:
                    ones.append(-self._bits[place])
                else:
                    self._oracle.add([[-switch, -self._bits[place], *ones]])
        return self._at_most[bound]

    def _added_up(self, penalties: dict[int, int]) -> list[int]:
        """The bits of the sum, lowest first."""
        bits: list[int] = []
        column: deque[int] = deque()
        width = max(penalties.values()).bit_length()
        while column or len(bits) < width:
            column += (literal for literal, weight in penalties.items() if weight >> len(bits) & 1)
            carries: deque[int] = deque()
            while len(column) > 1:
                inputs = [column.popleft() if column else self._false for _ in range(3)]
                odd, carry = self._full_adder(*inputs)
                column.append(odd)
                carries.append(carry)
            bits.append(column[0] if column else self._false)
            column = carries
        return bits

    def _full_adder(self, a: int, b: int, c: int) -> tuple[int, int]:
        odd, carry = self._oracle.fresh(), self._oracle.fresh()
        signs = product((1, -1), repeat=3)
        self._oracle.add([i * a, j * b, k * c, -i * j * k * odd] for i, j, k in signs)
        pairs = product(((a, b), (a, c), (b, c)), (1, -1))
        self._oracle.add([sign * one, sign * other, -sign * carry] for (one, other), sign in pairs)
        return odd, carry
