"""A task as hard clauses and weighted literals, the form that general solvers take."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from portfolio._logic.cnf import Encoder, Linear
from portfolio._logic.distribution import direct_clauses
from portfolio._logic.formula import FALSE, TRUE, Formula, Term
from portfolio._logic.weighted_base import WeightedBase, owa_steps, spread
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint


@dataclass(frozen=True, eq=False)
class Level:
    """One sum to minimise: `offset`, plus the `weights` of the literals that are true."""

    weights: dict[int, int]
    """Each literal's weight, a positive whole number of any size. No variable occurs twice."""
    offset: int
    """A constant, which may be negative."""
    scale: int
    """The task's cost is the sum of each level's value times its `scale`."""


@dataclass(frozen=True, eq=False)
class Encoding:
    """A task in the form that general solvers take. It includes the assumptions and the limits."""

    variables: int
    """How many variables there are. The task's own come first."""
    clauses: list[Sequence[int]]
    """The clauses that must hold. One may be empty."""
    linear: list[Linear]
    """The linear rows that must hold. There are none without `native_linear`."""
    levels: list[Level]
    """The sums to minimise in order, each among the optima of those before it.

    A sum or OWA has one, leximax and priorities have several, and leximax of nothing has none.
    An engine that is exact on large numbers may instead minimise all of them in one sum, each
    multiplied by its `scale`.
    """
    terms: Mapping[int, Term] = field(default_factory=dict)
    """The conjunction that each of some literals stands for. It may replace them in any sum."""


def encode(
    task: Task, check: Callable[[], None] = lambda: None, *, native_linear: bool = False
) -> Encoding:
    """The task as clauses and weighted literals. Pass `run.check` as `check`, so that it can stop.

    With `native_linear`, a linear constraint whose numbers fit 53 bits stays a `Linear` row.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> encoding = plugin.encode(task)
    >>> encoding.clauses, encoding.levels[0].weights
    ([(2, 1)], {1: 3, 2: 2})
    """
    encoder = Encoder(task.variables, check, native_linear=native_linear)
    encoder.require_all(task.constraint.written, task.constraint.definitions)
    return _with_request(encoder, task)


def encode_once(
    constraint: Constraint, check: Callable[[], None] = lambda: None, *, native_linear: bool = False
) -> Encoding:
    """The part of `encode` that all tasks on the constraint share.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> plugin.encode_once(task.constraint).levels
    []
    """
    encoder = Encoder(constraint.variables, check, native_linear=native_linear)
    encoder.require_all(constraint.written, constraint.definitions)
    return Encoding(
        encoder.variables, encoder.clauses, encoder.linear_constraints, [], encoder.terms
    )


def encode_request(
    task: Task, taken: int, check: Callable[[], None] = lambda: None, *, native_linear: bool = False
) -> Encoding:
    """The rest of `encode`: a task's assumptions, limits and levels.

    `taken` is how many variables your solver has so far, including any of your own. New ones are
    numbered above that, and the result's `variables` is the new total.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> plugin.encode_request(task.assuming(-2), taken=2).clauses
    [(-2,)]
    """
    return _with_request(Encoder(taken, check, native_linear=native_linear), task)


def _with_request(encoder: Encoder, task: Task) -> Encoding:
    encoder.clauses += [(literal,) for literal in task.assumptions]
    for limit in task.limits:
        encoder.require(limit)
    base, levels, scale = task.base, [], 1
    weighted: set[int] = set()
    if base.aggregator == "owa":
        levels.append(_level(encoder, _owa_terms(encoder, base), 1, weighted))
    for stage in reversed(base.stages):
        terms = (
            term
            for index, weight in stage.items()
            for term in _penalty(encoder, base.formulas[index], weight)
        )
        levels.append(_level(encoder, terms, scale, weighted))
        scale *= spread(stage)
    return Encoding(
        encoder.variables, encoder.clauses, encoder.linear_constraints, levels[::-1], encoder.terms
    )


def encode_constraint(constraint: Constraint, check: Callable[[], None] = lambda: None) -> Encoding:
    """The clauses that suit a compiler: with few new variables, each a function of the others.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a": 3, "b": 2}))
    >>> plugin.encode_constraint(task.constraint).variables
    2
    """
    encoder = Encoder(constraint.variables, check, longest_pairwise=600)
    encoder.require_all(constraint.written, constraint.definitions)
    return Encoding(encoder.variables, encoder.clauses, [], [])


