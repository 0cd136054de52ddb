"""Answers from an `Instant` under bounds on numbers.

`seats >= 37` holds in just a few *cases*, each a conjunction of bits. The best of their optima is
the optimum, so such a bound needs no search under a limit.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio._logic.formula import Term
from portfolio._planning.prepared import NO_MODEL, Instant, Optimum
from portfolio._problem.request import Request, Weights
from portfolio._running.verification import check_limits


def checked_best(instant: Instant, request: Request, weights: Weights) -> Optimum | None:
    """As `Instant.best`. A model under real limits is checked, and may raise WrongAnswer."""
    if request.is_by_cases:
        return _best_of_cases(instant, request, weights)
    found = instant.best(request)
    if found is not None and found[1] is not None:
        check_limits(request, found[1])
    return found


def _best_of_cases(instant: Instant, request: Request, weights: Weights) -> Optimum | None:
    best: Any = None, None
    for case in request.cases or ():
        incumbent = best[0] if type(best[0]) is int else None
        asked = Request(weights, _with(request, case), (), request.wishes, (), incumbent)
        found: Any = instant.best(asked)
        if found is None:
            return None
        if found[0] is not None and (best[0] is None or weights.sign * (found[0] - best[0]) < 0):
            best = found
    return best[0], best[1]


def by_literal_of_cases(
    instant: Instant, request: Request, weights: Weights
) -> NDArray[np.int64] | None:
    best = np.zeros(0, np.int64)
    for case in request.cases or ():
        asked = Request(weights, _with(request, case), (), request.wishes)
        if (totals := instant.by_literal(asked)) is None:
            return None
        if len(totals) and len(best):
            better = (np.minimum if weights.sign > 0 else np.maximum)(best, totals)
            best = np.where(better == NO_MODEL, np.maximum(best, totals), better)
        elif len(totals):
            best = totals
    return best


def _with(request: Request, case: Term) -> Term:
    return tuple(dict.fromkeys(request.assumptions + case))
