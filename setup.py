"""The part of the build that pyproject.toml cannot state: renamed packages and the kernel."""

import os
import platform
import sys

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNEL = """
    checks counting forgetting layout masks memory sharing sweeps
    limits/multipliers limits/lists/dominance limits/lists/envelope
    limits/lists/pareto_lists limits/lists/slack limits/lists/subcircuits limits/lists/tracing
    linear_bases/completions linear_bases/folding linear_bases/lanes linear_bases/linear
    linear_bases/staged linear_bases/wide nonlinear_bases/branching
""".split()

is_msvc, is_x86 = sys.platform == "win32", platform.machine() in ("x86_64", "AMD64")
FLAGS = "-O3 -funroll-loops -g0 -fwrapv -fno-strict-aliasing -fno-trapping-math -ffp-contract=off"
flags = [] if is_msvc else FLAGS.split()
if "-O0" in os.environ.get("CFLAGS", "").split():
    flags.append("-O0")  # the last level wins, and these flags come after CFLAGS
if sys.platform == "linux":
    flags.append("-fno-plt")  # one jump less in each call to Python
if is_x86 and not is_msvc:
    flags.append("-msse4.2")  # vector minimum and comparison; NumPy needs it too

# The lanes are built again for each wider vector unit, and `rows.py` picks one at run time.
WIDER = {
    "avx2": "/arch:AVX2" if is_msvc else "-mavx2",
    "avx512": "/arch:AVX512" if is_msvc else "-mavx512f -mavx512vl -mavx512bw -mavx512dq",
}


def compiled(names: list[str], suffix: str = "", more_flags: str = "") -> list[Extension]:
    modules = [
        Extension(
            f"portfolio._kernel.{name.replace('/', '.')}{suffix}",
            [f"portfolio/_kernel/{name}.py"],
            extra_compile_args=flags + more_flags.split(),
        )
        for name in names
    ]
    directives = {"language_level": 3, "boundscheck": False, "cdivision": True}
    return cythonize(modules, build_dir=f"build/cython{suffix}", compiler_directives=directives)


extensions = compiled(KERNEL)
for unit, unit_flags in WIDER.items() if is_x86 else ():
    extensions += compiled(["linear_bases/lanes"], f"_{unit}", unit_flags)
for extension in extensions:
    extension.optional = True  # without a C compiler the same source runs as Python

setup(
    packages=[
        *find_packages(include=["portfolio*"]),
        *(f"portfolio_{name}" for name in find_packages(include=["plugins*", "grammars"])),
    ],
    package_dir={
        "portfolio": "portfolio",
        "portfolio_plugins": "plugins",
        "portfolio_grammars": "grammars",
    },
    package_data={
        "portfolio": ["py.typed", "*.pyi"],
        "portfolio_grammars": ["*.lark"],
        "portfolio_plugins.commands.serve": ["static/**/*"],
    },
    ext_modules=extensions,
    options={"build_ext": {"parallel": 2}},
)
