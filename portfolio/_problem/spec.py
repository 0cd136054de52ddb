"""The parts of a problem, once they have been checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from portfolio._base.errors import Place
from portfolio._logic.clauses import Rule
from portfolio._logic.sums import Sum
from portfolio._problem import big_rules
from portfolio._problem.catalogue.entries import Catalogue
from portfolio._problem.constraint import Constraint
from portfolio._problem.measures import with_numbers
from portfolio._problem.objective import NO_OBJECTIVE, Objective
from portfolio._problem.origins import Origins
from portfolio._problem.request import Request
from portfolio._problem.variables.vocabulary import Vocabulary


@dataclass
class Compilation:
    """What came of `compile = true`, kept for all the problems that share the constraint."""

    constraint: Constraint | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ProblemSpec:
    """The parts of a Problem, for the rest of the core."""

    vocabulary: Vocabulary
    constraint: Constraint
    request: Request = field(default=Request(NO_OBJECTIVE))
    """The problem's own request. Its first limits are the big rules."""
    conditions: Mapping[str, Sequence[tuple[Any, Place]]] = field(default_factory=dict)
    """The request's conditions as they were written, to be read again if the constraint changes."""
    warnings: tuple[str, ...] = ()
    target: str | None = None
    """The language that the constraint is to be compiled to before solving."""
    compilation: Compilation = field(default_factory=Compilation)
    measures: Mapping[str, Objective] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    """The big linear rules, which `constraint` lacks. They are limits of every request."""
    catalogue: Catalogue | None = None
    origins: Origins = field(default_factory=Origins)

    @property
    def objective(self) -> Objective:
        return self.request.objective.stated()

    @cached_property
    def totals(self) -> Mapping[str, Objective]:
        """All that can be optimised or limited by name: the measures, and then the numbers."""
        return with_numbers(self.measures, self.vocabulary)

    def whole(self) -> "ProblemSpec":
        """The same problem with the big rules in its constraint, for code that takes no limits."""
        if not self.rules:
            return self
        constraint = big_rules.rejoined(self.constraint, self.rules)
        request = self.request._replace(limits=self.request.limits[len(self.rules) :])
        return replace(
            self, constraint=constraint, request=request, rules=(), compilation=Compilation()
        )

    def sum_of(self, measure: Objective) -> Sum:
        return measure.as_sum(self.constraint.definitions, self.constraint.variables)

    @property
    def expected_constraint(self) -> Constraint:
        """The constraint in the language that it will have, though it may not be compiled yet."""
        if self.target is None:
            return self.constraint
        source = self.constraint.conjunction
        promised = replace(self.constraint, language=self.target, source=source, circuit=None)
        return self.compilation.constraint or promised

    def extendable_vocabulary(self) -> Vocabulary:
        return self.vocabulary if self.vocabulary.closed else self.vocabulary.copy()
