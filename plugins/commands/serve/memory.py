"""What keeps a long-running server small."""

import ctypes
import gc
import platform

_YOUNG_OBJECTS = 700
"""Python's own threshold for collecting. Commands raise it, since they end soon."""
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """To be called before any thread starts.

    glibc would give each thread a heap of its own, whose free end `give_back` cannot reach.
    """
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def give_back() -> None:
    """Return freed memory to the system."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)


def collect_often() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    gc.freeze()  # the collector need not look through the problem again and again


def free_old_editions() -> None:
    """Collect what `collect_often` has put out of the collector's sight."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    give_back()
