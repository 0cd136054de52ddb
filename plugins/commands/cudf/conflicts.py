"""The `conflicts` of the packages.

A conflict with a few packages becomes a clause for each pair, which gives the best explanations.
But each of 2,000 versions may conflict with all the others, and pairs would then be too many.
So the packages that conflict with the same large set form a group, which shares a few rules.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from portfolio.plugin import Expression, any_of, between

from .demands import FEW_PACKAGES, listed
from .universe import Universe, items, parsed

Clause = tuple[list[int], str, int]
"""Its literals, its text and its line."""


@dataclass
class _Group:
    line: int
    holders: dict[int, None] = field(default_factory=dict)
    """The packages that state the conflict, as an ordered set."""


class Conflicts:
    def __init__(self, universe: Universe, variables: Mapping[int, int]) -> None:
        self._universe, self._variables = universe, variables
        self._pairs: dict[tuple[int, int], Clause] = {}
        self._groups: dict[tuple[int, ...], _Group] = {}
        """By the large set of packages that the group's holders conflict with."""
        labels = {package: universe.label(package) for package in variables}
        shared: dict[str, _Group] = {}
        for package, variable in variables.items():
            conflicts, line = universe.document.field("conflicts", package)
            for atom in items(conflicts):
                others = universe.meeting(atom)
                if len(others) > FEW_PACKAGES:
                    self._group_for(package, atom, line, shared).holders[package] = None
                    continue
                for other in others:
                    pair = (package, other) if package < other else (other, package)
                    if other != package and other in variables and pair not in self._pairs:
                        text = f"{labels[package]} conflicts with {atom} ({labels[other]})"
                        self._pairs[pair] = [-variable, -variables[other]], text, line

    def clauses(self) -> list[Clause]:
        return list(self._pairs.values())

    def rules(self) -> Iterator[tuple[Expression, str, int]]:
        """For each group: no holder is installed with another package that it conflicts with."""
        universe = self._universe
        for targets, group in self._groups.items():
            inside = [package for package in targets if package in group.holders]
            outside = sorted(group.holders.keys() - set(inside))
            rest = [package for package in targets if package not in group.holders]
            if len(inside) > 1:
                text = f"no two of {listed(inside, universe)} go together, since they conflict"
                yield at_most_one([[p] for p in inside], self._variables), text, group.line
            for holders, others in ((inside, rest), (outside, targets)):
                if holders and others:
                    text = f"{listed(holders, universe)} conflicts with {listed(others, universe)}"
                    yield at_most_one([holders, others], self._variables), text, group.line

    def _group_for(self, package: int, atom: str, line: int, shared: dict[str, _Group]) -> _Group:
        """The group for a conflict. `shared` caches it by atom, unless it depends on the holder."""
        if atom in shared:
            return shared[atom]
        targets = self._variables.keys() & self._universe.meeting(atom)
        # No package conflicts with itself, so the `lib != 1` of version 1 is the same set as `lib`.
        is_own = "!=" in atom and parsed(atom)[0] == self._universe.names[package]
        key = tuple(sorted(targets | {package} if is_own else targets))
        group = self._groups.setdefault(key, _Group(line))
        return group if is_own else shared.setdefault(atom, group)


def at_most_one(sets: Sequence[Sequence[int]], variables: Mapping[int, int]) -> Expression:
    """At most one of the sets has an installed package."""
    present = (any_of(variables[p] for p in packages if p in variables) for packages in sets)
    return between(None, [(1, condition) for condition in present], 1)
