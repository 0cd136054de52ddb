"""How a variable's name is written in a formula."""

import re
import unicodedata

KEYWORDS = {"not", "and", "xor", "or", "true", "false"}
_PLAIN = re.compile(r"[A-Za-z_][A-Za-z0-9_.]*")


def normalized(name: str) -> str:
    """One spelling for composed and decomposed accents."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def first_foreign_character(word: str) -> int | None:
    """The index of the first character that a bare name cannot have there."""
    for index, character in enumerate(word):
        category = unicodedata.category(character)
        if not (category[0] == "L" or character in "_." or (index and category[0] in "MN")):
            return index
    return None


def is_bare(name: str) -> bool:
    """Whether a formula can hold the name without quotes."""
    if name.isascii():
        return bool(_PLAIN.fullmatch(name)) and name not in KEYWORDS
    return name[0] != "." and first_foreign_character(name) is None


def spelled(name: str) -> str:
    return name if is_bare(name) else '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def unquoted(word: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", word[1:-1]) if word.startswith('"') else word
