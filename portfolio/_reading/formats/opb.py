"""Pseudo-Boolean problems: OPB, with products, and WBO, which adds soft constraints."""

import re
from collections.abc import Iterator

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.files.source import Source
from portfolio._base.numbers import Number, exact
from portfolio._logic.expression import Expression, all_of, negation
from portfolio._reading.arithmetic.comparisons import compared
from portfolio._reading.arithmetic.scope import RELATIONS
from portfolio._reading.drafts.draft import Draft

# A hyphen is part of a name, except in `x1-2 x2` and `a-2*b`, which are sums without spaces.
_NAME = r"(?:x[0-9]++(?=-)|[^\W\d](?>(?:[\w.\[\]{}^]|-(?=\w)(?![0-9.]++\s*+\*))*))"
_NUMBER = r"[0-9]++(?:\.[0-9]++)?(?>(?:[eE][-+]?[0-9]++(?![\w.]))?)"
_COMMENT = re.compile(r"(?:^|(?<=;))[ \t]*+\*.*", re.MULTILINE)
_LABEL = re.compile(rf"({_NAME})\s*+:|@(\S++)")
_WEIGHT = re.compile(r"\[([^\]]*+)\]")
_RELATION = re.compile(r"([<>=!]=|=\u0338|[<>=≤≥≠])")
_TERM = re.compile(rf"\s*+([-+−])?\s*+({_NUMBER})?((?>(?:\s*+\*?\s*+~?{_NAME})*))\s*+")
_LITERAL = re.compile(rf"(~?)({_NAME})")
_NUMBER_OR_NAME = re.compile(rf"{_NUMBER}|({_NAME})")
_NUMBERED = re.compile(r"x[1-9][0-9]{0,9}")

_Term = tuple[Number, Expression, str]


def read_opb(source: Source, draft: Draft) -> None:
    statements = list(_statements(source))
    declared = _declared(source, "constraint")
    if not statements and declared != 0:
        raise source.error("there is no objective and no constraint. Is the file truncated?")
    _declare_variables(source, draft, [body for _, _, body in statements])
    top, constraints = None, 0
    violations: list[tuple[Number, Expression]] = []
    labels = [label for _, label, _ in statements if label in ("min", "max", "soft")]
    if "soft" in labels and len(labels) > 1:
        second = [place for place, label, _ in statements if label in labels][1]
        raise PortfolioError("a `soft:` line goes with no other, and no `min:` or `max:`", second)
    for place, label, body in statements:
        if label in ("min", "max") and len(labels) > 1:
            with draft.measure(f"o{len(draft.measures) + 1}", place, maximize=label == "max"):
                _add_objective(draft, body, place)
            draft.rank_measures(source.place())
        elif label in ("min", "max"):
            draft.set("maximize", label == "max", place)
            _add_objective(draft, body, place)
        elif label == "soft":
            top = exact(body, place, "top cost") if body else None
        elif soft := _WEIGHT.match(body):
            body = body[soft.end() :].strip()
            violations.append((exact(soft[1], place), negation(_relation(draft, body, place))))
            draft.add_criterion(violations[-1][1], soft[1], place, f"!({body})", label)
        else:
            draft.require(_relation(draft, body, place), body, place)
        constraints += label not in ("min", "max", "soft")
    if top is not None:
        where = next(place for place, label, _ in statements if label == "soft")
        draft.require(compared(violations, "<", top), f"soft: {top}", where)
    if declared is not None:
        source.check_count("constraints", declared, constraints, 1)


def _add_objective(draft: Draft, body: str, place: Place) -> None:
    for weight, product, text in _terms(draft, body, place):
        draft.add_criterion(product, weight, place, text)


def _statements(source: Source) -> Iterator[tuple[Place, str | None, str]]:
    """The place, label and body of each statement. Without any `;`, each line is a statement."""
    text = _COMMENT.sub("", source.text)
    if ";" not in text and not _may_be_cut(text):
        text = text.replace("\n", ";\n") + ";"
    *pieces, rest = text.split(";")
    line = 1
    for at, piece in enumerate([*pieces, rest]):
        start = line + piece.count("\n", 0, len(piece) - len(piece.lstrip()))
        line += piece.count("\n")
        body = " ".join(piece.split())
        if body and at == len(pieces):
            raise source.error(
                "the last statement has no closing `;`. Is the file truncated?", start
            )
        if label := _LABEL.match(body):
            yield source.place(start), label[1] or label[2], body[label.end() :].strip()
        elif body:
            yield source.place(start), None, body


def _may_be_cut(text: str) -> bool:
    """Whether the text is one unfinished line, as in a file truncated before its first `;`."""
    return "\n" not in text.lstrip()


def _declared(source: Source, what: str) -> int | None:
    found = re.search(rf"#{what}=\s*+([0-9]+)", source.text.lstrip().partition("\n")[0])
    return source.counts([found[1]], 1)[0] if found else None


def _declare_variables(source: Source, draft: Draft, bodies: list[str]) -> None:
    names = dict.fromkeys(name for body in bodies for name in _NUMBER_OR_NAME.findall(body) if name)
    declared = _declared(source, "variable")
    odd = next((name for name in names if not _NUMBERED.fullmatch(name)), None)
    if odd is None:
        count = max([declared or 0, *(int(name[1:]) for name in names)])
        draft.number_variables(count, place=source.place(1))
    elif declared is not None and len(names) > declared:
        source.warn(
            f"the header declares {declared} variables, but the file has {len(names)} names, "
            f"{excerpt(odd)} among them",
            1,
        )
    draft.fix_variables(names, source.place())


def _terms(draft: Draft, text: str, place: Place) -> list[_Term]:
    """The coefficient, the product and its text in our own syntax, for each term of a sum."""
    terms: list[_Term] = []
    at = 0
    while at < len(text):
        match = _TERM.match(text, at)
        if not match or not (match[2] or match[3]) or (terms and not match[1] and not match[3]):
            raise PortfolioError(
                f"expected a term such as `+3 x1 ~x2` at {excerpt(text[at:], 30)}; "
                "is a `;` missing?",
                place,
            )
        literals = [
            -draft.variable(name) if tilde else draft.variable(name)
            for tilde, name in _LITERAL.findall(match[3])
        ]
        coefficient = exact((match[1] or "") + (match[2] or "1"), place, "coefficient")
        words = " & ".join(map(draft.vocabulary.spell, literals)) or "true"
        terms.append((coefficient, all_of(literals), words))
        at = match.end()
    return terms


def _relation(draft: Draft, text: str, place: Place) -> Expression:
    parts = _RELATION.split(text)
    if len(parts) != 3:
        raise PortfolioError(
            f"expected one relation such as `>=` in {excerpt(text)}; is a `;` missing?", place
        )
    terms = [term[:2] for term in _terms(draft, parts[0].strip(), place)]
    bound = exact(re.sub(r"^\s*([-+])\s*", r"\1", parts[2]), place, "right-hand side")
    return compared(terms, RELATIONS[parts[1]], bound)
