"""The objective as the user states it, and the exact value that it gives to a model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from portfolio._base.errors import PortfolioError
from portfolio._base.numbers import Number, decimal_places, scaled, unscaled
from portfolio._base.wholes import Wholes, unguarded, wholes
from portfolio._logic.clauses import Model
from portfolio._logic.formula import (
    FALSE,
    LINEAR,
    TRUE,
    Formula,
    Gate,
    PlainFormula,
    combined,
    from_plain_form,
    in_plain_form,
)
from portfolio._logic.sums import Sum
from portfolio._logic.weighted_base import (
    Evaluator,
    Stage,
    WeightedBase,
    flattened,
    leximax_stages,
    owa_steps,
    spread,
)

AGGREGATORS = ("sum", "leximax", "owa")

Value = Number | list[Number] | list[list[Number]]
Weight = Number | float | str


@dataclass(frozen=True, slots=True)
class Criterion:
    """A formula, and the weight that is paid when it is true.

    Criteria of a higher `priority` are optimised first. A `name` is only for reports.
    `per` is an expression, such as `"seats"`, by which the weight is multiplied.

    >>> import portfolio
    >>> base = [portfolio.Criterion("tea", 1, priority=1), portfolio.Criterion("coffee", 9)]
    >>> portfolio.solve(portfolio.Problem("tea | coffee", base)).value
    [0, 9]
    """

    formula: str
    weight: Weight
    name: str | None = None
    priority: int = 0
    per: str | None = None


class Row(NamedTuple):
    """A criterion as it was written."""

    criterion: Criterion
    condition: Formula
    terms: int = 1
    """How many of an Objective's formulas and weights it has become."""


WeightsLike = Mapping[str, Weight] | Iterable[Criterion | Sequence[Weight] | Weight] | np.ndarray


