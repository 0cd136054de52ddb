"""Formulas as flat lists of gates, so that nothing recurses on their depth.

A *reference* is a signed integer whose sign negates. Below TRUE it is a variable, as in DIMACS;
TRUE is the constant; from FIRST_GATE on it is a gate, which refers to earlier gates alone.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from portfolio._base.arrays import Truths

TRUE = 1 << 30
FALSE = -TRUE
FIRST_GATE = TRUE + 1

AND, XOR, LINEAR = "and", "xor", "linear"

Term = tuple[int, ...]
"""A conjunction of literals."""


class Gate(NamedTuple):
    """A conjunction, an exclusive or of two inputs, or `low <= sum of coefficients <= high`.

    A disjunction is the negated conjunction of its negated inputs. Coefficients are positive.
    """

    kind: str
    inputs: tuple[int, ...]
    coefficients: tuple[int, ...] = ()
    low: int = 0
    high: int = 0


@dataclass(frozen=True, slots=True)
class Formula:
    """A Boolean formula. Variables are numbered from 1, and a literal is a signed number.

    `~formula` is its negation.
    """

    gates: tuple[Gate, ...]
    """Its gates, each after those that it refers to. A literal or a constant has none."""
    root: int

    @staticmethod
    def of_term(literals: Iterable[int]) -> "Formula":
        """The conjunction of the literals."""
        inputs = tuple(sorted(set(literals)))
        if len(inputs) < 2:
            return Formula((), inputs[0] if inputs else TRUE)
        return Formula((Gate(AND, inputs),), FIRST_GATE)

    def __invert__(self) -> "Formula":
        return Formula(self.gates, -self.root)

    def __reduce__(self) -> tuple[object, ...]:
        # Plain tuples are pickled several times as fast as a data class of named ones.
        return _rebuilt, (tuple(map(tuple, self.gates)), self.root)

    @property
    def is_literal(self) -> bool:
        """Whether this is a literal or a constant."""
        return not self.gates

    @property
    def term(self) -> tuple[int, ...] | None:
        """The literals, if this is a literal or a conjunction of literals, and else None.

        The constant true gives an empty tuple, and the constant false gives None.
        """
        if not self.gates:
            return None if self.root == FALSE else () if self.root == TRUE else (self.root,)
        if len(self.gates) == 1 and self.root > 0 and self.gates[0].kind == AND:
            return self.gates[0].inputs
        return None

    @property
    def variables(self) -> set[int]:
        """The variables that occur in it."""
        return variables_of([self])

    @property
    def is_positive(self) -> bool:
        """Whether no literal is negative once all negations are pushed down to the variables."""
        if not self.gates:
            return not FALSE < self.root < 0
        seen = {self.root}
        for index in reversed(range(len(self.gates))):
            gate = self.gates[index]
            for sign in (1, -1):
                if sign * (FIRST_GATE + index) not in seen:
                    continue
                if gate.kind != LINEAR or gate.low > 0:
                    seen.update(sign * reference for reference in gate.inputs)
                if gate.kind == XOR or (gate.kind == LINEAR and gate.high < sum(gate.coefficients)):
                    seen.update(-sign * reference for reference in gate.inputs)
        return not any(FALSE < reference < 0 for reference in seen)

    def holds(self, model: Sequence[object] | Truths) -> bool:
        """The truth value where variable `v` is `model[v - 1]`."""
        truths = [True]

        def value(reference: int) -> bool:
            index = abs(reference)
            truth = model[index - 1] if index < TRUE else truths[index - TRUE]
            return bool(truth) == (reference > 0)

        for kind, inputs, coefficients, low, high in self.gates:
            if kind == AND:
                truths.append(all(map(value, inputs)))
            elif kind == XOR:
                truths.append(value(inputs[0]) != value(inputs[1]))
            else:
                pairs = zip(coefficients, inputs, strict=True)
                truths.append(low <= sum(c for c, reference in pairs if value(reference)) <= high)
        return value(self.root)

    def part(self, root: int) -> "Formula":
        """The subformula under one reference."""
        pending, reached = [abs(root)], set()
        while pending:
            reference = pending.pop()
            if reference >= FIRST_GATE and reference not in reached:
                reached.add(reference)
                pending.extend(map(abs, self.gates[reference - FIRST_GATE].inputs))
        kept = sorted(reached)
        moved = {old: FIRST_GATE + index for index, old in enumerate(kept)}
        moved |= {-old: -new for old, new in moved.items()}
        gates = (self.gates[old - FIRST_GATE] for old in kept)
        return Formula(
            tuple(g._replace(inputs=tuple(moved.get(i, i) for i in g.inputs)) for g in gates),
            moved.get(root, root),
        )

    def conjuncts(self) -> list["Formula"]:
        """The parts of a conjunction, unless they share so much that copies would be large."""
        if self.root < FIRST_GATE or self.gates[-1].kind != AND:
            return [self]
        parts, allowance = [], 4 * len(self.gates)
        for reference in self.gates[-1].inputs:
            parts.append(self.part(reference))
            allowance -= len(parts[-1].gates)
            if allowance < 0:
                return [self]
        return parts


def _rebuilt(gates: Iterable[Iterable[object]], root: int) -> Formula:
    return Formula(tuple(map(Gate._make, gates)), root)


PlainFormula = int | Term | Formula


def in_plain_form(formulas: Iterable[Formula]) -> list[PlainFormula]:
    """Literals as numbers and terms as tuples, which are far quicker to pickle in bulk."""
    return [(formula.term or formula) if formula.gates else formula.root for formula in formulas]


def from_plain_form(formulas: Iterable[PlainFormula]) -> tuple[Formula, ...]:
    def whole(plain: PlainFormula) -> Formula:
        if isinstance(plain, tuple):
            return Formula((Gate(AND, plain),), FIRST_GATE)
        return Formula((), plain) if isinstance(plain, int) else plain

    return tuple(map(whole, formulas))


def variables_of(formulas: Iterable[Formula]) -> set[int]:
    references: set[int] = set()
    for formula in formulas:
        references.add(formula.root)
        for gate in formula.gates:
            references.update(gate.inputs)
    return {variable for variable in map(abs, references) if variable < TRUE}


def combined(gate: Gate, operands: Sequence[Formula]) -> Formula:
    """The gate applied to whole formulas, none of them constant. Its own inputs are ignored."""
    gates: list[Gate] = []
    roots = []
    for operand in operands:
        offset = len(gates)
        gates += [
            inner._replace(inputs=tuple(_shifted(i, offset) for i in inner.inputs))
            for inner in operand.gates
        ]
        roots.append(_shifted(operand.root, offset))
    return Formula((*gates, gate._replace(inputs=tuple(roots))), FIRST_GATE + len(gates))


def _shifted(reference: int, offset: int) -> int:
    if abs(reference) < FIRST_GATE:
        return reference
    return reference + offset if reference > 0 else reference - offset
