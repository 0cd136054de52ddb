"""Giving CP-SAT whole numbers and their products, in place of bits and conjunctions of bits.

It then reasons on the bounds of the factors, which is far quicker. A sum is only rewritten where
its terms add up exactly to such products, so this needs no knowledge of how the sum was written.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from math import gcd, prod
from typing import Any, NamedTuple

_Bits = frozenset[int]
_Factors = tuple[int, ...]
"""A product of numbers, as their indices in order."""
_ROOM = 2**56
"""The most that a coefficient times the bound of any integer in its row may be.

Without its presolve, CP-SAT 9.15 proves false infeasibility once that product passes 2^63.
"""
_MOST_GROWTH = 50
"""A product with this many times more terms than a sum has cannot be a part of it."""
_FEW_VALUES = 64
"""Sums of numbers with fewer values are solved sooner on their bits."""


class Row(NamedTuple):
    """A sum over CP-SAT's variables, which are counted from 0."""

    variables: list[int]
    coefficients: list[int]
    constant: int


def row_of(weights: Collection[int], literals: Collection[int]) -> Row:
    coefficients: dict[int, int] = {}
    constant = 0
    for weight, literal in zip(weights, literals, strict=True):
        index = abs(literal) - 1
        coefficients[index] = coefficients.get(index, 0) + (weight if literal > 0 else -weight)
        constant += weight if literal < 0 else 0
    return Row(list(coefficients), list(coefficients.values()), constant)


def add_linear(
    model: Any,
    variables: list[int],
    coefficients: list[int],
    domain: list[int],
    only_if: Collection[int] = (),
) -> None:
    constraint = model.proto.constraints.add()
    constraint.linear.vars.extend(variables)
    constraint.linear.coeffs.extend(coefficients)
    constraint.linear.domain.extend(domain)
    constraint.enforcement_literal.extend([lit - 1 if lit > 0 else lit for lit in only_if])


