"""The output lines and exit codes of the MaxSAT and pseudo-Boolean evaluations."""

from __future__ import annotations

import portfolio
from portfolio._cli.terminal import say, shown

_VERDICTS = {
    "optimal": ("OPTIMUM FOUND", 30),
    "infeasible": ("UNSATISFIABLE", 20),
    "feasible": ("SATISFIABLE", 10),
    "unknown": ("UNKNOWN", 0),
}


class Competition:
    def __init__(self, is_pseudo_boolean: bool) -> None:
        self._is_pseudo_boolean = is_pseudo_boolean
        self._last: object = None
        self._has_objective = True

    def begin(self, problem: portfolio.Problem) -> None:
        priorities = {criterion.priority for criterion in problem.criteria}
        if portfolio.classify(problem).aggregator == "leximax" or len(priorities) > 1:
            raise portfolio.PortfolioError(
                "the competition format needs a value that is one number"
            )
        self._has_objective = bool(problem.criteria) or not self._is_pseudo_boolean

    def __call__(self, found: portfolio.Progress | portfolio.Result) -> None:
        """An `o` line for each new value."""
        if found.value is not None and found.value != self._last and self._has_objective:
            self._last = found.value
            say(f"o {shown(found.value)}")

    def end(self, result: portfolio.Result | None) -> int:
        status = result.status if result else "unknown"
        if status == "optimal" and not self._has_objective:
            status = "feasible"
        verdict, code = _VERDICTS[status]
        if result:
            self(result)
        say(f"s {verdict}")
        if result and result.model is not None:
            if self._is_pseudo_boolean:
                literals = (name if on else f"-{name}" for name, on in result.model.items())
                say("v " + " ".join(literals))
            else:
                say("v " + "".join("01"[on] for on in result.model.values()))
        return code
