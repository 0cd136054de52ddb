"""What is asked of a constraint, as one value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from portfolio._base.numbers import Number, unscaled
from portfolio._base.wholes import unguarded, wholes
from portfolio._logic.formula import Formula, Term
from portfolio._logic.sums import Sum
from portfolio._problem.limits import MOST_CASES, Restriction
from portfolio._problem.objective import Objective
from portfolio._problem.variables.numbers import DeclaredNumber

Vector = NDArray[Any]
"""Of int64 or of float64."""


@dataclass(frozen=True, eq=False)
class Shape:
    """The facts of a request on which a remembered plan may depend.

    `shape_of` makes only one object for each shape, so shapes compare quickly, by identity.
    """

    aggregator: str
    bundles: int
    limits: int


shape_of = cache(Shape)
SUM = shape_of("sum", 0, 0)


class Bundle(NamedTuple):
    """A conjunction as a criterion, with its `best_case_terms` as a penalty and as a reward."""

    literals: Term
    as_penalty: tuple[Term, ...]
    as_reward: tuple[Term, ...]


class _Author(Protocol):
    """The ObjectiveBuilder that made some Weights, and can convert them to other forms."""

    def stated(self, weights: "Weights", *, with_zeros: bool) -> Objective: ...
    def in_whole_numbers(self, weights: "Weights") -> "Weights | Objective": ...


class Weights(NamedTuple):
    """An objective of literals and terms in machine numbers, which is how most queries come.

    The sum of a model is that of `vector` and `bundles`.
    """

    vector: Vector
    """The weight of each variable being true, in int64 or float64. Its sum may overflow."""
    shape: Shape
    """Its `aggregator` is `sum` or `leximax`."""
    sign: int
    """1 to minimise, -1 to maximise."""
    criteria: int
    """How many scores leximax has."""
    bundles: list[tuple[Bundle, int]] | tuple[()]
    """Further pairs of a conjunction, which has `literals`, and its weight."""
    constant: int
    places: int
    """The caller's value is the sum with `constant`, over ten to this power."""
    given: object
    author: _Author
    span: range | None
    """The range of the sum without wishes, if there are any. Each wish weighs `len(span)`."""

    def value(self, total: int) -> Number:
        """A sum of the vector and the bundles, in the caller's units."""
        if (span := self.span) is not None:
            total = span.start + (total - span.start) % (span.stop - span.start)
        return unscaled(total + self.constant, self.places)

    def as_sum(self) -> Sum:
        """For a vector of integers."""
        bundles = tuple((Formula.of_term(bundle.literals), w) for bundle, w in self.bundles if w)
        return Sum(unguarded(wholes(self.vector)), self.constant, bundles)

    def stated(self) -> Objective:
        """With every criterion as the caller gave it."""
        return self.author.stated(self, with_zeros=True)

    def to_solve(self) -> Objective:
        """With the same value in every model, and perhaps fewer criteria."""
        return self.author.stated(self, with_zeros=self.shape.aggregator != "sum")


class Wish(NamedTuple):
    text: str
    formula: Formula


class AssumedComparison(NamedTuple):
    """An assumption such as `seats >= 10`, with the literals or else the limits that it adds."""

    text: str
    literals: Term
    limits: tuple[Restriction, ...]
    impossible_in: tuple[DeclaredNumber, ...] | None
    """If it can never hold, the numbers whose ranges are the cause."""


class Request(NamedTuple):
    """A query as an `Instant` gets it."""

    objective: Objective | Weights
    """For an Instant it is always a `Weights`."""
    assumptions: tuple[int, ...] = ()
    """Literals that must hold."""
    limits: tuple[Restriction, ...] = ()
    """Each has a `bound`, which is a `Bound`. Only a backend that `takes_limits` gets any."""
    wishes: tuple[Wish, ...] = ()
    """As many as possible hold. An Instant can ignore them, since they are part of its weights."""
    comparisons: tuple[AssumedComparison, ...] = ()
    """Only for reports: the assumptions on amounts, which are among the literals and the limits."""
    incumbent: int | None = None
    """A sum that is reached already. If no model beats it, `best` may say that there is none."""

    @property
    def plain_assumptions(self) -> tuple[int, ...]:
        """The assumed literals that come from no comparison."""
        compared = {literal for comparison in self.comparisons for literal in comparison.literals}
        return tuple(literal for literal in self.assumptions if literal not in compared)

    @property
    def cases(self) -> Sequence[Term] | None:
        """A few terms that say the same as the limits, if there are such. See `Restriction`."""
        found: Sequence[Term] = [()]
        for limit in self.limits:
            if limit.cases is None or len(found) * len(limit.cases) > MOST_CASES:
                return None
            found = [case + more for case in found for more in limit.cases]
        return found

    @property
    def is_by_cases(self) -> bool:
        """Whether `under` has left the limits out of the shape, to be solved case by case."""
        shape = self.objective.shape
        return bool(self.limits) and shape is not None and not shape.limits

    def under(self, objective: Objective | Weights) -> "Request":
        """With this objective, in a shape that counts the limits unless they have `cases`."""
        if isinstance(objective, Weights) and self.limits:
            aggregator = objective.shape.aggregator
            if aggregator != "sum" or self.cases is None:
                shape = shape_of(aggregator, len(objective.bundles), len(self.limits))
                objective = objective._replace(shape=shape)
        return Request(objective, *self[1:])
