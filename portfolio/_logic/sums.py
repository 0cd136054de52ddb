"""Weighted sums in whole numbers, and bounds on them."""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

from portfolio._base.wholes import Wholes, unguarded, wholes
from portfolio._logic.clauses import Model
from portfolio._logic.expression import between, formula_of
from portfolio._logic.formula import FALSE, LINEAR, TRUE, Formula, Gate, combined


class Sum(NamedTuple):
    """A weighted sum in whole numbers, such as a measure."""

    vector: Wholes
    """The weight of each variable being true, as a NumPy array of int64 or of Python's integers."""
    constant: int = 0
    """What every model pays."""
    bundles: tuple[tuple[Formula, int], ...] = ()
    """The formulas that are no literals, each with its weight."""

    @staticmethod
    def of(terms: Iterable[tuple[Formula, int]], variables: int) -> "Sum":
        vector, constant = [0] * variables, 0
        bundles: dict[Formula, int] = {}
        for formula, weight in terms:
            literal = formula.root
            if formula.gates:
                bundles[formula] = bundles.get(formula, 0) + weight
            elif abs(literal) < TRUE:
                vector[abs(literal) - 1] += weight if literal > 0 else -weight
            constant += weight if literal == TRUE or FALSE < literal < 0 else 0
        weighted = tuple(pair for pair in bundles.items() if pair[1])
        return Sum(unguarded(wholes(vector)), constant, weighted)

    def at(self, model: Model) -> int:
        """The sum in a model."""
        truths = model.tolist() if self.bundles else []
        paid = sum(weight for formula, weight in self.bundles if formula.holds(truths))
        return int(self.vector.dot(model[: len(self.vector)])) + self.constant + paid

    def negated(self) -> "Sum":
        bundles = tuple((formula, -weight) for formula, weight in self.bundles)
        return Sum(-self.vector, -self.constant, bundles)

    def terms(self) -> list[tuple[Formula, int]]:
        """Each formula that has a weight. The constant is not among them."""
        weights = self.vector.tolist()
        literals = compress(enumerate(weights, 1), weights)
        return [*((Formula((), variable), weight) for variable, weight in literals), *self.bundles]


class Bound(NamedTuple):
    """A limit on a Sum: `low <= sum <= high`."""

    sum: Sum
    """What is bounded."""
    low: int | None
    """The least that it may be, or None."""
    high: int | None
    """The most that it may be, or None."""

    @staticmethod
    def of(formula: Formula, variables: int) -> "Bound":
        """One of `task.limits` as a bound. A formula that is no weighted sum becomes one bundle."""
        top = formula.gates[-1] if formula.gates else None
        if top is None or top.kind != LINEAR or formula.root < 0:
            return Bound(Sum.of([(formula, 1)], variables), 1, None)
        parts = (Formula((), i) if abs(i) < TRUE else formula.part(i) for i in top.inputs)
        total = Sum.of(zip(parts, top.coefficients, strict=True), variables)
        return Bound(total, top.low or None, top.high if top.high < sum(top.coefficients) else None)

    def holds(self, model: Model) -> bool:
        """Whether a model keeps the limit."""
        total = self.sum.at(model)
        return (self.low is None or self.low <= total) and (self.high is None or total <= self.high)

    def formula(self) -> Formula:
        terms, constant = self.sum.terms(), self.sum.constant
        low, high = (None if side is None else side - constant for side in self[1:])
        # Each term is replaced by its number, so that `between` does all the simplifying.
        numbered = ((weight, number) for number, (_, weight) in enumerate(terms, 1))
        shape = formula_of(between(low, numbered, high))

        def operand(reference: int) -> Formula:
            formula = terms[abs(reference) - 1][0]
            return formula if reference > 0 else ~formula

        if not shape.gates:
            return shape if abs(shape.root) == TRUE else operand(shape.root)
        gate: Gate = shape.gates[-1]
        whole = combined(gate, list(map(operand, gate.inputs)))
        return whole if shape.root > 0 else ~whole
