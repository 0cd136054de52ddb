"""A rule of a conflict as sentences for a customer. They come from its formula, never its text.

A sentence is a list of words. A part of the problem stands in it by name, for the page to label.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Any

from portfolio import Conflict, Problem
from portfolio.plugin import Review, Rule

from .conditions import AllOf, AnyOf, Arithmetic, Condition, Conditions, Count, Has, Same, Within

Words = list[str | dict[str, Any]]

_MOST_LISTED = 6
_SUFFIXES = re.compile(r"(\.[a-z][a-z0-9]{1,3}){1,2}$", re.IGNORECASE)


class Sentences:
    def __init__(self, problem: Problem) -> None:
        self._review = review = Review(problem)
        self._conditions = Conditions(review)
        self._measures = list(problem.measures)
        self._bits = {bit for number in review.numbers.values() for bit in number.bits}
        self._subjects: dict[int, dict[str, str]] = {
            v: {"option": name} for name, v in review.options.items()
        }
        for name, choice in review.choices.items():
            self._subjects |= {variable: {"category": name} for variable in choice.variables}
        for name, number in review.numbers.items():
            self._subjects |= {bit: {"amount": name} for bit in number.bits}

    def of(self, conflict: Conflict, picked: Iterable[str]) -> list[dict[str, Any]]:
        """For each rule its `message`, its `sentences`, and whether it `is_structural`."""
        lines, options = conflict.constraints, self._review.options
        assumed = {options[name] for name in picked if name in options} | self._bits
        variables = [line.rule.formula.variables if line.rule else set() for line in lines]
        told = []
        for at, line in enumerate(lines):
            relevant = assumed.union(*variables[:at], *variables[at + 1 :])
            sentences = [] if line.message else self._sentences(line.text, line.rule, relevant)
            is_structural = bool(
                line.rule and line.rule.is_structural and line.text != "the circuit"
            )
            told.append(
                {"message": line.message, "sentences": sentences, "is_structural": is_structural}
            )
        return told

    def _sentences(self, text: str, rule: Rule | None, relevant: set[int]) -> list[Words]:
        amounts: list[Words] = [[{"amount": m}] for m in self._measures if _mentions(text, m)]
        if rule is None:
            return [_a_rule_limits(amounts)]
        if text.startswith(("allowed: ", "forbidden: ")) and not rule.is_structural:
            return [self._table(rule)]
        for name, choice in self._review.choices.items() if rule.is_structural else ():
            if text == choice.declaration:
                return [["Every product has one ", {"category": name}, "."]]
        whole = self._conditions.of(rule.formula, relevant)
        parts = whole.parts if isinstance(whole, AllOf) else [whole]
        return [self._sentence(part, amounts) for part in parts[:_MOST_LISTED]]

    def _table(self, rule: Rule) -> Words:
        name = rule.place.sheet or _SUFFIXES.sub("", PurePath(rule.place.file or "").name)
        table = f"The table “{name}”" if name else "A table"
        verb = "does not allow" if rule.text.startswith("allowed") else "rules out"
        columns = _listed(self._named(rule.formula.variables), "and")
        return [f"{table} {verb} this combination", *([" of ", *columns] if columns else []), "."]

    def _sentence(self, condition: Condition, amounts: list[Words]) -> Words:
        parts = condition.parts if isinstance(condition, AnyOf) else [condition]
        denied = [part for part in parts if part.is_absence]
        if not denied:  # `bags >= 1 -> rack` reads best with the number as its cause
            denied = [part for part in parts if isinstance(part, Within) and part.opposite]
            denied = denied[: len(parts) - 1]
        causes = [self._phrase(part.negated(), len(denied) > 1) for part in denied]
        effects = [part for part in parts if part not in denied]
        if sums := [part for part in effects if isinstance(part, Arithmetic)]:
            rest = [part for part in effects if part not in sums]
            subjects = self._named(
                v for part in (rest if amounts else effects) for v in part.variables
            )
            return _a_rule_limits(amounts + subjects, causes)
        if not effects and len(causes) == 2:
            return [*causes[0], " does not go with ", *causes[1], "."]
        if not effects:
            together = " together." if len(causes) > 1 else "."
            return ["No product has ", *_listed(causes, "and", most=None), together]
        if len(effects) == 1 and isinstance(same := effects[0], Same) and not causes:
            first, second = (self._phrase(side, True) for side in same.parts)
            return ["A product has ", *first, " exactly when it has ", *second, "."]
        needs = self._phrase(effects[0] if len(effects) == 1 else AnyOf(effects))
        is_a_maximum = len(effects) == 1 and isinstance(effects[0], Count) and not effects[0].least
        if not causes:
            return ["A product may have " if is_a_maximum else "Every product needs ", *needs, "."]
        verb = ", a product may have " if is_a_maximum else ", a product needs "
        return ["With ", *_listed(causes, "and", most=None), verb, *needs, "."]

    def _phrase(self, condition: Condition, is_inner: bool = False) -> Words:
        """What a product has if the condition holds."""
        match condition:
            case Has(variable, is_on):
                return ["" if is_on else "no ", {"option": self._review.name_of(variable)}]
            case Within(number, least, most, is_inside):
                return [{"amount": number.name}, *_range(number.name, least, most, is_inside)]
            case Count(parts, least, most):
                phrases = [self._phrase(part, True) for part in parts]
                words = [_how_many(least, most), *_listed(phrases, "and")]
            case AllOf(parts) | AnyOf(parts):
                phrases = [self._phrase(part, True) for part in parts]
                words = _listed(phrases, "and" if isinstance(condition, AllOf) else "or")
            case Same(parts):
                words = [
                    "both or neither of ",
                    *_listed([self._phrase(p, True) for p in parts], "and"),
                ]
            case _:
                words = [
                    "a fitting ",
                    *(_listed(self._named(condition.variables), "and") or ["total"]),
                ]
        return ["(", *words, ")"] if is_inner else words

    def _named(self, variables: Iterable[int]) -> list[Words]:
        subjects = (self._subjects[v] for v in sorted(variables) if v in self._subjects)
        return [[subject] for subject in {str(s): s for s in subjects}.values()]


def _mentions(text: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text, re.IGNORECASE))


def _a_rule_limits(subjects: list[Words], causes: Sequence[Words] = ()) -> Words:
    start = ["With ", *_listed(causes, "and", most=None), ", a rule"] if causes else ["A rule"]
    if not 0 < len(subjects) <= _MOST_LISTED:
        return [*start, " of this catalogue does not allow it."]
    return [*start, " sets a bound on ", *_listed(subjects, "and"), "."]


def _range(name: str, least: object, most: object, is_inside: bool) -> Words:
    low, high = ({"amount": name, "value": value} for value in (least, most))
    if least == most:
        return [" of " if is_inside else " other than ", low]
    if least is None or most is None:
        return [" of at most ", high] if least is None else [" of at least ", low]
    return [" from ", low, " to ", high] if is_inside else [" below ", low, " or above ", high]


def _how_many(least: int | None, most: int | None) -> str:
    if least is None or most is None:
        return f"at most {most} of " if least is None else f"at least {least} of "
    return f"exactly {least} of " if least == most else f"{least} to {most} of "


def _listed(phrases: Sequence[Words], joint: str, most: int | None = _MOST_LISTED) -> Words:
    if most is not None and len(phrases) > most + 1:
        others = f"{len(phrases) - most:,} others"
        phrases = [*phrases[:most], [others if joint == "and" else f"one of {others}"]]
    words: Words = []
    for at, phrase in enumerate(phrases):
        words += [] if at == 0 else [f" {joint} " if at == len(phrases) - 1 else ", "]
        words += phrase
    return words
