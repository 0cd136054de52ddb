"""SPLOT's Simple XML Feature Model: an indented tree and a list of clauses, as text in XML."""

import re
from collections import Counter
from dataclasses import dataclass

from portfolio.plugin import Draft, Feature, Source, any_of

from .document import Element, count_within
from .model import Node, add_tree

_ENTRY = re.compile(r":([rmog]?)(?:\s+|(?=[(\[])|$)(.*)")
_FEATURE = re.compile(r"\n[ \t]*+:(?!g)")
_CARDINALITY = re.compile(r"\[\s*([0-9]{1,9})\s*,\s*([0-9]{1,9}|\*|-1)\s*\]$")
_IDENTIFIER = re.compile(r"\(([^()]*)\)$")
_OR = re.compile(r"(?<=\s)or(?=\s)", re.IGNORECASE)
_GROUP, _MEMBER = "g", ""


@dataclass(eq=False, repr=False)
class _Entry:
    kind: str
    line: int
    margin: str
    above: "_Entry | None"
    name: str = ""
    identifier: str = ""
    cardinality: tuple[int, int | None] | None = None
    index: int = 0
    """Which of its feature's groups it is."""
    count: int = 0
    """The groups of a feature, or the members of a group."""


def count_sxfm(text: str) -> int:
    return count_within(text, "feature_tree", _FEATURE)


def read_sxfm(root: Element, source: Source, draft: Draft) -> None:
    lines: dict[str, list[tuple[int, str]]] = {"feature_tree": [], "constraints": []}
    for section in root.elements(source):
        if section.tag in lines:
            lines[section.tag] += section.leaf(source).lines()
        elif section.tag != "meta":
            raise source.error(f"<{section.tag}> is no section of an SXFM model", section.line)
    if not lines["feature_tree"]:
        raise source.error("there is no <feature_tree> with a root feature", root.line)
    features = _features(lines["feature_tree"], source)
    names = _names(features, source)
    add_tree([_node(entry) for entry in features], source, draft)
    for line, text in lines["constraints"]:
        _add_clause(text.strip(), line, names, source, draft)


def _features(lines: list[tuple[int, str]], source: Source) -> list[_Entry]:
    entries: list[_Entry] = []
    for line, text in lines:
        margin = text[: -len(text.lstrip())]
        above = _above(entries[-1] if entries else None, margin, line, source)
        entry = _entry(text.strip(), line, margin, above, source)
        if (entry.kind == "r") != (not entries) or (entries and not above):
            raise source.error("a tree has one root, `:r`, with all else indented below it", line)
        if above and above.kind == _GROUP and entry.kind == "m":  # some writers mark members so
            entry.kind = _MEMBER
        elif above and above.kind == entry.kind == _MEMBER:
            source.warn(
                f"`{entry.name}` is indented below `{above.name}`, which is no group, so it is "
                "read as a member of the same group",
                line,
            )
            entry.above = above = above.above
        if above and (entry.kind == _MEMBER) != (above.kind == _GROUP):
            raise source.error("a group `:g` holds members `:`, and nothing else does", line)
        if above and entry.kind in (_GROUP, _MEMBER):
            entry.index, above.count = above.count, above.count + 1
        entries.append(entry)
    for entry in entries:
        if entry.kind == _GROUP and not entry.count:
            raise source.error("the group has no member", entry.line)
    return [entry for entry in entries if entry.kind != _GROUP]


def _above(previous: _Entry | None, margin: str, line: int, source: Source) -> _Entry | None:
    """The entry that a line is indented under. The members of a group need not line up."""
    above = closed = previous
    while above and len(above.margin) >= len(margin):
        closed, above = above, above.above
    is_out_of_line = closed and closed is not above and closed.margin != margin
    if above and above.kind != _GROUP and is_out_of_line:
        raise source.error("the indentation lines up with nothing above it", line)
    if above and not margin.startswith(above.margin):
        raise source.error("tabs and spaces are mixed in the indentation", line)
    return above


