"""XML elements with their lines. A DOCTYPE is refused, so nothing is expanded or fetched."""

import re
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from portfolio.plugin import Source

_NESTING = 200_000
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
_KNOWN = "FeatureIDE's <featureModel> and SXFM's <feature_model> are read"


@dataclass(eq=False, repr=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[tuple[int, str]] = field(default_factory=list)
    """Its own text, each piece with its line. A line end is a piece by itself."""

    @property
    def text(self) -> str:
        return "".join(piece for _, piece in self.pieces).strip()

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line of its text that is not blank."""
        pending: list[tuple[int, str]] = []
        for line, piece in [*self.pieces, (0, "\n")]:
            if piece != "\n":
                pending.append((line, piece))
            elif pending:
                if text := "".join(part for _, part in pending).rstrip():
                    yield pending[0][0], text
                pending = []

    def elements(self, source: Source) -> list["Element"]:
        """The child elements. Text between them is an error, since it would be ignored."""
        for line, text in self.lines():
            raise source.error(f"the text `{text.strip()[:60]}` is astray in <{self.tag}>", line)
        return self.children

    def leaf(self, source: Source) -> "Element":
        """This element. A child element is an error, since it would be ignored."""
        for child in self.children:
            raise source.error(f"<{child.tag}> cannot stand in <{self.tag}>", child.line)
        return self


def parse(whole: str, source: Source, roots: Container[str]) -> Element:
    text = whole.lstrip()
    skipped = whole.count("\n", 0, len(whole) - len(text))
    parser, path = expat.ParserCreate(), [Element("", {}, 0)]

    def line() -> int:
        return parser.CurrentLineNumber + skipped

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) == 1 and tag not in roots:
            raise source.error(f"this XML is a <{tag[:60]}>, and only {_KNOWN}", line())
        if len(path) > _NESTING:
            raise source.error(f"elements nest deeper than the limit of {_NESTING:,}", line())
        path.append(Element(tag, attributes, line()))
        path[-2].children.append(path[-1])

    def doctype(name: str, *_: object) -> None:
        raise source.error(
            f"the DOCTYPE `{name[:60]}` is refused, since no entity is expanded; {_KNOWN} without",
            line(),
        )

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, doctype
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append((line(), piece))
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise source.error(
            f"this is not well-formed XML: {expat.ErrorString(error.code)}. Is the file truncated, "
            "or is an `&` not written as `&amp;`?",
            error.lineno + skipped,
            error.offset + 1,
        ) from None
    return path[0].children[0]


def count_within(text: str, tag: str, pattern: re.Pattern[str]) -> int:
    """Count the pattern's matches inside `<tag>`, outside comments. Far faster than parsing."""
    start, end = text.find(f"<{tag}"), text.rfind(f"</{tag}")
    count = 0
    while 0 <= start < end:
        comment = text.find("<!--", start, end)
        count += sum(1 for _ in pattern.finditer(text, start, end if comment < 0 else comment))
        start = comment if comment < 0 else text.find("-->", comment)
    return count


def decoded(source: Source) -> str:
    """The file's text. Its declared encoding is used only if the bytes are not valid UTF-8.

    Editors often save a file as UTF-8 and leave the old declaration in it.
    """
    try:
        source.data.decode()
    except UnicodeDecodeError:
        if declared := _ENCODING.match(source.data):
            with suppress(LookupError, ValueError):
                return source.data.decode(declared[1].decode())
    return source.text
