"""Builds the README and the manual into a site: `sphinx-build -W -c docs . build/site`."""

import re
import shutil
from pathlib import Path

from sphinx.ext.napoleon import GoogleDocstring

import portfolio

project = "portfolio"
release = portfolio.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "code"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_maximum_signature_line_length = 90
suppress_warnings = ["misc.highlighting_failure"]  # the examples shorten JSON with `...`

MADE_BY_PORTFOLIO = """
    Candidate CatalogueDraft Circuit Classification Conflict Constraint Draft Encoding Findings
    Front Line Mistakes Options Point Progress Request Result Results Review Run Sheet Source Space
    Task WeightedBase Weights
""".split()


def add_contents(app, name, source):
    """The README's table of pages is the site's menu too."""
    if name == root_doc:
        pages = re.findall(r"^\| \[(.+?)\]\((\S+)\.md\)", source[0], re.MULTILINE)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n{entries}```\n"


def read_sections(app, kind, name, thing, options, lines):
    """Napoleon itself would also take an attribute's words before a colon for its type."""
    if kind in ("class", "function", "method"):
        lines[:] = GoogleDocstring(list(lines)).lines()
    elif lines and lines[0].startswith("Alias for field number"):
        lines.clear()


def hide_constructor(app, kind, name, thing, options, signature, returns):
    return ("", None) if kind == "class" and thing.__name__ in MADE_BY_PORTFOLIO else None


def add_index(app, error):
    if error is None and (start := Path(app.outdir, f"{root_doc}.html")).exists():
        shutil.copy(start, start.with_name("index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-docstring", read_sections)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("build-finished", add_index)
