"""The settings of a problem, and the check of each, whichever way it was written."""

from collections.abc import Callable
from typing import Any

from portfolio._base.errors import Place, choice
from portfolio._base.expect import flag, sequence, texts
from portfolio._base.numbers import Number, exact
from portfolio._problem.languages.names import language_named
from portfolio._problem.objective import AGGREGATORS


def _owa(value: object, place: Place) -> tuple[Number, ...]:
    return tuple(exact(item, place, "OWA weight") for item in sequence(value, place))


CHECKS: dict[str, Callable[[object, Place], Any]] = {
    "aggregator": lambda value, place: choice(value, AGGREGATORS, "aggregator", place),
    "owa": _owa,
    "maximize": flag,
    "bounded_n": flag,
    "objective_language": lambda value, place: choice(value, ("obdd", "sdd"), "language", place),
    "language": language_named,
    "compile": flag,
    "order": texts,
}
