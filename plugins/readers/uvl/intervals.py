"""Interval arithmetic. It is exact: the only floats are the two infinities."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf

End = int | Fraction | float
_MOST_BITS = 20_000  # past which a product counts as unknown, so that it cannot grow for ever


@dataclass(frozen=True, slots=True)
class Interval:
    """Both ends count. `&` intersects, and `|` gives the least interval around both.

    Arithmetic takes no empty interval.
    """

    low: End
    high: End

    @property
    def is_bounded(self) -> bool:
        return self.low > -inf and self.high < inf

    @property
    def has_zero(self) -> bool:
        return self.low <= 0 <= self.high

    def __and__(self, other: Interval) -> Interval:
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Interval(low, high) if low <= high else EMPTY

    def __or__(self, other: Interval) -> Interval:
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __add__(self, other: Interval) -> Interval:
        return Interval(_plus(self.low, other.low), _plus(self.high, other.high))

    def __mul__(self, other: Interval) -> Interval:
        ends = [_times(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return ALL if any(map(_is_too_long, ends)) else Interval(min(ends), max(ends))

    def reciprocal(self) -> Interval:
        if self.has_zero:
            return ALL
        low, high = (0 if is_infinite(end) else 1 / Fraction(end) for end in (self.high, self.low))
        return Interval(low, high)


ALL, EMPTY, ZERO, ONE = Interval(-inf, inf), Interval(inf, -inf), Interval(0, 0), Interval(1, 1)


def is_infinite(end: End) -> bool:
    return isinstance(end, float)


def _plus(one: End, other: End) -> End:
    """Python would turn the finite one into a float, which may overflow."""
    return one if is_infinite(one) else other if is_infinite(other) else one + other


def _times(one: End, other: End) -> End:
    if not one or not other:
        return 0
    if is_infinite(one) or is_infinite(other):
        return inf if (one > 0) == (other > 0) else -inf
    return one * other


def _is_too_long(end: End) -> bool:
    return not is_infinite(end) and max(map(int.bit_length, end.as_integer_ratio())) > _MOST_BITS
