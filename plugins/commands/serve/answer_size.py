"""The cap on the size of an answer. It is estimated from the query, before any work is done."""

from collections.abc import Mapping

import portfolio
from portfolio.plugin import PortfolioError, dumps

from .configurator.names import choice_variables

_BYTES = 16 * 2**20
_FEWEST_MODELS, _MOST_MODELS = 20, 10_000
_CRITERION_BYTES = 100
"""The keys of one entry of `criteria`."""


class AnswerSize:
    def __init__(self, problem: portfolio.Problem) -> None:
        self._variables = len(problem.variables)
        values = choice_variables(problem).values()
        shared = len(dumps([problem.numbers, [max(v, key=len) for v in values]])) + 100
        names = len(dumps(problem.variables))
        self._model_bytes = {True: shared + names, False: shared + names + 7 * self._variables}
        """By whether the answer is compact."""
        criteria = problem.criteria
        is_leximax = bool(criteria) and portfolio.classify(problem).aggregator == "leximax"
        weights = len(dumps([str(criterion.weight) for criterion in criteria]))
        self._value_bytes = weights if is_leximax else 0
        plain = self._model_bytes[False] + weights + _CRITERION_BYTES * len(criteria)
        self.bytes = max(_BYTES, _FEWEST_MODELS * plain)
        """The cap. It grows with a huge problem, so that a few of its models always fit."""

    def models(self, compact: bool, value_bytes: int = 0) -> int:
        """The most models that one answer may list."""
        return min(_MOST_MODELS, self.bytes // (self._model_bytes[compact] + value_bytes))

    def check_query(self, members: Mapping[str, object], compact: bool) -> None:
        weights, value_bytes = members.get("weights"), self._value_bytes
        if isinstance(weights, dict | list):
            if len(weights) * _CRITERION_BYTES > self.bytes:
                raise self._too_large("with so many `weights`, ")
            value_bytes = _bytes_of_scores(weights) if members.get("aggregator") == "leximax" else 0
        elif "measure" in members or "measures" in members:
            value_bytes = 0
        most = self.models(compact, value_bytes)
        for key in ("top", "points"):
            if isinstance(count := members.get(key), int) and count > most:
                raise self._too_large(f"`{key}` may be {most:,} at most, or ")
        if members["ask"] in ("options", "figures"):
            names = members.get("only", members.get("picks"))
            asked = min(self._variables, len(names)) if isinstance(names, list) else self._variables
            if 2 * asked * value_bytes > self.bytes:
                raise self._too_large("with a list of leximax scores for so many options, ")

    def checked(self, answer: str) -> bytes:
        """An estimate cannot foresee all, such as the digits of a product of numbers."""
        if len(answer) > self.bytes:
            raise self._too_large("")
        return answer.encode()

    def _too_large(self, cause: str) -> PortfolioError:
        return PortfolioError(
            f"{cause}the answer would pass the server's cap of {self.bytes // 2**20} MiB"
        )


def _bytes_of_scores(weights: dict[str, object] | list[object]) -> int:
    """Of a pair or an object, the formula is counted too. That errs on the safe side."""
    return sum(
        len(dumps(w)) + 2 for w in (weights.values() if isinstance(weights, dict) else weights)
    )
