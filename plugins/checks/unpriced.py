"""Options that the first measure does not mention, though it mentions others of their category."""

import re
from collections.abc import Iterator, Sequence

from portfolio import Criterion, Finding
from portfolio.plugin import FIRST_GATE, TRUE, Formula, Review, Run

from .sentences import option_in_words, quoted


def find(review: Review, run: Run) -> Iterator[Finding]:
    measure, rows = next(iter(review.price_lists.items()), (None, []))
    mentions = _Mentions(review)
    for criterion, condition, _ in rows:
        run.check()
        mentions.add(criterion, condition)
    what = "weight" if measure is None else quoted(measure)
    for category, names in _categories(review):
        missing = [name for name in names if review.options[name] not in mentions.variables]
        for name in missing if len(missing) < len(names) else ():
            message = (
                f"{option_in_words(name, review)} has no {what}, though others of "
                f"{quoted(category)} have one. It counts as 0; write 0 if that is meant."
            )
            yield Finding(name, message, review.place_of(name))


def _categories(review: Review) -> Iterator[tuple[str, Sequence[str]]]:
    """The choices, a catalogue's groups of on/off options, and the alternatives in a tree."""
    catalogue, tree = review.problem.catalogue, review.problem.tree
    described = catalogue.categories if catalogue else {}
    for name, choice in review.choices.items():
        is_optional = name in described and described[name].pick == "optional"
        names = map(review.name_of, filter(review.is_option, choice.variables))
        yield name, [option for option in names if not is_optional or option != f"{name}=none"]
    groups: dict[tuple[str, int | None], list[str]] = {}
    for name, entry in catalogue.options.items() if catalogue else ():
        if entry.category and entry.category not in review.choices:
            groups.setdefault((entry.category, None), []).append(name)
    parents = {feature.parent for feature in tree}
    for feature in tree:
        # A feature with children may well be priced by those.
        if feature.parent and feature.kind == "alternative" and feature.name not in parents:
            groups.setdefault((feature.parent, feature.group), []).append(feature.name)
    for (category, _), members in groups.items():
        yield category, [name for name in members if name in review.options]


class _Mentions:
    def __init__(self, review: Review) -> None:
        self._review = review
        self._choice_of = {v: c for c in review.choices.values() for v in c.variables}
        self._multipliers: set[str] = set()
        self.variables: set[int] = set()

    def add(self, criterion: Criterion, condition: Formula) -> None:
        """`top in {oak, pine}` may be held as `top != glass`, and does not mention glass."""
        literals = _literals(condition)
        excluded = {-x for x in literals if -x in self._choice_of and -x not in literals}
        self.variables |= set(map(abs, literals)) - excluded
        for choice in {self._choice_of[v].name: self._choice_of[v] for v in excluded}.values():
            self.variables |= set(choice.variables) - excluded
        for variable in excluded:
            if _has_word(criterion.formula, self._review.name_of(variable).partition("=")[2]):
                self.variables.add(variable)
        if (per := criterion.per) and per not in self._multipliers:
            self._multipliers.add(per)
            for name, choice in self._review.choices.items():
                if choice.numbers and _has_word(per, name):  # as in `4 per memory`
                    self.variables.update(choice.variables)


def _has_word(text: str, word: str) -> bool:
    return bool(re.search(rf"(?<![\w.]){re.escape(word)}(?![\w.])", text, re.IGNORECASE))


def _literals(formula: Formula) -> set[int]:
    """Its literals, once negations are pushed down. Within a sum or an xor both signs count."""
    seen = {formula.root}
    for index, gate in reversed(list(enumerate(formula.gates, FIRST_GATE))):
        signs = {sign for sign in (1, -1) if sign * index in seen}
        for sign in signs if gate.kind == "and" else (1, -1):
            seen.update(sign * reference for reference in gate.inputs)
    return {reference for reference in seen if abs(reference) < TRUE}
