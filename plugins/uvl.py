"""Reads UVL feature models: the Boolean level, with group cardinalities.

Whatever lies beyond that level is refused by name and line, never dropped.
"""

import pkgutil
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from portfolio.plugin import (
    Draft,
    Expression,
    PortfolioError,
    Reader,
    Source,
    all_of,
    any_of,
    between,
    equivalence,
    exact,
    hookimpl,
    implication,
    negation,
)

_QUOTED = r""""[^"\n]*"|(?<![\w'])'[^'\n]*'"""
_PIECES = re.compile(rf"{_QUOTED}|//.*|/\*(?:[\s\S]*?\*/)?|[(\[{{}}\])\n]")
_ARITHMETIC = re.compile(rf"{_QUOTED}|<=>|=>|(<?->|[<>]=?|[=!]=)")
_CARDINALITY = re.compile(r"\[\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9}|\*)\s*)?\]")
_GROUPS = {"or": (1, None), "alternative": (1, 1), "optional": (0, None), "mandatory": (0, None)}
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_NESTING = 200_000
_BEYOND = "which is beyond the Boolean level of UVL"


@dataclass
class _Line:
    number: int
    indent: int
    text: str
    children: list["_Line"] = field(default_factory=list)


class UvlReader(Reader):
    name = "uvl"
    summary = "UVL feature models, at the Boolean level"
    suffixes = (".uvl",)

    def read(self, source: Source, draft: Draft) -> None:
        model = _Model(source, draft)
        for section in _outline(source):
            keyword = section.text.split()[0]
            if keyword not in _SECTIONS or (keyword != "namespace" and section.text != keyword):
                expected = ", ".join(_SECTIONS)
                raise source.error(f"expected one of {expected}, or indentation", section.number)
            if keyword == "imports" and section.children:
                first = section.children[0]
                raise source.error(
                    f"the import `{first.text}` is not supported; merge the models", first.number
                )
            if keyword == "features":
                model.add_tree(section)
            if keyword == "constraints":
                model.add_constraints(section)
        model.finish()


def _logical_lines(source: Source) -> Iterator[tuple[int, str]]:
    """Lines without comments, joined while a bracket is open."""
    text = unicodedata.normalize("NFC", source.text) + "\n"
    parts: list[str] = []
    at, depth, line, first_line = 0, 0, 1, 1
    for match in _PIECES.finditer(text):
        piece = match[0]
        if piece == "/*":
            raise source.error("this comment is never closed", line)
        parts.append(text[at : match.start()] + ("" if piece[0] == "/" else piece))
        at, line = match.end(), line + piece.count("\n")
        depth += (piece in "([{") - (piece in ")]}")
        if depth > _NESTING:
            raise source.error(f"brackets nest deeper than the limit of {_NESTING:,}", line)
        if piece == "\n" and depth <= 0:
            yield first_line, "".join(parts).rstrip()
            parts, depth, first_line = [], 0, line
    if depth:
        raise source.error("a bracket is never closed. Is the file truncated?", first_line)


def _outline(source: Source) -> list[_Line]:
    """The sections, each with the lines that are indented under it."""
    path = [_Line(0, -1, "")]
    for number, text in _logical_lines(source):
        if stripped := text.lstrip():
            line = _Line(number, len(text[: -len(stripped)].expandtabs(4)), stripped)
            while path[-1].indent >= line.indent:
                path.pop()
            path[-1].children.append(line)
            path.append(line)
    return path[0].children


