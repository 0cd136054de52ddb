"""The packages that can affect the optimum. All others are left out of the problem.

Take any solution, and drop from it the packages that are not found here. It still meets every
demand and dependency, since every package that could meet one is found. It has no new conflict,
and no measure gets worse. So every optimum, and every point of a front, is still reached.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

from .demands import Demand
from .measures import Measure
from .universe import Universe, items


def packages_that_matter(
    universe: Universe, demands: Iterable[Demand], measures: Sequence[Measure]
) -> dict[int, list[str]]:
    """Each such package, with its `depends`.

    Those nearest to the request come first, so that a conflict is explained from the request on.
    """
    found: dict[int, list[str]] = {}
    followed: set[str] = set()
    for seeds in (
        (package for demand in demands for package in demand.present),
        (package for name in universe.before for package in universe.named(name)),
        chain.from_iterable(measure.rewarded() for measure in measures),
    ):
        queue = list(seeds)
        for package in queue:
            if package in found:
                continue
            found[package] = items(universe.document.field("depends", package).value)
            for requirement in found[package]:
                if requirement not in followed:
                    followed.add(requirement)
                    queue += universe.meeting(requirement)
            for measure in measures:
                queue += measure.wanted(package)
    return found
