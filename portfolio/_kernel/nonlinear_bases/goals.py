"""Branch and bound on the criteria that the dynamic program cannot take."""

from collections.abc import Callable, Sequence
from typing import Any

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._kernel.linear_bases.dp import LaidOut, LinearPart
from portfolio._kernel.nonlinear_bases import branching
from portfolio._kernel.nonlinear_bases.branching import Goal
from portfolio._logic.clauses import Model, packed
from portfolio._logic.distribution import direct_clauses
from portfolio._logic.formula import Formula, Term
from portfolio._logic.weighted_base import WeightedBase

Extend = Callable[[Sequence[int]], Model | None]


def best_case_terms(formula: Formula, *, is_reward: bool) -> tuple[Term, ...] | None:
    """Terms that cover the models in which a reward holds, or a penalty fails. None if too many."""
    term = formula.term
    if term is not None and not is_reward and len(term) < 16:
        # Each way of falsifying a term keeps the literals before it, so no model is met twice.
        return tuple((*term[:at], -literal) for at, literal in enumerate(term))
    clauses = direct_clauses(~formula if is_reward else formula)
    return None if clauses is None else tuple(tuple(-lit for lit in clause) for clause in clauses)


def goals_of(base: WeightedBase, *, with_literals: bool = False) -> tuple[list[Goal], int]:
    """The non-linear criteria as goals, costliest first, and their cost when all are met."""
    costs: dict[Formula, int] = {}
    for formula, cost in zip(base.formulas, base.costs, strict=True):
        if with_literals or not formula.is_literal:
            costs[formula] = costs.get(formula, 0) + cost
    goals = []
    for formula, cost in costs.items():
        terms = best_case_terms(formula, is_reward=cost < 0) if cost else ((),)
        if terms is None:
            raise BudgetExceeded("a criterion is too large to branch on")
        goals.append((abs(cost), terms))
    return sorted(goals, reverse=True), sum(cost for cost in costs.values() if cost < 0)


def branching_ways(base: WeightedBase) -> int | None:
    """The most cases that `branch_and_bound` tries on a circuit. None if a criterion is too large.

    >>> from portfolio import Problem, plugin, testing
    >>> task = testing.task_for(Problem("a | b", {"a & b": -3, "b": 2}))
    >>> plugin.branching_ways(task.base)
    2
    """
    ways = 1
    for formula, weight in dict(zip(base.formulas, base.weights, strict=True)).items():
        terms = () if formula.is_literal else best_case_terms(formula, is_reward=weight < 0)
        if terms is None:
            return None
        ways = min(ways * (len(terms) + 1), 2**62)
        if ways == 2**62:
            break
    return ways


def focus_of(goals: list[Goal]) -> list[int]:
    return sorted({abs(literal) for _, terms in goals for term in terms for literal in term})


def step_budget(constraint: LaidOut) -> int:
    """How many nodes a search may visit: seconds of work, counted so that runs agree."""
    return max(5_000, min(300_000, 2_000_000_000 // (constraint.size + constraint.variables + 1)))


class GoalSearch:
    """Optimal models of a base on a circuit, with the dynamic program as oracle and bound."""

    def __init__(self, constraint: LaidOut, base: WeightedBase) -> None:
        self.goals, self.rewards = goals_of(base)
        self.linear = LinearPart(constraint, base)

    def best(self, assumptions: Term, run: Run) -> tuple[int, Model] | None:
        """The least sum of the base's `costs`, and a model that has it."""
        if not self.goals:
            return self.linear.best(assumptions)
        constraint, (_, words, constant) = self.linear.constraint, self.linear.as_sum
        focus, budget = focus_of(self.goals), step_budget(constraint)
        try:
            if words is None:
                raise OverflowError
            oracle: Any = branching.Cone(constraint.program, words, packed(assumptions), 1, focus)
        except OverflowError:
            constant, budget = 0, budget // 4

            def oracle(conditions: Term) -> tuple[int, Model] | None:
                return self.linear.best(assumptions + conditions)

        def extend(literals: Sequence[int]) -> Model | None:
            return self.linear.best_model((*assumptions, *literals))

        return searched(oracle, extend, self.goals, constant + self.rewards, budget, run)


def searched(
    oracle: Any, extend: Extend, goals: list[Goal], constant: int, budget: int, run: Run
) -> tuple[int, Model] | None:
    steps, offered = 0, None

    def watch(bound: int | None, best: list[int] | None) -> None:
        nonlocal steps, offered
        run.check()
        steps += 1
        if steps % 64 == 2 and bound is not None and best is not None:
            run.bound(bound + constant)
            if best is not offered and (model := extend(best)) is not None:
                offered = best
                run.offer(model)

    try:
        found = branching.search(oracle, goals, focus_of(goals), budget, watch)
    except TimeoutError:
        raise BudgetExceeded(f"the search passed its budget of {budget:,} nodes") from None
    if found is None or (model := extend(found[1])) is None:
        return None
    return found[0] + constant, model
