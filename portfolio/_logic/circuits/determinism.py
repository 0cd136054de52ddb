"""Proving that no two branches of an OR share a model, which counting relies on."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import combinations
from operator import and_, or_

from portfolio._base.run import Run
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.formula import FIRST_GATE

_MOST_PAIRWISE = 50


def is_deterministic(circuit: Circuit, conflicts: int, run: Run) -> bool:
    """Whether it is proved deterministic within this many conflicts of a SAT solver."""
    doubtful = list(_doubtful_groups(circuit, run))
    if not doubtful:
        return True
    from pysat.solvers import Glucose4

    top = int(circuit.variables.max(initial=0)) + 1

    def literal(node: int) -> int:
        return node if node < FIRST_GATE else node - FIRST_GATE + top

    with Glucose4() as solver, run.interrupted_by(solver.interrupt):
        for gate, (is_or, children) in enumerate(circuit.gates(), top):
            run.check()
            inputs = list(map(literal, children))
            solver.append_formula([[-gate, *inputs]] if is_or else [[-gate, i] for i in inputs])
        fresh = top + len(circuit.is_or)
        for first, *others in doubtful:
            earlier = literal(first)
            for branch in map(literal, others):
                solver.conf_budget(max(1, conflicts - solver.accum_stats()["conflicts"]))
                if solver.solve_limited([earlier, branch], expect_interrupt=True) is not False:
                    return False
                if len(others) > 1:
                    solver.add_clause([-fresh, earlier, branch])
                    earlier, fresh = fresh, fresh + 1
    return True


def _doubtful_groups(circuit: Circuit, run: Run) -> Iterator[list[int]]:
    """Groups of branches of an OR that may share a model, and so need the SAT solver.

    Two branches need no proof if one implies a literal and the other implies its negation.
    """
    place = {variable: at for at, variable in enumerate(circuit.variables.tolist())}
    uses = Counter(circuit.children[circuit.children >= FIRST_GATE].tolist())
    live: dict[int, tuple[int, int]] = {}

    def implied(node: int) -> tuple[int, int]:
        """The variables that are true in all its models, and those that are false, as bits."""
        if node < FIRST_GATE:
            return (1 << place[node], 0) if node > 0 else (0, 1 << place[-node])
        uses[node] -= 1
        return live[node] if uses[node] else live.pop(node)

    for gate, (is_or, children) in enumerate(circuit.gates(), FIRST_GATE):
        run.check()
        sets = list(map(implied, children))
        true, false = (reduce(and_ if is_or else or_, side) for side in zip(*sets, strict=True))
        live[gate] = true, false
        if is_or:
            yield from _unsplit(list(zip(children, sets, strict=True)))


def _unsplit(branches: list[tuple[int, tuple[int, int]]]) -> Iterator[list[int]]:
    """The groups of branches that no implied literal tells apart.

    A group is split on a variable that all its branches decide, for as long as there is one.
    """
    groups = [branches]
    while groups:
        group = groups.pop()
        decided = reduce(and_, (true | false for _, (true, false) in group))
        some_true, some_false = (reduce(or_, (sets[at] for _, sets in group)) for at in (0, 1))
        splitting = decided & some_true & some_false
        bit = splitting & -splitting
        parts = [[b for b in group if b[1][0] & bit], [b for b in group if not b[1][0] & bit]]
        if all(parts):
            groups += [part for part in parts if len(part) > 1]
        elif len(group) > _MOST_PAIRWISE:
            yield [node for node, _ in group]
        else:
            for (one, (true, false)), (other, sets) in combinations(group, 2):
                if not (true & sets[1] or false & sets[0]):
                    yield [one, other]
