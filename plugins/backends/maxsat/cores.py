"""Core-guided minimisation of one weighted sum: the OLL algorithm.

A *soft literal* (a `soft`) is a literal that costs its weight when it is false. A *core* is a set
of soft literals that cannot all hold, so its least weight is certain to be paid. That weight moves
from the core to the lower bound. A totalizer over the core then gives a new soft literal, which
says that no second member is false. When all soft literals hold together, the bound is met.
"""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple, Protocol

import numpy as np

from portfolio.plugin import Model

from .bisection import Bisection
from .cliques import exclusive_groups
from .oracle import Oracle
from .shrinking import Shrinker

_CONFLICTS_TO_EXHAUST = 10_000
_CONFLICTS_BEFORE_A_MODEL = 100
_CONFLICTS_PER_TURN = 5_000
_STRATUM_RATIO = 2
_FEW_SOFTS = 40
_EASY_SECONDS = 0.02
_SECONDS_PER_ADDER = 2e-4
"""Bisection joins in once the cores have taken this long for each adder that it needs."""


class Heuristic(Protocol):
    due: float
    """The oracle's work at which it next wants a turn."""

    def postpone(self, now: float) -> None:
        """Learn that the search has just found a better model by itself."""

    def improved(self, model: Model) -> Model:
        """A model that is no worse, by all levels in their order."""


class _Count(NamedTuple):
    """The soft literal that says that at most `most` of a totalizer's inputs hold."""

    totalizer: Any
    most: int
    weight: int

    def loosened(self) -> "_Count":
        return _Count(self.totalizer, self.most + 1, self.weight)


class _NoModel(Exception):
    pass


