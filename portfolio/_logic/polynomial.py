"""Exact arithmetic on literals and named amounts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction

from portfolio._base import caps
from portfolio._base.errors import PortfolioError
from portfolio._base.numbers import Number
from portfolio._logic.formula import FALSE, TRUE, Term

Rational = int | Fraction
Monomial = tuple[Term, tuple[str, ...]]
"""A product of literals, each of which counts as 1 or 0, and of names. Both are sorted."""
ONE: Monomial = ((), ())
_MOST_BITS = 8 * caps.DIGITS  # more than any number within the cap on digits has


class Polynomial:
    """An arithmetic expression. It takes `+`, `-` and `*`, with others or with exact numbers.

    A Draft makes them: see `declare_number` and `indicator`.

    >>> from portfolio import plugin
    >>> (plugin.Polynomial.of(2) * 3 - 1).constant
    5
    """

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Monomial, Rational]) -> None:
        """Not public. No coefficient may be zero."""
        self.terms = terms

    @staticmethod
    def of(amount: Polynomial | Number | Fraction) -> Polynomial:
        """A constant. A Polynomial is returned as it is."""
        if isinstance(amount, Polynomial):
            return amount
        if not isinstance(amount, int | Decimal | Fraction):
            raise TypeError(f"expected an exact number, not {type(amount).__name__}")
        value = amount if isinstance(amount, int) else Fraction(amount)
        return Polynomial({ONE: value} if value else {})

    @property
    def constant(self) -> Rational | None:
        """Its value as an `int` or a `Fraction`, or None if that depends on the model."""
        return self.terms.get(ONE, 0) if self.terms.keys() <= {ONE} else None

    def __add__(self, other: Polynomial | Number | Fraction) -> Polynomial:
        return total([self, Polynomial.of(other)])

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -value for monomial, value in self.terms.items()})

    def __sub__(self, other: Polynomial | Number | Fraction) -> Polynomial:
        return self + -Polynomial.of(other)

    def __rsub__(self, other: Number | Fraction) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | Number | Fraction) -> Polynomial:
        factor = Polynomial.of(other)
        caps.check_product_size(len(self.terms), len(factor.terms))
        terms: dict[Monomial, Rational] = {}
        for one, first in self.terms.items():
            for two, second in factor.terms.items():
                if (monomial := _product(one, two)) is not None:
                    terms[monomial] = terms.get(monomial, 0) + first * second
        if any(_bits(value) > _MOST_BITS for value in terms.values()):
            raise PortfolioError(f"the product has more digits than the cap of {caps.DIGITS:,}")
        return _without_zeros(terms)

    __radd__, __rmul__ = __add__, __mul__


def named(name: str) -> Polynomial:
    return Polynomial({((), (name,)): 1})


def conjoined(literals: Iterable[int]) -> Polynomial:
    """1 where all the literals hold, and else 0. They may be constants."""
    distinct = set(literals) - {TRUE}
    if FALSE in distinct or len(set(map(abs, distinct))) < len(distinct):
        return Polynomial({})
    return Polynomial({(tuple(sorted(distinct)), ()): 1})


def total(parts: Iterable[Polynomial]) -> Polynomial:
    terms: dict[Monomial, Rational] = {}
    for part in parts:
        for monomial, value in part.terms.items():
            terms[monomial] = terms.get(monomial, 0) + value
    return _without_zeros(terms)


def factors_of(polynomial: Polynomial) -> set[int | str]:
    """The variables and the names in it."""
    found: set[int | str] = set()
    for literals, names in polynomial.terms:
        found.update(map(abs, literals), names)
    return found


def multiplied(one: Polynomial, other: Polynomial, expansion: caps.Expansion) -> Polynomial:
    """One term times one term is free, since that work grows only with the text."""
    caps.check_product_size(len(one.terms), len(other.terms))
    expansion.spend(max(len(one.terms) * len(other.terms) - 1, 0))
    return one * other


def substituted(
    polynomial: Polynomial, meaning: Callable[[int | str], Polynomial], expansion: caps.Expansion
) -> Polynomial:
    """With each literal and each name replaced by its meaning, and multiplied out."""
    parts = []
    for (literals, names), value in polynomial.terms.items():
        part = Polynomial.of(value)
        factors: tuple[int | str, ...] = (*literals, *names)
        for factor in factors:
            part = multiplied(part, meaning(factor), expansion)
        parts.append(part)
    return total(parts)


def lone_factors(polynomial: Polynomial) -> dict[int | str, Rational] | None:
    """The coefficient of each literal or name, without the constant. None if there is a product."""
    found: dict[int | str, Rational] = {}
    for (literals, names), value in polynomial.terms.items():
        if len(literals) + len(names) > 1:
            return None
        found |= dict.fromkeys(literals or names, value)
    return found


def _product(one: Monomial, other: Monomial) -> Monomial | None:
    """None where one has a literal and the other its negation."""
    if one == ONE or other == ONE:
        return other if one == ONE else one
    literals = {*one[0], *other[0]}
    if len(set(map(abs, literals))) < len(literals):
        return None
    return tuple(sorted(literals)), tuple(sorted(one[1] + other[1]))


def _bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _without_zeros(terms: dict[Monomial, Rational]) -> Polynomial:
    return Polynomial(terms if all(terms.values()) else {m: v for m, v in terms.items() if v})
