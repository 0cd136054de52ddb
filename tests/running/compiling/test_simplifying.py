"""Variables that go before compiling, against enumeration."""

import random
from itertools import product

import pytest
from support import optional

import portfolio
from portfolio._logic.circuits.determinism import is_deterministic
from portfolio._planning.registry import compilers_in
from portfolio._reading.problem import spec_of
from portfolio._running.compiling import building, simplifying
from portfolio._running.compiling.checking import Unsound
from portfolio.plugin import TRUE, CircuitBuilder, Compiled, Compiler, Run

NAMES = list("abcdefgh")
ROWS = list(product((False, True), repeat=len(NAMES)))


class Listing(Compiler):
    """It lists the models, and so mentions every variable, free or not."""

    name, language, takes_simplified = "listing", "d-dnnf", True

    def compile(self, constraint, run):
        builder, formulas = CircuitBuilder(), list(constraint.conjunction.formulas())
        rows = (row for row in ROWS if all(formula.holds(row) for formula in formulas))
        terms = ([v if truth else -v for v, truth in enumerate(row, 1)] for row in rows)
        return Compiled(builder.build(builder.disjoin(map(builder.conjoin, terms))))


def constraint_of(*lines):
    return spec_of(portfolio.Problem("\n".join(lines), variables=NAMES)).constraint


def random_lines(dice):
    """Each line as text, and as a function of its literals' truth values."""
    kinds = [
        ("{} <-> {}", lambda a, b, c: a == b),
        ("{} <-> {}", lambda a, b, c: a == b),
        ("{} | {}", lambda a, b, c: a or b),
        ("{} | {} | {}", lambda a, b, c: a or b or c),
        ("{} -> {} & {}", lambda a, b, c: not a or (b and c)),
        ("exactly(1, {}, {}, {})", lambda a, b, c: a + b + c == 1),
        ("{}", lambda a, b, c: a),
    ]
    for text, holds in dice.choices(kinds, k=dice.randint(2, 7)):
        literals = [(at, dice.random() < 0.5) for at in dice.sample(range(len(NAMES)), 3)]
        yield text.format(*("!"[is_on:] + NAMES[at] for at, is_on in literals)), holds, literals


@pytest.mark.parametrize("name", ["listing", optional("d4"), optional("obdd"), optional("sdd")])
def test_the_circuit_has_the_models_of_the_source_once_each(name, monkeypatch):
    installed = {c.name: c for c, _ in compilers_in(portfolio.Registry())}
    simpler = 0
    for seed in range(60):
        monkeypatch.setattr(simplifying, "_FEW", seed % 3)
        lines = list(random_lines(random.Random(seed)))
        source = constraint_of(*(text for text, _, _ in lines))
        simpler += simplifying.simplified(source, Run()) is not None
        built = building.build(installed.get(name, Listing()), source, "d-dnnf", Run())
        circuit = built.known.circuit
        formula = circuit.formula()
        for row in ROWS:
            wanted = all(f(*(row[at] == is_on for at, is_on in of)) for _, f, of in lines)
            assert formula.holds(row) == wanted, seed
        assert is_deterministic(circuit, 1000, Run()), seed
    assert simpler > 30


def test_the_backbone_and_equal_literals_go_unless_a_sum_has_them():
    source = constraint_of(
        "a | b", "a | !b", "c -> !d", "!d -> e", "e -> c", "f <-> g", "exactly(1, f, g, h)"
    )
    assert simplifying.simplified(source, Run()).gone == {1: TRUE, 4: -3, 5: 3}


def test_a_wrong_stand_in_is_caught(monkeypatch):
    monkeypatch.setattr(simplifying, "_substituted", lambda clauses, stand_in: [])
    with pytest.raises(Unsound, match="breaks the clause"):
        building.build(Listing(), constraint_of("a <-> b", "b | c"), "d-dnnf", Run())
