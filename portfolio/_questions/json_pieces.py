"""The long parts of answers in JSON. Names and criteria recur, so their texts are kept.

A loop in Python over the variables would take as long as all the rest of a request.
"""

from collections.abc import Iterable
from itertools import compress, repeat
from json.encoder import encode_basestring_ascii
from typing import Any
from weakref import WeakKeyDictionary

from portfolio._base.json_text import Written, dumps
from portfolio._base.numbers import Number
from portfolio._logic.clauses import Model
from portfolio._problem.objective import Criterion, Objective
from portfolio._problem.variables.decoding import Decoder

_NAMES: WeakKeyDictionary[Decoder, list[str]] = WeakKeyDictionary()
_HELD: WeakKeyDictionary[Objective, list[str]] = WeakKeyDictionary()


def criterion_rows(rows: Iterable[tuple[Criterion, Number, bool]]) -> list[dict[str, Any]]:
    """From each criterion, its weight and whether it holds."""
    return [
        {
            "formula": criterion.formula,
            "name": criterion.name,
            "weight": weight,
            "priority": criterion.priority,
            "holds": holds,
            "contribution": weight if holds else 0,
        }
        for criterion, weight, holds in rows
    ]


def held_criteria(objective: Objective, model: Model) -> Written:
    """For an objective without a `per`."""
    if (texts := _HELD.get(objective)) is None:
        rows = criterion_rows(zip(objective.criteria, objective.weights, repeat(True)))
        # A quote inside a string is escaped, so this cuts only between rows.
        cut = dumps(rows)[1:-1].replace('}, {"formula": ', '}\n{"formula": ')
        texts = _HELD[objective] = cut.splitlines()
    return listed(compress(texts, objective.truths(model)))


def quoted_names(decoder: Decoder) -> list[str]:
    if (texts := _NAMES.get(decoder)) is None:
        texts = _NAMES[decoder] = list(map(encode_basestring_ascii, decoder.names))
    return texts


def options_by_name(names: Iterable[str], ons: list[str], offs: list[str]) -> Written:
    """The names and the values are in JSON already."""
    if_possible = map({"null": ', "forced": "on"}'}.get, offs, repeat(', "forced": null}'))
    ends = map({"null": ', "forced": "off"}'}.get, ons, if_possible)
    members = zip(names, repeat(': {"on": '), ons, repeat(', "off": '), offs, ends)
    return Written(["{", ", ".join(map("".join, members)), "}"])


def listed(texts: Iterable[str]) -> Written:
    return Written(["[", ", ".join(texts), "]"])
