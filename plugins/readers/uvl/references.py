"""What the names in a constraint stand for: features, their attributes, and totals of those."""

from bisect import bisect_left
from collections.abc import Iterable
from difflib import get_close_matches
from fractions import Fraction

from portfolio.plugin import Draft, Place, PortfolioError

from .attributes import Attribute, entries, values_at
from .tree import Instance, Node, Tree

_AGGREGATED = 3_000_000
"""The cap on the attributes that all the calls of `sum` and `avg` add up."""


class References:
    """Its errors have no place, which the caller adds."""

    def __init__(self, tree: Tree, draft: Draft) -> None:
        self._tree, self._draft = tree, draft
        self._holders: dict[str, list[tuple[Node, Attribute]]] = {}
        self._aggregated = 0
        self._warnings: set[str] = set()

    def feature(self, instance: Instance, name: str) -> Node | None:
        return self._tree.by_name.get(instance.prefix + name)

    def attribute(self, instance: Instance, name: str) -> tuple[Node, Attribute] | None:
        """What `Feature.key` stands for. None if the name begins with no feature."""
        owner = name
        while owner := owner.rpartition(".")[0]:
            if feature := self.feature(instance, owner):
                key = name[len(owner) + 1 :]
                if value := _value(feature, key):
                    return feature, value
                imported = instance.document.import_of(name)
                if imported is None or len(imported.alias) < len(owner):
                    hint = _nearest(key, _keys([feature]))
                    raise PortfolioError(
                        f"the feature `{owner}` has no value for the attribute `{key}`; give it "
                        f"one in braces, as in `{{{key} 1}}`.{hint}"
                    )
        imported = instance.document.import_of(name)
        if imported and imported.attached_at is None:
            raise PortfolioError(
                f"`{name}` belongs to the import `{imported.alias}`, whose root is not in the "
                "tree; add that root as a feature"
            )
        return None

    def unknown(self, instance: Instance, name: str) -> PortfolioError:
        """The error for a name that should stand for a number."""
        nodes, prefix = self._tree.nodes, instance.prefix
        known = [node.name for node in nodes if node.is_integer]
        known += [f"{node.name}.{key}" for node in nodes for key in _keys([node])]
        hint = _nearest(name, (full[len(prefix) :] for full in known if full.startswith(prefix)))
        if self._all_holders(name):
            hint = f" For the total of that attribute, write `sum({name})`."
        return PortfolioError(f"`{name}` is neither a feature nor `Feature.attribute`.{hint}")

    def amounts(
        self, instance: Instance, arguments: list[str], place: Place
    ) -> tuple[tuple[Node, Fraction], ...]:
        """Each feature that `sum` or `avg` ranges over, with its value."""
        key, top = self._key_and_top(instance, arguments)
        holders = self._all_holders(key)
        start, end = (
            bisect_left(holders, index, key=lambda holder: holder[0].index)
            for index in (top.index, top.last + 1)
        )
        self._aggregated += end - start
        if self._aggregated > _AGGREGATED:
            raise PortfolioError(
                f"the calls of `sum` and `avg` add up more than the limit of {_AGGREGATED:,} "
                "attributes; use fewer of them"
            )
        amounts, units = [], set()
        for feature, value in holders[start:end]:
            if value.number is None:
                self._warn(f"`{feature.name}.{key}` is not a number, so it is not counted", place)
            else:
                amounts.append((feature, Fraction(value.number)))
                units.add(value.unit)
        if len(named := sorted(filter(None, units))) > 1:
            raise PortfolioError(
                f"`{key}` is given in `{named[0]}` and in `{named[1]}`; use one unit"
            )
        if not amounts:
            hint = "" if holders else _nearest(key, _keys(self._tree.nodes))
            raise PortfolioError(
                f"no feature in the tree of `{top.name}` has a number as its `{key}`.{hint}"
            )
        if not all(instance.root.contains(feature) for feature, _ in amounts):
            self._warn(
                f"this also counts the `{key}` of features outside this file. To count only its "
                f"own, write `({key}, {instance.document.root.name})`",
                place,
            )
        return tuple(amounts)

    def _key_and_top(self, instance: Instance, arguments: list[str]) -> tuple[str, Node]:
        """The Java library and flamapy put the attribute first, and the language server last."""
        if len(arguments) == 1:
            return arguments[0], self._tree.nodes[0]
        orders = [(key, self.feature(instance, name)) for key, name in (arguments, arguments[::-1])]
        possible = [(key, top) for key, top in orders if top]
        if not possible:
            raise PortfolioError(
                f"`{arguments[1]}` is not a feature; name an attribute and then a feature, as in "
                "`sum(Price, Engine)`"
            )
        return next((order for order in possible if self._all_holders(order[0])), possible[0])

    def _all_holders(self, key: str) -> list[tuple[Node, Attribute]]:
        if key not in self._holders:
            values = ((node, _value(node, key)) for node in self._tree.nodes if node.attributes)
            self._holders[key] = [(node, value) for node, value in values if value]
        return self._holders[key]

    def _warn(self, message: str, place: Place) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            self._draft.warn(f"{place}: {message}")


def _value(feature: Node, key: str) -> Attribute | None:
    values = {
        value: place
        for attributes, place in feature.attributes
        for value in values_at(attributes, key, place)
    }
    if len(values) > 1:
        places = " and ".join(map(str, dict.fromkeys(values.values())))
        raise PortfolioError(f"`{feature.name}.{key}` has two values, in {places}; keep one")
    return next(iter(values), None)


def _keys(features: Iterable[Node]) -> set[str]:
    return {key for node in features for braces, _ in node.attributes for key, _ in entries(braces)}


def _nearest(word: str, known: Iterable[str]) -> str:
    by_folded = {name.casefold(): name for name in sorted(known) if name != word}
    nearest = get_close_matches(word.casefold()[:200], by_folded, n=1)
    return f" Did you mean `{by_folded[nearest[0]]}`?" if nearest else ""
