from dataclasses import replace

import pytest
from brute import cases
from hypothesis import given, settings
from support import models_of, needs, optional, refusal, uncompilable_cnf

import portfolio
from portfolio._planning.registry import compilers_in
from portfolio._problem.constraint import Constraint
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.problem import problem_of, spec_of
from portfolio._running.compiling.building import build
from portfolio.plugin import TRUE, CircuitBuilder, Compiled, Compiler, Run, hookimpl

COMPILERS = [optional("d4", "d-dnnf"), optional("obdd", "obdd"), optional("sdd", "sdd")]
FORMULA = "exactly(2, a, b, c, d)\na -> b ^ d"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "language"), COMPILERS)
@given(case=cases(["nnf", "nnf", "cnf", "dnnf"]))
def test_compiled_circuits_have_the_source_s_models(name, language, case):
    compiler = next(c for c, _ in compilers_in(portfolio.Registry()) if c.name == name)
    stated = spec_of(case.problem(assume=()))
    circuit = build(compiler, stated.constraint, language, Run()).known.circuit
    compiled = problem_of(
        ProblemSpec(stated.vocabulary, Constraint(len(case.names), "dnnf", None, circuit))
    )
    expected = {frozenset(n for n in row if row[n]) for row in replace(case, assume=[]).models()}
    assert models_of(compiled) == expected


@pytest.mark.slow
@needs("d4")
@settings(max_examples=8)
@given(cases(["nnf", "cnf"]))
def test_compile_true_through_a_worker(case):
    result = portfolio.solve(case.problem(language=None, compile=True), jobs=1)
    case.check(result)
    assert (result.classification.language, result.notes) == (
        "d-dnnf",
        ("compiled to d-dnnf by `d4`",),
    )


@pytest.mark.slow
@needs("d4", "obdd", "sdd")
@pytest.mark.parametrize("language", ["dnnf", "sd-dnnf", "fbdd", "obdd", "dnnf-t", "sdd"])
def test_what_is_built_passes_the_claim_when_it_is_opened_again(tmp_path, language):
    portfolio.compile(portfolio.Problem(FORMULA), language=language).save(tmp_path / "m.pfc")
    problem = portfolio.load(tmp_path / "m.pfc")
    assert portfolio.classify(problem).language == language
    assert models_of(problem) == models_of(portfolio.Problem(FORMULA))


@needs("obdd")
def test_the_user_s_order_is_kept_and_the_heuristic_beats_a_bad_one():
    pairs = "\n".join(f"a{i} <-> b{i}" for i in range(10))
    names = [f"{side}{i}" for side in "ab" for i in range(10)]
    given, found = (
        portfolio.compile(
            portfolio.Problem(pairs, variables=names, language="obdd", compile=True, order=order)
        )
        for order in (names, None)
    )
    assert found.size < 100 < 2**10 < given.size


@needs("obdd")
def test_without_d4_another_compiler_serves():
    space = portfolio.compile(
        portfolio.Problem(FORMULA), registry=portfolio.Registry(exclude=["d4", "sdd"])
    )
    assert space.notes == ("compiled to d-dnnf by `obdd`",)


@needs("d4")
def test_limits_on_time_and_memory(write):
    path = write("m.cnf", uncompilable_cnf())
    registry = portfolio.Registry(exclude=["sdd", "obdd"])
    assert "not done in" in portfolio.compile(path, time_limit=0.5, registry=registry).notes[0]
    assert "memory limit" in portfolio.compile(path, memory_limit=2**20, registry=registry).notes[0]


def test_a_problem_that_does_not_compile_in_time_is_still_solved(write, clock, long_head_start):
    write("m.cnf", uncompilable_cnf())
    problem = portfolio.load(write("p.toml", '[constraint]\nfile = "m.cnf"\ncompile = true'))
    listen = clock.skipping_when(lambda report: "compiling" in report.activity, 80)
    result = portfolio.solve(problem, time_limit=100, progress=listen)
    assert (result.status, result.classification.language) == ("optimal", "cnf")
    assert "not compiled" in result.notes[-1]


def test_only_some_languages_can_be_built():
    assert "no compiler builds pi" in refusal(
        portfolio.solve, portfolio.Problem(FORMULA, language="pi", compile=True)
    )


@pytest.mark.parametrize(
    ("formula", "make", "words"),
    [
        ("a | b\n!a | c", lambda b: b.disjoin([1, 2]), "breaks the clause"),
        (
            "exactly(9, " + ", ".join(f"v{i}" for i in range(20)) + "); v0 | v1",
            lambda b: 1,
            "breaks a line",
        ),
        ("a | b\n!a | c", lambda b: b.conjoin([1, 2, 3]), "lacks a model"),
        ("a | b\n!a | c", lambda b: -TRUE, "lacks a model"),
        (
            "a | b\n!a | c",
            lambda b: b.conjoin([b.disjoin([1, 2]), b.disjoin([-1, 3])]),
            "not decomposable",
        ),
        ("a | b\n!a | c", lambda b: b.conjoin([1, 99]), "not a circuit"),
    ],
    ids=range(6),
)
def test_a_compiler_is_not_trusted(formula, make, words):
    class Wrong(Compiler):
        name, language, cost = "wrong", "d-dnnf", 0

        @hookimpl
        def portfolio_compilers(self):
            return [self]

        def compile(self, constraint, run):
            builder = CircuitBuilder()
            return Compiled(builder.build(make(builder)))

    registry = portfolio.Registry([Wrong()], exclude=["d4", "obdd", "sdd"])
    space = portfolio.compile(portfolio.Problem(formula), registry=registry)
    assert not space.compiled
    assert "`wrong` failed" in space.notes[0]
    assert words in space.notes[0]
