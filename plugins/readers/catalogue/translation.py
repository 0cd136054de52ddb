"""From a cell's formula to portfolio's language, or to what is wrong in the owner's words."""

import re

from portfolio.plugin import PortfolioError, excerpt, suggestion

from .names import Name, Names
from .pages import Row
from .readings import FAULTY, NUMERAL, OPERATOR, Readings
from .words import ONCE, folded, is_currency, tidied

_GROUPED_DIGITS = re.compile(r"(?<![\w.,])[1-9][0-9]{0,2}(?:,[0-9]{3}|\.[0-9]{2}0)(?![\w.,])")
_WORDS = re.compile(
    r"""\s*("[^"]*"|(?:(?!\b(?:and|x?or)\b|->|\s[-+]\s)[^<>=!&|^*/(){},;→⇒≤≥≠])+)""", re.IGNORECASE
)
_PROSE = re.compile(r"\b(?:if|then|needs?|requires?|implies|excludes?|only|must)\b", re.IGNORECASE)
_MOST_LISTED = 8


class Translator:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._known: dict[str, str] = {}
        self._checked: set[str] = set()

    def formula(self, row: Row, heading: str) -> str | None:
        """None if the cell has a mistake, which is recorded."""
        if (cell := row.cell(heading)).startswith(("#", "=")) and type(cell) is not str:
            row.refuse(
                heading,
                "the spreadsheet has taken this for a formula of its own; type it again without "
                "the `=` in front",
            )
            return None
        return self._recording(row.text(heading).removeprefix("="), row, heading)

    def multiplier(self, row: Row) -> str | None:
        """The row's `Per`, or None if the row counts once."""
        text = re.sub(r"(?i)^per\s+(?=\S)", "", row.text("Per"))
        if not text or (folded(text) in ONCE and not self.is_formula(text)) or text == "1":
            return None
        per = self._recording(text, row, "Per")
        if per is not None and per not in self._checked:
            with row.page.draft.mistakes.collecting(row.place("Per")):
                row.page.draft.read_expression(per, row.place("Per"))
                self._checked.add(per)
        return per if per in self._checked else None

    def is_formula(self, text: str) -> bool:
        return bool(Readings(text, self._names, is_lenient=True).found)

    def _recording(self, text: str, row: Row, heading: str) -> str | None:
        try:
            if text not in self._known:
                self._known[text] = self._translated(text)
        except PortfolioError as error:
            row.refuse(heading, error.message)
            return None
        return None if FAULTY in self._known[text] else self._known[text]

    def _translated(self, text: str) -> str:
        readings = Readings(text, self._names, is_lenient=False)
        if not readings.found:
            readings = Readings(text, self._names, is_lenient=True)
        if not readings.found:
            raise PortfolioError(self._fault(readings))
        if len(set(readings.found)) > 1:
            one, other = (excerpt(found, 200) for found in readings.found)
            raise PortfolioError(f"this could mean {one} or {other}; write the one that you mean")
        formula = readings.found[0]
        for number in _GROUPED_DIGITS.findall(text):
            # Within a name, the number has got quotes. In a list, its comma is still there.
            if number.replace(",", ".") in re.sub(r'"[^"]*"', "", formula):
                whole, decimal = re.sub("[.,]", "", number), number.replace(",", ".").rstrip("0")
                raise PortfolioError(
                    f"{excerpt(number)} could be {whole} or {decimal.rstrip('.')}; "
                    "write one of these"
                )
        return formula

    def _fault(self, readings: Readings) -> str:
        last, text = readings.furthest, readings.text
        rest = text[readings.starts[last.end] :]
        if not rest:
            return (
                f"something must follow {excerpt(last.text)}"
                if last.text
                else "the formula is empty"
            )
        if rest.startswith("%"):
            return "there is no `%`; for a share, multiply as in `0.15 * price`"
        if is_currency(rest[0]):
            return f"write the amount without {excerpt(rest[0])}"
        if rest.startswith(".") and (cause := self._fault_of_a_column(readings)):
            return cause
        start = last.end if last.wants_operand else last.start
        if cause := self._fault_of_a_test(readings, start):
            return cause
        words = _words_in(text[readings.starts[start] :])
        known = [name.name for name in self._names.all] + self._names.items_of_choices
        hint = suggestion(words, known, 0.6)
        if _PROSE.match(rest) or (_PROSE.search(rest) and (not hint or not last.wants_operand)):
            return (
                f"{excerpt(_PROSE.findall(rest)[0])} is not a word of rules. Write `A -> B` for "
                '"A needs B", and `A -> not B` for "A excludes B"'
            )
        if not last.wants_operand and NUMERAL.fullmatch(last.text):
            return (
                f"{excerpt(_words_in(rest))} cannot follow {excerpt(last.text)}. Leave out units "
                "and separators of thousands, and write `*` to multiply"
            )
        if not last.wants_operand and not suggestion(words, known, 0.8):
            return (
                f"{excerpt(_words_in(rest))} cannot follow {excerpt(last.text)}; put a word such "
                "as `and` or `or` between them"
            )
        if OPERATOR.match(rest) or rest[0] in ")}":
            return f"a name or a number is missing before {excerpt(rest)}"
        return f"{excerpt(words)} is no category, item, number or measure of this catalogue.{hint}"

    def _fault_of_a_column(self, readings: Readings) -> str | None:
        """What is wrong with `Extras.Price`, where several items can be chosen."""
        spans = readings.spans(self._names.phrases, readings.furthest.start)
        for name in (name for _, names, _ in spans for name in names if name.kind == "group"):
            return (
                f"{excerpt(name.name)} has no single chosen item to take a column from, since its "
                "`Pick` is `any`. A measure's name alone gives the whole product's total"
            )
        return None

    def _fault_of_a_test(self, readings: Readings, start: int) -> str | None:
        """What is wrong with a test such as `Top = Oak`, if one begins at this token."""
        spans = reversed(list(readings.spans(self._names.phrases, start)))
        for end, name in ((end, n) for end, names, _ in spans for n in names):
            if name.kind not in ("choice", "group"):
                continue
            items, rest = self._names.items_of(name), readings.text[readings.starts[end] :]
            if relation := readings.relation_at(end):
                rest = readings.text[readings.starts[relation.end] :]
                is_a_list = relation.text.startswith("in")
                parts = re.split("[,;]", rest.partition("}")[0]) if is_a_list else [rest]
                known = set(map(folded, items))
                wrong = [w for part in parts if folded(w := _words_in(part)) not in known]
                if wrong:
                    return _no_item(wrong[0], name, items)
                return "the list needs a `}` at its end" if is_a_list and "}" not in rest else None
            if readings.furthest.wants_operand and (not rest or OPERATOR.match(rest)):
                return (
                    f"{excerpt(name.name)} is a category. Compare it with an item, as in "
                    f"{excerpt(f'{name.name} = {items[0]}')}, or take a column of numbers from "
                    f"its chosen item, as in {excerpt(f'{name.name}.price')}"
                )
        return None


def _words_in(text: str) -> str:
    """The text up to its first operator."""
    match = _WORDS.match(text)
    return tidied(match[1]).strip('"') if match else text.strip()[:1]


def _no_item(words: str, category: Name, items: list[str]) -> str:
    listed = ", ".join(items[:_MOST_LISTED]) + (", ..." if len(items) > _MOST_LISTED else ".")
    what = excerpt(words) if words else "nothing"
    hint = suggestion(words, items)
    return f"{what} is no item of {excerpt(category.name)}.{hint} Its items are: {listed}"
