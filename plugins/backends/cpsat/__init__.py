"""Any cell, by OR-Tools' CP-SAT, with cardinality and linear constraints passed as they are.

Levels of leximax and priorities are solved in turn, each under the optima of those before it.
CP-SAT compares objective values as doubles, so a level must stay below 2^53. Its presolve adds up
coefficients in 32 bits, and then proves wrong optima, so it runs only on small numbers. The worst
case is exponential.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import floor, gcd, inf
from typing import Any

from portfolio.plugin import (
    INFEASIBLE,
    Answer,
    Backend,
    BudgetExceeded,
    Constraint,
    Encoding,
    Formula,
    Prepared,
    PreparingBackend,
    Run,
    Task,
    Verdict,
    encode_once,
    encode_request,
    hookimpl,
    missing_package,
)

from .integers import Integers, add_linear, row_of

_EXACT = 2**53
_SECONDS_PER_UNIT = 1.0
"""About what a unit of CP-SAT's deterministic time takes."""
_MODEST = 2**30
"""Presolve runs, and several levels share a solve, while no sum can pass this."""
_LONG = 500
"""Presolve is off for a limit of more literals, if the problem has little else to simplify."""
_DIGIT = 20
"""A very large sum is split into rows, each of which takes this many bits of the weights."""


class CpSat(PreparingBackend):
    name = "cpsat"
    summary = "every cell, by OR-Tools' CP-SAT"
    cooperative = takes_turns = takes_limits = True

    def unavailable(self) -> str | None:
        return missing_package("ortools", "solver-portfolio[cpsat]")

    def assess(self, task: Task) -> Verdict:
        base = task.base
        reaches = [_reach(stage.values()) for stage in base.stages]
        reaches.append(2 * max(map(abs, base.weights), default=0) * sum(map(abs, base.owa)))
        if max(reaches) >= _EXACT:
            return Verdict(False, "it cannot hold these weights exactly: their total passes 2^53")
        size = task.constraint.size + 10 * task.classification.n
        cost = 0.4 + 3e-6 * size * (1 + len(base.stages) / 4)
        return Verdict(True, "CP-SAT takes every cell", cost)

    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        return _Modelled(
            encode_once(constraint, run.check, native_linear=True), constraint.numbers, run
        )


class _Modelled(Prepared):
    """CP-SAT keeps nothing between solves, but the constraint need be translated only once."""

    def __init__(self, encoding: Encoding, numbers: Sequence[Sequence[int]], run: Run) -> None:
        from ortools.sat.python import cp_model

        self._integers = Integers(cp_model.CpModel(), numbers)
        self._largest_sum = _extend(self._integers, encoding, run)

    def solve(self, task: Task, run: Run) -> Answer:
        integers = self._integers.clone()
        model = integers.model
        wide = list(filter(_is_wide, task.limits))
        for limit in wide:
            _add_wide(model, limit)
        task = replace(task, limits=tuple(limit for limit in task.limits if limit not in wide))
        encoding = encode_request(task, len(model.proto.variables), run.check, native_linear=True)
        hints = {abs(literal) - 1: int(literal > 0) for literal in task.hints}
        if len(hints) == task.variables:
            model.proto.solution_hint.vars.extend(list(hints))
            model.proto.solution_hint.values.extend(list(hints.values()))
        objectives = list(_objectives(encoding))
        sums = [self._largest_sum, _extend(integers, encoding, run)]
        sums += [sum(objective.values()) for objective, _ in objectives]
        longest = max((len(row.literals) for row in encoding.linear), default=0)
        is_knapsack = longest > max(_LONG, len(model.proto.constraints))
        solver = _solver(run.jobs, presolves=max(sums) <= _MODEST and not (wide or is_knapsack))
        values: list[int] = []
        for objective, unit in objectives:
            variables, coefficients, constant = integers.row(objective.values(), objective)
            model.clear_objective()
            model.proto.objective.vars.extend(variables)
            model.proto.objective.coeffs.extend(coefficients)
            if len(encoding.levels) == 1:
                offset = encoding.levels[0].offset + unit * constant
                solver.best_bound_callback = lambda bound, u=unit, o=offset: run.bound(
                    o + u * floor(bound)
                )
            found = _optimum(solver, model, task.variables, run)
            if found is None and values:
                raise RuntimeError("CP-SAT has lost the optimum of the level before")
            if found is None:
                return INFEASIBLE
            values = found
            least = sum(c * values[v] for v, c in zip(variables, coefficients, strict=True))
            add_linear(model, variables, coefficients, [least, least])
        return [value == 1 for value in values[: task.variables]]


