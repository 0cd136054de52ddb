"""From the arguments of a query to a Request: the one place for the library and the commands."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import starmap
from typing import Any, TypedDict

import numpy as np

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError
from portfolio._base.wholes import WORD, wholes
from portfolio._logic.formula import TRUE, Formula
from portfolio._problem.limits import (
    Limit,
    Restriction,
    each_limit,
    named_limit,
    restriction,
    wording_of,
)
from portfolio._problem.measures import directed, objective_from
from portfolio._problem.objective import Objective
from portfolio._problem.request import Request, Vector, Weights, Wish, shape_of
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.drafts import assembly
from portfolio._reading.drafts.arguments import add_base
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.requests.arrays import are_floats, checked_array, snapshot, widened
from portfolio._reading.requests.keys import Keys, bundle_of

SUM, _LEXIMAX = shape_of("sum", 0, 0), shape_of("leximax", 0, 0)
_NOTHING = ()
_ARRAY, _INT64 = np.ndarray, np.dtype(np.int64)
_new = tuple.__new__  # several times faster than a named tuple's own constructor


class RequestKeywords(TypedDict, total=False):
    owa: Iterable[object] | None
    limits: Iterable[str | Limit]
    measure: str | Iterable[str] | None
    prefer: Iterable[str]


class Requests:
    """Makes the requests on one constraint, whose variables are fixed."""

    def __init__(self, spec: ProblemSpec) -> None:
        self._vocabulary = vocabulary = spec.vocabulary
        self._spec, self._rules = spec, spec.request.limits
        self._keys = Keys(spec.constraint, vocabulary)
        self._columns = (*vocabulary.names, *vocabulary.compiled)
        self._count = len(self._columns)
        self._row = (self._count,)
        self._widths = len(vocabulary), self._count

    def request(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        owa: Iterable[object] | None = None,
        limits: Iterable[str | Limit] = _NOTHING,
        measure: str | Iterable[str] | None = None,
        prefer: Iterable[str] = _NOTHING,
    ) -> Request:
        # This is the hot path: on a small model, each call or attribute is a visible cost.
        objective: Objective | Weights
        is_row = type(weights) is _ARRAY and weights.dtype is _INT64 and weights.shape == self._row
        if measure is not None:
            objective = self._aimed(measure, weights, aggregator, maximize, owa)
        elif is_row and aggregator == "sum" and type(maximize) is bool and owa is None:
            vector, sign = weights.copy(), -1 if maximize else 1
            objective = _new(
                Weights, (vector, SUM, sign, self._count, (), 0, 0, vector, self, None)
            )
        else:
            given = weights.copy() if is_row else snapshot(weights, self._widths)
            objective = self._objective(given, aggregator, maximize, owa)
        assumptions = assume if assume is _NOTHING else self._keys.assumptions(assume)
        if limits is _NOTHING and prefer is _NOTHING and not self._rules:
            return _new(Request, (objective, assumptions, _NOTHING, _NOTHING))
        return self._limited(objective, assumptions, limits, self._wishes(prefer))

    def _limited(
        self,
        objective: Objective | Weights,
        assumptions: tuple[int, ...],
        limits: Iterable[str | Limit],
        wishes: tuple[Wish, ...],
    ) -> Request:
        restrictions = (*self._rules, *starmap(self._restriction, each_limit(limits)))
        if wishes and isinstance(objective, Weights):
            objective = _under_wishes(objective, wishes) or objective.stated()
        if restrictions and isinstance(objective, Weights):
            shape = shape_of(objective.shape.aggregator, len(objective.bundles), len(restrictions))
            objective = objective._replace(shape=shape)
        return Request(objective, assumptions, restrictions, wishes)

    def rows(self, matrix: object) -> Vector:
        rows: Vector = checked_array(matrix, self._widths, dimensions=2)
        return rows

    def stated(self, weights: Weights, *, with_zeros: bool) -> Objective:
        given, aggregator = weights.given, weights.shape.aggregator
        if isinstance(given, Objective):
            return given
        return self._spelled_out(given, aggregator, weights.sign < 0, None, with_zeros=with_zeros)

    def in_whole_numbers(self, weights: Weights) -> Weights | Objective:
        """Floats as the decimals that they print as."""
        if not are_floats(weights.vector):
            return weights
        base = self._as_base(weights.given, with_zeros=True)
        whole = self._objective(base, weights.shape.aggregator, weights.sign < 0, None)
        return whole._replace(shape=weights.shape) if isinstance(whole, Weights) else whole

    def _wishes(self, prefer: object) -> tuple[Wish, ...]:
        place, literals = Place(key="prefer"), self._keys.literals
        texts = dict.fromkeys(expect.texts(prefer, place))
        return tuple(Wish(text, Formula.of_term(literals(text, place))) for text in texts)

    def _restriction(self, limit: str | Limit, place: Place) -> Restriction:
        spec = self._spec
        if isinstance(limit, str) or isinstance(limit.weights, str):
            wording = named_limit(limit, spec.measures, place)
            return spec.restriction(spec.measures[wording.subject], wording)
        wording = wording_of(limit, str(place), place)
        try:
            given = snapshot(limit.weights, self._widths)
            base = self._as_base(given, with_zeros=False) if are_floats(given) else given
            measure = self._objective(base, "sum", False, None)
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None
        if isinstance(measure, Weights):
            return restriction(measure.as_sum(), measure.places, wording)
        return spec.restriction(measure, wording)

    def _aimed(
        self, wanted: object, weights: Any, aggregator: str, maximize: bool, owa: object
    ) -> Objective | Weights:
        place, measures = Place(key="measure"), self._spec.measures
        if len(snapshot(weights, self._widths)) or aggregator != "sum" or owa is not None:
            raise PortfolioError(
                "`measure` is the whole objective, a sum: it goes with no weights or aggregator",
                place,
            )
        upwards = expect.flag(maximize, Place(key="maximize"))
        aims = [(name, upwards or own) for name, own in directed(wanted, measures, place)]
        objective = objective_from(aims, measures)
        return self._folded(measures[aims[0][0]], objective) if len(aims) == 1 else objective

    def _folded(self, measure: Objective, objective: Objective) -> Objective | Weights:
        """A measure in machine numbers where it fits them, to be optimised as `objective` says."""
        total = self._spec.sum_of(measure)
        bundles = [(bundle_of(formula), weight) for formula, weight in total.bundles]
        is_small = total.vector.dtype == _INT64 and all(abs(w) < 2**40 for _, w in bundles)
        if not is_small or not all(bundle for bundle, _ in bundles):
            return objective
        shape, sign = shape_of("sum", len(bundles), 0), -1 if objective.maximize else 1
        numbers = len(measure.criteria), bundles, total.constant, measure.places
        return _new(Weights, (total.vector, shape, sign, *numbers, objective, self, None))

    def _objective(
        self, given: object, aggregator: str, maximize: bool, owa: Iterable[object] | None
    ) -> Objective | Weights:
        is_usual = aggregator in ("sum", "leximax") and type(maximize) is bool and owa is None
        weights = self._weights(given, aggregator, 1 - 2 * maximize) if is_usual else None
        return weights or self._spelled_out(given, aggregator, maximize, owa, with_zeros=True)

    def _weights(self, given: Any, aggregator: str, sign: int) -> Weights | None:
        shape = SUM if aggregator == "sum" else _LEXIMAX
        if type(given) is _ARRAY:
            if given.dtype.hasobject:
                return None
            vector = given if len(given) == self._count else widened(given, self._count)
            return _new(Weights, (vector, shape, sign, len(given), (), 0, 0, given, self, None))
        found = self._keys.folded(given)
        if found is None or (shape is _LEXIMAX and not found[0].is_plain):
            return None
        folding, bundles = found
        shape = shape_of(aggregator, len(bundles), 0) if bundles else shape
        numbers = folding.constant, folding.places
        return _new(
            Weights, (folding.linear, shape, sign, len(given), bundles, *numbers, given, self, None)
        )

    def _spelled_out(
        self, given: object, aggregator: str, maximize: bool, owa: object, *, with_zeros: bool
    ) -> Objective:
        draft = Draft()
        draft.vocabulary = self._vocabulary
        for key, value in {"aggregator": aggregator, "owa": owa, "maximize": maximize}.items():
            if value is not None:
                draft.set(key, value, Place(key=key))
        add_base(draft, self._as_base(given, with_zeros=with_zeros))
        objective = assembly.objective_of(draft)
        return replace(objective, in_floats=True) if are_floats(given) else objective

    def _as_base(self, given: Any, *, with_zeros: bool) -> Any:
        if not isinstance(given, np.ndarray):
            return given
        if with_zeros:
            return list(zip(self._columns, given.tolist(), strict=False))
        kept = np.flatnonzero(given)
        names = map(self._columns.__getitem__, kept.tolist())
        return list(zip(names, given[kept].tolist(), strict=True))


def _under_wishes(weights: Weights, wishes: tuple[Wish, ...]) -> Weights | None:
    """A sum in which each wish outweighs all else, if they are literals and that fits a word."""
    literals = [wish.formula.root for wish in wishes]
    if weights.shape.aggregator != "sum" or are_floats(weights.vector):
        return None
    reach = int(np.abs(wholes(weights.vector)).sum()) + sum(abs(w) for _, w in weights.bundles)
    span = range(-reach, reach + 1)
    if max(map(abs, literals)) >= TRUE or (2 * reach + 1) * (len(wishes) + 1) >= WORD:
        return None
    vector = weights.vector.copy()
    for literal in literals:
        vector[abs(literal) - 1] -= weights.sign * len(span) * (1 if literal > 0 else -1)
    return weights._replace(vector=vector, span=span)
