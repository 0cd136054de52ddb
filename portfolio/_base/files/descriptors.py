"""Files that this process already has open, and the paths such as `/dev/stdin` that name them."""

import io
import os
import re
import select
from pathlib import Path
from typing import Any

_STANDARD = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}


def named_descriptor(path: Path) -> int | None:
    match = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", path.as_posix())
    return int(match[1]) if match else _STANDARD.get(path.as_posix())


def open_to_read(file: Path | int) -> io.BufferedReader:
    """Open a path or a descriptor. Closing the stream never closes an existing descriptor."""
    if isinstance(file, int):
        return io.BufferedReader(_Borrowed(file))
    try:
        return file.open("rb")
    except OSError:  # a socket cannot be opened again by its path
        if (descriptor := named_descriptor(file)) is None:
            raise
        return open_to_read(descriptor)


class _Borrowed(io.RawIOBase):
    """Reads a descriptor without owning it.

    It waits for input even on a non-blocking descriptor, where a pause would look like the end.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def fileno(self) -> int:
        return self._descriptor

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            try:
                data = os.read(self._descriptor, len(buffer))
            except BlockingIOError:
                select.select([self._descriptor], [], [])
            else:
                buffer[: len(data)] = data
                return len(data)