class _Model:
    def __init__(self, source: Source, draft: Draft) -> None:
        self._source, self._draft = source, draft
        self._features: dict[str, int] = {}
        self._constraints: list[tuple[Any, _Line]] = []

    def add_tree(self, section: _Line) -> None:
        if self._features or len(section.children) != 1:
            raise self._source.error("a model has exactly one root feature", section.number)
        names: dict[int, str] = {}
        groups: list[tuple[_Line, _Line]] = []
        pending = [section.children[0]]
        while pending:
            feature = pending.pop()
            names[feature.number] = self._declare(feature)
            groups += [(feature, group) for group in feature.children]
            pending += [child for group in feature.children for child in group.children][::-1]
        root = section.children[0]
        self._require(self._features[names[root.number]], f"{names[root.number]} is the root", root)
        for parent, group in groups:
            self._add_group(group, names[parent.number], names)

    def add_constraints(self, section: _Line) -> None:
        pending = section.children[::-1]
        while pending:  # their indentation means nothing
            line = pending.pop()
            self._constraints.append((self._parsed(line, "constraint"), line))
            pending += line.children[::-1]

    def finish(self) -> None:
        if not self._features:
            raise self._source.error("there is no `features` section")
        self._draft.close_variables()
        for tree, line in self._constraints:
            self._require(self._expression(tree, line), " ".join(line.text.split()), line)

    def _require(self, condition: Expression, text: str, line: _Line) -> None:
        self._draft.require(condition, text, self._source.place(line.number))

    def _declare(self, line: _Line) -> str:
        if line.text in _GROUPS or _CARDINALITY.fullmatch(line.text):
            raise self._source.error(
                f"expected a feature, found the group `{line.text}`", line.number
            )
        parts = self._parsed(line, "feature").children
        *kinds, name = [
            part.strip('"') for part in parts if getattr(part, "type", "") in ("NAME", "QUOTED")
        ]
        fault = None
        if kinds in (["Integer"], ["Real"], ["String"]):
            fault = f"the feature `{name}` has the type {kinds[0]}, {_BEYOND}"
        elif kinds not in ([], ["Boolean"]):
            fault = f'a name with spaces needs quotes: "{" ".join([*kinds, name])}"'
        elif any(getattr(part, "type", "") == "CARDINALITY" for part in parts):
            fault = f"the feature `{name}` has a feature cardinality, {_BEYOND}"
        elif name in self._features:
            fault = f"the feature `{name}` is declared twice"
        if fault:
            raise self._source.error(fault, line.number)
        variable = self._features[name] = self._draft.variable(name)
        place = self._source.place(line.number)
        for attribute in getattr(parts[-1], "children", ()):
            if attribute.data == "constraints":
                self._constraints += [(tree, line) for tree in attribute.children]
                continue
            key, *values = attribute.children
            is_number = values and values[0].data == "number"
            value = exact(str(values[0].children[0]), place, "attribute") if is_number else None
            self._draft.set_attribute(variable, key.strip('"'), value, place)
        return str(name)

    def _add_group(self, group: _Line, parent: str, names: dict[int, str]) -> None:
        if counted := _CARDINALITY.fullmatch(group.text):
            low = int(counted[1])
            high = None if counted[2] == "*" else int(counted[2] or low)
        elif group.text in _GROUPS:
            low, high = _GROUPS[group.text]
        else:
            expected = f"expected a group ({', '.join(_GROUPS)} or [n..m])"
            raise self._source.error(f"{expected}, found `{group.text[:60]}`", group.number)
        if not group.children:
            raise self._source.error(
                "the group has no feature. Is the file truncated?", group.number
            )
        above = self._features[parent]
        for line in group.children:
            name, is_mandatory = names[line.number], group.text == "mandatory"
            link = (equivalence if is_mandatory else implication)(self._features[name], above)
            self._require(
                link, f"{name} is {'a mandatory' if is_mandatory else 'a'} part of {parent}", line
            )
        members = [(1, self._features[names[line.number]]) for line in group.children]
        if low or high is not None:
            # Members imply their parent, so the upper bound holds with or without it.
            bounds = all_of(
                [implication(above, between(low, members, None)), between(None, members, high)]
            )
            listed = ", ".join(names[line.number] for line in group.children[:8])
            more = ", ..." if len(members) > 8 else ""
            self._require(bounds, f"{parent}: {group.text} of {listed}{more}", group)

    def _parsed(self, line: _Line, start: str) -> Any:
        from lark import UnexpectedInput

        operators = {match[1] for match in _ARITHMETIC.finditer(line.text)} - {None}
        if operators & {"->", "<->"}:
            raise self._source.error("UVL writes `=>` and `<=>`, not `->` and `<->`", line.number)
        if operators:
            raise self._source.error(f"`{line.text[:160]}` uses arithmetic, {_BEYOND}", line.number)
        try:
            return _parser().parse(line.text, start=start)
        except UnexpectedInput as error:
            rest = line.text[error.pos_in_stream or 0 :][:30]
            raise self._source.error(
                f"this is not a UVL {start}: `{line.text[:60]}` goes wrong at `{rest}`", line.number
            ) from None

    def _expression(self, tree: Any, line: _Line) -> Expression:
        nodes, built = [tree], {}
        for node in nodes:  # grows; parents come before their children
            nodes += node.children if node.data != "reference" else []
        for node in reversed(nodes):
            if node.data == "reference":
                built[id(node)] = self._reference(node.children[0].strip('"'), line)
            else:
                built[id(node)] = _OPERATORS[node.data](
                    *(built[id(child)] for child in node.children)
                )
        return built[id(tree)]

    def _reference(self, name: str, line: _Line) -> Expression:
        try:
            return self._draft.variable(name)
        except PortfolioError as error:
            raise self._source.error(error.message, line.number) from None


_OPERATORS: dict[str, Any] = {
    "constraint": lambda operand: operand,
    "not_": negation,
    "conjunction": lambda *operands: all_of(operands),
    "disjunction": lambda *operands: any_of(operands),
    "implication": implication,
    "equivalence": equivalence,
}


@cache
def _parser() -> Any:
    from lark import Lark

    grammar = (pkgutil.get_data("portfolio_grammars", "uvl.lark") or b"").decode()
    return Lark(grammar, start=["feature", "constraint"], parser="lalr", maybe_placeholders=False)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [UvlReader()]
