"""The calls to HiGHS. What they return is in floats, and is not yet checked."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import BudgetExceeded, Model, Run

from .matrix import Matrix, Wholes

_STATUS = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
_SUB_MIPS = ("rins", "rens", "root_reduced_cost")


class Box(NamedTuple):
    """The least and the most value of each column."""

    lows: Model
    highs: Model


def row_duals(matrix: Matrix, costs: Wholes, run: Run) -> NDArray[np.float64]:
    """A multiplier for each row, from the linear relaxation. They are 0 if it has no optimum."""
    box = Box(np.zeros(matrix.width, np.bool_), np.ones(matrix.width, np.bool_))
    solver = _solver(matrix, costs, box, {"solve_relaxation": True, "presolve": "off"})
    _run(solver, solver.cbSimplexInterrupt, run)
    if solver.getModelStatus() != _STATUS.kOptimal:
        return np.zeros(len(matrix))
    return np.array(solver.getSolution().row_dual, np.float64)


def branch_and_cut(
    matrix: Matrix,
    costs: Wholes,
    box: Box,
    run: Run,
    *,
    offer: Callable[[Model], None],
    bound: Callable[[float], None],
    start: Model | None = None,
    nodes: int | None = None,
    sub_mips: bool = True,
) -> float | None:
    """The least cost in the box, which is infinite if it has no model. None after `nodes` nodes."""
    options: dict[str, object] = {f"mip_heuristic_run_{name}": sub_mips for name in _SUB_MIPS}
    solver = _solver(matrix, costs, box, options | ({"mip_max_nodes": nodes} if nodes else {}))
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start.astype(np.float64)
        solver.setSolution(solution)
    solver.cbMipImprovingSolution.subscribe(lambda e: offer(_rounded(e.data_out.mip_solution)))
    solver.cbMipInterrupt.subscribe(lambda event: bound(event.data_out.mip_dual_bound))
    _run(solver, solver.cbMipInterrupt, run)
    if solver.getSolution().value_valid:
        offer(_rounded(solver.getSolution().col_value))
    status = solver.getModelStatus()
    if status == _STATUS.kOptimal:
        return float(solver.getInfo().mip_dual_bound)
    if status == _STATUS.kInfeasible:
        return np.inf
    if status == _STATUS.kSolutionLimit:
        return None
    raise BudgetExceeded(f"HiGHS ended as `{solver.modelStatusToString(status)}`")


def _solver(matrix: Matrix, costs: Wholes, box: Box, options: dict[str, object]) -> Any:
    solver = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {solver.version()} refuses the option `{name}`")
    status = solver.passModel(
        matrix.width,
        len(matrix),
        len(matrix.values),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        *(np.asarray(part, np.float64) for part in (costs, *box, *matrix.open_ends())),
        np.searchsorted(matrix.rows, np.arange(len(matrix) + 1)).astype(np.int32),
        matrix.columns.astype(np.int32),
        matrix.values.astype(np.float64),
        np.full(matrix.width, highspy.HighsVarType.kInteger.value, np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise BudgetExceeded("HiGHS refuses these numbers")
    return solver


def _run(solver: Any, callback: Any, run: Run) -> None:
    stopped = threading.Event()
    callback.subscribe(lambda event: event.interrupt(stopped.is_set()))
    with run.interrupted_by(stopped.set):
        solver.run()


def _rounded(values: Any) -> Model:
    return np.asarray(values, np.float64) > 0.5
