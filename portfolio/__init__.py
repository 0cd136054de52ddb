"""Exact optimisation under Boolean constraints.

These names, `portfolio.plugin` and `portfolio.testing` are the public API. All else is private.
Each is imported on first use, so that a command or a worker process loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_MODULES = {
    "_questions.conflicts.conflict": ("Conflict",),
    "_questions.export": ("export",),
    "_questions.fronts.result": ("Front", "Point"),
    "_questions.options": ("Option", "Options"),
    "_questions.result": ("Result",),
    "_questions.one_shot": ("alternatives", "count", "front", "options", "solve"),
    "_base.errors": ("BudgetExceeded", "PluginError", "PortfolioError"),
    "_running.loading": ("load",),
    "_kernel.memory": ("KERNEL_IS_COMPILED",),
    "_problem.limits": ("Limit",),
    "_problem.measures": ("Measure",),
    "_problem.objective": ("Criterion",),
    "_reading.problem": ("Problem",),
    "_problem.tree": ("Feature",),
    "_batch.batch": ("batch",),
    "_batch.json_api": ("answer",),
    "_questions.compiling": ("compile",),
    "_questions.solve.rows": ("Results",),
    "_questions.space": ("Space",),
    "_planning.classification": ("Classification", "classify"),
    "_planning.planner": ("Candidate", "select"),
    "_planning.registry": ("Registry",),
    "_planning.table": ("table",),
    "_running.context": ("Interrupted", "Progress"),
}
__all__ = sorted(name for names in _MODULES.values() for name in names)

if TYPE_CHECKING:
    from portfolio._base.errors import BudgetExceeded as BudgetExceeded
    from portfolio._base.errors import PluginError as PluginError
    from portfolio._base.errors import PortfolioError as PortfolioError
    from portfolio._batch.batch import batch as batch
    from portfolio._batch.json_api import answer as answer
    from portfolio._kernel.memory import KERNEL_IS_COMPILED as KERNEL_IS_COMPILED
    from portfolio._planning.classification import Classification as Classification
    from portfolio._planning.classification import classify as classify
    from portfolio._planning.planner import Candidate as Candidate
    from portfolio._planning.planner import select as select
    from portfolio._planning.registry import Registry as Registry
    from portfolio._planning.table import table as table
    from portfolio._problem.limits import Limit as Limit
    from portfolio._problem.measures import Measure as Measure
    from portfolio._problem.objective import Criterion as Criterion
    from portfolio._problem.tree import Feature as Feature
    from portfolio._questions.compiling import compile as compile
    from portfolio._questions.conflicts.conflict import Conflict as Conflict
    from portfolio._questions.export import export as export
    from portfolio._questions.fronts.result import Front as Front
    from portfolio._questions.fronts.result import Point as Point
    from portfolio._questions.one_shot import alternatives as alternatives
    from portfolio._questions.one_shot import count as count
    from portfolio._questions.one_shot import front as front
    from portfolio._questions.one_shot import options as options
    from portfolio._questions.one_shot import solve as solve
    from portfolio._questions.options import Option as Option
    from portfolio._questions.options import Options as Options
    from portfolio._questions.result import Result as Result
    from portfolio._questions.solve.rows import Results as Results
    from portfolio._questions.space import Space as Space
    from portfolio._reading.problem import Problem as Problem
    from portfolio._running.context import Interrupted as Interrupted
    from portfolio._running.context import Progress as Progress
    from portfolio._running.loading import load as load
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
