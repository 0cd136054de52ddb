"""The arithmetic that a problem's texts have stated so far.

A rule may compare a measure that is defined further down. So each comparison is only recorded, and
a *placeholder* stands for it: a number that is used like a variable's, but is above all of those.
`lowering` replaces the placeholders once everything has been read.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from portfolio._base import caps
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.numbers import is_decimal
from portfolio._logic.expression import Expression, formula_of
from portfolio._logic.formula import Formula
from portfolio._logic.polynomial import Polynomial, conjoined, factors_of, multiplied
from portfolio._problem.objective import Objective
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._problem.variables.vocabulary import Vocabulary

FIRST_PLACEHOLDER = 10 * caps.VARIABLES
RELATIONS = {relation: relation for relation in ("<", "<=", "=", "!=", ">=", ">")}
RELATIONS |= {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "=\u0338": "!="}


class Comparison(NamedTuple):
    """The condition `difference relation 0`."""

    difference: Polynomial
    relation: str
    place: Place


class Quotient(NamedTuple):
    """A division that may need rounding. That depends on the values of the dividend."""

    polynomial: Polynomial
    place: Place


class Multiplier(NamedTuple):
    """The `per` of a criterion, and the first place where it stands."""

    polynomial: Polynomial
    place: Place


class Scope:
    def __init__(
        self,
        vocabulary: Vocabulary,
        measures: dict[str, Objective],
        expansion: caps.Expansion | None = None,
    ) -> None:
        self.expansion = expansion or caps.Expansion()
        self.vocabulary, self.measures = vocabulary, measures
        self.own_measures: set[str] = set()
        """The measures that are still as they were written. Any others are inherited."""
        self.announced: set[str] = set()
        """The measures that are defined further down."""
        self.conditions: dict[int, Comparison | Formula] = {}
        """What each placeholder stands for."""
        self.multipliers: dict[str, Multiplier] = {}
        """By their text."""
        self.quotients: list[Quotient] = []
        self.has_compared = False

    def for_one_text(self, vocabulary: Vocabulary) -> "Scope":
        """A scope with the same measures, in which a text can be parsed without being kept."""
        trial = Scope(vocabulary, self.measures)
        trial.announced = self.announced
        return trial

    @property
    def factors(self) -> set[int | str]:
        """All the variables, placeholders and names that its arithmetic uses."""
        found: set[int | str] = set()
        for item in (*self.conditions.values(), *self.multipliers.values()):
            found |= item.variables if isinstance(item, Formula) else factors_of(item[0])
        return found

    @property
    def has_amounts(self) -> bool:
        vocabulary = self.vocabulary
        return bool(vocabulary.choices or vocabulary.numbers or self.measures or self.announced)

    def is_measure(self, name: str) -> bool:
        return name in self.measures or name in self.announced

    def is_amount(self, name: str) -> bool:
        """Whether it names a number, a choice, a measure or `CHOICE.MEASURE`, and no variable."""
        vocabulary = self.vocabulary
        if name in vocabulary.numbers or name in vocabulary.choices:
            return True
        is_known = self.is_measure(name) or self.attribute(name) is not None
        return is_known and vocabulary.find(name) is None

    def attribute(self, name: str) -> tuple[Choice, str] | None:
        """The choice and the measure of a name such as `psu.watts`."""
        choices, at = self.vocabulary.choices, -1
        while (at := name.find(".", at + 1)) >= 0:
            if name[:at] in choices and self.is_measure(name[at + 1 :]):
                return choices[name[:at]], name[at + 1 :]
        return None

    def amounts_like(self, name: str) -> list[str]:
        """The names of amounts that a mistyped name may have been meant for."""
        vocabulary, measures = self.vocabulary, sorted({*self.measures, *self.announced})
        choice = name.partition(".")[0]
        attributes = [f"{choice}.{measure}" for measure in measures if choice in vocabulary.choices]
        return [*vocabulary.numbers, *vocabulary.choices, *measures, *attributes]

    def placeholder(self, meaning: Comparison | Formula) -> int:
        number = FIRST_PLACEHOLDER + len(self.conditions)
        self.conditions[number] = meaning
        return number

    def indicator(self, condition: Expression) -> Polynomial:
        if not isinstance(condition, int):
            condition = self.placeholder(formula_of(condition))
        return conjoined([condition])

    def band(self, number: DeclaredNumber, first: int, last: int) -> int:
        """A literal for the values of a number from one index to another."""
        return self.placeholder(formula_of(number.within(first, last)))

    def compare(self, difference: Polynomial, relation: str, place: Place) -> int:
        return self.placeholder(Comparison(difference, RELATIONS[relation], place))

    def divide(self, dividend: Polynomial, divisor: Polynomial, place: Place) -> Polynomial:
        if (constant := divisor.constant) is None:
            raise PortfolioError(
                "only a constant can be a divisor; multiply the other side instead. A name with a "
                'slash needs "double quotes"',
                place,
            )
        if not constant:
            raise PortfolioError("this divides by zero", place)
        quotient = multiplied(dividend, Polynomial.of(1 / Fraction(constant)), self.expansion)
        if not is_decimal(1 / Fraction(constant)):
            self.quotients.append(Quotient(quotient, place))
        return quotient


def query_terms(measures: Iterable[Objective]) -> int:
    """The cap on a query's arithmetic. It leaves room to use each measure a few times."""
    return caps.QUERY_TERMS + 10 * sum(len(measure.formulas) for measure in measures)


def no_number(choice: Choice, place: Place) -> PortfolioError:
    return PortfolioError(
        f"{excerpt(choice.name)} is used as a number, but its value {excerpt(choice.first_text)} "
        f"is a text. Compare it with a value, as in {excerpt(choice.atom(0))}, or take an amount "
        f"from a measure, as in {excerpt(choice.name + '.price')}",
        place,
    )
