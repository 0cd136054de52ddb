"""Parses one logical line by the grammar."""

from __future__ import annotations

import pkgutil
import re
from functools import cache
from typing import TYPE_CHECKING

from portfolio.plugin import Source

from .outline import QUOTED, Line

if TYPE_CHECKING:
    from lark import Lark, ParseTree, Token

_OPERATORS = re.compile(rf"{QUOTED}|<=>|=>|[<>=!]=|(<?->|=)")
_STARTS = {"feature": "feature", "constraint": "constraint", "import": "import_line"}


def parse(source: Source, line: Line, kind: str) -> ParseTree:
    """The line as a `feature`, a `constraint` or an `import`."""
    from lark import UnexpectedInput

    try:
        return _parser().parse(line.text, start=_STARTS[kind])
    except UnexpectedInput as error:
        rest = line.text[error.pos_in_stream or 0 :][:30]
    fault = f"this is not a UVL {kind}: `{line.text[:60]}` goes wrong at `{rest}`"
    foreign = {match[1] for match in _OPERATORS.finditer(line.text)}
    if foreign & {"->", "<->"}:
        fault = "UVL writes `=>` and `<=>`, not `->` and `<->`"
    elif "=" in foreign:
        fault += ". UVL compares with `==`, and has no `=`"
    raise source.error(fault, line.number)


def tokens(tree: ParseTree) -> list[Token]:
    return [child for child in tree.children if isinstance(child, str)]


def branches(tree: ParseTree) -> list[ParseTree]:
    return [child for child in tree.children if not isinstance(child, str)]


def unquoted(reference: str) -> str:
    return reference.replace('"', "")


@cache
def _parser() -> Lark:
    from lark import Lark

    grammar = (pkgutil.get_data("portfolio_grammars", "uvl.lark") or b"").decode()
    return Lark(grammar, start=list(_STARTS.values()), parser="lalr", maybe_placeholders=False)
