"""What a feature tree requires, whichever format wrote it."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from portfolio.plugin import Draft, Feature, Source, all_of, between, equivalence, implication

_MOST_LISTED = 8


class Node(NamedTuple):
    feature: Feature
    line: int
    group_line: int


def add_tree(nodes: Sequence[Node], source: Source, draft: Draft) -> None:
    """The nodes are in document order. Their names become the only variables."""
    lines: dict[str, int] = {}
    groups: dict[tuple[str, int | None], list[Node]] = {}
    for node in nodes:
        name, parent, place = node.feature.name, node.feature.parent, source.place(node.line)
        if (key := unicodedata.normalize("NFC", name)) in lines:
            raise source.error(f"the feature `{name}` is also on line {lines[key]}", node.line)
        lines[key] = node.line
        variable = draft.variable(name)
        if parent is None:
            draft.require(variable, f"{name} is the root", place, is_structural=True)
            continue
        link, part = (equivalence, "a mandatory") if node.feature.mandatory else (implication, "a")
        text = f"{name} is {part} part of {parent}"
        draft.require(link(variable, draft.variable(parent)), text, place, is_structural=True)
        if node.feature.cardinality:
            groups.setdefault((parent, node.feature.group), []).append(node)
    for (parent, _), members in groups.items():
        _add_group(parent, members, source, draft)
    draft.close_variables()
    draft.set_tree(node.feature for node in nodes)


def _add_group(parent: str, members: list[Node], source: Source, draft: Draft) -> None:
    first, names = members[0], [member.feature.name for member in members]
    low, high = first.feature.cardinality or (0, None)
    terms = [(1, draft.variable(name)) for name in names]
    # Members imply their parent, so the upper bound holds with or without it.
    enough = implication(draft.variable(parent), between(low, terms, None))
    kind = first.feature.kind.replace("cardinality", f"[{low}..{'*' if high is None else high}]")
    listed = ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
    draft.require(
        all_of([enough, between(None, terms, high)]),
        f"{parent}: {kind} of {listed}",
        source.place(first.group_line),
        is_structural=True,
    )
