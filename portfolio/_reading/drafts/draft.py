"""A problem while it is being read. Readers fill it in; `assembly` checks it as a whole."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partialmethod
from typing import Any, NamedTuple

import numpy as np

from portfolio._base import caps, expect
from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._base.files.source import Source
from portfolio._base.mistakes import Mistakes
from portfolio._base.numbers import Number, exact, is_numeral
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import NO_CLAUSES, Clauses, Conjunction, Rule
from portfolio._logic.expression import Expression, between, formula_of
from portfolio._logic.formula import TRUE, Formula
from portfolio._logic.polynomial import Polynomial, named
from portfolio._problem.fields import CONDITIONS
from portfolio._problem.objective import Criterion, Objective, Row
from portfolio._problem.origins import Origins, Slip
from portfolio._problem.variables.choices import (
    Choice,
    ChoiceValue,
    checked_values,
    written_as_a_range,
)
from portfolio._problem.variables.names import normalized
from portfolio._problem.variables.numbers import Range, checked_range
from portfolio._problem.variables.tree import Feature, checked_tree
from portfolio._problem.variables.vocabulary import Describe, Vocabulary
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.drafts import settings
from portfolio._reading.drafts.catalogue import CatalogueDraft
from portfolio._reading.syntax.lookup import formula_in, read_multiplier

Amount = Polynomial | Number


class Attribute(NamedTuple):
    value: object
    place: Place
    unit: str | None
    is_repeated: bool


class Draft:
    """A problem while it is being read. A reader adds to it what its file says."""

    include: Callable[[Source], None]
    """Reads a further file into this draft, with the reader that its suffix calls for."""

    def __init__(
        self, vocabulary: Vocabulary | None = None, measures: Mapping[str, Objective] | None = None
    ) -> None:
        """Not public. A problem that builds on another starts from that one's names."""
        self.vocabulary = Vocabulary() if vocabulary is None else vocabulary
        self.measures = dict(measures or {})
        self.scope = Scope(self.vocabulary, self.measures)
        self.cache: CacheFolder | None = None
        self.place = NOWHERE
        """Where the constraint stands."""
        self.clauses = NO_CLAUSES
        self.rules: list[Rule] = []
        self.big_rules: list[Rule] = []
        """Weighted sums that hold beside the constraint, as limits of every request."""
        self.circuit: Circuit | None = None
        self.circuit_language: str | None = None
        self.order: tuple[int, ...] | None = None
        self.vtree: Vtree | None = None
        self.compiled_from: Conjunction | None = None
        self.definitions: dict[Formula, int] = {}
        self.criteria: list[Criterion] = []
        self.formulas: list[Formula] = []
        self.weights: list[Number] = []
        self.places: list[Place] = []
        self.origins = Origins()
        self.rows: tuple[Row, ...] | None = None
        self.formula_texts: set[str] = set()
        """The multipliers that are a measure's whole formula, and no `per`."""
        self.indicated: set[int] = set()
        """The variables that a reader has put into arithmetic on purpose, which are no typos."""
        self.priced_strays: dict[int, Place] = {}
        """The variables of a price list that the constraint lacks, each with its first row."""
        self.attributes: dict[str, dict[int, Attribute]] = {}
        self.conditions: dict[str, list[tuple[Any, Place]]] = {field: [] for field in CONDITIONS}
        """The request's assumptions, limits and wishes as they were written."""
        self.aim: tuple[object, Place] | None = None
        """The name of the measure to optimise, or a list of names, in place of the criteria."""
        self.default_aim: tuple[list[str], Place] | None = None
        self.warns_of_order = True
        self.asked_criteria: tuple[str, Place] | None = None
        """An objective in the language of the file's format, until a reader takes it."""
        self.measured: list[list[Formula]] = []
        """The formulas of each measure that was defined here, and not inherited."""
        self.settings: dict[str, Any] = {}
        self.setting_places: dict[str, Place] = {}
        self.warnings: list[str] = []
        self.catalogue = CatalogueDraft()
        """Takes the title, and the labels, units and defaults that a shop shows."""
        self.mistakes = Mistakes()
        """Record a mistake here in place of raising it, to report it together with later ones."""

    @property
    def declared_choices(self) -> dict[str, tuple[ChoiceValue, ...]]:
        """The choices so far with their values, including any of a file that includes this one."""
        return {name: choice.values for name, choice in self.vocabulary.choices.items()}

    @property
    def declared_amounts(self) -> list[str]:
        """The same for the names of numbers, and of measures that were added or announced."""
        return [*self.vocabulary.numbers, *sorted({*self.measures, *self.scope.announced})]

    def variable(self, name: str) -> int:
        """The number of the variable with this name. Until `close_variables`, it may be new."""
        return self.vocabulary.resolve(name)

    def number_variables(
        self, count: int, names: Mapping[int, str] | None = None, place: Place = NOWHERE
    ) -> None:
        """Begin with the variables 1 to `count`. Those without a name are called `x1`, `x2`..."""
        caps.check_variable_count(count, place)
        self.vocabulary.number(count, names or {})

    def expect_variables(self, count: int, place: Place) -> None:
        """Refuse a count that is past the cap on variables. Call it before slow work."""
        caps.check_variable_count(count, place)

    def declare_choice(self, name: str, values: Iterable[object], place: Place) -> Choice:
        """Add a variable `name=value` for each value, and the rule that exactly one holds.

        It returns the choice, which has the `values` and their `variables`.
        """
        vocabulary, name = self.vocabulary, normalized(name)
        if not name.strip() or name in vocabulary.choices:
            cause = f"{excerpt(name)} is declared twice" if name.strip() else "needs a name"
            raise PortfolioError(f"the choice {cause}", place)
        if "=" in name:
            raise PortfolioError(f"the name of the choice {excerpt(name)} cannot hold `=`", place)
        checked = checked_values(name, expect.sequence(values, place), place)
        try:
            choice = vocabulary.add_choice(name, checked)
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None
        self._check_room_for(choice.variables, place)
        if span := written_as_a_range(checked):
            self.warn(
                f"{place}: {excerpt(span)} is read as one value of {excerpt(name)}, a text, and "
                "not as a range. To offer a range, declare it as a number"
            )
        exactly_one = between(1, [(1, variable) for variable in choice.variables], 1)
        self.require(exactly_one, choice.declaration, place, is_structural=True)
        return choice

    def declare_number(
        self, name: str, values: Range | str, place: Place, *, is_derived: bool = False
    ) -> Polynomial:
        """Add a number that takes one value of a range, such as `"0..100 step 5"`.

        It returns the number as an expression, for `compare` and `divide`. `is_derived` says that
        the file does not state the range, so that `check` does not mind if it is too wide.
        """
        name = normalized(name)
        if not name.strip() or name in self.vocabulary.numbers or name in self.measures:
            cause = f"{excerpt(name)} is declared twice" if name.strip() else "needs a name"
            raise PortfolioError(f"the number {cause}", place)
        checked = checked_range(name, values, place)
        try:
            number = self.vocabulary.add_number(name, checked, place)
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None
        self._check_room_for(number.bits, place)
        if number.in_range != TRUE:
            self.require(number.in_range, number.declaration, place, is_structural=True)
        if is_derived:
            self.origins.derived_ranges.add(name)
        return named(name)

    def _check_room_for(self, variables: Sequence[int], place: Place) -> None:
        if self.definitions and max(variables, default=0) >= min(self.definitions.values()):
            raise PortfolioError("no variable can be added to this compiled file", place)

    def indicator(self, condition: Expression) -> Polynomial:
        """The expression that is 1 where the condition holds, and else 0."""
        if isinstance(condition, int):
            self.indicated.add(abs(condition))
        return self.scope.indicator(condition)

    def divide(self, dividend: Amount, divisor: Amount, place: Place) -> Polynomial:
        """The quotient. It is an error unless the divisor is constant and the division is exact."""
        return self.scope.divide(Polynomial.of(dividend), Polynomial.of(divisor), place)

    def compare(self, left: Amount, relation: str, right: Amount, place: Place) -> Expression:
        """A comparison by `<`, `<=`, `=`, `!=`, `>=` or `>`. It stands where a literal can."""
        return self.scope.compare(Polynomial.of(left) - right, relation, place)

    def announce_measures(self, names: Iterable[str]) -> None:
        """Name the measures that are still to be added, so that texts before them can use them."""
        self.scope.announced.update(map(normalized, names))

    def mark_helpers(self, variables: Iterable[int]) -> None:
        """Mark variables that only serve an encoding. Alternatives must differ in some other."""
        self.vocabulary.helpers = self.vocabulary.helpers.union(variables)

    def set_tree(self, features: Iterable[Feature]) -> None:
        """Describe declared variables as a feature tree, with parents before their children.

        This only describes. The tree's rules still need `require`.
        """
        self.vocabulary.tree = checked_tree(features, self.vocabulary.by_name)

    def close_variables(self) -> None:
        """From here on, a name that is not a variable's is an error."""
        self.vocabulary.closed = True

    def require(
        self,
        condition: Expression,
        text: str,
        place: Place,
        message: str | None = None,
        *,
        is_structural: bool = False,
    ) -> None:
        """Add a conjunct to the constraint. Conflicts give its `text`, `place` and `message`.

        `is_structural` says that the user has not written it as a rule, as with a link in a tree.
        `check` never calls such a rule redundant.
        """
        self.rules.append(Rule(formula_of(condition), text, place, message, False, is_structural))

    def require_clauses(self, clauses: Iterable[tuple[Sequence[int], str, int]]) -> None:
        """Add many clauses at little cost, each as its literals, its text and its line."""
        old = self.clauses
        literals, texts, lines = tuple(zip(*clauses, strict=True)) or ((), (), ())
        new = Clauses.of(literals, lines)
        self.clauses = Clauses(
            np.concatenate((old.literals, new.literals)),
            np.concatenate((old.starts[:-1], new.starts + old.starts[-1])),
            np.concatenate((old.lines, new.lines)),
            (*old.texts, *texts),
        )

    def require_text(self, text: str, origin: Place) -> None:
        """Add a block of text in the formula language, a conjunct for each line."""
        from portfolio._reading.syntax.parsing import parse_lines  # Lark is slow to start

        is_block = "\n" in text.strip()
        for condition, words, line, message in parse_lines(text, origin, self.scope):
            within = f"formula line {line}" if is_block and origin.file else None
            file_line = origin.line + line - 1 if origin.line and origin.column else None
            self.require(condition, words, Place(origin.file, file_line, key=within), message)

    def require_rule(
        self, text: str, place: Place, message: str | None = None, *, shown: str | None = None
    ) -> None:
        """Add a formula's text as one conjunct. Conflicts quote `shown`, or else the text."""
        from portfolio._reading.syntax.parse_state import one_line
        from portfolio._reading.syntax.parsing import parse_formula  # Lark is slow to start

        formula = parse_formula(text, place, self.scope)
        where = place._replace(key=None) if place.line else place
        self.rules.append(Rule(formula, shown or one_line(text), where, message))

    def set_circuit(
        self, circuit: Circuit, language: str | None = None, order: Sequence[int] | None = None
    ) -> None:
        """Give the constraint as a circuit. A `language` is a claim, and will be verified."""
        self.circuit, self.circuit_language = circuit, language
        self.order = None if order is None else tuple(order)

    def add_criterion(
        self,
        condition: Expression | str,
        weight: object,
        place: Place,
        text: str = "",
        name: str | None = None,
        priority: object = 0,
        per: str | None = None,
    ) -> None:
        """Add a variable's name, a formula's text, or an expression with its `text`.

        `per` is the text of an expression that multiplies the weight. The name of a number, as
        the condition, stands for `true` per that number.
        """
        numbers = self.vocabulary.numbers
        if numbers and not per and isinstance(condition, str) and normalized(condition) in numbers:
            condition, per = "true", condition
        if not isinstance(condition, str):
            formula = formula_of(condition)
        else:
            text, formula = condition.strip(), formula_in(self.scope, condition, place)
        per = None if per is None else read_multiplier(self.scope, per, place)
        self.weights.append(exact(weight, place))
        self.formulas.append(formula)
        level = expect.priority(priority, place) if priority != 0 else 0
        self.criteria.append(Criterion(text, self.weights[-1], name, level, per))
        self.places.append(place)

    def read_expression(self, text: str, place: Place) -> None:
        """Parse a `per` ahead of its criteria, so that its mistakes are reported at this place."""
        read_multiplier(self.scope, text, place)

    def add_formula(self, text: str, place: Place) -> None:
        """Add the value of an expression to the open measure, or else to the objective."""
        if is_numeral(text):
            self.add_criterion("true", text, place)
        else:
            self.add_criterion("true", 1, place, per=text)
            self.formula_texts.add(text.strip())

    @contextmanager
    def measure(self, name: str, place: Place, *, maximize: bool = False) -> Iterator[None]:
        """The criteria that are added within the block make up a measure, not the objective."""
        name = normalized(name)
        if not name or name in self.measures:
            cause = f"{excerpt(name)} is defined twice" if name else "needs a name"
            raise PortfolioError(f"the measure {cause}", place)
        if name in self.vocabulary.numbers:
            raise PortfolioError(f"the measure {excerpt(name)} has the name of a number", place)
        if name in self.vocabulary.inlined:
            self.warn(
                f"{place}: the measure {excerpt(name)} is replaced, but the rules and measures "
                "that already use it keep its old weights"
            )
        outer = self.criteria, self.formulas, self.weights, self.places
        self.criteria, self.formulas, self.weights, self.places = [], [], [], []
        try:
            yield
            parts = tuple(self.criteria), tuple(self.formulas), tuple(self.weights)
            self.measured.append(self.formulas)
            self.origins.rows[name] = self.places
        finally:
            self.criteria, self.formulas, self.weights, self.places = outer
        if any(criterion.priority for criterion in parts[0]):
            raise PortfolioError(
                f"the measure {excerpt(name)} is one sum, with no priorities", place
            )
        self.measures[name] = Objective(*parts, maximize=maximize)
        self.scope.own_measures.add(name)

    def rank_measures(self, place: Place, *, warn: bool = True) -> None:
        """Optimise the measures so far in their order, where the user gives no objective.

        The user is warned of that, unless `warn` is false.
        """
        self.default_aim = (list(self.measures), place) if self.measures else None
        self.warns_of_order = warn

    def aim_at(self, measures: Iterable[str], place: Place) -> None:
        """Optimise these in order, where the user gives no objective.

        Each is the name of a measure or number, which may follow `minimize` or `maximize`.
        """
        self.default_aim, self.warns_of_order = (list(measures), place), False

    def take_criteria(self) -> tuple[str, Place] | None:
        """The user's `criteria` and their place, for a format with its own language of objectives.

        Criteria that no reader takes are an error.
        """
        asked, self.asked_criteria = self.asked_criteria, None
        return asked

    def mark_partial(self, scope: str) -> None:
        """Say that variables were left out, in a sentence that answers will carry as a note.

        You promise that each model of the whole file has a counterpart that agrees on the variables
        that are kept, and is no worse in any measure so far. Those measures are then refused in
        their other direction.
        """
        self.vocabulary.scope = scope
        self.measures |= {name: replace(m, only=m.maximize) for name, m in self.measures.items()}

    def describe_models(self, describe: Describe) -> None:
        """Have reports print the phrases that `describe` makes of a model, in lists by label.

        They take the place of variables and criteria. The function must be picklable.
        """
        self.vocabulary.describe = describe

    def drop_objective(self) -> str | None:
        """Remove the objective. Return a phrase that names what was removed, if anything was."""
        count, aim = len(self.criteria), self.aim
        self.criteria, self.formulas, self.weights, self.places, self.aim = [], [], [], [], None
        if aim:
            return f"the objective {excerpt(', '.join(expect.texts(*aim)))}"
        return None if not count else "the criterion" if count == 1 else f"the {count:,} criteria"

    def set_attribute(
        self, variable: int, attribute: str, value: object, place: Place, unit: str | None = None
    ) -> None:
        """Record a property of a variable, which `attribute = ...` can take as its weight."""
        holders = self.attributes.setdefault(attribute, {})
        holders[variable] = Attribute(value, place, unit, is_repeated=variable in holders)

    def warn(self, message: str) -> None:
        """Give the user a warning."""
        self.warnings.append(message)

    def suspect(self, name: str, message: str, place: Place) -> None:
        """Warn that a name looks like a slip for another. `check` reports it too."""
        self.warn(f"{place}: {message}")
        self.origins.slips.append(Slip(name, message, place))

    def set(self, key: str, value: object, place: Place) -> None:
        self.settings[key] = settings.CHECKS[key](value, place)
        self.setting_places[key] = place

    def ask(self, field: str, texts: object, place: Place) -> None:
        """Add to a list of the problem's own request: `assume`, `limits` or `prefer`."""
        self.conditions[field] += [(text, place) for text in expect.texts(texts, place)]

    assume = partialmethod(ask, "assume")
    limit = partialmethod(ask, "limits")
    prefer = partialmethod(ask, "prefer")

    def fix_variables(self, names: Iterable[str], place: Place) -> None:
        """Add the names, and admit no other."""
        seen = set()
        for name in names:
            try:
                variable = self.vocabulary.declare(name)
            except PortfolioError as error:
                raise PortfolioError(error.message, place) from None
            if variable in seen:
                raise PortfolioError(f"the variable {excerpt(name)} is listed twice", place)
            seen.add(variable)
        self.close_variables()
