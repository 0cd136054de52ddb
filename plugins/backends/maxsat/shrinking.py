"""Making cores smaller, where that is worth its SAT calls."""

from .oracle import Oracle

_CONFLICTS_PER_TEST = 1_000
_FREE_SECONDS = 0.05
_SHARE = 2
"""Fruitless tests may take this many times the rest of the work, beyond the free seconds."""


class Shrinker:
    """Tests whether a core stays one without each of its members.

    A member that is needed costs a whole model, with few conflicts or none. So a budget of
    conflicts alone would let one long core in a large formula take minutes.
    """

    def __init__(self, oracle: Oracle) -> None:
        self._oracle, self._start = oracle, oracle.spent
        self._fruitless = 0.0

    def shrunk(self, core: list[int]) -> list[int]:
        """A core within this one. Its last members are tested first."""
        oracle, untested = self._oracle, list(core)
        needed: list[int] = []
        while untested and len(needed) + len(untested) > 2 and self._affords(len(untested)):
            soft, before = untested.pop(), oracle.spent
            has_model = oracle.allows(needed + untested, _CONFLICTS_PER_TEST)
            if has_model is None:
                return [*needed, *untested, soft]
            if has_model:
                needed.append(soft)
                self._fruitless += oracle.spent - before
            else:
                smaller = set(oracle.core())
                untested = [other for other in untested if other in smaller]
        return needed + untested

    def _affords(self, tests: int) -> bool:
        rest = self._oracle.spent - self._start - self._fruitless
        return self._fruitless + tests * self._oracle.model_cost <= _FREE_SECONDS + _SHARE * rest
