"""The server's budgets on work and caps on input, and the checks of a request's body.

The library heeds a deadline while it searches, but not while it reads a query or writes an answer.
So the size of the query is capped here, and that of the answer in `answer_size`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from portfolio.plugin import PortfolioError, loads

from .answer_size import AnswerSize

SECONDS, COMPILE_SECONDS, REQUESTS = 10.0, 120.0, 128
BODY_BYTES = 2 * 2**20
MOST_ITEMS = {"limits": 100, "prefer": 1_000, "owa": 200, "measure": 20, "measures": 20}
_NESTING, _DIGITS, _FORMULA_CHARACTERS = 8, 100, 50_000
_TOO_LARGE = 10**_DIGITS
_NUMERAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_LONE_NUMERAL = re.compile(rf"\s*[-+−]?(?>{_NUMERAL})\s*")
_WORDS = re.compile(rf'"(?>(?:[^"\\]|\\.)*)"?|({_NUMERAL})|[\w.]+')
"""Finds the numerals in a text. Names are matched too, so that digits in them are passed over."""


@dataclass(frozen=True)
class Query:
    members: dict[str, object]
    """The query for `portfolio.answer`, without its time limit."""
    seconds: float
    compact: bool
    may_compile: bool


@dataclass(frozen=True)
class Budgets:
    seconds: float
    size: AnswerSize
    literals: frozenset[str]
    """The spellings of the variables. They need no parsing, so the cap on formulas skips them."""

    def query(self, question: str, body: bytes) -> Query:
        members = loads(body, "the body")
        if not isinstance(members, dict):
            raise PortfolioError('the body must be a JSON object, such as {"assume": ["A"]}')
        if members.setdefault("ask", question) != question:
            raise PortfolioError(f"`ask` must be `{question}` on this route, or be left out")
        compact = members.pop("compact", False)
        if not isinstance(compact, bool):
            raise PortfolioError("`compact` must be true or false")
        seconds = self._seconds(members.pop("time_limit", None))
        self._check_reading(members)
        self.size.check_query(members, compact)
        may_compile = question == "count" and self._limits_a_formula(members.get("limits"))
        return Query(members, seconds, compact, may_compile)

    def most_items(self, question: str) -> dict[str, int]:
        """A configurator may wish for any number of defaults, and ask for any number of figures."""
        if question in ("product", "figures"):
            return MOST_ITEMS | dict.fromkeys(("prefer", "picks"), 1_000 + len(self.literals))
        return MOST_ITEMS

    def _seconds(self, wanted: object) -> float:
        if wanted is None:
            return self.seconds
        if isinstance(wanted, bool) or not isinstance(wanted, int | Decimal) or wanted < 0:
            raise PortfolioError("`time_limit` must be a number of seconds, 0 or more")
        return self.seconds if wanted > self.seconds else float(wanted)

    def _check_reading(self, members: dict[str, object]) -> None:
        for key, most in self.most_items(str(members["ask"])).items():
            if isinstance(items := members.get(key), list) and len(items) > most:
                raise PortfolioError(f"`{key}` has more items than the server's cap of {most:,}")
        characters = 0
        # An `id` is only repeated, and one such as `3e555` must not be taken for a huge number.
        for leaf in _leaves({key: value for key, value in members.items() if key != "id"}):
            if not isinstance(leaf, str):
                _check_digits(leaf)
            elif not self._is_literal(leaf):
                characters += 0 if _LONE_NUMERAL.fullmatch(leaf) else len(leaf)
                if max(characters, len(leaf)) > _FORMULA_CHARACTERS:
                    raise PortfolioError(
                        "the formulas and unknown names are longer in all than the server's cap "
                        f"of {_FORMULA_CHARACTERS:,} characters"
                    )
                for numeral in filter(None, _WORDS.findall(leaf)):
                    _check_digits(_number(numeral))

    def _is_literal(self, text: str) -> bool:
        return text.removeprefix("!") in self.literals

    def _limits_a_formula(self, limits: object) -> bool:
        bases = [
            limit["weights"]
            for limit in (limits if isinstance(limits, list) else [limits])
            if isinstance(limit, dict) and isinstance(limit.get("weights"), dict | list)
        ]
        return any(isinstance(leaf, str) and not self._is_literal(leaf) for leaf in _leaves(bases))


def _leaves(value: object) -> Iterator[object]:
    """The keys, texts and numbers in a JSON value, breadth first. Deep nesting is refused."""
    level = [value]
    for _ in range(_NESTING):
        below: list[object] = []
        for item in level:
            if isinstance(item, dict):
                below += (*item, *item.values())
            elif isinstance(item, list):
                below += item
            else:
                yield item
        level = below
    if level:
        raise PortfolioError(f"the body is nested more deeply than the cap of {_NESTING} levels")


def _number(numeral: str) -> Decimal:
    try:
        return Decimal(numeral.replace("−", "-"))
    except InvalidOperation:  # its exponent is too long for a Decimal
        return Decimal(_TOO_LARGE)


def _check_digits(number: object) -> None:
    if not isinstance(number, int | Decimal):
        return
    places = -int(number.as_tuple().exponent) if isinstance(number, Decimal) else 0
    if places > _DIGITS or not -_TOO_LARGE < number < _TOO_LARGE:
        raise PortfolioError(
            f"a number has more digits than the server's cap of {_DIGITS} on each side of the point"
        )
