"""The feature tree with its imports in place: its variables, attributes and rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from portfolio.plugin import (
    Draft,
    Feature,
    Place,
    PortfolioError,
    all_of,
    between,
    equivalence,
    implication,
)

from .attributes import entries, is_flag, values_of
from .document import Declaration, Document, Group

if TYPE_CHECKING:
    from lark import ParseTree


class Instance(NamedTuple):
    """One copy of a file in the tree."""

    document: Document
    prefix: str
    """What its names begin with, such as `drive.`. The model's own file has none."""
    root: Node


@dataclass(eq=False, slots=True)
class Branch:
    """A group in the tree."""

    parent: Node
    group: Group
    document: Document
    members: list[Node] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Node:
    """A feature in the tree."""

    name: str
    written_name: str
    """Its name in the file at `place`, without the alias of that file."""
    place: Place
    branch: Branch | None
    index: int
    """Features are numbered depth first, so a subtree is those from `index` to `last`."""
    last: int = 0
    anchor: int = 0
    """The index of the highest feature that only mandatory links join to this one."""
    variable: int = 0
    is_integer: bool = False
    attributes: tuple[tuple[ParseTree, Place], ...] = ()
    """An imported root may have some in each file."""

    @property
    def variable_name(self) -> str:
        """An Integer feature leaves its own name to its number."""
        return f"{self.name}.selected" if self.is_integer else self.name

    @property
    def is_always_selected(self) -> bool:
        return self.anchor == 0

    def contains(self, other: Node) -> bool:
        return self.index <= other.index <= self.last


class Tree:
    """Making one adds its variables and rules to the draft."""

    def __init__(self, main: Document, draft: Draft) -> None:
        self._draft, self._add_rule = draft, partial(draft.require, is_structural=True)
        self.nodes: list[Node] = []
        self.by_name: dict[str, Node] = {}
        self.by_variable: dict[int, Node] = {}
        self.instances: list[Instance] = []
        self._branches: list[Branch] = []
        self._grow(main)
        root = self.nodes[0]
        self._add_rule(root.variable, f"{root.name} is the root", root.place)
        for branch in self._branches:
            self._require(branch)
        draft.set_tree(self._described())

    def implies(self, selected: Node, other: Node) -> bool:
        """Whether the tree alone makes the other feature go with the selected one."""
        return self.nodes[other.anchor].contains(selected)

    def _grow(self, main: Document) -> None:
        pending: list[tuple[Document, str, Declaration, Branch | None]]
        pending = [(main, "", main.root, None)]
        while pending:
            document, prefix, declared, above = pending.pop()
            node = self._add_node(prefix + declared.name, document, declared, above)
            if above is None:
                self.instances.append(Instance(main, "", node))
            below = []
            while True:  # an imported root is also a line of its own file
                node.is_integer |= declared.is_integer
                if declared.attributes is not None:
                    place = document.source.place(declared.line)
                    node.attributes += ((declared.attributes, place),)
                for group in declared.groups:
                    self._branches.append(branch := Branch(node, group, document))
                    members = (document.features[line.number] for line in group.line.children)
                    below += [(document, prefix, member, branch) for member in members]
                if declared.line not in document.attached:
                    break
                alias, document = document.attached[declared.line]
                prefix, declared = f"{prefix}{alias}.", document.root
                self.instances.append(Instance(document, prefix, node))
            self._declare(node)
            pending += below[::-1]
        for node in reversed(self.nodes):
            if node.branch:
                node.branch.parent.last = max(node.branch.parent.last, node.last)

    def _add_node(
        self, name: str, document: Document, declared: Declaration, above: Branch | None
    ) -> Node:
        index, place = len(self.nodes), document.source.place(declared.line)
        node = Node(name, declared.name, place, above, index, last=index, anchor=index)
        if name in self.by_name:
            raise PortfolioError(f"the feature `{name}` is declared twice", node.place)
        if above:
            above.members.append(node)
            if above.group.line.text == "mandatory":
                node.anchor = above.parent.anchor
        self.nodes.append(node)
        self.by_name[name] = node
        return node

    def _declare(self, node: Node) -> None:
        node.variable = self._draft.variable(node.variable_name)
        if node.variable in self.by_variable:
            raise PortfolioError(
                f"`{node.variable_name}` names both a feature and the on/off variable of an "
                "Integer feature; rename one of them",
                node.place,
            )
        self.by_variable[node.variable] = node
        for attributes, place in node.attributes:
            for key, written in entries(attributes):
                for value in values_of(written, place):
                    self._draft.set_attribute(node.variable, key, value.number, place, value.unit)

    def _require(self, branch: Branch) -> None:
        parent, (line, low, high), source = branch.parent, branch.group, branch.document.source
        is_mandatory = line.text == "mandatory"
        link, part = (equivalence, "a mandatory") if is_mandatory else (implication, "a")
        for member in branch.members:
            text = f"{member.name} is {part} part of {parent.name}"
            self._add_rule(link(member.variable, parent.variable), text, member.place)
        if low or high is not None:
            members = [(1, member.variable) for member in branch.members]
            # Members imply their parent, so the upper bound holds with or without it.
            enough = implication(parent.variable, between(low, members, None))
            bounds = all_of([enough, between(None, members, high)])
            listed = ", ".join(member.name for member in branch.members[:8])
            text = f"{parent.name}: {line.text} of {listed}{', ...' if len(members) > 8 else ''}"
            self._add_rule(bounds, text, source.place(line.number))

    def _described(self) -> Iterator[Feature]:
        counted: Counter[Node] = Counter()
        numbers: dict[Branch | None, int] = {}
        for branch in self._branches:
            if branch.group.line.text not in ("mandatory", "optional"):
                numbers[branch] = counted[branch.parent]
                counted[branch.parent] += 1
        for node in self.nodes:
            above = node.branch
            flags = {
                key
                for attributes, _ in node.attributes
                for key, written in entries(attributes)
                if is_flag(written)
            }
            yield Feature(
                node.variable_name,
                above.parent.variable_name if above else None,
                numbers.get(above),
                (above.group.low, above.group.high) if above and above in numbers else None,
                mandatory=above is None or above.group.line.text == "mandatory",
                abstract="abstract" in flags,
                hidden="hidden" in flags,
            )
