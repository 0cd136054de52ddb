"""The models after the best, in order, from what-ifs on a circuit."""

import heapq
from collections.abc import Iterator
from itertools import count

from portfolio._base.arrays import Integers
from portfolio._kernel.limits.what_ifs import LimitedWhatIfs
from portfolio._kernel.nonlinear_bases.what_ifs import CircuitWhatIfs
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Term


def models_after(
    what_ifs: CircuitWhatIfs | LimitedWhatIfs, assumptions: Term, best: Model, among: Integers
) -> Iterator[Model]:
    """The models are split into regions, each of which has already given its best model.

    The cheapest second-best model of any region comes next. It differs from its region's best in
    some literal, and that literal splits the region in two.
    """
    regions: list[tuple[int, int, Term, Model, int]] = []
    serial = count()

    def add(region: Term, model: Model) -> None:
        if rival := what_ifs.nearest_rival(region, model, among):
            heapq.heappush(regions, (rival[0], next(serial), region, model, rival[1]))

    add(assumptions, best)
    while regions:
        _, _, region, model, literal = heapq.heappop(regions)
        second = what_ifs.best((*region, literal))
        yield second
        add((*region, -literal), model)
        add((*region, literal), second)
