from fractions import Fraction

import pytest
from brute import assignments, cases, formulas, holds, text
from hypothesis import given
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Glucose4
from support import needs, refusal

import portfolio
import portfolio.plugin
import portfolio.testing
from portfolio._logic.cnf import Encoder
from portfolio._reading.problem import spec_of


@pytest.mark.parametrize("linear_budget", [Encoder.linear_budget, 0], ids=["diagrams", "adders"])
@given(formula=formulas("abcd", max_leaves=10))
def test_each_model_has_exactly_one_extension(linear_budget, formula):
    encoder = Encoder(4)
    encoder.linear_budget = linear_budget
    encoder.require_all(
        spec_of(portfolio.Problem(text(formula), variables=list("abcd"))).constraint.written,
        {},
    )
    mentions = [[v, -v] for v in range(1, encoder.variables + 1)]
    with Glucose4(bootstrap_with=mentions) as solver:
        solver.append_formula(encoder.clauses)
        solver.add_clause([1, -1])
        found = [[lit > 0 for lit in model[:4]] for model in solver.enum_models()]
    assert sorted(found) == [
        list(row.values()) for row in assignments("abcd") if holds(formula, row)
    ]


@pytest.mark.parametrize("backend", ["maxsat", pytest.param("cpsat", marks=needs("cpsat"))])
def test_huge_coefficients_in_a_constraint(backend):
    big = 10**24
    formula = f"{big + 1} a + {big + 2} b + {big + 4} c + 3 d = {2 * big + 6}\na | d | c"
    result = portfolio.solve(
        portfolio.Problem(formula, {"a": 1, "b": 1, "c": 5, "d": 1}), backend, top=9
    )
    assert [solution.value for solution in result.solutions] == [3, 6]


@needs("cpsat")
def test_cpsat_declines_weights_that_it_cannot_hold():
    assert "exactly" in refusal(
        portfolio.solve, portfolio.Problem("a | b", {"a": 2**53, "b": 1}), "cpsat"
    )


@pytest.mark.slow
@pytest.mark.parametrize("header", [True, False])
@given(case=cases(aggregators=["sum"], priorities=False, huge=False))
def test_another_solver_finds_the_value_in_the_export(header, case):
    exported = portfolio.export(case.problem(), header=header)
    unit, shift = (Fraction(exported.split()[at]) for at in (3, 7))
    with RC2(WCNF(from_string=exported)) as rc2:
        value = None if rc2.compute() is None else unit * rc2.cost + shift
    assert value == next(iter(case.values()), None)


def test_only_sums_can_be_exported():
    assert "single sum" in refusal(
        portfolio.export, portfolio.Problem("a", {"a": 1}, aggregator="leximax")
    )


def test_an_algebra_can_end_the_unfolding_of_a_long_sum():
    class Impatient(portfolio.plugin.Algebra):
        literal = negate = lambda self, operand: 0
        calls = 0

        def conjoin(self, operands):
            self.calls += 1
            if self.calls > 5:
                raise TimeoutError

    rule = " + ".join(f"{7**i % 1_000_003} v{i}" for i in range(60)) + " <= 14000000"
    (formula,) = portfolio.testing.task_for(
        portfolio.Problem(rule)
    ).constraint.conjunction.formulas()
    with pytest.raises(TimeoutError):
        Impatient().fold(formula)
