"""The lines of a UVL file, nested as their indentation shows."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from portfolio.plugin import Source

QUOTED = r""""[^"\n]*"|(?<![\w'#§%?\\;])'[^'\n]*'"""
_PIECES = re.compile(rf"{QUOTED}|//.*|/\*(?:[\s\S]*?\*/)?|[(\[{{}}\])\n]")
CARDINALITY = re.compile(r"\[\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9}|\*)\s*)?\]")
GROUPS = {"or": (1, None), "alternative": (1, 1), "optional": (0, None), "mandatory": (0, None)}
_TREE, _NEXT_SECTION = re.compile(r"^features\b", re.MULTILINE), re.compile(r"\n\w")
_FEATURE = re.compile(rf"""\n[ \t]++(?!(?:{"|".join(GROUPS)})\b)[\w"]""")
_TAB, _EDITORS_TAB = 8, 4
_NESTING = 200_000


@dataclass
class Line:
    number: int
    indent: int
    text: str
    children: list["Line"] = field(default_factory=list)

    @property
    def is_group(self) -> bool:
        return self.text in GROUPS or bool(CARDINALITY.fullmatch(self.text))


def _logical_lines(source: Source) -> Iterator[tuple[int, str, str]]:
    """The number, margin and text of each line: without comments, joined inside brackets."""
    text = unicodedata.normalize("NFC", source.text) + "\n"
    parts: list[str] = []
    at, depth, line, first_line = 0, 0, 1, 1
    for match in _PIECES.finditer(text):
        piece = match[0]
        if piece == "/*":
            raise source.error("this comment is never closed", line)
        parts.append(text[at : match.start()] + ("\0" if piece[0] == "/" else piece))
        at, line = match.end(), line + piece.count("\n")
        depth += (piece in "([{") - (piece in ")]}")
        if depth > _NESTING:
            raise source.error(f"brackets nest deeper than the limit of {_NESTING:,}", line)
        if piece == "\n" and depth <= 0:
            whole = "".join(parts).lstrip("\0")  # no text has a NUL, so it can stand for a comment
            if content := whole.replace("\0", " ").strip():
                yield first_line, whole[: -len(whole.lstrip())], content
            parts, depth, first_line = [], 0, line
    if depth:
        raise source.error("a bracket is never closed. Is the file truncated?", first_line)


class _Outline:
    """The lines, each under the one that its indentation shows at a given width of a tab."""

    def __init__(self, lines: list[tuple[int, str, str]], tab: int) -> None:
        self.sections: list[Line] = []
        self.parents: list[int] = []
        self.misaligned: list[tuple[Line, Line]] = []
        self.is_tree = True
        """Whether there is one root, and levels of features alternate with levels of groups."""
        path = [Line(0, -1, "", self.sections)]
        for number, margin, text in lines:
            line = Line(number, len(margin.expandtabs(tab)), text)
            closed = line
            while path[-1].indent >= line.indent:
                closed = path.pop()
                self.is_tree &= bool(closed.children) or not closed.is_group
            if len(path) > 2 and path[1].text == "features" and closed.indent != line.indent:
                # The indentation lies between two levels. The official lexer takes the outer one.
                # If that puts a feature under a feature, or a group under a group, take the inner.
                if line.is_group == path[-1].is_group:
                    line.indent = path.pop().indent
                self.misaligned.append((line, path[-1]))
            if len(path) > 1 and path[1].text == "features":
                is_second_root = len(path) == 2 and bool(path[1].children)
                self.is_tree &= line.is_group == (len(path) % 2 == 1) and not is_second_root
                self.parents.append(path[-1].number)
            else:
                self.parents.append(path[1].number if len(path) > 1 else 0)
            path[-1].children.append(line)
            path.append(line)


def count_features(text: str) -> int:
    """An estimate of the number of features, which is far faster than reading them."""
    if not (tree := _TREE.search(text)):
        return 0
    end = after.start() if (after := _NEXT_SECTION.search(text, tree.end())) else len(text)
    return sum(1 for _ in _FEATURE.finditer(text, tree.end(), end))


def sections(source: Source) -> list[Line]:
    """The top-level lines, each with the lines under it.

    A tab is 8 columns wide, as in the official lexer. It is 4 if only that gives a valid tree.
    """
    lines = list(_logical_lines(source))
    outline = _Outline(lines, _TAB)
    if {" ", "\t"} <= set("".join(margin for _, margin, _ in lines)):
        narrow = _Outline(lines, _EDITORS_TAB)
        parents = zip(lines, outline.parents, narrow.parents, strict=True)
        moved = next((number for (number, _, _), one, other in parents if one != other), None)
        if moved:
            is_narrow = narrow.is_tree and not outline.is_tree
            outline, tab = (narrow, _EDITORS_TAB) if is_narrow else (outline, _TAB)
            source.warn(
                "tabs and spaces are mixed, so this line's parent depends on the width of a tab; "
                f"it is read as {tab}",
                moved,
            )
    for line, parent in outline.misaligned[:1]:
        others = len(outline.misaligned) - 1
        source.warn(
            f"`{line.text[:60]}` lines up with nothing above it, and is read as under "
            f"`{parent.text[:60]}`" + (f"; {others} more lines are out of line" if others else ""),
            line.number,
        )
    return outline.sections
