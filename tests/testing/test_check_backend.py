"""The kit fails outside engines that are used without care, and passes them once they have it."""

import random
from itertools import product

import numpy as np
import pytest
from engines import Engine
from support import needs

from portfolio import Problem
from portfolio._planning.task import task_of
from portfolio._reading.problem import spec_of
from portfolio.plugin import INFEASIBLE, Backend, Verdict, encode
from portfolio.testing import _magnitudes, check_backend
from portfolio.testing._brute_force import models
from portfolio.testing._cells import any_cell


class OneSum(Backend):
    """Takes a single sum, under linear rows, while every total stays below `room`."""

    def assess(self, task):
        encoding = encode(task, native_linear=True)
        sums = [level.weights.values() for level in encoding.levels]
        fits = all(sum(weights) < self.room for weights in sums) and all(
            sum(row.coefficients) < self.row_room for row in encoding.linear
        )
        return Verdict(len(sums) == 1 and fits, "one sum of numbers that it can hold")

    def solve(self, task, run):
        encoding = encode(task, native_linear=True)
        if not all(encoding.clauses):
            return INFEASIBLE
        values = self.minimize(encoding, encoding.levels[0].weights)
        return INFEASIBLE if values is None else values[: task.variables]


def total(variables, coefficients, literals):
    return sum(
        c * (variables[lit - 1] if lit > 0 else 1 - variables[-lit - 1])
        for c, lit in zip(coefficients, literals, strict=True)
    )


class CpSat(OneSum):
    name, room, row_room = "plain-cpsat", 2**53, 2**53

    def __init__(self, presolve):
        self.presolve = presolve

    def minimize(self, encoding, weights):
        from ortools.sat.python import cp_model

        model = cp_model.CpModel()
        x = [model.new_bool_var("") for _ in range(encoding.variables)]

        def signed(literal):
            return x[literal - 1] if literal > 0 else ~x[-literal - 1]

        for clause in encoding.clauses:
            model.add_bool_or(map(signed, clause))
        for coefficients, literals, low, high, only_if in encoding.linear:
            row = model.add_linear_constraint(total(x, coefficients, literals), low, high)
            row.only_enforce_if([signed(only_if)] if only_if else [])
        model.minimize(total(x, weights.values(), weights))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # so that every run takes the same course
        solver.parameters.cp_model_presolve = self.presolve
        if solver.solve(model) == cp_model.INFEASIBLE:
            return None
        return [solver.boolean_value(variable) for variable in x]


class Mip(OneSum):
    name, room, row_room = "mip", 10**9, 10**5  # beyond these, its tolerances pass one unit

    def __init__(self, gap):
        self.gap = gap

    def minimize(self, encoding, weights):
        import highspy

        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", self.gap)
        highs.setOptionValue("threads", 1)
        x = [highs.addBinary() for _ in range(encoding.variables)]
        for clause in encoding.clauses:
            highs.addConstr(total(x, [1] * len(clause), clause) >= 1)
        for coefficients, literals, low, high, only_if in encoding.linear:
            slack = total(x, [sum(coefficients)], [-only_if]) if only_if else 0
            highs.addConstr(total(x, coefficients, literals) + slack >= low)
            highs.addConstr(total(x, coefficients, literals) - slack <= high)
        highs.minimize(0 * x[0] + total(x, weights.values(), weights))
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        return [value > 0.5 for value in highs.getSolution().col_value]


@needs("cpsat")
def test_cp_sat_with_its_default_presolve_fails():
    if not pytest.importorskip("ortools").__version__.startswith("9.15."):
        pytest.skip("the overflow in presolve is known of version 9.15")
    with pytest.raises(AssertionError, match=r"suboptimal|there is a model"):
        check_backend(CpSat(presolve=True))


@needs("cpsat")
def test_cp_sat_without_presolve_passes():
    assert check_backend(CpSat(presolve=False)) > 150


def test_a_mip_solver_at_its_default_gap_fails():
    pytest.importorskip("highspy")
    with pytest.raises(AssertionError, match="feasible but suboptimal"):
        check_backend(Mip(gap=1e-4))


@pytest.mark.slow
def test_a_mip_solver_with_no_gap_passes():
    pytest.importorskip("highspy")
    assert check_backend(Mip(gap=0.0)) > 80


def test_weights_that_are_rounded_to_doubles_fail():
    class Rounding(Engine):
        def solve(self, task, run):
            if task.variables != 8:  # the family of large weights
                return self.exhaustive(task, run)
            return min(self._models(task), key=lambda row: float(task.base.key(row)[0]))

    with pytest.raises(AssertionError, match="feasible but suboptimal"):
        check_backend(Rounding("rounding"))


def test_a_bound_above_the_optimum_fails():
    class Boastful(Engine):
        def solve(self, task, run):
            run.bound(1)
            return self.exhaustive(task, run)

    with pytest.raises(AssertionError, match="the bound 1, above the optimum 0"):
        check_backend(Boastful("boastful"), problems=[Problem("a | b", {"a": 1})])


@pytest.mark.parametrize(
    ("family", "count"),
    [
        (any_cell, 200),
        (_magnitudes.large_coefficients, 6),
        (_magnitudes.large_weights, 12),
        (_magnitudes.near_ties, 2),
        (_magnitudes.knapsack_rows, 8),
    ],
)
def test_enumeration_on_arrays_agrees_with_one_row_at_a_time(family, count):
    dice = random.Random(1)
    for _ in range(count):
        problem = Problem(**family(dice))
        task = task_of(spec_of(problem).constraint, spec_of(problem).request)
        found = models(task.constraint)
        rows = product((False, True), repeat=task.variables)
        assert sorted(map(tuple, found.rows.tolist())) == list(filter(task.constraint.holds, rows))
        keys = [task.base.key(row) for row in found.rows[np.argsort(found.values(task.base))]]
        assert keys == sorted(keys)
