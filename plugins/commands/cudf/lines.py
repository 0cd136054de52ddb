"""The `key: value` lines of a file, as arrays of offsets. An object a line would be too slow."""

import codecs

import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import PortfolioError, Source

Indices = NDArray[np.intp]

_NEWLINE, _SPACE = b"\n "
_WORD = 8
_SHORT = 24
"""Up to this mean length in bytes, NumPy gathers values faster than Python slices them."""
_CHUNK = 2**18


class Lines:
    """Comments are dropped and continuations joined. Errors still tell the file's own line."""

    def __init__(self, source: Source) -> None:
        self._source, data = source, source.data
        self._index(data if _is_plain_utf8(data) else source.text.encode())
        self._numbers: Indices = np.arange(1, len(self._starts) + 1)
        first = self._initials
        odd = np.flatnonzero((first == _SPACE) | (first == ord("#")) | (first == ord("\t")))
        if len(odd):
            self._unfold(odd.tolist())
        self.is_blank = self._initials == _NEWLINE
        self._by_initial: dict[int, tuple[Indices, NDArray[np.uint64]]] = {}

    def __len__(self) -> int:
        return len(self._starts)

    def text(self, line: int) -> str:
        return self._data[self._starts[line] : self._ends[line]].decode()

    def number(self, line: int) -> int:
        return int(self._numbers[line])

    def error(self, message: str, line: int) -> PortfolioError:
        return self._source.error(message, self.number(line))

    def with_key(self, key: str) -> Indices:
        """The lines that begin with the key and a colon, and then a space or nothing."""
        prefix = f"{key}:".encode()
        if prefix[0] not in self._by_initial:
            lines = np.flatnonzero(self._initials == prefix[0])
            self._by_initial[prefix[0]] = lines, self._heads[lines]
        lines, words = self._by_initial[prefix[0]]
        for at in range(0, len(prefix) + 1, _WORD):
            part = prefix[at : at + _WORD]
            words = self._words_at(self._starts[lines] + at) if at else words
            fits = np.flatnonzero(words & (256 ** len(part) - 1) == int.from_bytes(part, "little"))
            lines, words = lines[fits], words[fits]
        after = (words >> 8 * len(part)).astype(np.uint8)
        found: Indices = lines[(after == _SPACE) | (after == _NEWLINE)]
        return found

    def values(self, key: str, lines: Indices) -> bytes:
        """What follows the key on each of the lines, with its newline."""
        starts, ends = self._starts[lines] + len(key) + 1, self._ends[lines] + 1
        lengths, data = ends - starts, self._data
        if (total := int(lengths.sum())) > _SHORT * len(lines):
            spans = zip(starts.tolist(), ends.tolist(), strict=True)
            return b"".join([data[start:end] for start, end in spans])
        offsets: Indices = np.repeat(ends - lengths.cumsum(), lengths) + np.arange(total)
        return self._bytes[offsets].tobytes()

    def _index(self, data: bytes) -> None:
        self._data = data if data.endswith(b"\n") else data + b"\n"
        self._bytes = np.frombuffer(self._data, np.uint8)
        chunks = range(0, len(self._bytes), _CHUNK)
        self._ends = np.concatenate(
            [np.flatnonzero(self._bytes[at : at + _CHUNK] == _NEWLINE) + at for at in chunks]
        )
        self._starts = np.concatenate(([0], self._ends[:-1] + 1))
        self._heads = self._words_at(self._starts)
        self._initials = self._heads.astype(np.uint8)

    def _words_at(self, offsets: Indices) -> NDArray[np.uint64]:
        """The eight bytes at each of the ascending offsets, with zeros past the end of the data."""
        data = self._data.ljust(_WORD, b"\0")
        # The words are read as raw bytes, since NumPy is slow to gather unaligned numbers.
        every: NDArray[np.void] = np.ndarray(len(data) - _WORD + 1, "V8", data, strides=(1,))
        inside = np.searchsorted(offsets, len(every))
        last = [int.from_bytes(data[at : at + _WORD], "little") for at in offsets[inside:]]
        words = every[np.minimum(offsets, len(every) - 1)].view("<u8")
        words[inside:] = last
        return words

    def _unfold(self, odd: list[int]) -> None:
        """Drop comments and join continuations. The `odd` lines begin with a space, tab or `#`.

        A line is cut out with the newline before it. So `data` gets a newline before line 1 too.
        """
        data, pieces, dropped, at = b"\n" + self._data, [], [], 0
        previous, is_open = -1, False
        for line in odd:
            start, end, text = int(self._starts[line]), int(self._ends[line]), self.text(line)
            if line - 1 != previous:
                is_open = self._initials[line - 1] != _NEWLINE
            pieces.append(data[at:start])
            previous, at = line, end + 1
            if text.isspace() and not data.startswith(b" ", end + 2):
                pieces.append(b"\n")
                is_open = False
                continue
            dropped.append(line)
            if text[0] == " " and is_open:
                pieces.append(text[1:].encode())
            elif text[0] != "#" and not text.isspace():
                raise self.error("a line may begin with a space only to continue a value", line)
        self._numbers = np.append(np.delete(self._numbers, dropped), 1)
        self._index(b"".join([*pieces, data[at:]])[1:])


def _is_plain_utf8(data: bytes) -> bool:
    """Whether the bytes need no decoding or cleaning. Using them as they are saves three copies."""
    if data.startswith(codecs.BOM_UTF8) or data.endswith(b"\x1a") or b"\r" in data or b"\0" in data:
        return False
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for at in range(0, len(data), _CHUNK):
            decoder.decode(data[at : at + _CHUNK], final=at + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True
