"""Finding the names in a formula whose names have spaces and signs, but no quotes.

The text is cut into pieces in every way in which operands and operators alternate. If there is just
one way, its pieces give a formula in portfolio's own language, whose parser does the rest.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from .names import NOTHING, QUOTES, TOKEN, Name, Names, Phrases, is_numeral, plain_typography

OPERATOR = re.compile(
    r"<->|<=>|-+>|=>|[<>=!]=|<>|&&|\|\||[-+*/<>=&|^,;∧∨≤≥≠→⇒↔⇔×·]|(?:and|x?or)\b", re.IGNORECASE
)
RELATION = re.compile(r"==|!=|<>|≠|=(?!>)|in\s*\{", re.IGNORECASE)
NUMERAL = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?![\w.])")
_WITH_COMMA = re.compile(r"[0-9]+,[0-9]+(?![\w.])")
_WITHIN_A_WORD = re.compile(r"(?<=\w)\w")
_COUNTING = re.compile(r"(?:atmost|atleast|exactly)\s*\(", re.IGNORECASE)
_PREFIX = re.compile(rf"[-+(!~¬]|not\b|{_COUNTING.pattern}", re.IGNORECASE)
_CONSTANT = re.compile(r"(?:true|false)\b", re.IGNORECASE)
_TRUTH = re.compile(r"(?:yes|no)\b", re.IGNORECASE)
_SPELLINGS = {"<>": "!=", "&&": "&", "||": "|", "×": "*", "·": "*", "-->": "->"}
_SPELLINGS |= {"→": "->", "⇒": "->", "↔": "<->", "⇔": "<->", "yes": "1", "no": "0"}
_KEYWORDS = {"not", "and", "xor", "or", "true", "false", "per", "else"}
FAULTY = "\0"
"""Stands for a name whose declaration has a mistake."""

T = TypeVar("T")


class Piece(NamedTuple):
    start: int
    end: int
    """Both count tokens."""
    text: str
    """The piece in portfolio's language."""
    wants_operand: bool = False
    before: "Piece | None" = None


