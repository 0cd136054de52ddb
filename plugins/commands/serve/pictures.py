"""The pictures that a catalogue names: web addresses, and image files inside its folder."""

import hashlib
import os
import re
from pathlib import Path, PureWindowsPath

from portfolio import Problem
from portfolio.plugin import Review, excerpt

_TYPES = {
    **{f".{kind}": f"image/{kind}" for kind in ("avif", "gif", "jpeg", "png", "webp")},
    ".jpg": "image/jpeg",
    ".svg": "image/svg+xml",
}
_WEB_ADDRESS = re.compile(r"(https?://[a-z0-9.-]+(?::[0-9]+)?)(?:[/?#].*)?", re.IGNORECASE)
_MOST_WARNINGS = 10


class Pictures:
    def __init__(self, problem: Problem) -> None:
        self.addresses: dict[str, str] = {}
        """Where the page gets each picture, by what the catalogue has written."""
        self.origins: set[str] = set()
        """The sites that the web addresses are on."""
        self._files: dict[str, str] = {}
        self._folders = _catalogue_folders(problem)
        catalogue, faults = problem.catalogue, []
        entries = (*catalogue.categories.values(), *catalogue.options.values()) if catalogue else ()
        for written in dict.fromkeys(entry.picture for entry in entries if entry.picture):
            if fault := self._add(written):
                faults.append(f"the picture {excerpt(written)} is not shown: {fault}")
        more = len(faults) - _MOST_WARNINGS
        rest = [f"{more:,} more pictures are not shown"] if more > 0 else []
        self.warnings = faults[:_MOST_WARNINGS] + rest

    def file(self, key: str) -> tuple[Path, str] | None:
        """Its path and its media type. It is looked up anew, since a link may have been changed."""
        path = self._found(self._files[key]) if key in self._files else None
        return (path, _TYPES[path.suffix.lower()]) if path else None

    def _add(self, written: str) -> str | None:
        if match := _WEB_ADDRESS.fullmatch(written):
            self.addresses[written] = written
            self.origins.add(match[1].lower())
            return None
        if ":" in written:
            return (
                "it is neither a plain http or https address, nor a path in the catalogue's folder"
            )
        if Path(written).suffix.lower() not in _TYPES:
            return f"its name does not end in one of {', '.join(sorted(_TYPES))}"
        key = hashlib.sha256(written.encode(errors="replace")).hexdigest()[:16]
        if not self._found(written):
            return "there is no such image file inside the catalogue's folder"
        self._files[key], self.addresses[written] = written, f"pictures/{key}"
        return None

    def _found(self, written: str) -> Path | None:
        for folder in self._folders:
            for name in (written, PureWindowsPath(written).as_posix()):
                path = Path(os.path.realpath(folder / name)) if "\0" not in name else folder
                is_image = path.suffix.lower() in _TYPES and os.path.isfile(path)
                if is_image and path.is_relative_to(folder):
                    return path
        return None


def _catalogue_folders(problem: Problem) -> list[Path]:
    """The folders that pictures may come from.

    They hold the served file, or a file that lists its options. A mere price list does not count.
    """
    files = list(problem.files[:1])
    if problem.catalogue and len(problem.files) > 1:
        places = map(Review(problem).place_of, problem.catalogue.options)
        listing = {place.file for place in places}
        files += [path for path in problem.files[1:] if str(path) in listing]
    return [path.parent.resolve() for path in files]
