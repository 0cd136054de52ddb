"""Queries that go straight to the kernel, without a Problem being built for each.

The planner is asked once for each shape of query. Every method returns None where it cannot
answer exactly as the planned backend would, and the caller then takes the general route.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from portfolio._base.errors import Place, PortfolioError
from portfolio._base.numbers import decimal_places, exact, scaled, unscaled
from portfolio._encoding.dp import packed
from portfolio._encoding.goals import Goal, Term, escapes, focus_of, step_budget
from portfolio._kernel import branching, folding, linear, staged
from portfolio._logic.clauses import Model
from portfolio._logic.formula import TRUE, Formula
from portfolio._model import settings
from portfolio._model.objective import Criterion, Objective
from portfolio._model.problem import Problem
from portfolio._planning.planner import Candidate, ranked
from portfolio._planning.registry import Registry
from portfolio._planning.task import task_of
from portfolio._syntax.names import is_bare

Answer = tuple[Any, Model | None, Candidate]
"""The value and model, both None if there is no model, and the backend that this stands for."""

_NO_MODEL = (None, None)
_REMEMBERED = 50_000
_ANYWHERE = Place(key="weights")


class Direct:
    def __init__(self, problem: Problem, registry: Registry) -> None:
        self._constraint, self._vocabulary, self._registry = (
            problem._constraint,
            problem._vocabulary,
            registry,
        )
        self.program = self._constraint.program
        self._plans: dict[tuple[str, int], Candidate | None] = {}
        self._literals = dict(self._vocabulary.numbers)
        for text, formula in self._vocabulary.compiled.items():
            self._literals[text] = self._constraint.definitions[formula]
        self._escapes: dict[str, tuple[tuple[Term, ...], tuple[Term, ...]]] = {}
        self._for_sums = self.planned("sum")

    def planned(self, aggregator: str, terms: int = 0) -> Candidate | None:
        """The first backend for literals and so many terms, if it only runs the kernel."""
        if (aggregator, terms) not in self._plans:
            formulas = (Formula((), 1), *[Formula.of_term([-1, 2])] * terms)
            weights = (-1,) * len(formulas)
            sample = Objective(
                tuple(Criterion("", -1) for _ in formulas), formulas, weights, aggregator
            )
            # On a DNF, the best backend for terms also depends on their signs.
            is_typical = self._constraint.variables > 1 and not (
                terms and self._constraint.is_in("dnf")
            )
            first = (
                ranked(task_of(self._constraint, sample, ()), self._registry)[:1]
                if is_typical
                else []
            )
            self._plans[aggregator, terms] = (
                first[0] if first and first[0]._verdict.on_kernel else None
            )
        return self._plans[aggregator, terms]

    def assumptions(self, assume: Iterable[str]) -> bytes:
        literals: list[int] = []
        for text in assume:
            known = self._literals.get(text) if isinstance(text, str) else None
            if known and abs(known) <= len(self._vocabulary):
                literals.append(known)
                continue
            place = Place(key="assume")
            term = self._vocabulary.literals(settings.text(text, place), place)
            if len(term) == 1:
                self._remember(self._literals, text, term[0])
            literals += term
        return packed(literals)

    def answer(self, weights: Any, aggregator: str, assumptions: bytes, sign: int) -> Answer | None:
        """`weights` is a dict, a list of criteria, or a contiguous array."""
        if type(weights) is dict:
            return self._for_mapping(weights, assumptions, sign) if aggregator == "sum" else None
        if type(weights) is list or weights.dtype == object:
            return None
        if aggregator == "leximax" and len(weights) == self.program.variables:
            return self._for_leximax(weights, assumptions, sign)
        if aggregator != "sum":
            return None
        if weights.dtype == np.float64:
            return self.for_sum(self.widened(weights), assumptions, sign, linear.minimize_reals)
        return self.for_sum(self.widened(weights), assumptions, sign)

    def for_sum(
        self, weights: Any, assumptions: bytes, sign: int, minimize: Any = linear.minimize
    ) -> Answer | None:
        """The sum of an array over all the program's variables."""
        if self._for_sums is None:
            return None
        try:
            value, model = minimize(self.program, weights, assumptions, sign) or _NO_MODEL
        except OverflowError:
            return None
        return value, model, self._for_sums

    def widened(self, weights: Any) -> Any:
        """An array, or rows, with a zero for each compiled criterion that has no weight."""
        missing = self.program.variables - weights.shape[-1]
        return (
            np.pad(weights, [(0, 0)] * (weights.ndim - 1) + [(0, missing)]) if missing else weights
        )

    def _for_leximax(self, weights: Any, assumptions: bytes, sign: int) -> Answer | None:
        candidate, is_real = self.planned("leximax"), weights.dtype.kind == "f"
        if candidate is None:
            return None
        if is_real and not np.isfinite(weights).all():
            return None
        found = staged.leximax(
            self.program, _in_order(weights) if is_real else weights, assumptions, sign
        )
        if found is None:
            return None, None, candidate
        scores, model = found
        if is_real:
            scores = sign * -np.sort(-sign * np.where(model, weights, 0.0)) + 0.0
        return scores.tolist(), model, candidate

    def _for_mapping(self, weights: dict[Any, Any], assumptions: bytes, sign: int) -> Answer | None:
        """A sum of literals and a few terms."""
        try:
            try:
                return self._for_whole_numbers(weights, assumptions, sign)
            except TypeError:
                numbers = [exact(weight) for weight in weights.values()]
                places = decimal_places(numbers)
                whole = dict(zip(weights, scaled(numbers, places), strict=True))
                found = self._for_whole_numbers(whole, assumptions, sign)
        except (OverflowError, TimeoutError, PortfolioError):
            return None
        if found is None or found[0] is None:
            return found
        return unscaled(found[0], places), found[1], found[2]

    def what_ifs(
        self, weights: Any, assume: Iterable[str], sign: int
    ) -> tuple[Any, Callable[[Any], Any]] | None:
        """The entries of Options for a linear sum of integers, and how to read them."""
        constant, others = 0, ()
        try:
            if type(weights) is dict:
                weights, constant, others = folding.fold(
                    weights, self._literals, self.program.variables
                )
            if others or weights.dtype != np.int64 or not self.planned("sum"):
                return None
            costs = linear.what_ifs(
                self._constraint.smooth_program,
                self.widened(weights),
                self.assumptions(assume),
                sign,
            )
        except (TypeError, OverflowError):
            return None
        return () if costs is None else costs, partial(_shifted, constant)

    def _for_whole_numbers(
        self, weights: dict[Any, int], assumptions: bytes, sign: int
    ) -> Answer | None:
        program = self.program
        folded, constant, others = folding.fold(weights, self._literals, program.variables)
        goals: list[Goal] = []
        for text, weight in others:
            if text not in self._escapes and (literal := self._learn(text)) is not None:
                if not literal:
                    return None
                folded[abs(literal) - 1] += weight if literal > 0 else -weight
                constant += weight if literal < 0 else 0
                continue
            is_reward = sign * weight < 0
            goals.append((abs(weight), self._escapes[text][is_reward]))
            constant += weight if is_reward else 0
        candidate = self.planned("sum", len(goals))
        if candidate is None:
            return None
        if not goals:
            found = linear.minimize(program, folded, assumptions, sign)
            return (
                (None, None, candidate)
                if found is None
                else (found[0] + constant, found[1], candidate)
            )
        # A long search belongs on the general route, where it can be interrupted.
        goals.sort(reverse=True)
        focus = focus_of(goals)
        oracle = branching.Cone(program, folded, assumptions, sign, focus)
        found = branching.search(oracle, goals, focus, step_budget(self._constraint) // 20, None)
        if found is None:
            return None, None, candidate
        model = linear.minimize(program, folded, assumptions + packed(found[1]), sign)[1]
        return sign * found[0] + constant, model, candidate

    def _learn(self, text: object) -> int | None:
        """The literal that a key is; None for a term, whose escapes are noted; 0 for all else."""
        if not isinstance(text, str):
            return 0
        formula = self._plain_term(text) or self._vocabulary.formula(text, _ANYWHERE)
        literal = self._constraint.definitions.get(formula) or (formula.is_literal and formula.root)
        if literal and abs(literal) != TRUE:
            self._remember(self._literals, text, literal)
            return literal
        if literal or formula.term is None or len(self._escapes) > _REMEMBERED:
            return 0
        penalty, reward = (escapes(formula, is_reward=flag) or () for flag in (False, True))
        self._escapes[text] = penalty, reward
        return None

    def _plain_term(self, text: str) -> Formula | None:
        """`A & !B` without starting the parser, which would take longer than the query."""
        literals = []
        for part in text.split("&"):
            name = part.strip(" ").removeprefix("!")
            variable = self._vocabulary.numbers.get(name)
            if not variable or not is_bare(name):
                return None
            literals.append(-variable if "!" in part else variable)
        return None if self._vocabulary.find(text.strip()) else Formula.of_term(literals)

    def _remember(self, table: dict[str, int], text: str, literal: int) -> None:
        if len(table) < 3 * self.program.variables + _REMEMBERED:
            table[text] = literal


def _shifted(constant: int, cost: Any) -> int | None:
    return None if cost == linear.NO_MODEL else int(cost) + constant


def _in_order(reals: Any) -> Any:
    """Integers with the signs and the order of these floats, which is all that leximax needs."""
    magnitudes = np.abs(reals).view(np.int64)
    return np.where(reals < 0, -magnitudes, magnitudes)
