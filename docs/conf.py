"""Builds the README and the manual into a site: `sphinx-build -W -c docs . build/site`."""

import re
import shutil
from pathlib import Path

import portfolio

project = "portfolio"
release = portfolio.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "code"
autodoc_member_order = "bysource"
python_maximum_signature_line_length = 90
suppress_warnings = ["misc.highlighting_failure"]  # the examples shorten JSON with `...`


def add_contents(app, name, source):
    """The README's table of pages is the site's menu too."""
    if name == root_doc:
        pages = re.findall(r"^\| \[(.+?)\]\((\S+)\.md\)", source[0], re.MULTILINE)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n{entries}```\n"


def add_index(app, error):
    if error is None and (start := Path(app.outdir, f"{root_doc}.html")).exists():
        shutil.copy(start, start.with_name("index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
