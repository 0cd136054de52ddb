"""Ranking the backends for a task."""

from dataclasses import asdict, dataclass, replace

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PluginError, PortfolioError, excerpt, suggestion
from portfolio._planning.hooks import Backend, Route, Verdict
from portfolio._planning.prepared import NOT_OFFERED, PreparingBackend
from portfolio._planning.registry import Registry, backends_in, default_registry
from portfolio._planning.task import Task, as_written, task_of
from portfolio._reading.problem import Problem, spec_of


@dataclass(frozen=True)
class Candidate:
    """What one backend says of a problem."""

    name: str
    """The backend's name."""
    applies: bool
    """Whether it can solve the problem."""
    reason: str
    """Why it applies, or why not."""
    cost: float | None
    """Its expected time in seconds, if it applies."""

    def to_dict(self) -> dict[str, object]:
        """The fields by name.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.select(problem)[0].to_dict()["applies"]
        True
        """
        return asdict(self)


@dataclass(eq=False, slots=True)
class Bid:
    """A backend's verdict on a task: whether it can solve the task, and at what cost.

    The cheapest bid of the best route is tried first. `task` is in the form that the backend takes,
    which may have the limits moved into the constraint.
    """

    backend: Backend
    name: str
    task: Task
    verdict: Verdict
    is_faulty: bool = False

    @property
    def reason(self) -> str:
        return str(self.verdict.reason)

    @property
    def fault(self) -> str:
        """For a faulty bid, the sentence that tells the user."""
        return f"the backend `{self.name}` {self.reason}"

    def candidate(self) -> Candidate:
        applies = bool(self.verdict.applies)
        cost = float(self.verdict.cost) if applies else None
        return Candidate(self.name, applies, self.reason, cost)


def select(problem: Problem, *, registry: Registry | None = None) -> list[Candidate]:
    """Ask every backend about a problem, without solving it.

    Those that apply come first, in the order in which they would be tried.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> portfolio.select(problem)[0].reason[:23]
    'a linear base on a DNNF'
    """
    spec = spec_of(problem)
    task = task_of(spec.expected_constraint, spec.request)
    return [bid.candidate() for bid in ranked(task, registry or default_registry())]


def ranked(task: Task, registry: Registry, assess: str = "assess", *more: object) -> list[Bid]:
    """Each backend's verdict, the likeliest first. `assess` names the method that gives it.

    A backend that takes no limits can still solve a task, with the limits in its constraint.
    """
    plain = as_written(task) if task.limits and assess == "assess" else task
    bids = [
        _ask(backend, facts.unavailable, task if backend.takes_limits else plain, assess, more)
        for backend, facts in backends_in(registry)
    ]
    if plain is not task:
        bids = [_explained(bid) if bid.task is plain else bid for bid in bids]
    applying = [bid for bid in bids if bid.verdict.applies]
    applying.sort(key=lambda bid: (bid.verdict.route, bid.verdict.cost, bid.name))
    return applying + [bid for bid in bids if not bid.verdict.applies]


def plan(task: Task, registry: Registry, forced: str | None) -> tuple[list[Bid], list[str]]:
    """The backends to try in order, and a note for each one whose `assess` failed."""
    bids = ranked(task, registry)
    if forced is not None:
        return [forced_bid(bids, forced, registry)], []
    applying = [bid for bid in bids if bid.verdict.applies]
    if not applying:
        reasons = "; ".join(f"{bid.name}: {bid.reason}" for bid in bids)
        raise PortfolioError(f"no backend applies ({reasons or 'none is installed'})")
    return applying, [bid.fault for bid in bids if bid.is_faulty]


def _explained(bid: Bid) -> Bid:
    """Add to a refusal that it is about the constraint with the limits in it."""
    if bid.verdict.applies or bid.is_faulty:
        return bid
    return replace(bid, verdict=Verdict(False, f"with the limits in the constraint, {bid.reason}"))


def forced_bid(bids: list[Bid], name: str, registry: Registry) -> Bid:
    names = [bid.name for bid in bids]
    if name not in names:
        raise PortfolioError(
            f"unknown backend {excerpt(name)}.{suggestion(str(name), names)} Installed are "
            + ", ".join(sorted(names))
            + "".join(f"; {fault}" for fault in registry.faults)
        )
    bid = bids[names.index(name)]
    if bid.is_faulty:
        raise PluginError(bid.fault)
    if not bid.verdict.applies:
        raise PortfolioError(f"the backend `{name}` does not apply: {bid.reason}")
    return bid


def _ask(
    backend: Backend, unavailable: str | None, task: Task, assess: str, more: tuple[object, ...]
) -> Bid:
    if unavailable or (task.limits and not backend.takes_limits):
        return Bid(backend, backend.name, task, Verdict(False, unavailable or "it takes no limits"))
    try:
        has_it = assess == "assess" or isinstance(backend, PreparingBackend)
        verdict = getattr(backend, assess)(task, *more) if has_it else NOT_OFFERED
        if verdict is NOT_OFFERED:
            return Bid(backend, backend.name, task, verdict)
        if not isinstance(verdict, Verdict) or not 0 <= verdict.cost < float("inf"):
            raise TypeError("it must return a Verdict with a finite cost")
        Route(verdict.route)  # both raise on a value that is not of their kind
        Deadline(verdict.patience)
    except (Exception, SystemExit) as error:
        reason = f"failed in `{assess}`: {type(error).__name__}: {error}"
        return Bid(backend, backend.name, task, Verdict(False, reason), True)
    return Bid(backend, backend.name, task, verdict)
