"""A slice of `python -m benchmarks.crossing`: each question, at each edge, reached in each way."""

import pytest
from support import needs

from benchmarks.crossing.trials import QUESTIONS, verdicts


@pytest.mark.slow
@needs("d4")
@pytest.mark.parametrize("seed", range(20))
def test_requests_agree_with_enumeration(seed):
    assert [verdict.fault for verdict in verdicts(seed, 5 * len(QUESTIONS)) if verdict.fault] == []
