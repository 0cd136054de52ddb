"""What the kernel keeps of a circuit on numbers, to answer for a measure without a whole pass."""

from collections.abc import Callable
from typing import Any

from portfolio._kernel.linear_bases import linear
from portfolio._kernel.linear_bases.completions import Completer, Prices
from portfolio._kernel.linear_bases.linear import NO_MODEL
from portfolio._logic.clauses import packed
from portfolio._problem.constraint import Constraint
from portfolio._problem.objective import Objective
from portfolio._problem.request import Weights

_FEWEST_SLOTS = 3_000
"""Below this, a whole pass takes only microseconds."""
_MOST_KEPT_SLOTS = 16_000_000


class Completions:
    """Threads may share it."""

    def __init__(self, constraint: Constraint) -> None:
        self._program = constraint.program
        self._assumable = constraint.variables - len(constraint.definitions)
        bits = {bit for number in constraint.numbers for bit in number}
        self._wanted = packed(v for v in range(1, self._assumable + 1) if v not in bits)
        self._prices: dict[tuple[int, int], tuple[Weights, Prices]] = {}
        self._idle: list[Completer] = []

    @staticmethod
    def suit(constraint: Constraint) -> bool:
        is_large = constraint.numbers and constraint.program.slots >= _FEWEST_SLOTS
        return bool(is_large) and constraint.smooth_program is constraint.program

    @staticmethod
    def remember(weights: Weights) -> bool:
        """Only the weights of a measure, without wishes, come again as the very same array."""
        return type(weights.given) is Objective and weights.span is None

    def best(self, weights: Weights, assumptions: bytes, incumbent: int | None) -> Any:
        """As `linear.minimize`."""
        try:
            return self._search(Completer.best, weights, assumptions, incumbent)
        except TimeoutError:
            return linear.minimize(self._program, weights.vector, assumptions, weights.sign)

    def what_ifs(self, weights: Weights, assumptions: bytes) -> Any:
        """As `linear.what_ifs`, except for the bits of numbers and for compiled criteria."""
        try:
            return self._search(Completer.what_ifs, weights, assumptions, self._wanted, NO_MODEL)
        except TimeoutError:
            return linear.what_ifs(self._program, weights.vector, assumptions, weights.sign)

    def _search(self, method: Callable[..., Any], weights: Weights, *arguments: object) -> Any:
        _, prices = self._prices.get((id(weights.vector), weights.sign)) or self._priced(weights)
        try:
            completer = self._idle.pop()
        except IndexError:
            completer = Completer(self._program)
        try:
            return method(completer, prices, *arguments)
        finally:
            self._idle.append(completer)

    def _priced(self, weights: Weights) -> tuple[Weights, Prices]:
        """The entry holds on to the weights, so that no other array can get their `id`."""
        if len(self._prices) * self._program.slots > _MOST_KEPT_SLOTS or len(self._prices) > 100:
            self._prices.clear()
        entry = weights, Prices(self._program, weights.vector, weights.sign, self._assumable)
        self._prices[id(weights.vector), weights.sign] = entry
        return entry
