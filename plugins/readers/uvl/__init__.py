"""Reads UVL feature models: the Boolean level, with group cardinalities.

Whatever lies beyond that level is refused by name and line, never dropped.
"""

from __future__ import annotations

import pkgutil
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from portfolio.plugin import (
    Draft,
    Expression,
    Feature,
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

from .outline import CARDINALITY, GROUPS, QUOTED, Line, count_features, sections

if TYPE_CHECKING:
    from lark import Lark, ParseTree, Token

_ARITHMETIC = re.compile(rf"{QUOTED}|<=>|=>|(<?->|[<>]=?|[=!]=)")
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_LEVEL = re.compile(r"(?:Boolean|Arithmetic|Type)(?: *\. *(?:\*|[\w-]+))?", re.IGNORECASE)
_DESCRIPTIONS = {"type", "unit", "recursive", "configurable"}  # what FeatureIDE puts by a value
_BEYOND = "which is beyond the Boolean level of UVL"


class UvlReader(Reader):
    name = "uvl"
    summary = "UVL feature models, at the Boolean level"
    suffixes = (".uvl",)

    def read(self, source: Source, draft: Draft) -> None:
        draft.expect_variables(count_features(source.text), source.place())
        model = _FeatureModel(source, draft)
        for section in sections(source):
            keyword = re.split(r'[\s"]', section.text)[0]
            if keyword not in _SECTIONS or (keyword != "namespace" and section.text != keyword):
                expected = ", ".join(_SECTIONS)
                raise source.error(f"expected one of {expected}, or indentation", section.number)
            if keyword == "imports" and section.children:
                first = section.children[0]
                raise source.error(
                    f"the import `{first.text}` is not supported; merge the models", first.number
                )
            if keyword in ("namespace", "include"):
                _check_preamble(source, section)
            if keyword == "features":
                model.add_tree(section)
            if keyword == "constraints":
                model.add_constraints(section)
        model.finish()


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


class _FeatureModel:
    def __init__(self, source: Source, draft: Draft) -> None:
        self._source, self._draft = source, draft
        self._features: dict[str, int] = {}
        self._flags: dict[str, set[str]] = {}
        self._constraints: list[tuple[ParseTree, Line]] = []

    def add_tree(self, section: Line) -> None:
        if not section.children:
            raise self._source.error("there is no root feature below this", section.number)
        for second in section.children[0 if self._features else 1 :]:
            raise self._source.error(
                f"a model has exactly one root feature, and `{second.text[:60]}` is a second; "
                "check its indentation",
                second.number,
            )
        names: dict[int, str] = {}
        groups: list[tuple[Line, Line]] = []
        root = section.children[0]
        pending = [root]
        while pending:
            feature = pending.pop()
            names[feature.number] = self._declare(feature)
            groups += [(feature, group) for group in feature.children]
            pending += [child for group in feature.children for child in group.children][::-1]
        self._require(self._features[names[root.number]], f"{names[root.number]} is the root", root)
        for parent, group in groups:
            self._add_group(group, names[parent.number], names)
        self._draft.set_tree(self._described(root, groups, names))

    def _described(
        self, root: Line, groups: list[tuple[Line, Line]], names: dict[int, str]
    ) -> Iterator[Feature]:
        links = {root.number: Feature(names[root.number], mandatory=True)}
        counted: Counter[int] = Counter()
        for parent, group in groups:
            stands_alone = group.text in ("mandatory", "optional")
            for line in group.children:
                links[line.number] = Feature(
                    names[line.number],
                    names[parent.number],
                    None if stands_alone else counted[parent.number],
                    None if stands_alone else self._bounds(group),
                    mandatory=group.text == "mandatory",
                )
            counted[parent.number] += not stands_alone
        for number, name in names.items():
            flags = self._flags.get(name, ())
            yield replace(links[number], abstract="abstract" in flags, hidden="hidden" in flags)

    def add_constraints(self, section: Line) -> None:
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

    def _require(self, condition: Expression, text: str, line: Line) -> None:
        self._draft.require(condition, text, self._source.place(line.number))

    def _declare(self, line: Line) -> str:
        if line.is_group:
            raise self._source.error(
                f"expected a feature, found the group `{line.text}`", line.number
            )
        feature = self._parsed(line, "feature")
        words = _tokens(feature)
        *kinds, name = [word.strip('"') for word in words if word.type != "CARDINALITY"]
        fault = None
        if kinds in (["Integer"], ["Real"], ["String"]):
            fault = f"the feature `{name}` has the type {kinds[0]}, {_BEYOND}"
        elif kinds not in ([], ["Boolean"]):
            fault = f'a name with spaces needs quotes: "{" ".join([*kinds, name])}"'
        elif any(word.type == "CARDINALITY" for word in words):
            fault = f"the feature `{name}` has a feature cardinality, {_BEYOND}"
        elif name in self._features:
            fault = f"the feature `{name}` is declared twice"
        if fault:
            raise self._source.error(fault, line.number)
        variable = self._features[name] = self._draft.variable(name)
        for attributes in _branches(feature):
            self._collect_constraints(attributes, line)
            for key, value in _entries(attributes):
                self._set_attribute(variable, key, value, line)
                if value is None or _text_of(value, "text") == "true":
                    self._flags.setdefault(name, set()).add(key)
        return str(name)

    def _collect_constraints(self, attributes: ParseTree, line: Line) -> None:
        """Collect the constraints among a feature's attributes, however deeply they are nested."""
        nodes = [attributes]
        for node in nodes:  # grows
            if node.data == "constraints":
                self._constraints += [(tree, line) for tree in _branches(node)]
            elif node.data == "attribute":
                self._check_key(_tokens(node)[0], line)
                nodes += _branches(node)
            elif node.data in ("attributes", "vector"):
                nodes += _branches(node)

    def _check_key(self, key: str, line: Line) -> None:
        forms = "write `constraint A => B` or `constraints [A => B, C]`"
        if key in ("constraint", "constraints"):
            raise self._source.error(f"the attribute `{key}` is malformed; {forms}", line.number)
        if key.strip('"').lower() in ("constraint", "constraints"):
            self._source.warn(f"`{key}` is read as a plain attribute; else {forms}", line.number)

    def _set_attribute(self, variable: int, key: str, value: ParseTree | None, line: Line) -> None:
        """FeatureIDE writes `price {value 4, unit 'EUR'}`, and a `type` where no value is set."""
        place, values, unit = self._source.place(line.number), [value], None
        if value is not None and value.data == "attributes":
            entries = list(_entries(value))
            fields = dict(entries)
            if "type" in fields and fields.keys() <= _DESCRIPTIONS:
                return
            values = [given for name, given in entries if name == "value"] or [None]
            unit = _text_of(fields.get("unit"), "text")
        for given in values:
            numeral = _text_of(given, "number")
            number = None if numeral is None else exact(numeral, place, "attribute")
            self._draft.set_attribute(variable, key, number, place, unit and unit.strip("'\" "))

    def _bounds(self, group: Line) -> tuple[int, int | None]:
        if counted := CARDINALITY.fullmatch(group.text):
            return int(counted[1]), None if counted[2] == "*" else int(counted[2] or counted[1])
        if group.text not in GROUPS:
            expected = f"expected a group ({', '.join(GROUPS)} or [n..m])"
            raise self._source.error(f"{expected}, found `{group.text[:60]}`", group.number)
        return GROUPS[group.text]

    def _add_group(self, group: Line, parent: str, names: dict[int, str]) -> None:
        low, high = self._bounds(group)
        if not group.children:
            raise self._source.error(
                "the group has no feature. Is the file truncated?", group.number
            )
        above = self._features[parent]
        is_mandatory = group.text == "mandatory"
        link, part = (equivalence, "a mandatory") if is_mandatory else (implication, "a")
        for line in group.children:
            name = names[line.number]
            condition = link(self._features[name], above)
            self._require(condition, f"{name} is {part} part of {parent}", line)
        members = [(1, self._features[names[line.number]]) for line in group.children]
        if low or high is not None:
            # Members imply their parent, so the upper bound holds with or without it.
            enough = implication(above, between(low, members, None))
            bounds = all_of([enough, between(None, members, high)])
            listed = ", ".join(names[line.number] for line in group.children[:8])
            more = ", ..." if len(members) > 8 else ""
            self._require(bounds, f"{parent}: {group.text} of {listed}{more}", group)

    def _parsed(self, line: Line, start: str) -> ParseTree:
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

    def _expression(self, tree: ParseTree, line: Line) -> Expression:
        nodes, built = [tree], {}
        for node in nodes:  # grows; parents come before their children
            nodes += _branches(node)
        for node in reversed(nodes):
            if node.data == "reference":
                built[id(node)] = self._reference(_tokens(node)[0].strip('"'), line)
            else:
                operands = (built[id(child)] for child in node.children)
                built[id(node)] = _OPERATORS[node.data](*operands)
        return built[id(tree)]

    def _reference(self, name: str, line: Line) -> Expression:
        try:
            return self._draft.variable(name)
        except PortfolioError as error:
            raise self._source.error(error.message, line.number) from None


def _tokens(tree: ParseTree) -> list[Token]:
    return [child for child in tree.children if isinstance(child, str)]


def _branches(tree: ParseTree) -> list[ParseTree]:
    return [child for child in tree.children if not isinstance(child, str)]


def _entries(attributes: ParseTree) -> Iterator[tuple[str, ParseTree | None]]:
    """The key and the value, if any, of each attribute that is no constraint."""
    for attribute in _branches(attributes):
        if attribute.data == "attribute":
            yield _tokens(attribute)[0].strip('"'), next(iter(_branches(attribute)), None)


def _text_of(value: ParseTree | None, kind: str) -> str | None:
    return str(value.children[0]) if value is not None and value.data == kind else None


_OPERATORS: dict[str, Callable[..., Expression]] = {
    "constraint": lambda *operands: operands[0],
    "not_": negation,
    "conjunction": lambda *operands: all_of(operands),
    "disjunction": lambda *operands: any_of(operands),
    "implication": implication,
    "equivalence": equivalence,
}


@cache
def _parser() -> Lark:
    from lark import Lark

    grammar = (pkgutil.get_data("portfolio_grammars", "uvl.lark") or b"").decode()
    return Lark(grammar, start=["feature", "constraint"], parser="lalr", maybe_placeholders=False)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [UvlReader()]