class Readings:
    """With `is_lenient`, an item may also stand without its category, as `Oak` for `Top = Oak`."""

    def __init__(self, text: str, names: Names, *, is_lenient: bool) -> None:
        self.text, self._names, self._is_lenient = plain_typography(text), names, is_lenient
        matches = list(TOKEN.finditer(self.text))
        self._tokens = [match[0] for match in matches]
        self.starts = [*(match.start() for match in matches), len(self.text)]
        self._ends = [match.end() for match in matches]
        self._after = {end: at for at, end in enumerate(self._ends, 1)}
        self.furthest = Piece(0, 0, "", wants_operand=True)
        """The last piece of the longest beginning that could be read."""
        self.found = [self._formula(last) for last in self._search()]
        """Two readings at most."""

    def _search(self) -> list[Piece]:
        reached: dict[tuple[int, bool], list[Piece]] = {(0, True): [self.furthest]}
        for at in range(len(self._tokens) + 1):
            for wants_operand in (True, False):
                if not (paths := reached.get((at, wants_operand))):
                    continue
                self.furthest = paths[0]
                for piece in dict.fromkeys(
                    (self._operands if wants_operand else self._operators)(at)
                ):
                    ways = reached.setdefault((piece.end, piece.wants_operand), [])
                    ways += [Piece(*piece[:4], before) for before in paths][: 2 - len(ways)]
        return reached.get((len(self._tokens), False), [])

    def _formula(self, last: Piece) -> str:
        parts, piece = [], last
        while piece.before:
            is_apart = piece.start and self._ends[piece.start - 1] < self.starts[piece.start]
            parts.append(" " * bool(is_apart or piece.before.text.isalpha()) + piece.text)
            piece = piece.before
        return "".join(reversed(parts)).strip()

    def _matched(
        self, pattern: re.Pattern[str], at: int, *, wants_operand: bool
    ) -> Iterator[Piece]:
        if (match := pattern.match(self.text, self.starts[at])) and match.end() in self._after:
            word = match[0].lower()
            yield Piece(at, self._after[match.end()], _SPELLINGS.get(word, word), wants_operand)

    def _operators(self, at: int) -> Iterator[Piece]:
        yield from self._matched(OPERATOR, at, wants_operand=True)
        if self._tokens[at : at + 1] == [")"]:
            yield Piece(at, at + 1, ")")

    def _operands(self, at: int) -> Iterator[Piece]:
        yield from self._matched(_PREFIX, at, wants_operand=True)
        yield from self._matched(_CONSTANT, at, wants_operand=False)
        yield from self._numerals(at)
        yield from self._attributes(at)
        for end, meanings, same_case in self.spans(self._names.phrases, at):
            categories = [name for name in meanings if name.kind in ("choice", "group")]
            preferred = [name for name in categories if name in same_case] or categories
            if tests := [test for name in preferred for test in self._tests(name, at, end)]:
                yield from tests
                continue
            texts = {name: text for name in meanings if (text := self._alone(name, end))}
            for name in [name for name in texts if name in same_case] or texts:
                yield Piece(at, end, texts[name])
        if self._is_lenient:
            yield from self._matched(_TRUTH, at, wants_operand=False)
            for end, items, same_items in self.spans(self._names.lone_items, at):
                for choice, item in same_items or items:
                    yield Piece(at, end, f"{quoted(choice)} = {_value(item)}")

    def _numerals(self, at: int) -> Iterator[Piece]:
        if not _COUNTING.search(self.text):
            for piece in self._matched(_WITH_COMMA, at, wants_operand=False):
                yield Piece(at, piece.end, piece.text.replace(",", "."))
                return
        for piece in self._matched(NUMERAL, at, wants_operand=False):
            yield piece
            # `3 a` is a product. But in `sticks <= 4 slots`, the name may be meant as a unit.
            is_a_bound = at > 0 and self._tokens[at - 1] in "<>=≤≥≠"
            is_a_name = any(self.spans(self._names.phrases, piece.end))
            if self._is_lenient and is_a_name and not is_a_bound:
                yield Piece(at, piece.end, f"{piece.text} *", wants_operand=True)

    def spans(self, phrases: Phrases[T], at: int) -> Iterator[tuple[int, list[T], list[T]]]:
        """Like `Phrases.at`, for names with or without quotes. None ends within a word."""
        for end, meanings, same_case in phrases.at(self._tokens, at):
            if not _WITHIN_A_WORD.match(self.text, self._ends[end - 1]):
                yield end, meanings, same_case
        if self._is_quote(at):
            for end, meanings, same_case in phrases.at(self._tokens, at + 1):
                if self._tokens[end : end + 1] == [self._tokens[at]]:
                    yield end + 1, meanings, same_case

    def _is_quote(self, at: int) -> bool:
        return at < len(self._tokens) and self._tokens[at] in QUOTES

    def _attributes(self, at: int) -> Iterator[Piece]:
        """`Power supply.watts`, where quotes may enclose each name, or the whole."""
        for start in (at, at + 1) if self._is_quote(at) else (at,):
            for dot, choices, same_choices in self.spans(self._names.phrases, start):
                if self._tokens[dot : dot + 1] != ["."]:
                    continue
                choice = _first("choice", [*same_choices, *choices])
                for end, amounts, same_amounts in self.spans(self._names.phrases, dot + 1):
                    measure = _first("amount", [*same_amounts, *amounts])
                    if choice and measure and (start == at or self._is_quote(end)):
                        yield Piece(at, end + start - at, quoted(f"{choice}.{measure}"))

    def _alone(self, name: Name, end: int) -> str | None:
        """The name as an operand. A category of texts is none, unless it can be left empty."""
        if name.kind not in ("choice", "group"):
            return FAULTY if name.kind == "faulty" else quoted(name.name)
        items = self._names.items_of(name)
        if name.kind == "choice" and all(map(is_numeral, items)):
            return quoted(name.name)
        if self.relation_at(end):
            return None
        if name.kind == "group":
            return f"({' | '.join(map(quoted, items))})"
        return f"({quoted(name.name)} != {NOTHING})" if NOTHING in items else None

    def relation_at(self, at: int) -> Piece | None:
        return next(self._matched(RELATION, at, wants_operand=True), None)

    def _tests(self, category: Name, start: int, end: int) -> Iterator[Piece]:
        """`Top = Oak`, `Top != Oak`, `Top in {Oak, Pine}`, or `Front = Rear` on two choices."""
        if (relation := self.relation_at(end)) is None:
            return
        if relation.text.startswith("in"):
            for after, members in self._lists(category, relation.end):
                listed = ", ".join(map(_value, members))
                text = f"{quoted(category.name)} in {{{listed}}}"
                variables = f"({' | '.join(map(quoted, members))})"
                yield Piece(start, after, text if category.kind == "choice" else variables)
            return
        sign, reach = "=" if relation.text in ("=", "==") else "!=", 0
        for reach, items, same_case in self.spans(self._names.phrases_of(category), relation.end):
            for item in same_case or items:
                text = f"{quoted(category.name)} {sign} {_value(item)}"
                variable = "!" * (sign == "!=") + quoted(item)
                yield Piece(start, reach, text if category.kind == "choice" else variable)
        for after, others, same_names in self.spans(self._names.phrases, relation.end):
            other = _first("choice", [*same_names, *others])
            if other and category.kind == "choice" and after > reach:
                yield Piece(start, after, f"{quoted(category.name)} {sign} {quoted(other)}")

    def _lists(self, category: Name, start: int) -> Iterator[tuple[int, tuple[str, ...]]]:
        """The ways to read the items up to a closing brace."""
        ways: dict[int, list[tuple[str, ...]]] = {start: [()]}
        while ways:
            lists = ways.pop(at := min(ways))
            for end, items, same_case in self.spans(self._names.phrases_of(category), at):
                longer = [(*before, item) for before in lists for item in same_case or items]
                following = self._tokens[end : end + 2]
                if following[:1] == ["}"] or following == [",", "}"]:
                    yield from ((end + following.index("}") + 1, found) for found in longer)
                elif following[:1] in ([","], [";"]):
                    ways[end + 1] = [*ways.get(end + 1, ()), *longer][:2]


def _first(kind: str, names: list[Name]) -> str | None:
    return next((name.name for name in names if name.kind == kind), None)


def quoted(name: str) -> str:
    is_a_word = name.isascii() and name.replace(".", "_").isidentifier() and name[0] != "."
    if is_a_word and name not in _KEYWORDS:
        return name
    return '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def _value(item: str) -> str:
    return item if is_numeral(item) else quoted(item)
