"""A formula as a small tree that can be put in words, with negations only at its leaves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from portfolio.plugin import FIRST_GATE, TRUE, Formula, Gate, Review

from .ranges import stretches

_MOST_LEVELS, _MOST_GATES = 4, 500
"""Nobody could follow a larger formula in words."""


class Condition:
    parts: Sequence[Condition]

    @property
    def variables(self) -> set[int]:
        return set().union(*(part.variables for part in self.parts))

    @property
    def is_absence(self) -> bool:
        """Whether it says only that options are off. Its negation then reads as a cause."""
        return False

    def negated(self) -> Condition:
        return Arithmetic(frozenset(self.variables))


@dataclass(frozen=True)
class Has(Condition):
    variable: int
    is_on: bool

    @property
    def variables(self) -> set[int]:
        return {self.variable}

    @property
    def is_absence(self) -> bool:
        return not self.is_on

    def negated(self) -> Condition:
        return Has(self.variable, not self.is_on)


@dataclass(frozen=True)
class Within(Condition):
    """A number lies in a range, or outside it. An end that bounds nothing is None."""

    number: Any
    least: int | Decimal | None
    most: int | Decimal | None
    is_inside: bool = True
    opposite: Within | None = None

    def negated(self) -> Condition:
        return self.opposite or super().negated()

    @property
    def variables(self) -> set[int]:
        return set(self.number.bits)


@dataclass(frozen=True)
class Arithmetic(Condition):
    """Whatever has no plain words."""

    on: frozenset[int]

    @property
    def variables(self) -> set[int]:
        return set(self.on)


@dataclass(frozen=True)
class AllOf(Condition):
    parts: Sequence[Condition]

    @property
    def is_absence(self) -> bool:
        return all(part.is_absence for part in self.parts)

    def negated(self) -> Condition:
        return AnyOf([part.negated() for part in self.parts])


@dataclass(frozen=True)
class AnyOf(Condition):
    parts: Sequence[Condition]

    @property
    def is_absence(self) -> bool:
        return all(part.is_absence for part in self.parts)

    def negated(self) -> Condition:
        return AllOf([part.negated() for part in self.parts])


@dataclass(frozen=True)
class Same(Condition):
    """Both of two parts hold, or neither."""

    parts: Sequence[Condition]


@dataclass(frozen=True)
class Count(Condition):
    parts: Sequence[Condition]
    least: int | None
    most: int | None


class Conditions:
    def __init__(self, review: Review) -> None:
        self._review = review
        self._number_of = {bit: n for n in review.numbers.values() for bit in n.bits}

    def of(self, formula: Formula, relevant: set[int]) -> Condition:
        """What the formula implies. Conjuncts on no `relevant` variable are left out."""
        if len(formula.gates) > _MOST_GATES:
            return Arithmetic(frozenset(formula.variables))
        return _trimmed(self._under(formula, formula.root, _MOST_LEVELS), relevant)

    def _under(self, formula: Formula, reference: int, levels: int) -> Condition:
        is_positive, index = reference > 0, abs(reference)
        if index < TRUE and self._review.is_option(index):
            return Has(index, is_positive)
        part = formula.part(reference)
        vague = Arithmetic(frozenset(part.variables))
        if number := self._only_number(part):
            return _as_a_range(part, number) or vague
        if index < FIRST_GATE or not levels:
            return vague
        gate = formula.gates[index - FIRST_GATE]
        if gate.kind == "linear" and (
            set(gate.coefficients) != {1} or not vague.on.isdisjoint(self._number_of)
        ):
            return vague
        if gate.kind == "and":
            return self._joined(formula, gate, 1 if is_positive else -1, levels)
        if gate.kind == "xor":
            first, second = gate.inputs
            is_same = is_positive == ((first < 0) != (second < 0))
            parts = [self._under(formula, abs(i), levels - 1) for i in gate.inputs]
            return Same(parts) if is_same else Count(parts, 1, 1)
        return self._counted(formula, gate, is_positive, levels) or vague

    def _only_number(self, formula: Formula) -> Any:
        """The number whose bits are all its variables, or None."""
        numbers = {self._number_of.get(variable) for variable in formula.variables}
        return numbers.pop() if len(numbers) == 1 else None

    def _joined(self, formula: Formula, gate: Gate, sign: int, levels: int) -> Condition:
        """A conjunction, or its negation. The inputs on one number are one condition."""
        kind, by_number = AllOf if sign > 0 else AnyOf, defaultdict[Any, list[int]](list)
        for reference in gate.inputs:
            by_number[self._only_number(formula.part(reference))].append(reference)
        parts = [self._under(formula, sign * i, levels - 1) for i in by_number.pop(None, ())]
        root = sign * (FIRST_GATE + len(formula.gates))
        for inputs in by_number.values():
            together = Formula((*formula.gates, Gate("and", tuple(inputs))), root)
            parts.append(self._under(together, root, 0))
        return kind([p for part in parts for p in (part.parts if type(part) is kind else [part])])

    def _counted(
        self, formula: Formula, gate: Gate, is_positive: bool, levels: int
    ) -> Condition | None:
        inputs, least, most, size = gate.inputs, gate.low, gate.high, len(gate.inputs)
        if not is_positive:
            if least > 0 and most < size:
                return None
            least, most = (0, least - 1) if least else (most + 1, size)
        if all(reference < 0 for reference in inputs):
            inputs, least, most = tuple(-i for i in inputs), size - most, size - least
        parts = [self._under(formula, reference, levels - 1) for reference in inputs]
        if (least, most) == (1, size):
            return AnyOf(parts)
        return Count(parts, least or None, most if most < size else None)


def _trimmed(condition: Condition, relevant: set[int]) -> Condition:
    if not isinstance(condition, AllOf | AnyOf):
        return condition
    parts = [_trimmed(part, relevant) for part in condition.parts]
    parts.sort(key=lambda part: min(part.variables, default=0))
    if isinstance(condition, AllOf):
        parts = [part for part in parts if part.variables & relevant] or parts
    return parts[0] if len(parts) == 1 else replace(condition, parts=parts)


def _as_a_range(formula: Formula, number: Any) -> Condition | None:
    """For a formula on the bits of one number, if it holds in one range or outside one."""
    at = number.value_at
    match stretches(formula, number.bits, number.last):
        case [(_, True)]:
            return Within(number, at(0), at(number.last))
        case [_, (start, holds_second)]:
            sides = Within(number, None, at(start - 1)), Within(number, at(start), None)
        case [_, (start, holds_second), (end, _)]:
            inside = Within(number, at(start), at(end - 1))
            sides = replace(inside, is_inside=False), inside
        case _:
            return None
    return replace(sides[holds_second], opposite=sides[not holds_second])
