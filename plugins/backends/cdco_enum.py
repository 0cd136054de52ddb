"""Proposition 8: a few terms, on any language with conditioning and consistency.

Whether a set of terms can hold, and the others fail, is decided by conditioning on literals and
testing consistency. The search is best-first and prunes; its worst case is O(m^n) tests for n
terms of m literals. On a circuit, the test is the linear dynamic program itself, so any number
of literal criteria come at no further cost, and give the bound.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

import numpy as np

from portfolio.plugin import (
    INFEASIBLE,
    Answer,
    Backend,
    BudgetExceeded,
    Constraint,
    Kernel,
    KernelBackend,
    Model,
    Prepared,
    Route,
    Run,
    Task,
    Verdict,
    branch_and_bound,
    hookimpl,
    model_with,
)

Extend = Callable[[Sequence[int]], Model | None]
"""Conditioning and consistency: some model in which the literals hold, or None."""

_FEW_WITH_BOUND, _FEW = 24, 12
_OWA_BUDGET = 100_000


class CdcoEnum(KernelBackend):
    name = "cdco-enum"
    summary = "Prop. 8: a few terms on DNNF or PI, with any number of literals on DNNF"

    def assess(self, task: Task) -> Verdict:
        cell, has_circuit = task.classification, task.constraint.is_in("dnnf")
        if not has_circuit and cell.language != "pi":
            return Verdict(False, f"consistency is not tractable on {cell.language}")
        if cell.family == "G":
            return Verdict(False, "it needs terms as criteria, and these are in G")
        has_bound = has_circuit and cell.aggregator != "owa"
        branched = sum(not (has_bound and formula.is_literal) for formula in task.base.formulas)
        cost = (1e-4 + 1e-8 * task.constraint.size) * 1.5 ** min(branched, 100)
        if 8 in cell.propositions and cell.bounded_n:
            route, reason = Route.TABLE, "`bounded_n` is set, and the criteria are terms (Prop. 8)"
        elif branched <= (_FEW_WITH_BOUND if has_bound else _FEW):
            route, reason = Route.SHORTCUT, f"only {branched} criteria need branching on"
        else:
            route, reason = Route.SEARCH, f"it would branch on {branched} criteria"
            cost += 100
        is_quick = has_bound and route != Route.SEARCH
        return Verdict(True, reason, cost, route, instant=is_quick)

    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        return _Circuit(constraint) if constraint.circuit else _PrimeImplicates(constraint)


class _Circuit(Kernel):
    def solve(self, task: Task, run: Run) -> Answer:
        if task.base.aggregator != "owa":
            return super().solve(task, run)
        model = _best_by_owa(task, partial(model_with, task.constraint), run)
        return INFEASIBLE if model is None else model


class _PrimeImplicates(Prepared):
    """Literals are consistent with the prime implicates unless they falsify all of some clause."""

    def __init__(self, constraint: Constraint) -> None:
        self._variables = constraint.variables
        self._clauses = [set(clause) for clause in constraint.clauses()]
        self._holding = defaultdict(list)
        for clause in self._clauses:
            for literal in clause:
                self._holding[literal].append(clause)

    def solve(self, task: Task, run: Run) -> Answer:
        if task.base.aggregator == "owa":
            model = _best_by_owa(task, self.extend, run)
        else:
            model = branch_and_bound(task, run, self.extend)
        return INFEASIBLE if model is None else model

    def extend(self, literals: Sequence[int]) -> Model | None:
        false = {-literal for literal in literals}
        if not false.isdisjoint(literals) or any(clause <= false for clause in self._clauses):
            return None
        for variable in range(1, self._variables + 1):
            if variable not in false and -variable not in false:
                false.add(variable)
                if any(clause <= false for clause in self._holding[variable]):
                    false ^= {variable, -variable}
        return np.array([variable not in false for variable in range(1, self._variables + 1)], bool)


def _best_by_owa(task: Task, extend: Extend, run: Run) -> Model | None:
    """Decide the criteria one by one, best bound first. The first complete choice is optimal."""
    base = task.base
    order = sorted(range(len(base.weights)), key=lambda index: -abs(base.weights[index]))
    weights = [base.weights[index] for index in order]
    terms = [base.formulas[index].term for index in order]  # None is the constant false
    tests = count()

    def bound(truths: tuple[bool, ...]) -> int:
        """A lower bound on the OWA value, once the first criteria have these truth values.

        Each rank's score is lowest if every undecided criterion takes its lower score, and highest
        if every one takes its higher score.
        """
        settled = [weight * truth for weight, truth in zip(weights, truths, strict=False)]
        undecided = weights[len(truths) :]
        lows = sorted(settled + [min(weight, 0) for weight in undecided], reverse=True)
        highs = sorted(settled + [max(weight, 0) for weight in undecided], reverse=True)
        ranks = zip(base.owa, lows, highs, strict=True)
        return sum(share * (low if share > 0 else high) for share, low, high in ranks)

    def witness(truths: tuple[bool, ...]) -> Model | None:
        chosen = list(zip(terms, truths, strict=False))
        if (None, True) in chosen:
            return None
        to_hold = [lit for term, truth in chosen if truth for lit in term or ()]
        pending = [[*task.assumptions, *to_hold]]
        to_fail = [term for term, truth in chosen if not truth and term is not None]
        while pending:
            run.check()
            if next(tests) > _OWA_BUDGET:
                raise BudgetExceeded(f"the search passed its budget of {_OWA_BUDGET:,} tests")
            model = extend(literals := pending.pop())
            if model is not None:
                held = (t for t in to_fail if all(model[abs(lit) - 1] == (lit > 0) for lit in t))
                if (term := next(held, None)) is None:
                    return model
                pending += [[*literals, *term[:at], -literal] for at, literal in enumerate(term)]
        return None

    # Among equal bounds the deepest goes first.
    frontier: list[tuple[int, int, tuple[bool, ...]]] = [(bound(()), 0, ())]
    while frontier:
        lowest, _, truths = heapq.heappop(frontier)
        model = witness(truths)
        if model is None:
            continue
        if len(truths) == len(terms):
            return model
        if not truths:
            run.offer(model)
        run.bound(lowest)
        for longer in ((*truths, False), (*truths, True)):
            heapq.heappush(frontier, (bound(longer), -len(longer), longer))
    return None


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [CdcoEnum()]
