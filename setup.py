"""The part of the build that pyproject.toml cannot state: renamed packages and the kernel."""

import platform
import sys

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNEL = """
    checks counting forgetting layout masks memory sweeps
    limits/forks limits/multipliers limits/lists/dominance limits/lists/envelope
    limits/lists/pareto_lists limits/lists/slack limits/lists/subcircuits
    linear_bases/completions linear_bases/folding linear_bases/lanes linear_bases/linear
    linear_bases/staged linear_bases/wide nonlinear_bases/branching
""".split()
SOURCES = [f"portfolio/_kernel/{name}.py" for name in KERNEL]

flags = (
    []
    if sys.platform == "win32"
    else "-O3 -funroll-loops -g0 -fwrapv -fno-strict-aliasing -fno-trapping-math".split()
)
if flags and platform.machine() == "x86_64":
    flags.append("-msse4.2")  # vector minimum and comparison; NumPy needs it too

extensions = cythonize(
    [Extension(path[:-3].replace("/", "."), [path], extra_compile_args=flags) for path in SOURCES],
    build_dir="build/cython",
    compiler_directives={"language_level": 3, "boundscheck": False, "cdivision": True},
)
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
        "portfolio_plugins.commands.serve": ["static/*"],
    },
    ext_modules=extensions,
    options={"build_ext": {"parallel": 2}},
)
