"""Any cell, by core-guided MaxSAT on PySAT's Glucose 4, which keeps what it has learnt.

Levels of leximax and priorities are solved in turn, each among the optima of those before it.
Weights never reach the SAT solver, so they may have any size. The worst case is exponential.
"""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from portfolio.plugin import (
    INFEASIBLE,
    Answer,
    Backend,
    Constraint,
    Formula,
    Prepared,
    PreparingBackend,
    Run,
    Task,
    Verdict,
    encode_once,
    encode_request,
    hookimpl,
)

from .improvement import NeighbourhoodSearch
from .levels import minimize
from .oracle import Oracle
from .repair import Repair

_FEWEST_GUARDS, _MOST_GUARDS = 100, 1_000
_FEWEST_TO_REPAIR = 5_000
"""With fewer variables, a SAT call is quicker than the repair of a model."""
_UNFOLDED: WeakKeyDictionary[Constraint, int] = WeakKeyDictionary()


class MaxSat(PreparingBackend):
    name = "maxsat"
    summary = "every cell, by core-guided search on PySAT's Glucose"
    cooperative = takes_turns = takes_limits = True

    def assess(self, task: Task) -> Verdict:
        constraint = task.constraint
        if constraint not in _UNFOLDED:
            rules = constraint.source.rules if constraint.source else ()
            _UNFOLDED[constraint] = _unfolded(rule.formula for rule in rules)
        criteria = task.base.formulas if task.classification.family == "G" else ()
        # Weighted sums become large circuits of clauses, and OWA a counter for each score.
        unfolded = (
            _UNFOLDED[constraint] + _unfolded((*task.limits, *criteria)) + len(task.base.owa) ** 2
        )
        size = constraint.size + 10 * task.classification.n
        return Verdict(True, "MaxSAT takes every cell", 0.02 + 2e-6 * size + 1e-3 * unfolded)

    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        guards = min(max(constraint.variables // 10, _FEWEST_GUARDS), _MOST_GUARDS)
        return _Search(constraint, guards, run)

    def solve(self, task: Task, run: Run) -> Answer:
        return _Search(task.constraint, 0, run).solve(task, run)


def _unfolded(formulas: Iterable[Formula]) -> int:
    gates = (gate for formula in formulas for gate in formula.gates)
    return sum(len(gate.inputs) ** 2 for gate in gates if max(gate.coefficients, default=1) > 1)


class _Search(Prepared):
    def __init__(self, constraint: Constraint, guards: int, run: Run) -> None:
        self._encoding, self._guards = encode_once(constraint, run.check), guards
        self._oracle: Oracle | None = None
        is_large = self._encoding.variables >= _FEWEST_TO_REPAIR
        self._repair = Repair(self._encoding) if guards and is_large else None

    def solve(self, task: Task, run: Run) -> Answer:
        if self._oracle is None or self._oracle.is_worn:
            self._oracle = Oracle(self._encoding, self._guards, run)
        # A repaired model would ignore the hints.
        with self._oracle.request(run, None if task.hints else self._repair):
            oracle = self._oracle
            encoding = encode_request(task, oracle.variables, run.check)
            oracle.variables = encoding.variables
            oracle.add(encoding.clauses)
            oracle.prefer(task.hints)
            is_model = len(task.hints) == task.variables and oracle.allows(list(task.hints), 1)
            first = oracle.model() if is_model else None
            heuristic = NeighbourhoodSearch(self._encoding, encoding, task.variables, run)
            model = minimize(oracle, encoding.levels, task.variables, first, heuristic)
        return INFEASIBLE if model is None else model[: task.variables]


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [MaxSat()]
