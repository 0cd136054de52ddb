"""The tree of a feature model. It describes the variables, and constrains nothing."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from portfolio._problem.variables.names import normalized


@dataclass(frozen=True, slots=True)
class Feature:
    """A variable's place in a feature model."""

    name: str
    """The variable's name."""
    parent: str | None = None
    """Its parent's name, or None for the root."""
    group: int | None = None
    """Which of the parent's groups it is in, from 0. None if it stands alone."""
    cardinality: tuple[int, int | None] | None = None
    """The least and the most members of that group, such as `(1, None)` for one or more."""
    mandatory: bool = False
    """Whether it is the root, or stands alone and always goes with its parent."""
    abstract: bool = False
    """A mark in the feature model, which changes no answer."""
    hidden: bool = False
    """A mark in the feature model, which changes no answer."""

    @property
    def kind(self) -> str:
        """`root`, `mandatory` or `optional`; in a group, `alternative`, `or` or `cardinality`."""
        if self.cardinality:
            return {(1, 1): "alternative", (1, None): "or"}.get(self.cardinality, "cardinality")
        return "root" if self.parent is None else "mandatory" if self.mandatory else "optional"


def checked_tree(features: Iterable[Feature], variables: Container[str]) -> tuple[Feature, ...]:
    """Raises ValueError unless each is a variable that stands once, and after its parent."""
    tree: dict[str, Feature] = {}
    for given in features:
        name, parent = normalized(given.name), given.parent and normalized(given.parent)
        if name in tree or name not in variables:
            raise ValueError(f"the feature {name!r} is repeated, or is no variable")
        if parent not in tree if tree else parent is not None:
            raise ValueError(f"the feature {name!r} does not follow its parent")
        if not _is_well_typed(given):
            raise ValueError(f"the feature {name!r} has a malformed group or flag")
        is_same = (name, parent) == (given.name, given.parent)
        tree[name] = given if is_same else replace(given, name=name, parent=parent)
    return tuple(tree.values())


def _is_well_typed(feature: Feature) -> bool:
    match feature.group, feature.cardinality:
        case (None, None) | (int(), tuple((int(), int() | None))):
            return {*map(type, (feature.mandatory, feature.abstract, feature.hidden))} == {bool}
    return False
