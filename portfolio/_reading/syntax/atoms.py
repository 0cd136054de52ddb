"""Atoms on a declared choice: `engine = diesel`, `beds >= 2`, `roof in {pop_top, high}`.

They are cut out before the grammar sees them, so that no word is reserved, and a value such as
`4x4` or `-5` is one piece.
"""

import re

from portfolio._logic.expression import Expression, all_of
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.names import unquoted

_QUOTED = r'"(?>(?:[^"\\\n]|\\.)*)"'
_VALUE = rf"{_QUOTED}|[-+−]?(?:[0-9.]+[eE][-+][0-9]+|(?>(?:[\w.]|[^ -~¬∧∨−≤≥≠\s])+))"
_RELATION = r"[<>=!]=|=\u0338|[<>=≤≥≠]"
_GAP = r"(?>(?:\s|#[^\n]*+)*)"
_VALUES = rf"(?:{_VALUE}){_GAP}(?>(?:,{_GAP}(?:{_VALUE}){_GAP})*)(?:,{_GAP})?"

PREDICATE = re.compile(
    rf"[^\S\n]*+(?:(?P<relation>{_RELATION}){_GAP}(?P<value>{_VALUE})"
    rf"|in{_GAP}\{{{_GAP}(?P<values>{_VALUES})\}})"
)
"""What follows the name of the choice."""


def condition(choice: Choice, predicate: re.Match[str]) -> Expression:
    """The atom as a literal, or else as "none of the other values".

    That form is a conjunction of literals, so it can be an assumption too.
    """
    relation = predicate["relation"]
    if relation is None:
        words = re.findall(rf"{_GAP}({_VALUE}){_GAP},?", predicate["values"])
        kept = {choice.variable(unquoted(word)) for word in words}
    elif relation[0] in "<>≤≥":
        kept = choice.compared(relation, unquoted(predicate["value"]))
    else:
        variable = choice.variable(unquoted(predicate["value"]))
        return variable if relation in ("=", "==") else -variable
    if len(kept) == 1:
        return kept.pop()
    return all_of(-variable for variable in choice.variables if variable not in kept)
