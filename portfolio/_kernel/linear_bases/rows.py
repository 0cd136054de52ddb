"""Many linear sums at once: blocks of vector lanes, shared out among threads."""

import re
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from types import ModuleType

import numpy as np

from portfolio._base.arrays import Integers, Reals, Truths
from portfolio._base.threads import side_by_side
from portfolio._kernel.layout import Program
from portfolio._kernel.memory import KERNEL_IS_COMPILED

Rows = Integers | Reals

_SLOTS_PER_SPAN = 150_000
_SLOTS_PER_THREAD = 1_200_000  # about the time that starting one takes
_VECTOR_UNITS = {"_avx512": {"X86_V4", "AVX512_SKX"}, "_avx2": {"X86_V3", "AVX2"}}
"""The suffix of each build of `lanes`, and what NumPy's versions call the instructions it needs."""
_PROCESSORS = "/proc/cpuinfo"
_ZEN_2 = 23, 48  # AMD's family and first model


@cache
def builds_of_lanes() -> list[ModuleType]:
    """Those that are installed and that this processor can run, with the fastest first."""
    simd = np.show_config("dicts").get("SIMD Extensions", {})
    features = {*simd.get("baseline", ()), *simd.get("found", ())}
    builds = []
    for suffix in [*(unit for unit, names in _VECTOR_UNITS.items() if names & features), ""]:
        with suppress(ModuleNotFoundError):
            builds.append(import_module(f"portfolio._kernel.linear_bases.lanes{suffix}"))
    return builds[::-1] if _splits_wide_vectors() else builds


def _splits_wide_vectors() -> bool:
    """Before Zen 2, AMD's cores run AVX2 in two halves, which is slower than plain SSE."""
    with suppress(OSError), open(_PROCESSORS, "rb") as processors:
        pattern = rb"AuthenticAMD\s+cpu family\s*: (\d+)\s+model\s*: (\d+)"
        if amd := re.search(pattern, processors.read(200)):
            return (int(amd[1]), int(amd[2])) < _ZEN_2
    return False


def suit_lanes(rows: Rows) -> bool:
    """Whether the rows hold machine numbers, and are enough for vector lanes to be faster."""
    return KERNEL_IS_COMPILED and len(rows) > 3 and rows.dtype != object


def in_lanes(
    program: Program, rows: Rows, assumptions: bytes, sign: int, jobs: int
) -> tuple[Rows, Truths]:
    """The values and models of linear sums, under assumptions that allow a model."""
    values: Rows = np.empty_like(rows, shape=len(rows))
    models: Truths = np.empty(rows.shape, np.bool_)

    lanes = builds_of_lanes()[0]
    step = lanes.LANES * (1 + _SLOTS_PER_SPAN // (lanes.LANES * program.slots))
    spans = [(first, min(first + step, len(rows))) for first in range(0, len(rows), step)]
    threads = min(jobs, len(spans), len(rows) * program.slots // _SLOTS_PER_THREAD)
    shared = iter(spans)
    work = partial(lanes.minimize_rows, program, rows, shared, assumptions, sign, values, models)
    side_by_side(work, threads)
    return values, models
