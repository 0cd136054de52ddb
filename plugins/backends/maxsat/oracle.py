"""A SAT solver that serves one request after another, and can always be stopped."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from portfolio.plugin import Encoding, Model, Run

from .repair import Repair

_CONFLICTS_PER_CALL = 5_000
_SECONDS_PER_STEP = 1e-7
_SECONDS_PER_CALL = 1e-5


class Oracle:
    """Each request has a *guard*, a variable that is assumed while the request lasts.

    The request's clauses hold only under its guard, and so does all that is learnt from them. Once
    the guard is false for good, nothing is left of the request, and its variables are free again.
    With no guards, the solver serves a single request.
    """

    def __init__(self, constraint: Encoding, guards: int, run: Run) -> None:
        from pysat.solvers import Glucose4

        self.run, self._solver = run, Glucose4()
        self._guards = list(range(constraint.variables + guards, constraint.variables, -1))
        self.variables = self._lasting = constraint.variables + guards
        self._guard: list[int] = []
        self._repair: Repair | None = None
        self._added: list[Sequence[int]] = []
        self._propagations = 0
        self.spent = 0.0
        """The counted work of the present request."""
        self.add(constraint.clauses)

    @property
    def is_worn(self) -> bool:
        """Whether to replace it: no guard is left, or its unused variables slow every call."""
        return not self._guards or self._solver.nof_vars() > 1.5 * self._lasting + 1_000

    @property
    def model_cost(self) -> float:
        """The work of a call that meets no conflict, and still has to assign every variable."""
        return _SECONDS_PER_CALL + _SECONDS_PER_STEP * self.variables

    @contextmanager
    def request(self, run: Run, repair: Repair | None) -> Iterator[None]:
        self._repair, self._added = repair, []
        self.run, self.spent, self.variables = run, 0.0, self._lasting
        self._guard = [self._guards.pop()] if self._guards else []
        with run.interrupted_by(self._solver.interrupt):
            yield
        for guard in self._guard:
            self._solver.add_clause([-guard])

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        unless = [-guard for guard in self._guard]
        check, add = self.run.check, self._solver.add_clause
        for clause in clauses:
            check()
            add([*clause, *unless] if unless else clause)
            if self._repair:
                self._added.append(clause)

    def prefer(self, literals: Iterable[int]) -> None:
        self._solver.set_phases(list(literals))

    def allows(self, literals: list[int], conflicts: int | None = None) -> bool | None:
        """Whether some model has the literals. None if so many conflicts did not tell."""
        assumed = self._guard + literals
        while True:
            self._solver.conf_budget(conflicts or _CONFLICTS_PER_CALL)
            has_model: bool | None = self._solver.solve_limited(assumed, expect_interrupt=True)
            self._spend(len(assumed))
            if has_model is not None or conflicts:
                return has_model

    def core(self) -> list[int]:
        """After `allows` has said no: a subset of its literals that no model has together."""
        return [literal for literal in self._solver.get_core() or () if literal not in self._guard]

    def model(self) -> Model:
        """A variable that no clause mentions is false."""
        listed = self._solver.get_model() or ()
        # Packing is three times as quick as NumPy's own conversion of a list.
        literals = np.frombuffer(struct.pack(f"{len(listed)}i", *listed), np.intc)
        model = np.zeros(max(self.variables, len(literals)), np.bool_)
        model[: len(literals)] = literals > 0
        if self._repair:
            self._repair.latest = model
        return model

    def repaired_model(self, literals: list[int]) -> Model | None:
        """A model with the literals, if one is so near the last that it needs no SAT call."""
        if not self._repair:
            return None
        return self._repair.model(literals, self._added, self.variables, self.consequences)

    def consequences(self, literals: list[int]) -> list[int] | None:
        """What unit propagation derives from the literals, or None if that is a conflict."""
        is_consistent, derived = self._solver.propagate(self._guard + literals)
        self._spend(len(derived))
        return derived if is_consistent else None

    def _spend(self, steps: int) -> None:
        """Count the work of a call. After a stop this raises, since the call has no answer."""
        before, self._propagations = self._propagations, self._solver.accum_stats()["propagations"]
        seconds = _SECONDS_PER_CALL + _SECONDS_PER_STEP * (steps + self._propagations - before)
        self.spent += seconds
        self.run.spend(seconds)
