"""Filling a draft from what is given in Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import is_numeral
from portfolio._problem.limits import each_limit
from portfolio._problem.measures import Measure
from portfolio._problem.objective import Criterion, WeightsLike
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.requests.arrays import snapshot

_RULE_KEYS = ("formula", "message")


def add_request(draft: Draft, measure: object, limits: object, **lists: object) -> None:
    for field, texts in lists.items():
        draft.ask(field, texts, Place(key=field))
    draft.aim = None if measure is None else (measure, Place(key="measure"))
    for limit, place in each_limit(limits):
        if not isinstance(limit, str) and not isinstance(limit.weights, str):
            limit = replace(limit, weights=_by_name(limit.weights, draft))
            with draft.measure(str(place), place):  # only to declare its names and check for typos
                add_base(draft, limit.weights)
            del draft.measures[str(place)]
        draft.conditions["limits"].append((limit, place))


def add_choices(draft: Draft, choices: object) -> None:
    for name, values in _named(choices, "choices", "values").items():
        place = Place(key=f"choices[{name!r}]")
        draft.declare_choice(expect.text(name, place), values, place)


def add_numbers(draft: Draft, numbers: object) -> None:
    for name, values in _named(numbers, "numbers", "ranges").items():
        place = Place(key=f"numbers[{name!r}]")
        draft.declare_number(expect.text(name, place), values, place)


def add_rule(draft: Draft, rule: object, place: Place) -> None:
    """A formula, a pair of a formula and a message, or a mapping with those two keys."""
    if isinstance(rule, tuple) and len(rule) == 2:
        rule = dict(zip(_RULE_KEYS, rule, strict=True))
    entry = {"formula": rule} if isinstance(rule, str) else rule
    if not isinstance(entry, Mapping) or "formula" not in entry:
        raise PortfolioError(
            'the rule has no `formula`; write { formula = "A -> B", message = "A needs B." }', place
        )
    for key in (key for key in entry if key not in _RULE_KEYS):
        hint = suggestion(str(key), _RULE_KEYS)
        raise PortfolioError(
            f"unknown key {excerpt(key)}.{hint} A rule has: formula, message.", place
        )
    message = None if entry.get("message") is None else expect.text(entry["message"], place)
    draft.require_rule(expect.text(entry["formula"], place), place, message and message.strip())


def announce_measures(draft: Draft, measures: object) -> None:
    names = _named(measures, "measures", "bases")
    draft.announce_measures(name for name in names if isinstance(name, str))


def add_measures(draft: Draft, measures: object) -> None:
    for name, given in _named(measures, "measures", "bases").items():
        place = Place(key=f"measures[{name!r}]")
        measure = _as_measure(given)
        draft.measures.pop(expect.text(name, place), None)
        with draft.measure(name, place, maximize=expect.flag(measure.maximize, place)):
            add_base(draft, _by_name(measure.weights, draft))
            if measure.formula is not None:
                draft.add_formula(expect.text(measure.formula, place), place)


def _as_measure(given: Any) -> Measure:
    """A mapping holds weights, unless it is plainly a measure's table as in a TOML problem."""
    if isinstance(given, str):
        return Measure(formula=given)
    if isinstance(given, Mapping) and given.keys() <= {"base", "formula", "maximize"}:
        formula = given.get("formula")
        has_formula = isinstance(formula, str) and not is_numeral(formula)
        has_flag = isinstance(given.get("maximize"), bool)
        if has_formula or has_flag or isinstance(given.get("base"), Mapping | list):
            return Measure(given.get("base", ()), given.get("maximize", False), formula)
    return given if isinstance(given, Measure) else Measure(given)


def _named(given: object, key: str, what: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        message = f"expected a mapping from names to {what}, not {excerpt(given)}"
        raise PortfolioError(message, Place(key=key))
    return given


def _by_name(weights: object, draft: Draft) -> Any:
    """The weights as a base. An array, which is in the variables' order, gets their names."""
    columns = [*(names := draft.vocabulary.visible_names), *draft.vocabulary.compiled]
    given = snapshot(weights, (len(names), len(columns)))
    is_array = hasattr(given, "tolist")
    return list(zip(columns, given.tolist(), strict=False)) if is_array else given


def constraint_text(constraint: object) -> str:
    place = Place(key="constraint")
    # `model.cnf` is also a well-formed variable, so a path would silently be solved.
    is_file = isinstance(constraint, str) and "." in constraint and os.path.isfile(constraint)
    if is_file or isinstance(constraint, os.PathLike):
        raise PortfolioError(
            f"{excerpt(constraint)} is a file, not a formula; pass `portfolio.load(path)`", place
        )
    return expect.text(constraint, place)


def add_base(draft: Draft, base: WeightsLike) -> None:
    entries = (
        base.items() if isinstance(base, Mapping) else expect.sequence(base, Place(key="base"))
    )
    for index, entry in enumerate(entries):
        place = Place(key=f"base[{index}]")
        if type(entry) is tuple and len(entry) == 2:
            draft.add_criterion(expect.text(entry[0], place), entry[1], place)
            continue
        if isinstance(entry, tuple | list) and 2 <= len(entry) <= 5:
            entry = Criterion(*entry)
        if isinstance(entry, Mapping) and {"formula", "weight"} <= entry.keys() <= {
            *Criterion.__slots__
        }:
            entry = Criterion(**entry)
        if not isinstance(entry, Criterion):
            raise PortfolioError(f"expected (formula, weight), not {excerpt(entry)}", place)
        name = None if entry.name is None else expect.text(entry.name, place)
        formula = expect.text(entry.formula, place)
        per = None if entry.per is None else expect.text(entry.per, place)
        draft.add_criterion(formula, entry.weight, place, "", name, entry.priority, per)
