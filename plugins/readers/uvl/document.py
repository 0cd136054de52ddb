"""What one UVL file says, before any name is looked up. A file may be imported many times."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from portfolio.plugin import Source

from .attributes import constraints_in
from .outline import CARDINALITY, GROUPS, Line, sections
from .syntax import branches, parse, tokens, unquoted

if TYPE_CHECKING:
    from lark import ParseTree

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_LEVEL = re.compile(r"(?:Boolean|Arithmetic|Type)(?: *\. *(?:\*|[\w-]+))?", re.IGNORECASE)
_PATH_PART = re.compile(r'"[^"]*"|[^".]+')
_UNCOUNTABLE = {
    "Real": "which has endlessly many values; make it an Integer in a smaller unit, such as cents",
    "String": "which can be any text; list its values as an `alternative` group, or drop the type",
}


class Group(NamedTuple):
    line: Line
    low: int
    high: int | None


@dataclass(slots=True)
class Declaration:
    """A feature's line."""

    name: str
    line: int
    is_integer: bool
    attributes: ParseTree | None
    groups: list[Group]


@dataclass
class Import:
    alias: str
    path: str
    line: int
    attached_at: Declaration | None = None
    """The line that puts the imported root into the tree."""


@dataclass(eq=False)
class Document:
    source: Source
    imports: dict[str, Import] = field(default_factory=dict)
    """By alias."""
    features: dict[int, Declaration] = field(default_factory=dict)
    """By line, with the root first."""
    constraints: list[tuple[ParseTree, Line]] = field(default_factory=list)
    attached: dict[int, tuple[str, Document]] = field(default_factory=dict)
    """The alias and the file of each import, by the line that attaches it. `imports` fills it."""

    @property
    def root(self) -> Declaration:
        return next(iter(self.features.values()))

    def import_of(self, name: str) -> Import | None:
        """The import that a name such as `alias.Motor` points into. The longest alias wins."""
        while self.imports and (name := name.rpartition(".")[0]):
            if name in self.imports:
                return self.imports[name]
        return None


def read_document(source: Source) -> Document:
    document = Document(source)
    for section in sections(source):
        keyword = re.split(r'[\s"]', section.text)[0]
        if keyword not in _SECTIONS or (keyword != "namespace" and section.text != keyword):
            expected = ", ".join(_SECTIONS)
            raise source.error(f"expected one of {expected}, or indentation", section.number)
        if keyword == "imports":
            for line in _all_below(section):
                _add_import(document, line)
        elif keyword == "features":
            _add_features(document, section)
        elif keyword == "constraints":
            lines = _all_below(section)
            document.constraints += [(parse(source, line, "constraint"), line) for line in lines]
        else:
            _check_preamble(source, section)
    if not document.features:
        raise source.error("there is no `features` section")
    for feature in document.features.values():
        if imported := document.import_of(feature.name):
            _attach(imported, feature, source)
    return document


def _all_below(section: Line) -> list[Line]:
    """The lines of a section whose indentation means nothing."""
    lines, pending = [], section.children[::-1]
    while pending:
        lines.append(pending.pop())
        pending += lines[-1].children[::-1]
    return lines


def _check_preamble(source: Source, section: Line) -> None:
    """Refuse stray lines under `namespace` or `include`, since those sections are ignored."""
    for line in section.children:
        is_level = section.text == "include" and _LEVEL.fullmatch(line.text)
        for stray in line.children if is_level else [line]:
            raise source.error(
                f"`{stray.text[:60]}` cannot be indented under `{section.text[:60]}`; only "
                "`include` has lines here, each a language level such as `Boolean.*`",
                stray.number,
            )


def _add_import(document: Document, line: Line) -> None:
    source = document.source
    words = tokens(parse(source, line, "import"))
    parts = _PATH_PART.findall(words[0])
    if ".".join(parts) != words[0] or (len(words) > 1 and words[1:-1] != ["as"]):
        raise source.error(
            f"`{line.text[:60]}` is not an import; write `parts.Drive` or `parts.Drive as d` for "
            "the file parts/Drive.uvl",
            line.number,
        )
    alias = unquoted(words[-1])
    if alias in document.imports:
        raise source.error(
            f"two imports are called `{alias}`; give one another name with `as`", line.number
        )
    document.imports[alias] = Import(alias, unquoted("/".join(parts)) + ".uvl", line.number)


def _attach(imported: Import, feature: Declaration, source: Source) -> None:
    if earlier := imported.attached_at:
        raise source.error(
            f"the import `{imported.alias}` is already in the tree, as `{earlier.name}` on line "
            f"{earlier.line}. For a second copy, import the file again under another name",
            feature.line,
        )
    imported.attached_at = feature


def _add_features(document: Document, section: Line) -> None:
    source = document.source
    if not section.children:
        raise source.error("there is no root feature below this", section.number)
    for second in section.children[0 if document.features else 1 :]:
        raise source.error(
            f"a model has exactly one root feature, and `{second.text[:60]}` is a second; "
            "check its indentation",
            second.number,
        )
    pending = section.children[:1]
    while pending:
        line = pending.pop()
        feature = document.features[line.number] = _declaration(source, line)
        if feature.attributes is not None:
            found = constraints_in(feature.attributes, source, line.number)
            document.constraints += [(constraint, line) for constraint in found]
        pending += [child for group in line.children for child in group.children][::-1]


def _declaration(source: Source, line: Line) -> Declaration:
    if line.is_group:
        raise source.error(f"expected a feature, found the group `{line.text}`", line.number)
    parsed = parse(source, line, "feature")
    words = tokens(parsed)
    *kinds, name = [unquoted(word) for word in words if word.type != "CARDINALITY"]
    fault = None
    if kinds in (["Real"], ["String"]):
        fault = f"the feature `{name}` has the type {kinds[0]}, {_UNCOUNTABLE[kinds[0]]}"
    elif kinds not in ([], ["Boolean"], ["Integer"]):
        fault = f'a name with spaces needs quotes: "{" ".join([*kinds, name])}"'
    elif any(word.type == "CARDINALITY" for word in words):
        fault = (
            f"the feature `{name}` has a feature cardinality, and UVL leaves open what constraints "
            "mean for its copies; write each copy as a feature, or count them with an Integer"
        )
    if fault:
        raise source.error(fault, line.number)
    groups = [_group(source, below) for below in line.children]
    attributes = next(iter(branches(parsed)), None)
    return Declaration(name, line.number, kinds == ["Integer"], attributes, groups)


def _group(source: Source, line: Line) -> Group:
    if not line.is_group:
        expected = f"expected a group ({', '.join(GROUPS)} or [n..m])"
        raise source.error(f"{expected}, found `{line.text[:60]}`", line.number)
    if not line.children:
        raise source.error("the group has no feature. Is the file truncated?", line.number)
    if counted := CARDINALITY.fullmatch(line.text):
        high = None if counted[2] == "*" else int(counted[2] or counted[1])
        return Group(line, int(counted[1]), high)
    return Group(line, *GROUPS[line.text])
