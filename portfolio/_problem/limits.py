"""Limits as they are written, and as bounds on whole numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from portfolio._base import expect
from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt
from portfolio._base.numbers import Number, exact, numeral, whole_ends
from portfolio._logic.formula import Term
from portfolio._logic.sums import Bound, Sum
from portfolio._problem.measures import measure_named
from portfolio._problem.objective import Objective, Weight, WeightsLike
from portfolio._problem.variables.names import normalized, unquoted

_LIMIT = re.compile(
    r'\s*("(?:[^"\\]|\\.)*"|[^<>=≤≥≠!]+?)\s*(<=|>=|==|[<>=≤≥])\s*(\S.*?)\s*', re.DOTALL
)
MOST_CASES = 150
"""With more cases than this, a search under limits is quicker than solving each."""
_SPELLINGS = {"≤": "<=", "≥": ">=", "==": "="}


@dataclass(frozen=True, eq=False)
class Limit:
    """A bound on a sum. Both ends are allowed values.

    `weights` is a measure's name, or weights in any form that `Space.optimize` takes.

    >>> import portfolio
    >>> calories = portfolio.Limit({"cake": 400, "fruit": 80}, at_most=300)
    >>> portfolio.count(portfolio.Problem("cake | fruit", limits=[calories]))
    1
    """

    weights: WeightsLike | str
    at_most: Weight | None = None
    at_least: Weight | None = None

    def __post_init__(self) -> None:
        if self.at_most is None and self.at_least is None:
            raise PortfolioError("a Limit needs `at_most` or `at_least`")


class Side(NamedTuple):
    relation: str
    """One of <=, <, >=, > and =."""
    number: Number


class Wording(NamedTuple):
    """A limit as the user wrote it."""

    subject: str
    sides: tuple[Side, ...]
    place: Place = NOWHERE
    message: str | None = None
    """The message of a big rule."""
    is_assumption: bool = False
    """Whether it is an assumption such as `seats >= 10`. The subject is then its whole text."""

    def __str__(self) -> str:
        return " and ".join(f"{self.subject} {rel} {numeral(number)}" for rel, number in self.sides)


class Restriction(NamedTuple):
    """A limit on one constraint. Its sum is the user's, times ten to the power of `places`."""

    bound: Bound
    places: int
    wording: Wording
    cases: Sequence[Term] | None = None
    """For a bound on a few bits: terms of which each model that keeps it has exactly one."""

    @property
    def is_rule(self) -> bool:
        """Whether it is a big rule of the constraint, and not a limit that was asked for."""
        return not self.wording.sides and not self.wording.is_assumption


def each_limit(limits: object) -> Iterator[tuple[str | Limit, Place]]:
    """Each limit, with its place for errors. `limits` is one limit or a list of them."""
    listed = [limits] if isinstance(limits, str | Limit) else limits
    for index, limit in enumerate(expect.sequence(listed, Place(key="limits"))):
        place = Place(key=f"limits[{index}]")
        if not isinstance(limit, str | Limit):
            raise PortfolioError(
                f"expected text such as `price <= 2000`, or a Limit, not {excerpt(limit)}", place
            )
        yield limit, place


def named_limit(limit: str | Limit, measures: Mapping[str, Objective], place: Place) -> Wording:
    if isinstance(limit, str):
        return parsed_limit(limit, measures, place)
    return wording_of(limit, measure_named(str(limit.weights), measures, place), place)


def parsed_limit(text: str, measures: Mapping[str, Objective], place: Place) -> Wording:
    match = _LIMIT.fullmatch(text)
    if not match:
        raise PortfolioError(
            f"{excerpt(text)} is no limit. Write a measure, one of <=, <, >=, > and =, and a "
            "number, as in `price <= 2000`",
            place,
        )
    subject = normalized(unquoted(match[1]))
    is_arithmetic = subject not in measures and re.search(r"[*/]|\+| - ", subject)
    if is_arithmetic or match[3] in measures:
        raise PortfolioError(
            f"{excerpt(text)} is no limit, which compares one measure or number with a constant. "
            "Give any other comparison as an assumption",
            place,
        )
    name = measure_named(subject, measures, place)
    side = Side(_SPELLINGS.get(match[2], match[2]), exact(match[3], place, "bound"))
    return Wording(name, (side,), place)


def wording_of(limit: Limit, subject: str, place: Place) -> Wording:
    given = {">=": limit.at_least, "<=": limit.at_most}
    sides = (Side(r, exact(n, place, "bound")) for r, n in given.items() if n is not None)
    return Wording(subject, tuple(sides), place)


def restriction(total: Sum, places: int, wording: Wording) -> Restriction:
    lows, highs = [], []
    for relation, number in wording.sides:
        scaled = (number if type(number) is int else Fraction(number)) * 10**places
        low, high = whole_ends(relation, scaled)
        if low is not None:
            lows.append(low)
        if high is not None:
            highs.append(high)
    bound = Bound(total, max(lows, default=None), min(highs, default=None))
    return Restriction(bound, places, wording)
