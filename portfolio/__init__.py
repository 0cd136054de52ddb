"""Exact optimisation under Boolean constraints.

These names, `portfolio.plugin` and `portfolio.testing` are the public API. All else is private.
Each is imported on first use, so that a command or a worker process loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_MODULES = {
    "_answers.conflict": ("Conflict",),
    "_answers.export": ("export",),
    "_answers.options": ("Option", "Options", "options"),
    "_answers.result": ("Result",),
    "_answers.solving": ("alternatives", "solve"),
    "_base.errors": ("BudgetExceeded", "PluginError", "PortfolioError"),
    "_formats.loading": ("load",),
    "_kernel.memory": ("KERNEL_IS_COMPILED",),
    "_model.objective": ("Criterion",),
    "_model.problem": ("Problem",),
    "_online.batch": ("batch",),
    "_online.compiling": ("compile",),
    "_online.rows": ("Results",),
    "_online.space": ("Space",),
    "_planning.classification": ("Classification",),
    "_planning.planner": ("Candidate", "select"),
    "_planning.registry": ("Registry",),
    "_planning.table": ("table",),
    "_planning.task": ("classify",),
    "_running.session": ("Interrupted", "Progress"),
}
__all__ = sorted(name for names in _MODULES.values() for name in names)

if TYPE_CHECKING:
    from portfolio._answers.conflict import Conflict as Conflict
    from portfolio._answers.export import export as export
    from portfolio._answers.options import Option as Option
    from portfolio._answers.options import Options as Options
    from portfolio._answers.options import options as options
    from portfolio._answers.result import Result as Result
    from portfolio._answers.solving import alternatives as alternatives
    from portfolio._answers.solving import solve as solve
    from portfolio._base.errors import BudgetExceeded as BudgetExceeded
    from portfolio._base.errors import PluginError as PluginError
    from portfolio._base.errors import PortfolioError as PortfolioError
    from portfolio._formats.loading import load as load
    from portfolio._kernel.memory import KERNEL_IS_COMPILED as KERNEL_IS_COMPILED
    from portfolio._model.objective import Criterion as Criterion
    from portfolio._model.problem import Problem as Problem
    from portfolio._online.batch import batch as batch
    from portfolio._online.compiling import compile as compile
    from portfolio._online.rows import Results as Results
    from portfolio._online.space import Space as Space
    from portfolio._planning.classification import Classification as Classification
    from portfolio._planning.planner import Candidate as Candidate
    from portfolio._planning.planner import select as select
    from portfolio._planning.registry import Registry as Registry
    from portfolio._planning.table import table as table
    from portfolio._planning.task import classify as classify
    from portfolio._running.session import Interrupted as Interrupted
    from portfolio._running.session import Progress as Progress
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