@dataclass(frozen=True, eq=False)
class Objective:
    criteria: tuple[Criterion, ...]
    formulas: tuple[Formula, ...]
    weights: tuple[Number, ...]
    aggregator: str = "sum"
    owa: tuple[Number, ...] = ()
    maximize: bool = False
    bounded_n: bool = False
    language: str | None = None
    in_floats: bool = False
    """The weights came as a float array, and so values go back as floats."""
    directions: tuple[bool, ...] = ()
    """Where measures are optimised in order: whether each is maximised. The last has priority 0."""
    only: bool | None = None
    """True if it may only be maximised, False if only minimised. See `check_direction`."""
    rows: tuple[Row, ...] | None = None
    """If some criterion has a `per`. It then stands in `criteria` once for each of its terms."""

    shape: ClassVar[None] = None
    """Only `Weights` have a shape, so no plan is remembered for an Objective."""

    def stated(self) -> "Objective":
        return self

    to_solve = stated

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the criteria as columns, which is far smaller than an object for each."""
        columns = [[getattr(c, name) for c in self.criteria] for name in Criterion.__slots__]
        formulas = in_plain_form(self.formulas)
        return _rebuilt, (columns, formulas, *(getattr(self, f.name) for f in fields(self)[2:]))

    @property
    def written_rows(self) -> Sequence[Row]:
        return self.rows or list(map(Row, self.criteria, self.formulas))

    @cached_property
    def levels(self) -> list[Stage]:
        """For each priority from the highest down, its criteria's whole weights, to minimise."""
        levels: dict[int, dict[int, int]] = {at: {} for at in range(len(self.directions))}
        weights = scaled(self.weights, self.places)
        for index, sign in enumerate(self.signs):
            levels.setdefault(self.criteria[index].priority, {})[index] = sign * weights[index]
        return [levels[priority] for priority in sorted(levels, reverse=True)] or [{}]

    @property
    def signs(self) -> list[int]:
        """For each criterion, -1 if it is maximised and else 1."""
        if not self.directions:
            return [self._sign] * len(self.criteria)
        return [self._level_signs[-1 - criterion.priority] for criterion in self.criteria]

    def as_sum(self, definitions: Mapping[Formula, int], variables: int) -> Sum:
        """The weights as written, times `10**places`. The last result is cached."""
        known: tuple[object, Sum] | None = vars(self).get("_sum")
        if known is None or known[0] is not definitions or len(known[1].vector) != variables:
            weights = scaled(self.weights, self.places)
            terms = zip(self.compiled_formulas(definitions), weights, strict=True)
            known = vars(self)["_sum"] = definitions, Sum.of(terms, variables)
        return known[1]

    @cached_property
    def truths(self) -> Evaluator:
        return Evaluator(self.formulas)

    def base(self, definitions: Mapping[Formula, int], wishes: Sequence[Formula]) -> WeightedBase:
        """The base for backends, with each criterion that was compiled in as its variable.

        The wishes that fail are counted in a stage above all others.
        """
        formulas = self.compiled_formulas(definitions)
        has_levels = len(self.levels) > 1 or bool(wishes)
        if self.aggregator == "owa" and has_levels:
            formulas, stages = self._counting_conditions(formulas)
        else:
            stages = tuple(stage for level in self._stages for stage in level.values())
        if wishes:
            stages = (dict.fromkeys(range(len(formulas), len(formulas) + len(wishes)), 1), *stages)
            formulas += tuple(~wish for wish in wishes)
        if has_levels:
            return WeightedBase(formulas, flattened(stages, len(formulas)), "sum", (), stages)
        weights = tuple(self.levels[0].values())
        return WeightedBase(formulas, weights, self.aggregator, self._whole_owa, stages)

    def compiled_formulas(self, definitions: Mapping[Formula, int]) -> tuple[Formula, ...]:
        if not definitions:
            return self.formulas
        return tuple(
            Formula((), definitions[formula]) if formula in definitions else formula
            for formula in self.formulas
        )

    def value(self, truths: Sequence[bool]) -> Value:
        values = []
        for level, sign in zip(self.levels, self._level_signs, strict=True):
            held = truths if len(level) == len(truths) else map(truths.__getitem__, level)
            scores = list(compress(level.values(), held))
            values.append(self._aggregated(scores, len(level), sign))
        return self._of_levels(values)

    def total(self, model: Model) -> Number:
        """The sum of the weights of the formulas that hold."""
        return unscaled(int(self._whole_weights.dot(self.truths.array(model))), self.places)

    @cached_property
    def _whole_weights(self) -> Wholes:
        return unguarded(wholes(scaled(self.weights, self.places)))

    def value_of_cost(self, cost: int) -> Value:
        """The value of the models whose `WeightedBase.costs` add up to this. Not for OWA."""
        values: list[Number | list[Number]] = []
        levels = zip(self.levels, self._digits, self._level_signs, strict=True)
        for level, stages, sign in reversed(list(levels)):
            scores = []
            for score, lowest, radix in reversed(stages):
                cost, digit = divmod(cost - lowest, radix)
                if self.aggregator == "sum":
                    scores.append(digit + lowest)
                elif score:
                    scores += [score] * digit
            values.append(self._aggregated(scores, len(level), sign))
        return self._of_levels(values[::-1])

    def bound(self, lowest: int) -> Number | None:
        """A backend's lower bound in the user's terms, where the value is a single number."""
        if len(self.levels) > 1 or self.aggregator == "leximax":
            return None
        return unscaled(self._sign * lowest, self.places + decimal_places(self.owa))

    @property
    def _sign(self) -> int:
        return -1 if self.maximize else 1

    @cached_property
    def _level_signs(self) -> list[int]:
        return [-1 if up else 1 for up in self.directions] or [self._sign] * len(self.levels)

    @cached_property
    def places(self) -> int:
        return decimal_places(self.weights)

    @cached_property
    def _whole_owa(self) -> tuple[int, ...]:
        return tuple(scaled(self.owa, decimal_places(self.owa)))

    @cached_property
    def _stages(self) -> list[dict[int, Stage]]:
        """Each level's stages, by the score that they count."""
        if self.aggregator == "leximax":
            return [leximax_stages(level) for level in self.levels]
        if self.aggregator == "owa":
            return []
        return [{0: {i: weight for i, weight in level.items() if weight}} for level in self.levels]

    @cached_property
    def _digits(self) -> list[list[tuple[int, int, int]]]:
        """For each stage its score, its lowest total and its radix in a flattened cost."""
        return [
            [
                (score, sum(weight for weight in stage.values() if weight < 0), spread(stage))
                for score, stage in level.items()
            ]
            for level in self._stages
        ]

    def _aggregated(self, scores: list[int], count: int, sign: int) -> Number | list[Number]:
        """The value of a level of `count` criteria, of which these are the scores that are paid."""
        if self.aggregator == "sum":
            return unscaled(sign * sum(scores), self.places)
        worst_first = sorted(scores + [0] * (count - len(scores)), reverse=True)
        if self.aggregator == "leximax":
            shown = {score: unscaled(sign * score, self.places) for score in set(worst_first)}
            return [shown[score] for score in worst_first]
        total = sum(map(int.__mul__, worst_first, self._whole_owa))
        return unscaled(sign * total, self.places + decimal_places(self.owa))

    def _of_levels(self, values: list[Number | list[Number]]) -> Value:
        value = cast(Value, values[0] if len(values) == 1 else values)
        return as_floats(value) if self.in_floats else value

    def _counting_conditions(
        self, formulas: Sequence[Formula]
    ) -> tuple[tuple[Formula, ...], tuple[Stage, ...]]:
        """Each level's OWA as a sum over formulas "at least i criteria reach this score"."""
        conditions: list[Formula] = []
        stages = []
        for level in self.levels:
            stage = {}
            for score, distance in owa_steps(list(level.values())):
                reaching = [reaches(formulas[i], weight, score) for i, weight in level.items()]
                certain = sum(formula.root == TRUE for formula in reaching)
                open_ones = [formula for formula in reaching if abs(formula.root) != TRUE]
                size = len(open_ones)
                for count, share in enumerate(self._whole_owa[certain : certain + size], 1):
                    if share:
                        stage[len(conditions)] = share * distance
                        gate = Gate(LINEAR, (), (1,) * size, count, size)
                        conditions.append(combined(gate, open_ones))
            stages.append(stage)
        return tuple(conditions), tuple(stages)


NO_OBJECTIVE = Objective((), (), ())


def _rebuilt(columns: list[list[Any]], formulas: list[PlainFormula], *rest: Any) -> Objective:
    return Objective(tuple(map(Criterion, *columns)), from_plain_form(formulas), *rest)


def as_floats(value: Value) -> Value:
    """An exact value as the answer to a float array."""
    try:
        return cast(Value, np.array(value, np.float64).tolist())
    except OverflowError:
        raise PortfolioError("the optimum is too large for a float64") from None


def reaches(formula: Formula, weight: int, score: int) -> Formula:
    """The condition under which a criterion scores at least this."""
    if (weight >= score) == (score <= 0):
        return Formula((), TRUE if score <= 0 else FALSE)
    return formula if weight >= score else ~formula
