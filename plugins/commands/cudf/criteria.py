"""The language of criteria, such as `-count(removed),+sum(solution,size)`."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from portfolio.plugin import Place, PortfolioError

from .properties import Property

DEFAULT = "paranoid"
_NAMED = {
    "paranoid": "-removed,-changed",
    "trendy": "-removed,-notuptodate,-unsat_recommends,-new",
    "none": "",
}
_SETS = "solution changed new removed up down request installrequest upgraderequest".split()
_MEASURES = {
    "count": "count(SET)",
    "names": "names(SET)",
    "sum": "sum(SET,PROPERTY)",
    "notuptodate": "notuptodate(SET)",
    "unsat_recommends": "unsat_recommends(SET)",
    "aligned": "aligned(SET,PROPERTY,PROPERTY)",
}
_ALIASES = {"unsatrecommends": "unsat_recommends"}  # apt-cudf strips underscores
_CRITERION = re.compile(r"([+-]?)\s*(\w+)\s*(?:\(([^()]*)\))?")
_COMMA_BETWEEN = re.compile(r",(?![^()]*\)|[^][]*\])")
_OF_MCCS = re.compile(r"([+-]?)\s*count\s*\[\s*([^][,:\s]+):?\s*,\s*(\w+)\s*\]")
"""opam's own solver, mccs, spells a sum `count[PROPERTY,SCOPE]`."""
_SCOPES = {
    "request": "named",
    "new": "new",
    "changed": "added",
    "true": "added",
    "solution": "solution",
    "false": "solution",
}


class Criterion(NamedTuple):
    name: str
    """As it was written, without the sign."""
    maximize: bool
    measure: str
    set: str
    properties: tuple[str, ...]


def parse_criteria(
    text: str, properties: Mapping[str, Property], place: Place, warn: Callable[[str], None]
) -> list[Criterion]:
    text = _NAMED.get(text.strip(), text.strip())
    try:
        return [
            _of_mccs(part, properties, warn) if "[" in part else _criterion(part, properties)
            for part in map(str.strip, _COMMA_BETWEEN.split(text) if text else ())
        ]
    except ValueError as error:
        raise PortfolioError(str(error), place) from None


def _criterion(text: str, properties: Mapping[str, Property]) -> Criterion:
    match = _CRITERION.fullmatch(text)
    if not match:
        raise ValueError(f"expected a criterion such as `-count(new)`, found `{text}`")
    sign, word, listed = match.groups()
    arguments = [] if listed is None else [argument.strip() for argument in listed.split(",")]
    measure = _ALIASES.get(word, word)
    if word in _SETS and not arguments:
        measure, arguments = "count", [word]
    if measure not in _MEASURES:
        raise ValueError(
            f"unknown criterion `{word}`. There are {', '.join(_MEASURES.values())}; "
            "`paranoid` and `trendy` stand alone"
        )
    _check_sign(sign, text)
    if (measure, len(arguments)) in (("sum", 1), ("notuptodate", 0), ("unsat_recommends", 0)):
        arguments.insert(0, "solution")
    if len(arguments) != _MEASURES[measure].count(",") + 1:
        raise ValueError(f"expected {_MEASURES[measure]}, found `{text}`")
    if arguments[0] not in _SETS:
        raise ValueError(f"unknown set `{arguments[0]}`. There are {', '.join(_SETS)}")
    _check_properties(measure, arguments[1:], properties)
    name = "".join(text[1:].split())
    return Criterion(name, sign == "+", measure, arguments[0], tuple(arguments[1:]))


def _of_mccs(
    text: str, properties: Mapping[str, Property], warn: Callable[[str], None]
) -> Criterion:
    if not (match := _OF_MCCS.fullmatch(text)):
        raise ValueError(f"expected a criterion such as `-count[size,new]`, found `{text}`")
    sign, key, scope = match.groups()
    _check_sign(sign, text)
    if scope not in _SCOPES:
        raise ValueError(f"unknown scope `{scope}`. There are {', '.join(_SCOPES)}")
    name = "".join(text[1:].split())
    if key not in properties:  # mccs goes on too, and older versions of opam declare less
        warn(f"the preamble does not declare the property `{key}`, so `{name}` is always 0")
        return Criterion(name, sign == "+", "count", "none", ())
    _check_properties("sum", [key], properties)
    return Criterion(name, sign == "+", "sum", _SCOPES[scope], (key,))


def _check_sign(sign: str, text: str) -> None:
    if not sign:
        raise ValueError(f"`{text}` needs a sign: - to minimise it, or + to maximise it")


def _check_properties(measure: str, names: list[str], properties: Mapping[str, Property]) -> None:
    for name in names:
        if name not in properties:
            raise ValueError(f"the preamble does not declare the property `{name}`")
        if measure == "sum" and not properties[name].is_integer:
            raise ValueError(f"`sum` needs integers, but `{name}` is {properties[name].expected}")
    recommends = properties.get("recommends") if measure == "unsat_recommends" else None
    if recommends and not recommends.type.startswith(("vpkg", "veqpkg")):
        raise ValueError(f"`recommends` must be a vpkgformula, but is {recommends.expected}")
