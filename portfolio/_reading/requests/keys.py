"""What the names and formulas in a query stand for, remembered from one query to the next."""

from collections.abc import Iterable
from typing import Any

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError
from portfolio._kernel.linear_bases.folding import Folding
from portfolio._kernel.nonlinear_bases.goals import best_case_terms
from portfolio._logic.formula import TRUE, Formula
from portfolio._problem.constraint import Constraint
from portfolio._problem.objective import Criterion
from portfolio._problem.request import Bundle
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.syntax.lookup import formula_in, literals_in

_REMEMBERED, _REMEMBERED_TERMS = 50_000, 2_000

_ASSUME = Place(key="assume")


class Keys:
    def __init__(self, constraint: Constraint, vocabulary: Vocabulary) -> None:
        self._constraint, self._vocabulary = constraint, vocabulary
        self._literals = dict(self._vocabulary.by_name)
        for text, formula in self._vocabulary.compiled.items():
            self._literals[text] = self._constraint.definitions[formula]
        self._bundles: dict[str, Bundle] = {}
        self._terms: dict[str, tuple[int, ...]] = {}

    def assumptions(self, assume: Iterable[str]) -> tuple[int, ...]:
        literals: list[int] = []
        for text in assume if type(assume) in (list, tuple) else expect.texts(assume, _ASSUME):
            known = self._literals.get(text) if isinstance(text, str) else None
            if known and abs(known) <= len(self._vocabulary):
                literals.append(known)
            else:
                literals += self.literals(expect.text(text, _ASSUME), _ASSUME)
        return tuple(dict.fromkeys(literals) if len(literals) > 1 else literals)

    def literals(self, text: str, place: Place) -> tuple[int, ...]:
        known = self._literals.get(text)
        if known and abs(known) <= len(self._vocabulary):
            return (known,)
        term = self._terms.get(text)
        if term is None:
            term = literals_in(self._vocabulary, text, place)
            if len(term) == 1:
                self._remember(text, term[0])
            elif len(self._terms) < _REMEMBERED_TERMS:
                self._terms[text] = term
        return term

    def folded(
        self, base: dict[Any, Any] | list[Any]
    ) -> tuple[Folding, list[tuple[Bundle, int]]] | None:
        """A base of literals and terms. None for any other, or for one with a mistake."""
        try:
            base = base if isinstance(base, dict) else _pairs(base)
            folding = Folding(base, self._literals, self._constraint.variables)
            if new := [key for key, _ in folding.others if key not in self._bundles]:
                for key in new:
                    self._learn(key)
                if any(key in self._literals for key in new):
                    folding = Folding(base, self._literals, self._constraint.variables)
            return folding, [(self._bundles[key], weight) for key, weight in folding.others]
        except (KeyError, OverflowError, TypeError, PortfolioError):
            return None

    def _learn(self, key: object) -> None:
        """Remember a literal or a term. Raises KeyError on any other formula."""
        place = Place(key="weights")
        text = expect.text(key, place)
        formula = formula_in(self._vocabulary, text, place)
        literal = self._constraint.definitions.get(formula) or (formula.is_literal and formula.root)
        if literal and abs(literal) != TRUE:
            self._remember(text, literal)
        elif literal or not (bundle := bundle_of(formula)):
            raise KeyError(text)
        else:
            if len(self._bundles) > _REMEMBERED:
                self._bundles.clear()
            self._bundles[text] = bundle

    def _remember(self, text: str, literal: int) -> None:
        if len(self._literals) < 3 * self._constraint.variables + _REMEMBERED:
            self._literals[text] = literal


def bundle_of(formula: Formula) -> Bundle | None:
    if formula.term is None:
        return None
    penalty, reward = (best_case_terms(formula, is_reward=flag) or () for flag in (False, True))
    return Bundle(formula.term, penalty, reward)


def _pairs(base: list[Any]) -> list[Any]:
    """Raises TypeError where a criterion says more than its formula and weight."""
    kinds = set(map(type, base))
    if kinds <= {tuple} and set(map(len, base)) <= {2}:
        return base
    if kinds == {Criterion} and {entry.priority for entry in base} == {0}:
        return [(entry.formula, entry.weight) for entry in base]
    raise TypeError
