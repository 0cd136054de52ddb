"""CP-SAT on whole numbers, at every magnitude, against enumeration.

`PORTFOLIO_EXAMPLES` sets how deep this searches.
"""

import os
import random

import numpy as np
import pytest
from support import needs

import portfolio

pytestmark = needs("cpsat")
EXAMPLES = int(os.environ.get("PORTFOLIO_EXAMPLES", 60))
TERMS = ["a", "b", "x", "y", "a * x", "b * y", "b * x", "x * y", "a * x * y", "y * y"]


def verdict(seed):
    """Whether CP-SAT is right on sums that are switched on and off, whose sizes are far apart."""
    dice = random.Random(seed)
    ends = {"a": 1, "b": 1, "x": dice.choice([3, 20, 150]), "y": dice.choice([3, 7, 70])}
    grids = np.meshgrid(*(range(end + 1) for end in ends.values()))
    columns = {name: grid.ravel() for name, grid in zip(ends, grids, strict=True)}
    bits = dice.randint(2, 38)

    def expression():
        weights = {
            term: dice.choice([-1, 1]) * dice.randint(1, 2 ** dice.choice([2, bits // 2, bits]))
            for term in dice.sample(TERMS, dice.randint(2, 4))
        }
        products = (
            np.prod([columns[name] for name in term.split(" * ")], axis=0) for term in weights
        )
        values = sum(map(np.multiply, products, weights.values()))
        return " + ".join(f"{weight} * {term}" for term, weight in weights.items()), values

    lines, kept = [], np.ones(len(columns["a"]), bool)
    for switch in dice.choices(["a", "b", "true"], k=dice.randint(1, 3)):
        text, values = expression()
        bound = dice.choice(values) + dice.randint(-1, 1)
        lines.append(f"{switch} <-> {text} <= {bound}")
        kept &= (values <= bound) == columns.get(switch, True)
    if name := dice.choice(["a", "b", None]):
        lines.append(f"{name} = {(truth := dice.randint(0, 1))}")
        kept &= columns[name] == truth
    text, values = expression()
    problem = portfolio.Problem(
        "\n".join(lines),
        variables=["a", "b"],
        numbers={name: f"0..{ends[name]}" for name in "xy"},
        measures={"cost": text},
        measure="cost",
    )
    if not any(c.name == "cpsat" and c.applies for c in portfolio.select(problem)):
        return True
    result = portfolio.solve(problem, "cpsat", jobs=1)
    return not result.notes and result.value == min(values[kept].tolist(), default=None)


def test_a_large_coefficient_never_meets_a_large_integer():
    """Their product overflows in CP-SAT 9.15, which then proves that there is no model."""
    problem = portfolio.Problem(
        "!a; p <-> 2 * a - 6442450946 * b - 3221225475 * c * x - 20 * c * z >= -6442450945",
        variables=["a", "b", "c", "p"],
        numbers={"x": "0..3", "z": "0..7"},
    )
    assert portfolio.solve(problem, "cpsat", jobs=1).status == "optimal"


@pytest.mark.slow
def test_sums_of_products_at_every_magnitude():
    assert [seed for seed in range(5 * EXAMPLES) if not verdict(seed)] == []
