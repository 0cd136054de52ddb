"""Chains such as `((((a | b) | c) | d) | e)`, in which a program has bracketed each operator.

Most of those brackets change nothing. So many opening ones are taken as one terminal, and so is
the stretch that closes them, which is then one run of literals.
"""

import re
from collections.abc import Mapping

_HEAD = re.compile(r'(\(++)[^()"#;\n]*+\) *+')
_KEPT = 3
"""The first brackets stay apart, since one may begin a list or be a mistake."""


class Chains:
    def __init__(self, terminals: Mapping[str, str]) -> None:
        runs = terminals["AND_RUN"], terminals["OR_RUN"]
        self._links = re.compile("|".join(rf"(?>(?:(?>{run})\) *+)+)" for run in runs))

    def long_terminals(self, text: str, start: int, room: int) -> dict[int, int]:
        """The start and end of both, if a chain starts here and is less than `room` deep."""
        head = _HEAD.match(text, start)
        links = head and self._links.match(text, head.end())
        if not head or not links or not _KEPT + 1 < len(head[1]) < room:
            return {}
        closed = links[0].split(")")[:-1][: len(head[1]) - _KEPT]
        innermost = head.end(1) - 1
        return {
            innermost - len(closed): innermost,
            links.start(): links.start() + len(")".join(closed)),
        }
