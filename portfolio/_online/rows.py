"""Many queries in one call."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from portfolio._answers.result import Result
from portfolio._kernel import lanes
from portfolio._kernel.layout import Program

_SLOTS_PER_THREAD = 1_000_000  # less work than this does not pay for starting a thread


@dataclass(frozen=True, eq=False)
class Results:
    """A value and an assignment for each row. Both are None if the assumptions allow no model."""

    status: str
    values: Any
    assignments: Any
    backend: str | None


def in_lanes(
    program: Program, rows: Any, assumptions: bytes, sign: int, jobs: int
) -> tuple[Any, Any]:
    """The values and models of linear sums, under assumptions that allow a model."""
    values, models = np.empty(len(rows), rows.dtype), np.empty(rows.shape, np.bool_)

    def work(span: tuple[int, int]) -> None:
        part = slice(*span)
        lanes.minimize_rows(program, rows[part], assumptions, sign, values[part], models[part])

    blocks = -(-len(rows) // lanes.LANES)
    threads = max(1, min(jobs, blocks, len(rows) * program.slots // _SLOTS_PER_THREAD))
    first, *others = pairwise(lanes.LANES * (blocks * at // threads) for at in range(threads + 1))
    if not others:
        work(first)
        return values, models
    with ThreadPoolExecutor(len(others)) as pool:
        waiting = pool.map(work, others)
        work(first)
        list(waiting)
    return values, models


def one_by_one(optimize: Callable[[Any], Result], rows: Any, width: int) -> Results:
    results = []
    for row in rows:
        results.append(result := optimize(row))
        if result.status != "optimal":
            return Results(result.status, None, None, result.backend)
    values = np.array([result.value for result in results], object)
    if all(isinstance(v, float) or (isinstance(v, int) and abs(v) < 2**63) for v in values.flat):
        values = values.astype(np.float64 if rows.dtype.kind == "f" else np.int64)
    models = np.array([result.assignment for result in results], np.bool_).reshape(len(rows), width)
    return Results("optimal", values, models, results[0].backend if results else None)
