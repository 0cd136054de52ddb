"""The one place where a Request is made: for a problem's own request, and for each query."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError
from portfolio._logic.distribution import disjoint_terms
from portfolio._logic.formula import Term
from portfolio._problem import big_rules
from portfolio._problem.limits import (
    MOST_CASES,
    Limit,
    Restriction,
    each_limit,
    named_limit,
    restriction,
    wording_of,
)
from portfolio._problem.measures import check_direction
from portfolio._problem.objective import Objective
from portfolio._problem.request import SUM, AssumedComparison, Request, Weights, Wish
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.requests.arrays import snapshot
from portfolio._reading.requests.keys import Keys
from portfolio._reading.requests.objectives import ObjectiveBuilder, under_wishes

_NOTHING = ()
_ARRAY, _INT64 = np.ndarray, np.dtype(np.int64)
_new = tuple.__new__  # several times faster than a named tuple's own constructor


def with_request(
    spec: ProblemSpec, objective: Objective, conditions: Mapping[str, Sequence[tuple[Any, Place]]]
) -> ProblemSpec:
    """The problem with this request as its own. All names in it must be variables by now."""
    rules = tuple(big_rules.as_limit(rule, spec.constraint) for rule in spec.rules)
    spec = replace(spec, request=Request(objective, (), rules), conditions=conditions)
    if not any(conditions.values()):
        return spec
    builder = RequestBuilder(spec)
    assume, prefer = (builder.checked(conditions[field]) for field in ("assume", "prefer"))
    request = builder.conditioned(objective, assume, conditions["limits"], prefer)
    return replace(spec, request=request)


class RequestBuilder:
    """Makes the requests on one problem. Each adds to the problem's own request, if it has one."""

    def __init__(self, spec: ProblemSpec) -> None:
        self._spec, self._own = spec, spec.request
        self._keys = Keys(spec)
        self.objectives = ObjectiveBuilder(spec, self._keys)
        self._count = self.objectives.plain_width
        own = spec.objective
        has_objective = own.criteria or own.directions or own.aggregator != "sum"
        self._has_default = bool(
            has_objective or self._own.assumptions or self._own.wishes or self._own.comparisons
        )
        self._has_conditions = any(self._own[1:])

    def request(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        owa: Iterable[object] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = _NOTHING,
        prefer: Iterable[str] = _NOTHING,
    ) -> Request:
        # This is the hot path: on a small problem, each call or attribute is a visible cost.
        objective: Objective | Weights
        author = self.objectives
        is_vector = type(weights) is _ARRAY and weights.dtype is _INT64 and weights.ndim == 1
        is_row = is_vector and len(weights) == self._count
        if measure is not None:
            objective = author.of_measures(measure, weights, aggregator, maximize, owa)
        elif is_row and aggregator == "sum" and type(maximize) is bool and owa is None:
            vector, sign = weights.copy(), -1 if maximize else 1
            objective = _new(
                Weights, (vector, SUM, sign, self._count, (), 0, 0, vector, author, None)
            )
        elif self._has_default and type(weights) is tuple and not weights:
            objective = author.of_the_problem(aggregator, maximize, owa)
        elif type(weights) is dict:  # whatever outlives the call has its own copy
            objective = author.of_weights(weights, aggregator, maximize, owa)
        else:
            given = weights.copy() if is_row else snapshot(weights, author.widths)
            objective = author.of_weights(given, aggregator, maximize, owa)
        if limits is _NOTHING and prefer is _NOTHING and not self._has_conditions:
            if assume is _NOTHING:
                return _new(Request, (objective, _NOTHING, _NOTHING, _NOTHING, _NOTHING, None))
            literals, comparisons = self._keys.assumptions(assume)
            if not comparisons or not any(comparison.limits for comparison in comparisons):
                return _new(Request, (objective, literals, _NOTHING, _NOTHING, comparisons, None))
            return self._limited(objective, literals, (), (), comparisons)
        return self.conditioned(objective, assume, each_limit(limits), prefer)

    def conditioned(
        self,
        objective: Objective | Weights,
        assume: Iterable[str],
        limits: Iterable[tuple[str | Limit, Place]],
        prefer: Iterable[str],
    ) -> Request:
        """The objective under the problem's own conditions, and these."""
        own = self._own
        literals, comparisons = self._keys.assumptions(assume)
        assumptions = tuple(dict.fromkeys(own.assumptions + literals))
        wishes = own.wishes
        if prefer is not _NOTHING:
            wishes = tuple(dict.fromkeys(wishes + self._wishes(prefer)))
        restrictions = (*own.limits, *starmap(self._restriction, limits))
        return self._limited(objective, assumptions, restrictions, wishes, comparisons)

    def checked(self, conditions: Iterable[tuple[str, Place]]) -> list[str]:
        """The texts of assumptions or wishes. A mistake in one is told with its own place."""
        read = partial(self._keys.condition, expansion=self._keys.expansion())
        return [text for text, place in conditions if read(text, place)]

    def _limited(
        self,
        objective: Objective | Weights,
        assumptions: Term,
        restrictions: tuple[Restriction, ...],
        wishes: tuple[Wish, ...],
        comparisons: tuple[AssumedComparison, ...],
    ) -> Request:
        """The request, with the limits of the new `comparisons` added."""
        by_text = {comparison.text: comparison for comparison in self._own.comparisons}
        for comparison in comparisons:
            if comparison.text not in by_text:
                by_text[comparison.text] = comparison
                restrictions += comparison.limits
        if wishes and isinstance(objective, Weights):
            objective = under_wishes(objective, wishes) or objective.stated()
        request = Request(objective, assumptions, restrictions, wishes, tuple(by_text.values()))
        return request.under(objective) if restrictions else request

    def _wishes(self, prefer: object) -> tuple[Wish, ...]:
        place = Place(key="prefer")
        condition = partial(self._keys.condition, expansion=self._keys.expansion())
        texts = expect.texts(prefer, place)
        return tuple(Wish(text, condition(text, place).formula) for text in texts)

    def _restriction(self, limit: str | Limit, place: Place) -> Restriction:
        if isinstance(limit, str) or isinstance(limit.weights, str):
            wording = named_limit(limit, self._spec.totals, place)
            measure = self._spec.totals[wording.subject]
            for relation, _ in wording.sides:
                for upwards in (False, True) if relation == "=" else (relation[0] == ">",):
                    check_direction(wording.subject, measure, upwards, place)
            found = restriction(self._spec.sum_of(measure), measure.places, wording)
            if wording.subject not in self._spec.vocabulary.numbers:
                return found
            return found._replace(cases=disjoint_terms(found.bound.formula(), MOST_CASES))
        wording = wording_of(limit, str(place), place)
        try:
            return restriction(*self.objectives.as_sum(limit.weights), wording)
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None
