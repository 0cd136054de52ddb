"""The comments that name variables and mark helpers.

`c 12 NAME` names a variable, and `c 12$ NAME` makes it a helper too. Model counters list the
variables that are no helpers, as `c p show 1 2 0` or `c ind 1 2 0`.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from portfolio._base import caps
from portfolio._base.errors import NOWHERE, Place, excerpt, printable
from portfolio._base.files.source import Source
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.drafts.draft import Draft

_NAMING = re.compile(r"^[ \t]*+c[ \t]+([0-9]{1,10})\$?[ \t]+(\S.*)", re.MULTILINE)
_HELPER = re.compile(r"^[ \t]*+c[ \t]+([0-9]{1,10})\$(?!\S)", re.MULTILINE)
_SHOWN = re.compile(r"^[ \t]*+c[ \t]+(?:p[ \t]+show(?!\S)|ind(?=[ \t]+-?[0-9]))(.*)", re.MULTILINE)
_WEIGHT = re.compile(r"^[ \t]*+c[ \t]+p[ \t]+weight(?!\S)", re.MULTILINE)
_TOTALS = re.compile(r"^[ \t]*+p[ \t]+\w+[ \t]+[0-9]+[ \t]+([0-9]{1,10})\b", re.MULTILINE)
_COUNTED = re.compile(r"(?:(?:hard|soft) )?(?:variable|var|clause|literal)(s?)\b")
_REST_OF_A_COUNT = re.compile(r"$|[,;.:](?!\S)| +(?:and|in|per|with|each|total|[0-9]+ clauses?)\b")


class Naming(NamedTuple):
    names: dict[int, str]
    helpers: frozenset[int] = frozenset()
    shown: frozenset[int] | None = None
    """If the file lists the variables that count, all others are helpers."""

    def number_variables(self, draft: Draft, count: int, place: Place = NOWHERE) -> None:
        draft.number_variables(count, self.names, place)
        draft.mark_helpers(helper for helper in self.helpers if helper <= count)
        if self.shown is not None:
            draft.mark_helpers(v for v in range(1, count + 1) if v not in self.shown)


def read_naming(source: Source, count: int | None) -> Naming:
    """The names and helpers that the comments declare.

    Prose such as `c 12 clauses` can look like a name too. So a comment in a run of consecutive
    numbers is trusted most, and one that reads like a count is trusted least.
    """
    named = [(int(number), name.strip()) for number, name in _NAMING.findall(source.text)]
    helpers = frozenset(map(int, _HELPER.findall(source.text))) - {0}
    in_run: dict[int, str] = {}
    plain: dict[int, str] = {}
    doubtful: list[tuple[int, str]] = []
    for at, (number, name) in enumerate(named):
        follows = at > 0 and named[at - 1][0] == number - 1
        leads = at + 1 < len(named) and named[at + 1][0] == number + 1
        if not number or (count is not None and number > count):
            continue
        if follows or leads:
            in_run[number] = name
        elif _COUNTED.match(name):
            doubtful.append((number, name))
        else:
            plain[number] = name
    names = plain | in_run
    if doubtful:
        totals = {count, *map(int, _TOTALS.findall(source.text))}
        is_alone = not names and all(_could_count(name) for _, name in doubtful)
        for number, name in sorted(doubtful, key=lambda entry: _could_count(entry[1])):
            if number in helpers or not (is_alone or (number in totals and _only_counts(name))):
                names.setdefault(number, name)
    if weight := _WEIGHT.search(source.text):
        source.warn("the `c p weight` lines are for counters, and are not read", _line(weight))
    return Naming(names, helpers, _shown(source, count))


def _shown(source: Source, count: int | None) -> frozenset[int] | None:
    """The variables that `c p show` and `c ind` list, if any. A malformed line only warns."""
    lists, last = [], count or caps.VARIABLES
    faulty: list[re.Match[str]] = []
    for comment in _SHOWN.finditer(source.text):
        words = comment[1].split()
        numbers = [int(w) if w.isascii() and w.isdigit() and len(w) < 11 else -1 for w in words]
        is_all_beyond = any(numbers) and not any(0 < number <= last for number in numbers)
        if -1 not in numbers and not is_all_beyond:
            lists.append(numbers)
        if not all(0 <= number <= last for number in numbers):
            faulty.append(comment)
    for comment in faulty[:1]:
        source.warn(
            f"{excerpt(comment[0].strip())} should list variables from 1 to {last}. A number "
            "beyond that is ignored, and so is a line with anything else",
            _line(comment),
        )
    return frozenset(chain.from_iterable(lists)) if lists else None


def _line(comment: re.Match[str]) -> int:
    return comment.string.count("\n", 0, comment.start()) + 1


def _only_counts(text: str) -> bool:
    """Whether the text after a number is surely a count: `clauses`, or `variables, 5 clauses`."""
    counted = _COUNTED.match(text)
    return bool(counted and _REST_OF_A_COUNT.match(text, counted.end()))


def _could_count(text: str) -> bool:
    """Whether the text after a number may be a count: `clauses follow`, not `variable speed`."""
    counted = _COUNTED.match(text)
    return bool(counted and counted[1]) or _only_counts(text)


def naming_comments(vocabulary: Vocabulary) -> Iterator[str]:
    for number, name in enumerate(vocabulary.names, 1):
        yield f"c {number}{'$' * (number in vocabulary.helpers)} {printable(name)}"
