import random
from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from portfolio._kernel.sharing import share_groups
from portfolio._logic.circuits.circuit import CircuitBuilder
from portfolio._running.compiling import shrinking


def shared(sets):
    starts = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    members = np.array([node for nodes in sets for node in nodes], np.int32)
    groups = share_groups(starts, members)
    return [[n for n in members[a:b].tolist() if n >= 0] for a, b in pairwise(starts)], groups


@pytest.mark.parametrize("seed", range(60))
def test_the_sets_keep_their_nodes_and_no_pair_is_left_in_two(seed):
    dice = random.Random(seed)
    count = dice.randint(2, 12)
    sets = [dice.sample(range(count), dice.randint(2, count)) for _ in range(dice.randint(1, 60))]
    first_group = max(map(max, sets)) + 1
    shorter, groups = shared(sets)

    def spelled_out(nodes):
        parts = ([n] if n < first_group else spelled_out(groups[n - first_group]) for n in nodes)
        return sorted(node for part in parts for node in part)

    assert list(map(spelled_out, shorter)) == list(map(sorted, sets))
    pairs = Counter(pair for nodes in shorter for pair in combinations(sorted(nodes), 2))
    assert max(pairs.values(), default=1) == 1


def test_the_commonest_pair_goes_first_with_all_that_is_beside_it():
    shorter, groups = shared([[0, 1, 2, 3], [0, 1, 2, 3], [0, 1, 2, 4], [2, 4]])
    assert sorted(groups[0]) == [0, 1, 2]
    assert list(map(sorted, shorter)) == [[6], [6], [4, 5], [2, 4]]


@pytest.mark.parametrize("seed", range(20))
def test_a_circuit_keeps_its_models_where_wide_gates_are_searched_in_pieces(seed, monkeypatch):
    monkeypatch.setattr(shrinking, "_WIDEST_SEARCHED", 3)
    dice, builder = random.Random(seed), CircuitBuilder()
    every = list(product((False, True), repeat=7))
    models = dice.sample(every, dice.randint(10, 60))
    terms = [[v if is_on else -v for v, is_on in enumerate(model, 1)] for model in models]
    circuit = builder.build(builder.disjoin(map(builder.conjoin, terms)))
    smaller = shrinking.with_shared_groups(circuit)
    assert smaller.size < circuit.size
    assert set(filter(smaller.formula().holds, every)) == set(models)
