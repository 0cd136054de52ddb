"""A solution, reported as the packages that it installs, removes, upgrades and downgrades."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from portfolio.plugin import Model


@dataclass(frozen=True)
class Changes:
    packages: Sequence[tuple[str, int]]
    """The name and version of each variable."""
    before: Mapping[str, Sequence[int]]
    """The versions that were installed at the start, by name."""

    def __call__(self, model: Model) -> dict[str, list[str]]:
        after: dict[str, list[int]] = {}
        for (name, version), is_on in zip(self.packages, model.tolist(), strict=False):
            if is_on:
                after.setdefault(name, []).append(version)
        labels = ("installed", "removed", "upgraded", "downgraded")
        report: dict[str, list[str]] = {label: [] for label in labels}
        for name in sorted({*self.before, *after}):
            old, new = set(self.before.get(name, ())), set(after.get(name, ()))
            gone, come = sorted(old - new), sorted(new - old)
            if gone and come:
                first, last = gone.pop(), come.pop()
                direction = "upgraded" if last > first else "downgraded"
                report[direction].append(f"{name} {first} -> {last}")
            report["installed"] += [f"{name}={version}" for version in come]
            report["removed"] += [f"{name}={version}" for version in gone]
        return report
