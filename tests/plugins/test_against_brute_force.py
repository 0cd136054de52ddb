"""Every backend, in every cell that it accepts, against the independent brute force."""

import pytest
import support
from brute import cases
from hypothesis import assume, given
from hypothesis import strategies as st
from support import needs, optional

import portfolio
from portfolio.testing import check_backend

DNNF = ["dnnf", "fbdd", "obdd", "sdnnf", "sdd", "dnf", "ip", "mods"]
CELLS = {
    "dnnf-dp": {"languages": DNNF, "families": "L"},
    "dnf-monotone": {"languages": ["dnf", "ip", "mods"], "monotone": True},
    "cdco-enum": {"languages": [*DNNF, "pi", "pi"], "families": "LQP"},
    "dnnf-branch": {"languages": DNNF, "families": "G"},
    "obdd-linearize": {"languages": ["obdd"]},
    "sdd-linearize": {"languages": ["obdd", "sdnnf", "sdd"]},
    "maxsat": {},
    "cpsat": {"huge": False},
    "mip": {"huge": False},
}
WITH_OWA = ("cdco-enum", "maxsat", "cpsat", "mip")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("backend", "aggregator"),
    [
        pytest.param(backend, aggregator, marks=needs(backend))
        for backend in CELLS
        for aggregator in ["sum", "leximax", "owa"][: 3 if backend in WITH_OWA else 2]
    ],
)
@given(data=st.data())
def test_backend_is_exact(backend, aggregator, request, data):
    if backend == "mip":
        request.getfixturevalue("threads_for_workers")
    case = data.draw(cases(aggregators=[aggregator], **CELLS[backend]))
    problem = case.problem()
    assume(any(c.name == backend and c.applies for c in portfolio.select(problem)))
    result = portfolio.solve(problem, backend)
    case.check(result)
    assert (result.backend, result.notes) == (backend, ())


@given(cases())
def test_the_planner_s_choice_is_exact(case):
    problem = case.problem()
    result = portfolio.solve(problem, jobs=1)
    case.check(result)
    assert result.backend == portfolio.select(problem)[0].name
    assert result.notes == ()


@given(cases())
def test_a_detected_language_gives_the_same_answer(case):
    case.check(portfolio.solve(case.problem(language=None, order=None), jobs=1))


@pytest.mark.slow
@pytest.mark.parametrize("name", [optional(name) for name in [*CELLS, "dnnf-knapsack"]])
def test_built_in_backends_pass_the_conformance_kit(name):
    assert check_backend(support.installed("backend", name)) >= 10


def test_the_backend_for_numbers_passes_the_conformance_kit():
    measures = {"price": [portfolio.Criterion("a", -3, per="x * y"), ("x > y", 2)]}
    problems = [
        portfolio.Problem(
            rule, numbers={"x": "-1..3", "y": "1..3"}, measures=measures, measure="price"
        )
        for rule in ("x * y <= 4 | !a", "x + y = 3", "x > y + 5")
    ]
    assert (
        check_backend(support.installed("backend", "and-or-linearize"), cases=0, problems=problems)
        == 3
    )


def test_every_installed_backend_is_covered_here():
    ours = [item for item in portfolio.Registry().installed if "(solver-portfolio " in item.origin]
    assert {item.name for item in ours if item.kind == "backend"} == {
        *CELLS,
        "dnnf-knapsack",
        "and-or-linearize",
    }
