import random

import numpy as np
import pytest

from portfolio._logic.clauses import Clauses
from portfolio._problem import clause_checker


@pytest.mark.parametrize("seed", range(10))
def test_each_model_of_a_series_is_judged_as_if_it_came_alone(seed, monkeypatch):
    monkeypatch.setattr(clause_checker, "_FEWEST_LITERALS", 1)
    dice = random.Random(seed)
    truths = [dice.random() < 0.5 for _ in range(103)]  # the last three are in no clause

    def holds(clause):
        return any(truths[abs(literal) - 1] == (literal > 0) for literal in clause)

    drawn = (
        [dice.choice([-1, 1]) * dice.randint(1, 100) for _ in range(dice.randint(2, 7))]
        for _ in range(250)
    )
    clauses = list(filter(holds, drawn))
    checker, verdicts = clause_checker.ClauseChecker(Clauses.of(clauses)), []
    model = np.array(truths)
    for _ in range(300):
        before = list(truths)
        for at in dice.sample(range(103), dice.choice([0, 1, 1, 2, 3, 30])):
            truths[at] = not truths[at]
        model[:] = truths  # in place, as a careless backend might
        verdicts.append(checker.all_hold(model))
        assert verdicts[-1] == all(map(holds, clauses))
        assert checker.all_hold(model) == verdicts[-1]
        if not verdicts[-1]:
            truths = before
    assert 50 < sum(verdicts) < 250
