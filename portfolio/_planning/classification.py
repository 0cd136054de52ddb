"""Placing a problem in the table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields

from portfolio._base.errors import excerpt
from portfolio._logic.formula import Formula
from portfolio._planning import table
from portfolio._problem.languages.names import is_within
from portfolio._problem.objective import Objective
from portfolio._reading.problem import Problem, spec_of

_FAMILIES = "LQPG"
_MEANINGS = {
    "Q": "a term of two literals",
    "P": "a term of more than two literals",
    "G": "neither a literal nor a term",
}


@dataclass(frozen=True)
class Classification:
    """A problem's place in the complexity table."""

    language: str
    """The constraint's language, such as `cnf` or `d-dnnf`."""
    family: str
    """The most general kind of criterion: `L` for a literal, `Q` for a conjunction of two literals,
    `P` for a longer one, and `G` for any other formula.
    """
    positive_literals: bool
    """Whether no criterion has a negated variable."""
    nonnegative_weights: bool
    """Whether no criterion is a reward."""
    aggregator: str
    """`sum`, `leximax` or `owa`."""
    n: int
    """The number of criteria."""
    bounded_n: bool
    """Whether the user has promised that the criteria are few."""
    cell: str
    """`P` (easy), `FPT` (easy as long as the criteria are few) or `NP-hard`."""
    tractable: bool
    """Whether the cell is `P`, or is `FPT` with `bounded_n`."""
    propositions: tuple[int, ...]
    """The numbers of the paper's propositions that prove it."""
    explanation: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The same in plain sentences."""

    def to_dict(self) -> dict[str, object]:
        """The fields by name, except for `explanation`.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.classify(problem).to_dict()["family"]
        'L'
        """
        facts = {item.name: getattr(self, item.name) for item in fields(self) if item.compare}
        return facts | {"propositions": list(self.propositions)}


def family_of(formula: Formula) -> str:
    if formula.is_literal:
        return "L"
    term = formula.term
    return "G" if term is None else "Q" if len(term) == 2 else "P"


def classification_of(
    language: str,
    formulas: Sequence[Formula],
    weights: Sequence[int],
    aggregator: str,
    bounded_n: bool,
    held_as: str | None,
    describe: Callable[[int], str] = "criterion {}".format,
    *,
    limited: bool = False,
) -> Classification:
    """The cell of a base whose weights are to be minimised."""
    families = list(map(family_of, formulas))
    family = max({"L", *families}, key=_FAMILIES.index)
    negative = next((at for at, formula in enumerate(formulas) if not formula.is_positive), None)
    reward = next((at for at, weight in enumerate(weights) if weight < 0), None)
    cell = table.look_up(language, family, monotone=negative is None and reward is None)
    held = held_as == "sdd" or (held_as == "obdd" and language == "obdd")
    if aggregator == "owa":
        cell = table.OWA
    elif held and cell.if_held:
        cell = cell.if_held
    if limited and cell.complexity != table.NP_HARD:
        cell = table.LIMITED
    tractable = cell.complexity == table.P or (cell.complexity == table.FPT and bounded_n)

    words = [f"The constraint is in {language}."]
    if family == "L":
        words.append("The base is in family L: every criterion is a literal.")
    else:
        culprit = describe(families.index(family))
        words.append(f"The base is in family {family}: {culprit} is {_MEANINGS[family]}.")
        if negative is not None:
            words.append(f"It is not monotone: {describe(negative)} has a negative literal.")
        elif reward is not None:
            words.append(f"It is not monotone: {describe(reward)} is a reward.")
    words.append(f"The cell is {cell.complexity}.")
    if limited:
        words.append("One limit already holds the knapsack problem.")
    if limited and is_within(language, "dnnf") and aggregator == "sum":
        words.append("On a DNNF a sum under a few limits is pseudo-polynomial, and often quick.")
    for number in cell.propositions:
        words.append(f"Proposition {number}: {table.PROPOSITIONS[number]}.")
    if cell.complexity == table.FPT and not tractable:
        words.append("Set `bounded_n = true` to take the route for few criteria.")
    if held_as and not (held and is_within(language, "sdnnf")):
        words.append(f"The criteria cannot be held as {held_as}: the constraint is not one.")
    return Classification(
        language,
        family,
        negative is None,
        reward is None,
        aggregator,
        len(formulas),
        bounded_n,
        cell.complexity,
        tractable,
        cell.propositions,
        tuple(words),
    )


def classification_under(
    language: str, definitions: Mapping[Formula, int], objective: Objective, *, limited: bool
) -> Classification:
    """The cell of the objective as the user stated it, with its priorities."""

    def describe(index: int) -> str:
        criterion = objective.criteria[index]
        name = f" ({criterion.name})" if criterion.name else ""
        if criterion.per is None:
            return f"the criterion {excerpt(criterion.formula)}{name}"
        condition = "" if criterion.formula == "true" else f"{excerpt(criterion.formula)} per "
        return f"a part of {condition}{excerpt(criterion.per)}{name}"

    signed = zip(objective.signs, objective.weights, strict=True)
    return classification_of(
        language,
        objective.compiled_formulas(definitions),
        [-((w > 0) if sign < 0 else (w < 0)) for sign, w in signed],
        objective.aggregator,
        objective.bounded_n,
        objective.language,
        describe,
        limited=limited,
    )


def classify(problem: Problem) -> Classification:
    """Find the problem's cell in the complexity table. Nothing is solved or compiled.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> portfolio.classify(problem).cell
    'P'
    """
    spec = spec_of(problem)
    constraint, objective = spec.expected_constraint, spec.objective
    language, limited = constraint.language, spec.request.cases is None
    return classification_under(language, constraint.definitions, objective, limited=limited)
