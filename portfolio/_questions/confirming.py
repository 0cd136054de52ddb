"""A second proof of each claim, by another engine that sees the constraint as it was written."""

from portfolio._base.errors import PluginError
from portfolio._planning.planner import ranked
from portfolio._planning.task import Task, as_written
from portfolio._running.context import SolveContext
from portfolio._running.evidence import Evidence
from portfolio._running.incumbent import Outcome
from portfolio._running.race import Race
from portfolio._running.state import SpaceState


class Confirmation:
    def __init__(self, state: SpaceState, context: SolveContext) -> None:
        self._state, self._context = state, context
        self._engines: dict[str, None] = {}
        self._has_gap = False

    def confirm(self, task: Task, first: Outcome, evidence: Evidence) -> None:
        """Raises Overturned if the two engines disagree. The better model tells which is wrong."""
        assert first.bid is not None
        context, barred = self._context, {first.bid.name, *evidence.distrusted}
        # Without the circuit, neither a compiler nor the kernel has a part in the second proof.
        task = as_written(task)
        bids = ranked(task, context.registry)
        others = [bid for bid in bids if bid.verdict.applies and bid.name not in barred]
        if not others:
            return self._give_up("no other backend applies")
        try:
            race = Race(self._state, context, evidence, task, others)
            second = race.run(lambda _: context.report("confirming"))
        except PluginError:
            second = Outcome()
        evidence.check_claims()
        if not second.is_proved or second.bid is None:
            return self._give_up("no other backend finished its proof")
        self._engines[second.bid.name] = None
        return None

    def engine_for(self, status: str) -> str | None:
        """The backends that confirmed the result, or None if any claim is unconfirmed."""
        if status not in ("optimal", "infeasible"):
            self._give_up("there is no proof to confirm")
        return None if self._has_gap else ", ".join(self._engines)

    def _give_up(self, cause: str) -> None:
        self._has_gap = True
        self._context.note(f"the answer is not confirmed: {cause}")
