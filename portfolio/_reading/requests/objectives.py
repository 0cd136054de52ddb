"""The objective of a query: in machine numbers where it fits them, and else as criteria."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError
from portfolio._base.wholes import WORD, wholes
from portfolio._kernel.linear_bases.folding import Folding
from portfolio._logic.formula import TRUE
from portfolio._logic.sums import Sum
from portfolio._problem.measures import directed, objective_from
from portfolio._problem.objective import Objective
from portfolio._problem.request import SUM, Vector, Weights, Wish, shape_of
from portfolio._problem.spec import ProblemSpec
from portfolio._problem.variables.decoding import Decoder
from portfolio._reading.drafts import assembly
from portfolio._reading.drafts.arguments import add_base
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.requests.arrays import are_floats, snapshot
from portfolio._reading.requests.keys import Keys, as_pairs, bundle_of

_REMEMBERED = 1_000
_REMEMBERED_LISTS = 8
"""Fewer, since a list of measures holds a copy of all their criteria."""
_LEXIMAX = shape_of("leximax", 0, 0)
_ARRAY, _INT64 = np.ndarray, np.dtype(np.int64)
_new = tuple.__new__  # several times faster than a named tuple's own constructor


class ObjectiveBuilder:
    def __init__(self, spec: ProblemSpec, keys: Keys) -> None:
        self._spec, self._keys, self._vocabulary = spec, keys, spec.vocabulary
        vocabulary, definitions = spec.vocabulary, spec.constraint.definitions
        names = vocabulary.visible_names
        self._columns = (*names, *vocabulary.compiled)
        self._count = spec.constraint.variables
        self.widths = len(names), len(self._columns)
        self.plain_width = self._count if len(self._columns) == self._count else -1
        """The length of an array that has a weight for every variable, if users can give one."""
        self._by_name: dict[tuple[object, bool], Objective | Weights] = {}
        self._by_list: dict[tuple[object, bool], Objective | Weights] = {}
        self._indices = None
        if self.plain_width < 0:
            criteria = [definitions[formula] - 1 for formula in vocabulary.compiled.values()]
            self._indices = np.array([*Decoder(vocabulary).indices, *criteria], np.intp)

    def widened(self, weights: Vector) -> Vector:
        """An array, or rows, with a zero for each variable that has no weight."""
        if (given := weights.shape[-1]) == self._count:
            return weights
        wider: Vector = np.zeros((*weights.shape[:-1], self._count), weights.dtype)
        wider[..., slice(given) if self._indices is None else self._indices[:given]] = weights
        return wider

    def of_weights(
        self, given: object, aggregator: str, maximize: bool, owa: Iterable[object] | None
    ) -> Objective | Weights:
        is_usual = aggregator in ("sum", "leximax") and type(maximize) is bool and owa is None
        weights = self._weights(given, aggregator, 1 - 2 * maximize) if is_usual else None
        return weights or self._spelled_out(given, aggregator, maximize, owa, with_zeros=True)

    def of_measures(
        self, wanted: object, weights: Any, aggregator: str, maximize: bool, owa: object
    ) -> Objective | Weights:
        is_list = type(wanted) is list and all(type(name) is str for name in wanted)
        is_plain = (is_list or type(wanted) is str) and type(weights) is tuple and not weights
        if not is_plain or type(maximize) is not bool or aggregator != "sum" or owa is not None:
            return self._of_measures(wanted, weights, aggregator, maximize, owa)
        key: tuple[Any, bool] = tuple(wanted) if is_list else wanted, maximize  # type: ignore[arg-type]
        memory = self._by_list if is_list else self._by_name
        if (known := memory.get(key)) is None:
            known = self._of_measures(wanted, weights, aggregator, maximize, owa)
            if len(memory) >= (_REMEMBERED_LISTS if is_list else _REMEMBERED):
                memory.clear()
            memory[key] = known
        return known

    def _of_measures(
        self, wanted: object, weights: Any, aggregator: str, maximize: bool, owa: object
    ) -> Objective | Weights:
        place, measures = Place(key="measure"), self._spec.totals
        if len(snapshot(weights, self.widths)) or aggregator != "sum" or owa is not None:
            raise PortfolioError(
                "`measure` is the whole objective, a sum: it goes with no weights or aggregator",
                place,
            )
        upwards = expect.flag(maximize, Place(key="maximize"))
        aims = [(name, upwards or own) for name, own in directed(wanted, measures, place)]
        objective = objective_from(aims, measures)
        return self._folded(measures[aims[0][0]], objective) if len(aims) == 1 else objective

    def of_the_problem(self, aggregator: str, maximize: bool, owa: object) -> Objective | Weights:
        own = self._spec.objective
        agrees = {
            "aggregator": aggregator in ("sum", own.aggregator),
            "maximize": maximize is False or maximize is own.maximize,
            "owa": owa is None,
        }
        for key in (key for key, holds in agrees.items() if not holds):
            raise PortfolioError(
                f"`{key}` needs `weights`: without them the problem's own objective holds, whole"
            )
        return self._own

    def as_sum(self, weights: object) -> tuple[Sum, int]:
        """A limit's weights as a Sum of whole numbers, and the decimal places that they had."""
        given = snapshot(weights, self.widths)
        base = self._as_base(given, with_zeros=False) if are_floats(given) else given
        found = self.of_weights(base, "sum", False, None)
        total = found.as_sum() if isinstance(found, Weights) else self._spec.sum_of(found)
        return total, found.places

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
        whole = self.of_weights(base, weights.shape.aggregator, weights.sign < 0, None)
        return whole._replace(shape=weights.shape) if isinstance(whole, Weights) else whole

    @cached_property
    def _own(self) -> Objective | Weights:
        """The problem's objective, in machine numbers where it fits them."""
        own = self._spec.objective
        if len(own.levels) > 1 or own.directions or own.aggregator == "owa":
            return own
        if own.aggregator == "sum":
            return self._folded(own, own)
        vocabulary = self._vocabulary
        if not all(
            0 < f.root <= len(vocabulary) and f.root not in vocabulary.hidden for f in own.formulas
        ):
            return own
        names = (vocabulary.names[formula.root - 1] for formula in own.formulas)
        base = list(zip(names, own.weights, strict=True))
        weights = self._weights(base, own.aggregator, -1 if own.maximize else 1)
        return weights._replace(given=own) if weights else own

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

    def _weights(self, given: Any, aggregator: str, sign: int) -> Weights | None:
        shape = SUM if aggregator == "sum" else _LEXIMAX
        if type(given) is _ARRAY:
            # Leximax in floats reads its scores off the start of the vector.
            is_scattered = self._indices is not None and shape is _LEXIMAX and are_floats(given)
            if given.dtype.hasobject or is_scattered:
                return None
            vector = self.widened(given)
            return _new(Weights, (vector, shape, sign, len(given), (), 0, 0, given, self, None))
        try:
            base = given if type(given) is dict else as_pairs(given)
            folding = Folding(base, self._keys.names, self._count)
            bundles: Any = ()
            if folding.others:
                folding, bundles = self._keys.with_bundles(base, folding)
                shape = shape_of(aggregator, len(bundles), 0)
        except (KeyError, OverflowError, TypeError, PortfolioError):
            return None  # a mistake, or a base of more than literals and terms
        if aggregator == "leximax" and not folding.is_plain:
            return None
        vector, constant, places = folding.linear, folding.constant, folding.places
        fields = vector, shape, sign, len(given), bundles, constant, places, folding, self, None
        return _new(Weights, fields)

    def _spelled_out(
        self, given: object, aggregator: str, maximize: bool, owa: object, *, with_zeros: bool
    ) -> Objective:
        draft = Draft(self._vocabulary, self._spec.measures)
        draft.scope.expansion = self._keys.expansion()
        for key, value in {"aggregator": aggregator, "owa": owa, "maximize": maximize}.items():
            if value is not None:
                draft.set(key, value, Place(key=key))
        add_base(draft, self._as_base(given, with_zeros=with_zeros))
        assembly.lower(draft, can_extend=False)
        objective = assembly.objective_of(draft)
        return replace(objective, in_floats=True) if are_floats(given) else objective

    def _as_base(self, given: Any, *, with_zeros: bool) -> Any:
        if not isinstance(given, np.ndarray):
            return given.base() if isinstance(given, Folding) else given
        if with_zeros:
            return list(zip(self._columns, given.tolist(), strict=False))
        kept = np.flatnonzero(given)
        names = map(self._columns.__getitem__, kept.tolist())
        return list(zip(names, given[kept].tolist(), strict=True))


def under_wishes(weights: Weights, wishes: tuple[Wish, ...]) -> Weights | None:
    """The weights with the wishes added in, each outweighing all else.

    None unless the objective is a sum of integers, the wishes are literals, and all fits int64.
    """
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
