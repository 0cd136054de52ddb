"""The parts of a model as clauses, each part apart, so that any of them can be left out."""

from collections.abc import Iterable, Sequence
from itertools import chain
from weakref import WeakKeyDictionary

from portfolio.plugin import FormulaEncoder, Review, Rule, Run

Clause = Sequence[int]


class Parts:
    """The parts are numbered from 0: first the plain clauses, and then the rules."""

    def __init__(
        self, review: Review, clauses: Sequence[Clause], rules: Sequence[Rule], run: Run
    ) -> None:
        encoder = FormulaEncoder(review.variables, run.check)
        self.rules, self.first_rule = rules, len(clauses)
        self.clauses = [[clause] for clause in clauses]
        self.clauses += [encoder.clauses(rule.formula) for rule in rules]
        defining = [encoder.clauses(rule.formula) for rule in review.rules if rule.is_definition]
        self.definitions = [*chain.from_iterable(defining), *encoder.take_definitions()]
        """The clauses that give hidden variables their values. They belong to no part."""
        self.variables = encoder.variables

    def __len__(self) -> int:
        return len(self.clauses)

    def clauses_of(self, parts: Iterable[int]) -> list[Clause]:
        """With the definitions."""
        return [*self.definitions, *chain.from_iterable(map(self.clauses.__getitem__, parts))]

    def rule(self, part: int, review: Review) -> Rule:
        is_a_clause = part < self.first_rule
        return review.clause_as_a_rule(part) if is_a_clause else self.rules[part - self.first_rule]


_known = WeakKeyDictionary[Review, Parts]()


def parts_of(review: Review, run: Run) -> Parts:
    """The whole model, with its assumptions and limits last. All kinds share one encoding."""
    if review not in _known:
        rules = [rule for rule in review.rules if not rule.is_definition] + review.conditions
        _known[review] = Parts(review, review.clauses, rules, run)
    return _known[review]
