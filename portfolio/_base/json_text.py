"""JSON with exact numbers, which the standard encoder cannot write."""

import json
from decimal import Decimal

from portfolio._base.numbers import numeral

_quoted = json.encoder.encode_basestring_ascii


def dumps(value: object) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | Decimal):
        return numeral(value)
    if isinstance(value, dict) and set(map(type, value.values())) == {bool}:  # a model, in bulk
        return json.dumps(value)
    if isinstance(value, dict):
        members = (f"{_quoted(key)}: {dumps(item)}" for key, item in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(dumps, value)) + "]"
    return json.dumps(value)
