"""The long parts of answers in JSON. Names and criteria recur, so their texts are kept.

A loop in Python over the variables would take as long as all the rest of a request.
"""

from collections.abc import Iterable
from itertools import compress, repeat
from json.encoder import encode_basestring_ascii
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from portfolio._base.arrays import Integers
from portfolio._base.files.json_text import Written, dumps
from portfolio._base.numbers import Number
from portfolio._logic.clauses import Model
from portfolio._problem.objective import Criterion, Objective, Value
from portfolio._problem.variables.decoding import Decoder

_ENDS = np.array([f', "forced": {dumps(forced)}}}, ' for forced in (None, "on", "off")], object)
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


def options_by_name(names: list[str], values: list[Value | None], places: Integers) -> Written:
    """The names are in JSON already. `places` has the index of their values when on, and off."""
    texts = list(map(dumps, values))
    is_null = np.array([value is None for value in values], np.bool_)[places]
    pieces = np.empty((len(names), 4), object)
    pieces[:, 0] = names
    pieces[:, 1] = np.array([f': {{"on": {text}, "off": ' for text in texts], object)[places[0]]
    pieces[:, 2] = np.array(texts, object)[places[1]]
    pieces[:, 3] = _ENDS[np.where(is_null[0], 2, is_null[1])]
    return Written(["{", "".join(pieces.ravel().tolist())[:-2], "}"])


def listed(texts: Iterable[str]) -> Written:
    return Written(["[", ", ".join(texts), "]"])
