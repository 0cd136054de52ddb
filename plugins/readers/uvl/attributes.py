"""What stands in the braces after a feature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from portfolio.plugin import Place, Source, exact

from .syntax import branches, tokens, unquoted

if TYPE_CHECKING:
    from decimal import Decimal

    from lark import ParseTree

_DESCRIPTIONS = {"type", "unit", "recursive", "configurable"}  # what FeatureIDE puts by a value


class Attribute(NamedTuple):
    """One value of an attribute. A list, or a group of attributes, has none of the three kinds."""

    number: int | Decimal | None = None
    text: str | None = None
    truth: bool | None = None
    unit: str | None = None


def entries(attributes: ParseTree) -> Iterator[tuple[str, ParseTree | None]]:
    """The key and the value, if any, of each attribute that is no constraint."""
    for attribute in branches(attributes):
        if attribute.data == "attribute":
            yield unquoted(tokens(attribute)[0]), next(iter(branches(attribute)), None)


def values_of(written: ParseTree | None, place: Place) -> list[Attribute]:
    """FeatureIDE writes `price {value 4, unit 'EUR'}`, and a `type` where no value is set."""
    if written is None or written.data != "attributes":
        return [_plain(written, place)]
    inner = list(entries(written))
    fields = dict(inner)
    if "type" in fields and fields.keys() <= _DESCRIPTIONS:
        return []
    unit = _token_of(fields.get("unit"), "text")
    values = [_plain(value, place, unit) for key, value in inner if key == "value"]
    return values or [_plain(written, place, unit)]


def values_at(attributes: ParseTree, path: str, place: Place) -> list[Attribute]:
    """The values of a key, or of a path into nested attributes such as `size.width`."""
    found, levels = [], [(attributes, path)]
    for level, rest in levels:  # grows
        for key, value in entries(level):
            if key == rest:
                found += values_of(value, place)
            elif value is not None and value.data == "attributes" and rest.startswith(f"{key}."):
                levels.append((value, rest[len(key) + 1 :]))
    return found


def is_flag(written: ParseTree | None) -> bool:
    return written is None or _token_of(written, "text") == "true"


def constraints_in(attributes: ParseTree, source: Source, line: int) -> list[ParseTree]:
    """The constraints among a feature's attributes, however deeply they are nested."""
    found, nodes = [], [attributes]
    for node in nodes:  # grows
        if node.data == "constraints":
            found += branches(node)
        elif node.data == "attribute":
            _check_key(tokens(node)[0], source, line)
            nodes += branches(node)
        elif node.data in ("attributes", "vector"):
            nodes += branches(node)
    return found


def _check_key(key: str, source: Source, line: int) -> None:
    forms = "write `constraint A => B` or `constraints [A => B, C]`"
    if key in ("constraint", "constraints"):
        raise source.error(f"the attribute `{key}` is malformed; {forms}", line)
    if unquoted(key).lower() in ("constraint", "constraints"):
        source.warn(f"`{key}` is read as a plain attribute; else {forms}", line)


def _plain(written: ParseTree | None, place: Place, unit: str | None = None) -> Attribute:
    unit = unit and unit.strip("'\" ")
    if numeral := _token_of(written, "number"):
        return Attribute(number=exact(numeral, place, "attribute"), unit=unit)
    word = "true" if written is None else _token_of(written, "text")
    if word in ("true", "false"):
        return Attribute(truth=word == "true", unit=unit)
    return Attribute(text=word[1:-1] if word and word[0] in "'\"" else word, unit=unit)


def _token_of(value: ParseTree | None, kind: str) -> str | None:
    return str(value.children[0]) if value is not None and value.data == kind else None