class FormulaEncoder:
    """Turns single formulas into clauses. New variables are numbered above `taken`.

    >>> from portfolio import plugin
    >>> encoder = plugin.FormulaEncoder(taken=2)
    >>> encoder.literal(plugin.Formula.of_term([1, 2])), encoder.take_definitions()
    (3, [(-3, 1), (-3, 2), (3, -1, -2)])
    """

    def __init__(self, taken: int, check: Callable[[], None] = lambda: None) -> None:
        self._encoder = Encoder(taken, check)

    @property
    def variables(self) -> int:
        """How many variables there are so far."""
        return self._encoder.variables

    def literal(self, formula: Formula) -> int:
        """A literal that equals the formula, or else TRUE or FALSE."""
        return self._encoder.fold(formula)

    def clauses(self, formula: Formula) -> list[Sequence[int]]:
        """Clauses that hold just where the formula does."""
        self._encoder.check()
        clauses: list[Sequence[int]] = []
        for part in formula.conjuncts():
            gate = part.gates[0] if len(part.gates) == 1 and part.root > 0 else None
            if gate and (pairs := self._encoder.pairwise(gate, gate.inputs)):
                clauses += pairs
            elif (direct := direct_clauses(part)) is not None:
                clauses += direct
            elif (literal := self.literal(part)) != TRUE:
                clauses.append(() if literal == FALSE else (literal,))
        return clauses

    def take_definitions(self) -> list[Sequence[int]]:
        """The clauses that define the variables since the last call. They exclude no model."""
        taken, self._encoder.clauses = self._encoder.clauses, []
        return taken


def _penalty(encoder: Encoder, formula: Formula, weight: int) -> list[tuple[int, int]]:
    if weight > 0:
        return [(encoder.upper_literal(formula), weight)]
    return [(encoder.upper_literal(~formula), -weight), (TRUE, weight)]


def _level(
    encoder: Encoder, terms: Iterable[tuple[int, int]], scale: int, weighted: set[int]
) -> Level:
    offset = 0
    by_variable: dict[int, int] = {}
    for literal, weight in terms:
        if literal < 0:
            offset, weight = offset + weight, -weight
        by_variable[abs(literal)] = by_variable.get(abs(literal), 0) + weight
    offset += by_variable.pop(TRUE, 0)
    weights = {}
    for variable, weight in by_variable.items():
        literal = variable if weight > 0 else -variable
        if weight and variable in weighted:  # core-guided search is faster if levels share none
            proxy = encoder.fresh()
            encoder.add([-literal, proxy])
            literal = proxy
        if weight:
            weights[literal] = abs(weight)
            weighted.add(variable)
            offset += min(weight, 0)
    return Level(weights, offset, scale)


def _owa_terms(encoder: Encoder, base: WeightedBase) -> list[tuple[int, int]]:
    """OWA over unary counters of the criteria that reach each score; see `owa_steps`."""
    truths = [
        (encoder.fold(formula), weight)
        for formula, weight in zip(base.formulas, base.weights, strict=True)
    ]
    if len(set(base.owa)) < 2:
        return [(literal, weight * base.owa[0]) for literal, weight in truths]
    terms = [(TRUE, min([0, *base.weights]) * sum(base.owa))]
    width = max(rank for rank, share in enumerate(base.owa, 1) if share)
    at_least = [TRUE] + [FALSE] * width

    def count(literal: int) -> None:
        for rank in range(width, 0, -1):
            at_least[rank] = encoder.choose(literal, at_least[rank - 1], at_least[rank])

    for score, distance in owa_steps(base.weights):
        if score > 0:
            for literal in [literal for literal, weight in truths if weight == score]:
                count(literal)
        else:  # every criterion reaches this score, except a larger reward that is won
            certain = min(width, sum(weight >= score for weight in base.weights))
            at_least[:] = [TRUE] * (certain + 1) + [FALSE] * (width - certain)
            for literal in [literal for literal, weight in truths if weight < score]:
                count(-literal)
        terms += zip(at_least[1:], [share * distance for share in base.owa], strict=False)
    return terms
