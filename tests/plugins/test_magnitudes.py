import pytest
from support import needs

from benchmarks.trust import verdicts


@pytest.mark.slow
@needs("cpsat")
@pytest.mark.parametrize("coefficient", [10**9, 10**11, 10**13])
def test_budgets_in_cents_or_bytes(coefficient):
    for seed in range(40):
        found = verdicts(seed, coefficient, 1000, ("default", "maxsat", "cpsat"))
        assert set(found.values()) == {"right"}, seed


@pytest.mark.slow
@pytest.mark.parametrize("bits", [24, 31, 32, 48, 53, 63])
def test_an_engine_is_right_or_declines_at_every_magnitude(bits):
    for seed in range(8):
        found = verdicts(seed, 2 ** (bits if seed % 4 else 8), 2**bits)
        assert found["default"] == found["maxsat"] == "right", seed
        assert found["cpsat"] in ("right", "declined"), seed
        assert found["mip"] in ("right", "declined"), seed
