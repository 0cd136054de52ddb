"""The one place where a Request is made: for a problem's own request, and for each query."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError
from portfolio._logic.formula import Formula
from portfolio._problem import big_rules
from portfolio._problem.limits import (
    Limit,
    Restriction,
    each_limit,
    named_limit,
    restriction,
    wording_of,
)
from portfolio._problem.measures import check_direction
from portfolio._problem.objective import Objective
from portfolio._problem.request import SUM, Request, Weights, Wish, shape_of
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
    rules = tuple(big_rules.as_limit(rule, spec.constraint.variables) for rule in spec.rules)
    spec = replace(spec, request=Request(objective, (), rules), conditions=conditions)
    if not any(conditions.values()):
        return spec
    assume, prefer = ([text for text, _ in conditions[field]] for field in ("assume", "prefer"))
    request = RequestBuilder(spec).conditioned(objective, assume, conditions["limits"], prefer)
    return replace(spec, request=request)


class RequestBuilder:
    """Makes the requests on one problem. Each adds to the problem's own request, if it has one."""

    def __init__(self, spec: ProblemSpec) -> None:
        self._spec, self._own = spec, spec.request
        self._keys = Keys(spec.constraint, spec.vocabulary)
        self.objectives = ObjectiveBuilder(spec, self._keys)
        self._count = self.objectives.widths[1]
        own = spec.objective
        has_objective = own.criteria or own.directions or own.aggregator != "sum"
        self._has_default = bool(has_objective or self._own.assumptions or self._own.wishes)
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
        else:
            given = weights.copy() if is_row else snapshot(weights, author.widths)
            objective = author.of_weights(given, aggregator, maximize, owa)
        if limits is _NOTHING and prefer is _NOTHING and not self._has_conditions:
            assumptions = assume if assume is _NOTHING else self._keys.assumptions(assume)
            return _new(Request, (objective, assumptions, _NOTHING, _NOTHING))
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
        assumptions = tuple(dict.fromkeys(own.assumptions + self._keys.assumptions(assume)))
        wishes = own.wishes
        if prefer is not _NOTHING:
            wishes = tuple(dict.fromkeys(wishes + self._wishes(prefer)))
        restrictions = (*own.limits, *starmap(self._restriction, limits))
        if wishes and isinstance(objective, Weights):
            objective = under_wishes(objective, wishes) or objective.stated()
        if restrictions and isinstance(objective, Weights):
            shape = shape_of(objective.shape.aggregator, len(objective.bundles), len(restrictions))
            objective = objective._replace(shape=shape)
        return Request(objective, assumptions, restrictions, wishes)

    def _wishes(self, prefer: object) -> tuple[Wish, ...]:
        place, literals = Place(key="prefer"), self._keys.literals
        texts = expect.texts(prefer, place)
        return tuple(Wish(text, Formula.of_term(literals(text, place))) for text in texts)

    def _restriction(self, limit: str | Limit, place: Place) -> Restriction:
        if isinstance(limit, str) or isinstance(limit.weights, str):
            wording = named_limit(limit, self._spec.measures, place)
            measure = self._spec.measures[wording.subject]
            for relation, _ in wording.sides:
                for upwards in (False, True) if relation == "=" else (relation[0] == ">",):
                    check_direction(wording.subject, measure, upwards, place)
            return restriction(self._spec.sum_of(measure), measure.places, wording)
        wording = wording_of(limit, str(place), place)
        try:
            return restriction(*self.objectives.as_sum(limit.weights), wording)
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None
