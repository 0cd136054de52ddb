"""The names of a problem's variables."""

import re
from collections.abc import Callable, Container, Mapping, Sequence

from portfolio._base import caps
from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import numeral
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula
from portfolio._problem.variables.choices import Choice, ChoiceValue, variable_name
from portfolio._problem.variables.names import normalized, spelled
from portfolio._problem.variables.numbers import DeclaredNumber, Range, bit_names
from portfolio._problem.variables.tree import Feature

Describe = Callable[[Model], Mapping[str, Sequence[str]]]
"""Describes a model in the words of the problem's domain, as lists of phrases under labels."""

_NUMBERED = re.compile(r"x([1-9][0-9]{0,9})")
_TAGS = ("bool", "hidden_bool", "choice_bool", "tristate")  # Kconfig tools add one to each name
_NONBOOL = re.compile(r"(.+?)\s(?:hidden_|choice_)?nonbool(?:\s.*)?")  # a default value may follow


class Vocabulary:
    """Variables are numbered from 1. Until `closed` is set, a new name makes a new variable."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.closed = False
        self.numbered = 0
        """How many variables a file has numbered, so that `x12` works for the twelfth."""
        self.by_name: dict[str, int] = {}
        self.ambiguous: dict[str, list[int]] = {}
        self._nonbool: dict[str, list[int]] = {}
        self.helpers: frozenset[int] = frozenset()
        """The variables that only serve an encoding. Models that differ in no other are alike."""
        self.tree: tuple[Feature, ...] = ()
        self.compiled: dict[str, Formula] = {}
        """The criteria that were compiled in, by their text, which need no parsing again."""
        self.choices: dict[str, Choice] = {}
        self.numbers: dict[str, DeclaredNumber] = {}
        self.hidden: set[int] = set()
        """The variables that users never see, such as the bits of numbers. No name finds them."""
        self.inlined: frozenset[str] = frozenset()
        """The measures whose rows have been copied into rules, or into other measures."""
        self.scope: str | None = None
        """A note on what the answers cover, if the reader has left out a part of its file."""
        self.describe: Describe | None = None

    def __len__(self) -> int:
        return len(self.names)

    def copy(self) -> "Vocabulary":
        twin = Vocabulary()
        vars(twin).update(vars(self), names=list(self.names), by_name=dict(self.by_name))
        twin.choices, twin.numbers = dict(self.choices), dict(self.numbers)
        twin.hidden = set(self.hidden)
        return twin

    def number(self, count: int, names: Mapping[int, str]) -> None:
        """Start afresh with `count` numbered variables, some of them named."""
        holders: dict[str, list[int]] = {}
        for variable, name in names.items():
            holders.setdefault(normalized(name), []).append(variable)
        self.ambiguous = {name: found for name, found in holders.items() if len(found) > 1}
        self.by_name = {name: found[0] for name, found in holders.items() if len(found) == 1}
        given = {variable: name for name, variable in self.by_name.items()}
        self._nonbool = {}
        for name, found in holders.items():
            if "nonbool" in name and (tagged := _NONBOOL.fullmatch(name)):
                self._nonbool.setdefault(tagged[1].rstrip(), []).extend(found)
        self.numbered, self.tree = count, ()
        self.names = []
        for variable in range(1, count + 1):
            name = given.get(variable) or f"x{variable}"
            while variable not in given and name in holders:
                name += "_"
            self.names.append(name)
            self.by_name[name] = variable

    @property
    def of_choices(self) -> set[int]:
        """The variables that stand for the values of choices."""
        return {variable for choice in self.choices.values() for variable in choice.variables}

    @property
    def visible_names(self) -> list[str]:
        if not self.hidden:
            return self.names
        return [name for variable, name in enumerate(self.names, 1) if variable not in self.hidden]

    def find(self, name: str) -> int | None:
        found = self.by_name.get(name) or self.by_name.get(normalized(name))
        if found is None and (shared := self.ambiguous.get(normalized(name))):
            return self._only(name, shared)
        if found is None and (match := _NUMBERED.fullmatch(name)):
            return int(match[1]) if int(match[1]) <= self.numbered else None
        if found is None and self.numbered:
            return self._tagged(normalized(name))
        return found

    def _tagged(self, name: str) -> int | None:
        """The variable whose name is this one and a Kconfig tag."""
        found = next(filter(None, (self.by_name.get(f"{name} {tag}") for tag in _TAGS)), None)
        if found is None and name in self._nonbool:
            return self._only(name, self._nonbool[name])
        return found

    def _only(self, name: str, variables: list[int]) -> int:
        if len(variables) > 1:
            others = " and ".join(self.names[variable - 1] for variable in variables[:5])
            raise PortfolioError(f"{excerpt(name)} names several variables; write one of {others}")
        return variables[0]

    def declare(self, name: str) -> int:
        """The variable of this name, which is added if it is new."""
        found = self.find(name)
        if found is None:
            if not name:
                raise PortfolioError("a variable's name cannot be empty")
            self._check_can_be_a_variable(name)
            caps.check_variable_count(len(self.names) + 1)
            self.names.append(normalized(name))
            found = self.by_name[self.names[-1]] = len(self.names)
        return found

    def add_choice(self, name: str, values: Sequence[ChoiceValue]) -> Choice:
        """Variables that already bear the values' names are taken over."""
        self._check_is_free(name, "choice")
        variables = tuple(self.declare(variable_name(name, value)) for value in values)
        self.choices[name] = Choice(name, tuple(values), variables)
        return self.choices[name]

    def add_number(self, name: str, values: Range, place: Place) -> DeclaredNumber:
        self._check_is_free(name, "number")
        bits = self.add_hidden(bit_names(name, values))
        self.numbers[name] = DeclaredNumber(name, values, bits, place)
        return self.numbers[name]

    def add_hidden(self, labels: Sequence[str]) -> tuple[int, ...]:
        """New hidden variables. Their labels appear only in files that are written for solvers."""
        caps.check_variable_count(len(self.names) + len(labels))
        variables = tuple(range(len(self.names) + 1, len(self.names) + len(labels) + 1))
        self.names += labels
        self.hidden.update(variables)
        return variables

    def hide(self, labels: Mapping[int, str]) -> None:
        """Turn numbered variables into hidden ones."""
        for variable, label in labels.items():
            del self.by_name[self.names[variable - 1]]
            self.names[variable - 1] = label
        self.hidden.update(labels)

    def resolve(self, name: str) -> int:
        if self.choices and name not in self.by_name:
            subject, equals, value = normalized(name).partition("=")
            if equals and subject in self.choices:
                return self.choices[subject].variable(value)
        found = self.find(name) if self.closed else self.declare(name)
        if found is None:
            self._check_can_be_a_variable(name)
            raise PortfolioError(f"unknown variable {excerpt(name)}.{self.nearest(name)}")
        return found

    def spell(self, literal: int) -> str:
        if abs(literal) > len(self.names):
            return f"(defined variable {abs(literal)})"
        if abs(literal) in self.hidden:
            owners = (name for name, n in self.numbers.items() if abs(literal) in n.bits)
            return next(map(spelled, owners), self.names[abs(literal) - 1])
        sign, name = "!" if literal < 0 else "", self.names[abs(literal) - 1]
        choice = self.choices.get(name.partition("=")[0])
        if choice and abs(literal) in choice.variables:
            return sign + choice.atom(choice.variables.index(abs(literal)))
        return sign + spelled(name)

    def _check_is_free(self, name: str, kind: str) -> None:
        kinds: dict[str, Container[str]]
        kinds = {"variable": self.by_name, "choice": self.choices, "number": self.numbers}
        for other in (other for other, names in kinds.items() if name in names):
            raise PortfolioError(
                f"{excerpt(name)} is already a {other}; a {kind} needs a name of its own, and is "
                "declared before it is used"
            )

    def _check_can_be_a_variable(self, name: str) -> None:
        if number := self.numbers.get(normalized(name)):
            example = f"{spelled(name)} > {numeral(number.range.low)}"
            raise PortfolioError(
                f"{excerpt(name)} is a number, not a variable; compare it, as in "
                f"{excerpt(example)}, or give a weight `per` {spelled(name)}"
            )
        if choice := self.choices.get(normalized(name)):
            raise PortfolioError(
                f"{excerpt(name)} is a choice, not a variable; compare it with a value, as in "
                f"{excerpt(choice.atom(0))}"
            )

    def nearest(self, name: str) -> str:
        if self.numbered and _NUMBERED.fullmatch(name):
            return f" The numbered variables end at x{self.numbered}."
        caveat = f" Note that {self.scope}." if self.scope else ""
        return suggestion(name, [*self.visible_names, *self.choices, *self.numbers]) + caveat
