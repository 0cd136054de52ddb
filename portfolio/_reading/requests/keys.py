"""What the names and formulas in a query stand for, remembered from one query to the next."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from portfolio._base import caps, expect
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._kernel.linear_bases.folding import Folding, Names
from portfolio._kernel.nonlinear_bases.goals import best_case_terms
from portfolio._logic.distribution import disjoint_terms
from portfolio._logic.formula import FALSE, TRUE, Formula, Term
from portfolio._problem.limits import MOST_CASES, Restriction, Wording
from portfolio._problem.objective import Criterion
from portfolio._problem.request import AssumedComparison, Bundle
from portfolio._problem.spec import ProblemSpec
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._reading.arithmetic.lowering import Lowering
from portfolio._reading.arithmetic.scope import Scope, query_terms
from portfolio._reading.syntax.lookup import formula_in

_REMEMBERED, _REMEMBERED_CONDITIONS, _REMEMBERED_TERMS = 10_000, 2_000, 2_000
_MOST_REMEMBERED_GATES = 300
_ASSUME = Place(key="assume")


class Condition(NamedTuple):
    """An assumption or a wish."""

    formula: Formula
    literals: Term
    comparison: AssumedComparison | None = None


class Keys:
    def __init__(self, spec: ProblemSpec) -> None:
        self._constraint, self._vocabulary = spec.constraint, spec.vocabulary
        self._measures = dict(spec.measures)
        self._most_terms = query_terms(spec.measures.values())
        self._literals = dict(self._vocabulary.by_name)
        for text, formula in self._vocabulary.compiled.items():
            self._literals[text] = self._constraint.definitions[formula]
        self.names = Names(self._literals)
        self._assumable = dict(self._vocabulary.by_name)
        self._bundles: dict[str, Bundle] = {}
        self._conditions: dict[str, Condition] = {}

    def assumptions(self, assume: Iterable[str]) -> tuple[Term, tuple[AssumedComparison, ...]]:
        """The literals, and those of the assumptions that compare amounts."""
        literals: list[int] = []
        expansion = None
        comparisons: tuple[AssumedComparison, ...] = ()
        for text in assume if type(assume) in (list, tuple) else expect.texts(assume, _ASSUME):
            if known := isinstance(text, str) and self._assumable.get(text):
                literals.append(known)
                continue
            expansion = expansion or self.expansion()
            _, term, comparison = self.condition(expect.text(text, _ASSUME), _ASSUME, expansion)
            literals += term
            if comparison:
                comparisons += (comparison,)
        return tuple(dict.fromkeys(literals) if len(literals) > 1 else literals), comparisons

    def expansion(self) -> caps.Expansion:
        """The cap on the arithmetic of one list of assumptions, wishes or weights."""
        return caps.Expansion(self._most_terms)

    def condition(self, text: str, place: Place, expansion: caps.Expansion) -> Condition:
        if known := self._assumable.get(text):
            return Condition(Formula((), known), (known,))
        if (found := self._conditions.get(text)) is None:
            found = self._read(text, place, Scope(self._vocabulary, self._measures, expansion))
            if len(found.literals) == 1 and not found.comparison:
                self._remember(self._assumable, text, found.literals[0])
            elif len(found.formula.gates) <= _MOST_REMEMBERED_GATES:
                if len(self._conditions) >= _REMEMBERED_CONDITIONS:
                    self._conditions.clear()
                self._conditions[text] = found
        return found

    def _read(self, text: str, place: Place, scope: Scope) -> Condition:
        hidden, known = self._vocabulary.hidden, self._vocabulary.compiled.get(text.strip())
        is_plain_term = bool(known and known.term and hidden.isdisjoint(known.variables))
        formula = formula_in(scope, text, place, recalls=is_plain_term)
        cause: tuple[DeclaredNumber, ...] = ()
        if scope.conditions:
            lowering = Lowering(scope, checks_values=False)
            formula, cause = lowering.formula(formula), lowering.numbers_that_settle_comparisons()
        if scope.has_compared and (hidden or formula.term is None):
            comparison = self._comparison(text.strip(), formula, cause)
            return Condition(formula, comparison.literals, comparison)
        if formula.term is None:
            kind = "wish" if (place.key or "").endswith("prefer") else "assumption"
            raise PortfolioError(
                f"the {kind} {excerpt(text)} is not a literal such as `A` or `!A`, nor a "
                "comparison; put other formulas in the constraint",
                place,
            )
        return Condition(formula, formula.term)

    def _comparison(
        self, text: str, formula: Formula, cause: tuple[DeclaredNumber, ...]
    ) -> AssumedComparison:
        """Unless it is a conjunction of literals, it becomes limits."""
        if (term := formula.term) is not None:
            return AssumedComparison(text, term, (), None)
        parts, wording = formula.conjuncts(), Wording(text, (), is_assumption=True)
        literals = [literal for part in parts for literal in part.term or ()]
        parts = [part for part in parts if part.term is None]
        parts += [Formula.of_term(literals)] if literals else []
        bound_of = self._constraint.bound_of
        limits = (
            Restriction(bound_of(p), 0, wording, disjoint_terms(p, MOST_CASES)) for p in parts
        )
        return AssumedComparison(text, (), tuple(limits), cause if formula.root == FALSE else None)

    def with_bundles(self, base: Any, folding: Folding) -> tuple[Folding, list[tuple[Bundle, int]]]:
        """Read the keys that the folding did not know. Raises KeyError unless they are terms."""
        if new := [key for key, _ in folding.others if key not in self._bundles]:
            if len(self._bundles) > _REMEMBERED_TERMS + 2 * len(folding.others):
                self._bundles.clear()
                new = [key for key, _ in folding.others]
            for key in new:
                self._learn(key)
            if any(key in self._literals for key in new):
                folding = Folding(base, self.names, self._constraint.variables)
        return folding, [(self._bundles[key], weight) for key, weight in folding.others]

    def _learn(self, key: object) -> None:
        """Remember a literal or a term. Raises KeyError on any other formula."""
        place = Place(key="weights")
        text = expect.text(key, place)
        formula = formula_in(
            scope := Scope(self._vocabulary, self._measures, self.expansion()), text, place
        )
        if scope.conditions:
            formula = Lowering(scope).formula(formula)
        literal = self._constraint.definitions.get(formula) or (formula.is_literal and formula.root)
        if literal and abs(literal) != TRUE:
            self._remember(self._literals, text, literal)
        elif literal or not (bundle := bundle_of(formula)):
            raise KeyError(text)
        else:
            self._bundles[text] = bundle

    def _remember(self, literals: dict[str, int], text: str, literal: int) -> None:
        if len(literals) < 3 * self._constraint.variables + _REMEMBERED:
            literals[text] = literal


def bundle_of(formula: Formula) -> Bundle | None:
    if formula.term is None:
        return None
    penalty, reward = (best_case_terms(formula, is_reward=flag) or () for flag in (False, True))
    return Bundle(formula.term, penalty, reward)


def as_pairs(base: list[Any]) -> list[Any]:
    """Raises TypeError where a criterion says more than its formula and weight."""
    kinds = set(map(type, base))
    if kinds <= {tuple} and set(map(len, base)) <= {2}:
        return base
    if kinds == {Criterion} and {(entry.priority, entry.per) for entry in base} == {(0, None)}:
        return [(entry.formula, entry.weight) for entry in base]
    raise TypeError
