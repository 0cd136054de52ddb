"""The parts of a problem, once they have been checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from portfolio._logic.clauses import Rule
from portfolio._logic.sums import Sum
from portfolio._problem import big_rules
from portfolio._problem.constraint import Constraint
from portfolio._problem.limits import (
    Restriction,
    Wording,
    parsed_limit,
    restriction,
)
from portfolio._problem.measures import check_direction
from portfolio._problem.objective import Objective
from portfolio._problem.request import Request, Wish
from portfolio._problem.vocabulary import Vocabulary
from portfolio._reading.drafts import assembly
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import slips_in_rules, stray_criteria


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
    objective: Objective = field(default_factory=lambda: Objective((), (), ()))
    assumptions: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    target: str | None = None
    """The language that the constraint is to be compiled to before solving."""
    compilation: Compilation = field(default_factory=Compilation)
    measures: Mapping[str, Objective] = field(default_factory=dict)
    limits: tuple[tuple[Objective, Wording], ...] = ()
    rules: tuple[Rule, ...] = ()
    """The big linear rules, which `constraint` lacks. They are limits of every request."""
    wishes: tuple[Wish, ...] = ()

    @property
    def request(self) -> Request:
        rules = (big_rules.as_limit(rule, self.constraint.variables) for rule in self.rules)
        limits = (self.restriction(*limit) for limit in self.limits)
        return Request(self.objective, self.assumptions, (*rules, *limits), self.wishes)

    def whole(self) -> "ProblemSpec":
        """With the big rules in the constraint, for what cannot take them as limits."""
        if not self.rules:
            return self
        constraint = big_rules.rejoined(self.constraint, self.rules)
        return replace(self, constraint=constraint, rules=(), compilation=Compilation())

    def sum_of(self, measure: Objective) -> Sum:
        return measure.as_sum(self.constraint.definitions, self.constraint.variables)

    def restriction(self, measure: Objective, wording: Wording) -> Restriction:
        for relation, _ in wording.sides:
            for upwards in (False, True) if relation == "=" else (relation[0] == ">",):
                check_direction(wording.subject, measure, upwards, wording.place)
        return restriction(self.sum_of(measure), measure.places, wording)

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


def spec_from(draft: Draft, parent: ProblemSpec | None = None) -> ProblemSpec:
    """Check the draft as a whole. With a `parent`, the constraint is that one's."""
    draft.warnings += stray_criteria(draft, len(parent.vocabulary) if parent else 0)
    assumptions, objective = assembly.assumptions_of(draft), assembly.objective_of(draft)
    wishes, compilation = assembly.wishes_of(draft), Compilation()
    if parent is None:
        draft.warnings += slips_in_rules(draft)
        assembly.set_big_rules_aside(draft)
        constraint, target = assembly.constraint_of(draft)
    elif len(draft.vocabulary) == len(parent.vocabulary):
        constraint, target, compilation = parent.constraint, parent.target, parent.compilation
    else:
        constraint = replace(parent.constraint, variables=len(draft.vocabulary))
        target = parent.target
    warnings = tuple(draft.warnings)
    measures = draft.measures
    wordings = [parsed_limit(text, measures, place) for text, place in draft.limits]
    return ProblemSpec(
        draft.vocabulary,
        constraint,
        objective,
        assumptions,
        warnings,
        target,
        compilation,
        measures,
        tuple((measures[wording.subject], wording) for wording in wordings),
        parent.rules if parent else tuple(draft.big_rules),
        wishes,
    )
