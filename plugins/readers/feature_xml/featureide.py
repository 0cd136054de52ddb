"""FeatureIDE's XML, with the meaning that its `XmlFeatureModelFormat` gives it."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from portfolio.plugin import (
    Draft,
    Expression,
    Feature,
    Place,
    PortfolioError,
    Source,
    all_of,
    any_of,
    between,
    equivalence,
    exact,
    implication,
    negation,
)

from .document import Element, count_within
from .model import Node, add_tree

_GROUPS = {"and": None, "feature": None, "or": (1, None), "alt": (1, 1)}
_FEATURE = re.compile(rf"<(?:{'|'.join(_GROUPS)})\s")
_FLAGS = ("mandatory", "abstract", "hidden")
# These serve the editor, and say nothing of which products there are.
_EDITORS_SECTIONS = ("properties", "calculations", "comments", "featureOrder")
_REMARKS = ("description", "graphics", "property", "tags")
_LONGEST_TEXT = 400


class _Operator(NamedTuple):
    operands: int | None
    build: Callable[..., Expression]
    separator: str
    form: str = "({})"


_OPERATORS = {
    "not": _Operator(1, negation, "", "!{}"),
    "imp": _Operator(2, implication, " => "),
    "eq": _Operator(2, equivalence, " <=> "),
    "conj": _Operator(None, lambda *operands: all_of(operands), " & "),
    "disj": _Operator(None, lambda *operands: any_of(operands), " | "),
    "atmost1": _Operator(
        None, lambda *operands: between(None, [(1, o) for o in operands], 1), ", ", "atmost(1, {})"
    ),
}


def count_featureide(text: str) -> int:
    return count_within(text, "struct", _FEATURE)


def read_featureide(root: Element, source: Source, draft: Draft) -> None:
    tops: list[Element] = []
    rules: list[Element] = []
    for section in root.elements(source):
        if section.tag in ("struct", "constraints"):
            (tops if section.tag == "struct" else rules).extend(_meaningful(section, source))
        elif section.tag not in _EDITORS_SECTIONS:
            raise source.error(f"<{section.tag}> is no section of a FeatureIDE model", section.line)
    if len(tops) != 1:
        raise source.error(
            f"a model has exactly one root feature in its <struct>, and this has {len(tops)}",
            (tops[1] if tops else root).line,
        )
    features = list(_features(tops[0], source))
    add_tree([node for node, _ in features], source, draft)
    _add_attributes(features, source, draft)
    for rule in rules:
        _add_rule(rule, source, draft)


def _meaningful(element: Element, source: Source) -> list[Element]:
    return [child for child in element.elements(source) if child.tag not in _REMARKS]


def _features(top: Element, source: Source) -> Iterator[tuple[Node, Element]]:
    pending: list[tuple[Element, str | None, tuple[int, int | None] | None, int]]
    pending = [(top, None, None, top.line)]
    while pending:
        element, parent, bounds, group_line = pending.pop()
        name = _name(element, source)
        mandatory, abstract, hidden = (_flag(element, flag, source) for flag in _FLAGS)
        # In a group `mandatory` means nothing, and older versions wrote it on every member.
        mandatory = parent is None or (mandatory and not bounds)
        feature = Feature(name, parent, 0 if bounds else None, bounds, mandatory, abstract, hidden)
        yield Node(feature, element.line, group_line), element
        children = [child for child in _meaningful(element, source) if child.tag != "attribute"]
        bounds = _GROUPS[element.tag]
        if bounds and len(children) == 1:
            _review_lone_member(element, children[0], source)
        pending += [(child, name, bounds, element.line) for child in reversed(children)]


def _review_lone_member(group: Element, member: Element, source: Source) -> None:
    if not _flag(member, "mandatory", source):
        source.warn(
            f"`{_name(member, source)}` is alone in its <{group.tag}>, so it is required; "
            'some versions of FeatureIDE read it as optional unless it has mandatory="true"',
            member.line,
        )


def _name(element: Element, source: Source) -> str:
    if element.tag not in _GROUPS:
        raise source.error(
            f"expected <feature>, <and>, <or> or <alt>, found <{element.tag}>", element.line
        )
    if not (name := element.attributes.get("name", "").strip()):
        raise source.error(f"the <{element.tag}> has no name", element.line)
    for key in sorted(element.attributes.keys() - {"name", "coordinates", *_FLAGS}):
        source.warn(f"`{key}` means nothing on the feature `{name}`, and is ignored", element.line)
    return name


def _flag(element: Element, key: str, source: Source) -> bool:
    value = element.attributes.get(key, "false")
    if value not in ("true", "false"):
        raise source.error(f"`{key}` is `true` or `false`, not `{value[:60]}`", element.line)
    return value == "true"


def _add_attributes(features: list[tuple[Node, Element]], source: Source, draft: Draft) -> None:
    """`recursive` hands an attribute's type and unit down to the features below, but no value."""
    declared: dict[str | None, dict[str, dict[str, str]]] = {None: {}}
    for (feature, *_), element in features:
        inherited = declared[feature.parent]
        for child in (child for child in element.children if child.tag == "attribute"):
            if not (name := child.leaf(source).attributes.get("name")):
                raise source.error("the <attribute> has no name", child.line)
            given = inherited.get(name, {}) | child.attributes
            if given.get("recursive") == "true":
                handed_down = {key: given.get(key, "") for key in ("type", "unit")}
                inherited = inherited | {name: handed_down}
            if "type" not in child.attributes and not _is_number(given.get("value", "")):
                given.pop("type", None)  # a value such as `n/a` stays text
            _set_attribute(draft.variable(feature.name), given, source.place(child.line), draft)
        declared[feature.name] = inherited


