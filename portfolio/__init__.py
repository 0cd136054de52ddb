"""Exact optimisation under Boolean constraints.

The public API is the names in `__init__.pyi`, `portfolio.plugin` and `portfolio.testing`.
Each name is imported on first use, so that a command or a worker process loads only what it needs.
"""

import lazy_loader

from portfolio._base.version import VERSION as __version__  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