def _entry(text: str, line: int, margin: str, above: _Entry | None, source: Source) -> _Entry:
    if not (match := _ENTRY.fullmatch(text)):
        raise source.error(f"expected `:r`, `:m`, `:o`, `:g` or `: `, found `{text[:60]}`", line)
    entry, rest = _Entry(match[1], line, margin, above), match[2]
    if entry.kind == _GROUP:
        if not (bounds := _CARDINALITY.search(rest)):
            raise source.error("a group ends with its cardinality, such as [1,1] or [1,*]", line)
        low, high = int(bounds[1]), None if bounds[2] in ("*", "-1") else int(bounds[2])
        if high is not None and low > high:
            raise source.error(f"the cardinality {bounds[0]} is empty", line)
        entry.cardinality = low, high
        return entry
    stated = _IDENTIFIER.search(rest)
    entry.name = (rest[: stated.start()].strip() or stated[1].strip()) if stated else rest
    entry.identifier = stated[1].strip() if stated else ""
    if not entry.name:
        raise source.error("the feature has no name", line)
    return entry


def _names(features: list[_Entry], source: Source) -> dict[str, list[str]]:
    """Make the features' names unique. Return the names that each word in a clause can mean.

    A clause refers to a feature by its identifier, or by its name if it has no identifier.

    Features that share a name are renamed to `name(identifier)`. If just one of them has no
    identifier, it becomes `name(name)`. If several have none, they become `name(parent)`.
    """
    uses = Counter(entry.name for entry in features)
    unidentified = Counter(entry.name for entry in features if not entry.identifier)
    written = {entry: entry.name for entry in features}
    taken = {*uses, *(f"{e.name}({e.identifier or e.name})" for e in features)}
    repeats: Counter[str] = Counter()
    identified: dict[str, list[str]] = {}
    others: dict[str, list[str]] = {}
    for entry in features:
        if entry.identifier in identified:
            raise source.error(f"the identifier `{entry.identifier}` is used twice", entry.line)
        if uses[entry.name] > 1 and (entry.identifier or unidentified[entry.name] == 1):
            entry.name += f"({entry.identifier or entry.name})"
        elif uses[entry.name] > 1 and (parent := _parent(entry)):
            stem = f"{entry.name}({written[parent]}"
            while entry.name in taken:
                repeats[stem] += 1
                entry.name = f"{stem})" if repeats[stem] == 1 else f"{stem} {repeats[stem]})"
            taken.add(entry.name)
        if entry.identifier:
            identified[entry.identifier] = [entry.name]
        else:
            others.setdefault(written[entry], []).append(entry.name)
    return others | {key: found + others.get(key, []) for key, found in identified.items()}


def _parent(entry: _Entry) -> _Entry | None:
    above = entry.above
    return above.above if above and above.kind == _GROUP else above


def _node(entry: _Entry) -> Node:
    above = entry.above
    if above and above.above and above.kind == _GROUP:
        member = Feature(entry.name, above.above.name, above.index, above.cardinality)
        return Node(member, entry.line, above.line)
    feature = Feature(entry.name, above.name if above else None, mandatory=entry.kind != "o")
    return Node(feature, entry.line, entry.line)


def _add_clause(
    text: str, line: int, names: dict[str, list[str]], source: Source, draft: Draft
) -> None:
    label, colon, clause = text.partition(":")
    if not colon:
        raise source.error(f"expected a clause such as `c1: ~a or b`, found `{text[:60]}`", line)
    literals, words = [], []
    for word in map(str.strip, _OR.split(clause)):
        identifier, is_negated = word.removeprefix("~").strip(), word.startswith("~")
        if identifier not in names:
            raise source.error(f"no feature has the identifier `{identifier[:60]}`", line)
        name, *rivals = names[identifier]
        if rivals:
            raise source.error(
                f"`{identifier[:60]}` could be `{name}` or `{rivals[0]}`; give each an identifier "
                "in brackets, and use that here",
                line,
            )
        literals.append(draft.variable(name) * (-1 if is_negated else 1))
        words.append("~" * is_negated + name)
    draft.require(any_of(literals), f"{label.strip()}: {' or '.join(words)}", source.place(line))