class CoreSearch:
    def __init__(
        self,
        oracle: Oracle,
        penalties: dict[int, int],
        on_model: Callable[[Model], None],
        on_bound: Callable[[int], None],
        heuristic: Heuristic | None,
    ) -> None:
        self._oracle, self._penalties, self._weights = oracle, penalties, list(penalties.values())
        literals = np.fromiter(penalties, np.int64, len(penalties))
        self._indices, self._signs = np.abs(literals) - 1, literals > 0
        self._on_model, self._on_bound, self._heuristic = on_model, on_bound, heuristic
        self._softs = {-literal: weight for literal, weight in penalties.items()}
        self._counts: dict[int, _Count] = {}
        self._uncounted: list[tuple[list[int], int]] = []
        self._lower, self._upper = 0, sum(penalties.values()) + 1
        self._best: Model | None = None
        self._shrinker = Shrinker(oracle)
        self._bisection: Bisection | None = None
        adders = sum(weight.bit_count() for weight in self._weights)
        self._bisect_at = oracle.spent + _EASY_SECONDS + _SECONDS_PER_ADDER * adders

    def minimize(self, start: Model | None) -> Model | None:
        """An optimal model, or None if there is none. A model as `start` saves a SAT call."""
        if start is not None:
            self._consider(start)
        elif not self._is_easy(len(self._softs)) and not self._find_any_model():
            return None
        if self._is_open and not self._is_easy(len(self._softs)):
            self._merge_exclusive_softs()
        try:
            self._close_the_gap()
        except _NoModel:
            if self._best is not None:
                raise RuntimeError("the solver has lost the models that it had") from None
        return self._best

    def _close_the_gap(self) -> None:
        floor = self._next_floor(None)
        while self._is_open:
            if self._satisfy([soft for soft, weight in self._softs.items() if weight >= floor]):
                floor = self._next_floor(floor)
            if self._is_open:
                self._harden(self._upper - self._lower)
        if self._best is None and not self._find_any_model():
            raise _NoModel
        if self._lower > self._upper:
            raise RuntimeError("the lower bound has passed the cost of a model")

    @property
    def _is_open(self) -> bool:
        return max(self._lower, self._bisection.lower if self._bisection else 0) < self._upper

    def _bisect_in_turn(self) -> None:
        """Bisection gets a third of the work. Its bound is kept apart from that of the cores."""
        oracle = self._oracle
        while self._is_open and self._best is not None and oracle.spent >= self._bisect_at:
            before = oracle.spent
            self._bisection = self._bisection or Bisection(oracle, self._penalties)
            if self._bisection.step(self._lower, self._upper):
                self._consider(oracle.model())
            self._on_bound(self._bisection.lower)
            self._bisect_at += 3 * (oracle.spent - before)
            self._improve_in_turn()

    def _improve_in_turn(self) -> None:
        heuristic = self._heuristic
        while heuristic and self._best is not None and self._is_open:
            if self._oracle.spent < heuristic.due:
                break
            self._best = heuristic.improved(self._best)
            self._upper = self._cost_of(self._best)

    def _is_easy(self, softs: int) -> bool:
        """Whether the search is so small that extra SAT calls to improve cores would not pay."""
        oracle = self._oracle
        return softs <= min(_FEW_SOFTS, oracle.variables // 50) and oracle.spent < _EASY_SECONDS

    def _find_any_model(self) -> bool:
        if has_model := self._oracle.allows([]):
            self._consider(self._oracle.model())
        return bool(has_model)

    @property
    def cost(self) -> int:
        return self._upper

    def keep_optimal(self) -> None:
        """From here on, the oracle admits the optimal models alone."""
        if self._bisection and self._lower < self._upper:
            self._oracle.add([[self._bisection.at_most(self._upper)]])
        else:
            self._count_cores()
            self._harden(0)

    def _satisfy(self, softs: list[int]) -> bool:
        """Take out cores until the other soft literals hold. True if there was none.

        Totalizers make the solver's work harder, so they are added only after the last core.
        """
        is_whole = True
        while self._is_open:
            if self._is_easy(len(softs)) and self._repairs(softs):
                break
            # Find some model before any long call, so that a stop has one to report.
            patience = _CONFLICTS_BEFORE_A_MODEL if self._best is None else _CONFLICTS_PER_TURN
            has_model = self._oracle.allows(softs, patience)
            if has_model:
                self._consider(self._oracle.model())
                break
            if has_model is None:
                if self._best is None and not self._find_any_model():
                    raise _NoModel
                self._improve_in_turn()
                self._harden(self._upper - self._lower)
                softs = [soft for soft in softs if soft in self._softs]
                continue
            if not (core := self._shrunk(self._oracle.core())):
                raise _NoModel
            self._pay(core)
            self._improve_in_turn()
            self._bisect_in_turn()
            paid, is_whole = set(core), False
            softs = [soft for soft in softs if soft not in paid]
        if self._is_open:
            self._count_cores()
        return is_whole

    def _repairs(self, softs: list[int]) -> bool:
        if (model := self._oracle.repaired_model(softs)) is not None:
            self._consider(model)
        return model is not None

    def _next_floor(self, floor: int | None) -> int:
        """The least weight of the next stratum of soft literals.

        Heavy ones go first, since a core raises the bound only by its least weight.
        """
        lighter = [weight for weight in self._softs.values() if floor is None or weight < floor]
        if not lighter and floor is not None and self._is_open:
            raise RuntimeError("all soft literals hold in a model that costs more than the bound")
        return 1 if self._is_easy(len(lighter)) else max(lighter, default=0) // _STRATUM_RATIO + 1

    def _consider(self, model: Model) -> None:
        if (cost := self._cost_of(model)) < self._upper:
            self._upper, self._best = cost, model
            self._on_model(model)
            if self._heuristic:
                self._heuristic.postpone(self._oracle.spent)

    def _cost_of(self, model: Model) -> int:
        return sum(compress(self._weights, (model[self._indices] == self._signs).tolist()))

    def _harden(self, slack: int) -> None:
        """A soft literal that weighs more than the gap between the bounds must hold."""
        certain = [soft for soft, weight in self._softs.items() if weight > slack]
        self._oracle.add([soft] for soft in certain)
        for soft in certain:
            del self._softs[soft]

    def _shrunk(self, core: list[int]) -> list[int]:
        if self._is_easy(len(self._softs)):
            return core
        return self._shrinker.shrunk(sorted(core, key=self._softs.__getitem__, reverse=True))

    def _pay(self, core: list[int]) -> None:
        weight = self._take_least_weight(core)
        self._raise_bound(weight)
        for soft in core:
            if count := self._counts.pop(soft, None):
                self._soft_for(count.loosened())
        if len(core) > 1:
            self._uncounted.append((core, weight))
        else:
            self._oracle.add([[-core[0]]])

    def _take_least_weight(self, softs: list[int]) -> int:
        weight = min(map(self._softs.__getitem__, softs))
        for soft in softs:
            self._softs[soft] -= weight
            if not self._softs[soft]:
                del self._softs[soft]
        return weight

    def _raise_bound(self, amount: int) -> None:
        self._lower += amount
        self._on_bound(self._lower)

    def _count_cores(self) -> None:
        from pysat.card import ITotalizer

        while self._uncounted:
            core, weight = self._uncounted.pop()
            totalizer = ITotalizer([-soft for soft in core], 1, self._oracle.variables)
            self._add_definitions(totalizer, totalizer.cnf.clauses)
            soft = self._soft_for(_Count(totalizer, 1, weight))
            # Core exhaustion: often several members must fail, and testing that is quick.
            while (
                soft
                and len(core) > 2
                and not self._is_easy(len(self._softs))
                and self._oracle.allows([soft], _CONFLICTS_TO_EXHAUST) is False
            ):
                count = self._counts.pop(soft)
                self._raise_bound(self._softs.pop(soft))
                self._oracle.add([[-soft]])
                soft = self._soft_for(count.loosened())
            self._improve_in_turn()

    def _soft_for(self, count: _Count) -> int | None:
        totalizer = count.totalizer
        if count.most >= len(totalizer.lits):
            return None
        if count.most > totalizer.ubound:
            known = len(totalizer.cnf.clauses)
            totalizer.increase(count.most, self._oracle.variables)
            self._add_definitions(totalizer, totalizer.cnf.clauses[known:])
        soft: int = -totalizer.rhs[count.most]
        self._softs[soft], self._counts[soft] = count.weight, count
        return soft

    def _add_definitions(self, totalizer: Any, clauses: list[list[int]]) -> None:
        self._oracle.variables = max(self._oracle.variables, totalizer.top_id)
        self._oracle.add(clauses)

    def _merge_exclusive_softs(self) -> None:
        """Where at most one of a group can hold, pay for the rest, and ask that one holds."""
        for group in exclusive_groups(self._oracle, self._softs):
            if len(group) == 1:
                self._pay(group)
            while len(group) > 1:
                weight = self._take_least_weight(group)
                self._lower += weight * (len(group) - 1)
                some = self._oracle.fresh()
                self._oracle.add([[-some, *group]])
                self._softs[some] = weight
                group = [soft for soft in group if soft in self._softs]
        self._on_bound(self._lower)
