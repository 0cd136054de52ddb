"""Minimising several sums in order, each among the optima of those before it."""

from portfolio.plugin import Level, Model

from .cores import CoreSearch, Heuristic
from .oracle import Oracle


def minimize(
    oracle: Oracle,
    levels: list[Level],
    variables: int,
    model: Model | None = None,
    heuristic: Heuristic | None = None,
) -> Model | None:
    """An optimal model, or None. The first `variables` of each better model are offered."""
    run = oracle.run
    oracle.prefer(-literal for level in reversed(levels) for literal in level.weights)
    settled = sum(level.offset * level.scale for level in levels)
    for level in levels or [Level({}, 0, 1)]:
        search = CoreSearch(
            oracle,
            level.weights,
            lambda better: run.offer(better[:variables]),
            lambda lower: run.bound(settled + lower * level.scale),  # noqa: B023
            heuristic,
        )
        if (model := search.minimize(model)) is None:
            return None
        settled += search.cost * level.scale
        if levels and level is not levels[-1]:
            search.keep_optimal()
    return model
