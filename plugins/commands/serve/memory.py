"""What keeps a long-running server small."""

import ctypes
import gc
import sys

_YOUNG_OBJECTS = 700
"""Python's own threshold for collecting. Commands raise it, since they end soon."""
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def keep_small() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    gc.freeze()  # the collector need not look through the problem again and again


def free_old_editions() -> None:
    """Collect what `keep_small` has put out of the collector's sight."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    give_back()


def give_back() -> None:
    """Return freed memory to the system. glibc would keep each thread's peak for that thread."""
    if _TRIM:
        _TRIM(0)
