"""A slice of `python -m benchmarks.arithmetic`: seeded expressions agree with enumeration."""

import pytest
from support import needs, optional

from benchmarks.arithmetic.routes import COMPILERS, IN_PROCESS, ON_SPACES
from benchmarks.arithmetic.samples import EDGES
from benchmarks.arithmetic.trials import verdicts


def faults(seeds, *arguments):
    found = (verdict.fault for seed in seeds for verdict in verdicts(seed, *arguments))
    return list(filter(None, found))


@pytest.mark.parametrize("route", IN_PROCESS)
def test_problems_agree_with_enumeration(route):
    assert faults(range(2 * len(EDGES)), {route: 2}) == []


@pytest.mark.parametrize("compiler", [optional(name) for name in COMPILERS])
def test_spaces_agree_with_enumeration(compiler):
    assert faults([list(COMPILERS).index(compiler)], dict.fromkeys(ON_SPACES, 8), compiler) == []


@pytest.mark.slow
@needs(*COMPILERS)
@pytest.mark.parametrize("seed", range(104, 118))
def test_every_route_agrees_with_enumeration(seed):
    assert faults([seed]) == []