def _optimum(solver: Any, model: Any, variables: int, run: Run) -> list[int] | None:
    """CP-SAT cannot pause, so each turn starts it afresh, from the best solution so far."""
    from ortools.sat.python import cp_model

    class Offers(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            run.offer(list(self.response_proto.solution)[:variables])

    while True:
        solver.parameters.max_deterministic_time = run.turn / _SECONDS_PER_UNIT
        with run.interrupted_by(solver.stop_search):
            status = solver.solve(model, Offers())
        if status == cp_model.INFEASIBLE:
            return None
        values = list(solver.response_proto.solution)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            model.clear_hints()
            model.proto.solution_hint.vars.extend(range(len(values)))
            model.proto.solution_hint.values.extend(values)
        if status == cp_model.OPTIMAL:
            run.spend(_SECONDS_PER_UNIT * solver.deterministic_time)
            return values
        if run.turn == inf or status == cp_model.MODEL_INVALID:
            raise BudgetExceeded(f"CP-SAT ended as {solver.status_name(status)} {model.validate()}")
        run.spend(run.turn)


def _is_wide(limit: Formula) -> bool:
    """Whether it is a sum of literals that is too large for one row."""
    return len(limit.gates) == 1 and limit.root > 0 and sum(limit.gates[0].coefficients) >= _EXACT


def _add_wide(model: Any, limit: Formula) -> None:
    _, literals, weights, low, high = limit.gates[0]
    if high < sum(weights):
        _add_by_digits(model, weights, literals, high)
    if low > 0:
        _add_by_digits(model, weights, [-literal for literal in literals], sum(weights) - low)


def _add_by_digits(model: Any, weights: Sequence[int], literals: Sequence[int], most: int) -> None:
    """Add `sum <= most` as in long addition: a row for each digit, with a carry to the next row.

    Unlike an adder in clauses, the top row gives the linear relaxation nearly all of the bound.
    """
    carry: list[int] = []
    while True:
        # The last digit that is cut off may be short, so that the top row keeps _DIGIT bits.
        base = 2 ** min(_DIGIT, max(max(weights).bit_length() - _DIGIT, 0))
        digits = [weight % base for weight in weights] if base > 1 else weights
        variables, coefficients, constant = row_of(digits, literals)
        variables, coefficients = variables + carry, coefficients + [1] * len(carry)
        if base == 1:
            add_linear(model, variables, coefficients, [-_EXACT, most - constant])
            return
        carry = [len(model.proto.variables)]
        model.proto.variables.add().domain.extend([0, 2 * len(weights)])
        domain = [-_EXACT, most % base - constant]
        add_linear(model, variables + carry, [*coefficients, -base], domain)
        weights, most = [weight // base for weight in weights], most // base


def _reach(weights: Collection[int]) -> int:
    return sum(map(abs, weights)) // (gcd(*weights) or 1)


def _solver(jobs: int, *, presolves: bool) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.cp_model_presolve = presolves
    parameters.num_workers = jobs
    # With few workers, the full linear relaxation is what best complements core-guided MaxSAT.
    parameters.linearization_level = 2
    if 1 < jobs < 8:
        parameters.subsolvers.extend(["max_lp", "core", "default_lp", "no_lp"])
    parameters.absolute_gap_limit = 0
    parameters.catch_sigint_signal = False
    return solver


def _extend(integers: Integers, encoding: Encoding, run: Run) -> int:
    """Add the variables, clauses and rows. Returns the largest sum that a row can have."""
    model = integers.model
    for _ in range(len(model.proto.variables), encoding.variables):
        model.proto.variables.add().domain.extend([0, 1])
    constraints = model.proto.constraints
    for clause in encoding.clauses:
        run.check()
        constraints.add().bool_or.literals.extend([lit - 1 if lit > 0 else lit for lit in clause])
    integers.terms = {**integers.terms, **encoding.terms}
    for weights, literals, low, high, only_if in encoding.linear:
        variables, coefficients, constant = integers.row(weights, literals)
        domain = [low - constant, high - constant]
        add_linear(model, variables, coefficients, domain, [only_if] if only_if else [])
    return max((sum(row.coefficients) for row in encoding.linear), default=0)


def _objectives(encoding: Encoding) -> Iterator[tuple[dict[int, int], int]]:
    """The sums to minimise in turn. Levels are packed into one sum while its numbers stay small.

    Each sum comes with the divisor that was taken out of the weights of its last level.
    """
    packed: dict[int, int] = {}
    unit = 1
    for level in encoding.levels:
        radix = _reach(level.weights.values()) + 1
        if packed and (sum(packed.values()) + 1) * radix > _MODEST:
            yield packed, unit
            packed = {}
        unit = gcd(*level.weights.values()) or 1
        packed = {literal: weight * radix for literal, weight in packed.items()}
        packed |= {literal: weight // unit for literal, weight in level.weights.items()}
    yield packed, unit


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [CpSat()]
