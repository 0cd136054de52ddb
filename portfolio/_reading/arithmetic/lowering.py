"""Lowering: comparisons become formulas, and prices per unit become weighted bases.

A number is a weighted sum of its bits. So an expression, once multiplied out, is a weighted sum of
conjunctions, which is what backends have always been given.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import partial
from graphlib import CycleError, TopologicalSorter

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.mistakes import Mistakes
from portfolio._base.numbers import Number, exact, is_decimal
from portfolio._logic.expression import Expression, all_of, expression_of, formula_of, negation
from portfolio._logic.formula import FALSE, TRUE, Formula, Term, variables_of
from portfolio._logic.polynomial import (
    ONE,
    Polynomial,
    conjoined,
    factors_of,
    lone_factors,
    multiplied,
    substituted,
    total,
)
from portfolio._problem.measures import check_direction
from portfolio._problem.objective import Criterion, Objective, Row
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._reading.arithmetic import comparisons
from portfolio._reading.arithmetic.scope import FIRST_PLACEHOLDER, Comparison, Scope, no_number

Define = Callable[[Formula, Criterion, Place], int]
"""Adds a hidden variable that equals the formula, for the sake of a criterion."""


class Lowering:
    """Making one lowers the scope's own measures, in place.

    With `checks_values`, `seats = 900` is an error if the range lacks 900. Else it is just false.
    With `mistakes`, a faulty comparison is recorded there, and the others are still lowered.
    """

    def __init__(
        self,
        scope: Scope,
        *,
        checks_values: bool = True,
        define: Define | None = None,
        mistakes: Mistakes | None = None,
    ) -> None:
        self._scope, self._checks_values, self._define = scope, checks_values, define
        self._formulas: dict[int, Formula] = {}
        """What each placeholder stands for, lowered."""
        self._placeholders: dict[Formula, int] = {}
        self._expressions: dict[int, Expression] = {}
        self._variables: dict[int, int] = {}
        """The hidden variables that have taken the place of placeholders."""
        self._amounts: dict[str, Polynomial] = {}
        self._multipliers: dict[str, Polynomial] = {}
        self._filed_rows: dict[str, dict[int, list[Row]]] = {}
        self.used_measures: set[str] = set()
        for item in self._in_order():
            if isinstance(item, int):
                self._formulas[item] = Formula((), TRUE)
                with nullcontext() if mistakes is None else mistakes.collecting():
                    self._formulas[item] = self._condition(scope.conditions[item])
            else:
                scope.measures[item] = self.objective(scope.measures[item])
        self._check_quotients()

    def formula(self, written: Formula) -> Formula:
        if not self._formulas or max(written.variables, default=0) < FIRST_PLACEHOLDER:
            return written
        return formula_of(expression_of(written, self._expression))

    def polynomial(self, written: Polynomial, place: Place) -> Polynomial:
        """Without names. A condition that is no conjunction of literals is still a placeholder."""
        with _errors_at(place):
            meaning = partial(self._meaning, place=place)
            return substituted(written, meaning, self._scope.expansion)

    def objective(self, written: Objective) -> Objective:
        """A criterion with `per` gives a formula and a weight for each term of its product."""
        conditions = tuple(map(self.formula, written.formulas))
        if not any(criterion.per for criterion in written.criteria):
            return written if not self._formulas else replace(written, formulas=conditions)
        criteria: list[Criterion] = []
        terms: list[tuple[Formula, Number]] = []
        rows = []
        for criterion, condition, weight in zip(
            written.criteria, conditions, written.weights, strict=True
        ):
            own = [(condition, weight)]
            if criterion.per:
                own = self._terms(criterion, condition, weight, written.aggregator)
            criteria += [criterion] * len(own)
            terms += own
            rows.append(Row(criterion, condition, len(own)))
        formulas, weights = zip(*terms, strict=True)
        return replace(
            written, criteria=tuple(criteria), formulas=formulas, weights=weights, rows=tuple(rows)
        )

    def numbers_that_settle_comparisons(self) -> tuple[DeclaredNumber, ...]:
        """The numbers whose ranges make some comparison always true, or always false."""
        names = {
            name
            for number, meaning in self._scope.conditions.items()
            if isinstance(meaning, Comparison) and abs(self._formulas[number].root) == TRUE
            for name in factors_of(meaning.difference)
        }
        return tuple(n for name, n in self._scope.vocabulary.numbers.items() if name in names)

    def _check_quotients(self) -> None:
        for quotient, place in self._scope.quotients:
            if not all(map(is_decimal, self.polynomial(quotient, place).terms.values())):
                raise _inexact(place)

    def _in_order(self) -> list[int | str]:
        """The placeholders and the measures, each after those that it uses."""
        scope, graph = self._scope, TopologicalSorter[int | str]()
        for placeholder, meaning in scope.conditions.items():
            factors = meaning.variables if isinstance(meaning, Formula) else factors_of(meaning[0])
            graph.add(placeholder, *self._unlowered(factors))
        places: dict[int | str, Place] = {}
        for name in (name for name in scope.measures if name in scope.own_measures):
            measure = scope.measures[name]
            used = self._unlowered(variables_of(measure.formulas) if scope.conditions else ())
            for per in dict.fromkeys(c.per for c in measure.criteria if c.per):
                if more := self._unlowered(factors_of(scope.multipliers[per].polynomial)):
                    places.setdefault(name, scope.multipliers[per].place)
                    used += more
            graph.add(name, *used)
        try:
            return list(graph.static_order())
        except CycleError as error:
            places |= {n: c.place for n, c in scope.conditions.items() if isinstance(c, Comparison)}
            raise _circle(error.args[1][:0:-1], places) from None

    def _unlowered(self, factors: Iterable[int | str]) -> list[int | str]:
        scope = self._scope
        return sorted(
            (
                factor
                for factor in factors
                if factor in scope.conditions
                or (factor in scope.own_measures and scope.is_amount(str(factor)))
            ),
            key=str,
        )

    def _condition(self, meaning: Comparison | Formula) -> Formula:
        if isinstance(meaning, Formula):
            lowered = self.formula(meaning)
        else:
            lowered = formula_of(self._comparison(*meaning))
        with _errors_at(meaning.place if isinstance(meaning, Comparison) else Place()):
            self._scope.expansion.spend(len(lowered.gates))
        return lowered

    def _comparison(self, difference: Polynomial, relation: str, place: Place) -> Expression:
        vocabulary, constant = self._scope.vocabulary, difference.terms.get(ONE, 0)
        factors = lone_factors(difference) or {}
        names = [name for name in factors if isinstance(name, str)]
        if len(factors) == len(names) == 1 and (number := vocabulary.numbers.get(names[0])):
            factor = factors[number.name]
            value = Fraction(-constant, factor)
            is_plain = abs(factor) == 1 and relation in ("=", "!=") and is_decimal(value)
            if is_plain and self._checks_values:
                number.index(exact(value, place, "number"), place)
            relation = relation if factor > 0 else comparisons.MIRRORED[relation]
            return comparisons.number_compared(number, relation, value)
        choices = [vocabulary.choices[name] for name in names if name in vocabulary.choices]
        is_equation = relation in ("=", "!=") and not constant and [*factors.values()] == [1, -1]
        if is_equation and len(choices) == 2:
            same = comparisons.same_value(choices[0], choices[1], place)
            return same if relation == "=" else negation(same)
        lowered = self.polynomial(difference, place)
        return comparisons.sum_compared(lowered, relation, self._expression)

    def _terms(
        self, criterion: Criterion, condition: Formula, weight: Number, aggregator: str
    ) -> list[tuple[Formula, Number]]:
        per = str(criterion.per)
        written, place = self._scope.multipliers[per]
        if aggregator != "sum":
            raise PortfolioError(f"`per` goes with a sum, and not with {aggregator}", place)
        if per not in self._multipliers:
            self._multipliers[per] = self.polynomial(written, place)
        with _errors_at(place):
            rate = self._indicator(condition) * weight
            product = multiplied(rate, self._multipliers[per], self._scope.expansion)
        if not all(map(is_decimal, product.terms.values())):
            raise _inexact(place)
        terms = [
            (self._conjunction(literals, criterion, place), exact(value, place))
            for (literals, _), value in product.terms.items()
        ]
        return terms or [(Formula((), TRUE), 0)]

    def _conjunction(self, literals: Term, criterion: Criterion, place: Place) -> Formula:
        """A condition that is a factor of many terms is given a variable, to be stated once."""
        placeholders = [abs(literal) for literal in literals if abs(literal) >= FIRST_PLACEHOLDER]
        if placeholders and (self._define is None or len(literals) == 1):
            formula = formula_of(all_of(map(self._expression, literals)))
            with _errors_at(place):
                self._scope.expansion.spend(len(formula.gates))
            return formula
        for number in placeholders:
            if number not in self._variables and self._define:
                variable = self._define(self._formulas[number], criterion, place)
                self._variables |= {number: variable, -number: -variable}
        return Formula.of_term(self._variables.get(literal, literal) for literal in literals)

    def _meaning(self, factor: int | str, place: Place) -> Polynomial:
        if isinstance(factor, str):
            if factor not in self._amounts:
                self._amounts[factor] = self._amount(factor, place)
            return self._amounts[factor]
        if abs(factor) < FIRST_PLACEHOLDER:
            return conjoined([factor])
        formula = self._formulas[abs(factor)]
        return self._indicator(formula if factor > 0 else ~formula)

    def _amount(self, name: str, place: Place) -> Polynomial:
        scope, vocabulary = self._scope, self._scope.vocabulary
        if name in vocabulary.numbers:
            return vocabulary.numbers[name].polynomial
        if choice := vocabulary.choices.get(name):
            if choice.numbers is None:
                raise no_number(choice, place)
            values = zip(choice.variables, choice.numbers, strict=True)
            return total(conjoined([variable]) * value for variable, value in values)
        if variable := vocabulary.find(name):  # it was first used as one further down
            return conjoined([variable])
        if name not in scope.measures and (attribute := scope.attribute(name)):
            return self._attribute(*attribute, place)
        measure = self._measure(name, place)
        terms = zip(measure.formulas, measure.weights, strict=True)
        return total(self._indicator(formula) * weight for formula, weight in terms)

    def _attribute(self, choice: Choice, measure: str, place: Place) -> Polynomial:
        """What the measure's rows on this choice alone have for its value, before any `per`."""
        own, count = set(choice.variables), max(choice.variables)
        filed = self._rows_by_variable(measure, place)
        rows = [
            (self.formula(row.condition), exact(row.criterion.weight))
            for variable in (0, *choice.variables)
            for row in filed.get(variable, ())
            if row.condition.variables <= own and (row.condition.variables or _names(row, choice))
        ]
        if not rows:
            raise PortfolioError(
                f"the measure {excerpt(measure)} has no row for a value of {excerpt(choice.name)}",
                place,
            )
        parts = [conjoined([formula.root]) * w for formula, w in rows if formula.is_literal]
        compound = [row for row in rows if not row[0].is_literal]
        for variable in choice.variables if compound else ():
            model = bytearray(count)
            model[variable - 1] = True
            parts += [conjoined([variable]) * w for formula, w in compound if formula.holds(model)]
        return total(parts)

    def _rows_by_variable(self, measure: str, place: Place) -> dict[int, list[Row]]:
        """Each row under its first variable, or under 0, so that no choice has to read them all."""
        if measure not in self._filed_rows:
            rows = self._measure(measure, place).written_rows
            filed = self._filed_rows[measure] = {}
            for row in rows:
                filed.setdefault(min(row.condition.variables, default=0), []).append(row)
        return self._filed_rows[measure]

    def _measure(self, name: str, place: Place) -> Objective:
        if name not in self._scope.measures:
            raise PortfolioError(f"the measure {excerpt(name)} is not defined", place)
        measure = self._scope.measures[name]
        for upwards in (False, True):
            check_direction(name, measure, upwards, place)
        self.used_measures.add(name)
        return measure

    def _indicator(self, formula: Formula) -> Polynomial:
        if formula.root == FALSE or formula.term is not None:
            return conjoined([FALSE] if formula.term is None else formula.term)
        positive = formula if formula.root > 0 else ~formula
        if positive not in self._placeholders:
            number = self._placeholders[positive] = self._scope.placeholder(positive)
            self._formulas[number] = positive
        return conjoined([self._placeholders[positive] * (1 if formula.root > 0 else -1)])

    def _expression(self, literal: int) -> Expression:
        """A placeholder's expression is made once, so that one formula has it only once."""
        if (number := abs(literal)) not in self._formulas:
            return literal
        if number not in self._expressions:
            self._expressions[number] = expression_of(self._formulas[number])
        return self._expressions[number] if literal > 0 else negation(self._expressions[number])


@contextmanager
def _errors_at(place: Place) -> Iterator[None]:
    try:
        yield
    except PortfolioError as error:
        raise PortfolioError(error.message, error.place if any(error.place) else place) from None


def _names(row: Row, choice: Choice) -> bool:
    """A row such as `beds >= 1` may hold for every value, and then only its text has the choice."""
    return bool(re.match(rf'[!(\s"]*{re.escape(choice.name)}(?![\w.])', row.criterion.formula))


def _inexact(place: Place) -> PortfolioError:
    return PortfolioError(
        "the division is not exact, and would need rounding. In a comparison, multiply the other "
        "side instead. In a measure, choose a larger unit, or multiply by a decimal such as 0.0833",
        place,
    )


def _circle(members: list[int | str], places: dict[int | str, Place]) -> PortfolioError:
    names = [excerpt(member) for member in members if isinstance(member, str)]
    place = next(places[member] for member in members if member in places)
    if len(names) == 1:
        return PortfolioError(f"the measure {names[0]} uses itself, which is a circle", place)
    path = ", which uses ".join([*names[1:], names[0]])
    return PortfolioError(f"the measures form a circle: {names[0]} uses {path}", place)
