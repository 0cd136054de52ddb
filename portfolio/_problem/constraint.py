"""A constraint whose language has been verified."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from portfolio._base.errors import NOWHERE, Place
from portfolio._kernel import checks
from portfolio._kernel.layout import Program
from portfolio._kernel.linear_bases import linear
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.smoothing import smoothed
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import Conjunction, Model, Rule
from portfolio._logic.formula import TRUE, XOR, Formula, Gate, combined
from portfolio._logic.sums import Bound, Sum
from portfolio._problem.clause_checker import ClauseChecker
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.recognition import clauses_of


@dataclass(frozen=True, eq=False)
class Constraint:
    """What every model must satisfy."""

    variables: int
    """How many there are: the user's, then those of `definitions`."""
    language: str
    """The language that it is known to be in, such as `cnf` or `d-dnnf`."""
    source: Conjunction | None
    """What was written: `clauses`, and `rules` that each have a `formula`. None for a circuit."""
    circuit: Circuit | None = None
    """A decomposable circuit, in the subsets of DNNF."""
    order: tuple[int, ...] | None = None
    """The order of the variables, for an OBDD."""
    vtree: Vtree | None = None
    """The vtree, for a structured circuit."""
    definitions: Mapping[Formula, int] = field(default_factory=dict)
    """The criteria that were compiled in, each with the variable that equals it."""
    shared: str | None = None
    """The name of a variable that keeps the constraint from being decomposable."""
    numbers: tuple[tuple[int, ...], ...] = ()
    """The variables of each number, the lowest bit first. They count the steps from its low end.

    The rules and the weights say all that there is to know. This only lets an engine be quicker.
    """

    def why_not_dnnf(self) -> str:
        """Words for a backend that needs a circuit, where there is none."""
        cause = f"the constraint is in {self.language}"
        if self.shared:
            cause = f"two parts of a conjunction share the variable `{self.shared}`"
        return f"it needs a decomposable circuit, but {cause}"

    def is_in(self, language: str) -> bool:
        """Whether it is in this language, or in a subset of it."""
        return is_within(self.language, language)

    @cached_property
    def size(self) -> int:
        """The arcs of the circuit, or else the literals of the source."""
        return self.circuit.size if self.circuit else self.conjunction.size

    @cached_property
    def conjunction(self) -> Conjunction:
        """The constraint in any language as a conjunction, whose `formulas()` lists the parts."""
        if self.source is None:
            assert self.circuit is not None
            return Conjunction(rules=(as_a_rule(self.circuit, NOWHERE),))
        defining = (
            Rule(~combined(Gate(XOR, ()), [Formula((), variable), formula]), "", NOWHERE)
            for formula, variable in self.definitions.items()
        )
        return Conjunction(self.source.clauses, (*self.source.rules, *defining), self.source.file)

    @property
    def written(self) -> Conjunction:
        """The same without the rules for `definitions`."""
        return self.source or self.conjunction

    def bound_of(self, formula: Formula) -> Bound:
        """The formula as a bound on a sum, in which a compiled criterion is its variable."""
        bound = Bound.of(formula, self.variables)
        if not self.definitions or not bound.sum.bundles:
            return bound
        defined = self.definitions
        terms = [
            (Formula((), literal) if (literal := defined.get(f) or -defined.get(~f, 0)) else f, w)
            for f, w in bound.sum.terms()
        ]
        constant = Formula((), TRUE), bound.sum.constant
        return bound._replace(sum=Sum.of([*terms, constant], self.variables))

    def clauses(self) -> list[list[int]]:
        """The clauses of a constraint that is in `cnf`."""
        return clauses_of(self.conjunction)

    @cached_property
    def program(self) -> Program:
        assert self.circuit is not None
        return Program(self.circuit, self.variables)

    @cached_property
    def smooth_program(self) -> Program:
        assert self.circuit is not None
        if checks.is_smooth(self.program):
            return self.program
        return Program(smoothed(self.circuit, self.variables), self.variables)

    def holds(self, model: Model | Sequence[bool]) -> bool:
        """Whether the model, a truth value for each variable, satisfies it."""
        model = np.ascontiguousarray(model, np.bool_)
        if len(model) < self.variables:  # the kernel checks no index
            raise IndexError(f"a model has {self.variables} truth values, not {len(model)}")
        if self.source is not None:
            rules = self.conjunction.rules
            truths = model.tolist() if rules else []
            return self._checker.all_hold(model) and all(r.formula.holds(truths) for r in rules)
        literals = np.arange(1, self.variables + 1, dtype=np.int32)
        literals[~model] *= -1
        return self.is_consistent_with(literals.tobytes())

    @cached_property
    def _checker(self) -> ClauseChecker:
        return ClauseChecker(self.conjunction.clauses)

    def is_consistent_with(self, packed_literals: bytes) -> bool:
        """Whether the circuit has a model with these 32-bit literals."""
        zeros = np.zeros(self.variables, np.int64)
        return linear.minimize(self.program, zeros, packed_literals, 1) is not None

    def __getstate__(self) -> dict[str, object]:
        # What is cached is quicker to rebuild than to send, and some of it is native memory.
        return {item.name: getattr(self, item.name) for item in fields(self)}


def as_a_rule(circuit: Circuit, place: Place) -> Rule:
    return Rule(circuit.formula(), "the circuit", place, is_structural=True)
