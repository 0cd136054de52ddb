"""Regular expressions must mean the same on every Python that we support."""

import re

from support import ROOT

POSSESSIVE_GROUP = re.compile(r"(?<!\\)\)(?:[*+?]|\{[0-9,]+\})\+")


def test_no_group_is_repeated_possessively():
    """Before 3.11.5, `(?:ab)*+` keeps a part of a try that fails. `(?>(?:ab)*)` is safe."""
    assert POSSESSIVE_GROUP.search("(?:ab)*+")
    sources = [*ROOT.glob("p[ol]*/**/*.py"), *ROOT.glob("grammars/*.lark")]
    assert [path for path in sources if POSSESSIVE_GROUP.search(path.read_text())] == []