def _is_number(text: str) -> bool:
    try:
        exact(text.strip())
    except PortfolioError:
        return False
    return True


def _set_attribute(variable: int, given: dict[str, str], place: Place, draft: Draft) -> None:
    if text := given.get("value", "").strip():
        is_number = given.get("type", "").lower() in ("long", "double")
        value = exact(text, place, "attribute") if is_number else text
        draft.set_attribute(variable, given["name"], value, place, given.get("unit") or None)


def _add_rule(rule: Element, source: Source, draft: Draft) -> None:
    if rule.tag != "rule":
        raise source.error(f"expected <rule>, found <{rule.tag}>", rule.line)
    elements = _meaningful(rule, source)
    if len(elements) != 1:
        raise source.error(f"a <rule> holds one formula, and this has {len(elements)}", rule.line)
    for element in elements:  # grows; parents come before their children
        elements += [] if element.tag == "var" else element.elements(source)
    built: dict[Element, tuple[Expression, str]] = {}
    for element in reversed(elements):
        if element.tag == "var":
            built[element] = _variable(element.leaf(source), source, draft)
        else:
            built[element] = _applied(element, list(map(built.pop, element.children)), source)
    condition, text = built[elements[0]]
    draft.require(condition, text[1:-1] if text[0] == "(" else text, source.place(rule.line))


def _variable(element: Element, source: Source, draft: Draft) -> tuple[Expression, str]:
    name = element.text
    try:
        return draft.variable(name), name if name.isidentifier() else f'"{name}"'
    except PortfolioError as error:
        raise source.error(error.message, element.line) from None


def _applied(
    element: Element, operands: list[tuple[Expression, str]], source: Source
) -> tuple[Expression, str]:
    operator = _OPERATORS.get(element.tag)
    if operator is None:
        known = ", ".join(("var", *_OPERATORS))
        raise source.error(f"<{element.tag}> is none of the operators {known}", element.line)
    if len(operands) != (operator.operands or len(operands) or 1):
        wanted = operator.operands or "1 or more"
        raise source.error(
            f"the operands of <{element.tag}> must be {wanted}, not {len(operands)}", element.line
        )
    text = operator.separator.join(text for _, text in operands)
    text = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
    return operator.build(*(operand for operand, _ in operands)), operator.form.format(text)
