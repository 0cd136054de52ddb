"""A circuit that has lost a model is not used, however rare the model."""

import random
from itertools import product

import pytest
from support import needs, pigeonhole

import portfolio
from portfolio._reading.problem import spec_of
from portfolio._running.compiling.completeness import is_complete
from portfolio.plugin import FALSE, TRUE, CircuitBuilder, Compiled, Compiler, Run, hookimpl

NAMES = [f"x{number}" for number in range(1, 31)]
ANY = " | ".join(NAMES)
OURS = ["d4", "obdd", "sdd"]


class Given(Compiler):
    name, language, cost = "given", "d-dnnf", 0

    def __init__(self, circuit):
        self.circuit = circuit

    @hookimpl
    def portfolio_compilers(self):
        return [self]

    def compile(self, constraint, run):
        return Compiled(self.circuit)


def all_but(lost):
    """The models of ANY, without the one that has these literals."""
    builder = CircuitBuilder()
    some = differs = both = FALSE
    for literal in lost:
        variable = abs(literal)
        both = builder.decide(variable, *((differs, some) if literal > 0 else (TRUE, both)))
        some = builder.decide(variable, TRUE, some)
        differs = builder.decide(literal, differs, TRUE)
    return builder.build(both)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_lost_model_in_a_billion_is_found(seed):
    dice = random.Random(seed)
    lost = [dice.choice((v, -v)) for v in range(1, 31)]
    registry = portfolio.Registry([Given(all_but(lost))], exclude=OURS)
    space = portfolio.compile(portfolio.Problem(ANY, compile=True), registry=registry)
    assert not any("compiled to" in note for note in space.notes)
    assert (
        space.notes[0] == "the compiler `given` failed: its circuit lacks a model of the constraint"
    )


@needs("d4")
def test_the_next_compiler_gives_the_optimum_that_was_lost():
    problem = portfolio.Problem(ANY, dict.fromkeys(NAMES, -1), compile=True)
    result = portfolio.solve(problem, registry=portfolio.Registry([Given(all_but(range(1, 31)))]))
    assert (result.status, result.value) == ("optimal", -30)
    assert "`given` failed" in result.notes[0]
    assert result.notes[1:] == ("compiled to d-dnnf by `d4`",)


@pytest.mark.parametrize("seed", range(60))
def test_the_proof_agrees_with_enumeration(seed):
    dice = random.Random(seed)
    weights, limit = [dice.randint(1, 9) for _ in range(6)], dice.randint(0, 30)
    total = " + ".join(f"{weight} {name}" for weight, name in zip(weights, NAMES, strict=False))
    source = spec_of(
        portfolio.Problem(f"({total} <= {limit}) ^ x7", variables=NAMES[:7])
    ).constraint
    models = [
        row
        for row in product((0, 1), repeat=7)
        if (sum(map(int.__mul__, weights, row)) <= limit) != row[6]
    ]
    kept = sorted(dice.sample(models, len(models) - seed % 2))
    builder = CircuitBuilder()
    terms = [builder.conjoin(v if on else -v for v, on in enumerate(row, 1)) for row in kept]
    assert is_complete(builder.build(builder.disjoin(terms)), source, Run()) == (kept == models)


@pytest.mark.parametrize(
    ("formula", "root", "expected"),
    [
        ("a", 1, True),
        ("a | b", 1, False),
        ("!a", -1, True),
        ("true", TRUE, True),
        ("true", FALSE, False),
        ("false", FALSE, True),
        ("a\n!a", FALSE, True),
    ],
)
def test_circuits_without_a_gate(formula, root, expected):
    source = spec_of(portfolio.Problem(formula)).constraint
    assert is_complete(CircuitBuilder().build(root), source, Run()) is expected


def test_a_proof_that_outruns_its_budget_is_noted_and_costs_no_circuit(clock):
    registry = portfolio.Registry([Given(CircuitBuilder().build(FALSE))], exclude=OURS)
    listen = clock.skipping_when(lambda report: "proving" in report.activity)
    space = portfolio.compile(portfolio.Problem(pigeonhole(14)), registry=registry, progress=listen)
    assert space.compiled
    assert space.notes[0] == "compiled to d-dnnf by `given`"
    assert "`given` has every model is tested on samples, not proved" in space.notes[1]
    assert "outran its budget" in space.notes[1]
