"""The backbone and the equivalent literals of some clauses, as far as a brief search shows them.

The *backbone* is the literals that every model has. The budgets count steps, not seconds, so equal
clauses give equal results.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from portfolio._base.run import Run
from portfolio._logic.formula import FALSE, TRUE
from portfolio._planning.toolkit.maxsat_form import Encoding

_CONFLICTS = 200
_STEPS, _STEPS_PER_CLAUSE = 1_000_000, 3
"""The budget of each of the two searches. A step is one literal that the solver assigns."""


def stand_ins(encoding: Encoding, variables: int, run: Run) -> dict[int, int]:
    """For some of the first `variables`, a constant or a literal that equals it in every model.

    No variable of those literals has a stand-in itself.
    """
    from pysat.solvers import Glucose4

    if not all(encoding.clauses):
        return {}
    steps = _STEPS + _STEPS_PER_CLAUSE * len(encoding.clauses)
    with Glucose4(bootstrap_with=encoding.clauses) as solver:
        solver.add_clause([encoding.variables + 1])  # so that a model has all the variables
        backbone = _backbone(solver, variables, steps, run)
        found = {abs(literal): TRUE if literal > 0 else FALSE for literal in backbone}
        free = [variable for variable in range(1, variables + 1) if variable not in found]
        for variable, literal in _equal_pairs(solver, free, steps, run):
            equal = found.get(abs(literal), abs(literal))
            found[variable] = equal if literal > 0 else -equal
    return found


def _backbone(solver: Any, variables: int, steps: int, run: Run) -> Iterator[int]:
    """Test the literals of one model. Each further model rules out those that it lacks."""
    solver.conf_budget(50 * _CONFLICTS)
    if not solver.solve_limited():
        return
    model = np.array(solver.get_model()[:variables], np.int64)
    is_candidate = np.ones(variables, np.bool_)
    for index, literal in enumerate(model.tolist()):
        if not is_candidate[index]:
            continue
        run.check()
        is_candidate[index] = False
        if solver.propagate([-literal])[0]:
            if solver.accum_stats()["propagations"] > steps:
                continue
            solver.set_phases((-model[is_candidate]).tolist())
            solver.conf_budget(_CONFLICTS)
            if has_model := solver.solve_limited([-literal]):
                is_candidate &= np.array(solver.get_model()[:variables], np.int64) == model
            if has_model is not False:
                continue
        solver.add_clause([literal])
        yield literal


def _equal_pairs(solver: Any, free: list[int], steps: int, run: Run) -> Iterator[tuple[int, int]]:
    """Pairs of a variable and an earlier literal that unit propagation derives from each other.

    Two such literals have the same consequences. So a literal is only compared with the first one
    whose consequences have the same hash.
    """
    first_with: dict[int, int] = {}
    for variable in free:
        run.check()
        for sign in (1, -1):
            derived = frozenset(solver.propagate([sign * variable])[1])
            steps -= len(derived)
            first = first_with.setdefault(hash(derived), sign * variable)
            is_implied = abs(first) != variable and first in derived
            if is_implied and sign * variable in solver.propagate([first])[1]:
                yield variable, sign * first
                break
        if steps < 0:
            return
