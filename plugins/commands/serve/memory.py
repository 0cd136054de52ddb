"""Settings of the process that keep a long-running server small."""

import gc

_YOUNG_OBJECTS = 700
"""Python's own threshold for collecting. Commands raise it, since they end soon."""


def keep_small() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    gc.freeze()  # the collector need not look through the problem again and again


def free_old_editions() -> None:
    """Collect what `keep_small` has put out of the collector's sight."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
