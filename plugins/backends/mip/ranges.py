"""How large the numbers may be for HiGHS's proofs to count. `benchmarks.tolerances` tests this."""

from collections.abc import Collection, Sequence
from math import gcd

ROW_BITS = 18
"""HiGHS takes a value within 10^-6 of 0 or 1 for whole. That moves such a row by under a third."""
OBJECTIVE_BITS = 26
"""In trials, wrong optima begin at about 2^33."""


def reach(numbers: Collection[int]) -> int:
    """The total size of the numbers, in units of their greatest common divisor."""
    return sum(map(abs, numbers)) // (gcd(*numbers) or 1)


def doubt(row: int, levels: Sequence[int]) -> str | None:
    """Why no proof counts, given the reach of the largest row and of each level. Else None."""
    if max([row, *levels[:-1]]) > 2**ROW_BITS:  # a level that is solved becomes a row
        return f"it computes in floats, and the coefficients of a row total over 2^{ROW_BITS}"
    if max(levels, default=0) > 2**OBJECTIVE_BITS:
        return f"it computes in floats, and the weights total over 2^{OBJECTIVE_BITS}"
    return None
