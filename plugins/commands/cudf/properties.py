"""CUDF's types, and the properties that have them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

IDENT = r"[a-z][a-z0-9-]*+"
NAME = r"[A-Za-z0-9+./@()%-]++"
_NAT = r"\+?+[0-9]{1,19}+"
_GAP = r"[ \t]*+"
_VPKG = rf"{NAME}{_GAP}(?>(?:[<>!]=|[<>=]){_GAP}{_NAT}{_GAP}|)"
_VEQPKG = rf"{NAME}{_GAP}(?>={_GAP}{_NAT}{_GAP}|)"
_PATTERNS = {
    "int": r"[+-]?+[0-9]{1,19}+",
    "nat": _NAT,
    "posint": r"\+?+0*+[1-9][0-9]{0,18}+",
    "bool": "true|false",
    "string": r"[^\n]*+",
    "typedecl": r"[^\n]*+",
    "pkgname": NAME,
    "ident": IDENT,
    "vpkg": _VPKG,
    "veqpkg": _VEQPKG,
    "vpkgformula": rf"true!|false!|{_VPKG}(?>(?:[,|]{_GAP}{_VPKG})*)",
    "vpkglist": rf"(?>{_VPKG}(?:,{_GAP}{_VPKG})*|)",
    "veqpkglist": rf"(?>{_VEQPKG}(?:,{_GAP}{_VEQPKG})*|)",
}
_DECLARATION = re.compile(
    rf"\s*({IDENT})\s*:\s*(?:enum\s*\[([^]]*)\]|(\w+))\s*"
    r'(?:=\s*\[\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^]"]*))\]\s*)?(?:,|$)'
)


class Property(NamedTuple):
    """The type and default of a property. A property without a default is mandatory."""

    type: str
    default: str | None = None
    values: tuple[str, ...] = ()
    """The allowed values, if the type is an enumeration."""

    @property
    def is_integer(self) -> bool:
        return self.type in ("int", "nat", "posint")

    @property
    def expected(self) -> str:
        return f"one of {', '.join(self.values)}" if self.values else f"of the type {self.type}"

    def first_misfit(self, lines: bytes) -> int | None:
        """The index of the first line that is no value of this type. Each ends with a newline."""
        value = "|".join(self.values) or _PATTERNS[self.type]
        fitting = re.match(rf"(?>{_GAP}(?:{value}){_GAP}\n)*".encode(), lines)
        end = fitting.end() if fitting else 0
        return None if end == len(lines) else lines.count(b"\n", 0, end)


OF_THE_PREAMBLE = dict.fromkeys(
    ("preamble", "property", "univ-checksum", "status-checksum", "req-checksum"),
    Property("string", ""),
)
OF_A_PACKAGE = {
    "package": Property("pkgname"),
    "version": Property("posint"),
    "depends": Property("vpkgformula", "true!"),
    "conflicts": Property("vpkglist", ""),
    "provides": Property("veqpkglist", ""),
    "installed": Property("bool", "false"),
    "was-installed": Property("bool", "false"),
    "keep": Property("enum", "none", ("version", "package", "feature", "none")),
}
OF_THE_REQUEST = {"request": Property("string", "")} | dict.fromkeys(
    ("install", "remove", "upgrade"), Property("vpkglist", "")
)


def declared(text: str) -> Iterator[tuple[str, Property]]:
    """The declarations of a preamble's `property`. Raises ValueError."""
    at, names = 0, set(OF_A_PACKAGE)
    while at < len(text):
        match = _DECLARATION.match(text, at)
        if not match:
            raise ValueError(f"expected `name: type = [default]`, found `{text[at : at + 40]}`")
        name, listed, kind, quoted, bare = match.groups()
        values = () if listed is None else tuple(word.strip() for word in listed.split(","))
        if not all(re.fullmatch(IDENT, value) for value in values):
            raise ValueError(f"the values of `{name}` must be words in lower case")
        if kind and kind not in _PATTERNS:
            raise ValueError(f"the property `{name}` has the unknown type `{kind}`")
        if name in names:
            raise ValueError(f"the property `{name}` is declared already")
        default = bare and bare.strip() if quoted is None else re.sub(r"\\(.)", r"\1", quoted)
        found = Property(kind or "enum", default, values)
        if default is not None and found.first_misfit(f"{default}\n".encode()) is not None:
            raise ValueError(f"the default of `{name}` must be {found.expected}")
        names.add(name)
        yield name, found
        at = match.end()
