"""All that the engines have shown and claimed during one question.

A proof cannot be checked, but a model can. So a claim of optimality or infeasibility stands only
while no model speaks against it, whichever engine showed that model, and in whichever solve.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from portfolio._logic.clauses import Model
from portfolio._planning.planner import Bid
from portfolio._planning.task import Task
from portfolio._running.verification import WrongAnswer, verified

Key = tuple[int, ...]


class Overturned(Exception):
    """A model has refuted a claim. Its engine is distrusted, and the question starts again."""


class Shown(NamedTuple):
    key: Key
    truths: bytes
    bid: Bid

    @property
    def model(self) -> Model:
        return np.frombuffer(self.truths, np.bool_).copy()


class _Claim(NamedTuple):
    """An engine's claim that no model with the assumptions is better than `key`.

    With no key, it claims that there is no such model at all. The claim is not about the models
    that had been excluded by then. `excluded` is how many those were.
    """

    key: Key | None
    assumptions: tuple[int, ...]
    excluded: int
    engine: str


class Evidence:
    def __init__(self, task: Task, distinct_on: Model, note: Callable[[str], None]) -> None:
        """Models that agree on the variables that `distinct_on` marks are excluded together."""
        self.distrusted: dict[str, str] = {}
        """The engines that were caught in a false claim, each with a note that says how."""
        self._task, self._distinct_on, self._note = task, distinct_on, note
        self._shown: dict[bytes, Shown] = {}
        self._claims: list[_Claim] = []
        self._excluded: dict[bytes, int] = {}

    def show(self, shown: Shown) -> None:
        """Keep a model. It is checked only if it comes to matter."""
        if shown.truths not in self._shown:
            self._shown[shown.truths] = shown
            for claim in self._claims:
                self._confront(claim, shown)

    def claim(self, engine: str, key: Key | None, assumptions: tuple[int, ...]) -> None:
        claim = _Claim(key, assumptions, len(self._excluded), engine)
        self._claims.append(claim)
        for shown in self._shown.values():
            self._confront(claim, shown)

    def exclude(self, model: Model) -> None:
        """Later claims are not about this model."""
        self._excluded.setdefault(model[self._distinct_on].tobytes(), len(self._excluded))

    def distrust(self, engine: str, fault: str) -> None:
        if engine not in self.distrusted:
            self.distrusted[engine] = f"the backend `{engine}` {fault}"
            self._note(self.distrusted[engine])

    def check_claims(self) -> None:
        if self.distrusted and any(claim.engine in self.distrusted for claim in self._claims):
            self._claims, self._excluded = [], {}
            raise Overturned

    def best(self) -> Shown | None:
        """The best model that any engine has shown."""
        return next(filter(self._is_model, sorted(self._shown.values())), None)

    def _confront(self, claim: _Claim, shown: Shown) -> None:
        if not _speaks_against(shown, claim) or claim.engine in self.distrusted:
            return
        rank = self._excluded.get(shown.model[self._distinct_on].tobytes(), claim.excluded)
        if rank >= claim.excluded and self._is_model(shown):
            claimed = "infeasibility" if claim.key is None else "an optimum"
            what = "a" if claim.key is None else "a better"
            fault = f"claimed {claimed}, though `{shown.bid.name}` has shown {what} model"
            self.distrust(claim.engine, fault)

    def _is_model(self, shown: Shown) -> bool:
        try:
            verified(self._task, shown.model)
        except WrongAnswer:
            return False
        return True


def _speaks_against(shown: Shown, claim: _Claim) -> bool:
    return (claim.key is None or shown.key < claim.key) and all(
        shown.truths[abs(literal) - 1] == (literal > 0) for literal in claim.assumptions
    )
