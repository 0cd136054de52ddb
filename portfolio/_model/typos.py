"""Where any new name is a free variable, a mistyped one is no error. So it gets a warning."""

import re
from collections.abc import Iterator

from portfolio._base.errors import excerpt, suggestion
from portfolio._logic.formula import variables_of
from portfolio._model.draft import Draft

_MOST_EXAMINED = 20
_ALIKE = 0.8
_SUM = re.compile(r"(sub)?total|sum", re.IGNORECASE)


def stray_criteria(draft: Draft, inherited: int) -> Iterator[str]:
    """Words on names that only criteria have. The first `inherited` are the constraint's."""
    vocabulary = draft.vocabulary
    if vocabulary.closed:
        return
    for name in ("True", "TRUE", "False", "FALSE"):
        if vocabulary.numbers.get(name, 0) > inherited:
            yield f"`{name}` is read as a variable; the constant is `{name.lower()}`"
    priced = variables_of(draft.formulas)
    if not priced:
        return
    constrained = variables_of(rule.formula for rule in draft.rules)
    constrained.update(range(1, max(inherited, vocabulary.numbered) + 1))
    unpriced = [vocabulary.names[variable - 1] for variable in sorted(constrained - priced)]
    strays = [vocabulary.names[variable - 1] for variable in sorted(priced - constrained)]
    if strays and constrained and priced.isdisjoint(constrained):
        yield (
            f"no criterion has a variable of the constraint; the first is on {excerpt(strays[0])}."
            + suggestion(strays[0], unpriced)
        )
        return
    for name in filter(_SUM.fullmatch, strays):
        yield f"{excerpt(name)} is read as a free variable; remove the row if it is a total"
    for name in strays[:_MOST_EXAMINED]:
        others = (other for other in unpriced if _stem(other) != _stem(name))  # x1 is not x2
        if hint := suggestion(name, others, _ALIKE):
            yield f"{excerpt(name)} occurs in a criterion, but not in the constraint.{hint}"


def stray_assumptions(draft: Draft, known: int) -> Iterator[str]:
    """Words on the variables after the first `known`, which only assumptions have brought in."""
    names = draft.vocabulary.names
    for name in names[known:][:_MOST_EXAMINED]:
        hint = suggestion(name, names[:known])
        yield f"the assumed variable {excerpt(name)} occurs nowhere else in the problem.{hint}"


def _stem(name: str) -> str:
    return re.sub(r"[0-9]+", "", name)
