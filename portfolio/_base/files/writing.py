"""The one way out for every file."""

import os
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from portfolio._base.errors import PortfolioError
from portfolio._base.files.descriptors import named_descriptor
from portfolio._base.files.source import PACKED_SUFFIXES, PathLike, checked_path
from portfolio._base.interrupts import calling_on_interrupt


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole.

    The suffix `.gz`, `.xz` or `.bz2` compresses it. A pipe or a device is written in place.

    >>> from portfolio import plugin
    >>> plugin.write_atomically("plan.txt", b"install")
    >>> from pathlib import Path
    >>> Path("plan.txt").read_text()
    'install'
    """
    path = checked_path(path)
    if path.suffix.lower() == ".zip":
        raise PortfolioError(f"cannot write {path}: a .zip is only read; use .gz, .xz or .bz2")
    if packer := PACKED_SUFFIXES.get(path.suffix.lower()):
        data = import_module(packer).compress(data)
    try:
        if (descriptor := named_descriptor(path)) is not None:  # it may be open for appending
            _write_in_place(data, open(descriptor, "wb", closefd=False))  # noqa: SIM115
            return
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            _write_in_place(data, path.open("wb"))
            return
        target = Path(os.path.realpath(path))
        scratch = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
        try:
            with scratch.open("xb") as stream:
                if target.exists():
                    scratch.chmod(target.stat().st_mode)
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise PortfolioError(f"cannot write {path}: {error.strerror or error}") from None


def _write_in_place(data: bytes, stream: BinaryIO) -> None:
    """What has entered a pipe cannot be taken back, so a first Ctrl-C lets the rest follow."""
    with calling_on_interrupt(lambda: None), stream:
        stream.write(data)
