"""A problem as its users see it: a constraint, a weighted base and a request."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.files.source import PathLike
from portfolio._logic.clauses import Model
from portfolio._problem.catalogue.entries import Catalogue
from portfolio._problem.limits import Limit
from portfolio._problem.measures import Measure, aimed_at
from portfolio._problem.objective import Criterion, Weight, WeightsLike
from portfolio._problem.spec import ProblemSpec
from portfolio._problem.variables.choices import ChoiceValue
from portfolio._problem.variables.decoding import Decoder
from portfolio._problem.variables.numbers import Range
from portfolio._problem.variables.tree import Feature
from portfolio._reading.drafts.arguments import (
    add_base,
    add_choices,
    add_measures,
    add_numbers,
    add_request,
    add_rule,
    announce_measures,
    constraint_text,
)
from portfolio._reading.drafts.catalogue import add_catalogue
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.finishing import spec_from
from portfolio._reading.hiding import without_hidden
from portfolio._reading.sheets.tables.table import Tables

TableLike = PathLike | Mapping[str, str] | Iterable[Mapping[str, object] | Iterable[object]]


class Problem:
    """An immutable problem: a constraint, an objective, and what else is asked.

    Each keyword means what the key of that name means in a TOML problem.

    Args:
        constraint: Text in the formula language, or another Problem whose constraint, variables
            and measures are taken over.
        base: The criteria: a mapping from formulas to weights, or a list of `Criterion` objects
            or of `(formula, weight)` pairs. A float counts as the decimal that it prints as.
        objective_language: The key `language` under `[objective]`.
        measures: Each measure's name, and its weights, its formula or a `Measure`.
        limits: Bounds on sums, each a text such as `"price <= 2000"` or a `Limit`.
        choices: Each choice's name, and its values.
        allowed: Tables of the combinations that can be built, each a path or a list of rows.
        forbidden: Tables of the combinations that cannot be built.
        numbers: Each number's name, and its range: a text such as `"0..100 step 5"`, or a `Range`.
        rules: Further parts of the constraint, each a formula or a `(formula, message)` pair.
        catalogue: Labels, units, defaults and the like: a `Catalogue`, or a mapping with its keys.

    >>> import portfolio
    >>> sizes = {"size": ["small", "large"]}
    >>> problem = portfolio.Problem("gpu -> size = large", {"gpu": -0.5}, choices=sizes)
    >>> result = portfolio.solve(problem)
    >>> result.value, result.choices
    (Decimal('-0.5'), {'size': 'large'})
    """

    _spec: ProblemSpec

    def __init__(
        self,
        constraint: str | Problem = "true",
        base: WeightsLike = (),
        *,
        aggregator: str = "sum",
        owa: Iterable[Weight] | None = None,
        maximize: bool = False,
        bounded_n: bool = False,
        objective_language: str | None = None,
        assume: Iterable[str] = (),
        variables: Iterable[str] | None = None,
        language: str | None = None,
        compile: bool = False,
        order: Iterable[str] | None = None,
        measures: Mapping[str, WeightsLike | Measure | str] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        choices: Mapping[str, Iterable[ChoiceValue | float]] | None = None,
        prefer: Iterable[str] = (),
        allowed: Iterable[TableLike] = (),
        forbidden: Iterable[TableLike] = (),
        numbers: Mapping[str, str | Range | range] | None = None,
        rules: Iterable[str | tuple[str, str] | Mapping[str, str]] = (),
        catalogue: Catalogue | Mapping[str, object] | None = None,
    ) -> None:
        parent = constraint._spec if isinstance(constraint, Problem) else None
        draft = Draft(parent.extendable_vocabulary(), parent.measures) if parent else Draft()
        announce_measures(draft, {} if measures is None else measures)
        if parent is None:
            if variables is not None:
                place = Place(key="variables")
                draft.fix_variables(expect.texts(variables, place), place)
            add_choices(draft, {} if choices is None else choices)
            add_numbers(draft, {} if numbers is None else numbers)
            origin = Place(line=1, column=1, key="constraint")
            draft.require_text(constraint_text(constraint), origin)
            for at, rule in enumerate(expect.sequence(rules, Place(key="rules"))):
                add_rule(draft, rule, Place(key=f"rules[{at}]"))
            tables = Tables(draft)
            tables.take("allowed", allowed)
            tables.take("forbidden", forbidden)
        elif allowed or forbidden:
            raise PortfolioError("`allowed` and `forbidden` go with a constraint given as text")
        elif numbers or rules:
            raise PortfolioError("`numbers` and `rules` go with a constraint given as text")
        elif compile or choices or any(given is not None for given in (variables, language, order)):
            raise PortfolioError(
                "`choices`, `variables`, `language`, `compile` and `order` go with a constraint "
                "given as text"
            )
        given = {
            "aggregator": aggregator,
            "owa": owa,
            "maximize": None if maximize is False else maximize,
            "bounded_n": bounded_n,
            "objective_language": objective_language,
            "language": language,
            "compile": compile,
            "order": order,
        }
        for key, value in given.items():
            if value is not None:
                draft.set(key, value, Place(key=key))
        add_base(draft, base)
        add_measures(draft, {} if measures is None else measures)
        add_request(draft, measure, limits, assume=assume, prefer=prefer)
        if catalogue is not None:
            add_catalogue(draft.catalogue, catalogue)
        self._spec = spec_from(draft, parent)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The variables' names, in their numbering order."""
        return tuple(self._spec.vocabulary.visible_names)

    @property
    def choices(self) -> dict[str, tuple[ChoiceValue, ...]]:
        """Each choice's name, and its values."""
        return {name: c.values for name, c in self._spec.vocabulary.choices.items()}

    @property
    def numbers(self) -> dict[str, Range]:
        """Each number's name, and its range."""
        return {name: number.range for name, number in self._spec.vocabulary.numbers.items()}

    @property
    def tree(self) -> tuple[Feature, ...]:
        """A feature model's features in document order, or else an empty tuple."""
        return self._spec.vocabulary.tree

    @property
    def catalogue(self) -> Catalogue | None:
        """The title, labels, units and defaults that a shop shows, if the problem has any."""
        return self._spec.catalogue

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The weighted formulas of the objective."""
        objective = self._spec.objective
        return tuple(row.criterion for row in objective.rows or ()) or objective.criteria

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The literals and the comparisons that must hold."""
        request, spell = self._spec.request, self._spec.vocabulary.spell
        return (*map(spell, request.plain_assumptions), *(c.text for c in request.comparisons))

    @property
    def measures(self) -> dict[str, bool]:
        """Each measure's name, and whether more of it is better."""
        return {name: measure.maximize for name, measure in self._spec.measures.items()}

    @property
    def measure(self) -> tuple[str, ...]:
        """The measures that the objective is made of, in order. Empty if it has its own base."""
        return aimed_at(self._spec.objective, self._spec.totals)

    @property
    def maximize(self) -> bool:
        """Whether a greater value is better. Of several measures in order, it tells the first."""
        objective = self._spec.objective
        return objective.directions[0] if objective.directions else objective.maximize

    @property
    def directions(self) -> tuple[bool, ...]:
        """For each name in `measure`, whether it is maximised."""
        return (self._spec.objective.directions or (self.maximize,)) if self.measure else ()

    @property
    def limits(self) -> tuple[str, ...]:
        """The limits, as text."""
        return tuple(str(x.wording) for x in self._spec.request.limits if x.wording.sides)

    @property
    def wishes(self) -> tuple[str, ...]:
        """The wishes, as they were written."""
        return tuple(wish.text for wish in self._spec.request.wishes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was odd about the input, though it could be read."""
        return self._spec.warnings

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that `load` has read for it: the given one first, then those that it names."""
        return tuple(self._spec.origins.files)

    @property
    def scope(self) -> str | None:
        """What answers range over, if the reader has left out what cannot change an optimum."""
        return self._spec.vocabulary.scope

    def describe(self, assignment: Model) -> dict[str, list[str]]:
        """A result's `assignment` in the terms of the file's format, as lists of phrases by label.

        For a CUDF file these are what is installed and removed. Most formats have none.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> problem.describe(portfolio.solve(problem).assignment)
        {}
        """
        vocabulary = self._spec.vocabulary
        if vocabulary.describe is None:
            return {}
        model = Decoder(vocabulary).renumbered(assignment) if vocabulary.hidden else assignment
        return {key: list(words) for key, words in vocabulary.describe(model).items()}

    def literal(self, variable: str) -> str:
        """The variable as a formula or an assumption writes it, with any quotes that it needs.

        >>> import portfolio
        >>> portfolio.Problem(variables=["sun roof"]).literal("sun roof")
        '"sun roof"'
        """
        vocabulary = self._spec.vocabulary
        if variable not in vocabulary.by_name:
            raise PortfolioError(f"unknown variable {excerpt(variable)}")
        return vocabulary.spell(vocabulary.by_name[variable])

    def assuming(self, *literals: str) -> Problem:
        """This problem with further assumptions.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.solve(problem.assuming("!coffee")).value
        3
        """
        return self.asking(assume=literals)

    def asking(
        self,
        *,
        assume: Iterable[str] = (),
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        measure: str | Iterable[str] | None = None,
    ) -> Problem:
        """This problem with further assumptions, limits and wishes.

        A `measure` replaces its objective.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.solve(problem.asking(prefer=["tea"])).value
        3
        """
        known = self._spec
        draft = Draft(known.extendable_vocabulary(), known.measures)
        draft.warnings += known.warnings
        draft.conditions |= {field: list(items) for field, items in known.conditions.items()}
        add_request(draft, measure, limits, assume=assume, prefer=prefer)
        more = spec_from(draft, known)
        objective = known.objective if measure is None else more.objective
        return problem_of(replace(more, request=more.request._replace(objective=objective)))

    def without_hidden(self) -> Problem:
        """This problem for customers: without the measures that its catalogue marks `hidden`.

        Rules, limits and assumptions on them still hold, but their text is withheld. An objective
        or a wish on one is left out, with a warning.

        >>> import portfolio
        >>> measures = {"price": {"tea": 3}, "cost": {"tea": 1}}
        >>> marks = {"measures": {"cost": {"hidden": True}}}
        >>> portfolio.Problem("tea", measures=measures, catalogue=marks).without_hidden().measures
        {'price': False}
        """
        aims = list(zip(self.measure, self.directions, strict=True))
        return problem_of(without_hidden(self._spec, aims))

    def __repr__(self) -> str:
        known = self._spec
        return (
            f"<Problem: {len(self.variables)} variables in "
            f"{known.target or known.constraint.language}, "
            f"{known.objective.aggregator} of {len(self.criteria)} criteria>"
        )


def spec_of(problem: object) -> ProblemSpec:
    if not isinstance(problem, Problem):
        raise PortfolioError(
            f"expected a Problem, not {excerpt(problem)}; `portfolio.load` reads one from a file"
        )
    return problem._spec


def problem_of(spec: ProblemSpec) -> Problem:
    problem = Problem.__new__(Problem)
    problem._spec = spec
    return problem
