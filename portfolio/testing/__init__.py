"""A conformance kit for plugins, described in `docs/conformance.md`. In a plugin's tests:

from portfolio.testing import check_backend

def test_conforms():
    check_backend(MyBackend())
"""

from portfolio.testing._backends import check_backend, task_for
from portfolio.testing._compilers import check_compiler
from portfolio.testing._readers import check_reader

__all__ = ["check_backend", "check_compiler", "check_reader", "task_for"]
