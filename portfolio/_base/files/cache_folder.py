"""A folder of checksummed entries. Processes may share it, and any entry may vanish."""

import hashlib
import os
import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from portfolio._base.errors import PortfolioError
from portfolio._base.files.source import PathLike, checked_path
from portfolio._base.files.writing import write_atomically

MOST_BYTES = 2**30
_SUFFIX = ".portfolio-cache"
# The second form is the temporary file of a run that was killed while writing.
_OURS = re.compile(rf"[0-9a-f]{{64}}\{_SUFFIX}|\.[0-9a-f]{{64}}\{_SUFFIX}\.[0-9a-f]+\.tmp")
_CHECKSUM_SIZE = hashlib.sha256().digest_size


class Stored(NamedTuple):
    last_used: int
    size: int
    path: Path


class CacheFolder:
    """Keys are SHA-256 digests in hexadecimal. Files of any other name are never touched."""

    def __init__(self, place: PathLike | bool = True) -> None:
        self._named = None if place is True else checked_path(place)

    @cached_property
    def path(self) -> Path:
        if self._named:
            return self._named
        from platformdirs import user_cache_path  # most runs never touch the cache

        try:
            return user_cache_path("portfolio", appauthor=False, opinion=False)
        except RuntimeError:  # the user has no home, so nothing can be kept
            return Path(os.devnull)

    def read(self, key: str) -> bytes | None:
        """None if the entry is absent, damaged or unreadable."""
        path = self.path / f"{key}{_SUFFIX}"
        try:
            if not path.is_file() or path.stat().st_size > MOST_BYTES:
                return None
            stored = path.read_bytes()
        except OSError:
            return None
        data = stored[_CHECKSUM_SIZE:]
        if stored[:_CHECKSUM_SIZE] != _checksum(key, data):
            return None
        with suppress(OSError):
            os.utime(path)
        return data

    def write(self, key: str, data: bytes) -> None:
        """Store the entry, and drop the least recently used ones that no longer fit."""
        if _CHECKSUM_SIZE + len(data) > MOST_BYTES:
            raise PortfolioError(f"it is larger than the cache's {MOST_BYTES / 2**20:,.0f} MiB")
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise PortfolioError(f"cannot make {self.path}: {error.strerror}") from None
        write_atomically(self.path / f"{key}{_SUFFIX}", _checksum(key, data) + data)
        total = 0
        for stored in sorted(self.contents(), reverse=True):
            total += stored.size
            if total > MOST_BYTES:
                with suppress(OSError):
                    stored.path.unlink()

    def contents(self) -> list[Stored]:
        found = []
        with suppress(OSError):
            for path in self.path.iterdir():
                with suppress(OSError):  # another run may just have removed it
                    if _OURS.fullmatch(path.name) and path.is_file():
                        facts = path.stat()
                        found.append(Stored(facts.st_mtime_ns, facts.st_size, path))
        return found

    def clear(self) -> int:
        """Remove the entries, and tell how many there were."""
        contents = self.contents()
        for stored in contents:
            try:
                stored.path.unlink(missing_ok=True)
            except OSError as error:
                raise PortfolioError(f"cannot remove {stored.path}: {error.strerror}") from None
        return len(contents)


def _checksum(key: str, data: bytes) -> bytes:
    """The checksum covers the key too, so an entry that was renamed is rejected."""
    return hashlib.sha256(key.encode() + data).digest()
