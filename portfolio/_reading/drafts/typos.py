"""Warnings of likely typos.

Unless the variables are fixed, any new name is a new variable. So a mistyped name raises no error.
A *stray* is a name that a criterion or an assumption has, and the constraint lacks.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import chain

from portfolio._base.errors import NOWHERE, Place, excerpt, suggestion
from portfolio._logic.formula import variables_of
from portfolio._problem.origins import Slip
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.near_names import NearNames

_MOST_EXAMINED = 20
"""Only the first twenty strays are compared with the known names, since comparing is slow."""
_MOST_EXPLAINED = 5
"""The first five findings are explained, each in a warning of its own."""
_MOST_NAMED = 100
"""A hundred more findings are named in one last warning. Any others are only counted."""
_MOST_USES_OF_A_TYPO = 2
"""A name in more rules than this is taken as meant, so a typo repeated in three rules may pass.

It is still caught if it differs from another name only in case, spaces or `_`, or if it is close
to a name that is declared or has a weight.
"""
ALIKE = 0.8
"""How similar a known name must be to a stray to be suggested, from 0 to 1."""
_SUM = re.compile(r"(sub)?total|sum", re.IGNORECASE)


def warnings_for(
    findings: Mapping[str, Place], explain: Callable[[str], str], likewise: str
) -> Iterator[str]:
    """A warning on each of the first few names, and one that lists the others."""
    names = list(findings)
    for name in names[:_MOST_EXPLAINED]:
        yield f"{_line_of(findings[name])}: {explain(name)}"
    if rest := names[_MOST_EXPLAINED:]:
        listed = ", ".join(map(excerpt, rest[:_MOST_NAMED]))
        more = f", and {len(rest) - _MOST_NAMED:,} more" if len(rest) > _MOST_NAMED else ""
        yield f"{_line_of(findings[rest[0]])} and on: {likewise}: {listed}{more}"


def stray_criteria(draft: Draft, inherited: int) -> Iterator[str]:
    """Warnings of names that only criteria have.

    The first `inherited` variables come from a parent problem, and count as the constraint's.
    """
    vocabulary = draft.vocabulary
    if vocabulary.closed:
        return
    for name in ("True", "TRUE", "False", "FALSE"):
        if vocabulary.by_name.get(name, 0) > inherited:
            yield f"`{name}` is read as a variable; the constant is `{name.lower()}`"
    if not draft.formulas and not draft.measured:
        return
    constrained = variables_of(rule.formula for rule in (*draft.rules, *draft.big_rules))
    constrained.update(range(1, max(inherited, vocabulary.numbered) + 1), vocabulary.hidden)
    seen: set[int] = set()
    for formulas in (draft.formulas, *draft.measured):
        priced = variables_of(formulas)
        yield from _strays(draft, priced, constrained, seen)
        seen |= priced


def _strays(draft: Draft, priced: set[int], constrained: set[int], seen: set[int]) -> Iterator[str]:
    """Warnings of the strays in one base. The variables `seen` in earlier bases are skipped."""
    names, new = draft.vocabulary.names, priced - seen
    unpriced = [
        names[variable - 1] for variable in sorted(constrained - priced - draft.vocabulary.hidden)
    ]
    unpriced += draft.vocabulary.numbers
    strays = [names[variable - 1] for variable in sorted(new - constrained)]
    rows = {names[v - 1]: at for v, at in draft.priced_strays.items() if v in new}
    slips = {name: _as_a_slip(name, unpriced) for name in strays[:_MOST_EXAMINED]}
    draft.origins.slips += (
        Slip(n, cause, rows.get(n, NOWHERE)) for n, cause in slips.items() if cause
    )
    if strays and constrained and priced.isdisjoint(constrained):
        yield (
            f"no criterion has a variable of the constraint; the first is on {excerpt(strays[0])}."
            + suggestion(strays[0], unpriced)
        )
        strays = []
    for name in filter(_SUM.fullmatch, strays):
        rows.pop(name, None)
        yield f"{excerpt(name)} is read as a free variable; remove the row if it is a total"
    yield from warnings_for(
        rows,
        lambda name: (
            f"{excerpt(name)} is no variable of the constraint, so it is free."
            + suggestion(name, unpriced)
        ),
        "these are no variables of the constraint either",
    )
    for name in [name for name in strays if name not in rows][:_MOST_EXAMINED]:
        if cause := slips[name] if name in slips else _as_a_slip(name, unpriced):
            yield cause


def _as_a_slip(stray: str, unpriced: list[str]) -> str | None:
    others = (other for other in unpriced if stem(other) != stem(stray))  # x1 is not x2
    hint = suggestion(stray, others, ALIKE)
    return (
        f"{excerpt(stray)} occurs in a criterion, but not in the constraint.{hint}"
        if hint
        else None
    )


def typos_in_rules(draft: Draft) -> Iterator[str]:
    """Warnings of names that only rules have, and that look like a typo for another name.

    That other name must be declared, have a weight, or occur in at least as many rules.
    """
    vocabulary, rules = draft.vocabulary, (*draft.rules, *draft.big_rules)
    if vocabulary.closed or not rules:
        return
    counts = Counter(chain.from_iterable(rule.formula.variables for rule in rules))
    uses = Counter(
        {
            name: counts[at]
            for at, name in enumerate(vocabulary.names, 1)
            if at not in vocabulary.hidden
        }
    )
    vouched = _vouched_for(draft)
    # If no rule has a name with a weight, suspect the weights. `stray_criteria` warns of those.
    meant = _likely_meant(uses, vouched if any(map(uses.get, vouched)) else set())
    typos = {vocabulary.by_name[n]: n for n in meant if not _is_warned(n, meant[n], draft.warnings)}
    places: dict[str, Place] = {}
    for rule in rules if typos else ():
        for variable in sorted(typos.keys() & rule.formula.variables):
            places.setdefault(typos[variable], rule.place)

    def explain(name: str) -> str:
        hint = f"Did you mean {excerpt(meant[name])}?"
        return f"{excerpt(name)} is read as a variable of its own. {hint}"

    draft.origins.slips += (Slip(name, explain(name), place) for name, place in places.items())
    yield from warnings_for(places, explain, "these look like slips for other names too")


def _likely_meant(uses: Counter[str], vouched: set[str]) -> dict[str, str]:
    """Map each likely typo to the name that was meant. `uses` counts the rules with each name."""
    near = NearNames(list(dict.fromkeys([*uses, *sorted(vouched)])))
    meant: dict[str, str] = {}
    for name, count in reversed(uses.items()):  # of two names with equal uses, the later is blamed
        if name in vouched or not count:
            continue
        others = near.respelled(name) if len(name) > 1 or count == 1 else []
        is_rare = count <= _MOST_USES_OF_A_TYPO
        if is_rare or vouched:
            strictly = near.mistyped(name, is_strict=True)
            others += [other for other in strictly if is_rare or other in vouched]
        if count == 1:
            loosely = near.mistyped(name, is_strict=False)
            others += [other for other in loosely if other in vouched or uses[other] > 1]
        for other in others:
            if other in vouched or (uses[other] >= count and other not in meant):
                meant.setdefault(name, other)
    return meant


def _vouched_for(draft: Draft) -> set[str]:
    """The names that are declared, or that have a weight."""
    vocabulary = draft.vocabulary
    variables = variables_of(chain(draft.formulas, *draft.measured))
    variables.update(vocabulary.of_choices, range(1, vocabulary.numbered + 1))
    names = (vocabulary.names[variable - 1] for variable in variables - vocabulary.hidden)
    return {*vocabulary.choices, *vocabulary.numbers, *names}


def _is_warned(name: str, other: str, warnings: list[str]) -> bool:
    return any(excerpt(name) in words and excerpt(other) in words for words in warnings)


def stray_assumptions(draft: Draft, known: int, how: str) -> Iterator[str]:
    """Warnings of the variables after the first `known`, which only assumptions or wishes have."""
    names = draft.vocabulary.names
    for name in names[known:][:_MOST_EXAMINED]:
        hint = suggestion(name, names[:known])
        cause = f"the {how} variable {excerpt(name)} occurs nowhere else in the problem.{hint}"
        draft.origins.slips += [Slip(name, cause, NOWHERE)] if hint else []
        yield cause


def _line_of(place: Place) -> Place:
    return Place(place.file, place.line, key=None if place.line else place.key)


def stem(name: str) -> str:
    return re.sub(r"[0-9]+", "", name)
