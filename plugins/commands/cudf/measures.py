"""What each measure means: its weighted conditions, and the packages that could improve it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain

from portfolio.plugin import Expression, all_of, any_of

from .criteria import Criterion
from .sets import PackageSet
from .universe import Universe, items

Term = tuple[Expression, int, str]
"""A condition, its weight, and words for it."""


class Measure(ABC):
    """A criterion, as a sum of weighted conditions on packages.

    Uninstalling a package never worsens the measure, unless `rewarded` or `wanted` lists it.
    """

    def __init__(self, criterion: Criterion, universe: Universe) -> None:
        self.criterion, self.universe = criterion, universe
        self.set = PackageSet(criterion.set, universe)

    @abstractmethod
    def rewarded(self) -> Iterable[int]:
        """The packages that may be worth installing for their own sake."""

    def wanted(self, package: int) -> Iterable[int]:
        """The packages that may be worth installing for the sake of this one."""
        return ()

    @abstractmethod
    def terms(self, variables: Mapping[int, int]) -> Iterator[Term]:
        """The terms of the sum. A package that is not in `variables` counts as not installed."""

    def members(self, packages: Iterable[int] | None = None) -> Iterator[int]:
        packages = range(len(self.universe)) if packages is None else packages
        return filter(self.set.can_hold, packages)


class _Weighted(Measure):
    can_be_negative = False

    def weight(self, package: int) -> int:
        return 1

    def rewarded(self) -> Iterable[int]:
        if self.criterion.maximize:
            return (p for p in self.members() if self.weight(p) > 0)
        return (p for p in self.members() if self.weight(p) < 0) if self.can_be_negative else ()

    def terms(self, variables: Mapping[int, int]) -> Iterator[Term]:
        for package in self.members(variables):
            if weight := self.weight(package):
                yield self.set.holds(package, variables), weight, self.universe.label(package)


class _Names(_Weighted):
    def terms(self, variables: Mapping[int, int]) -> Iterator[Term]:
        by_name: dict[str, list[Expression]] = {}
        for package in self.members(variables):
            condition = self.set.holds(package, variables)
            by_name.setdefault(self.universe.names[package], []).append(condition)
        return ((any_of(conditions), 1, name) for name, conditions in by_name.items())


class _Sum(_Weighted):
    def __init__(self, criterion: Criterion, universe: Universe) -> None:
        super().__init__(criterion, universe)
        self._weights = universe.document.integers(criterion.properties[0])
        self.can_be_negative = min(self._weights, default=0) < 0

    def weight(self, package: int) -> int:
        return self._weights[package]


class _NotUpToDate(_Weighted):
    def __init__(self, criterion: Criterion, universe: Universe) -> None:
        super().__init__(criterion, universe)
        self._newest = cache(lambda name: max(universe.versions[p] for p in universe.named(name)))

    def weight(self, package: int) -> int:
        return int(self.universe.versions[package] < self._newest(self.universe.names[package]))


class _UnsatRecommends(Measure):
    def rewarded(self) -> Iterable[int]:
        return filter(self._recommendations, self.members()) if self.criterion.maximize else ()

    def wanted(self, package: int) -> Iterable[int]:
        if self.criterion.maximize or not self.set.can_hold(package):
            return ()
        return chain.from_iterable(map(self.universe.meeting, self._recommendations(package)))

    def terms(self, variables: Mapping[int, int]) -> Iterator[Term]:
        for package in self.members(variables):
            for recommended in self._recommendations(package):
                meeting = self.universe.meeting(recommended)
                absent = (-variables[p] for p in meeting if p in variables)
                condition = all_of([self.set.holds(package, variables), *absent])
                yield condition, 1, f"{self.universe.label(package)} without {recommended}"

    def _recommendations(self, package: int) -> list[str]:
        document = self.universe.document
        is_declared = "recommends" in document.properties
        return items(document.field("recommends", package).value) if is_declared else []


class _Aligned(Measure):
    """Packages with the same first property form a cluster.

    A cluster costs the number of distinct values that the second property has in it, minus one.
    """

    def __init__(self, criterion: Criterion, universe: Universe) -> None:
        super().__init__(criterion, universe)
        self._cluster_of, self._value_of = map(self._column, criterion.properties)

    def rewarded(self) -> Iterable[int]:
        clusters = self._mixed_clusters(self.members()).values() if self.criterion.maximize else ()
        return (p for cluster in clusters for packages in cluster.values() for p in packages)

    def terms(self, variables: Mapping[int, int]) -> Iterator[Term]:
        for name, cluster in self._mixed_clusters(self.members(variables)).items():
            present = {
                value: any_of(self.set.holds(p, variables) for p in packages)
                for value, packages in cluster.items()
            }
            for value, condition in present.items():
                yield condition, 1, f"{name} in {value}"
            yield any_of(present.values()), -1, f"{name} at all"

    def _column(self, key: str) -> list[str]:
        document = self.universe.document
        if document.properties[key].is_integer:
            return list(map(str, document.integers(key)))
        return [value.strip() for value in document.column(key)]

    def _mixed_clusters(self, packages: Iterable[int]) -> dict[str, dict[str, list[int]]]:
        clusters: dict[str, dict[str, list[int]]] = {}
        for p in packages:
            clusters.setdefault(self._cluster_of[p], {}).setdefault(self._value_of[p], []).append(p)
        return {name: cluster for name, cluster in clusters.items() if len(cluster) > 1}


_KINDS: dict[str, type[Measure]] = {
    "count": _Weighted,
    "names": _Names,
    "sum": _Sum,
    "notuptodate": _NotUpToDate,
    "unsat_recommends": _UnsatRecommends,
    "aligned": _Aligned,
}


def measure_for(criterion: Criterion, universe: Universe) -> Measure:
    return _KINDS[criterion.measure](criterion, universe)
