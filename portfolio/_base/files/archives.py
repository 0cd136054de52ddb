"""Zip archives: one around a single file, or the container of a workbook."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from portfolio._base.errors import Place, PortfolioError, excerpt

_LITTER = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"}
_MOST_LISTED = 10
_ENCRYPTED = 1


@contextmanager
def opened(data: bytes, place: Place) -> Iterator[ZipFile]:
    with refusing_damage(place), checked(data, place) as archive:
        yield archive


def checked(data: bytes, place: Place) -> ZipFile:
    """The archive is in memory, so it need not be closed."""
    with refusing_damage(place):
        archive = ZipFile(io.BytesIO(data))
    for member in archive.infolist():
        name = excerpt(member.filename)
        if member.flag_bits & _ENCRYPTED:
            raise PortfolioError(f"{name} needs a password; unpack it first", place)
        # `zipfile` unpacks the other methods without a bound on memory.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise PortfolioError(f"{name} is not packed with Deflate; unpack it", place)
    return archive


@contextmanager
def refusing_damage(place: Place) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, OSError, ValueError, zlib.error) as error:
        raise PortfolioError(f"the archive is truncated or damaged ({error})", place) from None


def is_document(archive: ZipFile) -> bool:
    """Whether an office program wrote it, so that its members are parts of one whole."""
    names = set(archive.namelist())
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def only_file(archive: ZipFile, place: Place) -> ZipInfo:
    files = [member for member in archive.infolist() if _is_content(member.filename)]
    if not files:
        raise PortfolioError("the archive holds no file", place)
    if len(files) > 1:
        listed = ", ".join(excerpt(member.filename) for member in files[:_MOST_LISTED])
        more = ", ..." * (len(files) > _MOST_LISTED)
        raise PortfolioError(
            f"the archive holds {len(files):,} files, and not one: {listed}{more}. Unpack it.",
            place,
        )
    return files[0]


def _is_content(name: str) -> bool:
    """Neither a folder, nor what a file manager leaves behind."""
    path = PurePosixPath(name.replace("\\", "/"))
    return not (name.endswith(("/", "\\")) or path.name.startswith("._") or _LITTER & {*path.parts})
