"""Reasons in words, each with the row or the line that it stands in."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from portfolio.plugin import Place, Review, Rule, excerpt

_MOST_RULES = 6
_WIDTH = 100


class Step(NamedTuple):
    """A rule, and the literals that it forces."""

    rule: Rule
    literals: list[int]


def quoted(text: str) -> str:
    return excerpt(text, _WIDTH)


def option_in_words(name: str, review: Review) -> str:
    """`Top = Solid oak`, as the owner of a catalogue would write it in a rule."""
    choice, equals, value = name.partition("=")
    return quoted(f"{choice} = {value}" if equals and choice in review.choices else name)


class Wording:
    """The words of one sentence. A place leaves out what it shares with the one before."""

    def __init__(self, review: Review) -> None:
        self._review, self._before = review, Place(review.file)

    def cannot_hold(self, rules: Sequence[Rule]) -> str:
        together = {1: "", 2: " both"}.get(len(rules), " all")
        return f"{self._listed(rules)} cannot{together} hold"

    def follows_from(self, rules: Sequence[Rule]) -> str:
        return f"it follows from {self._listed(rules)}" if rules else "it always holds"

    def clash(self, subject: str, steps: Sequence[Step], rules: Sequence[Rule]) -> str:
        if not steps and not rules:
            return f"{subject} contradicts itself, or lies outside a number's range"
        if not steps:
            return f"{subject} clashes with {self._listed(rules)}"
        phrases, verb = [], ""
        for rule, literals in steps:
            for literal in sorted(literals, reverse=True):
                before, verb = verb, "needs " if literal > 0 else "rules out "
                name = option_in_words(self._review.name_of(abs(literal)), self._review)
                phrases.append(verb * (verb != before) + name)
            phrases[-1] += self._cited(rule)
        ending = f", which clashes with {self._listed(rules)}" if rules else ""
        return f"{subject} {_joined(phrases)}{ending}"

    def _listed(self, rules: Sequence[Rule]) -> str:
        shown = rules if len(rules) <= _MOST_RULES + 1 else rules[:_MOST_RULES]
        phrases = list(map(self._named, shown))
        more = [f"{len(rules) - len(shown):,} more rules"] if len(shown) < len(rules) else []
        return _joined(phrases + more)

    def _named(self, rule: Rule) -> str:
        return _as_a_table(rule) or quoted(rule.text) + self._cited(rule)

    def _cited(self, rule: Rule) -> str:
        if table := _as_a_table(rule):
            return f" ({table})"
        place, before, words = rule.place, self._before, []
        if place.file and place.file != before.file:
            words.append(PurePath(place.file).name)
        if place.sheet and (words or place.sheet != before.sheet or not place.row):
            words.append(place.sheet)
        if place.row:
            words.append(f"{'row' if place.sheet else 'line'} {place.row}")
        elif place.key and not place.sheet:
            words.append(place.key)
        self._before = place if place.file else before
        return f" ({', '.join(words)})" if words else ""


def _as_a_table(rule: Rule) -> str | None:
    """The words for a rule that is a whole sheet of a catalogue. Any other rule has none."""
    sheet = rule.place.sheet
    if sheet and rule.text in (f"allowed: {sheet}", f"forbidden: {sheet}"):
        return f"the table {quoted(sheet)}"
    return None


def _joined(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))
