"""The range of each Integer feature. UVL declares none, so it is derived from the constraints.

A range may be wider than needed, since the constraints still hold. It is never too narrow.
"""

from collections import deque
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from operator import and_, or_
from typing import NamedTuple

from portfolio.plugin import PortfolioError

from .intervals import ALL, EMPTY, ZERO, Interval, is_infinite
from .narrowing import Knowledge, outcomes
from .steps import Constraint
from .tree import Node, Tree

_SPLITS = 50
"""The budget of case distinctions for one feature."""


class _Case(NamedTuple):
    """A feature that is taken to be selected, or not."""

    feature: Node
    is_selected: bool = True


def integer_ranges(tree: Tree, constraints: list[Constraint]) -> dict[Node, Interval]:
    """Bounded ranges. Each has 0 if the feature may be unselected."""
    found = _Search(tree, constraints).bounds()
    for feature, values in found.items():
        if not values.is_bounded:
            raise _unbounded(feature, values)
    return {f: values if f.is_always_selected else values | ZERO for f, values in found.items()}


def is_implied_by(ranges: dict[Node, Interval], constraint: Constraint) -> bool:
    """Whether it is about Integer features, and surely holds all over their ranges."""
    if not ranges or not (integers := constraint.integers):
        return False
    known = Knowledge(lambda _: None, ranges.__getitem__)
    return outcomes(constraint, integers[0], known).fails == EMPTY


def needs_a_feature_of(top: Node, constraint: Constraint, tree: Tree) -> bool:
    """Whether a constraint on the features of a subtree surely fails if none is selected."""

    def is_selected(variable: int) -> bool | None:
        feature = tree.by_variable.get(variable)
        return False if feature and top.contains(feature) else None

    return outcomes(constraint, None, Knowledge(is_selected, lambda _: ZERO)).holds == EMPTY


class _Search:
    def __init__(self, tree: Tree, constraints: list[Constraint]) -> None:
        self._tree = tree
        self._bounds = {node: ALL for node in tree.nodes if node.is_integer}
        """The values of each feature where it is selected."""
        self._mentions: dict[Node, list[Constraint]] = {feature: [] for feature in self._bounds}
        self._own: dict[Node, list[Constraint]] = {feature: [] for feature in self._bounds}
        """The constraints that have no other Integer feature."""
        for constraint in constraints if self._bounds else ():
            for feature in (integers := constraint.integers):
                self._mentions[feature].append(constraint)
                if len(integers) == 1:
                    self._own[feature].append(constraint)

    def bounds(self) -> dict[Node, Interval]:
        for feature, constraints in self._own.items():
            self._narrow(feature, self._limits(feature, constraints))
        waiting = {feature for feature, values in self._bounds.items() if not values.is_bounded}
        queue = deque(feature for feature in self._bounds if feature in waiting)
        while queue:  # only a newly bounded side wakes the others, so this ends
            waiting.remove(feature := queue.popleft())
            if self._gains_a_side(feature):
                for other in (f for c in self._mentions[feature] for f in c.integers):
                    if other not in waiting and not self._bounds[other].is_bounded:
                        waiting.add(other)
                        queue.append(other)
        return self._bounds

    def _gains_a_side(self, feature: Node) -> bool:
        before, constraints = _open_sides(self._bounds[feature]), self._mentions[feature]
        self._narrow(feature, self._limits(feature, constraints))
        for cases in islice(self._splits(feature), _SPLITS):
            if self._bounds[feature].is_bounded:
                break
            by_case = (reduce(and_, self._limits(feature, constraints, case)) for case in cases)
            self._narrow(feature, [reduce(or_, by_case)])
        return _open_sides(self._bounds[feature]) != before

    def _narrow(self, feature: Node, limits: list[Interval]) -> None:
        limits = [self._bounds[feature], *limits]
        values = reduce(and_, limits)
        if values == EMPTY:
            # It is never selected, so any range will do. With this one, a conflict names each side.
            ends = [e for limit in limits for e in (limit.low, limit.high) if not is_infinite(e)]
            values = Interval(min(ends, default=0), max(ends, default=0))
        self._bounds[feature] = values

    def _limits(self, target: Node, constraints: list[Constraint], *cases: _Case) -> list[Interval]:
        """What each constraint leaves to the target where that is selected, in the given cases."""
        tree, facts = self._tree, (_Case(target), *cases)

        def is_selected(variable: int) -> bool | None:
            feature = tree.by_variable.get(variable)
            for fact, is_on in facts:
                if feature and tree.implies(*((fact, feature) if is_on else (feature, fact))):
                    return is_on
            return None

        def values(feature: Node) -> Interval:
            bounds = self._bounds[feature]
            return bounds if is_selected(feature.variable) else bounds | ZERO

        known = Knowledge(is_selected, values)
        return [outcomes(constraint, target, known).holds for constraint in constraints]

    def _splits(self, target: Node) -> Iterator[list[_Case]]:
        """Lists of cases, one of which holds wherever the target is selected."""
        steps = (step for constraint in self._mentions[target] for step in constraint.steps)
        variables = dict.fromkeys(step for step in steps if isinstance(step, int))
        seen = set()
        for feature in filter(None, map(self._tree.by_variable.get, variables)):
            branch = feature.branch
            if branch and branch.group.low and branch not in seen:
                seen.add(branch)
                cases = [_Case(member) for member in branch.members]
                is_needed = self._tree.implies(target, branch.parent)
                yield cases if is_needed else [*cases, _Case(branch.parent, False)]
            if not self._tree.implies(target, feature):
                yield [_Case(feature), _Case(feature, False)]


def _open_sides(values: Interval) -> list[str]:
    ends = {"lower": values.low, "upper": values.high}
    return [side for side, end in ends.items() if is_infinite(end)]


def _unbounded(feature: Node, values: Interval) -> PortfolioError:
    sides, name = _open_sides(values), feature.written_name
    name = name if name.replace(".", "_").isidentifier() else f'"{name}"'
    low = min(0, values.high) if "lower" in sides else values.low
    examples = {"lower": f"{name} >= {low}", "upper": f"{name} <= {max(0, low) + 100}"}
    example = " & ".join(examples[side] for side in sides)
    return PortfolioError(
        f"no {' or '.join(sides)} bound was found for the Integer feature `{feature.name}`, which "
        f"needs a finite range; add a constraint such as `{example}`",
        feature.place,
    )
