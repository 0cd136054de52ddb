"""A conflict, held against enumeration. A fault is an AssertionError."""

import re
from collections.abc import Sequence
from typing import Any

from benchmarks.arithmetic.expressions import opposite
from benchmarks.arithmetic.reference import Asked, Catalogue, Condition, Rule, keeping
from benchmarks.crossing.questions import expect

Json = dict[str, Any]
_DECLARATION = re.compile(r"(?:choice|number) (\w+):")


def check_conflict(conflict: Json, catalogue: Catalogue, asked: Asked) -> None:
    """It has no product, has one without any of its members, and tells the nearest bounds."""
    said, products = f"`{conflict['message']}`", catalogue.products
    members = _members(conflict, catalogue, asked)
    expect(f"whether {said} is minimal", conflict["minimal"], True)
    expect(f"the number of products of {said}", len(keeping(members, products)), 0)
    for member in members:
        rest = [other for other in members if other is not member]
        expect(f"whether {said} needs {member.text}", bool(keeping(rest, products)), True)
    _check_nearest(conflict, members, catalogue, asked)
    if not conflict.get("limits"):
        _check_rules(conflict, members, catalogue)


def _members(conflict: Json, catalogue: Catalogue, asked: Asked) -> list[Condition]:
    """A test of a choice may come back as the literals that it stands for."""
    literals = [*catalogue.variables, *map(opposite, catalogue.variables)]
    known: list[Condition] = [*literals, *asked.assume]
    assumed = {condition.text: condition for condition in known}
    limits = {limit.text: limit for limit in asked.limits}
    return [
        *(assumed[text] for text in conflict["assumptions"]),
        *(limits[limit["text"]] for limit in conflict.get("limits", ())),
    ]


def _check_nearest(
    conflict: Json, members: Sequence[Condition], catalogue: Catalogue, asked: Asked
) -> None:
    """The nearest bound suits the whole request if any does, and else the conflict."""
    limits = {limit.text: limit for limit in asked.limits}
    for reported in conflict.get("limits", ()):
        limit = limits[reported["text"]]
        if limit.relation == "=" or len(limits) < len(asked.limits):
            continue
        conditions: list[Condition] = [*asked.assume, *asked.limits]
        whole, part = (
            keeping([other for other in among if other is not limit], catalogue.products)
            for among in (conditions, members)
        )
        nearest = (min if "<" in limit.relation else max)(map(limit.amount, whole or part))
        expect(f"the nearest bound for {limit.text}", reported["nearest"], nearest)


def _check_rules(conflict: Json, members: Sequence[Condition], catalogue: Catalogue) -> None:
    """The rules that it names are enough, have their messages, and are all needed."""
    said, by_text = f"`{conflict['message']}`", {r.formula.text: r for r in catalogue.rules}
    rules: list[Rule] = []
    declared, tables = set(), []
    for line in conflict["constraints"]:
        if rule := by_text.get(line["text"]):
            expect(f"the message of `{line['text']}`", line.get("message"), rule.message)
            rules.append(rule)
        elif declaration := _DECLARATION.match(line["text"]):
            declared.add(declaration[1])
        else:
            is_table = any(table.kind in line["text"] for table in catalogue.tables)
            expect(f"whether `{line['text']}` is a table", is_table, True)
            tables = catalogue.tables
    left = keeping(members, catalogue.obeying(rules, tables))
    expect(f"the number of products under the rules of {said}", len(left), 0)
    # A rule may stand in for a range or a choice, so it is only surely idle beside them all.
    ranges = {name for name, steps in catalogue.numbers.items() if steps.size.bit_count() > 1}
    for rule in rules if declared >= {*ranges, *catalogue.choices} else ():
        left = keeping(members, catalogue.obeying([r for r in rules if r is not rule], tables))
        expect(f"whether {said} needs `{rule.formula.text}`", bool(left), True)
