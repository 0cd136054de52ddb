"""What the request and the `keep` properties demand of a solution."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from .universe import Universe, items, parsed

FEW_PACKAGES = 64
"""The most packages whose mutual exclusion is written as a clause for each pair."""
_MOST_NAMED = 6


class Demand(NamedTuple):
    """A clause: one of `present` is installed, or one of `absent` is not.

    A demand that has `rivals` is no clause, and only its `rivals` count.
    """

    text: str
    line: int
    present: Sequence[int] = ()
    absent: Sequence[int] = ()
    rivals: Sequence[Sequence[int]] = ()
    """Sets of packages. At most one of the sets may have an installed package."""


def demands(universe: Universe) -> Iterator[Demand]:
    request = universe.document.request
    for atom in universe.requested("install"):
        text = f"the request needs {worded(atom, universe)}"
        yield Demand(text, request["install"].line, universe.meeting(atom))
    for atom in universe.requested("upgrade"):
        yield from _upgrade(atom, request["upgrade"].line, universe)
    for atom in universe.requested("remove"):
        for package in universe.meeting(atom):
            text = f"the request removes {atom}, and so {universe.label(package)}"
            yield Demand(text, request["remove"].line, absent=[package])
    yield from _kept(universe)


def worded(requirement: str, universe: Universe) -> str:
    """Text for a requirement and the packages that meet it, such as `mta (exim=4 or ssmtp=2)`."""
    packages = universe.meeting(requirement)
    return f"{requirement} ({listed(packages, universe)})"


def listed(packages: Sequence[int], universe: Universe) -> str:
    labels = " or ".join(map(universe.label, packages[:_MOST_NAMED]))
    more = f" or {len(packages) - _MOST_NAMED} more" if len(packages) > _MOST_NAMED else ""
    return labels + more or "which no package offers"


def _upgrade(atom: str, line: int, universe: Universe) -> Iterator[Demand]:
    """After an upgrade, the name is offered in exactly one version, no older than any before.

    A package offers a name by having it, or through `provides`.
    """
    name, admits = parsed(atom)
    offered: dict[int, set[int | None]] = {}
    for package, version in universe.offers(name):
        offered.setdefault(package, set()).add(version)
    before = {version for p in universe.installed.intersection(offered) for version in offered[p]}
    fitting: dict[int, list[int]] = {}
    prefix = f"the request upgrades {atom}"
    for package, (version, *others) in offered.items():
        if version is None or others:
            cause = "offers it in more than one version"
        elif not admits(version):
            cause = "is not such a version"
        elif any(old is None or old > version for old in before):
            cause = "is older than what is installed"
        else:
            fitting.setdefault(version, []).append(package)
            continue
        yield Demand(f"{prefix}, but {universe.label(package)} {cause}", line, absent=[package])
    yield Demand(f"{prefix} ({listed(list(offered), universe)})", line, list(offered))
    if len(offered) > FEW_PACKAGES and len(fitting) > 1:
        yield Demand(f"{prefix} to one version", line, rivals=list(fitting.values()))
        return
    for groups in combinations(fitting.values(), 2):
        for pair in product(*groups):
            text = f"{prefix} to one version, not both {' and '.join(map(universe.label, pair))}"
            yield Demand(text, line, absent=pair)


def _kept(universe: Universe) -> Iterator[Demand]:
    document = universe.document
    owners, text = document.written("keep")
    keeps = zip(owners.tolist(), text.split(), strict=True)
    kept = {p: keep for p, keep in keeps if p in universe.installed and keep != "none"}
    for package, keep in kept.items():
        label, line = universe.label(package), document.field("keep", package).line
        if keep == "version":
            yield Demand(f"{label} must be kept", line, [package])
        elif keep == "package":
            name = universe.names[package]
            yield Demand(f"some version of {name} must be kept", line, universe.named(name))
        else:
            for feature in items(document.field("provides", package).value):
                text = f"a feature of {label} must be kept: {worded(feature, universe)}"
                yield Demand(text, line, universe.meeting(feature))
