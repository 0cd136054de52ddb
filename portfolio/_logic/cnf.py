"""Formulas as clauses. New variables are defined in both directions, so no model is doubled."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from operator import neg
from typing import NamedTuple

from portfolio._base.errors import BudgetExceeded
from portfolio._logic.algebra import Algebra
from portfolio._logic.clauses import Conjunction
from portfolio._logic.distribution import direct_clauses
from portfolio._logic.formula import AND, FALSE, LINEAR, TRUE, Formula, Gate, Term

_NATIVE_ROOM = 2**53


class Linear(NamedTuple):
    """A linear row: `low <= the sum of the coefficients whose literal is true <= high`."""

    coefficients: Sequence[int]
    """A positive whole number for each literal."""
    literals: Sequence[int]
    """The literals, as signed numbers."""
    low: int
    """The least that the sum may be."""
    high: int
    """The most that the sum may be."""
    only_if: int | None
    """The row must hold only while this literal is true. With None it must always hold."""


@dataclass(eq=False, repr=False)
class Encoder(Algebra[int]):
    """Collects clauses. Folding a formula returns a literal equal to it, or TRUE or FALSE."""

    linear_budget = 50_000

    variables: int
    check: Callable[[], None] = lambda: None
    longest_pairwise: int = 24
    """An at-most-one constraint on up to this many literals gets a clause for each pair."""
    native_linear: bool = False
    clauses: list[Sequence[int]] = field(default_factory=list)
    linear_constraints: list[Linear] = field(default_factory=list)
    terms: dict[int, Term] = field(default_factory=dict)
    """The conjunctions that literals were made for."""
    _defined: dict[tuple[object, ...], int] = field(default_factory=dict)
    _uppers: dict[Term | Formula, int] = field(default_factory=dict)

    def fresh(self) -> int:
        self.check()
        self.variables += 1
        return self.variables

    def add(self, literals: Iterable[int]) -> None:
        clause = dict.fromkeys(literals)
        clause.pop(FALSE, None)
        if TRUE not in clause and len(set(map(abs, clause))) == len(clause):
            self.clauses.append(tuple(clause))

    def require_all(self, source: Conjunction, definitions: Mapping[Formula, int]) -> None:
        self.clauses += source.clauses
        for rule in source.rules:
            for formula in rule.formula.conjuncts():
                self.check()
                self.require(formula)
        # Criteria repeat the same subformulas, so here shared gates beat distributing.
        for formula, variable in definitions.items():
            self._note_term(formula, variable)
            self._imply(formula, -variable)
            self._imply(~formula, variable)

    def require(self, formula: Formula) -> None:
        top = formula.gates[-1] if formula.gates else None
        if top and top.kind == LINEAR and formula.root > 0:
            self._require_linear(top, self.fold_inputs(formula.gates[:-1], top.inputs))
        elif (clauses := direct_clauses(formula)) is not None:
            self.clauses += clauses
        else:
            self._imply(formula, None)

    def upper_literal(self, formula: Formula) -> int:
        """A literal that the formula implies. A penalty does not need the converse."""
        if formula.is_literal:
            return formula.root
        term = formula.term  # a soft clause has one, and there may be millions of those
        literal = self._uppers.setdefault(term or formula, self.variables + 1)
        if literal > self.variables:
            self.fresh()
            if term:
                self.terms[literal] = term
                self.add([*map(neg, term), literal])
            else:
                self._note_term(formula, literal)
                self._imply(~formula, literal)
        return literal

    def literal(self, literal: int) -> int:
        return literal

    def negate(self, operand: int) -> int:
        return -operand

    def conjoin(self, operands: Sequence[int]) -> int:
        inputs = set(operands) - {TRUE}
        if FALSE in inputs or len(set(map(abs, inputs))) < len(inputs):
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        key = tuple(sorted(inputs))
        if key not in self._defined:
            gate = self._defined[key] = self.fresh()
            self.terms[gate] = key
            self.clauses += [(-gate, operand) for operand in key]
            self.clauses.append((gate, *(-operand for operand in key)))
        return self._defined[key]

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise or abs(condition) == TRUE:
            return otherwise if condition == FALSE else then
        if abs(then) == TRUE or abs(otherwise) == TRUE:
            if abs(then) == TRUE:
                condition, then, otherwise = -condition, otherwise, then
            if otherwise == FALSE:
                return self.conjoin([condition, then])
            return -self.conjoin([condition, -then])
        key = ("choice", condition, then, otherwise)
        if key not in self._defined:
            gate = self._defined[key] = self.fresh()
            for sign in (1, -1):
                self.add([-condition, -sign * then, sign * gate])
                self.add([condition, -sign * otherwise, sign * gate])
                self.add([-sign * then, -sign * otherwise, sign * gate])  # helps propagation
        return self._defined[key]

    def linear(self, gate: Gate, operands: Sequence[int]) -> int:
        if self._is_native(gate, operands):
            at_least = partial(self._native_at_least, gate, operands)
        else:
            with suppress(BudgetExceeded):
                return super().linear(gate, operands)
            at_least = partial(self._at_least, self._binary_sum(gate.coefficients, operands))
        return self.conjoin([at_least(gate.low), -at_least(gate.high + 1)])

    def pairwise(self, gate: Gate, operands: Sequence[int]) -> list[Sequence[int]]:
        """A short at-most-one or exactly-one as clauses. For any other gate the list is empty."""
        if gate.high != 1 or not sum(gate.coefficients) == len(operands) <= self.longest_pairwise:
            return []
        pairs = [(-one, -other) for one, other in combinations(operands, 2)]
        return [*pairs, operands] if gate.low else [*pairs]

    def _note_term(self, formula: Formula, literal: int) -> None:
        if term := formula.term or (~formula).term:
            self.terms[literal if formula.term else -literal] = term

    def _imply(self, formula: Formula, unless: int | None) -> None:
        """Require the formula or the literal `unless`, with no variable for the top gate."""
        escape = [unless] if unless else []
        top = formula.gates[-1]
        inputs = self.fold_inputs(formula.gates[:-1], top.inputs)
        if top.kind == LINEAR and formula.root > 0 and self._is_native(top, inputs):
            only_if = unless and -unless
            self.linear_constraints.append(Linear(top.coefficients, inputs, *top[3:], only_if))
            return
        if top.kind != AND:
            literal = self.apply(top, inputs)
            self.add([literal if formula.root > 0 else -literal, *escape])
            return
        for clause in [[i] for i in inputs] if formula.root > 0 else [[-i for i in inputs]]:
            self.add(clause + escape)

    def _native_at_least(self, gate: Gate, operands: Sequence[int], bound: int) -> int:
        total = sum(gate.coefficients)
        if not 0 < bound <= total:
            return FALSE if bound else TRUE
        reached = self.fresh()
        self.linear_constraints.append(Linear(gate.coefficients, operands, bound, total, reached))
        self.linear_constraints.append(Linear(gate.coefficients, operands, 0, bound - 1, -reached))
        return reached

    def _is_native(self, gate: Gate, operands: Sequence[int]) -> bool:
        fits = sum(gate.coefficients) < _NATIVE_ROOM
        return self.native_linear and fits and TRUE not in map(abs, operands)

    def _require_linear(self, gate: Gate, operands: list[int]) -> None:
        total = sum(gate.coefficients)
        if gate.low + gate.high > total:  # "nearly all are true" is "hardly any is false"
            gate = gate._replace(low=total - gate.high, high=total - gate.low)
            operands = [-operand for operand in operands]
        if self._is_native(gate, operands):
            self.linear_constraints.append(Linear(gate.coefficients, operands, *gate[3:], None))
        elif pairwise := self.pairwise(gate, operands):
            for clause in pairwise:
                self.add(clause)
        else:
            # Each side alone is monotone, which keeps its diagram narrow and propagates well.
            if gate.low > 0:
                self.add([self.linear(gate._replace(high=total), operands)])
            if gate.high < total:
                self.add([self.linear(gate._replace(low=0), operands)])

    def _binary_sum(self, coefficients: Sequence[int], operands: Sequence[int]) -> list[int]:
        """The bits of a weighted sum, lowest first, from a network of full adders."""
        bits: list[int] = []
        column: deque[int] = deque()
        while column or len(bits) < max(coefficients).bit_length():
            column += (x for c, x in zip(coefficients, operands, strict=True) if c >> len(bits) & 1)
            carries: deque[int] = deque()
            while len(column) > 1:
                a, b, c = column.popleft(), column.popleft(), column.popleft() if column else FALSE
                differ = self.choose(a, -b, b)
                column.append(self.choose(differ, -c, c))
                carries.append(self.choose(differ, c, a))
            bits.append(column[0] if column else FALSE)
            column = carries
        return bits

    def _at_least(self, bits: list[int], bound: int) -> int:
        reached = TRUE
        for place, bit in enumerate(bits):
            reached = (self.conjoin if bound >> place & 1 else self.disjoin)([bit, reached])
        return FALSE if bound >> len(bits) else reached
