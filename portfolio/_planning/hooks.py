"""What a plugin can add, and the hooks through which it does. Hooks only register things."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from importlib.util import find_spec
from typing import TYPE_CHECKING

import pluggy

from portfolio._base.files.source import Source
from portfolio._base.run import Run
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import Model
from portfolio._planning.review import Finding, Review
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint
from portfolio._reading.drafts.draft import Draft

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace

GROUP = "portfolio"
hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


class Route(IntEnum):
    """How firm a backend's promise is. Backends are ranked by this, and then by cost."""

    TABLE = 0
    """Polynomial for this task, or for the few criteria that the user has promised."""
    SHORTCUT = 1
    """Expected to be quick, and gives up at a budget."""
    SEARCH = 2
    """No promise. Such backends race each other."""


@dataclass(frozen=True)
class Verdict:
    """A backend's answer to whether it applies."""

    applies: bool
    """Whether the backend can do it."""
    reason: str
    """Why, or why not. Users see these words."""
    cost: float = 0.0
    """The expected time in seconds."""
    route: Route = Route.SEARCH
    """How firm the promise is."""
    isolate: bool = False
    """Run in a process of its own, because native code might crash or cannot be interrupted."""
    patience: float | None = None
    """Seconds after which the core gives up for the backend, if it cannot keep a budget itself."""
    on_kernel: bool = False
    """For older backends that only run the kernel: they get all that a `KernelBackend` offers."""
    instant: bool = False
    """`prepare` gives an `Instant`, and the verdict holds for any weights on such criteria."""


class Infeasible(Enum):
    PROVED = "infeasible"


INFEASIBLE = Infeasible.PROVED
Answer = Model | Sequence[bool] | Infeasible


class Extension:
    """What backends, readers, compilers, checks and commands all have."""

    name: str
    """The name by which users choose it."""
    summary: str = ""
    """A line for `portfolio backends`, or for `--help`."""

    def unavailable(self) -> str | None:
        """Why this cannot be used here, or None if it can."""
        return None


def missing_package(module: str, install: str) -> str | None:
    """Words for `unavailable` if the module is not installed. It is not imported.

    >>> from portfolio import plugin
    >>> plugin.missing_package("my_engine", "my-engine")
    'it needs my_engine: pip install "my-engine"'
    """
    try:
        found = find_spec(module)
    except (ImportError, ValueError):
        found = None
    return None if found else f'it needs {module}: pip install "{install}"'


class Backend(Extension, ABC):
    """A way to solve tasks. Like every extension it has `name`, `summary` and `unavailable`."""

    cooperative = False
    """True promises that `solve` ends soon after `run` asks, and never crashes the process."""
    takes_turns = False
    """True promises that `solve` counts its work with `run.spend`, so that engines share a core."""
    takes_limits = False
    """True promises that `solve` honours `task.limits`. Else they are part of the constraint."""

    @abstractmethod
    def assess(self, task: Task) -> Verdict:
        """Whether this backend applies, and why. It must be quick, and solve nothing."""

    @abstractmethod
    def solve(self, task: Task, run: Run) -> Answer:
        """A model that is proved optimal, or INFEASIBLE. Raise BudgetExceeded to give up."""


class Reader(Extension, ABC):
    """A reader of one file format."""

    suffixes: tuple[str, ...]
    """The suffixes of its files, such as `(".cnf",)`."""
    gives_way = False
    """True leaves a suffix to any later reader that claims it. That suits one such as `.csv`."""

    @abstractmethod
    def read(self, source: Source, draft: Draft) -> None:
        """Add what the file says to the draft."""


@dataclass(frozen=True, eq=False)
class Compiled:
    """A compiler's output. Variables above the constraint's are those of `encode_constraint`."""

    circuit: Circuit
    order: tuple[int, ...] | None = None
    vtree: Vtree | None = None
    is_compact: bool = False
    """True keeps the circuit as it is. Otherwise the core spends some time on shrinking it."""


class Compiler(Extension, ABC):
    """A way to turn a constraint into a circuit."""

    language: str
    """The subset of DNNF that it builds."""
    cost: float = 1.0
    """Among the compilers that can build a language, the cheapest has a head start."""
    takes_simplified: bool = False
    """True lets the core take out the variables that equal a constant or another literal first."""

    @abstractmethod
    def compile(self, constraint: Constraint, run: Run) -> Compiled:
        """An equivalent circuit, under the constraint's order or vtree if it has one."""

    def suits(self, constraint: Constraint) -> bool:
        """Whether to try this compiler on the constraint. It must be quick."""
        return True

    def engine_version(self) -> str:
        """Text that changes when the circuits might, though the plugin's own version does not.

        The compile cache is keyed by it. It is asked for in every run, so it must be quick.
        """
        return ""


class Check(Extension, ABC):
    """A search for one kind of mistake in models. Its `name` is that kind."""

    is_error = False
    """True lists its findings first, as errors. Otherwise they are hints."""
    needs_products = True
    """True skips it where the model has a contradiction."""
    seconds = 10.0
    """Its budget, unless the user gives a time limit."""

    @abstractmethod
    def find(self, review: Review, run: Run) -> Iterable[Finding]:
        """Yield each finding as soon as it is certain, and call `run.check` often."""


class Command(Extension, ABC):
    """A subcommand of `portfolio`. Every run loads its module, so import the work late."""

    gives_way = False
    """True leaves its name to any later command that claims it."""

    @abstractmethod
    def declare(self, parser: "ArgumentParser") -> None:
        """Add its arguments."""

    @abstractmethod
    def run(self, arguments: "Namespace") -> int:
        """Do the work, and return the exit code. A PortfolioError is told, and gives 2."""


class Hooks:
    @_hookspec
    def portfolio_commands(self) -> Iterable[Command]:
        """The commands that this plugin adds."""
        return ()

    @_hookspec
    def portfolio_checks(self) -> Iterable[Check]:
        """The kinds of finding that this plugin adds to `check`."""
        return ()

    @_hookspec
    def portfolio_backends(self) -> Iterable[Backend]:
        """The backends that this plugin adds."""
        return ()

    @_hookspec
    def portfolio_readers(self) -> Iterable[Reader]:
        """The file readers that this plugin adds."""
        return ()

    @_hookspec
    def portfolio_compilers(self) -> Iterable[Compiler]:
        """The compilers that this plugin adds."""
        return ()
