"""Requests on a Space that has kept its problem's own objective, assumptions, limits and wishes."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from portfolio._base.errors import PortfolioError
from portfolio._problem.limits import Limit
from portfolio._problem.objective import Objective
from portfolio._problem.request import Request, Weights
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.requests.arrays import snapshot
from portfolio._reading.requests.builder import Requests


def has_a_request(spec: ProblemSpec) -> bool:
    """Limits do not count, since `Requests` keeps them by itself."""
    objective = spec.objective
    has_an_objective = objective.criteria or objective.directions or objective.aggregator != "sum"
    return bool(has_an_objective or spec.assumptions or spec.wishes)


class StandingRequests(Requests):
    """A class of its own, so that queries on other Spaces pay nothing for it."""

    def request(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        owa: Iterable[object] | None = None,
        limits: Iterable[str | Limit] = (),
        measure: str | Iterable[str] | None = None,
        prefer: Iterable[str] = (),
    ) -> Request:
        own = self._spec
        if measure is not None:
            objective = self._aimed(measure, weights, aggregator, maximize, owa)
        elif type(weights) is tuple and not weights:
            self._check_agreement(aggregator, maximize, owa)
            objective = self._default
        else:
            objective = self._objective(snapshot(weights, self._widths), aggregator, maximize, owa)
        assumptions = dict.fromkeys((*own.assumptions, *self._keys.assumptions(assume)))
        wishes = dict.fromkeys((*own.wishes, *self._wishes(prefer)))
        return self._limited(objective, tuple(assumptions), limits, tuple(wishes))

    def _check_agreement(self, aggregator: str, maximize: bool, owa: object) -> None:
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

    @cached_property
    def _default(self) -> Objective | Weights:
        """The problem's objective, in machine numbers where it fits them."""
        own = self._spec.objective
        if len(own.levels) > 1 or own.directions or own.aggregator == "owa":
            return own
        if own.aggregator == "sum":
            return self._folded(own, own)
        if not all(f.is_literal and 0 < f.root <= self._widths[0] for f in own.formulas):
            return own
        names = (self._columns[formula.root - 1] for formula in own.formulas)
        base = list(zip(names, own.weights, strict=True))
        weights = self._weights(base, own.aggregator, -1 if own.maximize else 1)
        return weights._replace(given=own) if weights else own
