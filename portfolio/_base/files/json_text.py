"""JSON with exact numbers, which the standard module neither reads nor writes by itself."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from portfolio._base.errors import PortfolioError, excerpt
from portfolio._base.numbers import exact, numeral

_MARK = os.urandom(12).hex()
"""A decimal is encoded as a string between two marks. `dumps` then strips the marks and quotes.

The mark is random, so that no user's text contains it.
"""


def dumps(value: object) -> str:
    """One line of JSON, with integers and decimals in full.

    >>> from portfolio import plugin
    >>> plugin.dumps({"price": plugin.exact("19.99")})
    '{"price": 19.99}'
    """
    try:
        if type(value) is int:
            return str(value)
        text = _encode(value)
    except ValueError:  # an integer has more digits than Python agrees to print
        text = _encode(_in_decimals(value))
    return text.replace(f'"{_MARK}', "").replace(f'{_MARK}"', "")


class Written(list[str]):
    """The pieces of a value that is in JSON already. A long text is then copied only once."""


def object_text(members: Mapping[str, Any]) -> str:
    """As `dumps`, for an answer whose members may be `Written`."""
    pieces: list[str] = []
    for key, value in members.items():
        pieces.append(f', "{key}": ' if pieces else f'{{"{key}": ')
        pieces += value if isinstance(value, Written) else [dumps(value)]
    return "".join([*pieces, "}"])


def loads(text: str | bytes, what: str = "the text") -> object:
    """Read JSON, with its numbers exact. NaN or a repeated key raises an error that names `what`.

    >>> from portfolio import plugin
    >>> plugin.loads("[1, 0.1]")
    [1, Decimal('0.1')]
    """
    try:
        return json.loads(text, parse_float=exact, parse_constant=exact, object_pairs_hook=_object)
    except RecursionError:
        raise PortfolioError(f"{what} is not JSON: it is nested too deeply") from None
    except ValueError as error:
        raise PortfolioError(f"{what} is not JSON: {error}") from None


def _marked(value: object) -> str:
    if not isinstance(value, Decimal):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return f"{_MARK}{numeral(value)}{_MARK}"


_encode = json.JSONEncoder(default=_marked, check_circular=False).encode


def _in_decimals(value: object) -> object:
    if isinstance(value, dict):
        return {key: _in_decimals(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_in_decimals, value))
    return Decimal(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise PortfolioError(
            f"the key {excerpt(repeated)} is repeated; list [formula, weight] pairs instead"
        )
    return members
