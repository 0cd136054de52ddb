"""The rules that keep something out of every product."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from portfolio import Finding
from portfolio.plugin import Formula, Review, Rule, Run

from .oracle import Oracle
from .parts import Parts
from .sentences import Step, Wording

_MOST_STEPS = 8
"""A longer argument is not told step by step. Its rules are just listed."""
_MOST_IN_A_STEP = 3


class Reasons:
    """`usable` gives the parts that may be blamed. It is called once all findings are known."""

    def __init__(
        self, review: Review, parts: Parts, usable: Callable[[], Iterable[int]] | None = None
    ) -> None:
        self._review, self._parts, self._usable = review, parts, usable
        self._oracle: Oracle | None = None

    def attach(
        self,
        finding: Finding,
        refuted: Sequence[Formula],
        tell: "Callable[[Refutation], str]",
    ) -> Finding:
        """The finding's message is a claim without a full stop, which `tell` will go on from."""
        explain = partial(self._explained, finding, refuted, tell)
        return replace(finding, message=f"{finding.message}.", explain=explain)

    def _explained(
        self,
        finding: Finding,
        refuted: Sequence[Formula],
        tell: "Callable[[Refutation], str]",
        run: Run,
    ) -> Finding:
        if self._oracle is None:
            usable = self._usable() if self._usable else range(len(self._parts))
            self._oracle = Oracle(self._parts, run, (), usable)
        oracle = self._oracle
        oracle.run = run
        if oracle.allows([*oracle.term(refuted), *oracle.switches.values()]):
            raise AssertionError(f"there is no reason for this: {finding.message}")
        blamed = [self._parts.rule(part, self._review) for part in oracle.blamed()]
        refutation = Refutation(self._review, blamed, refuted, run)
        message = f"{finding.message}: {tell(refutation)}."
        return replace(finding, message=message, rules=tuple(refutation.rules))


class Refutation:
    """Some rules that together exclude the conditions, of which none can be spared."""

    def __init__(
        self, review: Review, rules: list[Rule], conditions: Sequence[Formula], run: Run
    ) -> None:
        self._review, self._all, self._wording = review, rules, Wording(review)
        self._oracle = Oracle(Parts(review, (), rules, run), run, (), range(len(rules)))
        self._given = self._oracle.term(conditions)
        self._needed: list[int] = []
        untested = list(range(len(rules)))
        while untested:
            part = untested.pop()
            if self._oracle.allows(self._given, self._needed + untested):
                self._needed.insert(0, part)
            else:
                untested = sorted({*untested}.intersection(self._oracle.blamed()))
        self.rules = [rules[part] for part in self._needed]

    def as_a_contradiction(self) -> str:
        return self._wording.cannot_hold(self.rules)

    def as_an_inference(self) -> str:
        return self._wording.follows_from(self.rules)

    def as_a_clash(self, subject: str = "it") -> str:
        """What the conditions need, rule by rule, and the rules that this then clashes with."""
        known, steps = list(self._given), list[Step]()
        pending = sorted(self._needed, key=self._is_a_choice)
        is_short = len(pending) <= _MOST_STEPS
        while is_short and (step := next(self._steps(known, pending), None)):
            part, literals = step
            known += literals
            pending.remove(part)
            steps += [] if self._is_a_choice(part) else [Step(self._all[part], literals)]
        if not steps or self._oracle.allows(known, pending):
            return self._wording.clash(subject, [], self.rules)
        rest = [self._all[part] for part in pending if not self._is_a_choice(part)]
        return self._wording.clash(subject, steps, rest)

    def _steps(self, known: list[int], pending: list[int]) -> Iterator[tuple[int, list[int]]]:
        """The rules that now settle some options of the other rules, each with those literals."""
        allows = self._oracle.allows
        for part in (part for part in pending if allows(known, [part])):
            others = (self._all[other].formula.variables for other in pending if other != part)
            shared = self._all[part].formula.variables & set().union(*others)
            literals = [
                literal
                for variable in sorted(filter(self._review.is_option, shared))
                for literal in (variable, -variable)
                if not allows([*known, -literal], [part]) and allows([*known, -literal])
            ]
            if literals and (len(literals) <= _MOST_IN_A_STEP or self._is_a_choice(part)):
                yield part, literals

    def _is_a_choice(self, part: int) -> bool:
        """That a choice has exactly one value goes without saying."""
        rule = self._all[part]
        choices = self._review.choices.values()
        return rule.is_structural and any(rule.text == choice.declaration for choice in choices)
