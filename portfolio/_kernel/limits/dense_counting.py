"""Counting under one limit whose sums lie close together.

A slot's table is one long integer, with a digit for each sum from its least one up. Adding two such
integers is an OR, and multiplying them is an AND.
"""

from collections.abc import Callable, Sequence
from math import gcd, inf

from portfolio._kernel.counting import count_models, of_literals
from portfolio._kernel.layout import Program

Operation = tuple[int, int, int, int]
"""A slot, whether it is an OR, and its two children."""

_MOST_TABLE_BITS = 4_000_000
_BITS_PER_STEP = 3_000


class DenseCount:
    """`ceilings` has for each slot the sum above which the limit cannot hold."""

    def __init__(
        self, smooth: Program, operations: list[Operation], amounts: list[int], ceilings: list[int]
    ) -> None:
        self._smooth, self._operations = smooth, operations
        unit, self._digit = gcd(*amounts) or 1, count_models(smooth, ()).bit_length() + 1
        self._ceilings = [ceiling // unit for ceiling in ceilings]
        least = self._least = [*(a // unit for a in amounts), *[0] * (smooth.variables + 1)]
        most = list(least)
        for slot, is_or, one, other in operations:
            least.append(min(least[one], least[other]) if is_or else least[one] + least[other])
            reached = max(most[one], most[other]) if is_or else most[one] + most[other]
            most.append(max(min(reached, self._ceilings[slot]), least[slot]))
        self._bits = [(high - low + 1) * self._digit for low, high in zip(least, most, strict=True)]
        is_too_wide = max(self._bits) > _MOST_TABLE_BITS
        self.steps = inf if is_too_wide else sum(map(self._steps, operations))
        """About how many microseconds `count` will take."""

    def count(self, assumptions: Sequence[int], spend: Callable[[int], None]) -> int:
        least, digit, tables = self._least, self._digit, of_literals(self._smooth, assumptions)
        last_use = {child: slot for slot, _, *children in self._operations for child in children}
        for operation in self._operations:
            slot, is_or, one, other = operation
            if is_or:
                shifts = ((child, (least[child] - least[slot]) * digit) for child in (one, other))
                table = sum(tables[c] << shift for c, shift in shifts if shift < self._bits[slot])
            else:
                table = tables[one] * tables[other]
            tables.append(table & ((1 << self._bits[slot]) - 1))
            for child in (child for child in (one, other) if last_use[child] == slot):
                tables[child] = 0
            spend(self._steps(operation))
        root = self._smooth.root
        kept = tables[root] if least[root] <= self._ceilings[root] else 0
        return kept % ((1 << digit) - 1)  # the sum of the digits, as in casting out nines

    def _steps(self, operation: Operation) -> int:
        """Python multiplies by Karatsuba's method, on limbs of 30 bits."""
        slot, is_or, one, other = operation
        factor = 1 if is_or else (min(self._bits[one], self._bits[other]) / 30 + 1) ** 0.585
        return 3 + int(factor * self._bits[slot] / _BITS_PER_STEP)
