"""The sets of packages that criteria range over."""

from collections.abc import Callable, Mapping

from portfolio.plugin import Expression, all_of

from .universe import Universe, parsed

_VERBS = {
    "installrequest": ("install",),
    "upgraderequest": ("upgrade",),
    "request": ("install", "upgrade"),
}


class PackageSet:
    def __init__(self, name: str, universe: Universe) -> None:
        self._name, self._universe = name, universe
        self.can_hold = _membership_test(name, universe)
        """Whether a package may be a member, in some solution."""

    def holds(self, package: int, variables: Mapping[int, int]) -> Expression:
        """The condition under which a package is a member. It must have passed `can_hold`."""
        universe = self._universe
        if self._name == "removed":
            return all_of(-variables[other] for other in universe.named(universe.names[package]))
        is_inverse = self._name == "changed" and package in universe.installed
        return -variables[package] if is_inverse else variables[package]


def _membership_test(name: str, universe: Universe) -> Callable[[int], bool]:
    names, versions, before = universe.names, universe.versions, universe.before
    match name:
        case "solution" | "changed":
            return lambda _: True
        case "removed":
            return universe.installed.__contains__
        case "new":
            return lambda p: names[p] not in before
        case "up":
            return lambda p: names[p] in before and versions[p] > max(before[names[p]])
        case "down":
            return lambda p: names[p] in before and versions[p] < min(before[names[p]])
        # The next three serve the criteria that are spelled as in mccs.
        case "added":
            return lambda p: p not in universe.installed
        case "named":
            verbs = ("install", "upgrade", "remove")
            named = {parsed(atom)[0] for verb in verbs for atom in universe.requested(verb)}
            return lambda p: names[p] in named
        case "none":
            return lambda _: False
    requests = (parsed(atom) for verb in _VERBS[name] for atom in universe.requested(verb))
    asked = {
        p for wanted, admits in requests for p in universe.named(wanted) if admits(versions[p])
    }
    return asked.__contains__
