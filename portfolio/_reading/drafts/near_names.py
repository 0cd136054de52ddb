"""Finding the names that are one typo apart, in about linear time.

A difference in digits or in a very short word is no typo: `x1` and `x2`, or `size_s` and
`size_xs`, are different names on purpose.
"""

import re
from collections.abc import Collection, Iterator

_SPACER = re.compile(r"(?<![0-9])[_ ]|[_ ](?![0-9])")  # `p1_12` is not `p11_2`
_LETTERS = re.compile(r"[^\W\d_]{3,}")
_LONGEST = 40
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![^\W\d_A-Z])")
"""`roofRack` has two words."""
_FEWEST_IF_SWAPPED, _FEWEST_IF_ADDED, _FEWEST_IF_REPLACED = 3, 4, 5
"""The fewest letters that a word needs for each kind of difference to count as a typo."""


class NearNames:
    def __init__(self, names: Collection[str]) -> None:
        self._by_spelling: dict[str, list[str]] = {}
        for name in names:
            self._by_spelling.setdefault(_spelling(name), []).append(name)
        # Two runs of letters are one typo apart only if they share a form from `_shortened`.
        self._runs: dict[str, list[str]] = {}
        for run in sorted(set(_LETTERS.findall(" ".join(names).lower()))):
            for form in _shortened(run):
                self._runs.setdefault(form, []).append(run)

    def respelled(self, name: str) -> list[str]:
        """The names that differ from this one only in letter case, spaces and `_`."""
        return [other for other in self._by_spelling[_spelling(name)] if other != name]

    def mistyped(self, name: str, *, is_strict: bool) -> list[str]:
        """The names with a letter more, less or replaced, or with two letters swapped.

        Short words are alike by chance, so `is_strict` asks for words that are a letter longer.
        Several names that differ in a replaced letter are a series, such as `trima` and `trimb`.
        """
        found = [o for o in dict.fromkeys(self._candidates(name)) if _is_typo(name, o, is_strict)]
        as_long = [other for other in found if len(other) == len(name)]
        return [] if len(as_long) > 1 else found

    def _candidates(self, name: str) -> Iterator[str]:
        lower = name.lower()
        for run in _LETTERS.finditer(lower):
            for form in _shortened(run[0]):
                for other in self._runs.get(form, ()):
                    if other != run[0]:
                        changed = lower[: run.start()] + other + lower[run.end() :]
                        yield from self._by_spelling.get(_spelling(changed), ())


def _spelling(name: str) -> str:
    return _SPACER.sub("", name).lower()


def _shortened(run: str) -> list[str]:
    """The run, and each form of it with one letter deleted."""
    places = range(len(run) if len(run) <= _LONGEST else 0)
    return [run, *(run[:at] + run[at + 1 :] for at in places)]


def _is_typo(name: str, other: str, is_strict: bool) -> bool:
    shorter, longer = sorted((name, other), key=len)
    short, long = shorter.lower(), longer.lower()
    at = next((at for at, letter in enumerate(short) if letter != long[at : at + 1]), len(short))
    if short[at:] == long[at + 1 :]:
        fewest = _FEWEST_IF_ADDED
    elif short[at + 1 :] == long[at + 1 :]:
        fewest = _FEWEST_IF_REPLACED
    elif short[at:] == long[at : at + 2][::-1] + long[at + 2 :]:
        fewest = _FEWEST_IF_SWAPPED
    else:
        return False
    words = (word for word in _WORD.finditer(longer) if word.start() <= at < word.end())
    return any(len(word[0]) >= fewest + is_strict for word in words)
