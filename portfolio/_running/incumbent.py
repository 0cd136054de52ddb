"""The best model and bound in one race, from reports of engines that must be checked."""

from dataclasses import dataclass

from portfolio._logic.clauses import Model
from portfolio._planning.hooks import INFEASIBLE
from portfolio._planning.planner import Bid
from portfolio._planning.task import Task
from portfolio._running.evidence import Evidence, Key, Shown
from portfolio._running.verification import truth_values, verified


@dataclass
class Outcome:
    """What is known of a task. `bid` gave the proof, or else the model."""

    status: str = "unknown"
    model: Model | None = None
    key: Key | None = None
    bound: int | None = None
    bid: Bid | None = None

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


class Incumbent:
    """Methods that take what an engine has sent raise WrongAnswer if that is no model."""

    def __init__(self, task: Task, evidence: Evidence, first: Bid) -> None:
        self.outcome = Outcome(bid=first)
        self.unchecked: dict[Bid, Shown] = {}
        """Each engine's best model. Checking one can take longer than finding the next."""
        self._task, self._evidence = task, evidence
        self._bounds: dict[Bid, int] = {}

    def offer(self, bid: Bid, answer: object) -> None:
        shown = self._show(bid, truth_values(self._task, answer))
        self.unchecked[bid] = min(shown, self.unchecked.get(bid, shown))

    def check_offer(self, bid: Bid) -> None:
        offer, known = self.unchecked.pop(bid, None), self.outcome
        if offer and (known.key is None or offer.key < known.key):
            model = verified(self._task, offer.model)
            self.outcome = Outcome("feasible", model, offer.key, known.bound, bid)

    def bound(self, bid: Bid, lowest: int) -> None:
        self._bounds[bid] = max(lowest, self._bounds.get(bid, lowest))

    def settle_bound(self) -> None:
        key = self.outcome.key
        credible = (b for b in self._bounds.values() if not key or len(key) > 1 or b <= key[0])
        self.outcome.bound = max(credible, default=None)

    def prove(self, bid: Bid, answer: object) -> None:
        if answer is INFEASIBLE:
            self.outcome = Outcome("infeasible", bid=bid)
        else:
            model = verified(self._task, answer)
            self.outcome = Outcome("optimal", model, self._show(bid, model).key, None, bid)

    def strike(self, bid: Bid) -> None:
        self._bounds.pop(bid, None)
        self.unchecked.pop(bid, None)

    def _show(self, bid: Bid, model: Model) -> Shown:
        shown = Shown(self._task.base.key(model), model.tobytes(), bid)
        self._evidence.show(shown)
        return shown