class Integers:
    """The integer variables of one model. Each is made when a sum first needs it."""

    def __init__(self, model: Any, numbers: Sequence[Sequence[int]]) -> None:
        self.model, self._numbers = model, numbers
        self.terms: Mapping[int, tuple[int, ...]] = {}
        """The conjunction that each of some literals stands for."""
        self._number_of = {bit: at for at, bits in enumerate(numbers) for bit in bits}
        self.made: dict[object, int] = {}
        self.magnitudes: dict[int, int] = {}
        """The largest absolute value of each integer variable."""
        self._expansions: dict[_Factors, Counter[_Bits]] = {(): Counter([_Bits()])}

    def clone(self) -> "Integers":
        twin = copy(self)
        twin.model, twin.made = self.model.clone(), dict(self.made)
        twin.magnitudes = dict(self.magnitudes)
        return twin

    def row(self, weights: Collection[int], literals: Collection[int]) -> Row:
        """The sum, with its bits raised to numbers wherever that is possible."""
        if not self._numbers:
            return row_of(weights, literals)
        groups: dict[frozenset[int] | None, list[tuple[int, int]]] = defaultdict(list)
        for weight, literal in zip(weights, literals, strict=True):
            term = self._term(literal)[0]
            has_bits = not self._number_of.keys().isdisjoint(term)
            groups[_Bits(term - self._number_of.keys()) if has_bits else None].append(
                (weight, literal)
            )
        total, constant, largest = Counter[int](), 0, 1
        for condition, members in groups.items():
            row = None if condition is None else self._raised(condition, members)
            variables, coefficients, more = row or row_of(*zip(*members, strict=True))
            total.update(dict(zip(variables, coefficients, strict=True)))
            largest = max([largest, *(self.magnitudes[v] for v in variables if row)])
            constant += more
        if largest * max(map(abs, total.values()), default=0) > _ROOM:
            return row_of(weights, literals)
        return Row(list(total), list(total.values()), constant)

    def _term(self, literal: int) -> tuple[frozenset[int], int]:
        """The conjunction that the literal is, with 1, or that it is the negation of, with -1."""
        for sign in (1, -1):
            if sign * literal in self.terms:
                return frozenset(self.terms[sign * literal]), sign
        return frozenset([abs(literal)]), 1 if literal > 0 else -1

    def _raised(self, condition: frozenset[int], members: list[tuple[int, int]]) -> Row | None:
        """Terms that are each the condition and some bits, as the condition times products."""
        weights, constant = Counter[_Bits](), 0
        for weight, literal in members:
            term, sign = self._term(literal)
            weights[term - condition] += sign * weight
            constant += weight if sign < 0 else 0
        if not (products := self._as_products(weights)):
            return None
        unit = gcd(*products.values())
        reduced = tuple(sorted((factors, n // unit) for factors, n in products.items()))
        if not self._fits(reduced):
            return None
        if condition:
            return Row([self._conditional(condition, reduced)], [unit], constant)
        if max(map(self._most, products)) < _FEW_VALUES:
            return None
        return Row(list(map(self._product, products)), list(products.values()), constant)

    def _as_products(self, weights: Counter[_Bits]) -> dict[_Factors, int] | None:
        """The multiple of each product such that they add up to these terms, if there are such."""
        unexplained, products = weights.copy(), dict[_Factors, int]()
        for bits in sorted(weights, key=len, reverse=True):
            if unexplained[bits]:
                factors = tuple(sorted(self._number_of[bit] for bit in bits))
                size = prod(len(self._numbers[at]) for at in factors)
                if factors in products or size > _MOST_GROWTH * len(weights):
                    return None
                expansion = self._expansion(factors)
                products[factors] = multiple = unexplained[bits] // expansion[bits]
                unexplained.subtract({part: multiple * n for part, n in expansion.items()})
        return None if any(unexplained.values()) else products

    def _fits(self, products: tuple[tuple[_Factors, int], ...]) -> bool:
        """Whether the rows that define these products, and their sum, stay within `_ROOM`."""
        reach = sum(abs(weight) * self._most(factors) for factors, weight in products)
        highest_bit = max(self._most((at,)) for factors, _ in products for at in factors)
        return reach * max(highest_bit, *(abs(weight) for _, weight in products)) <= _ROOM

    def _expansion(self, factors: _Factors) -> Counter[_Bits]:
        """The product, as a weight for each conjunction of bits."""
        if factors not in self._expansions:
            expansion = Counter[_Bits]()
            for bits, weight in self._expansion(factors[:-1]).items():
                for place, bit in enumerate(self._numbers[factors[-1]]):
                    expansion[bits | {bit}] += weight << place
            self._expansions[factors] = expansion
        return self._expansions[factors]

    def _most(self, factors: _Factors) -> int:
        return prod((1 << len(self._numbers[at])) - 1 for at in factors)

    def _product(self, factors: _Factors) -> int:
        if factors not in self.made:
            variable = self._new(factors, 0, self._most(factors))
            if len(factors) == 1:
                bits = [bit - 1 for bit in self._numbers[factors[0]]]
                weights = [1 << place for place in range(len(bits))]
                add_linear(self.model, [*bits, variable], [*weights, -1], [0, 0])
            else:
                first, last = self._product(factors[:-1]), self._product(factors[-1:])
                of = self.model.get_int_var_from_proto_index
                self.model.add_multiplication_equality(of(variable), [of(first), of(last)])
        return self.made[factors]

    def _conditional(
        self, condition: frozenset[int], products: tuple[tuple[_Factors, int], ...]
    ) -> int:
        """A variable that is the sum of the products where the condition holds, and else 0."""
        if (key := (condition, products)) not in self.made:
            ends = [weight * self._most(factors) for factors, weight in products]
            least = sum(end for end in ends if end < 0)
            variable = self._new(key, least, sum(ends) - least)
            variables = [*(self._product(factors) for factors, _ in products), variable]
            weights = [*(weight for _, weight in products), -1]
            add_linear(self.model, variables, weights, [0, 0], sorted(condition))
            for literal in sorted(condition):
                add_linear(self.model, [variable], [1], [0, 0], [-literal])
        return self.made[key]

    def _new(self, key: object, least: int, most: int) -> int:
        self.made[key] = len(self.model.proto.variables)
        self.magnitudes[self.made[key]] = max(-least, most)
        self.model.proto.variables.add().domain.extend([least, most])
        return self.made[key]
