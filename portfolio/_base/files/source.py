"""The one way in for every file: decompression, decoding and line ends."""

import codecs
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import IO

from portfolio._base import caps
from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt, suggestion
from portfolio._base.files.descriptors import open_to_read

PathLike = str | os.PathLike[str]

_PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"}
_PACKERS |= {b"BZh%d" % level: "bz2" for level in range(1, 10)}
PACKED_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source:
    """An input file, which is unpacked and decoded for you."""

    def __init__(
        self, path: PathLike, warn: Callable[[str], None], named_at: Place = NOWHERE
    ) -> None:
        self.path = checked_path(path)
        self.name = str(self.path)
        self._warn = warn
        self._named_at = named_at
        self.sheet: str | None = None
        """The sheet that is asked for, if the file is a workbook."""
        self.files_read: list[Path] = []
        """The files that have been read so far: this one, and those beside it."""

    @property
    def suffix(self) -> str:
        """The suffix that tells the format: `.cnf` for `Model.CNF.xz`, or for a zip around one."""
        path = self.path
        if path.suffix.lower() == ".zip" and os.path.isfile(path):
            path = self._content[0]
        if path.suffix.lower() in PACKED_SUFFIXES:
            path = Path(path.stem)
        return path.suffix.lower()

    def beside(self, name: str, named_at: Place = NOWHERE, sheet: str | None = None) -> "Source":
        """The file that this one names, by a path relative to itself."""
        path = self.path.parent / name
        if not os.path.exists(path):  # perhaps written on Windows
            path = self.path.parent / name.replace("\\", "/")
        named = Source(path, self._warn, named_at)
        named.sheet, named.files_read = sheet, self.files_read
        return named

    @cached_property
    def data(self) -> bytes:
        """The unpacked bytes."""
        return self._content[1]

    @cached_property
    def _content(self) -> tuple[Path, bytes]:
        """The name that tells the format, and the unpacked bytes."""
        try:
            with open_to_read(self.path) as stream:
                data = self._read_within_cap(stream, os.fstat(stream.fileno()).st_size)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise PortfolioError(
                f"cannot read {self.name}: {cause}.{self._nearest_file()}", self._named_at
            ) from None
        self.files_read.append(self.path)
        if not data and self.path.suffix.lower() in (*PACKED_SUFFIXES, ".zip"):
            raise self.error("the compressed file is empty")
        name, data = self._unzipped(data) if data.startswith(ZIP_MARKS) else (self.path, data)
        packer = _packer_of(data)
        return name, self._unpacked(data, packer) if packer else data

    @cached_property
    def text(self) -> str:
        """The decoded text, in which every line ends with a line feed."""
        text = self._decoded().replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error("this is not a text file: it holds a NUL character", line)
        return text.lstrip("\ufeff").removesuffix("\x1a")

    def lines(self, descriptor: int | None = None) -> Iterator[str]:
        """The lines of a file of any length, or of an open descriptor, each as it arrives."""
        try:
            with open_to_read(self.path if descriptor is None else descriptor) as raw:
                packer = _packer_of(raw.peek())
                stream = import_module(packer).open(raw) if packer else raw
                if raw.peek().startswith(ZIP_MARKS):
                    unzipped = self._unzipped(self._read_within_cap(raw))[1]
                    stream = io.BufferedReader(io.BytesIO(unzipped))
                encoding = _marked_encoding(stream.peek(400)[:400]) or "utf-8"
                errors = "surrogateescape" if encoding == "utf-8" else "replace"
                text = io.TextIOWrapper(stream, encoding, errors)
                while line := text.readline(caps.FILE_BYTES):
                    if not line.isascii() and any("\udc80" <= c <= "\udcff" for c in line):
                        line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
                    yield line
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise PortfolioError(f"cannot read {self.name}: {cause}") from None

    def rows(self, comments: tuple[str, ...] = ("c",)) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that is neither blank nor a comment."""
        for line, content in enumerate(self.text.split("\n"), 1):
            words = content.split()
            if words and not words[0].startswith(comments):
                yield line, words

    def integers(self, words: list[str], line: int) -> list[int]:
        """The words as whole numbers."""
        joined = "".join(words)
        are_short = len(joined) < 20 or len(max(words, key=len)) < 20
        if are_short and joined.isascii() and "_" not in joined:
            try:
                return list(map(int, words))
            except ValueError:
                pass
        for word in words:
            digits = word[1:] if word[0] in "+-" else word
            if not (digits.isascii() and digits.isdigit()):
                raise self.error(f"expected a whole number, found {excerpt(word)}", line)
        raise self.error(f"{excerpt(max(words, key=len))} is above the limit on numbers", line)

    def counts(self, words: list[str], line: int) -> list[int]:
        """The words as the counts of a header."""
        counts = self.integers(words, line)
        for count in counts:
            if not 0 <= count <= caps.HEADER_COUNT:
                raise self.error(
                    f"the count {count} is negative or above the limit of {caps.HEADER_COUNT:,}",
                    line,
                )
        return counts

    def check_count(self, what: str, declared: int, found: int, line: int) -> None:
        """Refuse a file with fewer items than its header declares, and warn of one with more."""
        mismatch = f"the header declares {declared} {what}, but the file holds {found}"
        if found < declared:
            raise self.error(f"{mismatch}. Is it truncated?", line)
        if found > declared:
            self.warn(mismatch, line)

    def place(self, line: int | None = None, column: int | None = None) -> Place:
        """The place of a line in this file."""
        return Place(self.name, line, column)

    def error(
        self, message: str, line: int | None = None, column: int | None = None
    ) -> PortfolioError:
        """An error to raise, which names this file and the line."""
        return PortfolioError(message, self.place(line, column))

    def warn(self, message: str, line: int | None = None) -> None:
        """Warn the user about a line of this file."""
        self._warn(f"{self.place(line)}: {message}")

    def _read_within_cap(self, stream: IO[bytes], expected: int = 0) -> bytes:
        """Read it all. A stream of the `expected` size is read in one piece, which saves a copy."""
        pieces, size = [], 0
        while piece := stream.read(max(2**22, min(expected, caps.FILE_BYTES) - size)):
            size += len(piece)
            if size > caps.FILE_BYTES:
                raise self.error(
                    f"the file is larger than the limit of {caps.FILE_BYTES // 2**20} MiB "
                    "(after decompression)"
                )
            pieces.append(piece)
        return b"".join(pieces)

    def _unzipped(self, data: bytes) -> tuple[Path, bytes]:
        from portfolio._base.files import archives  # `zipfile` is slow to start

        with archives.opened(data, self.place()) as archive:
            if archives.is_document(archive):
                return self.path, data
            member = archives.only_file(archive, self.place())
            name = Path(member.filename)
            with archive.open(member) as stream:
                content = self._read_within_cap(stream)
            return name if name.suffix else Path(self.path.stem), content

    def _unpacked(self, data: bytes, packer: str) -> bytes:
        try:
            with import_module(packer).open(io.BytesIO(data)) as stream:
                return self._read_within_cap(stream)
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            raise self.error(f"the compressed file is truncated or damaged ({error})") from None

    def _decoded(self) -> str:
        data = self.data
        encoding = _marked_encoding(data[:400])
        try:
            return data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            # A file with any valid multi-byte character is damaged UTF-8, and not Windows-1252.
            if encoding or not data.decode("utf-8", "ignore").isascii():
                raise self.error(
                    f"the text is not valid {error.encoding.upper()}; is the file truncated, or "
                    "in another encoding? Save it as UTF-8.",
                    line,
                ) from None
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise self.error(
                "the text is in an unknown encoding. Save it as UTF-8.", line
            ) from None
        self.warn("the text is not UTF-8, so it was read as Windows-1252", line)
        return text

    def _nearest_file(self) -> str:
        try:
            return suggestion(self.path.name, set(os.listdir(self.path.parent)) - {self.path.name})
        except (OSError, ValueError):
            return ""


def checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise PortfolioError(f"expected a path, not {excerpt(path)}")
    return Path(path)


def _packer_of(head: bytes) -> str | None:
    """The module that unpacks data with these first bytes, if they are compressed."""
    return next((packer for magic, packer in _PACKERS.items() if head.startswith(magic)), None)


def _marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark tells, or UTF-16 where every other byte is zero."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding
